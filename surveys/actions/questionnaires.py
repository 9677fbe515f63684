"""Create questionnaires, change their drafts and publish them.

A form's id is unique among all studies, because ODK Collect knows a form by that alone. A taken id gets a
number. The settings `public_key` and `submission_url` are refused, since the interviews could not be read
here. A published version keeps its own pictures.
"""

import hashlib
import re
from collections.abc import Mapping, Sequence
from itertools import count

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction

from core.actions import audit, uploads
from core.models import Study
from core.problems import InputError, Problem, suggestion
from core.stale import StaleWrite, fingerprint, refuse_stale
from core.studyfile.schema import catalogue_of
from core.studyfile.validation import parse
from surveys.actions.letter_codes import keep_sent_codes
from surveys.forms.backcheck import is_named_back_check, only_links
from surveys.forms.compiling import compile_form
from surveys.forms.design.auditing import calculates_media, needed_files, unpublishable
from surveys.forms.design.draft import Draft
from surveys.forms.design.editing import Edit, apply_edits
from surveys.forms.design.files import checked_media, read_upload, unpacked
from surveys.forms.design.stale import marked_upload
from surveys.forms.fallback import with_fallback
from surveys.forms.lists import SUFFIXES
from surveys.forms.ready import READY, ready_form
from surveys.forms.sheets import Sheets, setting, with_settings
from surveys.models import FormVersion, Purpose, Questionnaire

ENGLISH = "English (en)"


class StaleDraft(StaleWrite):
    """The draft has changed since the revision that the person saw."""

    def __init__(self) -> None:
        message = "The questionnaire has changed since you opened it, so nothing was saved."
        super().__init__(Problem(message, "Open it again, and repeat your change.", key="revision"))


@transaction.atomic
def create_questionnaire(
    *, study: Study, sheets: Sheets, media: Mapping[str, bytes], user: User | None
) -> Questionnaire:
    given = setting(sheets, "form_id") or setting(sheets, "id_string") or _title(sheets).lower()
    stem = re.sub(r"[^\w.-]+", "_", given, flags=re.ASCII)[:100].strip("_") or "form"
    ids = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
    for form_id in (name for name in ids if not Questionnaire.objects.filter(form_id=name).exists()):
        draft = with_settings(sheets, form_id=form_id)
        try:
            with transaction.atomic():
                questionnaire = study.questionnaires.create(
                    form_id=form_id, title=_title(sheets) or form_id, draft=draft
                )
            break
        except IntegrityError:
            # Only if someone took the id just now is the next one worth a try.
            if not Questionnaire.objects.filter(form_id=form_id).exists():
                raise
    put_media(questionnaire=questionnaire, media=media)
    _record("created", questionnaire, user)
    return questionnaire


def start_questionnaire(
    *,
    study: Study,
    user: User | None,
    title: str = "",
    template: str = "",
    original: Questionnaire | None = None,
    files: Mapping[str, bytes] | None = None,
    seen: str | None = None,
) -> Questionnaire:
    """From a ready template, as a copy, or from an XLSForm and its media. With none of these, empty.

    `seen` is the `questionnaires_seen` of the page that asks, so that a second press starts no second one.
    """
    media: dict[str, bytes] = {}
    if sum([bool(template), original is not None, files is not None]) > 1:
        raise InputError(Problem("There is more than one thing to start from.", "Choose one."))
    if template and template not in READY:
        raise InputError(Problem("There is no such template.", suggestion(template, READY), value=template))
    if template:
        sheets, media = ready_form(template)
    elif files is not None:
        sheets, media = read_upload(files)
    elif original:
        sheets, title = original.draft, title or f"Copy of {original.title}"[:200]
        media = {
            f.name: f.upload.read() for f in original.media.filter(version=None).select_related("upload")
        }
    else:
        sheets = {
            "survey": [["type", "name", f"label::{ENGLISH}"]],
            "choices": [["list_name", "name", f"label::{ENGLISH}"]],
            "settings": [["form_title", "default_language"], ["New questionnaire", ENGLISH]],
        }
    if title.strip():
        sheets = apply_edits(sheets, [{"op": "change_settings", "cells": {"form_title": title}}]).sheets
    with transaction.atomic():
        Study.objects.select_for_update().get(pk=study.pk)
        refuse_stale(seen, questionnaires_seen(study), "A questionnaire was added or deleted meanwhile.")
        return create_questionnaire(study=study, sheets=sheets, media=media, user=user)


def questionnaires_seen(study: Study) -> str:
    return fingerprint(list(study.questionnaires.values_list("pk", flat=True)))


def draft_lists(questionnaire: Questionnaire) -> dict[str, bytes]:
    """The contents of the draft's data files, by name."""
    files = questionnaire.media.filter(version=None).select_related("upload")
    return {file.name: file.upload.read() for file in files if file.name.endswith(SUFFIXES)}


@transaction.atomic
def put_media(*, questionnaire: Questionnaire, media: Mapping[str, bytes]) -> None:
    replaced = list(questionnaire.media.filter(version=None, name__in=media).values_list("upload", flat=True))
    for name, content in media.items():
        details = {"upload": uploads.store(content), "md5": _md5(content)}
        questionnaire.media.update_or_create(version=None, name=name, defaults=details)
    uploads.forget_unused(replaced)


def edit_draft(
    *,
    questionnaire: Questionnaire,
    revision: int,
    edits: Sequence[Edit],
    user: User | None,
    files: Mapping[str, bytes] | None = None,
) -> int:
    """Make all of the edits and add all of the files, or none. Returns the row of the last edit."""
    if revision != questionnaire.revision:
        raise StaleDraft
    edited = apply_edits(questionnaire.draft, edits, catalogue_of(parse(questionnaire.study.settings)))
    media = checked_media(unpacked(files or {}))
    if edited.sheets != questionnaire.draft or media:
        with transaction.atomic():
            _save(questionnaire, revision, edited.sheets)
            put_media(questionnaire=questionnaire, media=media)
            _record("edited", questionnaire, user, edits=sorted({e["op"] for e in edits}), files=list(media))
    return edited.row


def replace_draft(
    *, questionnaire: Questionnaire, revision: int, files: Mapping[str, bytes], user: User | None
) -> None:
    """The form keeps its id, and the media that the upload does not replace."""
    sheets, media = read_upload(files)
    sheets = marked_upload(questionnaire.draft, sheets)
    with transaction.atomic():
        _save(questionnaire, revision, with_settings(sheets, form_id=questionnaire.form_id))
        put_media(questionnaire=questionnaire, media=media)
        _record("uploaded", questionnaire, user, files=list(files))


@transaction.atomic
def remove_media(*, questionnaire: Questionnaire, revision: int, name: str, user: User | None) -> None:
    _save(questionnaire, revision, questionnaire.draft)
    if not (file := questionnaire.media.filter(version=None, name=name).first()):
        raise InputError(Problem("The draft has no such file.", "Choose another.", name))
    if use := needed_files(Draft(questionnaire.draft)).get(name):
        raise InputError(Problem(f"This uses {name}.", "Change that first.", use.file, use.row, use.column))
    file.delete()
    uploads.forget_unused([file.upload_id])
    _record("file removed", questionnaire, user, file=name)


def publish_questionnaire(
    *, questionnaire: Questionnaire, user: User | None, revision: int | None = None
) -> FormVersion:
    """The version is the draft's own if that is new, else the next free number."""
    if revision not in (None, questionnaire.revision):
        raise StaleDraft
    taken = set(questionnaire.versions.values_list("version", flat=True))
    names = (
        setting(questionnaire.draft, "version")[:120],
        *map(str, range(len(taken) + 1, 2 * len(taken) + 2)),
    )
    name = next(name for name in names if name and name not in taken)
    sheets = with_settings(questionnaire.draft, form_id=questionnaire.form_id, version=name)
    settings = parse(questionnaire.study.settings)
    compiled, draft = compile_form(sheets), Draft(sheets, catalogue_of(settings))
    if wrong := unpublishable(draft, draft_lists(questionnaire), settings.fuels):
        raise InputError(*wrong)
    with transaction.atomic():
        # Compiling took a while. The lock holds off edits, and a second press of the button.
        current = Questionnaire.objects.select_for_update().get(pk=questionnaire.pk)
        if current.revision != questionnaire.revision or current.versions.count() != len(taken):
            raise StaleDraft
        if not taken:
            keep_sent_codes(questionnaire.study)
        version = questionnaire.versions.create(
            version=name, sheets=sheets, xml=with_fallback(compiled.xml), published_by=user
        )
        needed, any_may_be = {*version.schema.media, *needed_files(draft)}, calculates_media(draft)
        files = {
            file.name: {"upload_id": file.upload_id, "md5": file.md5}
            for file in questionnaire.media.filter(version=None)
            if file.name in needed or any_may_be
        }
        if content := compiled.itemsets.encode():
            files["itemsets.csv"] = {"upload_id": uploads.store(content).pk, "md5": _md5(content)}
        for file_name, details in files.items():
            version.media.create(questionnaire=questionnaire, name=file_name, **details)
        _record("published", questionnaire, user, version=name)
        if not taken:
            _recognise_back_checks(questionnaire, user)
    return version


def _recognise_back_checks(published: Questionnaire, user: User | None) -> None:
    """After a form's first publishing. A purpose that somebody stated stays, as does a form in use."""
    forms = published.study.questionnaires.exclude(purpose=Purpose.BACK_CHECK).defer("draft")
    newest = {form: version for form in forms if (version := form.latest())}
    named = {form for form in newest if is_named_back_check(newest[form].schema)}
    for form, version in newest.items():
        others = [newest[other] for other in newest if other != form and other not in named]
        if form.purpose or not others or form.versions.filter(interviews__isnull=False).exists():
            continue
        is_short = form == published and any(
            only_links(version.schema, version.mapping, main.schema, main.mapping) for main in others
        )
        if form in named or is_short:
            forms.filter(pk=form.pk).update(purpose=Purpose.BACK_CHECK)
            _record("purpose changed", form, user, purpose=Purpose.BACK_CHECK)
    published.refresh_from_db(fields=["purpose"])


@transaction.atomic
def set_open(
    *, questionnaire: Questionnaire, is_open: bool, user: User | None, revision: int | None = None
) -> None:
    """A repeat changes and records nothing."""
    current = Questionnaire.objects.select_for_update().defer("draft").get(pk=questionnaire.pk)
    if revision not in (None, current.revision):
        raise StaleDraft
    questionnaire.is_open = is_open
    if current.is_open != is_open:
        keep_sent_codes(questionnaire.study)
        questionnaire.save(update_fields=["is_open"])
        _record("opened" if is_open else "closed", questionnaire, user)


@transaction.atomic
def delete_questionnaire(*, questionnaire: Questionnaire, revision: int, user: User | None) -> None:
    _save(questionnaire, revision, questionnaire.draft)
    if questionnaire.versions.exists():
        message = "A published questionnaire cannot be deleted: tablets may hold interviews for it."
        raise InputError(Problem(message, "Close it instead."))
    held = list(questionnaire.media.values_list("upload", flat=True))
    _record("deleted", questionnaire, user)
    questionnaire.delete()
    uploads.forget_unused(held)


def _save(questionnaire: Questionnaire, revision: int, sheets: Sheets) -> None:
    """Of two edits made on one revision, only the first finds a row to update."""
    changes = {"draft": sheets, "title": _title(sheets) or questionnaire.title, "revision": revision + 1}
    seen = Questionnaire.objects.filter(pk=questionnaire.pk, revision=revision)
    if revision != questionnaire.revision or not seen.update(**changes):
        raise StaleDraft
    for name, value in changes.items():
        setattr(questionnaire, name, value)


def _title(sheets: Sheets) -> str:
    return (setting(sheets, "form_title") or setting(sheets, "title"))[:200]


def _md5(content: bytes) -> str:
    return hashlib.md5(content, usedforsecurity=False).hexdigest()


def _record(what: str, questionnaire: Questionnaire, user: User | None, **details: object) -> None:
    form, study = questionnaire.form_id, questionnaire.study
    audit.record(f"questionnaire {what}", user=user, study=study, form=form, **details)
