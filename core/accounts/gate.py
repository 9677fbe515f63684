"""Nobody who has a second factor, or must have one, gets further than its pages without it.

allauth asks for the code at sign-in. The gate also holds the sessions and tokens that are older than the
factor or than the rule. A session notes which authenticator it has shown, so it ends when that one is reset.

A study's rule covers everyone in it, or all but interviewers, and superusers in either case. It holds for the
whole account. Tokens never ask for a code, and ODK Collect is not held. Setting up the app gives ten recovery
codes that work once each.
"""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from allauth.account.internal.flows.login import get_authentication_records
from allauth.mfa import signals
from django.contrib import auth
from django.contrib.auth.models import AnonymousUser, User
from django.contrib.auth.views import redirect_to_login
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils.deprecation import MiddlewareMixin
from django.utils.functional import SimpleLazyObject
from rest_framework.permissions import IsAuthenticated

from core.accounts import ways
from core.actions import audit, second_factors

SHOWN = "second_factor_shown"
SET_UP, GIVE_CODE, SIGN_IN = "mfa_activate_totp", "mfa_reauthenticate", "login"
# The pages that are open to a session which owes one of them.
OPEN = {
    SET_UP: {SET_UP, "account_reauthenticate", "logout"},
    GIVE_CODE: {GIVE_CODE, "logout"},
    SIGN_IN: {"logout"},
}


def owed_page(request: HttpRequest, person: User) -> str | None:
    """The name of the page that this session must pass first, if there is one."""
    if not ways.takes_passwords():
        methods = {record["method"] for record in get_authentication_records(request, person)}
        if "socialaccount" not in methods:
            return SIGN_IN
    standing, shown = second_factors.standing_of(person), request.session.get(SHOWN)
    if shown is not None:
        return None if shown == standing.authenticator_id else SIGN_IN
    if standing.authenticator_id is not None:
        return GIVE_CODE
    return SET_UP if standing.required else None


def send_to(page: str, afterwards: str) -> HttpResponse:
    return HttpResponseRedirect(f"{reverse(page)}?{urlencode({'next': afterwards})}")


class GateMiddleware(MiddlewareMixin):
    def process_view(self, request: Any, view: Callable[..., Any], *address: Any) -> HttpResponse | None:
        person = request.user
        if not getattr(view, "login_required", True):
            # To the API and to public pages a held session is nobody, which a tablet takes as signed out.
            # It is lazy, since some of these read no session, and must answer without a database.
            request.user = SimpleLazyObject(lambda: _admitted(request, person))
            return None
        owed = owed_page(request, person)
        if owed is None or request.resolver_match.url_name in OPEN[owed]:
            return None
        afterwards = request.get_full_path() if request.method == "GET" else reverse("studies")
        if owed == SIGN_IN:
            auth.logout(request)
            return redirect_to_login(afterwards)
        return send_to(owed, afterwards)


def _admitted(request: HttpRequest, person: User) -> User | AnonymousUser:
    return person if person.is_authenticated and not owed_page(request, person) else AnonymousUser()


class IsAdmitted(IsAuthenticated):
    """The API's part of the gate: a token waits until its owner has the second factor that they must have."""

    def has_permission(self, request: Any, view: Any) -> bool:
        if not super().has_permission(request, view):
            return False
        if request.auth is None:  # a session, which the middleware has judged
            return True
        if not request.auth.may_need_second_factor:  # which spares every submission a query
            return True
        self.message = "You must have a second factor. Sign in to the pages and set it up, then try again."
        standing = second_factors.standing_of(request.user)
        return standing.authenticator_id is not None or not standing.required


@receiver(signals.authenticator_used)
def _note_code(request: HttpRequest, user: User, authenticator: Any, **signalled: Any) -> None:
    request.session[SHOWN] = second_factors.standing_of(user).authenticator_id
    if authenticator.type == "recovery_codes":
        audit.record("recovery code used", user=user, study=None, person=user.username)


@receiver(signals.authenticator_added)
def _note_added(request: HttpRequest, user: User, authenticator: Any, **signalled: Any) -> None:
    if authenticator.type == "totp":
        request.session[SHOWN] = authenticator.pk
        audit.record("second factor added", user=user, study=None, person=user.username)


@receiver(signals.authenticator_removed)
def _note_removed(request: HttpRequest, user: User, authenticator: Any, **signalled: Any) -> None:
    if authenticator.type == "totp":
        request.session.pop(SHOWN, None)
        audit.record("second factor removed", user=user, study=None, person=user.username)


@receiver(signals.authenticator_reset)
def _note_new_codes(user: User, **signalled: Any) -> None:
    audit.record("recovery codes replaced", user=user, study=None, person=user.username)


@receiver(signals.authentication_failed)
def _note_wrong_code(user: User, **signalled: Any) -> None:
    audit.record("second factor wrong", user=user, study=None, person=user.username)
