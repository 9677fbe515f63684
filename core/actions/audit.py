"""Write the audit trail, and find the events that a study's admins may see.

A reading is a look at cases, contacts, the map, letters, interviews, photos or back-checks, or a download or
export. A list is one event. An online tablet fetches its addresses every five minutes, and each time is an
event. Pages that only count, ODK Collect's fetching of forms and a household that opens its own form are not
recorded. An event has no user if a command caused it or nobody was signed in.

A failed sign-in names the account if there is one. What was typed is never stored, as it may be a password.
Sign-ins and personal tokens belong to no study. An admin sees those of the study's people and of superusers,
those of a former member until their last role was withdrawn, and all failed sign-ins that fit no account.
"""

from collections.abc import Collection
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef, Q, QuerySet

from core.access import Access
from core.models import AuditEvent, Study

SUBJECT_KEYS = ("person", "interviewer", "checker", "author")  # the details that hold a username
MOST_IDS = 1000
SIGN_IN_FAILED = "sign-in failed"


def record(action: str, *, user: User | None, study: Study | None, **details: Any) -> None:
    """A username under one of SUBJECT_KEYS says whom it was done to."""
    username = next((details[key] for key in SUBJECT_KEYS if details.get(key)), None)
    subject = None if study else user  # a sign-in, for one, is about the person's own account
    if username:
        subject = User.objects.filter(username=username).first()
    AuditEvent.objects.create(action=action, user=user, subject=subject, study=study, details=details)


def record_reading(action: str, access: Access, via: str, **details: Any) -> None:
    """Call it before the answer leaves: what cannot be recorded is not shown.

    `via` is page, API or tablet. The details are ids and counts, and never what was shown or searched for.
    """
    record(action, user=access.user, study=access.study, via=via, **details)


def listed(name: str, ids: Collection[int]) -> dict[str, Any]:
    """The details of a list, such as {"cases": 2, "case_ids": [7, 9]}. A very long one is only counted."""
    counted: dict[str, Any] = {f"{name}s": len(ids)}
    return counted | {f"{name}_ids": sorted(ids)} if 0 < len(ids) <= MOST_IDS else counted


def events_of(study: Study, action: str = "", person: str = "") -> QuerySet[AuditEvent]:
    """The study's events and those of its people's accounts. `person` did it, or had it done to them."""
    events = AuditEvent.objects.filter(Q(study=study) | Q(pk__in=account_events(study).values("pk")))
    if action:
        events = events.filter(action=action.replace("\0", ""))
    if person:
        found = User.objects.filter(username=person.replace("\0", "")).first()
        events = events.filter(Q(user=found) | Q(subject=found)) if found else events.none()
    return events.select_related("user", "subject")


def account_events(study: Study) -> QuerySet[AuditEvent]:
    """Of those who can enter the study, and of those who have left it, up to the day that they did."""
    withdrawals = study.events.filter(action="role withdrawn")
    left_later = withdrawals.filter(subject=OuterRef("subject"), pk__gt=OuterRef("pk"))
    return AuditEvent.objects.filter(
        Q(subject__in=study.memberships.values("user"))
        | Q(subject__in=User.objects.filter(is_superuser=True))
        | Q(Exists(left_later), subject__in=withdrawals.values("subject"))
        | Q(subject=None, action=SIGN_IN_FAILED),
        study=None,
    )
