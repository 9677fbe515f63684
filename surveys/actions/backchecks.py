"""Draw back-checks, and give them to people other than the interviewer.

The draw takes interviews that have a case and are neither set aside nor erased. A paper or imported interview
counts for whoever entered it. The checkers share the work evenly. A back-check leaves its case's status as it
is, and is never flagged as a duplicate.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction
from uuid import UUID

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Prefetch, QuerySet
from django.utils import timezone
from django.utils.crypto import salted_hmac

from core.actions import audit
from core.models import Study
from core.problems import InputError, Problem
from core.stale import fingerprint, refuse_stale
from surveys.actions.backcheck_answers import back_check_for, lock, standing_interviews
from surveys.actions.cases import require_collectors
from surveys.models import BackCheck, BackCheckSubmission, Case, Outcome, Questionnaire
from surveys.models.backcheck import BackCheckState


def with_states(back_checks: QuerySet[BackCheck]) -> QuerySet[BackCheck]:
    """With what `BackCheck.state` reads."""
    submissions = BackCheckSubmission.objects.select_related("user").defer("xml")
    return (
        back_checks.select_related("case", "checker", "interview__interviewer")
        .defer("interview__answers", "interview__flags", "case__register")
        .prefetch_related(Prefetch("submissions", submissions))
    )


def given_to(study: Study, checker: User) -> QuerySet[BackCheck]:
    """The back-checks that this person takes into the field."""
    given = study.back_checks.filter(
        checker=checker, withdrawn=False, case__erased_at=None, questionnaire__is_open=True
    )
    return with_states(given).select_related("case__contact").prefetch_related("questionnaire")


def stamp(back_check: BackCheck) -> str:
    submissions = [each.pk for each in back_check.submissions.all()]
    return fingerprint(back_check.checker_id, back_check.case_id, back_check.state, submissions)


@transaction.atomic
def draw_back_checks(
    *, questionnaire: Questionnaire, percent: float, checkers: Sequence[User], user: User | None
) -> int:
    """Draws until each interviewer has this share, rounded up. Returns how many were added.

    A repeat adds none. One that was refused or withdrawn is made up for by another.
    """
    study, people = questionnaire.study, list(dict.fromkeys(checkers))
    lock(study)
    questionnaire.refresh_from_db(fields=["purpose", "is_open"])
    if not (questionnaire.is_for_back_checks and questionnaire.is_open and questionnaire.versions.exists()):
        remedy = "Choose one that is for back-checks, published and open."
        raise InputError(Problem(f"{questionnaire} takes no back-checks.", remedy, key="questionnaire"))
    if not 0 < percent <= 100:
        raise InputError(Problem("The share is in per cent.", "Give more than 0, up to 100.", key="percent"))
    if not people:
        raise InputError(Problem("No checker is chosen.", "Choose at least one.", key="checkers"))
    require_collectors(study, people)

    earlier = list(with_states(study.back_checks.all()))
    load = Counter(each.checker_id for each in earlier if each.state == BackCheckState.WAITING)
    drawn, now = [], timezone.now()
    for interview, case, interviewer in _choose(study, earlier, Fraction(str(percent)) / 100):
        others = [person for person in people if person.pk != interviewer]
        if not others:
            message = f"{people[0].username} cannot check their own interviews."
            raise InputError(Problem(message, "Choose a second checker too.", key="checkers"))
        checker = min(others, key=lambda person: load[person.pk])
        load[checker.pk] += 1
        drawn.append(
            BackCheck(
                study=study,
                case_id=case,
                interview_id=interview,
                questionnaire=questionnaire,
                checker=checker,
                drawn_at=now,
            )
        )
    BackCheck.objects.bulk_create(drawn)
    if drawn:
        audit.record("back-checks drawn", user=user, study=study, percent=percent, drawn=len(drawn))
    return len(drawn)


def _choose(study: Study, earlier: list[BackCheck], share: Fraction) -> list[tuple[int, int, int]]:
    """The interview, case and interviewer of each back-check to add.

    Each interview has a permanent random number, and the lowest are taken. So the interviews that have
    come since the last draw get about the chance that the earlier ones had.
    """
    interviews = standing_interviews(study).exclude(interviewer=None).filter(case__erased_at=None)
    work: dict[int, dict[int, int]] = defaultdict(dict)
    for interview, case, interviewer in interviews.values_list("pk", "case", "interviewer"):
        work[interviewer].setdefault(case, interview)
    taken = {each.case_id for each in earlier}
    failed = (BackCheckState.REFUSED, BackCheckState.WITHDRAWN)
    counting = {each.case_id for each in earlier if each.drawn_at and each.state not in failed}
    chosen = []
    for interviewer, cases in sorted(work.items()):
        lacking = math.ceil(share * len(cases)) - len(counting & cases.keys())
        free = sorted((_random_number(cases[case]), case) for case in cases.keys() - taken)
        for _, case in free[: max(lacking, 0)]:
            chosen.append((cases[case], case, interviewer))
            taken.add(case)
            counting.add(case)
    return chosen


def _random_number(interview: int) -> bytes:
    """It rests on the installation's secret key, so an interviewer cannot foresee it."""
    return salted_hmac("back-checks", str(interview), algorithm="sha256").digest()


def _locked(back_check: BackCheck, seen: str | None) -> BackCheck:
    lock(back_check.study)
    stored = with_states(BackCheck.objects.filter(pk=back_check.pk)).first()
    if stored is None:
        raise InputError(Problem(f"{back_check} was linked meanwhile.", "Look for it under its household."))
    refuse_stale(seen, stamp(stored), f"{stored} was answered, withdrawn or given to another meanwhile.")
    return stored


@transaction.atomic
def give_back_check(
    *, back_check: BackCheck, checker: User, user: User | None, seen: str | None = None
) -> None:
    """One that was withdrawn counts again, and one that was refused waits again."""
    stored = _locked(back_check, seen)
    if stored.case is None:
        raise InputError(Problem(f"{stored} names no case.", "Link it first."))
    if stored.interview and stored.interview.interviewer_id == checker.pk:
        message = f"{checker.username} made the interview."
        raise InputError(Problem(message, "Choose someone else.", key="checker"))
    require_collectors(stored.study, [checker])
    if stored.state == BackCheckState.REFUSED:
        stored.outcome = ""
    stored.checker, stored.withdrawn = checker, False
    stored.save(update_fields=["checker", "withdrawn", "outcome"])
    _record("given", stored, user, checker=checker.username)


@transaction.atomic
def withdraw_back_check(*, back_check: BackCheck, user: User | None, seen: str | None = None) -> None:
    """It leaves the tablet and the rates. Its answers, if any, are kept."""
    stored = _locked(back_check, seen)
    if not stored.withdrawn:
        stored.withdrawn = True
        stored.save(update_fields=["withdrawn"])
        _record("withdrawn", stored, user)


@transaction.atomic
def link_back_check(
    *, back_check: BackCheck, household_id: str, user: User | None, seen: str | None = None
) -> BackCheck:
    """For a mistyped id: the answers move to this household's back-check, which is returned."""
    stored = _locked(back_check, seen)
    case = stored.study.cases.filter(household_id=household_id).first()
    if case is None:
        remedy = "Look it up under Cases. Leading zeros and letter case count."
        raise InputError(Problem("No case has this id.", remedy, value=household_id))
    if case == stored.case:
        return stored
    if case.erased_at:
        raise InputError(Problem(f"Case {case} was erased.", "Erase this back-check's household id too."))
    if not stored.submissions.exists():
        raise InputError(Problem(f"{stored} has no answers to move.", "Withdraw it, and draw again."))
    target = back_check_for(stored.study, case, stored.questionnaire_id)
    stored.submissions.update(back_check=target)
    _record("linked", stored, user, to=target.pk)
    if not (stored.drawn_at or stored.checker_id):
        stored.delete()
    return target


@transaction.atomic
def record_attempt(
    *,
    case: Case,
    client_id: UUID,
    outcome: Outcome,
    at: datetime,
    appointment_at: datetime | None = None,
    note: str = "",
    user: User | None,
    seen: str | None = None,
) -> None:
    """A checker's visit that gave no answers. It takes what `record_visit` does, and leaves the case alone.

    The latest holds, in whatever order they arrive. One by a person who no longer has it changes nothing.
    """
    lock(case.study)
    back_check = BackCheck.objects.filter(case=case, checker=user).select_related("case").first()
    if back_check is None or (back_check.attempt_at and back_check.attempt_at >= at):
        return
    back_check.attempt_id, back_check.attempt_at = client_id, at
    back_check.outcome, back_check.appointment_at = outcome, appointment_at
    back_check.note = "" if back_check.case and back_check.case.erased_at else note
    back_check.save()


def _record(what: str, back_check: BackCheck, user: User | None, **details: object) -> None:
    audit.record(f"back-check {what}", user=user, study=back_check.study, back_check=back_check.pk, **details)
