"""Whether a column has one of some values: the test behind eligibility and appliance rules."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.tables.coding import is_span, same_value, within
from core.tables.grid import Mask
from core.tables.table import Table

EMPTY = "empty"


@dataclass(frozen=True)
class Verdict:
    holds: Mask
    unknown: Mask  # the cell is empty, so it might have held
    unseen: list[str]  # values that no row has, and that may be misspelt


def judge(table: Table, column: str, values: Sequence[str]) -> Verdict:
    """A value is a text, a number, a labelled code, `empty`, `> 0` or `1950 to 1979`. One must fit."""
    words, index = table.distinct(column)
    keys = [same_value(word) for word in words]
    holds, unknown, unseen = np.zeros(len(table), np.bool_), are_blank(words)[index], []
    for value in values:
        # A level such as "<1946" is taken as it stands.
        if (found := _among(keys, same_value(value))).any():
            holds |= found[index]
        elif value.casefold() == EMPTY:
            holds |= unknown
        elif is_span(value):
            numbers = table.numbers(column)
            holds |= within(numbers, value)
            unknown = unknown | np.isnan(numbers)
        else:  # the code behind a label, or one that is declared missing
            codes, which = table.distinct(column, stored=True)
            found = _among([same_value(code) for code in codes], same_value(value))
            holds |= found[which]
            unseen += [] if found.any() else [value]
    return Verdict(holds, unknown & ~holds, unseen)


def are_blank(words: Sequence[str]) -> Mask:
    """Empty, or one of the marks `.` and `.a` to `.z` that Stata and SAS write for a missing value."""
    return np.array([bool(re.fullmatch(r"(\.[A-Za-z_]?)?", word)) for word in words], dtype=np.bool_)


def _among(keys: Sequence[str | float], wanted: str | float) -> Mask:
    return np.array([key == wanted for key in keys], dtype=np.bool_)
