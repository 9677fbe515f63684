"""Keep an upload with its picks until it is ready, and then store it in the study."""

import hashlib

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from config.guided.tables.description import Kind
from config.guided.tables.review import Review
from config.guided.tables.source import FOR_ANY_FILE, TITLES, Source
from core.actions.guided_uploads import forget_files, keep_file
from core.actions.studies import revise_study
from core.models import GuidedUpload, Study
from core.study_state import table_digests
from core.studyfile.schema import TABLES


def source_of(kind: Kind, user: User) -> Source | None:
    """The person's draft, or else the file behind the study's table."""
    draft = _drafts(kind, user).first()
    if draft:
        return _source(kind, draft)
    digest = table_digests(kind.study).get(kind.table)
    if digest is None:
        return None
    # The table may have been replaced since, from a study file or by the API. Its digest tells.
    saved = _saved(kind).filter(saved_as=digest).first()
    if saved and saved.upload.sha256 != digest:
        return _source(kind, saved)
    name, reading = kind.stored(*map(str, TABLES[kind.table])), kind.stored("reading", kind.table) or {}
    answers = saved.answers if saved else {}
    return Source(name, kind.bundle.contents[kind.table], reading, answers, is_stored=True)


def uploaded(kind: Kind, name: str, content: bytes, earlier: Source | None) -> Source:
    """A new file starts from the picks for the one before it."""
    stored = kind.stored("reading", kind.table) or {}
    shown = {key: value for key, value in (earlier.reading if earlier else stored).items() if key in TITLES}
    unshown = {key: value for key, value in stored.items() if key not in TITLES}
    return Source(name, content, shown | unshown, earlier.answers if earlier else {}, is_stored=False)


def _source(kind: Kind, record: GuidedUpload) -> Source:
    stored = kind.stored("reading", kind.table) or {}
    reading = {key: value for key, value in record.reading.items() if key not in FOR_ANY_FILE}
    reading |= {key: stored[key] for key in FOR_ANY_FILE if key in stored}
    return Source(record.name, record.upload.read(), reading, record.answers, bool(record.saved_as))


def keep_draft(*, kind: Kind, user: User, reviewed: Review) -> None:
    _replace(kind, _drafts(kind, user), reviewed, drafted_by=user, answers=reviewed.picks.for_draft())


@transaction.atomic
def discard_draft(*, kind: Kind, user: User) -> None:
    Study.objects.select_for_update().get(pk=kind.study.pk)  # or a file that arrives now could be left behind
    forget_files(_drafts(kind, user))


def save_table(
    *, kind: Kind, user: User, reviewed: Review, seen: str | None, accept_faults: bool
) -> list[str]:
    """Returns the warnings."""
    change, study = reviewed.change, kind.study
    assert change is not None
    settings = change.settings(kind)
    changed = [
        name for name in {*settings, *study.settings} if settings.get(name) != study.settings.get(name)
    ]
    warnings = revise_study(
        study=study,
        sections={name: settings.get(name) for name in sorted({*changed, kind.section})},
        contents={kind.table: change.content},
        user=user,
        seen=seen,
        accept_faults=accept_faults,
    )
    with transaction.atomic():
        digest = hashlib.sha256(change.content).hexdigest()
        _replace(kind, _saved(kind), reviewed, saved_as=digest, answers=reviewed.picks.about_the_file())
        forget_files(_drafts(kind, user))
    return warnings


def _drafts(kind: Kind, user: User) -> QuerySet[GuidedUpload]:
    return GuidedUpload.objects.filter(study=kind.study, table=kind.table, drafted_by=user)


def _saved(kind: Kind) -> QuerySet[GuidedUpload]:
    return GuidedUpload.objects.filter(study=kind.study, table=kind.table).exclude(saved_as="")


def _replace(kind: Kind, old: QuerySet[GuidedUpload], reviewed: Review, **details: object) -> None:
    file = reviewed.file
    keep_file(kind.study, old, file.name, file.content, table=kind.table, reading=reviewed.reading, **details)
