"""Which of a file's columns may stand for one of ours that is missing, by its name or by its values.

The signs are a misspelling, our name with more or less to it, another word for it, and values that are our
codes. A column that the settings or the known totals name is never suggested.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from difflib import SequenceMatcher
from functools import cache

import numpy as np
import pyarrow.compute as pc

from core.tables.grid import Mask, Strings, flags
from core.tables.header import looks_numeric
from core.tables.names import code
from core.tables.vocabulary import FILLERS, MEANINGS, NO, OUTCOME_WORDS, YES, Meaning

# How sure each sign is. A misspelling scores by its likeness, from LEAST_LIKENESS to 1.
OTHER_NAME, PART_OF_NAME, VALUES = 0.95, 0.7, 0.6
LEAST_LIKENESS = 0.8
QUESTION = re.compile(r"(has|have|is|uses?|used|owns?|burns?|with)_")  # has_sauna asks about something else


class Candidates:
    """`headers` are the columns that have no other use. `sample` gives some cells of any of `columns`."""

    def __init__(
        self, headers: Iterable[str], columns: Sequence[str], sample: Callable[[str], Strings]
    ) -> None:
        self._headers, self._columns = list(headers), columns
        self._sample = cache(sample)
        self._values = cache(self._distinct)
        self._empty = cache(self._empty_cells)

    def standing_for(self, missing: Iterable[str]) -> dict[str, str]:
        """For each missing column that has one, the likeliest header. No header stands for two."""
        scored = [(self._score(name, header), name, header) for name in missing for header in self._headers]
        found: dict[str, str] = {}
        for score, name, header in sorted(scored, key=lambda each: -each[0]):
            if score and name not in found and header not in found.values():
                found[name] = header
        return found

    def _score(self, name: str, header: str) -> float:
        ours, theirs = code(name), code(header)
        meaning = MEANINGS.get(ours, Meaning())
        if likeness := _likeness(ours, theirs, meaning):
            values = self._values(header) if meaning.numeric else set()
            # `area` is no floor area if it holds urban and rural.
            return 0 if values and not any(map(_starts_as_number, values)) else likeness
        if {theirs, _bare(theirs)} & meaning.vague_names and self._values(header) & meaning.values:
            return OTHER_NAME
        return VALUES * self._fits(ours, header, meaning)

    def _fits(self, ours: str, header: str, meaning: Meaning) -> bool:
        if ours == "responded":
            return self._holds_outcomes(header)
        if ours in ("year", "installed_year"):
            years = self._values(header)
            return len(years) > 1 and all(re.fullmatch(r"(19|20)\d\d", each) for each in years)
        values = self._values(header) if meaning.values else set()
        return 2 * len(values & meaning.values) > len(values)

    def _holds_outcomes(self, header: str) -> bool:
        """A survey has many questions of yes and no, so those two words alone prove little."""
        values, known = self._values(header), MEANINGS["responded"].values
        if values & OUTCOME_WORDS:
            return len(values) > 1 and 2 * len(values & known) >= len(values)
        if not self._is_yes_or_no(header) or QUESTION.match(code(header)):
            return False
        alone = sum(map(self._is_yes_or_no, self._headers)) == 1
        unanswered = self._unanswered(header)
        if alone:
            return unanswered > 0 or (bool(values & NO) and not self._empty(header).any())
        # The id, the design and the register are known for every household.
        return unanswered >= max(1, (len(self._columns) - 5) / 2)

    def _is_yes_or_no(self, header: str) -> bool:
        values = self._values(header) - {"unknown"}
        return values == {"0", "1"} or bool(values & YES and values & NO and values <= YES | NO)

    def _unanswered(self, header: str) -> int:
        """How many columns are empty wherever this one says no, and mostly filled elsewhere."""
        no = np.array([code(cell) in NO or cell == "0" for cell in self._sample(header).to_pylist()])
        gaps = (self._empty(other) for other in self._columns)
        return sum(bool(empty[no].all() and empty[~no].mean() < 0.5) for empty in gaps if empty.any())

    def _distinct(self, header: str) -> set[str]:
        """The first of them, which is enough to tell what the column holds."""
        return set(map(code, self._sample(header).unique()[:30].to_pylist())) - {""}

    def _empty_cells(self, header: str) -> Mask:
        return flags(pc.equal(self._sample(header), ""))


def _starts_as_number(value: str) -> bool:
    return looks_numeric(value.partition("_")[0])


def _bare(name: str) -> str:
    return "_".join(part for part in name.split("_") if part not in FILLERS)


def _likeness(ours: str, theirs: str, meaning: Meaning) -> float:
    """From 0 for names that have nothing in common, to 1. Both are in their plain form."""
    bare = _bare(theirs)
    if theirs.replace("_", "") == ours.replace("_", ""):
        return 1
    if {theirs, bare} & meaning.names:
        return OTHER_NAME
    if len(ours) < 4:  # one letter more or less makes another word of x, se or nfr
        return 0
    spelt = _ratio(ours, theirs)
    if bare and _bare(ours):
        spelt = max(spelt, 0.9 * _ratio(_bare(ours), bare))
    if spelt >= LEAST_LIKENESS or sorted(ours) == sorted(theirs):
        return max(spelt, LEAST_LIKENESS)
    return PART_OF_NAME * (theirs.startswith(f"{ours}_") or theirs.endswith(f"_{ours}"))


def _ratio(one: str, other: str) -> float:
    matcher = SequenceMatcher(None, one, other)
    close = matcher.real_quick_ratio() >= LEAST_LIKENESS and matcher.quick_ratio() >= LEAST_LIKENESS
    return matcher.ratio() if close else 0
