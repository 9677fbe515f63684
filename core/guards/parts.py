"""Ask each part of the service whether it works. `/health/` and `hearthcount check` both come here.

Each function gives the problem, or None. No text repeats an address, which can hold a password.
"""

import shutil
from datetime import timedelta

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import Error, connection
from django.utils import timezone

from core.actions.uploads import write_file
from core.jobs.broker import celery_app
from core.models import Job, State, WorkerSign
from core.problems import Problem

LEAST_FREE_BYTES = 2**30


def database() -> Problem | None:
    from django.db.migrations.executor import MigrationExecutor

    try:
        executor = MigrationExecutor(connection)
    except Error as error:
        reason = str(error).partition("\n")[0].rstrip(".")
        remedy = "Check DATABASE_URL and that the server runs, or unset it to use SQLite."
        return Problem(f"The database cannot be opened: {reason}.", remedy)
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


def store() -> Problem | None:
    """It writes a file, reads it and deletes it."""
    remedy = "Check that the folder `files` in the home may be written to."
    try:
        name = write_file("checks/trial", b"trial")
        with default_storage.open(name) as file:
            same = file.read() == b"trial"
        default_storage.delete(name)
    except OSError as error:
        return Problem(f"Files cannot be stored: {error.strerror or type(error).__name__}.", remedy)
    return None if same else Problem("A stored file came back changed.", remedy)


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
