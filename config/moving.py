"""Move a home's files into a bucket, and keep the store and the database in step."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from config import home
from config.backups.layout import files_named_by_rows
from core.problems import InputError, Problem, listing
from core.store import files, home_copies, marks
from core.store.errors import StoreError
from core.store.files import KEYS, LEDGER, NAMED_BY_ROWS

SIDE_BY_SIDE = 8


@dataclass(frozen=True)
class Moved:
    files: int
    missing: list[str]  # a row names them, and neither the folder nor the bucket has them
    left: list[str]  # in the folder, and no row names them


def move(despite_missing: bool) -> Moved:
    """Copy and verify, then switch the database to the bucket, and only then empty the folder.

    So it can be stopped anywhere and given again. Until the switch the folder is the store, and is whole.
    """
    if not files.in_bucket():
        remedy = "Set HEARTHCOUNT_STORE_URL and its keys, as the service will have them."
        raise InputError(Problem("There is no bucket to move the files into.", remedy))
    with home.migration_lock():
        mark = marks.recorded()
        switched = bool(mark and mark.in_bucket)
        if switched:
            marks.verify()
        else:
            _require_unused_bucket()
        copied = _copy_all(but=())
        missing = _missing(despite_missing or switched)
        for engine in Path(settings.HOME, "engine").glob("*.js"):
            home_copies.share(engine)
        home.apply_migrations()  # not before, since a migration may read stored files
        if not switched:
            marks.mark_this_store()
        copied |= _copy_all(but=copied)  # what a server that was left running stored before the switch
        for name in [*copied, *files.local_under(marks.FOLDER)]:
            _local(name).unlink(missing_ok=True)
    return Moved(len(copied), missing, sorted(files.local_under(*NAMED_BY_ROWS)))


def _require_unused_bucket() -> None:
    """A move that was stopped has left only files of ours, and an idle installation only its mark."""
    foreign = files.stored_under(*NAMED_BY_ROWS).keys() - _named_by_rows()
    if foreign and marks.of_other_databases():
        remedy = "Give HEARTHCOUNT_STORE_URL another bucket or prefix."
        raise InputError(Problem("This bucket holds another installation's files.", remedy))


def _local(name: str) -> Path:
    return Path(settings.MEDIA_ROOT, name)


def _named_by_rows() -> set[str]:
    return files_named_by_rows(MigrationLoader(connection))


def _copy_all(but: Collection[str]) -> set[str]:
    """A file without a row is not copied, so nothing that was erased comes back."""
    wanted = _named_by_rows() | files.local_under(KEYS, LEDGER).keys()
    names = {name for name in wanted if name not in but and _local(name).is_file()}
    threads = ThreadPoolExecutor(SIDE_BY_SIDE)
    try:
        list(threads.map(_copy, sorted(names)))
    finally:
        threads.shutdown(cancel_futures=True)
    return names


def _copy(name: str) -> None:
    """It returns once the bucket has given the same bytes back."""
    with _local(name).open("rb") as file:
        digest = files.digest_of(file)
        target = files.ledger_name(name, digest) if name.startswith(f"{LEDGER}/") else name
        found = files.stored_digest(target)
        if found == digest:
            return
        if found and name.startswith(f"{KEYS}/"):
            remedy = "Give HEARTHCOUNT_STORE_URL another bucket or prefix."
            raise InputError(Problem("The bucket has another key of this name.", remedy, name))
        files.put(target, file)
    if files.stored_digest(target) != digest:
        raise StoreError(f"{name} came back changed from the store.", "The folder still has it. Try again.")


def _missing(allowed: bool) -> list[str]:
    named = _named_by_rows()
    missing = sorted(named - files.stored_under(*files.folders_of(named)).keys())
    if missing and not allowed:
        remedy = (
            "Check HEARTHCOUNT_HOME and HEARTHCOUNT_STORE_URL, or take them from a backup. "
            "If they are lost for good, add --despite-missing."
        )
        raise InputError(
            Problem(f"The database names files that are not here: {listing(missing, 3)}.", remedy)
        )
    return missing


def accept(despite_missing: bool) -> list[str]:
    """Make this machine's store and secret key the installation's. Returns the files that are missing."""
    with home.migration_lock():
        missing = _missing(despite_missing)
        home.apply_migrations()
        marks.mark_this_store()
    return missing


def tidy() -> list[str]:
    """Delete the files that a killed process or a refused request left without a row, and return them."""
    home.migrate()
    marks.verify()
    if others := marks.of_other_databases():
        message = "Another database has used this store, and files without a row here may be its own."
        raise InputError(
            Problem(message, f"If it is gone for good, delete {listing(others)} from the store.")
        )
    before = timezone.now() - timedelta(seconds=files.ABANDONED_SECONDS)
    old = {name for name, written in files.stored_under(*NAMED_BY_ROWS).items() if written < before}
    stray = sorted(old - _named_by_rows())
    for name in stray:
        default_storage.delete(name)
    return stray
