"""Wood and energy on the results page."""

from typing import Any

import pandas as pd

from core import charts, outputs
from core.basis import basis_by_year
from core.charts import Chart
from core.panels import Headline, LeadingChart, Panel
from core.workspace import Workspace
from stock.methods.cube import Cube


def _energy(results: Workspace, year: int | None, by: list[str], wood: bool = True) -> pd.DataFrame:
    """Totals with intervals, largest first. With no year, of all years."""
    if not results.has(outputs.ACTIVITY):
        return pd.DataFrame()
    filters: dict[str, Any] = {"fuel": results.catalogue.wood_fuels} if wood else {}
    grouping = results.once(Cube).grouping(filters | ({"year": [year]} if year else {}), by)
    rows = grouping.energy().rename(columns={"energy_tj": "value"})
    return rows.assign(level=rows[by[0]], unit="TJ").sort_values("value", ascending=False)


def _stacked(results: Workspace, year: int | None, across: str, within: str) -> pd.DataFrame:
    return _energy(results, year, [across, within]).pivot(index=across, columns=within, values="value")


def headlines(results: Workspace, year: int) -> list[Headline]:
    return [
        Headline(f"{name} in {year}", row["value"], "TJ", row["lower"], row["upper"], quantity=quantity)
        for name, quantity in (("Wood", "wood"), ("All fuels", "energy"))
        for row in _energy(results, year, ["year"], wood=quantity == "wood").to_dict("records")
    ]


def leading_chart(results: Workspace, year: int) -> LeadingChart | None:
    if _energy(results, year, ["year"]).empty:
        return None
    alt = "Bars of wood by appliance, divided by purpose. Its table has the figures."
    return LeadingChart("wood-by-appliance", f"Wood by appliance, {year}", alt)


def context(results: Workspace, year: int) -> dict[str, Any]:
    wood = {by: _energy(results, year, [by]).to_dict("records") for by in ("appliance", "purpose", "region")}
    return {
        "wood": wood if wood["appliance"] else {},
        "fuels": _energy(results, year, ["fuel"], wood=False).to_dict("records"),
        "tonnes": _wood_in_tonnes(results),
    }


def _wood_in_tonnes(results: Workspace) -> dict[str, Any] | None:
    """The survey's estimate for all households, if the study asked for it."""
    if not results.has(outputs.ESTIMATES):
        return None
    for row in results.load(outputs.ESTIMATES).query("variable == 'wood_t'").to_dict("records"):
        is_whole = row["statistic"] == "total" and not row["by"] and not row.get("where")
        if is_whole and pd.notna(row["estimate"]):
            return {str(name): cell for name, cell in row.items()} | {"year": results.settings.study.year}
    return None


def wood_by_appliance(results: Workspace, year: int) -> Chart:
    return charts.stacked_bars(_stacked(results, year, "appliance", "purpose"), "TJ of wood")


def wood_by_year(results: Workspace, year: int) -> Chart:
    return charts.stacked_years(
        _stacked(results, None, "year", "appliance"), "TJ of wood", basis_by_year(results)
    )


PANEL = Panel(
    "stock/panel.html",
    headlines,
    context,
    {"wood-by-appliance": wood_by_appliance, "wood-by-year": wood_by_year},
    tab="energy",
    leading_chart=leading_chart,
)
