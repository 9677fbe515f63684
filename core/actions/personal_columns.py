"""What a stored study declares of its tables' personal columns, and what is guessed of them.

A column in neither `personal` nor `not_personal` is left to the guess, as is every table that version 0.1
stored. A name that the file lacks is refused. The guess (`core/tables/personal.py`) knows usual names in the
six languages of the forms. It looks at the first 300 values for e-mail addresses, phone numbers with spaces
or a plus sign, and national codes of the Baltic states, Finland, Sweden, Denmark and the United States.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from core.models import Study, StudyTable
from core.problems import InputError, Problem, suggestion
from core.studyfile.bundle import Bundle, base_name
from core.studyfile.columns import KNOWN
from core.studyfile.schema import value_at
from core.tables.large import read_head
from core.tables.names import code
from core.tables.personal import Declaration, guesses, is_about_homes
from core.tables.reader import read_table
from core.tables.source import TableFile
from core.tables.table import Table
from core.workspace import Workspace

KEYS = ("personal", "not_personal")


def declared_in(settings: Mapping[str, Any], table: str) -> Declaration:
    return Declaration(*(tuple(value_at(settings, ("reading", table, key)) or ()) for key in KEYS))


def with_declared(reading: Mapping[str, Any] | None, table: str, declared: Declaration) -> Any:
    """The section `reading` with this declaration in place of the table's own. None if it is then empty."""
    others = dict(reading or {})
    own = {key: value for key, value in (others.pop(table, None) or {}).items() if key not in KEYS}
    own |= declared.as_keys()
    return others | ({table: own} if own else {}) or None


def likely_columns(table: str, settings: Mapping[str, Any]) -> list[str]:
    """They help to find a table's sheet and header."""
    kind = table.partition("_")[0] if is_about_homes(table) else table
    keys = [("sampling", "id"), ("sampling", "strata")] if kind == "frame" else [("households", "id")]
    named = [value_at(settings, key) or [] for key in [("households", "join_ids", table), *keys]]
    named.append(list((value_at(settings, (kind, "columns")) or {}).values()))
    known = [*KNOWN[kind].others, *KNOWN[kind].optional] if kind in KNOWN else ["household_id"]
    return [*(name for each in named for name in ([each] if isinstance(each, str) else each)), *known]


def first_rows(file: TableFile, settings: Mapping[str, Any]) -> Table:
    """Enough of a file to list its columns and guess at them."""
    expected = likely_columns(file.table, settings)
    head = read_head(file, expected)
    return read_table(file, expected) if head is None else head


def guesses_in(workspace: Workspace, table: str) -> dict[str, str]:
    return guesses(_table(workspace, table)) if is_about_homes(table) else {}


def guesses_of(study: Study, entry: StudyTable) -> dict[str, str]:
    """A table from a command or from version 0.1 may have none stored. Then its file is read."""
    if entry.guesses is None:
        with suppress(InputError):
            workspace = Workspace(Bundle(study.settings, {entry.table: entry.upload.read()}))
            entry.guesses = guesses_in(workspace, entry.table)
    return dict(entry.guesses or {})


def keep_guesses(study: Study) -> None:
    """Store those that are lacking, so that pages need not read the files for them."""
    for entry in study.tables.select_related("upload"):
        if entry.guesses is None and is_about_homes(entry.table):
            guessed = guesses_of(study, entry)
            if entry.guesses is not None:  # the file could be read, but may have been replaced meanwhile
                StudyTable.objects.filter(pk=entry.pk, upload=entry.upload_id).update(guesses=guessed)


def personal_in(study: Study, entry: StudyTable) -> list[str]:
    """The columns that count as personal."""
    declared, guessed = declared_in(study.settings, entry.table), guesses_of(study, entry)
    said = {header: declared.says(header) for header in [*entry.columns, *guessed, *declared.personal]}
    return [header for header, says in said.items() if says or (says is None and header in guessed)]


def check_declared(workspace: Workspace, study: Study | None) -> None:
    """Refuse a misspelt column, which would leave the real one unprotected.

    A name that the stored study already has is let through: its column may have been left out since.
    """
    problems = []
    for table, file_name in workspace.settings.files.items():
        declared, known = declared_in(workspace.bundle.data, table), set[str]()
        if study and declared.as_keys():
            before = declared_in(study.settings, table)
            stored = study.tables.filter(table=table).values_list("columns", flat=True).first() or []
            known = set(map(code, [*before.personal, *before.not_personal, *stored]))
        for key, names in declared.as_keys().items():
            place = {"file": base_name(file_name), "key": f"reading.{table}.{key}"}
            if not is_about_homes(table):
                remedy = "Remove this key, and upload the file without personal columns."
                problems.append(_problem("Only a table of homes can have personal columns.", remedy, place))
                continue
            for name in (name for name in names if code(name) not in known):
                columns = _table(workspace, table).columns
                known |= set(map(code, columns))
                if code(name) not in known:
                    problems.append(
                        _problem("There is no such column.", suggestion(name, columns), place, name)
                    )
            if key == "not_personal":
                for name in filter(declared.says, names):
                    problems.append(_problem("It is also listed as personal.", "List it once.", place, name))
    if problems:
        raise InputError(*problems)


def _problem(message: str, remedy: str, place: Mapping[str, str], value: str = "") -> Problem:
    return Problem(message, remedy, place["file"], key=place["key"], value=value)


def _table(workspace: Workspace, name: str) -> Table:
    """Of a frame, the checks keep no rows."""
    if name != "frame" and name in workspace.tables:
        return workspace.tables[name]
    return first_rows(workspace.file(name), workspace.bundle.data)
