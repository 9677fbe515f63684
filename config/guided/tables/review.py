"""Take a file through its questions and checks. Nothing is stored here."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from config.guided.tables.conversion import convert
from config.guided.tables.description import Keys, Kind, Summary
from config.guided.tables.faults import reader_faults
from config.guided.tables.layout import ask_layout
from config.guided.tables.picks import Answers, Picks
from config.guided.tables.source import FOR_ANY_FILE, Source, ask_reading
from core.own_tables import stored_name
from core.problems import InputError, Problem, listing
from core.studyfile.bundle import Bundle
from core.studyfile.schema import TABLES, value_at, with_value
from core.tables.reader import read_table
from core.tables.source import Reading, TableFile
from core.tables.table import Table
from core.workspace import Workspace


@dataclass(frozen=True)
class Change:
    """The table as the study would store it, with the keys that go with it."""

    name: str
    content: bytes = field(repr=False)
    reading: Mapping[str, Any]
    keys: Keys

    def settings(self, kind: Kind) -> dict[str, Any]:
        """All the study's settings. Only the keys that are named here differ from the stored ones."""
        data = kind.study.settings
        keys = {TABLES[kind.table]: self.name, ("reading", kind.table): dict(self.reading), **self.keys}
        for path, value in keys.items():
            if value not in (None, {}, []):
                data = with_value(data, path, value)
            elif value_at(data, path) is not None:
                others = {key: each for key, each in value_at(data, path[:-1]).items() if key != path[-1]}
                data = with_value(data, path[:-1], others)
        return {name: section for name, section in data.items() if section or name != "reading"}

    def workspace(self, kind: Kind) -> Workspace:
        return Workspace(Bundle(self.settings(kind), {**kind.bundle.contents, kind.table: self.content}))


@dataclass
class Review:
    """`change` is set once every question has an answer and the file has no fault."""

    picks: Picks
    file: TableFile
    reading: dict[str, Any]
    table: Table | None = None
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    change: Change | None = None
    figures: pd.DataFrame = field(default_factory=pd.DataFrame)
    summary: Summary | None = None

    @property
    def is_converted(self) -> bool:
        return self.change is not None and self.change.content != self.file.content


def review(kind: Kind, source: Source, posted: Answers) -> Review:
    picks = Picks(source.answers | posted, may_guess=not source.is_stored or bool(posted))
    reading = ask_reading(picks, kind.table, source)
    result = Review(picks, TableFile(kind.table, source.name, source.content, Reading(**reading)), reading)
    try:
        _examine(kind, result)
    except InputError as error:
        result.problems += error.problems
    if result.problems or not picks.is_complete:
        result.change = result.summary = None
    return result


def _examine(kind: Kind, result: Review) -> None:
    file, unreadable = result.file, tuple[Problem, ...]()
    try:
        result.table = read_table(file, kind.template_columns)
    except InputError as error:
        unreadable = error.problems
    keys = kind.recognised(result.picks, file, result.table)
    if keys is not None:
        change = Change(file.name, file.content, result.reading, keys) if result.picks.is_complete else None
        rows = None
    elif result.table is None:
        raise InputError(*unreadable)
    else:
        change, rows = _by_picks(kind, result, result.table)
    if change is not None:
        workspace = change.workspace(kind)
        result.figures = kind.read(workspace)
        result.notes += workspace.warnings
        rows = result.figures if rows is None or "year" not in rows else rows
    further = {} if rows is None or rows.empty else kind.questions(result.picks, rows)
    if change is not None and result.picks.is_complete:
        result.change = replace(change, keys=change.keys | further)
        result.summary = kind.summary(result.change.workspace(kind), result.figures)


def _by_picks(kind: Kind, result: Review, table: Table) -> tuple[Change | None, pd.DataFrame | None]:
    """The change, if the file has no fault, and its rows in our columns, if those are picked."""
    file = result.file
    layout = ask_layout(kind, table, result.picks)
    result.problems += layout.problems
    if not layout.is_complete:
        return None, None
    converted = convert(kind, table, layout, result.picks)
    content = converted.csv()
    name = stored_name(f"{PurePosixPath(file.name).stem[:150]}-converted", content)
    change = Change(name, content, {"decimal": "."}, kind.keys(converted.picked, as_it_came=False))
    result.problems += converted.problems
    result.problems += reader_faults(kind, file.name, layout, converted, lambda: change.workspace(kind))
    result.notes += converted.notes
    if result.problems or not result.picks.is_complete:
        return None, converted.rows
    as_it_came = Change(file.name, file.content, result.reading, kind.keys(converted.picked, as_it_came=True))
    # The file itself is stored only if a run would take from it the very figures that were picked.
    with suppress(InputError):
        if _are_same(kind.read(as_it_came.workspace(kind)), kind.read(change.workspace(kind))):
            return as_it_came, converted.rows
    result.notes += table.warnings
    if layout.unused:
        result.notes.append(f"These columns are not used: {listing(layout.unused, 20)}.")
    return _with_study_reading(kind, change, result.reading), converted.rows


def _with_study_reading(kind: Kind, change: Change, reading: Mapping[str, Any]) -> Change:
    """A converted table keeps the keys that hold for any file, unless they would blank one of its figures."""
    kept = {key: reading[key] for key in FOR_ANY_FILE if key in reading}
    with_keys = replace(change, reading={**change.reading, **kept})
    if kept and not _are_same(kind.read(with_keys.workspace(kind)), kind.read(change.workspace(kind))):
        message = "In our unit, a figure comes to one of the table's codes for no answer."
        raise InputError(Problem(message, "Change the codes.", key=f"reading.{kind.table}.missing"))
    return with_keys


def _are_same(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    def lines(frame: pd.DataFrame) -> list[str]:
        return sorted(frame.to_csv(index=False, float_format="%.12g").splitlines())

    return lines(one) == lines(other)
