"""Daily mean temperatures by region, and the degree days that they give."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core import warnings
from core.arrays import Floats, Mask
from core.catalogues import ALL
from core.problems import InputError, Problem, listing
from core.tables.names import label_key
from core.tables.table import Table
from core.workspace import Workspace
from emissions.methods.hours.dates import read_dates
from stock.methods.regions import read_regions

COLUMN = "temperature_c"
# These limits are this project's assumptions.
COLDEST_C, WARMEST_C = -65, 45  # of a day's mean where people live
LONGEST_GAP_DAYS, MOST_FILLED_DAYS = 3, 15  # in a year and region
JUMP_C, NEARBY_DAYS = (
    15,
    13,
)  # a day this far from the median of those nearby may be a code, such as -9 in July
LONGEST_STILL_DAYS = 6
TO_MISSING = "If it stands for a missing value, empty the cell or list it in reading.temperatures.missing."


@dataclass(frozen=True)
class Temperatures:
    """`days` has region, date, temperature_c and filled, for each year that a region has whole.

    `incomplete` says what each other region and year of the table lacks.
    """

    file: str
    days: pd.DataFrame
    incomplete: dict[tuple[str, int], str]
    regions: list[str]
    doubts: list[str]  # warnings


def degree_days(temperature_c: Floats, rule: str) -> Floats:
    """Eurostat takes 18 °C less the day's mean if that is at most 15 °C, and emiproc 20 °C if under 12 °C."""
    if rule == "emiproc":
        return np.where(temperature_c < 12, 20 - temperature_c, 0.0)
    return np.where(temperature_c <= 15, 18 - temperature_c, 0.0)


def where(region: str) -> str:
    return "" if region == ALL else f" in {region}"


def read_temperatures(workspace: Workspace) -> Temperatures:
    table = workspace.table("temperatures", ["date", COLUMN])
    table.require("date", COLUMN)
    regions, dates, values = read_regions(table), read_dates(table, "date"), table.numbers(COLUMN)
    table.check()
    _check_unit(table, values)
    keys = [label_key(region) for region in regions]
    what = "date and region" if table.has("region") else "date"
    table.unique(what, keys, dates.strftime("%Y-%m-%d").to_numpy(), column="date")
    table.check()

    given = pd.DataFrame({"region": regions, COLUMN: values}, dates).sort_index()
    whole, incomplete = [], {}
    for region, own in given.groupby("region"):
        for year in pd.DatetimeIndex(own.index).year.unique():
            series = own[COLUMN].reindex(pd.date_range(f"{year}-01-01", f"{year}-12-31"))
            if lack := _lack(series):
                incomplete[str(region), int(year)] = f"{year}{where(str(region))} lacks {lack}."
            else:
                filled = {COLUMN: series.interpolate(limit_direction="both"), "filled": series.isna()}
                whole.append(pd.DataFrame({"region": region, "date": series.index, **filled}))
    if not whole:
        raise no_whole_year(table.name, list(incomplete.values()))
    days = pd.concat(whole, ignore_index=True)
    return Temperatures(table.name, days, incomplete, sorted(set(regions)), list(_doubts(table.name, days)))


def no_whole_year(file: str, reasons: list[str]) -> InputError:
    message = f"No year has all its temperatures. {' '.join(reasons[:4])}".strip()
    remedy = (
        f"Give each day from 1 January to 31 December. Gaps of up to {LONGEST_GAP_DAYS} days are filled, "
        f"and at most {MOST_FILLED_DAYS} days in a year."
    )
    return InputError(Problem(message, remedy, file, column="date"))


def _check_unit(table: Table, values: Floats) -> None:
    """Many different impossible values are another unit. One that is repeated is a code."""
    impossible = (values < COLDEST_C) | (values > WARMEST_C)
    if len(set(values[impossible])) > 5:
        low, high = np.nanpercentile(values, [5, 95])
        if low > 200 and high < 330:
            unit, remedy = "kelvin", "Subtract 273.15 from each."
        elif low > -60 and high < 115:
            unit, remedy = "degrees Fahrenheit", "Subtract 32 from each, and divide by 1.8."
        else:
            unit, remedy = "tenths of a degree", "Give degrees Celsius."
        message = f"Most values lie between {low:.0f} and {high:.0f}, so they look like {unit}, and not °C."
        raise InputError(Problem(message, remedy, table.name, column=COLUMN))
    message = f"A day's mean lies between {COLDEST_C} and {WARMEST_C} °C."
    table.refuse(impossible, COLUMN, message, f"Give it in degrees Celsius. {TO_MISSING}")


def _runs(chosen: Mask) -> list[tuple[int, int]]:
    """The start and the end (exclusive) of each stretch of true values."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _lack(series: "pd.Series[float]") -> str:
    """The days that a year lacks, if they are too many to fill."""
    missing = series.isna().to_numpy()
    gaps = _runs(missing)
    if missing.sum() <= MOST_FILLED_DAYS and all(end - start <= LONGEST_GAP_DAYS for start, end in gaps):
        return ""
    names = pd.DatetimeIndex(series.index).strftime("%Y-%m-%d")
    spans = (names[start] + f" to {names[end - 1]}" * (end - start > 1) for start, end in gaps)
    return f"{missing.sum()} days: {listing(spans, 3)}"


def _doubts(file: str, days: pd.DataFrame) -> Iterator[str]:
    def named(chosen: "pd.Series[bool]") -> str:
        rows = days[chosen][["date", "region", COLUMN]].to_numpy()
        return listing(f"{date:%Y-%m-%d}{where(region)} ({value:.3g} °C)" for date, region, value in rows)

    if days["filled"].any():
        yield warnings.TEMPERATURES_FILLED(
            f"{file}: these days have no temperature, and take one from the days around them: "
            f"{named(days['filled'])}."
        )
    by_year = days.groupby(["region", days["date"].dt.year])[COLUMN]
    usual = by_year.transform(lambda own: own.rolling(NEARBY_DAYS, center=True, min_periods=1).median())
    jumps, rise = (days[COLUMN] - usual).abs() > JUMP_C, by_year.diff()
    if jumps.any():
        yield warnings.TEMPERATURES_SUSPECT(
            f"{file}: these days are over {JUMP_C} degrees from the days around them, and were counted: "
            f"{named(jumps)}. {TO_MISSING}"
        )
    still = rise.groupby((rise != 0).cumsum()).transform("size") > LONGEST_STILL_DAYS
    if still.any():
        yield warnings.TEMPERATURES_SUSPECT(
            f"{file}: the same temperature stands for a week or more, and was counted, from "
            f"{named(still & (rise != 0))}. {TO_MISSING}"
        )
