"""Keep the files that were uploaded to the guided pages."""

from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from core.actions import audit, uploads
from core.models import GuidedUpload, Study


@transaction.atomic
def keep_files(*, study: Study, files: Mapping[str, bytes], user: User | None) -> None:
    """A survey's files. Each takes the place of a waiting file of the same name."""
    for name, content in files.items():
        keep_file(study, study.guided_uploads.waiting().filter(name=name), name, content)
    audit.record("files uploaded", user=user, study=study, count=len(files))


def keep_appliance_file(*, study: Study, name: str, content: bytes, reading: Mapping[str, Any]) -> None:
    earlier = study.guided_uploads.waiting().filter(name=name)
    keep_file(study, earlier, name, content, table="appliances", reading=dict(reading))


@transaction.atomic
def keep_file(
    study: Study, earlier: QuerySet[GuidedUpload], name: str, content: bytes, **details: Any
) -> None:
    """It takes the place of the one record that `earlier` may find, also in the order of the files."""
    Study.objects.select_for_update().get(pk=study.pk)  # or two requests might both find none, and create one
    old = earlier.first()
    upload = uploads.store(content)
    GuidedUpload(pk=old.pk if old else None, study=study, name=name, upload=upload, **details).save()
    uploads.forget_unused([old.upload_id] if old else [])


@transaction.atomic
def forget_files(files: QuerySet[GuidedUpload]) -> None:
    used = list(files.values_list("upload", flat=True))
    files.delete()
    uploads.forget_unused(used)
