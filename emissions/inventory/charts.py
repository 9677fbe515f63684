"""Charts of one pollutant. Each raises KeyError where the run has nothing to draw."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from core import charts, outputs
from core.basis import basis_by_year
from core.charts import ACCENT, INK, INTERVAL, Chart, _measure, _years, drawing
from core.tables.names import code
from core.workspace import Workspace
from emissions.inventory import figures
from emissions.methods.intervals import FACTOR
from emissions.units import in_handy_unit

BLUE, MOST_SOURCES = "#4f7fb8", 9
CAUSES = {
    "activity": ("Activity", BLUE),
    "appliance_mix": ("Appliance mix", "#e3a72f"),
    "factors": ("Factors", ACCENT),
}


def slug(pollutant: str) -> str:
    return code(pollutant).replace("_", "")


def by_appliance(pollutant: str, results: Workspace, year: int) -> Chart:
    rows = figures.levels(results, year, "appliance", pollutant)
    return charts.interval_bars(rows.dropna(subset="value"), f"{rows['unit'].iloc[0]} of {pollutant}")


def by_year(pollutant: str, results: Workspace, year: int) -> Chart:
    rows = figures.series(results)
    rows = in_handy_unit(rows[rows["quantity"] == pollutant])
    return charts.interval_years(rows, f"{rows['unit'].iloc[0]} of {pollutant}", basis_by_year(results))


def errors(pollutant: str, results: Workspace, year: int) -> Chart:
    rows = figures.shares(results, year, pollutant)
    if rows.empty:
        raise KeyError(pollutant)
    rest = (rows["cause"] == FACTOR) & (np.arange(len(rows)) >= MOST_SOURCES)
    bars = rows[~rest][["name", "share", "cause"]].to_numpy().tolist()
    bars += [["Other factors", rows["share"][rest].sum(), FACTOR]] * bool(rest.any())
    names, shares, causes = zip(*reversed(bars), strict=True)
    table = pd.DataFrame(bars, columns=["name", "share", "cause"])
    headings = {"name": "Source of error", "share": f"Share of the variance of {pollutant}"}
    with drawing(1.1 + 0.3 * len(bars), table, headings) as (chart, axes):
        colours = [ACCENT if cause == FACTOR else BLUE for cause in causes]
        drawn = axes.barh(range(len(bars)), 100 * np.array(shares), color=colours, tick_label=names)
        axes.bar_label(drawn, fmt=lambda value: f"{value:.0f}" if value >= 0.5 else "under 1", padding=3)
        _measure(axes, "x", f"% of the variance of {pollutant}")
        axes.margins(x=0.08)
    return chart


def trend(pollutant: str, results: Workspace, year: int) -> Chart:
    rows = results.load(outputs.TREND)
    rows = rows[rows["quantity"] == pollutant]
    headings = {
        "year": "Year",
        "base_year": "Base year",
        "change_share": f"Change in {pollutant}, as a share",
    }
    headings |= {f"share_{end}": heading for end, heading in INTERVAL.items()}
    with drawing(3.6, rows, headings) as (chart, axes):
        ends = 100 * rows["share_lower"], 100 * rows["share_upper"]
        axes.fill_between(rows["year"], *ends, color=ACCENT, alpha=0.15, linewidth=0)
        axes.plot(rows["year"], 100 * rows["change_share"], color=ACCENT, marker="o", markersize=3)
        axes.axhline(0, color=INK, linewidth=0.8)
        charts.legend_below(axes, charts.mark_basis(axes, rows["year"], basis_by_year(results)))
        _measure(axes, "y", f"% change from {rows['base_year'].iloc[0]}, with 95 % interval")
        _years(axes)
    return chart


def recalculation(rows: pd.DataFrame, pollutant: str, basis: Mapping[int, str] | None = None) -> Chart:
    """`rows` are one pollutant's, in one unit. `basis` is what each year rests on in the later run."""
    headings = {"year": "Year", "difference": f"Difference, {rows['unit'].iloc[0]} of {pollutant}"}
    headings |= {cause: label for cause, (label, _) in CAUSES.items()}
    with drawing(3.4, rows, headings) as (chart, axes):
        up, down = np.zeros(len(rows)), np.zeros(len(rows))
        for cause, (label, colour) in CAUSES.items():
            part = rows[cause].fillna(0).to_numpy()
            axes.bar(rows["year"], part, 0.8, bottom=np.where(part >= 0, up, down), color=colour, label=label)
            up, down = up + np.maximum(part, 0), down + np.minimum(part, 0)
        axes.plot(rows["year"], rows["difference"], "o", color=INK, markersize=4, label="Difference")
        axes.axhline(0, color=INK, linewidth=0.8)
        _measure(axes, "y", f"{rows['unit'].iloc[0]} of {pollutant}")
        _years(axes)
        charts.mark_basis(axes, rows["year"], basis)
        margin = 0.08 * (up.max() - down.min()) or 1
        axes.set(
            ylim=(down.min() - margin, up.max() + margin),
            xlim=(rows["year"].min() - 1, rows["year"].max() + 1),
        )
        axes.figure.legend(loc="outside lower center", ncols=6, fontsize=9)
    return chart
