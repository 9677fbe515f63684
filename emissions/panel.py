"""Emissions on the results page, with their charts and files."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from core import outputs
from core.catalogues import SUBSTANCES
from core.formats import to_csv
from core.outputs import ResultFile
from core.panels import Headline, Panel
from core.run_record import RunRecord
from core.workspace import Workspace
from emissions.inventory import charts, figures, report, submission
from emissions.methods.crt import crt_table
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
PANEL = Panel("emissions/panel.html", headlines, context, CHARTS, FILES)
