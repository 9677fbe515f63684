"""Plants and boiler houses among a run's results."""

from typing import Any

from core import outputs
from core.panels import Headline, Panel
from core.workspace import Workspace
from emissions.units import in_handy_unit


def headlines(results: Workspace, year: int) -> list[Headline]:
    """Only where the run has no households' figures."""
    lines = []
    if results.has(outputs.PLANT_TOTALS) and not results.has(outputs.SUMMARY):
        rows = results.load(outputs.PLANT_TOTALS)
        rows = in_handy_unit(
            rows[(rows["year"] == year) & (rows["pollutant"] == "NOx")], ["emission_kg", "lower", "upper"]
        )
        lines += [
            Headline(f"NOx of {r['nfr']} in {year}", r["emission_kg"], r["unit"], r["lower"], r["upper"])
            for r in rows.to_dict("records")
        ]
    if results.has(outputs.BOILERS) and not results.has(outputs.SUMMARY):
        rows = results.load(outputs.BOILERS)
        lines.append(Headline("NOx of the boilers", rows["gross_t"][rows["pollutant"] == "NOx"].sum(), "t"))
    return lines


def context(results: Workspace, year: int) -> dict[str, Any]:
    return {table.name: results.has(table) for table in (outputs.PLANTS, outputs.BOILERS)}


PANEL = Panel("emissions/plants/panel.html", headlines, context, {}, tab="places")
