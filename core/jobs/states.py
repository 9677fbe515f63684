"""The changes of state of runs and jobs. Each takes the run's row first, so they cannot cross."""

import logging
import time
from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from core.jobs.broker import celery_app
from core.models import Job, Run, State
from core.models.run import UNFINISHED
from core.warnings import distinct

SLOW_SECONDS, REST_SECONDS = 1, 5
log = logging.getLogger(__name__)
_resting_until = 0.0


def lock(run_id: int) -> Run:
    return Run.objects.select_for_update().get(pk=run_id)


def held(job: Job) -> QuerySet[Job]:
    """The job's row, for as long as this attempt holds it."""
    return Job.objects.filter(pk=job.pk, state=State.RUNNING, attempts=job.attempts)


def warning_fields(warnings: Sequence[str]) -> dict[str, list[Any]]:
    """As a run stores them, each once."""
    stored = distinct(warnings)
    return {
        "warnings": [each.text for each in stored],
        "warning_details": [each.details() for each in stored],
    }


def send(job_id: int) -> None:
    """If the message does not get through, the job's row stays queued, and a sweep sends it again."""
    global _resting_until
    app = celery_app()
    started = time.monotonic()
    if started < _resting_until:
        return
    try:
        app.send_task("core.tasks.run_job", [job_id], retry=False)
    except Exception:  # each transport has errors of its own
        log.warning("Job %s could not be sent to the broker.", job_id, exc_info=True)
        # A silent broker costs a whole timeout. The other jobs of a batch must not each wait out theirs.
        if time.monotonic() - started > SLOW_SECONDS:
            _resting_until = time.monotonic() + REST_SECONDS


def queue(job: Job) -> None:
    Job.objects.filter(pk=job.pk).update(
        state=State.QUEUED, progress=0, doing="", heartbeat_at=timezone.now()
    )
    if not job.inline:
        transaction.on_commit(lambda: send(job.pk))


def advance(run: Run) -> None:
    if run.jobs.filter(state__in=[State.QUEUED, State.RUNNING]).exists():  # the rest of a batch
        return
    if following := run.jobs.filter(state=State.WAITING).first():
        for job in run.jobs.filter(batch=following.batch) if following.batch else [following]:
            queue(job)
    else:
        end(run, State.DONE)


def end(run: Run, state: State, error: str = "") -> None:
    run.jobs.filter(state__in=UNFINISHED).update(state=State.CANCELLED, doing="")
    Run.objects.filter(pk=run.pk).update(state=state, error=error, finished_at=timezone.now())


@transaction.atomic
def claim(job_id: int) -> Job | None:
    run = Run.objects.select_for_update(of=["self"]).filter(jobs=job_id).first()
    # A message may arrive twice, or after a cancel. Only the delivery whose UPDATE finds it queued runs it.
    queued = Job.objects.filter(pk=job_id, state=State.QUEUED)
    if not run or not queued.update(
        state=State.RUNNING, attempts=F("attempts") + 1, heartbeat_at=timezone.now()
    ):
        return None
    Run.objects.filter(pk=run.pk).update(state=State.RUNNING)
    return Job.objects.select_related("run").get(pk=job_id)


@transaction.atomic
def complete(job: Job, files: Mapping[str, str], warnings: Sequence[str]) -> bool:
    """Commit all of a stage's results, or none if the job was cancelled or given to another worker."""
    run = lock(job.run_id)
    if not held(job).update(state=State.DONE, progress=1, doing=""):
        return False
    for name, file in files.items():
        run.files.create(name=name, file=file)
    Run.objects.filter(pk=run.pk).update(**warning_fields([*run.coded_warnings, *warnings]))
    advance(run)
    return True


@transaction.atomic
def fail(job: Job, error: str) -> None:
    run = lock(job.run_id)
    if held(job).update(state=State.FAILED, doing=""):
        end(run, State.FAILED, error)


@transaction.atomic
def abandon(run: Run, error: str) -> None:
    if not lock(run.pk).finished:
        run.jobs.filter(state=State.RUNNING).update(state=State.FAILED, doing="")
        end(run, State.FAILED, error)
