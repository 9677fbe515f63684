"""A worker keeps a run's input tables from one job to the next, so that each is read and checked once."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

import pandas as pd

from core.models import Job, Run
from core.results import StoredWorkspace

KEPT_SECONDS = 20  # another process may do the run's last job, so this one cannot wait to see the end
KEPT_BYTES = 64 * 2**20


class JobWorkspace(StoredWorkspace):
    """Stages read the same small tables many times, and each read is a round trip to the store."""

    def __init__(self, run: Run) -> None:
        super().__init__(run, run.bundle())
        self._read_before: dict[str, pd.DataFrame] = {}  # by stored name, whose content never changes
        self._room_bytes = KEPT_BYTES

    def _read(self, stored: str) -> pd.DataFrame:
        if stored not in self._read_before:
            frame = super()._read(stored)
            size_bytes = int(frame.memory_usage().sum())
            if size_bytes > self._room_bytes:
                return frame
            self._read_before[stored] = frame
            self._room_bytes -= size_bytes
        return self._read_before[stored].copy(deep=False)  # so that a reader's change stays its own


_kept: dict[tuple[int, datetime], tuple[JobWorkspace, set[str]]] = {}


@contextmanager
def kept_workspace(job: Job) -> Iterator[StoredWorkspace]:
    """Results are not kept: the next job reads what was committed. After a failure nothing is kept."""
    run = job.run
    key = (run.pk, run.created_at)  # SQLite can give a deleted run's number to a new one
    workspace, computed = _kept.pop(key, (None, set[str]()))
    # A job that comes again lost its results, and would not save anew what the workspace has made `once`.
    if workspace is None or job.stage in computed:
        workspace, computed = JobWorkspace(run), set()
    _kept.clear()
    workspace.look_up(run)
    yield workspace
    workspace.frames.clear()
    workspace.attachments.clear()
    _kept[key] = workspace, computed | {job.stage}
    timer = threading.Timer(KEPT_SECONDS, _kept.pop, [key, None])
    timer.daemon = True
    timer.start()
