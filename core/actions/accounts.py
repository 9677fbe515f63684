"""Whose accounts an admin looks after, and deactivating them."""

from collections.abc import Iterator

from django.contrib.auth import HASH_SESSION_KEY, SESSION_KEY
from django.contrib.auth.models import User
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session
from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.utils import timezone

from core.access import Access, studies_for
from core.actions import audit
from core.actions.tokens import revoke_all_tokens
from core.models import AuditEvent, Token
from core.problems import InputError, Problem
from core.stale import refuse_stale

EVENTS = {True: "account reactivated", False: "account deactivated"}


def accounts_for(access: Access) -> QuerySet[User]:
    """Those with a role in the study. A superuser has everyone."""
    everyone = User.objects.order_by("username")
    return (
        everyone
        if access.user.is_superuser
        else everyone.filter(pk__in=access.study.memberships.values("user"))
    )


def tokens_for(access: Access) -> QuerySet[Token]:
    """Those people's own tokens, and the study's devices. Another study's devices are left to that study."""
    tokens = Token.objects.filter(Q(study=None, user__in=accounts_for(access)) | Q(study=access.study))
    return tokens.select_related("user").order_by("user__username", "-pk")


def states_of_accounts() -> dict[int, str]:
    """For the field `seen`, by person: their newest deactivation or reactivation. Others have "0"."""
    events = AuditEvent.objects.filter(study=None, action__in=EVENTS.values()).order_by()
    return {person: str(newest) for person, newest in events.values_list("subject").annotate(Max("pk"))}


@transaction.atomic
def set_active(*, person: User, active: bool, user: User | None, seen: str | None = None) -> None:
    """An account serves all studies, so an admin may only change it if they are admin in all of its own."""
    stored = User.objects.select_for_update(no_key=True).get(pk=person.pk)
    if user and stored == user:
        raise InputError(Problem("This is your own account.", "Ask another admin."))
    if user and not user.is_superuser:
        elsewhere = stored.memberships.exclude(study__in=studies_for(user, "manage"))
        if stored.is_superuser or elsewhere.exists():
            remedy = (
                "Withdraw their roles here, or ask whoever looks after this installation to run "
                "`hearthcount deactivate`."
            )
            raise InputError(Problem(f"{stored} also works in a study where you are no admin.", remedy))
    if stored.is_active != active:
        what_changed = f"{stored} was deactivated and reactivated meanwhile."
        refuse_stale(seen, states_of_accounts().get(stored.pk, "0"), what_changed)
        User.objects.filter(pk=stored.pk).update(is_active=active)  # a save would not say who did it
        after_activity_changed(person=stored, active=active, user=user)
    person.is_active = active


def after_activity_changed(*, person: User, active: bool, user: User | None) -> None:
    """Reactivating ends them too, as an account may have been deactivated in the database itself."""
    audit.record(EVENTS[active], user=user, study=None, person=person.username)
    revoke_all_tokens(person=person, user=user, reason=EVENTS[active])
    Session.objects.filter(pk__in=[session.pk for session in _sessions_of(person)]).delete()


def keep_sessions(*, person: User, earlier_hash: str) -> None:
    """Django ties a session to the password's hash, so hashing the same password anew would end it."""
    earlier = User(password=earlier_hash).get_session_auth_hash()
    for session in _sessions_of(person):
        content = session.get_decoded()
        if content.get(HASH_SESSION_KEY) == earlier:
            content[HASH_SESSION_KEY] = person.get_session_auth_hash()
            Session.objects.filter(pk=session.pk).update(session_data=SessionStore().encode(content))


def _sessions_of(person: User) -> Iterator[Session]:
    for session in Session.objects.filter(expire_date__gt=timezone.now()):
        if session.get_decoded().get(SESSION_KEY) == str(person.pk):
            yield session
