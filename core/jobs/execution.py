"""Run one job: claim it, compute its stage while showing signs of life, and commit the results."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from django.conf import settings
from django.db import Error, connection, transaction
from django.utils import timezone

from core import pipeline
from core.actions import runs
from core.database_faults import database_reason
from core.jobs import states, usage
from core.jobs.keeping import kept_workspace
from core.jobs.sweep import MOST_ATTEMPTS
from core.jobs.writing import ResultWriter
from core.models import Job, State
from core.models.run import CHECK, COLLECT
from core.problems import InputError
from core.store import deletions, marks
from core.store.errors import StoreError
from core.usage.recording import recording
from core.workspace import Workspace

log = logging.getLogger(__name__)


class Withdrawn(Exception):
    """The job was cancelled, or given to another worker."""


def follow_run(job_id: int) -> None:
    """A worker's task: this job, then the run's next ones for as long as no other worker is quicker.

    This process holds the run's checked input, which any other would have to fetch and read first. The
    messages of those jobs still arrive, and find nothing to do.
    """
    job = execute(job_id)
    while job and (following := Job.objects.filter(run=job.run_id, state=State.QUEUED).first()):
        job = execute(following.pk)


def execute(
    job_id: int, workspace: Workspace | None = None, writer: ResultWriter | None = None
) -> Job | None:
    """Returns the job, unless it was withdrawn or another worker had it.

    A failure is recorded on the run. It is raised as well, for a command to choose its exit status. A command
    that runs every job itself gives the workspace in which it checked the input. If it gives a writer too, a
    stage's tables are stored while the next one computes, and the last job commits them all.
    """
    job = states.claim(job_id)
    if job is None:
        return None
    try:
        with _heartbeat(job):
            marks.require_own_store()
            if job.stage == COLLECT:
                _collect(job)
                return job
            with (
                nullcontext(workspace) if workspace else kept_workspace(job) as own,
                nullcontext(writer) if writer else ResultWriter(job.run_id) as writing,
            ):
                _compute(job, own, writing)
                files = {} if writer and _has_successor(job) else writing.finish()
    except Withdrawn:
        return None
    except Exception as error:
        _record_failure(job, error)
        raise
    # If this raises, the files stay: the rows may be there although the database's answer was lost.
    if states.complete(job, files, own.warnings):
        return job
    for name in files.values():
        deletions.drop(name)
    return None


def _has_successor(job: Job) -> bool:
    return Job.objects.filter(run=job.run_id, state__in=[State.WAITING, State.QUEUED]).exists()


def _record_failure(job: Job, error: Exception) -> None:
    """A job that is left running falls silent, and a sweep queues it again."""
    if isinstance(error, Error):
        return
    if isinstance(error, StoreError) and not job.inline and job.attempts < MOST_ATTEMPTS:
        log.warning("%s of run %s waits for the store: %s.", job, job.run_id, error.strerror)
        states.held(job).update(doing=f"{error.problem.message} It will be tried again."[:200])
        return
    states.fail(job, explain(job, error))


def _collect(job: Job) -> None:
    workspace = runs.collect_into(job.run)
    with transaction.atomic():  # both or neither, or a second attempt would add the interviews again
        run = states.lock(job.run_id)
        if states.held(job).exists():
            runs.replace_input(run, workspace)
            states.complete(job, {}, workspace.warnings)


def _compute(job: Job, workspace: Workspace, writer: ResultWriter) -> None:
    earlier = {*workspace.frames, *workspace.attachments}
    workspace.on_progress = _reporter(job)
    try:
        if job.stage == CHECK:
            pipeline.check(workspace)
        else:
            with recording() as reads:
                next(stage for stage in pipeline.stages() if stage.name == job.stage).compute(workspace)
            usage.hand_in(job, workspace, reads)
    finally:
        workspace.on_progress = None
    frames = {name: frame for name, frame in workspace.frames.items() if name not in earlier}
    attachments = {name: write for name, write in workspace.attachments.items() if name not in earlier}
    writer.add(frames, attachments)


def _reporter(job: Job) -> Callable[[float, str], None]:
    reported_at = 0.0

    def report(fraction: float, doing: str) -> None:
        nonlocal reported_at
        if time.monotonic() - reported_at > 0.25:
            reported_at = time.monotonic()
            if not states.held(job).update(progress=fraction, doing=doing[:200]):
                raise Withdrawn

    return report


def explain(job: Job, error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    log.error("%s of run %s failed.", job, job.run_id, exc_info=error)
    if isinstance(error, Error):
        return f"{job} could not use the database: {database_reason(error)}. Check it, then start a new run."
    if isinstance(error, MemoryError):
        return f"{job} ran out of memory. Use fewer replicates or draws, or a larger machine."
    if isinstance(error, StoreError):
        return f"{job} could not use its files. {error.problem} Then start a new run."
    if isinstance(error, OSError):
        return f"{job} could not use its files: {error.strerror}. Check the disk, then start a new run."
    return (
        f"{job} stopped on a fault in Hearthcount ({type(error).__name__}). Your data is unharmed. "
        "Send logs/hearthcount.log in the data folder to whoever looks after this installation."
    )


@contextmanager
def _heartbeat(job: Job) -> Iterator[None]:
    stop = threading.Event()

    def beat() -> None:
        while not stop.wait(settings.HEARTHCOUNT_SILENT_SECONDS / 6):
            try:
                states.held(job).update(heartbeat_at=timezone.now())
            except Error:
                log.warning("Job %s missed a heartbeat.", job.pk)
            finally:
                connection.close()

    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
