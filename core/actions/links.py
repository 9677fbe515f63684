"""Invitations and password resets: links that let a person into an account, once."""

import secrets
from datetime import timedelta

from allauth.account.models import EmailAddress
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from core.actions import audit
from core.actions.people import grant_role, lock_for_handover, may_hand_over
from core.models import AccountLink, Membership, Study
from core.problems import InputError, Problem

HANDED_OVER_LASTS = timedelta(days=7)
ASKED_FOR_LASTS = timedelta(hours=1)


def address_of(person: User) -> str:
    """The address that a mailed link has confirmed. `User.email` is only somebody's word, and is not used."""
    confirmed = EmailAddress.objects.filter(user=person, verified=True).first()
    return confirmed.email if confirmed else ""


def owner_of(address: str) -> User | None:
    confirmed = EmailAddress.objects.filter(email=address.lower(), verified=True).first()
    return confirmed.user if confirmed else None


@transaction.atomic
def invite(
    *, study: Study, username: str, role: str, address: str, user: User, seen: str | None = None
) -> str | None:
    """Give a role. Returns the key of a new account's link, or None if the account was there already."""
    if grant_role(study=study, username=username, role=role, user=user, seen=seen) is None:
        return None
    person = User.objects.get(username=User.normalize_username(username))
    person.set_unusable_password()
    person.save(update_fields=["password"])
    return hand_over(person=person, address=address, user=user, study=study, action="invited")


@transaction.atomic
def reset_by_link(*, membership: Membership, address: str, user: User, seen: str | None = None) -> str:
    person = lock_for_handover(membership, user, seen)
    return hand_over(person=person, address=address, user=user, study=membership.study)


@transaction.atomic
def hand_over(
    *, person: User, address: str, user: User | None, study: Study | None, action: str = "reset link made"
) -> str:
    """Returns the key of a link that replaces all earlier ones. The password holds until it is used."""
    if not person.is_active:
        raise InputError(Problem(f"The account {person} is deactivated.", "No link can open it."))
    if owner_of(address) not in (None, person):
        remedy = "Give the role to that account's username, or use another address."
        raise InputError(Problem("Another account has this address.", remedy, value=address))
    person.links.all().delete()
    audit.record(action, user=user, study=study, person=person.username)
    return _make(person, address, user, HANDED_OVER_LASTS)


@transaction.atomic
def ask_for(address: str) -> str | None:
    """For a forgotten password. Who has none gets none this way, or they could outlast their provider."""
    person = owner_of(address)
    if person is None or not person.is_active or not person.has_usable_password():
        return None
    audit.record("reset link asked for", user=None, study=None, person=person.username)
    return _make(person, address, person, ASKED_FOR_LASTS)


def _make(person: User, address: str, made_by: User | None, lasts: timedelta) -> str:
    AccountLink.objects.filter(expires_at__lt=timezone.now()).delete()
    key = secrets.token_hex(24)
    person.links.create(
        made_by=made_by,
        digest=AccountLink.digest_of(key),
        password_digest=AccountLink.digest_of(person.password),
        address=address.lower(),
        expires_at=timezone.now() + lasts,
    )
    return key


def open_links(**wanted: object) -> list[AccountLink]:
    links = AccountLink.objects.filter(expires_at__gt=timezone.now(), user__is_active=True, **wanted)
    return [link for link in links.select_related("user", "made_by") if _still_holds(link)]


def _still_holds(link: AccountLink) -> bool:
    if link.password_digest != AccountLink.digest_of(link.user.password):
        return False
    # The admin may have kept the link until the person gained a role elsewhere, so ask again.
    return link.made_by is None or link.made_by == link.user or may_hand_over(link.made_by, link.user)


def find(key: str) -> AccountLink | None:
    return next(iter(open_links(digest=AccountLink.digest_of(key))), None)


@transaction.atomic
def use(link: AccountLink, password: str | None) -> bool:
    """Without a password, the caller connects an OpenID identity. False if the link has ended meanwhile."""
    # Of two requests with one link, the second waits here and then finds it gone.
    person = User.objects.select_for_update(no_key=True).get(pk=link.user_id)
    if not open_links(pk=link.pk):
        return False
    person.links.all().delete()
    if link.made_by != person:
        # Whoever had the account before must keep no way back into it.
        EmailAddress.objects.filter(user=person).delete()
        SocialAccount.objects.filter(user=person).delete()
        if link.mailed and owner_of(link.address) is None:
            EmailAddress.objects.create(user=person, email=link.address, verified=True, primary=True)
        person.set_unusable_password()
    if password is not None:
        person.set_password(password)
    person.save(update_fields=["password"])
    audit.record("link used", user=person, study=None, person=person.username)
    return True


@transaction.atomic
def remove_address(person: User) -> None:
    deleted, _ = EmailAddress.objects.filter(user=person).delete()
    if deleted:
        person.links.all().delete()
        audit.record("address removed", user=person, study=None, person=person.username)
