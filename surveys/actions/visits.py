"""Visits that gave no interview."""

from datetime import datetime
from uuid import UUID

from django.contrib.auth.models import User
from django.db import transaction

from core.stale import fingerprint
from surveys.models import Case, Outcome, Visit
from surveys.models.states import CLOSING_OUTCOMES, IF_SEEN, effect_on


def office_stamp(case: Case) -> str:
    """What a tablet knows of the outcomes that the office recorded. It reads prefetched visits."""
    return fingerprint([visit.pk for visit in case.visits.all() if visit.from_office])


@transaction.atomic
def record_visit(
    *,
    case: Case,
    client_id: UUID,
    outcome: Outcome,
    at: datetime,
    appointment_at: datetime | None = None,
    note: str = "",
    user: User | None,
    seen: str | None = None,
    from_office: bool = False,
) -> Visit:
    """Safe to repeat. The case takes the outcome of the latest visit, in whatever order they arrive.

    `seen` is the `office_stamp` that the tablet had. If the office has since closed the case, the visit is
    kept, and the office's outcome stands.
    """
    case = Case.objects.select_for_update().get(pk=case.pk)
    if case.erased_at:  # it was on a tablet when the household was erased
        note = ""
    details = {"case": case, "outcome": outcome, "at": at, "appointment_at": appointment_at, "note": note}
    by_office = case.visits.filter(from_office=True).last()
    closed_by_office = by_office is not None and by_office.outcome in CLOSING_OUTCOMES
    unaware = seen is not None and closed_by_office and seen != office_stamp(case)
    overruled = unaware and effect_on(case, "visit") is IF_SEEN
    details |= {"from_office": from_office, "overruled": overruled}
    visit, _ = Visit.objects.get_or_create(client_id=client_id, defaults={**details, "user": user})
    if latest := case.visits.filter(overruled=False).last():
        case.outcome, case.appointment_at = latest.outcome, latest.appointment_at
        case.save(update_fields=["outcome", "appointment_at"])
    return visit
