"""What differs between a folder and a bucket, for the code that works with either."""

import hashlib
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath
from typing import IO, Any, cast

from django.conf import settings
from django.core.files.base import ContentFile, File
from django.core.files.storage import default_storage

from core.operating_system import flush_to_disk

Content = bytes | IO[bytes] | Callable[[Path], object]
NAMED_BY_ROWS = ("uploads", "runs")
KEYS, LEDGER = "keys", "erasures"  # their files matter even where no row names them
ABANDONED_SECONDS = 24 * 3600  # no job takes this long from writing a file to committing it


def in_bucket() -> bool:
    return bool(settings.STORAGES["default"]["BACKEND"] == "core.store.bucket.BucketStorage")


def put(name: str, content: Content) -> str:
    """Returns the name taken, once the file would survive a power cut here. A function is given a path."""
    if not callable(content):
        name = default_storage.save(
            name, ContentFile(content) if isinstance(content, bytes) else File(content)
        )
    elif in_bucket():
        _scratch().mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=_scratch()) as folder:
            draft = Path(folder, PurePosixPath(name).name)
            content(draft)
            with draft.open("rb") as file:
                name = default_storage.save(name, File(file))
    else:
        name = default_storage.save(name, ContentFile(b""))
        content(Path(default_storage.path(name)))
    if not in_bucket():
        flush_to_disk(Path(default_storage.path(name)))
    return name


def _scratch() -> Path:
    return Path(settings.HOME, "scratch")


def clear_scratch() -> None:
    """Remove what a killed process was about to send to the bucket."""
    for folder in _scratch().glob("*"):
        with suppress(OSError):  # its writer has just removed it
            if time.time() - folder.stat().st_mtime > ABANDONED_SECONDS:
                shutil.rmtree(folder)


def folders_of(names: Iterable[str]) -> set[str]:
    return {name.partition("/")[0] for name in names}


def stored_under(*folders: str) -> dict[str, datetime]:
    """The store's files in these folders at any depth, each with the time when it was written."""
    if not in_bucket():
        return local_under(*folders)
    bucket = cast(Any, default_storage)
    return {name: written for folder in folders for name, written in bucket.files_under(folder).items()}


def local_under(*folders: str) -> dict[str, datetime]:
    """The same for the home's folder, whether or not it is the store."""
    root, found = Path(settings.MEDIA_ROOT), {}
    for folder in folders:
        for path in filter(Path.is_file, (root / folder).rglob("*")):
            with suppress(FileNotFoundError):  # it has just been deleted
                found[path.relative_to(root).as_posix()] = datetime.fromtimestamp(path.stat().st_mtime, UTC)
    return found


def stored_digest(name: str) -> str | None:
    """The SHA-256 of a stored file, or None if there is no such file."""
    try:
        with default_storage.open(name) as file:
            return digest_of(file)
    except FileNotFoundError:
        return None


def digest_of(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while block := file.read(2**20):
        digest.update(block)
    return digest.hexdigest()


def ledger_name(name: str, digest: str) -> str:
    """Where an entry of another ledger goes. A different entry of the same name is never replaced."""
    if stored_digest(name) in (None, digest):
        return name
    path = PurePosixPath(name)
    return str(path.with_stem(f"{path.stem}-{digest[:12]}"))
