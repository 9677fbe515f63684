"""Degree days by year and region, from a table of our own or from Eurostat. Months are summed to years.

Only heating degree days are read. A table of our own may have a column `month`, with 1 to 12, English names
or 2024-01. A year is missing if it lacks a month, or if Eurostat prints 0 for it or for a month whose median
in the other years is over COLD_MONTH.
"""

import numpy as np
import pandas as pd

from core import warnings
from core.arrays import Floats, Ints, spans
from core.catalogues import ALL
from core.problems import InputError, Problem
from core.tables import eurostat
from core.tables.names import label_key
from core.tables.periods import WHOLE_YEAR, read_periods
from core.tables.table import Table
from core.workspace import Workspace
from stock.methods.regions import read_regions

MOST = 20000
COLD_MONTH = 200  # assumed: a month that usually has more degree days than this never has none
MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {
    spelling: number
    for number, name in enumerate(MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3], str(number), f"{number:02}", f"{number}.0", f"m{number:02}")
}


def read_degree_days(workspace: Workspace) -> pd.DataFrame:
    """`year`, `region`, `degree_days` and `flags`. A year with no figure has no row."""
    table = workspace.table("degree_days", ["year", "month", "degree_days"])
    if eurostat.is_eurostat(table):
        return _from_eurostat(workspace, table)
    # The figures of a JSON-stat or PC-Axis file have no column name of their own.
    column = eurostat.VALUE if table.has(eurostat.VALUE) and not table.has("degree_days") else "degree_days"
    years, months = _periods(table, column)
    regions, monthly = read_regions(table), months != WHOLE_YEAR
    values = np.zeros(len(table))
    values[~monthly] = table.take(~monthly).numbers(column, positive=True, maximum=MOST)
    values[monthly] = table.take(monthly).numbers(column, minimum=0, maximum=MOST / 6)
    table.check()
    keys = [label_key(region) for region in regions]
    rows = pd.DataFrame(
        {"year": years.astype(int), "month": months, "region": keys, "degree_days": values, "flags": ""}
    )
    if monthly.any():
        table.unique("month", years, months, regions, column="month")
        beside_months = rows.groupby(["region", "year"])["month"].transform("max").to_numpy() > 0
        message = "Other rows give this year by month."
        table.refuse(~monthly & beside_months, "month", message, "Keep either the year or its months.")
    else:
        table.unique("year", years, regions, column="year")
    table.check()
    spelling = dict(zip(keys, regions, strict=True))
    parts = [
        _in_years(workspace, table, own, "" if key == ALL else spelling[str(key)]).assign(region=key)
        for key, own in rows.groupby("region", sort=False)
    ]
    return pd.concat(parts, ignore_index=True)[["year", "region", "degree_days", "flags"]]


def _periods(table: Table, column: str) -> tuple[Floats, Ints]:
    """Each row's year and month. A month is a number or a name beside its year, or such as 2024-01."""
    texts = table.text("month")
    dated_years, dated_months = read_periods(texts.tolist(), monthly=True)
    dated = dated_months > 0
    table.require(*(() if dated.all() else ("year",)), column)
    years = table.numbers("year", required=not dated.all(), minimum=1800, maximum=2100, whole=True)
    table.refuse(dated & (np.abs(years - dated_years) > 0), "month", "It is of another year.", "Correct it.")
    months = np.where(dated, dated_months, [MONTHS.get(text.lower(), WHOLE_YEAR) for text in texts])
    unknown = (texts != "") & (months == WHOLE_YEAR)
    table.refuse(unknown, "month", "This is no month.", "Write 1 to 12, or the year too, as in 2024-01.")
    return np.where(dated, dated_years, years), months


def _from_eurostat(workspace: Workspace, table: Table) -> pd.DataFrame:
    settings, remedy = workspace.settings.activity, "Download the heating degree days, such as nrg_chdd_a."
    heating = eurostat.Download(table).where("indic_nrg", ["HDD"], remedy)
    areas = [(label_key(name), geo, f"geo_regions.{name}") for name, geo in settings.geo_regions.items()]
    if settings.geo or not areas:
        areas.append((ALL, settings.geo or heating.only_area("activity.geo"), "geo"))
    parts = []
    for region, geo, key in areas:
        rows = heating.where("geo", [geo], key=f"activity.{key}").figures(months=True)
        rows = rows.rename(columns={"value": "degree_days"})
        if len(odd := rows["year"][(rows["degree_days"] < 0) | (rows["degree_days"] > MOST)]):
            message = f"The degree days of {geo} in {spans(odd.to_numpy())} are not between 0 and {MOST}."
            raise InputError(Problem(message, "Download the file again.", table.name))
        unreported = _unreported(rows)
        if unreported.any():
            text = (
                f"{table.name}: Eurostat prints 0 degree days for {geo} in all or part of "
                f"{spans(rows['year'][unreported].to_numpy())}. Those years count as missing."
            )
            workspace.warn(warnings.ZERO_NOT_REPORTED(text, setting="activity.degree_days"))
        rows = rows[~rows["year"].isin(rows["year"][unreported])]
        parts.append(_in_years(workspace, table, rows, geo).assign(region=region))
    return pd.concat(parts, ignore_index=True)


def _unreported(rows: pd.DataFrame) -> "pd.Series[bool]":
    """The zeros that cannot be real: those of a whole year, and those of a month that is usually cold."""
    days = rows["degree_days"]
    usual = days.where(days > 0).groupby(rows["month"]).transform("median")
    return (days == 0) & ((days.groupby(rows["year"]).transform("sum") == 0) | (usual > COLD_MONTH))


def _in_years(workspace: Workspace, table: Table, rows: pd.DataFrame, area: str) -> pd.DataFrame:
    """One area's `year`, `degree_days` and `flags`, for the years that are whole."""
    years = (
        rows.dropna()
        .groupby("year", as_index=False)
        .agg(
            degree_days=("degree_days", "sum"),
            flags=("flags", eurostat.joined_flags),
            months=("month", np.count_nonzero),
        )
    )
    partial, where = years["months"].between(1, 11), f" in {area}" if area else ""
    if partial.any():
        text = (
            f"{table.name}: {spans(years['year'][partial].to_numpy())}{where} lack the degree days of some "
            "months, and count as missing."
        )
        workspace.warn(warnings.MONTHS_MISSING(text))
    years = years[~partial]
    if len(odd := years["year"][~years["degree_days"].between(0, MOST, inclusive="right")]):
        message = f"The months of {spans(odd.to_numpy())}{where} add up to 0, or to over {MOST} degree days."
        raise InputError(Problem(message, "Correct them.", table.name))
    return years.drop(columns="months")
