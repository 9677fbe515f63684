"""Interviews are checked on a queue of their own: a run does not hold them up, nor they a submission.

A message names no interview. It wakes a worker, which takes all that the database shows as unchecked.
"""

import time
from datetime import timedelta

from celery import shared_task
from django.utils import timezone

from surveys.actions import erasing_planned
from surveys.actions.checking import check_safely
from surveys.checks.waking import PAUSE_SECONDS, RETRY_SECONDS, log, send_message, wake_checker
from surveys.models import Interview

# Those from `waking` were once defined here, and stay importable.
__all__ = ["PAUSE_SECONDS", "RETRY_SECONDS", "RUSH_A_SECOND", "check_waiting", "log", "sweep", "wake_checker"]

RUSH_A_SECOND = 25
_failed_at: dict[int, float] = {}


@shared_task  # type: ignore[untyped-decorator]
def check_waiting() -> None:
    waiting, after = Interview.objects.filter(flag_count=None).values_list("pk", flat=True), 0
    while batch := list(waiting.filter(pk__gt=after)[:RUSH_A_SECOND]):
        _wait_out_a_rush()
        for after in batch:
            due = after not in _failed_at or time.monotonic() - _failed_at[after] > RETRY_SECONDS
            if due and not check_safely(after):
                _failed_at[after] = time.monotonic()


@shared_task  # type: ignore[untyped-decorator]
def attend_to_erasure(study_id: int) -> None:
    erasing_planned.attend(study_id)


def _wait_out_a_rush() -> None:
    """A check costs more than a submission, and its part in the database cannot be given a low priority."""
    newest = Interview.objects.order_by("-pk").values_list("received_at", flat=True)
    while any(
        abs(timezone.now() - at) < timedelta(seconds=1)
        for at in newest.all()[RUSH_A_SECOND - 1 : RUSH_A_SECOND]
    ):
        time.sleep(1)


def sweep() -> None:
    """For what was stored while the broker was down, or just before its web process died."""
    if Interview.objects.filter(flag_count=None).exists():
        send_message()
    erasing_planned.sweep()
