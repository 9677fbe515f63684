"""Keep files by their content."""

import hashlib
import secrets
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from django.core.files.base import ContentFile, File
from django.core.files.storage import default_storage
from django.db import transaction

from core.models import Upload
from core.operating_system import flush_to_disk


def write_file(name: str, content: bytes | IO[bytes] | Callable[[Path], object]) -> str:
    """Save to storage, and return the name taken. The bytes are on disk before any row points to them.

    A function is called with the path to write to, so that a large file need not pass through the memory.
    """
    path = PurePosixPath(name)  # a stored name has the same slashes on every system
    name = str(path.with_name(f"{secrets.token_hex(6)}-{path.name}"))  # so that no other writer has it
    try:
        given = b"" if callable(content) else content
        name = default_storage.save(name, ContentFile(given) if isinstance(given, bytes) else File(given))
        stored = Path(default_storage.path(name))
        if callable(content):
            content(stored)
        flush_to_disk(stored)
    except BaseException:
        default_storage.delete(name)  # half a file would keep a full disk full
        raise
    return name


def store(content: bytes) -> Upload:
    digest = hashlib.sha256(content).hexdigest()
    if upload := Upload.objects.filter(sha256=digest).first():
        return upload
    name = write_file(f"uploads/{digest[:2]}/{digest}", content)
    upload, created = Upload.objects.get_or_create(
        sha256=digest, defaults={"size": len(content), "file": name}
    )
    if not created:
        default_storage.delete(name)
    return upload


def delete_after_commit(names: Iterable[str]) -> None:
    for name in names:
        transaction.on_commit(partial(default_storage.delete, name))


def forget_unused(upload_ids: Iterable[int]) -> None:
    unreferenced = {f"{relation.name}__isnull": True for relation in Upload._meta.related_objects}
    unused = Upload.objects.filter(pk__in=list(upload_ids), **unreferenced)
    delete_after_commit(unused.values_list("file", flat=True))
    unused.delete()
