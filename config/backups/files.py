"""Put a backup's files into the store, and take them out again if the restore fails."""

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from django.core.files.base import File
from django.core.files.storage import default_storage

from core.problems import InputError, Problem
from core.store import files
from core.store.files import KEYS, LEDGER, NAMED_BY_ROWS


def require_empty_bucket() -> None:
    """Two databases must not share files: what is erased through one would be lost to the other."""
    if files.in_bucket() and files.stored_under(*NAMED_BY_ROWS):
        remedy = (
            f"If the installation that used it is gone, delete uploads/ and runs/ there, and keep {LEDGER}/. "
            f"If not, give HEARTHCOUNT_STORE_URL a new prefix, copy {LEDGER}/ there, and run "
            "`hearthcount store accept` first."
        )
        raise InputError(Problem("This bucket holds files, and a restore replaces nothing.", remedy))


@contextmanager
def restored_files(archive: zipfile.ZipFile, names: Sequence[str]) -> Iterator[None]:
    """The ledger only gains entries, and keeps them whatever happens. The backup's keys replace others."""
    there = files.stored_under(*files.folders_of(names))
    added: list[str] = []
    replaced_keys: dict[str, bytes] = {}
    try:
        for name in names:
            if name.startswith(f"{LEDGER}/"):
                _add_to_ledger(archive, name)
                continue
            if name not in there:
                added.append(name)
            elif files.stored_digest(name) == _digest(archive, name):
                continue
            elif name.startswith(f"{KEYS}/"):
                with default_storage.open(name) as key:
                    replaced_keys[name] = key.read()
            if name in there:
                default_storage.delete(name)
            _copy(archive, name, name)
        yield
    except BaseException:
        with suppress(OSError):  # the store itself may be what failed
            for name in [*added, *replaced_keys]:
                default_storage.delete(name)
            for name, content in replaced_keys.items():
                files.put(name, content)
        raise


def _add_to_ledger(archive: zipfile.ZipFile, name: str) -> None:
    target = files.ledger_name(name, _digest(archive, name))  # reading it all also finds any damage first
    if not default_storage.exists(target):
        _copy(archive, name, target)


def _digest(archive: zipfile.ZipFile, name: str) -> str:
    with archive.open(f"files/{name}") as file:
        return files.digest_of(file)


def _copy(archive: zipfile.ZipFile, name: str, target: str) -> None:
    with archive.open(f"files/{name}") as file:
        content = File(file)
        content.size = archive.getinfo(f"files/{name}").file_size  # else it is unpacked to be measured
        default_storage.save(target, content)
