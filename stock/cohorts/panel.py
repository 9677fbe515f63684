"""The appliance stock on the results page."""

from typing import Any

import pandas as pd

from core import charts, outputs
from core.charts import Chart
from core.figures import interval_decimals
from core.own_classes import label_of
from core.panels import Headline, LeadingChart, Panel
from core.problems import listing
from core.workspace import Workspace


def _of_year(results: Workspace, year: int) -> pd.DataFrame:
    stock = results.load(outputs.STOCK_TOTALS)
    return stock[stock["year"] == year].sort_values("stock", ascending=False)


def left_out(results: Workspace) -> str:
    """Which types a sum over the modelled ones lacks, as a sentence."""
    settings, modelled = results.settings.stock, set(results.load(outputs.STOCK_TOTALS)["appliance"])
    known = {*settings.lifetimes} if settings else set()
    if results.has(outputs.ACTIVITY):
        known |= set(results.load(outputs.ACTIVITY)["appliance"].unique())
    names = [*sorted(map(label_of, known - modelled)), *(settings.leave_out if settings else [])]
    if names:
        return f"It leaves out these, which have no stock model: {listing(names, 20)}."
    if len(modelled) > 4:  # a longer list would dwarf the figure that it stands under
        return f"It counts the {len(modelled)} types that have a stock model, and leaves out all others."
    return f"It leaves out every type but these: {listing(sorted(map(label_of, modelled)), 20)}."


def total_stock(results: Workspace, year: int, label: str) -> Headline:
    """Intervals cannot be added, so the sum has none. It is rounded like its least certain type."""
    rows = _of_year(results, year)
    uncertain = rows[rows["upper"] - rows["lower"] >= 1]
    decimals = min([0, *map(interval_decimals, uncertain["lower"], uncertain["upper"])])
    total = rows["stock"].sum()
    return Headline(label, round(total, decimals) or round(total), "appliances", note=left_out(results))


def headlines(results: Workspace, year: int) -> list[Headline]:
    """Only where the run has no energy."""
    if results.has(outputs.ACTIVITY) or _of_year(results, year).empty:
        return []
    return [total_stock(results, year, f"Stock at the end of {year}")]


def leading_chart(results: Workspace, year: int) -> LeadingChart:
    return LeadingChart(
        "stock-by-year", "Appliance stock", "Bars of the stock by type. Its table has the figures."
    )


def context(results: Workspace, year: int) -> dict[str, Any]:
    rows = _of_year(results, year).to_dict("records")
    return {"stock": rows, "total": total_stock(results, year, "")}


def stock_by_year(results: Workspace, year: int) -> Chart:
    table = results.load(outputs.STOCK_TOTALS).pivot_table(
        index="year", columns="appliance", values="stock", aggfunc="sum"
    )
    return charts.stacked_years(table, "Appliances at the year's end")


PANEL = Panel(
    "stock/cohorts/panel.html",
    headlines,
    context,
    {"stock-by-year": stock_by_year},
    tab="stock",
    leading_chart=leading_chart,
)
