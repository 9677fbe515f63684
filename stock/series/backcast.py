"""The series' predictions beside the surveys and the balance, as tables and charts."""

from typing import Any

import numpy as np
import pandas as pd

from core import outputs
from core.basis import basis_by_year
from core.catalogues import FUEL_GROUPS
from core.charts import ACCENT, INK, INTERVAL, Chart, _measure, _years, drawing, mark_basis
from core.figures import label
from core.workspace import Workspace

PREDICTED = "Predicted, with 95 % interval"
MISS: dict[str, Any] = {"marker": "X", "s": 70, "color": "#c0001a", "zorder": 3, "label": "Missed"}


def _rows(results: Workspace) -> pd.DataFrame:
    """A row that is withheld counts as no miss."""
    rows = results.load(outputs.BACKCAST)
    names = [
        FUEL_GROUPS.get(level, label(level)) if against == "survey" else label(level)
        for against, level in zip(rows["against"], rows["level"], strict=True)
    ]
    return rows.assign(name=names, missed=rows["missed"].fillna(False).astype(bool))


def checks(results: Workspace) -> list[dict[str, Any]]:
    """One for the surveys by fuel, one for them by appliance, and one for each line of the balance."""
    if not results.has(outputs.BACKCAST):
        return []
    rows, found = _rows(results), list[Any]()
    for by, own in rows[rows["against"] == "survey"].groupby("by"):
        found.insert(0, _check(f"Each survey predicted from the others, by {by}", f"survey-{by}", own))
    for line, own in rows[rows["against"] == "balance"].groupby("level"):
        found.append(_check(f"{label(str(line))} against the energy balance", f"balance-{line}", own))
    return found


def _check(title: str, chart: str, rows: pd.DataFrame) -> dict[str, Any]:
    return {
        "title": title,
        "chart": f"backcast-{chart}",
        "against": rows["against"].iloc[0],
        "compared": int(rows["predicted_tj"].notna().sum()),
        "missed": int(rows["missed"].sum()),
        "rows": rows.sort_values(["name", "year"]).to_dict("records"),
    }


def _drawn(results: Workspace, against: str, column: str, value: str) -> pd.DataFrame:
    rows = _rows(results).dropna(subset="predicted_tj")
    rows = rows[(rows["against"] == against) & (rows[column] == value)]
    if rows.empty:
        raise KeyError(value)
    return rows.sort_values(["name", "year"])


def _headings(observed: str) -> dict[str, str]:
    headings = {"year": "Year"}
    for side, name in {"predicted": "Predicted", "observed": observed}.items():
        headings[f"{side}_tj"] = f"{name}, TJ"
        headings |= {f"{side}_{end}": f"{name}: {heading}" for end, heading in INTERVAL.items()}
    return headings | {"missed": "Missed"}


def survey_chart(by: str, results: Workspace, year: int) -> Chart:
    rows = _drawn(results, "survey", "by", by)
    places, missed = np.arange(len(rows)), rows["missed"].to_numpy()
    sides = (("predicted", -0.16, ACCENT, "o", PREDICTED), ("observed", 0.16, INK, "s", "Survey"))
    with drawing(1.4 + 0.34 * len(rows), rows, {"name": by.capitalize(), **_headings("Survey")}) as (
        chart,
        axes,
    ):
        for side, shift, colour, marker, name in sides:
            axes.hlines(places + shift, rows[f"{side}_lower"], rows[f"{side}_upper"], color=colour)
            axes.plot(rows[f"{side}_tj"], places + shift, marker, color=colour, markersize=4, label=name)
        if missed.any():
            axes.scatter(rows["predicted_tj"][missed], places[missed] - 0.16, **MISS)
        axes.set_yticks(places, [f"{row.name}, {row.year}" for row in rows.itertuples()])
        axes.set_ylim(len(rows) - 0.4, -0.6)
        axes.set_xlim(left=0)
        _measure(axes, "x", "TJ")
        axes.figure.legend(loc="outside lower center", ncols=3, fontsize=9)
    return chart


def balance_chart(line: str, results: Workspace, year: int) -> Chart:
    rows = _drawn(results, "balance", "level", line)
    years, missed = rows["year"], rows[rows["missed"]]
    with drawing(3.4, rows, _headings("Energy balance")) as (chart, axes):
        ends = rows["predicted_lower"], rows["predicted_upper"]
        axes.fill_between(years, *ends, color=ACCENT, alpha=0.15, linewidth=0)
        axes.plot(years, rows["predicted_tj"], color=ACCENT, marker=".", label=PREDICTED)
        axes.vlines(years, rows["observed_lower"], rows["observed_upper"], color=INK, linewidth=1)
        axes.plot(years, rows["observed_tj"], "s", color=INK, markersize=4, label="Energy balance")
        if len(missed):
            axes.scatter(missed["year"], missed["observed_tj"], **MISS)
        mark_basis(axes, range(years.min(), years.max() + 1), basis_by_year(results))
        _measure(axes, "y", "TJ")
        _years(axes)
        axes.set_ylim(bottom=0)
        axes.figure.legend(loc="outside lower center", ncols=5, fontsize=9)
    return chart
