"""A file that a command adds to one home, such as the form engine, reaches the others through the bucket."""

import secrets
from pathlib import Path

from django.conf import settings
from django.core.files.storage import default_storage

from core.store.files import in_bucket, put


def share(path: Path) -> None:
    if in_bucket():
        put(_name(path), path.read_bytes())


def fetched(path: Path) -> Path | None:
    """Copies it from the bucket into this home. None if no machine has shared it."""
    if not in_bucket():
        return None
    try:
        with default_storage.open(_name(path)) as file:
            content = file.read()
    except FileNotFoundError:
        return None
    path.parent.mkdir(exist_ok=True)
    draft = path.with_suffix(f".{secrets.token_hex(6)}")  # so that no other request reads half of it
    draft.write_bytes(content)
    return draft.replace(path)


def _name(path: Path) -> str:
    return path.relative_to(settings.HOME).as_posix()
