"""Levels of a published table that are sums of other levels.

A total is known by the file's own mark, by a word such as Total, or by being the sum of the others. An
unmarked total above only some of its parts is not known. A subtotal that would count twice is refused.
"""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from core.arrays import Floats
from core.tables.body import TOTALS
from core.tables.names import code

WORDS = {
    "all",
    "whole_country",
    "riket",
    "hela_riket",
    "samtliga",
    "kogu_eesti",
    "yhteensä",
    "koko_maa",
    "pavisam",
}
ROUNDING = 1e-3


def named_total(levels: Sequence[str], marked: str | None) -> str | None:
    """`marked` is what the file calls the total. A code may stand before the word, as in "00 Total"."""
    if marked in levels:
        return marked
    plain = {level: {code(level), re.sub(r"^(\d+|sss?|tot)_", "", code(level))} for level in levels}
    named = [level for level in levels if plain[level] & (TOTALS | WORDS)]
    return named[0] if len(named) == 1 else None


def find_total(figures: Mapping[str, Floats]) -> str | None:
    """The first or last level, if the rest add up to it: once, or once for each tier of a hierarchy."""
    levels = list(figures)
    for level in (levels[0], levels[-1]):
        parts = [figures[other] for other in levels if other != level]
        own = np.nansum(figures[level])
        tiers = round(np.nansum(parts) / own) if own else 0
        # Equal levels are also multiples of each other.
        above = sum(np.nansum(part) < own * (1 - ROUNDING) for part in parts if np.nansum(part)) >= 2
        greatest = all(np.nansum(part) <= own for part in parts)
        if 1 <= tiers <= 4 and above and greatest and _adds_up(tiers * figures[level], parts):
            return level
    return None


def find_subtotal(figures: Mapping[str, Floats]) -> str | None:
    """A level that equals the run of levels after it."""
    levels, matrix = list(figures), np.array(list(figures.values()))
    sums = np.nansum(matrix, axis=1)
    for place, level in enumerate(levels[:-2]):
        below = sums[place + 1 :].cumsum()
        for end in np.flatnonzero(np.abs(below - sums[place]) <= ROUNDING * sums[place] + len(levels)):
            parts = matrix[place + 1 : place + end + 2]
            if (np.nansum(parts, axis=1) > 0).sum() > 1 and _adds_up(matrix[place], list(parts)):
                return level
    return None


def _adds_up(total: Floats, parts: Sequence[Floats]) -> bool:
    """Within rounding, in every cell that is not secret."""
    gap = np.abs(total - np.sum(parts, axis=0))
    known = ~np.isnan(gap)
    slack = ROUNDING * total + np.minimum(len(parts) / 2, 0.02 * total)
    return bool(total[known].any() and (gap[known] <= slack[known]).all())
