"""Fill an empty installation from a backup, wholly or not at all."""

import json
import zipfile
import zlib
from itertools import islice
from pathlib import Path
from typing import IO, Any

from django.contrib.auth.models import User
from django.core.exceptions import SuspiciousOperation
from django.core.management.color import no_style
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from config import home
from config.backups.files import require_empty_bucket, restored_files
from config.backups.layout import FORMAT, MANIFEST, OUR_APPS, Node, kept_models
from core.models import Study
from core.problems import InputError, Problem
from core.store import marks
from core.store.errors import StoreError

DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, TypeError, SuspiciousOperation)


def restore(source: Path) -> dict[str, Any]:
    """Returns the backup's manifest."""
    if User.objects.exists() or Study.objects.exists():
        remedy = (
            "Set HEARTHCOUNT_HOME to a new folder, and DATABASE_URL, if you use it, to an empty database."
        )
        raise InputError(Problem("This installation is in use, and a restore replaces nothing.", remedy))
    try:
        require_empty_bucket()
        with zipfile.ZipFile(source) as archive:
            manifest: dict[str, Any] = json.loads(archive.read(MANIFEST))
            _restore(archive, manifest, str(source))
    except DAMAGE:
        message = "This is no backup of Hearthcount, or a damaged one."
        raise InputError(Problem(message, "Copy it again, or take an earlier one.", str(source))) from None
    except StoreError as error:
        raise InputError(
            Problem(error.problem.message, f"{error.problem.remedy} Nothing was restored.")
        ) from None
    except (OSError, DatabaseError) as error:
        reason = error.strerror if isinstance(error, OSError) else str(error).splitlines()[0]
        remedy = "Check the path and the room on the disk. Nothing was restored."
        raise InputError(Problem(f"{reason}.", remedy, str(source))) from None
    return manifest


def _restore(archive: zipfile.ZipFile, manifest: dict[str, Any], source: str) -> None:
    executor = MigrationExecutor(connection)
    migrations: list[Node] = [(app, name) for app, name in manifest["migrations"]]
    if manifest["format"] > FORMAT or not all(node in executor.loader.graph.nodes for node in migrations):
        message = f"A later Hearthcount, {manifest['version']}, made this backup."
        raise InputError(Problem(message, "Upgrade this installation first.", source))
    models, mark = kept_models(executor.loader, migrations), marks.recorded()
    later = (executor.loader.migrated_apps & set(OUR_APPS)) - {app for app, _ in migrations}
    try:
        executor.migrate([*migrations, *((app, None) for app in later)])  # back, while it is empty
        with restored_files(archive, manifest["files"]), transaction.atomic(), connection.cursor() as cursor:
            for label, count in manifest["rows"].items():
                with archive.open(f"tables/{label}.jsonl") as lines:
                    if _insert(models[label], lines) != count:
                        raise ValueError(label)
            for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
                cursor.execute(statement)
    finally:
        with home.migration_lock():
            home.apply_migrations()
            if mark:  # going back to an early schema dropped its table
                mark.save()


def _insert(model: Any, lines: IO[bytes]) -> int:
    """Plain SQL, as saving a model would set the times of creation to now."""
    fields, quote, count = model._meta.concrete_fields, connection.ops.quote_name, 0
    columns = ", ".join(quote(field.column) for field in fields)
    sql = f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({', '.join(['%s'] * len(fields))})"
    while rows := [json.loads(line) for line in islice(lines, 500)]:
        values = [
            [f.get_db_prep_save(f.to_python(row[f.attname]), connection) for f in fields] for row in rows
        ]
        with connection.cursor() as cursor:
            cursor.executemany(sql, values)
        count += len(rows)
    return count
