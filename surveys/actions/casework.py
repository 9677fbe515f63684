"""What the office does to cases: contacts, outcomes, letters sent, and undoing a wrong list."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from typing import Any
from uuid import uuid4

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Count, F, QuerySet, Sum
from django.utils import timezone

from core.actions import audit
from core.models import Study
from core.problems import InputError, Problem, listing
from core.stale import StaleWrite, fingerprint, refuse_stale
from surveys.actions.cases import IDS_PER_QUERY
from surveys.actions.letter_codes import give_out_codes
from surveys.actions.visits import record_visit
from surveys.models import Case, Contact, Outcome, Visit
from surveys.models.states import REFUSED, effect_on, state_of


def contact_stamp(case: Case) -> str:
    contact = getattr(case, "contact", Contact())
    return fingerprint([getattr(contact, field) for field in Contact.PERSONAL], case.erased_at)


def outcome_stamp(case: Case) -> str:
    return fingerprint(state_of(case), [visit.pk for visit in case.visits.all()])


def selection_stamp(cases: QuerySet[Case]) -> str:
    """It changes when a case joins or leaves these, or gets another interviewer.

    The database adds it up, so that a list of 100,000 cases need not be fetched.
    """
    sums = cases.aggregate(count=Count("pk"), ids=Sum("pk"), holders=Sum(F("pk") * F("interviewer")))
    return fingerprint([int(value or 0) for value in sums.values()])


@contextmanager
def unchanged(
    study: Study, cases: QuerySet[Case], seen: str | None = None, holders: Mapping[str, str] | None = None
) -> Iterator[None]:
    """A transaction for a change to many cases. It raises StaleWrite if they are not as they were shown.

    `seen` is their `selection_stamp`. `holders` has, by case id, the interviewer's username that was shown.
    """
    with transaction.atomic():
        Study.objects.select_for_update(no_key=True).get(pk=study.pk)  # one such change at a time
        if seen is not None:
            what_changed = "Since you opened the list, cases have joined it, left it or been assigned."
            refuse_stale(seen, selection_stamp(cases), what_changed)
        if holders:
            moved = [
                f"{household} to {name or 'nobody'}"
                for pk, household, name in cases.values_list("pk", "household_id", "interviewer__username")
                if holders.get(str(pk), name or "") != (name or "")
            ]
            if moved:
                remedy = "Nothing was saved. Look at them again, and repeat your change."
                raise StaleWrite(Problem(f"These cases were assigned meanwhile: {listing(moved)}.", remedy))
        yield


def _locked(case: Case, move: str) -> Case:
    """The case as it is stored now, if `states.MOVES` allows the move."""
    stored = Case.objects.select_for_update().get(pk=case.pk)
    if effect_on(stored, move) is REFUSED:
        raise InputError(Problem(f"Case {stored} is {state_of(stored)}.", "Leave it as it is."))
    return stored


@transaction.atomic
def edit_contact(*, case: Case, changes: dict[str, Any], user: User | None, seen: str | None = None) -> None:
    """The audit trail names the fields, and holds none of their values. `seen` is the `contact_stamp`."""
    stored = _locked(case, "contact")
    stamp = contact_stamp(stored)
    contact, _ = Contact.objects.select_for_update().get_or_create(case=case)
    changed = [
        field
        for field in Contact.PERSONAL
        if changes.get(field, getattr(contact, field)) != getattr(contact, field)
    ]
    if seen is not None and not changed:
        return  # a repeat
    now = ", ".join(f'{field} "{getattr(contact, field) or ""}"' for field in changed)
    refuse_stale(seen, stamp, f"The contact was changed meanwhile, and now has {now}.")
    for field in changed:
        setattr(contact, field, changes[field])
    if (contact.latitude is None) != (contact.longitude is None):
        raise InputError(Problem("A position needs both coordinates.", "Give both or neither."))
    contact.save()
    audit.record("contact changed", user=user, study=case.study, case=case.pk, fields=changed)


@transaction.atomic
def record_outcome(
    *,
    case: Case,
    outcome: str,
    appointment_at: datetime | None = None,
    note: str = "",
    user: User | None,
    seen: str | None = None,
) -> Visit:
    """`seen` is the case's `outcome_stamp`."""
    if (outcome == Outcome.APPOINTMENT) != (appointment_at is not None):
        message = "An appointment, and no other outcome, needs a time."
        raise InputError(Problem(message, "Give both or neither.", key="appointment_at"))
    case = _locked(case, "outcome")
    refuse_stale(seen, outcome_stamp(case), "The case has had a visit, an outcome or an interview meanwhile.")
    # It must count as the latest even after a visit from a tablet whose clock is ahead.
    at = max([timezone.now(), *case.visits.values_list("at", flat=True)])
    audit.record("outcome recorded", user=user, study=case.study, case=case.pk, outcome=outcome)
    return record_visit(
        case=case,
        client_id=uuid4(),
        outcome=Outcome(outcome),
        at=at,
        appointment_at=appointment_at,
        note=note,
        user=user,
        from_office=True,
    )


@transaction.atomic
def mark_sent(*, study: Study, cases: QuerySet[Case], kind: str, user: User | None) -> int:
    """`kind` is invitation or reminder. A case keeps the date of its first invitation and latest reminder."""
    chosen, now = study.cases.filter(pk__in=cases.values("pk")), timezone.now()
    if kind == "invitation":
        give_out_codes(study, chosen, anew=False)
        count = chosen.filter(invited_at=None).update(invited_at=now)
    else:
        count = chosen.exclude(invited_at=None).update(reminded_at=now)
    audit.record("letters sent", user=user, study=study, kind=kind, cases=count)
    return count


@transaction.atomic
def remove_untouched(*, study: Study, cases: QuerySet[Case], user: User | None) -> int:
    """Only cases with no interviewer, letter, visit or interview: to drop others would hide nonresponse."""
    untouched = study.cases.filter(
        pk__in=cases.values("pk"), interviewer=None, invited_at=None, visits=None, interviews=None
    ).filter(back_check=None)
    ids = list(untouched.select_for_update(of=["self"]).values_list("pk", flat=True))
    for start in range(0, len(ids), IDS_PER_QUERY):
        Case.objects.filter(pk__in=ids[start : start + IDS_PER_QUERY]).only("pk").delete()
    audit.record("cases removed", user=user, study=study, cases=len(ids))
    return len(ids)
