"""The uploaded file: how to read it, and its rows as the page shows them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from django import forms
from python_calamine import PasswordError

from config.guided.tables.picks import Answers, Part, Picks
from core.problems import InputError, Problem
from core.tables.body import letters
from core.tables.book import DAMAGE, SIGNATURES, Book, BookTooLargeError
from core.tables.encoding import CODE_PAGES
from core.tables.reader import read_grid, unpacked
from core.tables.source import Reading, TableFile
from core.tables.table import Table

FIRST_ROWS, MOST_ROWS, FIRST_COLUMNS = 6, 500, 14
READING = Part("How the file is read", "Change these only if the rows above look wrong.", folded=True)
CHOICES = {
    "decimal": {".": "Point: 1.5", ",": "Comma: 1,5"},
    "delimiter": {",": "Comma", ";": "Semicolon", "tab": "Tab", "|": "Bar"},
    "encoding": {"utf-8": "UTF-8", **CODE_PAGES},
}
# The keys of `[reading.<table>]` that the page does not show, and that name no column.
FOR_ANY_FILE = ("missing", "value_labels")
TITLES = {key: str(Reading.model_fields[key].title) for key in (*CHOICES, "sheet", "header_row")}


@dataclass(frozen=True)
class Source:
    """A file with what is known of it.

    Attributes:
        reading: The keys of `[reading.<table>]` that hold for it.
        is_stored: Whether the study has it already, as opposed to a draft.
    """

    name: str
    content: bytes = field(repr=False)
    reading: Mapping[str, Any]
    answers: Answers
    is_stored: bool


@dataclass(frozen=True)
class ShownRow:
    number: int
    cells: list[tuple[str, bool]]  # each with whether it is at fault
    problems: list[Problem]


@dataclass(frozen=True)
class Preview:
    """The first rows, and every row with a fault. `unplaced` are the problems that none of them shows."""

    header: list[str]
    rows: list[ShownRow]
    row_count: int
    hidden_columns: int
    unplaced: list[Problem]


def ask_reading(picks: Picks, table: str, source: Source) -> dict[str, Any]:
    """The source's keys of `[reading.<table>]`, with those that the page shows as they were picked."""
    sheets, picked = _sheets(TableFile(table, source.name, source.content)), dict[str, Any]()
    choices = CHOICES
    if sheets:
        choices = {"sheet": {name: name for name in sheets}, "decimal": CHOICES["decimal"]}
    for key, options in choices.items():
        stored = source.reading.get(key)
        if stored and (key != "sheet" or source.is_stored):
            options = {stored: stored} | options
        picked[key] = picks.choose(
            READING, key, TITLES[key], options, blank="As the file shows", known=stored, is_setting=True
        )
    row = forms.IntegerField(
        label=TITLES["header_row"], help_text="The row with the column names.", min_value=1, required=False
    )
    stored_row = source.reading.get("header_row")
    picked["header_row"] = picks.ask(READING, "header_row", row, known=stored_row, is_setting=True)
    unshown = {key: value for key, value in source.reading.items() if key not in TITLES}
    return unshown | {key: value for key, value in picked.items() if value}


def _sheets(file: TableFile) -> list[str]:
    """Empty unless it is a workbook. Reading the file says what is wrong with a damaged one."""
    with suppress(InputError, BookTooLargeError, PasswordError, *DAMAGE):
        content = unpacked(file)
        if content.startswith(SIGNATURES):
            return list(Book(content).names)
    return []


def preview(file: TableFile, table: Table | None, problems: Sequence[Problem]) -> Preview:
    """A file that is no proper table is shown as its bare cells, so that its faults have their rows too."""
    by_row: dict[int, list[Problem]] = {}
    for problem in problems:
        if problem.row and problem.file == file.name:
            by_row.setdefault(problem.row, []).append(problem)
    header, count, cells = _bare_rows(file, by_row) if table is None else _table_rows(table, by_row)
    at_fault = {problem.column for own in by_row.values() for problem in own}
    shown = [place for place, name in enumerate(header) if place < FIRST_COLUMNS or name in at_fault]
    rows = []
    for number, texts in cells:
        own = by_row.pop(number, [])
        columns = {problem.column for problem in own}
        padded = texts + [""] * len(header)
        rows.append(ShownRow(number, [(padded[place], header[place] in columns) for place in shown], own))
    placed = {problem for row in rows for problem in row.problems}
    unplaced = [problem for problem in problems if problem not in placed]
    return Preview([header[place] for place in shown], rows, count, len(header) - len(shown), unplaced)


Rows = tuple[list[str], int, list[tuple[int, list[str]]]]  # the header, the count of all rows, those shown


def _wanted(numbers: Any, by_row: Mapping[int, Any]) -> Any:
    is_first = np.arange(len(numbers)) < FIRST_ROWS
    return np.flatnonzero(is_first | np.isin(numbers, list(by_row)))[:MOST_ROWS]


def _table_rows(table: Table, by_row: Mapping[int, Any]) -> Rows:
    part = table.take(_wanted(table.rows, by_row))
    columns = [part.peek(header, stored=False).to_pylist() for header in table.columns]
    cells = [(int(number), list(texts)) for number, *texts in zip(part.rows, *columns, strict=True)]
    return table.columns, len(table), cells


def _bare_rows(file: TableFile, by_row: Mapping[int, Any]) -> Rows:
    try:
        grid = read_grid(file, unpacked(file))
    except InputError:
        return [], 0, []
    numbers = np.flatnonzero(grid.filled) + 1
    cells = [(int(number), grid.row(int(number) - 1)) for number in numbers[_wanted(numbers, by_row)]]
    width = max((len(texts) for _, texts in cells), default=0)
    return [letters(place) for place in range(width)], len(numbers), cells
