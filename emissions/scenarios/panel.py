"""Scenarios among a run's results, with their charts and files."""

from functools import partial
from typing import Any

import pandas as pd

from core import charts, outputs
from core.basis import basis_by_year
from core.catalogues import GREENHOUSE_GASES, POLLUTANTS, SUBSTANCES
from core.charts import Chart
from core.panels import Panel
from core.studyfile.sections.scenarios import BASELINE, OTHER_HEATING
from core.workspace import Workspace
from emissions.methods.applied import FINE
from emissions.units import in_handy_unit
from stock.methods.basis import basis_of
from stock.methods.scenarios_fuels import CONSTANT

QUANTITIES = {
    **{name: name for name in POLLUTANTS},
    "CO2": "CO2 from fossil fuels and peat",
    "CH4": "CH4",
    "N2O": "N2O",
    "CO2_biomass": "CO2 from biomass, a memo item",
    "wood": "Wood",
    "energy": "All fuels",
    "useful_heat": "Useful heat",
    "other_heat": "Heat from other sources",
    "stock": "Appliances",
    "removed": "Appliances removed",
}
AMOUNTS = ["value", "baseline", "change", "change_lower", "change_upper", "cumulative_change"]
LINES = ("#b4471f", "#2c6b4f", "#4f7fb8", "#e3a72f", "#8c4a6b", "#2f9c95")
MOST_STOCKS_DRAWN = 20


def quantity_rows(results: Workspace, quantity: str) -> pd.DataFrame:
    """Masses come in the unit that suits the largest."""
    rows = results.load(outputs.SCENARIOS)
    rows = rows[rows["quantity"] == quantity]
    return in_handy_unit(rows, AMOUNTS) if quantity in SUBSTANCES else rows


def chart_name(quantity: str) -> str:
    return f"scenarios-{quantity.lower().replace('.', '').replace('/', '')}"


def names(results: Workspace) -> list[str]:
    return list(results.load(outputs.SCENARIOS)["scenario"].unique())


def paths_chart(quantity: str, results: Workspace, year: int) -> Chart:
    rows = quantity_rows(results, quantity)
    if rows.empty:
        raise KeyError(quantity)
    headings = {
        "scenario": "Scenario",
        "year": "Year",
        "value": f"{QUANTITIES[quantity]}, {rows['unit'].iloc[0]}",
    }
    with charts.drawing(3.3, rows, headings) as (chart, axes):
        lines = []
        for number, (name, own) in enumerate(rows.groupby("scenario", sort=False)):
            colour = charts.INK if name == BASELINE else LINES[(number - 1) % len(LINES)]
            dashes = "--" if name == BASELINE else ":" if number > len(LINES) else "-"
            lines += axes.plot(own["year"], own["value"], dashes, color=colour)
        years = rows["year"].unique().tolist()
        basis = dict(zip(years, basis_of(results.settings, years), strict=True))
        marks = charts.mark_basis(axes, years, basis) if basis_by_year(results) else []
        labels = [*names(results), *(str(mark.get_label()) for mark in marks)]
        unit = rows["unit"].iloc[0]
        charts._measure(
            axes, "y", "Appliances" if unit == "appliances" else f"{QUANTITIES[quantity]}, {unit}"
        )
        charts._years(axes)
        axes.set_ylim(0, rows["value"].max() * 1.08 if rows["value"].max() > 0 else 1)
        axes.figure.legend([*lines, *marks], labels, loc="outside lower center", ncols=3, fontsize=9)
    return chart


def stock_chart(number: int, results: Workspace, year: int) -> Chart:
    stock = results.load(outputs.SCENARIO_STOCK)
    rows = stock[stock["scenario"] == dict(enumerate(names(results)))[number]]
    table = rows.pivot(index="year", columns="appliance", values="stock")
    return charts.stacked_years(table.loc[:, table.any()], "Appliances at the year's end")


def stock_table(results: Workspace, year: int) -> dict[str, list[float]]:
    """Each type's stock in each scenario."""
    stock = results.load(outputs.SCENARIO_STOCK)
    rows = stock[(stock["year"] == year) & stock["stock_modelled"]]
    table = rows.pivot(index="appliance", columns="scenario", values="stock")[names(results)]
    table = table[table.any(axis=1) | (table.index != OTHER_HEATING)].sort_values(BASELINE, ascending=False)
    return {str(name): list(row) for name, row in table.iterrows()}


def greenhouse_table(results: Workspace, year: int) -> list[dict[str, Any]]:
    """For each gas that the run has, its rows of this year, one for each scenario."""
    found = []
    for gas in GREENHOUSE_GASES:
        rows = quantity_rows(results, gas)
        if len(rows):
            shown = rows[rows["year"] == year].to_dict("records")
            found.append({"title": QUANTITIES[gas], "unit": shown[0]["unit"], "rows": shown})
    return found


def fuel_table(results: Workspace, year: int) -> list[dict[str, Any]]:
    """For each scenario, what its fuels follow and their energy in this year. Older runs have none."""
    if not results.has(outputs.SCENARIO_FUELS):
        return []
    cells = results.load(outputs.SCENARIO_ACTIVITY)
    energy_tj = cells[cells["year"] == year].groupby(["scenario", "fuel"])["energy_tj"].sum()
    fuels = results.load(outputs.SCENARIO_FUELS).join(energy_tj, on=["scenario", "fuel"])
    return [
        {
            "scenario": name,
            "constant": list(own["fuel"][own["course"] == CONSTANT]),
            "rows": own.fillna({"energy_tj": 0}).to_dict("records"),
        }
        for name, own in fuels.groupby("scenario", sort=False)
    ]


def context(results: Workspace, year: int) -> dict[str, Any]:
    if not results.has(outputs.SCENARIOS):
        return {}
    rows = quantity_rows(results, FINE if results.has(outputs.SCENARIO_ACTIVITY) else "stock")
    last = rows[rows["year"] == rows["year"].max()].to_dict("records")
    return {"rows": last, "year": last[0]["year"], "what": QUANTITIES[last[0]["quantity"]]}


PANEL = Panel(
    "emissions/scenarios/panel.html",
    lambda results, year: [],
    context,
    {
        **{chart_name(name): partial(paths_chart, name) for name in QUANTITIES},
        **{f"scenario-stock-{number}": partial(stock_chart, number) for number in range(MOST_STOCKS_DRAWN)},
    },
    tab="scenarios",
)
