"""Ask each part of the service whether it works. `/health/` and `hearthcount check` both come here.

Each function gives the problem, or None. No text repeats an address, which can hold a password.
"""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path
from typing import Any, cast

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import Error, connection
from django.utils import timezone

from core.actions.uploads import write_file
from core.database_faults import cannot_open
from core.jobs.broker import celery_app
from core.models import Job, PendingDeletion, State, StoreMark, WorkerSign
from core.problems import Problem
from core.store import marks
from core.store.errors import store_problem

LEAST_FREE_BYTES = 2**30
STORE_PATIENCE_SECONDS = 3
MOST_CLOCK_SECONDS = 5
_asking_store = ThreadPoolExecutor(4)


def database() -> Problem | None:
    from django.db.migrations.executor import MigrationExecutor

    try:
        executor = MigrationExecutor(connection)
    except Error as error:
        return cannot_open(error)
    ours = {app for app, _ in executor.loader.graph.nodes}
    if any(
        node[0] in ours and node not in executor.loader.graph.nodes
        for node in executor.loader.applied_migrations
    ):
        return Problem("A later Hearthcount has used this database.", "Upgrade this installation.")
    return None


def disk() -> Problem | None:
    free_bytes = shutil.disk_usage(settings.HOME).free
    if free_bytes >= LEAST_FREE_BYTES:
        return None
    return Problem(f"The home's disk has only {free_bytes // 2**20} MB free.", "Make room for at least 1 GB.")


def store(with_database: bool = True) -> Problem | None:
    """It looks for the database's mark. Then it writes a file, reads it and deletes it."""
    try:
        if with_database:
            marks.verify()
        name = write_file("checks/trial", b"trial")
        with default_storage.open(name) as file:
            same = file.read() == b"trial"
        default_storage.delete(name)
    except OSError as error:
        return store_problem(error)
    return None if same else Problem("A stored file came back changed.", "Check the disk or the store.")


def store_answers() -> bool:
    """For a monitor that asks often: it writes nothing, and does not wait long for a silent store."""
    mark = StoreMark.objects.first()
    if mark is None:  # the folder beside an SQLite database, which is made with its first file
        folder = Path(settings.MEDIA_ROOT)
        return not folder.exists() or (folder.is_dir() and os.access(folder, os.W_OK))
    asked = _asking_store.submit(marks.look_for, mark)
    try:
        asked.result(STORE_PATIENCE_SECONDS)
    except OSError:  # a TimeoutError is one too
        asked.cancel()
        return False
    return True


def deletions() -> Problem | None:
    if waiting := PendingDeletion.objects.count():
        remedy = "A worker, or the next command, deletes them. If they stay, see logs/hearthcount.log."
        return Problem(f"Files that wait to be deleted from the store: {waiting}.", remedy)
    return None


def versioning() -> Problem | None:
    """For a bucket."""
    remedy = "Use a bucket without versions, or give it a rule that deletes old versions after a day."
    try:
        status = cast(Any, default_storage).versioning()
    except OSError:
        message = "The store does not say whether it keeps old versions, which an erasure would not reach."
        return Problem(message, f"Ask whoever runs it. {remedy}")
    if status in ("Enabled", "Suspended"):
        message = f"Versioning is {status.lower()}, so the bucket may keep files that have been erased."
        return Problem(message, remedy)
    return None


def clock() -> Problem | None:
    """For PostgreSQL. Machines judge each other's heartbeats by their own clocks."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT clock_timestamp()")
        apart_seconds = abs((cursor.fetchone()[0] - timezone.now()).total_seconds())
    if apart_seconds < MOST_CLOCK_SECONDS:
        return None
    message = (
        f"This machine's clock is {apart_seconds:.0f} seconds from the database's, so jobs may start twice."
    )
    return Problem(message, "Let every machine set its clock from the network.")


def broker() -> Problem | None:
    try:
        with celery_app().connection_for_write() as connected:
            connected.ensure_connection(max_retries=0, timeout=2)
    except Exception:  # each transport has errors of its own
        remedy = "Check REDIS_URL and that Redis runs, or unset it to use the embedded broker."
        return Problem("The broker does not answer.", remedy)
    return None


def mail() -> Problem | None:
    from core.accounts.mail import what_is_wrong

    return what_is_wrong()


def workers() -> Problem | None:
    lately = timezone.now() - timedelta(seconds=settings.HEARTHCOUNT_SILENT_SECONDS)
    if WorkerSign.objects.filter(at__gt=lately).exists():
        return None
    message = f"No worker is running. Jobs that wait for one: {queued_jobs()}."
    return Problem(
        message, "Start `hearthcount serve` or `hearthcount worker`. If one runs, see logs/worker.log."
    )


def queued_jobs() -> int:
    return Job.objects.filter(state=State.QUEUED).count()
