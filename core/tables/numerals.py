"""Numbers as people write them. Only a cell such as 1,234 or 1.234 can be read in two ways.

The other cells of its column decide first. In a column with both marks, the cells with the rarer one are
refused. Failing that, the file's other columns of numbers decide, if they agree. A column that could hold
codes, such as 3.1, decides nothing, except for a decimal comma in a file with semicolons. In a
comma-separated file 1.234 has a decimal point, and is refused if the other columns show only decimal commas.

Taking the mark for a thousands separator multiplies by 1,000. Unless the column proves it, that reading is
refused if the file also has the mark before decimals, or the column has an ungrouped number such as 5678.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core.tables.grid import Cells, Floats, Mask, Strings, flags, matches

OTHER = {".": ",", ",": "."}
SPACES = " \xa0\u2007\u2009\u202f'’"
MISSING = r"(?i)|na|n/a|nan|\.{1,3}|…|:|\.[a-z_]"  # .a to .z are Stata's and SAS's
PLAIN = b"0123456789.+-eE"
# The answers 1,2 of a question with several choices, or the item 3.1 of a classification.
CODE = r"(?:[1-9]\d?|0\d)[.,]\d\d?"
TWO_WAYS = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"


def _pattern(mark: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{OTHER[mark]}]\d{{3}})+|(?:[{SPACES}]\d{{3}})+)"
    return rf"[+-]?(?:(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d{{1,4}})?|{grouped}(?:[{mark}]\d*)?)"


def _plain_values(text: Strings) -> Floats | None:
    """The numbers of a column as programs write it, with nothing to interpret. None for any other."""
    if (characters := text.buffers()[2]) and characters.to_pybytes().translate(None, PLAIN):
        return None
    empty = pc.equal(text, "")
    try:
        values = pc.cast(pc.if_else(empty, None, text) if pc.any(empty).as_py() else text, pa.float64())
    except pa.ArrowInvalid:
        return None
    return np.asarray(values.to_numpy(zero_copy_only=False) + 0.0)


class Numerals:
    """A column's cells, sorted by the decimal marks with which they can be read."""

    def __init__(self, cells: Cells) -> None:
        text, self._numeric = cells.text, cells.numeric
        self._plain = _plain_values(text)
        if self._plain is not None:
            self.missing = np.isnan(self._plain)
            self.percent = np.zeros(len(text), np.bool_)
            point = pc.find_substring(text, ".").to_numpy()
            pointed = point >= 0
            self.two_ways = pointed & (pc.binary_length(text).to_numpy() == point + 4) & ~cells.numeric
            self.two_ways[self.two_ways] = matches(text.filter(self.two_ways), TWO_WAYS)
            self.fits = {".": ~self.missing, ",": ~self.missing & (~pointed | self.two_ways)}
        else:
            self.missing = matches(text, MISSING)
            self.percent = flags(pc.ends_with(text, "%"))
            text = pc.replace_substring_regex(text, f"[{SPACES}]?%$", "")
            text = pc.replace_substring_regex(text, "[−–]", "-")
            self.two_ways = matches(text, TWO_WAYS) & ~cells.numeric
            self.fits = {mark: matches(text, _pattern(mark)) for mark in OTHER}
        self.fits = {mark: fits | cells.numeric for mark, fits in self.fits.items()}
        self.text: Strings = text

    @cached_property
    def votes(self) -> dict[str, int]:
        """For each mark, the number of cells that can be read with it alone."""
        return {mark: int((self.fits[mark] & ~self.fits[OTHER[mark]]).sum()) for mark in OTHER}

    @property
    def mostly_numbers(self) -> bool:
        return bool((self.fits["."] | self.fits[","]).sum() >= 0.9 * (~self.missing).sum())

    def could_be_codes(self, mark: str) -> bool:
        """Whether all the cells that speak for `mark` might be no numbers at all."""
        telling = self.fits[mark] & ~self.fits[OTHER[mark]]
        return bool((matches(self.text, CODE) & ~self.percent & ~self._numeric)[telling].all())

    def doubtful(self, mark: str) -> Mask:
        """The cells in which `mark` could stand before either decimals or thousands."""
        return np.asarray(self.two_ways & flags(pc.match_substring(self.text, mark)))

    def groups_with(self, mark: str) -> bool:
        """Whether some cell, such as 1,234.5 or 1,234,567, proves that `mark` separates thousands."""
        only_other = self.fits[OTHER[mark]] & ~self.fits[mark]
        return bool((only_other & flags(pc.match_substring(self.text, mark))).any())

    def has_ungrouped_thousands(self) -> bool:
        return bool((matches(self.text, r"[+-]?\d{4}.*") & ~self._numeric).any())

    def values(self, mark: str) -> Floats:
        """NaN where a cell is no number with this decimal mark."""
        if self._plain is not None and mark == ".":
            return self._plain.copy()
        text = self._with_points(mark)
        values = pc.cast(pc.if_else(self.fits[mark], text, None), pa.float64())
        return np.array(values.to_numpy(zero_copy_only=False), dtype=np.float64) + 0.0

    def hundredths(self, mark: str, where: Mask) -> list[float]:
        """Divided in decimal, so that 12.3% is the very same float as 0.123."""
        return [float(Decimal(text).scaleb(-2)) for text in self._with_points(mark).filter(where).to_pylist()]

    def _with_points(self, mark: str) -> Strings:
        text = pc.replace_substring_regex(self.text, f"[{OTHER[mark]}{SPACES}]", "")
        return pc.if_else(self._numeric, self.text, pc.replace_substring(text, ",", "."))


@dataclass
class DecimalMarks:
    """Decides each column's decimal mark. `columns` is the whole file, gone through only if need be."""

    columns: Iterable[Cells]
    delimiter: str

    @cached_property
    def _evidence(self) -> set[tuple[str, bool]]:
        """The marks that the file's columns show, each with whether that column could hold codes."""
        numerals = (each for each in map(Numerals, self.columns) if each.mostly_numbers)
        return {(mark, each.could_be_codes(mark)) for each in numerals for mark in OTHER if each.votes[mark]}

    @property
    def in_file(self) -> set[str]:
        return {mark for mark, _ in self._evidence}

    def decide(self, column: Numerals) -> tuple[str, bool]:
        """The likelier mark, and whether it is sure enough to read 1,234 or 1.234 by."""
        shown = [mark for mark in OTHER if column.votes[mark]]
        mark = max(OTHER, key=column.votes.__getitem__)
        if not column.two_ways.any() or len(shown) == 2:
            return mark, len(shown) < 2
        if not shown:
            if self.delimiter == "," and not column.doubtful(",").any():
                return ".", self.in_file != {","}
            if len(self.in_file) != 1:
                return mark, False
            (mark,) = self.in_file
            # Semicolons themselves speak for a decimal comma, though not for a point before thousands.
            usual = self.delimiter == ";" and mark == "," and not column.doubtful(".").any()
            if (mark, False) not in self._evidence and not usual:
                return mark, False
        if not column.doubtful(OTHER[mark]).any() or column.groups_with(OTHER[mark]):
            return mark, True
        # Taking a mark for a thousands separator multiplies by 1,000, so nothing may speak against it.
        return mark, OTHER[mark] not in self.in_file and not column.has_ungrouped_thousands()
