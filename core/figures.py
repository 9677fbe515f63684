"""Numbers and codes as a reader wants them. Downloads keep full precision."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from core.catalogues import FUEL_GROUPS, NOTATIONS, PURPOSES, SUBSTANCES
from core.own_classes import in_use, label_of

ERRORS_IN_INTERVAL = 2 * 1.96  # the width of a 95 % interval, in standard errors
EXACT = "taken as exact"  # in place of an interval that has no width
UNIT_LABELS = {
    **{"gj": "GJ", "kwh": "kWh", "mwh": "MWh", "kg": "kg", "t": "tonnes", "litre": "litres"},
    **{"solid_m3": "solid m³", "stacked_m3": "stacked m³", "loose_m3": "loose m³", "m3": "m³"},
    "cylinder": "cylinders",
}
# Each variable of an estimate, such as pm25_kg, and its pollutant.
EMITTED = {re.sub(r"[^a-z0-9_]", "", name.lower()) + "_kg": name for name in SUBSTANCES}


def figure(value: Any) -> str:
    """Four significant digits, but never fewer than the whole number has."""
    if pd.isna(value) or value == "":
        return "–"
    if value == 0 or abs(value) >= 1000 or value == int(value):
        return f"{value:z,.0f}"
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
    return "–" if pd.isna(value) else f"{100 * value:z.1f}\N{NO-BREAK SPACE}%"


def _ends_of(row: Any) -> tuple[float, float]:
    """NaN for an end that is missing or infinite."""
    found = (row.get("lower"), row.get("upper")) if isinstance(row, dict) else (row.lower, row.upper)
    lower, upper = (math.nan if pd.isna(end) or math.isinf(end) else end for end in found)
    return lower, upper


def _has_width(lower: float, upper: float) -> bool:
    return upper - lower > 1e-8 * max(abs(lower), abs(upper))


def interval_decimals(lower: float, upper: float) -> int:
    """The last digit that a 95 % interval supports."""
    return supported_decimals(max(abs(lower), abs(upper)), (upper - lower) / ERRORS_IN_INTERVAL)


def _rounded_within(value: float, lower: float, upper: float) -> str:
    """An amount that would keep under two digits gets one more, so that 374 (120 to 1,400) is not 400."""
    decimals = interval_decimals(lower, upper)
    if lower >= 0 and 0 < abs(round(value, decimals)) < 10.0 ** (1 - decimals):
        decimals += 1
    elif lower >= 0 and value > 0 and round(value, decimals) == 0:  # a small amount is not nothing
        decimals = -math.floor(math.log10(value))
    return rounded(value, decimals)


def within(value: Any, row: Any) -> str:
    """A figure rounded to what the row's `lower` and `upper` support: 7.953 within 5.6 to 13.1 is 8.0."""
    lower, upper = _ends_of(row)
    if pd.isna(value) or value == "" or not _has_width(lower, upper):
        return figure(value)
    return _rounded_within(value, lower, upper)


def count(value: Any, row: Any) -> str:
    """As `within`, for things that come whole."""
    lower, upper = _ends_of(row)
    if _has_width(lower, upper) and interval_decimals(lower, upper) < 0 and value >= 1:
        return within(value, row)
    return figure(value if pd.isna(value) else round(value))


def interval(row: Any) -> str:
    lower, upper = _ends_of(row)
    if math.isnan(lower) or math.isnan(upper):
        return ""
    return f"{within(lower, row)} to {within(upper, row)}" if _has_width(lower, upper) else EXACT


def named(span: str) -> str:
    """What `interval` or `share_interval` gave, for a place that has no heading to say what it is."""
    return span if span in ("", EXACT) else f"95\N{NO-BREAK SPACE}% interval {span}"


def ends(row: dict[str, Any], prefix: str) -> dict[str, Any]:
    """The interval of a row whose columns have a prefix, such as share_lower and share_upper."""
    return {end: row.get(prefix + end) for end in ("lower", "upper")}


def around(value: Any, se: Any) -> dict[str, Any]:
    """The interval of a figure that has only a standard error, for `within`."""
    reach = math.nan if pd.isna(se) or se == "" else se * ERRORS_IN_INTERVAL / 2
    return {"lower": value - reach, "upper": value + reach}


def error(se: Any) -> str:
    """A standard error has two digits worth showing."""
    if pd.isna(se) or se == "" or se == 0 or math.isinf(se):
        return figure(math.nan if se != 0 else 0)
    return rounded(se, 1 - math.floor(math.log10(abs(se))))


def share(value: Any, row: dict[str, Any]) -> str:
    """As a percentage, rounded to what the row's `share_lower` and `share_upper` support."""
    lower, upper = _ends_of(ends(row, "share_"))
    if pd.isna(value) or not _has_width(lower, upper):
        return percent(value)
    # Tens of per cent would be too coarse: 96 % is not the whole.
    decimals = max(interval_decimals(100 * lower, 100 * upper), 0)
    return f"{rounded(100 * value, decimals)}\N{NO-BREAK SPACE}%"


def share_interval(row: dict[str, Any]) -> str:
    lower, upper = _ends_of(ends(row, "share_"))
    if math.isnan(lower) or math.isnan(upper):
        return ""
    return f"{share(lower, row)} to {share(upper, row)}" if _has_width(lower, upper) else EXACT


def headline(line: Any) -> str:
    """As a line of plain text."""
    note = named(interval(line)).replace("\N{NO-BREAK SPACE}", " ") or line.note
    return f"  {line.label:<20} {within(line.value, line) + ' ' + line.unit:<20} {note}".rstrip()


def label(code: str) -> str:
    return label_of(code)


def variable(name: str) -> str:
    """A derived variable in words: wood_t is "Wood (tonnes)". A survey's own column keeps its name."""
    catalogue = in_use()
    if name in EMITTED:
        return f"{EMITTED[name]} (kg)"
    things = {"wood", *catalogue.appliances, *catalogue.fuels}
    if name.startswith("has_") and name.removeprefix("has_") in things:
        thing = name.removeprefix("has_")
        return f"{'Has' if thing in catalogue.appliances else 'Burns'} {label_of(thing).lower()}"
    for unit, written in UNIT_LABELS.items():
        thing = name.removesuffix(f"_{unit}")
        if thing != name and (thing in things or (thing in PURPOSES and unit == "gj")):
            return f"{label_of(thing)} ({written})"
    return name


def estimate_title(row: dict[str, Any]) -> str:
    """What a row of estimates.csv estimates, such as "Total of Wood (GJ) by region"."""
    title = f"{row['statistic'].capitalize()} of {variable(row['variable'])}"
    is_yes_or_no = row["variable"].startswith("has_") and variable(row["variable"]) != row["variable"]
    if is_yes_or_no and row["statistic"] == "mean":
        title = f"{variable(row['variable'])} (share of yes)"
    if row.get("denominator"):
        title += f" over {variable(row['denominator'])}"
    if row.get("by"):
        title += f" by {' and '.join(map(variable, row['by'].split('|')))}"
    return f"{title} where {row['where']}" if row.get("where") else title


def domain(row: dict[str, Any]) -> str:
    """The households that a row of estimates.csv is about, with the category of a proportion."""
    catalogue = in_use()

    def worded(level: str) -> str:
        return label_of(level) if level in catalogue.appliances or level in catalogue.fuels else level

    levels = ", ".join(map(worded, row["level"].split("|"))) if row["level"] else "All"
    return f"{levels}: {worded(row['category'])}" if row.get("category") else levels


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


def technology(code: str) -> str:
    """The class of a factor in words. It may be an appliance, or a set's own name such as advanced_stove."""
    return "Tier 1" if code == "tier1" else label_of(code).replace("_", " ")


_ROUNDING = (figure, percent, within, count, interval, ends, around, error, share, share_interval, printed)
_WORDING = (named, label, variable, estimate_title, domain, key, fuel_group, technology)
FILTERS: dict[str, Any] = {each.__name__: each for each in (*_ROUNDING, *_WORDING)}
