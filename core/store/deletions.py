"""Delete stored files for certain, even if the store is down or the process dies just then."""

import logging
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial

from django.core.files.storage import default_storage
from django.db import transaction

from core.models import PendingDeletion
from core.store import files, marks
from core.store.errors import StoreError

AT_A_TIME = 200  # so that a sweep stays short
log = logging.getLogger(__name__)


def after_commit(names: Iterable[str]) -> None:
    """The note of each file is committed together with the deletion of its row."""
    notes = [PendingDeletion(name=name) for name in names]
    if notes:
        marks.require_own_store()
        transaction.on_commit(partial(_delete_or_tell, PendingDeletion.objects.bulk_create(notes)))


def _delete_or_tell(notes: Sequence[PendingDeletion]) -> None:
    try:
        _delete(notes)
    except StoreError as error:
        message = f"The change is saved, but its files are not deleted yet. {error.problem.message}"
        remedy = f"{error.problem.remedy} A worker, or the next command, then deletes them."
        raise StoreError(message, remedy) from None


def _delete(notes: Iterable[PendingDeletion]) -> None:
    for note in notes:
        default_storage.delete(note.name)
        PendingDeletion.objects.filter(pk=note.pk).delete()


def catch_up() -> None:
    """For each sweep and each command. The order is random, so that one stubborn file holds up no others."""
    files.clear_scratch()
    notes = list(PendingDeletion.objects.order_by("?")[:AT_A_TIME])
    if not notes:
        return
    try:
        marks.require_own_store()
        _delete(notes)
    except OSError as error:
        log.warning("Files still wait to be deleted: %s.", error.strerror)


def drop(name: str) -> None:
    """Clear up a file that never got a row. A failure here must not hide the one that led here."""
    with suppress(OSError):
        default_storage.delete(name)
