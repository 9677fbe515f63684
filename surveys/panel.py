"""Response and estimates on the results page."""

from typing import Any

from core import outputs
from core.panels import Headline, Panel
from core.workspace import Workspace

MOST_SHOWN = 300


def headlines(results: Workspace, year: int) -> list[Headline]:
    if not results.has(outputs.RESPONSE):
        return []
    counts = results.load(outputs.RESPONSE).iloc[0]
    note = f"of {counts['sampled']:,.0f} sampled, standing for {counts['population']:,.0f}"
    return [Headline("Respondents", counts["responded"], "households", note=note)]


def context(results: Workspace, year: int) -> dict[str, Any]:
    if not results.has(outputs.ESTIMATES):
        return {}
    estimates = results.load(outputs.ESTIMATES)
    return {
        "estimates": estimates.head(MOST_SHOWN).to_dict("records"),
        "more": max(0, len(estimates) - MOST_SHOWN),
    }


PANEL = Panel("surveys/panel.html", headlines, context, {}, tab="survey", needs=[outputs.ESTIMATES])
