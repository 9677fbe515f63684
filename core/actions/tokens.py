"""Make, use and revoke tokens.

A token's last use is noted to within five minutes. An expired or revoked token gets 401. A read-only token
gets 403 for anything but GET, HEAD and OPTIONS, also as an ODK address. Reactivating a person brings back
none of their tokens.
"""

import secrets
from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from core.actions import audit
from core.models import AuditEvent, Study, Token
from core.problems import InputError, Problem

MOST_DAYS = 3650
REFUSALS_APART = timedelta(hours=1)


@transaction.atomic
def issue_token(
    *,
    person: User,
    label: str,
    user: User | None,
    study: Study | None = None,
    days: int | None = None,
    read_only: bool = False,
) -> str:
    """Returns the key, which is not stored. With no `days` it works until it is revoked."""
    if days is not None and not 1 <= days <= MOST_DAYS:
        remedy = f"Give 1 to {MOST_DAYS} days, or none for a token that does not expire."
        raise InputError(Problem("A token cannot last this long.", remedy, key="days", value=str(days)))
    key = secrets.token_hex(24)
    token = Token.objects.create(
        user=person,
        study=study,
        digest=Token.digest_of(key),
        label=label[:80],
        expires_at=timezone.now() + timedelta(days=days) if days else None,
        read_only=read_only,
    )
    limits = {name: limit for name, limit in {"days": days, "read_only": read_only}.items() if limit}
    audit.record("token issued", user=user, study=study, person=person.username, token=token.pk, **limits)
    return key


@transaction.atomic
def revoke_token(*, token: Token, user: User | None, reason: str = "") -> None:
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        details = {"person": token.user.username, "token": token.pk} | ({"reason": reason} if reason else {})
        audit.record("token revoked", user=user, study=token.study, **details)


def revoke_all_tokens(*, person: User, user: User | None, reason: str) -> None:
    """Also those of the person's ODK devices."""
    for token in person.tokens.filter(revoked_at=None):
        revoke_token(token=token, user=user, reason=reason)


def use_token(key: str) -> Token | None:
    """The token that a request brought, if it works."""
    token = Token.find(key)
    if token is None:
        _note_refusal(key)
    elif token.use_is_unnoted:
        Token.objects.filter(pk=token.pk).update(last_used_at=timezone.now())
    return token


def _note_refusal(key: str) -> None:
    """A device keeps trying, so a token gets one event an hour. A key that never was one gets none."""
    token = Token.objects.filter(digest=Token.digest_of(key)).select_related("user", "study").first()
    if token is None:
        return
    lately = AuditEvent.objects.filter(study=token.study, at__gt=timezone.now() - REFUSALS_APART)
    if not lately.filter(action="token refused", details__token=token.pk).exists():
        audit.record(
            "token refused", user=None, study=token.study, person=token.user.username, token=token.pk
        )
