"""Numbers and codes as a reader wants them. Downloads keep full precision."""

import math
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from core.catalogues import FUEL_GROUPS, NOTATIONS
from core.own_classes import label_of


def figure(value: Any) -> str:
    """Four significant digits, but never fewer than the whole number has."""
    if pd.isna(value) or value == "":
        return "–"
    if value == 0 or abs(value) >= 1000 or value == int(value):
        return f"{value:,.0f}"
    return f"{value:,.{3 - math.floor(math.log10(abs(value)))}f}"


def supported_decimals(value: float, se: float) -> int:
    """The last digit worth showing: that of the largest power of ten within half the standard error.

    So 7,953 with an error of 1,900 gets -2, and is shown as 8,000. A figure keeps its first digit however
    large its error, and one without an error keeps three.
    """
    if not math.isfinite(value) or value == 0:
        return 0
    first = -math.floor(math.log10(abs(value)))
    if math.isnan(se):
        return first + 2
    if se <= 1e-9 * abs(value):  # it is exact, as a total that the weights were calibrated to
        return 0 if math.isclose(value, round(value), rel_tol=1e-9) else max(first + 3, 0)
    return max(first, -math.floor(math.log10(se / 2)))


def rounded(value: float, decimals: int) -> str:
    return f"{round(value, decimals):z,.{max(decimals, 0)}f}"


def percent(value: Any) -> str:
    return "–" if pd.isna(value) else f"{100 * value:.1f}\N{NO-BREAK SPACE}%"


def interval(row: Any) -> str:
    lower, upper = (row["lower"], row["upper"]) if isinstance(row, dict) else (row.lower, row.upper)
    return "" if math.isnan(lower) or math.isnan(upper) else f"{figure(lower)} to {figure(upper)}"


def headline(line: Any) -> str:
    """As a line of plain text."""
    note = f"95 % interval {interval(line)}" if interval(line) else line.note
    return f"  {line.label:<20} {figure(line.value) + ' ' + line.unit:<20} {note}".rstrip()


def label(code: str) -> str:
    return label_of(code)


def printed(value: float) -> str:
    """A factor as a table prints it: no trailing zeros and no exponent."""
    return np.format_float_positional(value, precision=6, fractional=False, trim="-")


def key(cell: float | str) -> str:
    """A notation key with its meaning, or a figure."""
    return (
        Markup('<abbr title="{}">{}</abbr>').format(NOTATIONS[cell], cell)
        if isinstance(cell, str)
        else figure(cell)
    )


def fuel_group(code: str) -> str:
    return FUEL_GROUPS[code]


FILTERS = {each.__name__: each for each in (figure, percent, interval, label, printed, key, fuel_group)}
