"""Erasure in a study's questionnaires: every version and the draft, with their attached lists."""

import csv
import hashlib
import io
from collections.abc import Callable, Iterator
from datetime import timedelta

from django.db.models import F, QuerySet

from core.actions import uploads
from core.models import Study
from surveys.forms.lists import SUFFIXES, UNREADABLE, csv_rows
from surveys.forms.sheets import Sheets, records
from surveys.models import FormMedia, FormVersion, Questionnaire
from surveys.privacy.form_lists import ListErasure
from surveys.privacy.form_texts import LISTS, FormErasure, uses_of

ITEMSETS = "itemsets.csv"  # the sheet external_choices, as ODK Collect gets it
Test = Callable[[str], bool]


def erase_in_forms(study: Study, lists: ListErasure, is_analysed: Test, is_personal: Test) -> list[str]:
    """Returns what is left. The caller holds the study's lock."""
    left: list[str] = []
    for questionnaire in study.questionnaires.select_for_update():
        for version in [*questionnaire.versions.all(), None]:
            sheets = version.sheets if version else questionnaire.draft
            erasure = FormErasure(sheets, uses_of(sheets, is_analysed, is_personal), lists)
            cleaned, media = erasure.sheets(), questionnaire.media.filter(version=version)
            before = set(media.values_list("upload", flat=True))
            left += _in_media(media, erasure)
            media.filter(name__in=_cells(sheets) - _cells(cleaned)).delete()  # such as a photo of the house
            if cleaned != sheets or before != set(media.values_list("upload", flat=True)):
                if version:
                    _replace(version, cleaned, erasure.xform(version.xml))
                else:  # a new revision, so that an open page of the designer cannot save the names again
                    draft = Questionnaire.objects.filter(pk=questionnaire.pk)
                    draft.update(draft=cleaned, revision=F("revision") + 1)
            uploads.forget_unused(before)
    return list(dict.fromkeys(left))


def names_in_forms(study: Study) -> Iterator[str]:
    """All that can be named for erasure: questions, lists, and the columns of lists."""
    drafts = study.questionnaires.values_list("draft", flat=True)
    published = FormVersion.objects.filter(questionnaire__study=study).values_list("sheets", flat=True)
    for sheets in [*drafts, *published]:
        yield from (row.get("name", "") for _, row in records(sheets, "survey"))
        for name in sheets.keys() - {"survey", "settings"}:
            yield from (sheets[name] or [[]])[0]
        yield from (row.get("list_name", "") for name in LISTS for _, row in records(sheets, name))
    media = FormMedia.objects.filter(questionnaire__study=study, name__endswith=".csv")
    for file in {each.upload_id: each for each in media.select_related("upload")}.values():
        try:
            yield from next(iter(csv_rows(file.upload.read()).values()), [])
        except UNREADABLE:
            continue


def _cells(sheets: Sheets) -> set[str]:
    return {cell.strip() for rows in sheets.values() for row in rows for cell in row}


def _in_media(media: QuerySet[FormMedia], erasure: FormErasure) -> Iterator[str]:
    for file in [each for each in media.select_related("upload") if each.name.endswith(SUFFIXES)]:
        content = file.upload.read()
        try:
            if file.name == ITEMSETS:
                cleaned = _in_itemsets(content, erasure)
            else:
                cleaned = erasure.lists.in_file(file.name, content, erasure.use(file.name))
        except UNREADABLE:
            yield f"The list {file.name} of {file.questionnaire} could not be read, and was left."
            continue
        if cleaned != content:
            md5 = hashlib.md5(cleaned, usedforsecurity=False).hexdigest()
            media.filter(pk=file.pk).update(upload=uploads.store(cleaned), md5=md5)


def _in_itemsets(content: bytes, erasure: FormErasure) -> bytes:
    header, *rows = list(csv_rows(content).values()) or [list[str]()]
    cleaned = erasure.in_choices(header, rows)
    if cleaned == rows:
        return content
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows([header, *cleaned])
    return text.getvalue().encode()


def _replace(version: FormVersion, sheets: Sheets, xml: str) -> None:
    """The one change ever made to a published version, which its own manager refuses.

    Each process keeps what it has read of a version under its time of publishing. A microsecond more makes
    them all read it again.
    """
    later = version.published_at + timedelta(microseconds=1)
    FormVersion._base_manager.filter(pk=version.pk).update(sheets=sheets, xml=xml, published_at=later)
