"""The accounts and tokens that a study's admin looks after."""

from typing import Any

from django.contrib.auth.models import User
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access import study_access
from core.actions.accounts import accounts_for, set_active, states_of_accounts, tokens_for
from core.actions.tokens import revoke_token
from core.api.errors import RefusalSerializer
from core.api.inputs import Input
from core.models import Token


class AccountSerializer(serializers.ModelSerializer[User]):
    username = serializers.CharField()
    active = serializers.BooleanField(source="is_active")
    seen = serializers.SerializerMethodField(help_text="Send it with a change.")

    class Meta:
        model = User
        fields = ["username", "active", "last_login", "seen"]

    def get_seen(self, person: User) -> str:
        return str(self.context["states"].get(person.pk, "0"))


class AccountChangeSerializer(Input):
    active = serializers.BooleanField()
    seen = serializers.CharField(required=False)


class TokenSerializer(serializers.ModelSerializer[Token]):
    username = serializers.CharField(source="user.username")
    device = serializers.BooleanField(source="is_device", help_text="It serves OpenRosa in this study alone.")

    class Meta:
        model = Token
        fields = [
            "id",
            "username",
            "label",
            "device",
            "read_only",
            "created_at",
            "expires_at",
            "last_used_at",
        ]


def _described(people: Any, many: bool = False) -> Response:
    return Response(AccountSerializer(people, many=many, context={"states": states_of_accounts()}).data)


class AccountsView(APIView):
    @extend_schema(responses=AccountSerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        """Those with a role in the study. A superuser gets everyone."""
        return _described(accounts_for(study_access(request, slug, "manage")), many=True)


class AccountView(APIView):
    @extend_schema(
        request=AccountChangeSerializer,
        responses={200: AccountSerializer, 400: RefusalSerializer, 409: RefusalSerializer},
    )
    def put(self, request: Request, slug: str, username: str) -> Response:
        """Deactivate or reactivate. Deactivating ends all sessions and tokens for good."""
        access = study_access(request, slug, "manage")
        person = get_object_or_404(accounts_for(access), username=username)
        # As a plain dict: in a form's data, a missing `active` would be read as false.
        given = request.data.dict() if hasattr(request.data, "dict") else request.data
        set_active(person=person, user=access.user, **AccountChangeSerializer.read(given))
        return _described(person)


class TokensView(APIView):
    @extend_schema(responses=TokenSerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        """The tokens of the study's people and devices that are not revoked."""
        tokens = tokens_for(study_access(request, slug, "manage")).filter(revoked_at=None)
        return Response(TokenSerializer(tokens, many=True).data)


class TokenView(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, slug: str, token_id: int) -> Response:
        access = study_access(request, slug, "manage")
        revoke_token(token=get_object_or_404(tokens_for(access), pk=token_id), user=access.user)
        return Response(status=204)
