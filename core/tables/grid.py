"""The cells of a text file or a sheet, before anything is known about headers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

# The same as in core.arrays, which would bring in scipy.
Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]
Texts = NDArray[Any]
Strings = Any  # A pyarrow array of text. pyarrow has no type hints.

ROWS = pa.large_list(pa.large_string())
PADDING = " \t\r\n\v\f\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"


def flags(booleans: Any) -> Mask:
    return np.array(booleans.to_numpy(zero_copy_only=False), dtype=np.bool_)


def matches(cells: Strings, pattern: str) -> Mask:
    return flags(pc.match_substring_regex(cells, f"^(?:{pattern})$"))


@dataclass(frozen=True)
class Cells:
    """One column. `numeric` marks what a workbook stored as a number, and so has a decimal point."""

    text: Strings
    numeric: Mask

    def take(self, indices: Ints) -> "Cells":
        if len(indices) == len(self.numeric) and (indices == np.arange(len(indices))).all():
            return self
        return Cells(self.text.take(indices), self.numeric[indices])


@dataclass(frozen=True)
class Grid:
    """All cells end to end: row i, which people call i + 1, is cells[offsets[i]:offsets[i + 1]]."""

    cells: Strings
    offsets: Ints
    delimiter: str = ""
    numeric: Mask | None = None
    hidden: tuple[int, ...] = ()  # rows that a workbook does not show
    columns: tuple[int, ...] = ()  # each column's place in a workbook, whose long gaps may be left out
    strays: tuple[str, ...] = ()  # the addresses of cells far from the table, which were emptied
    far: tuple[int, ...] = ()  # rows that a long gap parts from the table

    @classmethod
    def of(cls, blocks: Sequence[Any], delimiter: str = "", numeric: Mask | None = None) -> "Grid":
        """From arrow arrays of type ROWS."""
        cells = [pc.utf8_trim(block.flatten(), PADDING) for block in blocks]
        widths = [pc.list_value_length(block).to_numpy() for block in blocks]
        offsets = np.concatenate([[0], *widths]).cumsum().astype(np.intp)
        return cls(pa.concat_arrays([pa.array([], pa.large_string()), *cells]), offsets, delimiter, numeric)

    @cached_property
    def widths(self) -> Ints:
        return np.diff(self.offsets)

    @cached_property
    def filled(self) -> Ints:
        """How many cells of each row hold something."""
        empty = np.flatnonzero(flags(pc.equal(self.cells, "")))
        return self.widths - np.diff(np.searchsorted(empty, self.offsets))

    def row(self, index: int) -> list[str]:
        return list(self.cells[self.offsets[index] : self.offsets[index + 1]].to_pylist())

    def column(self, index: int, rows: Ints) -> Cells:
        missing = self.widths[rows] <= index
        places = np.where(missing, 0, self.offsets[rows] + index)
        if missing.any():
            text = self.cells.take(pa.array(places, mask=missing)).fill_null("")
        else:
            text = self.cells.take(places)
        return Cells(text, np.zeros(len(rows), np.bool_) if self.numeric is None else self.numeric[places])
