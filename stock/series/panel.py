"""What the yearly series rests on: the waves, and the energy balance."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from core import outputs
from core.arrays import spans
from core.basis import basis_by_year
from core.catalogues import ALL
from core.charts import ACCENT, INK, INTERVAL, Chart, _measure, _years, drawing, mark_basis
from core.own_classes import BALANCE_LINE_CODES
from core.panels import Panel
from core.workspace import Workspace
from stock.series import backcast
from stock.series.trends import treatment, trend_gaps

USE_FROM = {
    "survey": "The survey",
    "study": "The study's own figure",
    "family": "The types that it replaces",
    "assumed": "An assumption",
    "none": "Not known, so it has no energy",
}


def gap_chart(line: str, results: Workspace, year: int) -> Chart:
    rows = results.load(outputs.ENERGY_BALANCE).set_index("fuel").loc[[line]]
    headings = {
        "year": "Year",
        "unscaled_tj": "This study, TJ",
        **INTERVAL,
        "balance_tj": "Energy balance, TJ",
    }
    with drawing(3.4, rows, headings) as (chart, axes):
        years, own = rows["year"], rows["unscaled_tj"]
        axes.fill_between(years, rows["lower"], rows["upper"], color=ACCENT, alpha=0.15, linewidth=0)
        axes.plot(years, own, color=ACCENT, marker=".", label="This study, with 95 % interval")
        axes.vlines(years, own, rows["balance_tj"], color=INK, linewidth=1, label="Gap")
        axes.plot(years, rows["balance_tj"], "s", color=INK, markersize=4, label="Energy balance")
        if not rows["basis"].isin(["compared", "divided"]).all():
            axes.lines[0].set_label("This study before scaling, with 95 % interval")
        mark_basis(axes, years, basis_by_year(results))
        _measure(axes, "y", "TJ")
        _years(axes)
        axes.set_ylim(bottom=0)
        axes.figure.legend(loc="outside lower center", ncols=3, fontsize=9)
    return chart


def balances(results: Workspace) -> list[dict[str, Any]]:
    """The largest fuel first."""
    if not results.has(outputs.ENERGY_BALANCE):
        return []
    rows, lines = results.load(outputs.ENERGY_BALANCE), []
    trends = {row["fuel"]: row for row in trend_gaps(results).to_dict("records")}
    for fuel, own in rows.groupby("fuel"):
        given = own.dropna(subset="balance_tj")
        total, scaled = given["balance_tj"].sum(), bool((own["basis"] != "compared").any())
        shown = own if scaled else given
        gap = given["gap_tj"].sum() / total if total else np.nan
        lines.append(
            {
                "fuel": fuel,
                "total": total,
                "gap": gap,
                "scaled": scaled,
                "divided": (own["basis"] == "divided").any(),
                "followed": treatment(own) == "followed",
                "trend": trends.get(fuel),
                "rows": shown.to_dict("records"),
            }
        )
    return sorted(lines, key=lambda line: -line["total"])


def waves(results: Workspace) -> dict[str, Any]:
    if not results.has(outputs.ACTIVITY_WAVES):
        return {}
    rows = results.load(outputs.ACTIVITY_WAVES)
    years = sorted(set(rows["year"]))
    by_type = {name: own.set_index("year").to_dict("index") for name, own in rows.groupby("appliance")}
    order = rows.groupby("appliance")["energy_tj"].sum().sort_values(ascending=False).index
    return {"years": years, "types": {name: [by_type[name].get(year) for year in years] for name in order}}


def counts(results: Workspace, year: int) -> list[dict[Any, Any]]:
    """The commonest type first."""
    if not results.has(outputs.ACTIVITY_COUNTS):
        return []
    rows = results.load(outputs.ACTIVITY_COUNTS)
    rows = rows[rows["year"] == year].sort_values("modelled", ascending=False)
    rows = rows.assign(use_from=rows["use_from"].map(USE_FROM)).round({"modelled": 0, "count": 0})
    return rows.to_dict("records")


def shares(results: Workspace, year: int) -> dict[str, Any]:
    """The shares that divided the balance in this year, and which years rest on what."""
    if not results.has(outputs.ACTIVITY_SHARES):
        return {}
    rows = results.load(outputs.ACTIVITY_SHARES)
    own = rows[rows["year"] == year]
    return {
        "year": year,
        "years": {basis: spans(np.unique(years)) for basis, years in rows.groupby("basis")["year"]},
        "regional": (own["region"] != ALL).any(),
        "rows": own.to_dict("records"),
    }


def context(results: Workspace, year: int) -> dict[str, Any]:
    return {
        "balances": balances(results),
        "waves": waves(results),
        "checks": backcast.checks(results),
        "counts": counts(results, year),
        "shares": shares(results, year),
    }


Draw = Callable[[Workspace, int], Chart]


class _Charts(Mapping[str, Draw]):
    """Looked up when asked for, since a study's own fuel may be a line of its balance."""

    def _all(self) -> dict[str, Draw]:
        lines = list(BALANCE_LINE_CODES)
        return {
            **{f"balance-{line}": partial(gap_chart, line) for line in lines},
            **{f"backcast-balance-{line}": partial(backcast.balance_chart, line) for line in lines},
            **{f"backcast-survey-{by}": partial(backcast.survey_chart, by) for by in ("fuel", "appliance")},
        }

    def __getitem__(self, name: str) -> Draw:
        return self._all()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._all())

    def __len__(self) -> int:
        return len(self._all())


PANEL = Panel("stock/series/panel.html", lambda results, year: [], context, _Charts(), tab="energy")
