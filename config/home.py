"""The folder that holds the data, made ready on first use."""

import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.core.management import call_command
from django.db import Error, OperationalError, connection
from filelock import FileLock
from platformdirs import user_data_path

from core.database_faults import cannot_open
from core.problems import InputError, Problem
from core.store.errors import WrongStore, store_problem

MIGRATION_LOCK = 0x4845415254  # any number that no other program locks in our database


def find() -> Path:
    home = Path(os.environ.get("HEARTHCOUNT_HOME") or user_data_path("hearthcount")).expanduser().resolve()
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        (home / "logs").mkdir(exist_ok=True)
    except OSError as error:
        remedy = "Set HEARTHCOUNT_HOME to a folder that you may write to."
        raise InputError(Problem(f"Data cannot be kept here: {error.strerror}.", remedy, str(home))) from None
    return home


@contextmanager
def locked(name: str) -> Iterator[None]:
    """Keeps two commands that start together from doing the same first-time work."""
    with FileLock(find() / f".{name}.lock"):
        yield


def write_private(path: Path, text: str) -> None:
    draft = path.with_suffix(".new")
    draft.touch(mode=0o600)
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


def secret_key() -> str:
    path = find() / "secret-key"
    with locked("secret"):
        if not path.exists():
            write_private(path, secrets.token_urlsafe(50))
    return path.read_text(encoding="utf-8")


def connect() -> None:
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise InputError(cannot_open(error)) from None


@contextmanager
def migration_lock() -> Iterator[None]:
    """Machines share no folder, so PostgreSQL holds their lock. It frees that of a process that dies."""
    with locked("migrate"):
        connect()
        if connection.vendor != "postgresql":
            yield
            return
        connection.cursor().execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        try:
            yield
        finally:
            with suppress(Error):
                connection.cursor().execute("SELECT pg_advisory_unlock(%s)", [MIGRATION_LOCK])


def is_migrated() -> bool:
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def apply_migrations() -> None:
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def migrate() -> None:
    """Bring the database up to date, and refuse a store or a secret key that does not belong to it."""
    from core.store import deletions, marks

    with migration_lock():
        migrated = is_migrated()
        try:
            marks.verify()  # first, since a migration may read stored files
        except OSError as error:
            if isinstance(error, WrongStore) or not migrated:
                raise InputError(store_problem(error)) from None
            # Much works without the store, and it is verified again before the first write.
            print(store_problem(error), file=sys.stderr)
        if problem := marks.secret_key_problem():
            raise InputError(problem)
        if not migrated:
            apply_migrations()
        try:
            marks.mark_if_new()
        except OSError as error:
            raise InputError(store_problem(error)) from None
    deletions.catch_up()
