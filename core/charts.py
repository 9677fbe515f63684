"""Charts in one style, each with the table of what it draws."""

import io
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from core.formats import to_csv
from core.own_classes import in_use, label_of

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

    from core.styled_figure import StyledFigure

INK, ACCENT = "#2b2622", "#b4471f"
SHADE = "#ece8e1"
# Each code keeps its colour in every chart: warm for old wood burners, green for clean, blue for fossil.
COLOURS = {
    "open_fireplace": "#7a2e12",
    "closed_fireplace": "#e08a63",
    "conventional_stove": "#c4501f",
    "cooking_range": "#f0c08a",
    "sauna_stove": "#a8763e",
    "masonry_heater": "#e3a72f",
    "conventional_boiler": "#8c4a6b",
    "efficient_stove": "#a9b85a",
    "ecolabelled_stove": "#5f9e6e",
    "ecolabelled_boiler": "#2c6b4f",
    "pellet_stove": "#8fd0c3",
    "pellet_boiler": "#2f9c95",
    "gas_fireplace": "#a9c4e6",
    "gas_boiler": "#4f7fb8",
    "oil_boiler": "#2d3f66",
    "unknown": "#a7a19a",
    "other_heating": "#d9d4cc",
    "heating": "#c4501f",
    "cosiness": "#e3a72f",
    "other": "#4f7fb8",
    "unsplit": "#a7a19a",
    "Main sample": "#c4501f",
    "Reserve": "#f0c08a",
}
# For a study's own classes, in turn. None is close to a colour above.
OWN_COLOURS = ("#6a3d9a", "#d45f9c", "#5c4a1e", "#b39ddb", "#17becf", "#f4a6b7", "#4d4d4d", "#cddc39")
DOWNLOADS = ("png", "svg", "csv")
LABELLED = (
    "level",
    "appliance",
    "fuel",
    "purpose",
)  # the columns whose codes a chart's table gives as labels
INTERVAL = {"lower": "95 % interval, from", "upper": "95 % interval, to"}
STYLE: Any = {
    "font.size": 10,
    "text.color": INK,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8d867e",
    "axes.axisbelow": True,
    "grid.color": "#e7e2db",
    "legend.frameon": False,
    "svg.hashsalt": "hearthcount",
}


@dataclass(frozen=True)
class Chart:
    """A drawn chart. Pages and reports take its `svg`, a notebook its `figure`, and a download its `file`."""

    figure: "StyledFigure"
    rows: pd.DataFrame
    headings: Mapping[str, str]

    def svg(self) -> bytes:
        return self.figure.svg()

    def table(self) -> pd.DataFrame:
        """What is drawn, at full precision. A column with no heading stays out, so the table tells a reader
        nothing that the picture does not."""
        shown = self.rows[list(self.headings)]
        labels = {name: shown[name].map(label_of) for name in LABELLED if name in shown}
        return shown.assign(**labels).set_axis(list(self.headings.values()), axis="columns")

    def file(self, kind: str, caption: str) -> bytes:
        """`kind` is one of DOWNLOADS. A picture travels without its page, so it takes a caption."""
        if kind == "csv":
            return to_csv(self.table())
        self.figure.set_figheight(self.figure.get_figheight() + 0.3)
        self.figure.suptitle(caption, x=0.01, ha="left", fontsize=10)
        if kind == "svg":
            return self.svg()
        self.figure.savefig(picture := io.BytesIO(), format="png", dpi=200, metadata={"Software": None})
        return picture.getvalue()


@contextmanager
def drawing(height: float, rows: pd.DataFrame, headings: Mapping[str, str]) -> Iterator[tuple[Chart, "Axes"]]:
    """`rows` are the figures to be drawn, and `headings` names those of their columns that are."""
    from core.styled_figure import StyledFigure, styled

    with styled():
        figure = StyledFigure(figsize=(8.6, height), layout="constrained")
        yield Chart(figure, rows, headings), figure.subplots()


def _measure(axes: "Axes", side: str, unit: str) -> None:
    axis = axes.xaxis if side == "x" else axes.yaxis
    axis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    axis.set_label_text(unit)
    axis.grid(visible=True)


def _years(axes: "Axes") -> None:
    axes.locator_params(axis="x", integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:.0f}")
    axes.margins(x=0.01)


def mark_basis(axes: "Axes", years: Iterable[int], basis: Mapping[int, str] | None) -> list["Artist"]:
    """Point at the surveyed years from above, and shade the extrapolated. Gives the entries for a legend."""
    shown, basis = sorted(set(years)), basis or {}
    surveyed = [year for year in shown if basis.get(year) == "surveyed"]
    extrapolated = [year for year in shown if basis.get(year) == "extrapolated"]
    entries: list[Artist] = []
    if surveyed:
        top: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        entries += axes.plot(surveyed, [1] * len(surveyed), "v", color=INK, label="Surveyed year", **top)
    starts = [year for year in extrapolated if year - 1 not in extrapolated]
    ends = [year for year in extrapolated if year + 1 not in extrapolated]
    shades = [
        axes.axvspan(start - 0.5, end + 0.5, color=SHADE, linewidth=0, zorder=0)
        for start, end in zip(starts, ends, strict=True)
    ]
    if shades:
        shades[0].set_label("Extrapolated")
        entries.append(shades[0])
    return entries


def legend_below(axes: "Axes", entries: list["Artist"]) -> None:
    if entries:
        axes.figure.legend(handles=entries, loc="outside lower center", ncols=3, fontsize=9)


def stacked_years(table: pd.DataFrame, unit: str, basis: Mapping[int, str] | None = None) -> Chart:
    """`table` has a row for each year and a column for each code. `basis` is what each year rests on."""
    if len(table) == 1:  # one year would be one huge column
        rows = pd.DataFrame({"level": table.columns, "value": table.iloc[0].fillna(0).to_numpy()})
        return bars(rows, f"{unit}, {table.index[0]}")
    with drawing(3.9, table.reset_index(names="year"), {"year": "Year", **_parts(table, unit)}) as (
        chart,
        axes,
    ):
        base = np.zeros(len(table))
        for code in sorted(table.columns, key=_order):
            values = table[code].fillna(0).to_numpy()
            axes.bar(table.index, values, 0.86, bottom=base, color=colour_of(code), label=label_of(code))
            base = base + values
        legend_below(axes, mark_basis(axes, table.index, basis))
        _measure(axes, "y", unit)
        _years(axes)
        headroom = 1.15 if basis else 1.05  # the shade shows above the columns
        axes.set_ylim(0, base.max() * headroom or 1)
        axes.legend(
            handles=axes.containers, loc="upper left", bbox_to_anchor=(1, 1), reverse=True, fontsize=9
        )
    return chart


def _parts(table: pd.DataFrame, unit: str) -> dict[str, str]:
    return {code: f"{label_of(code)}: {unit}" for code in sorted(table.columns, key=_order)}


def bars(rows: pd.DataFrame, unit: str) -> Chart:
    """`rows` has level, which is an appliance, and value."""
    rows = rows.sort_values("value")
    with drawing(1.1 + 0.27 * len(rows), rows[::-1], {"level": "Appliance", "value": unit}) as (chart, axes):
        _level_bars(axes, rows)
        _measure(axes, "x", unit)
    return chart


def _level_bars(axes: "Axes", rows: pd.DataFrame) -> None:
    names = [label_of(code) for code in rows["level"]]
    axes.barh(names, rows["value"], color=[colour_of(code) or ACCENT for code in rows["level"]])


def stacked_bars(table: pd.DataFrame, unit: str) -> Chart:
    """A bar for each row, the largest on top, divided by the columns."""
    table = table.fillna(0).loc[table.sum(axis=1).sort_values().index]
    headings = {"level": str(table.index.name).capitalize(), **_parts(table, unit)}
    with drawing(1.1 + 0.27 * len(table), table[::-1].reset_index(names="level"), headings) as (chart, axes):
        base, names = np.zeros(len(table)), [label_of(code) for code in table.index]
        for code in sorted(table.columns, key=_order):
            axes.barh(names, table[code], left=base, color=colour_of(code), label=label_of(code))
            base = base + table[code].to_numpy()
        _measure(axes, "x", unit)
        axes.set_xlim(0, base.max() * 1.05 or 1)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return chart


def interval_bars(rows: pd.DataFrame, unit: str) -> Chart:
    """`rows` has level, which is an appliance, and value, lower and upper."""
    rows = rows.sort_values("value")
    headings = {"level": "Appliance", "value": unit, **INTERVAL}
    with drawing(1.1 + 0.27 * len(rows), rows[::-1], headings) as (chart, axes):
        _level_bars(axes, rows)
        axes.hlines(np.arange(len(rows)), rows["lower"], rows["upper"], color=INK, linewidth=1.2)
        _measure(axes, "x", f"{unit}, with 95 % intervals")
    return chart


def interval_years(rows: pd.DataFrame, unit: str, basis: Mapping[int, str] | None = None) -> Chart:
    """`rows` has year, value, lower and upper. `basis` is what each year rests on."""
    with drawing(3.2, rows, {"year": "Year", "value": unit, **INTERVAL}) as (chart, axes):
        axes.fill_between(rows["year"], rows["lower"], rows["upper"], color=ACCENT, alpha=0.15, linewidth=0)
        axes.plot(rows["year"], rows["value"], color=ACCENT, marker="o", markersize=3)
        legend_below(axes, mark_basis(axes, rows["year"], basis))
        _measure(axes, "y", f"{unit}, with 95 % interval")
        _years(axes)
        axes.set_ylim(bottom=0)
    return chart


def colour_of(code: str) -> str | None:
    own = list(in_use().own_labels)
    return OWN_COLOURS[own.index(code) % len(OWN_COLOURS)] if code in own else COLOURS.get(code)


def _order(code: str) -> int:
    """A study's own class stands beside the one that it is like."""
    code = in_use().built_in(code)
    return list(COLOURS).index(code) if code in COLOURS else len(COLOURS)
