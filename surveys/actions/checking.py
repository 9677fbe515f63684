"""Bring an interview's answers and flags up to date."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import InterfaceError, OperationalError, transaction

from core.models import Study
from core.store.errors import StoreError
from core.studyfile.validation import parse
from surveys.checks.conduct import conduct_flags
from surveys.checks.flags import flags_of, with_duplicates, with_waiting
from surveys.checks.revision import Revision
from surveys.models import Interview, ReviewState
from surveys.models.states import state_after

log = logging.getLogger(__name__)


@contextmanager
def locked(interview: Interview) -> Iterator[Interview]:
    """The interview as it is stored now, which nothing else can change meanwhile. The given one follows it.

    The study is locked first: two checks of one case write to each other's interviews, and would deadlock.
    """
    with transaction.atomic():
        study = Study.objects.select_for_update(no_key=True).get(pk=interview.study_id)
        stored = study.interviews.select_for_update(no_key=True).get(pk=interview.pk)
        yield stored
    for name in ("version_id", "case_id", "state", "answers", "flags", "flag_count"):
        setattr(interview, name, getattr(stored, name))


def check_interview(*, interview: Interview) -> None:
    """The form is filled in before the lock is taken, so that other writers do not wait for that.

    If the interview changed meanwhile, it is read again, so a late check cannot bring back older answers.
    """
    revision = Revision(Interview(pk=interview.pk))  # a new object, which has nothing prefetched
    with locked(interview) as stored:
        renew(stored, revision if revision.is_current(stored) else None)


def check_safely(interview_id: int) -> bool:
    """False if the check itself has a fault. The interview stays unchecked, which keeps it from approval."""
    try:
        check_interview(interview=Interview.objects.only("study").get(pk=interview_id))
    except (OperationalError, InterfaceError):
        log.warning("Interview %s waits for its check until the database is back.", interview_id)
    except StoreError:
        log.warning("Interview %s waits for its check until the store is back.", interview_id)
    except Exception:
        log.exception("Interview %s could not be checked.", interview_id)
        return False
    return True


def renew(stored: Interview, revision: Revision | None = None) -> None:
    """The check itself, for an action that holds the lock."""
    answers, flags = stored.answers, stored.flags
    if not stored.erased_at:  # a calculation or a skip may rest on what was erased
        revision = revision or Revision(stored)
        answers = revision.filling.answers()
        following = state_after("answers-changed", stored.state)
        if following != stored.state and _given(answers) != _given(stored.answers):
            stored.state = following
            stored.events.create(action="reopened", comment="Its answers changed after it was approved.")
        settings = parse(stored.study.settings)
        flags = flags_of(stored, revision, answers, settings)
        flags += conduct_flags(stored, revision, answers, settings.collection)
    flags = with_waiting(flags, stored, revision.waiting if revision else list(stored.waiting()))
    rivals = mark_duplicates(stored.case_id, but=stored)
    stored.answers = answers
    stored.flags = with_duplicates(flags, [] if stored.state == ReviewState.REJECTED else rivals)
    stored.flag_count = len(stored.flags)
    stored.save(update_fields=["state", "answers", "flags", "flag_count"])


def mark_duplicates(case_id: int | None, but: Interview) -> list[int]:
    """Renews the duplicate flags of a case's other interviews, and returns those that are not set aside."""
    if case_id is None:
        return []
    interviews = Interview.objects.filter(case=case_id).exclude(state=ReviewState.REJECTED)
    standing = list(interviews.select_for_update(no_key=True).only("flags", "flag_count"))
    others = [each for each in standing if each.pk != but.pk]
    for other in others:
        flags = with_duplicates(other.flags, [each.pk for each in standing if each is not other])
        if other.flag_count is not None and flags != other.flags:
            other.flags, other.flag_count = flags, len(flags)
            other.save(update_fields=["flags", "flag_count"])
    return [other.pk for other in others]


def _given(answers: dict[str, str]) -> dict[str, str]:
    return {path: answer for path, answer in answers.items() if answer}
