"""The charts of the stock's pages."""

import numpy as np
import pandas as pd

from core.charts import ACCENT, INK, INTERVAL, Chart, _measure, _years, drawing
from core.replicates import Z_95
from stock.methods.observations import SURVEY

PALE, BLUE = "#e9c4b2", "#4f7fb8"
BASES = {
    "given": ("Given", ACCENT),
    "chosen": ("Chosen among several", "#7a2e12"),
    "split": ("Split from a wider figure", "#e3a72f"),
    "interpolated": ("Interpolated", "#a7a19a"),
    "held": ("Last figure repeated", "#d5d0c9"),
    "estimated": ("Estimated", "#a9c4e6"),
}
LEGEND = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": 4, "fontsize": 9, "borderaxespad": 0.2}


def against_observations(stock: pd.DataFrame, counts: pd.DataFrame) -> Chart:
    """`stock` has year, stock, lower, upper and used; `counts` has rows of stock_fit."""
    observed = counts.assign(observed_reach=Z_95 * counts["se"])[
        ["year", "observed", "observed_reach", "modelled"]
    ]
    drawn = stock.merge(observed.astype({"year": int}), how="outer", on="year")
    drawn["stock"] = drawn["stock"].fillna(drawn["modelled"])  # of a count beyond the run's years
    headings = {"year": "Year", "stock": "Modelled, owned", **INTERVAL, "used": "Modelled, in use"}
    headings |= {"observed": "Counted", "observed_reach": "95 % interval of the count, either way"}
    with drawing(3.6, drawn, headings) as (chart, axes):
        years, alone = stock["year"], len(stock) == 1
        axes.plot(years, stock["stock"], color=ACCENT, marker="_" * alone, label="Modelled, owned")
        if stock["upper"].notna().all():
            axes.fill_between(years, stock["lower"], stock["upper"], color=ACCENT, alpha=0.15, linewidth=0)
        if stock["used"].notna().any():
            axes.plot(years, stock["used"], "--", color=ACCENT, marker="_" * alone, label="Modelled, in use")
        if len(beyond := counts[~counts["year"].isin(years)]):
            axes.plot(beyond["year"], beyond["modelled"], "_", color=ACCENT, markersize=10)
        for surveyed, rows in counts.groupby(counts["source"] == SURVEY):
            label, colour, marker = ("Survey", INK, "o") if surveyed else ("Other counts", BLUE, "s")
            axes.errorbar(
                rows["year"], rows["observed"], Z_95 * rows["se"], fmt=marker, color=colour, ms=4, label=label
            )
        _measure(axes, "y", "Appliances, with 95 % intervals")
        _years(axes)
        # An interval far from any observation may be vast, and must not flatten all else.
        highest = max([stock["stock"].max(), *(counts["observed"] + Z_95 * counts["se"])])
        axes.set_ylim(0, min(axes.get_ylim()[1], 2.5 * highest) or 1)
        axes.legend(**LEGEND)
    return chart


def band_name(first: float, last: float) -> str:
    if np.isnan(first):
        return "" if np.isnan(last) else f"to {last:.0f}"
    return f"from {first:.0f}" if np.isnan(last) else f"{first:.0f}" + f"–{last:.0f}" * bool(last > first)


def ages_against_survey(bands: pd.DataFrame) -> Chart:
    """`bands` has one survey's rows of stock_fit."""
    bands = bands.sort_values("installed_to")
    names = list(map(band_name, bands["installed_from"], bands["installed_to"]))
    headings = {"band": "Year of installation", "modelled": "Modelled share", "observed": "Surveyed share"}
    with drawing(3.2, bands.assign(band=names), headings | {"se": "Its standard error"}) as (chart, axes):
        places = np.arange(len(bands))
        axes.bar(places, 100 * bands["modelled"], color=PALE, label="Modelled")
        errors = 100 * Z_95 * bands["se"]
        axes.errorbar(places, 100 * bands["observed"], errors, fmt="o", color=INK, ms=4, label="Survey")
        axes.set_xticks(places, names, rotation=35, ha="right", fontsize=9)
        _measure(axes, "y", "% of the stock")
        axes.set(xlabel="Year of installation")
        axes.set_ylim(bottom=0)
        axes.legend(**LEGEND)
    return chart


def age_structure(cohorts: pd.DataFrame) -> Chart:
    """`cohorts` has one year's rows of stock_ages. The last thousandth is too thin to draw."""
    cohorts = cohorts.sort_values("age")
    shown = cohorts[cohorts["stock"].cumsum() - cohorts["stock"] < 0.999 * cohorts["stock"].sum()]
    with drawing(2.8, shown, {"age": "Age in whole years", "stock": "Appliances"}) as (chart, axes):
        axes.bar(shown["age"], shown["stock"], 0.86, color=ACCENT)
        _measure(axes, "y", "Appliances")
        _years(axes)
        axes.set(xlabel="Age in whole years")
    return chart


def flows(stock: pd.DataFrame) -> Chart:
    headings = {"year": "Year", "replacement_sales": "Sales that replace", "growth_sales": "Sales that add"}
    headings |= {"retirements": "Retirements", "sales_filled": "No sales figure"}
    with drawing(3.2, stock, headings) as (chart, axes):
        years, replacing = stock["year"], stock["replacement_sales"]
        axes.bar(years, replacing, 0.86, color=PALE, label="Sales that replace")
        axes.bar(years, stock["growth_sales"], 0.86, bottom=replacing, color=ACCENT, label="Sales that add")
        axes.plot(years, stock["retirements"], color=INK, marker="o", markersize=2, label="Retirements")
        if (filled := stock["sales_filled"]).any():
            axes.plot(years[filled], stock["sales"][filled], "x", color=BLUE, ms=5, label="No sales figure")
        _measure(axes, "y", "Appliances a year")
        _years(axes)
        axes.set_ylim(0, 1.08 * stock[["sales", "retirements"]].to_numpy().max() or 1)
        axes.legend(**LEGEND)
    return chart


def sales_by_basis(sales: pd.DataFrame) -> Chart:
    """`sales` has year, units and basis."""
    with drawing(2.4, sales, {"year": "Year", "units": "Sales", "basis": "Basis"}) as (chart, axes):
        for basis, (label, colour) in BASES.items():
            if len(rows := sales[sales["basis"] == basis]):
                axes.bar(rows["year"], rows["units"], 0.86, color=colour, label=label)
        _measure(axes, "y", "Sales")
        _years(axes)
        axes.legend(**LEGEND)
    return chart
