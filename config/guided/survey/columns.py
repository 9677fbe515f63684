"""A table as a page offers it: its columns with their labels, and each column's values with their counts."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from config.guided.survey.picking import as_list
from core.arrays import Floats, Ints, Mask
from core.problems import InputError
from core.tables.coding import is_span, number_in, same_value, within
from core.tables.conditions import EMPTY, are_blank
from core.tables.reader import unpacked
from core.tables.source import TableFile
from core.tables.statistical import variable_labels
from core.tables.table import Table
from core.workspace import Workspace
from surveys.methods.sample import household_table

ROWS_SHOWN = 5


@dataclass(frozen=True)
class Value:
    text: str  # as a study file names it
    stored: str  # the code behind a label
    count: int

    @property
    def is_labelled(self) -> bool:
        return self.text != EMPTY and self.stored != self.text

    @property
    def shown(self) -> str:
        if self.text == EMPTY:
            return "(empty)"
        return f"{self.text} ({self.stored})" if self.is_labelled else self.text

    def recoded(self, recode: Mapping[str, list[str]]) -> str:
        """Its new value. Empty if the recode leaves it as it is."""
        spellings = {same_value(self.text), same_value(self.stored)}
        number = np.array([None if self.text == EMPTY else number_in(self.stored)], np.float64)
        for new, olds in recode.items():
            if any(same_value(old) in spellings or (is_span(old) and within(number, old)[0]) for old in olds):
                return new
        return ""


def as_texts(recode: Mapping[str, Any]) -> dict[str, list[str]]:
    """A stored recode, whose old values may be numbers, or stand without brackets."""
    return {new: [str(old) for old in as_list(olds)] for new, olds in recode.items()}


@dataclass
class Columns:
    """`labels` are the variable labels of an SPSS or Stata file."""

    table: Table
    labels: Mapping[str, str] = field(default_factory=dict)
    _listed: dict[str, tuple[list[Value], Ints]] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return self.table.columns

    def title(self, name: str) -> str:
        return f"{name}: {self.labels[name]}" if self.labels.get(name) else name

    def choices(self) -> list[tuple[str, str]]:
        return [(name, self.title(name)) for name in self.names]

    def headings(self) -> list[tuple[str, str]]:
        return [(name, self.labels.get(name, "")) for name in self.names]

    def header(self, name: str) -> str:
        """As the file writes it. Empty if the file has no such column."""
        with suppress(InputError):
            return self.table.find(name) or ""
        return ""

    def values(self, name: str) -> list[Value]:
        """Spellings that a rule takes for the same, such as 7 and 7.0, are one value."""
        return self._list(name)[0]

    def rows_with(self, name: str, texts: Iterable[str]) -> Mask:
        values, index = self._list(name)
        wanted = set(texts)
        return np.array([value.text in wanted for value in values], np.bool_)[index]

    def counts_among(self, name: str, rows: Mask) -> list[int]:
        values, index = self._list(name)
        return list(np.bincount(index[rows], minlength=len(values)).tolist())

    def numbers(self, name: str) -> Floats:
        """NaN for every cell that holds no number."""
        return self.table.unquestioned().numbers(name)

    def is_unique(self, name: str) -> bool:
        cells = self.table.peek(name, stored=True).unique()
        return len(cells) == len(self.table) and "" not in cells.to_pylist()

    def first_rows(self) -> list[tuple[str, ...]]:
        top = self.table.take(np.arange(min(ROWS_SHOWN, len(self.table))))
        return list(zip(*(top.peek(name, stored=False).to_pylist() for name in self.names), strict=True))

    def _list(self, name: str) -> tuple[list[Value], Ints]:
        if name not in self._listed:
            self._listed[name] = _values_of(self.table, self.header(name))
        return self._listed[name]


def _values_of(table: Table, header: str) -> tuple[list[Value], Ints]:
    """The values in the order of their codes, and which of them each row has."""
    encoded = table.peek(header, stored=False).dictionary_encode()
    words, index = encoded.dictionary.to_pylist(), encoded.indices.to_numpy().astype(np.intp)
    codes = table.peek(header, stored=True).take(np.unique(index, return_index=True)[1]).to_pylist()
    texts = [EMPTY if blank else word for word, blank in zip(words, are_blank(words), strict=True)]
    first: dict[str | float, tuple[str, str]] = {}
    for text, stored in zip(texts, codes, strict=True):
        first.setdefault(same_value(text), (text, stored))

    def order(key: str | float) -> tuple[bool, float, str]:
        text, stored = first[key]
        number = number_in(stored)
        return text == EMPTY, np.inf if number is None else number, text.casefold()

    places = {key: place for place, key in enumerate(sorted(first, key=order))}
    index = np.array([places[same_value(text)] for text in texts], np.intp)[index]
    counts = np.bincount(index, minlength=len(places)).tolist()
    return [Value(*first[key], counts[place]) for key, place in places.items()], index


def labels_in(file: TableFile) -> dict[str, str]:
    return variable_labels(file, unpacked(file))


def household_columns(workspace: Workspace, as_given: bool = False) -> Columns:
    """The joined household files. `as_given` leaves out the study's recodes and formulas."""
    settings = workspace.settings
    assert settings.households is not None
    if as_given:
        ids = {ours: theirs for ours, theirs in settings.households.columns.items() if ours == "household_id"}
        plain = settings.households.model_copy(update={"recode": {}, "derive": {}, "columns": ids})
        workspace = Workspace(workspace.bundle).branch(settings.model_copy(update={"households": plain}))
    labels: dict[str, str] = {}
    for table in settings.files:
        if table == "households" or table.startswith("joined_"):
            labels = labels_in(workspace.file(table)) | labels
    return Columns(household_table(workspace)[0], labels)
