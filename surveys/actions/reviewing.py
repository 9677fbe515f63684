"""A supervisor's decisions. `seen` is the fingerprint of the interview that was on the screen."""

import logging
from dataclasses import dataclass
from datetime import datetime

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from core import stale
from core.actions import audit
from core.problems import InputError, Problem
from surveys.actions.backcheck_answers import is_back_check
from surveys.actions.checking import locked, mark_duplicates, renew
from surveys.actions.revising import put_in_force
from surveys.checks.conduct import withdraw_pairs
from surveys.models import Correction, Interview, ReviewState, Standing, Submission
from surveys.models.states import MOVES, Effect, interview_after

log = logging.getLogger(__name__)
BATCH = 200  # a few seconds of checks, so that no request runs long


def fingerprint(interview: Interview) -> str:
    """It changes with a decision, a new revision, a correction, another case or another flag."""
    corrections = Correction.objects.filter(submission__interview=interview)
    latest = [
        records.values_list("pk", flat=True).last()
        for records in (interview.submissions.all(), interview.events.all(), corrections)
    ]
    return stale.fingerprint(latest, interview.state, interview.case_id, interview.answers, interview.flags)


def require_seen(stored: Interview, seen: str | None) -> None:
    if seen is not None:
        now = "set aside" if stored.state == ReviewState.REJECTED else stored.get_state_display().lower()
        what_changed = f"{stored} has changed since you opened it, and is now {now}."
        stale.refuse_stale(seen, fingerprint(stored), what_changed)


def next_state(move: str, stored: Interview, seen: str | None) -> ReviewState:
    """Where a move of `states.MOVES` takes a locked interview. A stale or forbidden one is refused."""
    require_seen(stored, seen)
    if move in ("reopen", "take-revision") and is_back_check(stored.version):
        remedy = "If it is an interview, change what its questionnaire takes, under Back-checks."
        raise InputError(Problem(f"{stored} has become a back-check.", remedy))
    following = interview_after(move, stored.state)
    if isinstance(following, Effect):
        require_standing(stored)
        raise InputError(Problem(f"{stored} is {stored.get_state_display().lower()}.", "Reopen it first."))
    return following


def _is_repeat(stored: Interview, action: str, user: User | None, comment: str) -> bool:
    """Whether the last thing that happened to it is this very decision, whose answer may have got lost."""
    last = stored.events.last()
    return last is not None and (last.action, last.user, last.comment) == (action, user, _clean(comment))


def _clean(words: str) -> str:
    return words.replace("\0", "").strip()


def require_words(words: str, key: str) -> str:
    if not (words := _clean(words)):
        raise InputError(Problem(f"The {key} is missing.", "Write a few words."))
    return words


def require_standing(stored: Interview) -> None:
    if stored.state == ReviewState.REJECTED:
        raise InputError(Problem(f"{stored} is set aside.", "Reopen it first."))


def require_whole(stored: Interview) -> None:
    if stored.erased_at:
        raise InputError(
            Problem(f"{stored} has had its personal data erased.", "Approve it, or set it aside.")
        )


def record(stored: Interview, action: str, user: User | None, comment: str = "") -> None:
    """Comments may be personal, so the audit log does not get them."""
    stored.events.create(action=action, user=user, comment=_clean(comment))
    audit.record(f"interview {action}", user=user, study=stored.study, interview=stored.pk)


def _enter(stored: Interview, state: ReviewState, user: User | None, comment: str = "") -> None:
    stored.state = state
    stored.save(update_fields=["state"])
    record(stored, "reopened" if state == ReviewState.RECEIVED else state.value, user, comment)


def approve(*, interview: Interview, user: User | None, seen: str | None = None, comment: str = "") -> None:
    """Flags do not prevent it: the supervisor may know that an odd answer is true."""
    with locked(interview) as stored:
        if stored.state == ReviewState.APPROVED and _is_repeat(stored, "approved", user, comment):
            return
        state = next_state("approve", stored, seen)
        if stored.applied().values_list("unread_entries", flat=True).last():
            raise InputError(
                Problem(f"{stored} is too large to be read whole.", "Return it, or set it aside.")
            )
        if stored.flag_count is None:
            raise InputError(Problem(f"{stored} has not been checked.", "Check it first."))
        if stored.case is None:
            raise InputError(Problem(f"{stored} is linked to no case.", "Link it first."))
        if other := stored.case.interviews.filter(state=ReviewState.APPROVED).exclude(pk=stored.pk).first():
            raise InputError(Problem(f"{other} is already approved for this case.", "Set one of them aside."))
        if stored.state != state:
            _enter(stored, state, user, comment)


def return_interview(
    *, interview: Interview, comment: str, user: User | None, seen: str | None = None
) -> None:
    with locked(interview) as stored:
        if _is_repeat(stored, "returned", user, comment):
            return
        state = next_state("return", stored, seen)
        require_whole(stored)
        if stored.waiting().exists():
            raise InputError(Problem(f"{stored} has a late revision.", "Take it or keep the answers first."))
        if not (stored.interviewer_id or (stored.case and stored.case.interviewer_id)):
            remedy = "Assign its case to an interviewer first, or correct it yourself."
            raise InputError(Problem("There is nobody to return it to.", remedy))
        _enter(stored, state, user, require_words(comment, "comment"))


def set_aside(*, interview: Interview, comment: str, user: User | None, seen: str | None = None) -> None:
    """It is kept, and counts for nothing."""
    with locked(interview) as stored:
        if _is_repeat(stored, "rejected", user, comment):
            return
        _enter(stored, next_state("set-aside", stored, seen), user, require_words(comment, "comment"))
        mark_duplicates(stored.case_id, but=stored)
        withdraw_pairs(stored)
        stored.flags = [each for each in stored.flags if each["kind"] != "duplicate"]
        stored.flag_count = stored.flag_count and len(stored.flags)
        stored.save(update_fields=["flags", "flag_count"])


def reopen(*, interview: Interview, user: User | None, seen: str | None = None, comment: str = "") -> None:
    with locked(interview) as stored:
        if _is_repeat(stored, "reopened", user, comment):
            return
        state = next_state("reopen", stored, seen)
        if stored.state != state:
            _enter(stored, state, user, comment)
            renew(stored)


def take_revision(
    *,
    interview: Interview,
    user: User | None,
    seen: str | None = None,
    comment: str = "",
    revision: int | None = None,
) -> None:
    """A waiting revision replaces the answers and their corrections, and the interview awaits review.

    `revision` is the id of its submission, by default the last that came. Any others are declined.
    """
    with locked(interview) as stored:
        state, waiting = next_state("take-revision", stored, seen), _require_waiting(stored)
        taken = next((each for each in reversed(waiting) if revision in (None, each.pk)), None)
        if taken is None:
            remedy = "Choose one that waits."
            raise InputError(Problem("No such revision waits.", remedy, key="revision", value=str(revision)))
        if stored.erased_at and taken.received_at <= stored.erased_at:
            require_whole(stored)  # the revision was erased with it, and could not be checked
        replaced = stored.newest()
        stored.waiting().update(standing=Standing.DECLINED)
        stored.submissions.filter(pk=taken.pk).update(standing=Standing.APPLIED, replaces=replaced)
        put_in_force(stored, taken.version_id, taken.sent_answers(taken.version.schema), state)
        record(stored, "revision taken", user, comment)
        renew(stored)


def keep_answers(
    *, interview: Interview, user: User | None, seen: str | None = None, comment: str = ""
) -> None:
    """The answers, their corrections and the decision stay. The waiting revisions remain in the history."""
    with locked(interview) as stored:
        next_state("keep-answers", stored, seen)
        _require_waiting(stored)
        stored.waiting().update(standing=Standing.DECLINED)
        record(stored, "revision declined", user, comment)
        renew(stored)


def _require_waiting(stored: Interview) -> list[Submission]:
    waiting = list(stored.waiting())
    if not waiting:
        raise InputError(Problem(f"No revision of {stored} waits.", "There is nothing to choose."))
    return waiting


def link(*, interview: Interview, household_id: str, user: User | None, seen: str | None = None) -> None:
    with locked(interview) as stored:
        next_state("link", stored, seen)
        move(stored, household_id, user)
        renew(stored)


def move(stored: Interview, household_id: str, user: User | None) -> None:
    """To another case, whose weight is another, so an approval does not go along."""
    household_id, left = household_id.replace("\0", "").strip(), stored.case
    if (case := stored.study.cases.filter(household_id=household_id).first()) is None:
        remedy = "Look it up under Cases. Leading zeros and letter case count."
        raise InputError(Problem("No case has this id.", remedy, value=household_id))
    state = next_state("link", stored, None)
    if case != left and state != stored.state:
        _enter(stored, state, user, "It was linked to another case after it was approved.")
    stored.case = case
    stored.save(update_fields=["case"])
    record(
        stored,
        "linked",
        user,
        f"To case {case}, from {left}." if left and left != case else f"To case {case}.",
    )
    if left and left != case:
        mark_duplicates(left.pk, but=stored)


@dataclass
class Batch:
    """`next` is the `after` of the following batch, or None at the end."""

    checked: int = 0
    approved: int = 0
    failed: int = 0
    next: int | None = None


def recheck(*, interviews: QuerySet[Interview], after: int = 0) -> Batch:
    """After a change of thresholds, register or assignments. It withdraws no approval for a new flag."""
    return _in_batch(interviews, after, None, approving=False)


def approve_unflagged(
    *, interviews: QuerySet[Interview], user: User | None, after: int = 0, seen: datetime | None = None
) -> Batch:
    """Each is checked once more, since what it is compared with may have changed.

    `seen` is when the queue was read, by the server's clock. What has come or changed since is left.
    """
    leads = MOVES["approve-unflagged"].leads
    states = [state for state, following in leads.items() if following == ReviewState.APPROVED]
    return _in_batch(interviews.filter(state__in=states, flag_count=0), after, user, True, seen)


def _has_changed_since(stored: Interview, moment: datetime) -> bool:
    arrivals = Q(received_at__gt=moment) | Q(corrections__at__gt=moment)
    return stored.submissions.filter(arrivals).exists() or stored.events.filter(at__gt=moment).exists()


def _in_batch(
    interviews: QuerySet[Interview],
    after: int,
    user: User | None,
    approving: bool,
    seen: datetime | None = None,
) -> Batch:
    chosen = list(
        interviews.select_related(None).filter(pk__gt=after).order_by("pk").only("study")[: BATCH + 1]
    )
    batch = Batch(next=chosen[BATCH - 1].pk if len(chosen) > BATCH else None)
    for interview in chosen[:BATCH]:
        try:
            with locked(interview) as stored:
                renew(stored)
                allowed = interview_after("approve-unflagged", stored.state) == ReviewState.APPROVED
                ready = approving and allowed and not stored.flags
                if ready and seen:
                    ready = not _has_changed_since(stored, seen)
                if ready:
                    _enter(stored, ReviewState.APPROVED, user, "With others that had no flags.")
        except Exception:  # one interview must not hold up the rest
            log.exception("Interview %s could not be checked.", interview.pk)
            Interview.objects.filter(pk=interview.pk).update(flag_count=None)
            batch.failed += 1
        else:
            batch.checked += 1
            batch.approved += ready
    return batch
