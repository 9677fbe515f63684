"""Write a backup of one moment, while the service goes on."""

import base64
import json
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from config.backups.layout import FORMAT, MANIFEST, file_columns, kept_models, newest
from core.problems import InputError, Problem
from core.store.errors import StoreError
from core.store.files import KEYS, LEDGER, stored_under
from surveys.privacy import ledger


@dataclass(frozen=True)
class Saved:
    rows: int
    files: int
    missing: list[str]  # files that a row names, and the store lacks


def save(target: Path) -> Saved:
    """The file appears only once it is whole, and only its owner can read it."""
    if target.exists():
        raise InputError(
            Problem("This exists, and a backup replaces nothing.", "Give a new name.", str(target))
        )
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".backup-") as folder:
            (draft := Path(folder) / "draft").touch(mode=0o600)
            with draft.open("wb") as file:
                with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
                    saved = _write(archive)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
    except StoreError:
        raise
    except OSError as error:
        message = f"The backup could not be written: {error.strerror}."
        raise InputError(Problem(message, "Choose a folder that exists and has room.", str(target))) from None
    return saved


def _write(archive: zipfile.ZipFile) -> Saved:
    loader = MigrationLoader(connection)
    if not (migrations := newest(loader, loader.applied_migrations)):
        raise InputError(
            Problem("There is nothing to back up here.", "Check HEARTHCOUNT_HOME and DATABASE_URL.")
        )
    rows: dict[str, int] = {}
    names: set[str] = set()
    with _one_moment():
        for label, model in kept_models(loader, migrations).items():
            rows[label], with_files = 0, file_columns(model)
            with archive.open(f"tables/{label}.jsonl", "w", force_zip64=True) as lines:
                for row in model._base_manager.order_by("pk").values().iterator(500):
                    lines.write(json.dumps(row, default=_plain).encode() + b"\n")
                    names.update(row[column] for column in with_files)
                    rows[label] += 1
    names.update(stored_under(KEYS, LEDGER))  # after the rows, so that the ledger is at least as new
    missing = []
    for name in sorted(names):  # a stored file never changes, so it can be copied after the rows
        try:
            _copy_file(name, archive)
        except FileNotFoundError:
            missing.append(name)
    manifest = {"format": FORMAT, "version": version("hearthcount"), "made_at": timezone.now().isoformat()}
    manifest |= {"migrations": migrations, "rows": rows, "files": sorted(names - set(missing))}
    manifest["ledger"] = ledger.folder_here()  # where a restore looks for later erasures
    archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return Saved(sum(rows.values()), len(names) - len(missing), missing)


def _copy_file(name: str, archive: zipfile.ZipFile) -> None:
    usual_level, archive.compresslevel = archive.compresslevel, 1  # most are photos or packed already
    try:
        with default_storage.open(name) as file, archive.open(f"files/{name}", "w", force_zip64=True) as copy:
            shutil.copyfileobj(file, copy, 2**20)
    finally:
        archive.compresslevel = usual_level


@contextmanager
def _one_moment() -> Iterator[None]:
    """On SQLite, Django's own transaction would take the write lock and hold up submissions."""
    if connection.vendor == "sqlite":
        connection.cursor().execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            connection.cursor().execute("ROLLBACK")
    else:
        with transaction.atomic():
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield


def _plain(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, datetime) else str(value)
