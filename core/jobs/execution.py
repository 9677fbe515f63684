"""Run one job: claim it, compute its stage while showing signs of life, and commit the results."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import Error, connection, transaction
from django.utils import timezone

from core import pipeline
from core.actions import runs
from core.jobs import states, usage
from core.jobs.keeping import kept_workspace
from core.jobs.writing import FileWriter
from core.models import Job, State
from core.models.run import CHECK, COLLECT
from core.problems import InputError
from core.usage.recording import recording
from core.workspace import Workspace

log = logging.getLogger(__name__)


class Withdrawn(Exception):
    """The job was cancelled, or given to another worker."""


def execute(job_id: int, workspace: Workspace | None = None, writer: FileWriter | None = None) -> None:
    """A failure is recorded on the run. It is raised as well, for a command to choose its exit status.

    A command that runs every job itself gives the workspace in which it checked the input, and one writer
    for all jobs. Then only the last job waits for the files, and commits them all.
    """
    job = states.claim(job_id)
    if job is None:
        return
    own_writer = writer is None
    writer = writer or FileWriter()
    try:
        with _heartbeat(job):
            if job.stage == COLLECT:
                _collect(job)
                return
            with nullcontext(workspace) if workspace else kept_workspace(job) as own:
                _compute(job, own, writer)
                commits_files = own_writer or _is_last(job)
                files = writer.wait() if commits_files else {}
    except Exception as error:
        writer.discard()
        if isinstance(error, Withdrawn):
            return
        if not isinstance(error, Error):  # a sweep queues it again once the database is back
            states.fail(job, explain(job, error))
        raise
    if commits_files:
        writer.keep()  # before the commit, since the rows may be there even if its answer is lost
    if not states.complete(job, files, own.warnings):
        for name in files.values():
            default_storage.delete(name)


def _is_last(job: Job) -> bool:
    return not job.run.jobs.exclude(pk=job.pk).exclude(state=State.DONE).exists()


def _collect(job: Job) -> None:
    workspace = runs.collect_into(job.run)
    with transaction.atomic():  # both or neither, or a second attempt would add the interviews again
        run = states.lock(job.run_id)
        if states.held(job).exists():
            runs.replace_input(run, workspace)
            states.complete(job, {}, workspace.warnings)


def _compute(job: Job, workspace: Workspace, writer: FileWriter) -> None:
    """Gives each new table and attachment to the writer."""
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
    for name, frame in workspace.frames.items():
        if name not in earlier:
            writer.add_table(job.run_id, name, frame)
    for name, write in workspace.attachments.items():
        if name not in earlier:
            writer.add_attachment(job.run_id, name, write)


def _reporter(job: Job) -> Callable[[float, str], None]:
    reported_at = 0.0

    def report(fraction: float, doing: str) -> None:
        nonlocal reported_at
        if time.monotonic() - reported_at > 0.25:
            reported_at = time.monotonic()
            if not states.held(job).update(progress=fraction, doing=doing[:200]):
                raise Withdrawn

    return report


def database_reason(error: Error) -> str:
    """The first line gives the server's state. Later lines can quote a row."""
    return str(error).partition("\n")[0].rstrip(".") or type(error).__name__


def explain(job: Job, error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    log.error("%s of run %s failed.", job, job.run_id, exc_info=error)
    if isinstance(error, Error):
        return f"{job} could not use the database: {database_reason(error)}. Check it, then start a new run."
    if isinstance(error, MemoryError):
        return f"{job} ran out of memory. Use fewer replicates or draws, or a larger machine."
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
