"""The ledger of erasures: a file for each in the file store, so that it outlives the database.

An id can itself be personal, so ids and column names are hashed with a key that only the study's database
and its backups hold. An entry names no user, and its study only by a hash.
"""

import hashlib
import hmac
import json
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

from django.core.files.storage import FileSystemStorage, default_storage
from django.utils import timezone
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from core.actions import uploads
from core.models import LedgerEntry, Study
from core.problems import InputError, Problem

FOLDER = "erasures"
WHOLE_STUDY = "whole study"
Hash = Annotated[str, Field(pattern=r"^[0-9a-f]{32}$")]


class Entry(BaseModel):
    """`columns` were declared or named as personal at the time, which an older backup may not know."""

    model_config = ConfigDict(frozen=True)

    id: Hash
    at: Annotated[str, Field(pattern=r"^[\dT:+.-]{10,40}$")]
    study: Hash
    household: Hash | Literal["whole study"]
    columns: list[Hash]


class Ledger(BaseModel):
    format: Literal[1]
    erasures: list[Entry]


def mark_of(study: Study) -> str:
    """It is the same in every backup of the study, and tells it from another of the same name."""
    return hashlib.sha256(f"{study.slug} {int(study.created_at.timestamp())}".encode()).hexdigest()[:32]


def hashed(key: str, text: str) -> str:
    return hmac.digest(key.encode(), text.encode(errors="replace"), "sha256").hex()[:32]


def new_entry(study: Study, household: str, columns: Iterable[str]) -> Entry:
    now = timezone.now().isoformat(timespec="seconds")
    return Entry(
        id=uuid.uuid4().hex, at=now, study=mark_of(study), household=household, columns=sorted(columns)
    )


def keep(entry: Entry) -> None:
    """Put it into this installation's ledger, unless it is there."""
    if LedgerEntry.objects.filter(pk=entry.id).exists():
        return
    name = next((name for name in _stored_names() if entry.id in name), None)
    name = name or uploads.write_file(f"{FOLDER}/{entry.id}.json", to_json([entry]))
    LedgerEntry.objects.create(pk=entry.id, study_mark=entry.study, content=entry.model_dump(), file=name)


def entries_of(study: Study) -> list[Entry]:
    contents = LedgerEntry.objects.filter(study_mark=mark_of(study)).values_list("content", flat=True)
    return sorted(map(Entry.model_validate, contents), key=lambda entry: (entry.at, entry.id))


def to_json(entries: Iterable[Entry]) -> bytes:
    return Ledger(format=1, erasures=list(entries)).model_dump_json(indent=1).encode()


def from_json(name: str, content: bytes) -> list[Entry]:
    try:
        return Ledger.model_validate(json.loads(content)).erasures
    except (ValidationError, ValueError, RecursionError):
        remedy = "Download it again under People, Erase personal data. Do not edit it."
        raise InputError(Problem("This is no ledger of erasures, or a damaged one.", remedy, name)) from None


def stored_files() -> dict[str, bytes]:
    """The ledger in the file store, whatever the database knows of it."""
    files = {}
    for name in _stored_names():
        with default_storage.open(name) as file:
            files[name] = file.read()
    return {name: content for name, content in files.items() if content}  # an empty one was never written


def folder_here() -> str:
    """For a backup to note. Empty if the store is no folder."""
    is_folder = isinstance(default_storage, FileSystemStorage)
    return str(Path(default_storage.location) / FOLDER) if is_folder else ""  # type: ignore[attr-defined]


def read_path(path: Path) -> list[Entry]:
    """A downloaded ledger, the folder `erasures`, or a file store or home that has that folder."""
    try:
        folders = [each for each in (path / "files" / FOLDER, path / FOLDER, path) if each.is_dir()]
        files = sorted(folders[0].glob("*.json")) if folders else [path]
        contents = {str(file): file.read_bytes() for file in files}
    except OSError as error:
        raise InputError(Problem(f"{error.strerror}.", "Give the path of a ledger.", str(path))) from None
    return [
        entry for name, text in contents.items() if text or not folders for entry in from_json(name, text)
    ]


def _stored_names() -> list[str]:
    with suppress(FileNotFoundError):
        return [f"{FOLDER}/{name}" for name in default_storage.listdir(FOLDER)[1] if name.endswith(".json")]
    return []
