"""Numbers that look like a survey's codes for no answer, such as 99 among amounts below 20.

The limits are assumptions. They decide only whether a run warns, and never change a figure.

The suspects are 99, 998, 8888 and the like far above the other values, -9 and the like where no other value
is negative, and 7, 8 or 9 beside 0, 1 and 2.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core import warnings
from core.tables.grid import Floats, Mask, Texts, flags
from core.usage.recording import Read

NUMBERS = "numbers"  # a kind of read. `Doubt.as_read` says what it holds.
FEWEST_OTHERS = 4  # values that a code must stand apart from
SPIKE = 3  # so many equal values are more than chance, just above the others
SINGLE_DIGITS = (7, 8, 9)


def _codes_of_width(digits: int) -> list[float]:
    """For three digits: 995 to 999, 777, 888, 990, 999.8, 999.9 and 999.99."""
    top = 10**digits
    codes: list[float] = [*range(top - 5, top), top // 9 * 7, top // 9 * 8]
    codes += [float(f"{top - 1}.{decimals}") for decimals in ("8", "9", "98", "99")]
    if digits > 2:  # 99.9 in a file that leaves out the decimal mark
        codes.append(top - 10)
    if digits > 3:
        codes.append(top - 100)
    return codes


HIGH = np.concatenate([_codes_of_width(digits) for digits in range(2, 11)])
CODES = np.concatenate([-HIGH, [-66], np.arange(-9, 0), SINGLE_DIGITS, HIGH])


@dataclass(frozen=True)
class Doubt:
    """What one reading of a column's numbers showed. `text` is empty if they all look like quantities."""

    table: str
    header: str
    rows: int
    text: str = ""
    setting: str = ""
    share: float = 0

    def as_read(self) -> Read:
        return NUMBERS, self.table, self.header, str(self.rows), self.text, self.setting, repr(self.share)


def suspect_warnings(reads: Iterable[Read]) -> Iterator[str]:
    """One for each column with suspects. Of several readings of a column, that of the most rows decides."""
    readings = sorted((read for read in reads if read[0] == NUMBERS), key=lambda read: (int(read[3]), read))
    by_column = {read[1:3]: read[4:] for read in readings}
    for _, (text, setting, share) in sorted(by_column.items()):
        if text:
            yield warnings.SUSPECT_CODES(text, setting=setting, share=float(share))


def described(values: Floats, suspect: Mask, file: str, header: str, setting: str) -> tuple[str, float]:
    """The warning's text, and the suspects' share of the column's sum, without signs or weights."""
    codes, counts = np.unique(values[suspect], return_counts=True)
    share = float(np.abs(values[suspect]).sum() / np.nansum(np.abs(values)))
    listed = ", ".join(
        f"{code:.15g} ({count:,} row{'s' * int(count > 1)})"
        for code, count in zip(codes, counts, strict=True)
    )
    text = (
        f"{file}: these values of {header} look like codes for no answer, but were counted as quantities: "
        f"{listed}. They make up {share:.1%} of the column's total. If they are codes, list them for "
        f"{header} in {setting}. If they are real, give the column an empty list there."
    )
    return text, share


def suspects(values: Floats, groups: Texts | None = None) -> Mask:
    """Which values look like codes. With `groups`, such as units, each is compared with its own group."""
    possible = flags(pc.is_in(pa.array(values, pa.float64()), pa.array(CODES)))
    found = np.zeros(len(values), np.bool_)
    for name in {None} if groups is None else set(groups[possible]):
        rows = ~np.isnan(values) if groups is None else ~np.isnan(values) & (groups == name)
        candidates = values[rows & possible]
        if len(candidates) and (codes := _standing_apart(candidates, np.sort(values[rows & ~possible]))):
            found |= rows & np.isin(values, codes)
    return found


def _standing_apart(candidates: Floats, plain: Floats) -> list[float]:
    """`candidates` are the values that some survey uses as codes, and `plain` all others, in rising order."""
    codes, counts = np.unique(candidates, return_counts=True)
    above_zero = plain[np.searchsorted(plain, 0, "right") :]  # most households burn none of most fuels
    found = []
    for code, count in zip(codes.tolist(), counts.tolist(), strict=True):
        # Shorter codes count as quantities here: an area of 99 is one beside a 999.
        shorter = (codes > 0) & (codes < (np.inf if code < 0 else 10 ** (len(str(int(code))) - 1)))
        if len(plain) + counts[shorter].sum() < FEWEST_OTHERS:
            continue
        if code < 0:
            lowest = plain[0] if len(plain) else 0
            is_apart = lowest >= 0 or code < min(2 * lowest, -9)
        elif code in SINGLE_DIGITS:  # only beside yes and no, or small counts
            is_apart = len(plain) >= 2 * FEWEST_OTHERS and plain[-1] <= 2 and np.isin(plain, (0, 1, 2)).all()
        elif len(above_zero) and code > above_zero[int(0.9 * (len(above_zero) - 1))]:
            near = np.searchsorted(above_zero, 2 * code) - np.searchsorted(above_zero, code / 2, "right")
            is_apart = near == 0 or (count >= SPIKE and count > near)
        else:
            is_apart = False
        if is_apart:
            found.append(code)
    return found
