"""Carry what was declared personal from a table to its cases, and from fieldwork to a run's tables."""

import csv
import io
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from core.actions.personal_columns import with_declared
from core.models import Study
from core.studyfile.bundle import Bundle
from core.tables.names import code
from core.tables.personal import Declaration
from surveys.forms.design.marks import Marks
from surveys.forms.mapping import Source
from surveys.forms.schema import FormSchema
from surveys.methods.personal import NOT_PERSONAL
from surveys.methods.personal_columns import declaration_of
from surveys.privacy.withholding import reasons_in

LOADED = "cases loaded"


def stated_columns(study: Study) -> dict[str, list[str]]:
    """By part, the headers that were named when sample lists were loaded."""
    event = study.events.filter(action=LOADED).order_by("pk").last()
    return dict(event.details["columns"]) if event else {}


def of_sample_lists(study: Study) -> Declaration:
    stated = stated_columns(study)
    parts = [part for part in stated if part not in ("household_id", "interviewer", NOT_PERSONAL)]
    personal = tuple(header for part in parts for header in stated[part])
    return Declaration(personal, tuple(stated.get(NOT_PERSONAL, ())))


def of_questions(forms: Iterable[tuple[FormSchema, Sequence[Source], Marks]]) -> Declaration:
    """A mapped column is personal if the export of interviews withholds its question, such as free text."""
    personal: dict[str, None] = {}
    marked_harmless: dict[str, None] = {}
    for schema, sources, marks in forms:
        reasons = reasons_in(schema, sources, marks)
        for source in sources:
            column = source.target.partition(".")[2]
            if reasons.get(source.path):
                personal[column] = None
            elif marks.get(source.path) is False:
                marked_harmless[column] = None
    # Where the sample list has the column too, a run keeps the two apart by these endings.
    names = [f"{column}{ending}" for column in personal for ending in ("", "_register", "_answered")]
    return Declaration(tuple(names), tuple(marked_harmless))


def declared_for_cases(
    settings: Mapping[str, Any], table: str, headers: Collection[str]
) -> dict[str, list[str]]:
    """A table's declaration as parts of a sample list with these headers."""
    return _of_headers(headers, declaration_of(settings, table)).as_keys()


def with_declarations(made: Bundle, own: Bundle, tables: Iterable[str], *others: Declaration) -> Bundle:
    """`tables` of `made` were written from the study's `own` files and its fieldwork."""
    data = made.data
    for table in tables:
        with io.TextIOWrapper(io.BytesIO(made.contents[table]), "utf-8-sig", newline="") as text:
            headers = next(csv.reader(text))
        declared = _of_headers(headers, declaration_of(own.data, table), *others)
        if declared.as_keys():
            data = data | {"reading": with_declared(data.get("reading"), table, declared)}
    return Bundle(data, made.contents)


def _of_headers(headers: Collection[str], *declarations: Declaration) -> Declaration:
    """If two disagree about a column, it is personal."""
    personal = {code(name) for each in declarations for name in each.personal}
    harmless = {code(name) for each in declarations for name in each.not_personal} - personal
    return Declaration(*(tuple(h for h in headers if code(h) in codes) for codes in (personal, harmless)))
