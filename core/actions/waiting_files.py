"""Keep a survey's files from their upload until they are part of the study."""

from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from core.actions import audit, uploads
from core.models import Study, TableImport, WaitingFile


@transaction.atomic
def keep_files(*, study: Study, files: Mapping[str, bytes], user: User | None) -> None:
    """Each takes the place of a waiting file of the same name."""
    for name, content in files.items():
        _keep(study, name, content, lists_appliances=False, reading={})
    audit.record("files uploaded", user=user, study=study, count=len(files))


@transaction.atomic
def keep_appliance_file(*, study: Study, name: str, content: bytes, reading: Mapping[str, Any]) -> None:
    _keep(study, name, content, lists_appliances=True, reading=dict(reading))


@transaction.atomic
def forget_files(files: QuerySet[WaitingFile] | QuerySet[TableImport]) -> None:
    used = list(files.values_list("upload", flat=True))
    files.delete()
    uploads.forget_unused(used)


def _keep(study: Study, name: str, content: bytes, **details: Any) -> None:
    before = list(study.waiting_files.filter(name=name).values_list("upload", flat=True))
    study.waiting_files.update_or_create(name=name, defaults={"upload": uploads.store(content), **details})
    uploads.forget_unused(before)
