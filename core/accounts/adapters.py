"""Where allauth asks how this site wants things done."""

import time
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.internal.flows.login import get_authentication_records
from allauth.core.internal import ratelimit
from allauth.mfa.adapter import DefaultMFAAdapter
from django.contrib import auth, messages
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme

from core import wording
from core.accounts import gate, ways
from core.guards import attempts
from core.models import SignInCounter

FRESH_SECONDS = 600  # for so long after signing in, a person need not confirm who they are
# allauth's codes and messages, and our words for them. Its other messages are not shown.
ERROR_CODES = {
    "username_password_mismatch": "invalid_login",
    "too_many_login_attempts": "limited",
    "rate_limited": "limited",
    "enter_current_password": "password_incorrect",
}
MESSAGES = {
    "account/messages/password_changed.txt": "password_changed",
    "mfa/messages/totp_activated.txt": "factor_on",
}


class AccountAdapter(DefaultAccountAdapter):  # type: ignore[misc]
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def is_ajax(self, request: HttpRequest) -> bool:
        return False

    def is_safe_url(self, url: str) -> bool:
        return url_has_allowed_host_and_scheme(url, self.request.get_host(), self.request.is_secure())

    def get_client_ip(self, request: HttpRequest) -> str:
        return attempts.client(request)

    def validation_error(self, code: str, *values: Any) -> ValidationError:
        error: ValidationError = super().validation_error(code, *values)
        error.code = ERROR_CODES.get(code, code)
        return error

    def add_message(
        self, request: HttpRequest, level: int, message_template: str = "", *others: Any, **named: Any
    ) -> None:
        if message_template in MESSAGES:
            messages.add_message(request, level, wording.say(request, MESSAGES[message_template]))

    def authenticate(self, request: HttpRequest, **credentials: Any) -> Any:
        """The tightest limit is on name and address together, so that one stranger locks nobody out.

        An attempt is counted first and taken back if it was right, so that many at once gain nothing.
        """
        SignInCounter.objects.filter(expires__lt=timezone.now()).delete()
        name = credentials["username"].casefold()
        keys = {
            "password_for_name_from_address": f"{attempts.client(request)} {name}",
            "password_from_address": None,
            "password_for_name": name,
        }
        counted = ratelimit.RateLimitUsage(usage=[])
        for action, key in keys.items():
            allowed = ratelimit.consume(request, app="allauth.account", action=action, key=key)
            if not allowed:
                counted.rollback()
                raise self.validation_error("too_many_login_attempts")
            counted.usage += allowed.usage
        person = auth.authenticate(
            request, username=credentials["username"], password=credentials["password"]
        )
        if person:
            counted.rollback()
        return person

    def set_password(self, user: User, password: str) -> None:
        """Saving the whole row could undo a deactivation that came meanwhile."""
        user.set_password(password)
        user.save(update_fields=["password"])

    def post_login(self, request: HttpRequest, user: User, **details: Any) -> HttpResponse:
        """A tablet opens its page from its own store, so the gate would never get to send it on."""
        response: HttpResponse = super().post_login(request, user, **details)
        owed = gate.owed_page(request, user)
        return gate.send_to(owed, response["Location"]) if owed else response

    def get_reauthentication_methods(self, user: User) -> list[dict[str, Any]]:
        methods = super().get_reauthentication_methods(user)
        return [method for method in methods if ways.takes_passwords() or method["id"] != "reauthenticate"]

    def is_reauthentication_required(self, *, app: str, **details: Any) -> bool:
        """A person with neither password nor second factor has nothing to confirm with."""
        person = self.request.user
        records = get_authentication_records(self.request, person)
        if records and time.time() - records[-1]["at"] < FRESH_SECONDS:
            return False
        return bool(self.get_reauthentication_methods(person))


class SecondFactorAdapter(DefaultMFAAdapter):  # type: ignore[misc]
    def get_totp_label(self, user: User) -> str:
        return user.username
