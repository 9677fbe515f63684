"""What follows from signing in and from a change to an account, whichever page or command made it."""

from collections.abc import Collection, Mapping
from typing import Any

from django.contrib.auth import hashers
from django.contrib.auth.models import User
from django.contrib.auth.signals import user_logged_in, user_logged_out, user_login_failed
from django.db import transaction
from django.db.models import Q
from django.db.models.signals import post_save, pre_save
from django.dispatch import receiver

from core.actions import accounts, audit
from core.actions.tokens import revoke_all_tokens

WATCHED = ("password", "is_active")


@receiver(pre_save, sender=User)
def _remember(instance: User, update_fields: Collection[str] | None, **signalled: Any) -> None:
    written = [name for name in WATCHED if update_fields is None or name in update_fields]
    stored = User.objects.filter(pk=instance.pk).values(*written).first() if instance.pk and written else None
    vars(instance)["_before_saving"] = stored or {}


@receiver(post_save, sender=User)
def _end_access(instance: User, update_fields: Collection[str] | None, **signalled: Any) -> None:
    before = vars(instance).pop("_before_saving", {})
    changed = {name for name, value in before.items() if value != getattr(instance, name)}
    if not changed:
        return
    with transaction.atomic():
        if "is_active" in changed:
            accounts.after_activity_changed(person=instance, active=instance.is_active, user=None)
        if "password" in changed and _is_hashed_anew(instance, before["password"], update_fields):
            accounts.keep_sessions(person=instance, earlier_hash=before["password"])
        elif "password" in changed:
            # Django itself ends each session that began under another password.
            audit.record("password changed", user=None, study=None, person=instance.username)
            revoke_all_tokens(person=instance, user=None, reason="password changed")


def _is_hashed_anew(person: User, earlier_hash: str, update_fields: Collection[str] | None) -> bool:
    """At sign-in Django replaces an outdated hash. It clears `_password` to tell that from a change."""
    is_as_django_saves = vars(person).get("_password") is None and set(update_fields or ()) == {"password"}
    if not (is_as_django_saves and person.has_usable_password()):
        return False
    try:
        earlier, preferred = hashers.identify_hasher(earlier_hash), hashers.get_hasher()
    except ValueError:  # there was no password
        return False
    return earlier.algorithm != preferred.algorithm or preferred.must_update(earlier_hash)


@receiver(user_logged_in)
def _signed_in(user: User, **signalled: Any) -> None:
    audit.record("signed in", user=user, study=None)


@receiver(user_logged_out)
def _signed_out(user: User | None, **signalled: Any) -> None:
    if user:
        audit.record("signed out", user=user, study=None)


@receiver(user_login_failed)
def _sign_in_failed(credentials: Mapping[str, Any], **signalled: Any) -> None:
    """What was typed may be a password, so it is never stored. It only serves to find the account."""
    typed = str(credentials.get("username") or credentials.get("email") or "").replace("\0", "")
    similar = User.objects.filter(Q(username__iexact=typed) | Q(email__iexact=typed))
    person = (similar.filter(username=typed).first() or similar.first()) if typed else None
    details = {"person": person.username} if person else {"reason": "no such account"}
    audit.record(audit.SIGN_IN_FAILED, user=None, study=None, **details)
