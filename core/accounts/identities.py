"""Which account an OpenID identity opens. docs/accounts.md gives the rules. None of them makes an account."""

import logging
from typing import Any

from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.models import User
from django.contrib.auth.signals import user_login_failed
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from core.actions import audit, links

log = logging.getLogger(__name__)


def refusal(request: HttpRequest, key: str, status: int) -> HttpResponse:
    return render(request, "registration/notice.html", {"notice": key}, status=status)


def _refuse(request: HttpRequest, key: str, username: str = "") -> ImmediateHttpResponse:
    user_login_failed.send(sender=__name__, credentials={"username": username}, request=request)
    return ImmediateHttpResponse(refusal(request, key, 403))


class IdentityAdapter(DefaultSocialAccountAdapter):  # type: ignore[misc]
    def is_open_for_signup(self, request: HttpRequest, sociallogin: Any) -> bool:
        return False

    def on_authentication_error(self, request: HttpRequest, provider: Any, **details: Any) -> None:
        log.warning("Signing in by OpenID Connect failed.", exc_info=details.get("exception"))
        raise _refuse(request, "provider_failed")

    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        """allauth has checked the provider's answer, and has looked for an account with this identity."""
        purpose = sociallogin.state.get("data") or {}
        known = sociallogin.user if sociallogin.is_existing else None
        if "connect" in purpose:
            _connect_own(request, sociallogin, known, purpose["connect"])
            raise ImmediateHttpResponse(redirect("mfa_index"))
        if "link" in purpose:
            _connect_by_link(request, sociallogin, known, purpose["link"])
        elif known is None:
            _connect_by_address(request, sociallogin)
        elif not known.is_active:
            raise _refuse(request, "no_account", known.username)


def _connect_own(request: Any, sociallogin: Any, known: User | None, person_id: int) -> None:
    if request.user.pk != person_id:
        raise _refuse(request, "provider_failed")
    if known not in (None, request.user):
        raise _refuse(request, "identity_taken")
    _connect(sociallogin, User.objects.get(pk=person_id))


def _connect_by_link(request: HttpRequest, sociallogin: Any, known: User | None, link_id: int) -> None:
    link = next(iter(links.open_links(pk=link_id)), None)
    if link and known not in (None, link.user):
        raise _refuse(request, "identity_taken")
    with transaction.atomic():
        if link and links.use(link, password=None):
            _connect(sociallogin, User.objects.get(pk=link.user_id))
            return
    raise _refuse(request, "link_ended")


def _connect_by_address(request: HttpRequest, sociallogin: Any) -> None:
    address = next((given.email.lower() for given in sociallogin.email_addresses if given.verified), "")
    owner = links.owner_of(address) if address else None
    invitations = links.open_links(address=address) if address else []
    if owner:
        invitations = [link for link in invitations if link.user == owner and link.made_by != owner]
    if len(invitations) == 1:
        _connect_by_link(request, sociallogin, None, invitations[0].pk)
    # An address can pass to a successor, who must not inherit an account that has its identity already.
    elif owner and owner.is_active and not SocialAccount.objects.filter(user=owner).exists():
        _connect(sociallogin, owner)
    else:
        raise _refuse(request, "no_account")


@transaction.atomic
def _connect(sociallogin: Any, person: User) -> None:
    """An account has one identity."""
    answer = sociallogin.account
    SocialAccount.objects.filter(user=person).delete()
    sociallogin.user = person
    sociallogin.account = SocialAccount.objects.create(
        user=person, provider=answer.provider, uid=answer.uid, extra_data=answer.extra_data
    )
    audit.record("identity connected", user=person, study=None, person=person.username)


@transaction.atomic
def disconnect(person: User) -> None:
    deleted, _ = SocialAccount.objects.filter(user=person).delete()
    if deleted:
        audit.record("identity disconnected", user=person, study=None, person=person.username)


def identity_of(person: User) -> str:
    """What the provider calls the connected identity. Empty if there is none."""
    account = SocialAccount.objects.filter(user=person).first()
    if account is None:
        return ""
    claims = account.extra_data.get("id_token", {}) | account.extra_data.get("userinfo", {})
    return str(claims.get("email") or claims.get("preferred_username") or claims.get("sub"))
