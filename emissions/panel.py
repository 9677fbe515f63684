"""Emissions on the results page, with their charts and files."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from core import outputs
from core.catalogues import SUBSTANCES
from core.formats import to_csv
from core.outputs import ResultFile
from core.panels import Headline, LeadingChart, Panel
from core.run_record import RunRecord
from core.workspace import Workspace
from emissions.inventory import charts, figures, report, submission
from emissions.methods.crt import crt_table
from emissions.methods.intervals import change
from emissions.methods.inventory import Inventory
from emissions.methods.yearly_fuel import factors_by_year, fuel_by_appliance


def _as_csv(make: Callable[[Workspace], pd.DataFrame], record: RunRecord, results: Workspace) -> bytes:
    return to_csv(make(results))


FILES: dict[ResultFile, Callable[[RunRecord, Workspace], bytes]] = {
    outputs.CRT: partial(_as_csv, crt_table),
    outputs.FUEL_BY_APPLIANCE: partial(_as_csv, fuel_by_appliance),
    outputs.FACTORS_BY_YEAR: partial(_as_csv, factors_by_year),
    outputs.ANNEX1: submission.annex1,
    outputs.ANNEX1_FILLED: submission.own_workbook,
    outputs.ANNEX1_CHANGES: submission.own_changes,
    outputs.RECALCULATION: submission.own_recalculation,
    outputs.REPORT: report.document,
}


def headlines(results: Workspace, year: int) -> list[Headline]:
    return (
        figures.headlines(results, year, [figures.leading_pollutant(results)])
        if results.has(outputs.SUMMARY)
        else []
    )


def changes(results: Workspace, year: int) -> dict[str, dict[str, Any]]:
    """From the base year to this one. In the base year itself, to the last."""
    if not results.has(outputs.TREND):
        return {}
    trend = results.load(outputs.TREND)
    base_year = int(trend["base_year"].iloc[0])
    year = int(trend["year"].max()) if year == base_year else year
    if year == base_year:
        return {}
    rows = [*trend[trend["year"] == year].to_dict("records"), *_wood_change(results, base_year, year)]
    return {row["quantity"]: row for row in rows if pd.notna(row["change_share"])}


def _wood_change(results: Workspace, base_year: int, year: int) -> list[dict[Any, Any]]:
    """As a row of trend.csv, which has only the energy of all fuels."""
    inventory = results.once(Inventory)
    grouping = inventory.cube.grouping(
        {"fuel": results.catalogue.wood_fuels, "year": [base_year, year]}, ["year"]
    )
    if len(grouping.keys) < 2:
        return []
    burnt = dict(zip(grouping.keys["year"], inventory.burnt(grouping), strict=True))
    before, after = (np.array([burnt[each].energy_tj.sum()]) for each in (base_year, year))
    drawn_before, drawn_after = (burnt[each].drawn_tj.sum(axis=0)[None] for each in (base_year, year))
    keys = {"quantity": "wood", "base_year": base_year, "year": year}
    return pd.DataFrame(keys | change(before, after, drawn_before, drawn_after)).to_dict("records")


def leading_chart(results: Workspace, year: int) -> LeadingChart | None:
    if all(pd.isna(line.value) for line in headlines(results, year)):
        return None
    pollutant = figures.leading_pollutant(results)
    alt = f"Bars of {pollutant} by appliance, with intervals. Its table has the figures."
    return LeadingChart(f"{charts.slug(pollutant)}-by-appliance", f"{pollutant} by appliance, {year}", alt)


def context(results: Workspace, year: int) -> dict[str, Any]:
    if not results.has(outputs.SUMMARY):
        return {}
    groupings = ("appliance", "region", "fuel", "purpose")
    pollutant = figures.leading_pollutant(results)
    return {
        "pollutant": pollutant,
        "slug": charts.slug(pollutant),
        "totals": figures.totals(results, year),
        "fine": {by: figures.levels(results, year, by, pollutant).to_dict("records") for by in groupings},
        "sets": figures.sets(results),
        "method": results.settings.emissions,
    }


CHARTS = {
    f"{charts.slug(name)}-{kind}": partial(draw, name)
    for name in SUBSTANCES
    for kind, draw in {
        "by-appliance": charts.by_appliance,
        "by-year": charts.by_year,
        "errors": charts.errors,
        "trend": charts.trend,
    }.items()
}
PANEL = Panel(
    "emissions/panel.html",
    headlines,
    context,
    CHARTS,
    FILES,
    needs=[outputs.SUMMARY],
    changes=changes,
    leading_chart=leading_chart,
)
