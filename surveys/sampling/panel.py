"""A drawn sample among a run's results."""

import math
from typing import Any

from core import outputs
from core.panels import Headline, Panel
from core.workspace import Workspace


def figures(results: Workspace) -> list[Headline]:
    counts, settings = results.load(outputs.DRAW).iloc[0], results.settings.sampling
    assert settings is not None
    note = f"of {counts['eligible']:,.0f} eligible; strata: {counts['strata']:,.0f}"
    lines = [Headline("Sample", counts["sample_size"], "households", note=note)]
    if "clusters" in counts:
        note = f"of {counts['clusters']:,.0f}; certain: {counts['clusters_certain']:,.0f}"
        lines.append(Headline("Clusters", counts["clusters_drawn"], "drawn", note=note))
    if counts["reserve_size"]:
        lines.append(Headline("Reserve", counts["reserve_size"], "households", note="to release if need be"))
    if counts["expected_respondents"] < counts["sample_size"]:
        expected = round(counts["expected_respondents"])
        lines.append(Headline("Expected to answer", expected, "households", note="at the assumed response"))
    if not math.isnan(counts["precision"]):
        note = f"either way, for the total of {settings.variable or 'the variable'}, at 95 %"
        lines.append(Headline("Expected precision", round(100 * counts["precision"], 2), "%", note=note))
    if results.has(outputs.REGION_PRECISION):
        sums = results.load(outputs.REGION_PRECISION).sum(numeric_only=True)
        approached = sums["sample_size"] - sums["sample_size_national"]
        interviews = round(sums["expected_respondents"] - sums["expected_respondents_national"])
        note = f"over a sample for the nation alone; {approached:,.0f} more to approach"
        if min(approached, interviews) <= 0:  # what the regions need can serve the nation better too
            interviews, note = (
                max(interviews, 0),
                "a sample for the nation alone would be about as large, or larger",
            )
        lines.append(Headline("Cost of the regions' precision", interviews, "interviews", note=note))
    return lines


def headlines(results: Workspace, year: int) -> list[Headline]:
    """Once there are answers, they are the news."""
    return figures(results) if results.has(outputs.DRAW) and not results.has(outputs.WEIGHTS) else []


def context(results: Workspace, year: int) -> dict[str, Any]:
    return {"drawn": results.has(outputs.DRAW)}


PANEL = Panel("surveys/sampling/panel.html", headlines, context, {}, tab="survey")
