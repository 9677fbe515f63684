"""The splits by purpose among a run's results, with their charts and files."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from core import outputs
from core.catalogues import PURPOSES
from core.charts import COLOURS, INK, INTERVAL, Chart, _measure, drawing
from core.figures import ends
from core.own_classes import label_of
from core.panels import Panel
from core.workspace import Workspace
from stock.methods.split import METHODS
from stock.purposes import tables

MOST_DRAWN = 25
ORDER = (
    "cosiness",
    "other",
    "heating",
    "unsplit",
)  # cosiness starts at zero, so that its interval can be read


def _drawn(levels: list[tables.Row]) -> pd.DataFrame:
    rows = []
    for level in levels:
        for method, split in level["splits"].items():
            shares = {purpose: split[purpose]["share"] for purpose in ORDER} | ends(
                split["cosiness"], "share_"
            )
            if split["not_asked"]:  # which is no share of 0
                shares |= dict.fromkeys(("cosiness", *INTERVAL), np.nan)
            rows.append({"level": level["level"], "method": METHODS[method].label, **shares})
    return pd.DataFrame(rows)


def side_by_side(by: str, results: Workspace, year: int) -> Chart:
    levels = tables.levels(results, tables.nearest_survey(results, year), by)[:MOST_DRAWN][::-1]
    if not levels:
        raise KeyError(by)
    methods, places = list(levels[0]["splits"]), np.arange(len(levels))
    headings = {"level": by.capitalize(), "method": "Method"}
    headings |= {purpose: f"{PURPOSES[purpose]}: share of the wood" for purpose in ORDER}
    headings |= {end: f"Cosiness: {heading}" for end, heading in INTERVAL.items()}
    with drawing(1.5 + 0.29 * len(levels), _drawn(levels[::-1]), headings) as (chart, whole):
        grid, figure = whole.get_subplotspec(), whole.figure
        assert grid is not None
        whole.remove()
        panes = grid.subgridspec(1, len(methods), wspace=0.06).subplots(sharey=True, squeeze=False)[0]
        for axes, method in zip(panes, methods, strict=True):
            splits, base = [level["splits"][method] for level in levels], np.zeros(len(levels))
            for purpose in ORDER:
                percent = [100 * split[purpose]["share"] for split in splits]
                axes.barh(places, percent, left=base, color=COLOURS[purpose], label=PURPOSES[purpose])
                base = base + percent
            ends = ([100 * s["cosiness"][end] for s in splits] for end in ("share_lower", "share_upper"))
            axes.hlines(places, *ends, color=INK, linewidth=1.4, label="95 % interval of cosiness")
            axes.set_title(METHODS[method].label, fontsize=11)
            axes.set(xlim=(0, 100), ylim=(-0.6, len(levels) - 0.4))
            _measure(axes, "x", "% of the wood")
        panes[0].set_yticks(places, [label_of(level["level"]) for level in levels])
        handles, labels = panes[0].get_legend_handles_labels()
        order = [*range(1, len(labels)), 0]  # matplotlib lists lines before bars
        figure.legend(
            [handles[n] for n in order],
            [labels[n] for n in order],
            loc="outside lower center",
            ncols=5,
            fontsize=9,
        )
    return chart


def context(results: Workspace, year: int) -> dict[str, Any]:
    if not results.has(outputs.PURPOSE_METHODS):
        return {}
    surveyed = tables.nearest_survey(results, year)
    return {"year": surveyed, "methods": tables.methods(results, surveyed)}


PANEL = Panel(
    "stock/purposes/panel.html",
    lambda results, year: [],
    context,
    {f"purposes-by-{by}": partial(side_by_side, by) for by in ("appliance", "region")},
    tab="energy",
)
