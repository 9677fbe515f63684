"""The folder that holds the data, made ready on first use."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.management import call_command
from django.db import OperationalError, connection
from filelock import FileLock
from platformdirs import user_data_path

from core.problems import InputError, Problem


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
        reason = str(error).splitlines()[0]
        remedy = "Check DATABASE_URL and that the server runs, or unset it to use SQLite."
        raise InputError(Problem(f"The database cannot be opened: {reason}.", remedy)) from None


def migrate() -> None:
    from django.db.migrations.executor import MigrationExecutor

    with locked("migrate"):
        connect()
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
