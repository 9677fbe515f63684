from typing import Any

from rest_framework import authentication, exceptions
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from core.actions.tokens import use_token


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate(self, request: Request) -> tuple[Any, Any] | None:
        """A read-only token is stopped here, so that no view can forget to."""
        found = super().authenticate(request)
        if found and found[1].read_only and request.method not in SAFE_METHODS:
            raise exceptions.PermissionDenied("This token is read-only. Make another on your account page.")
        return found

    def authenticate_credentials(self, key: str) -> tuple[Any, Any]:
        token = use_token(key)
        if token is None:
            raise exceptions.AuthenticationFailed(
                "This token is unknown or revoked, or has expired. Make one on your account page."
            )
        if token.study_id:
            raise exceptions.AuthenticationFailed("This is a device's token. Make one on your account page.")
        return token.user, token
