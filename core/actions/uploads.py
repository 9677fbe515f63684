"""Keep files by their content."""

import hashlib
import secrets
from collections.abc import Callable, Iterable
from pathlib import Path, PurePosixPath
from typing import IO

from core.models import Upload
from core.store import deletions, files, marks


def write_file(name: str, content: bytes | IO[bytes] | Callable[[Path], object]) -> str:
    """Save to storage, and return the name taken. The bytes are stored before any row points to them.

    A function is called with the path to write to, so that a large file need not pass through the memory.
    """
    path = PurePosixPath(name)  # a stored name has the same slashes on every system
    name = str(path.with_name(f"{secrets.token_hex(6)}-{path.name}"))  # so that no other writer has it
    try:
        return files.put(name, content)
    except BaseException:
        deletions.drop(name)  # half a file would keep a full disk full
        raise


def store(content: bytes) -> Upload:
    digest = hashlib.sha256(content).hexdigest()
    if upload := Upload.objects.filter(sha256=digest).first():
        return upload
    marks.require_own_store()
    name = write_file(f"uploads/{digest[:2]}/{digest}", content)
    upload, created = Upload.objects.get_or_create(
        sha256=digest, defaults={"size": len(content), "file": name}
    )
    if not created:
        deletions.drop(name)
    return upload


def delete_after_commit(names: Iterable[str]) -> None:
    deletions.after_commit(names)


def forget_unused(upload_ids: Iterable[int]) -> None:
    unreferenced = {f"{relation.name}__isnull": True for relation in Upload._meta.related_objects}
    unused = Upload.objects.filter(pk__in=list(upload_ids), **unreferenced)
    delete_after_commit(unused.values_list("file", flat=True))
    unused.delete()
