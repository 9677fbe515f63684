"""The publication tables among a run's results."""

from typing import Any

from core import outputs
from core.panels import Panel
from core.workspace import Workspace
from surveys.publication.workbook import workbook


def context(results: Workspace, year: int) -> dict[str, Any]:
    if not results.has(outputs.PUBLICATION_TABLES):
        return {}
    return {"tables": results.load(outputs.PUBLICATION_TABLES).drop_duplicates("table").to_dict("records")}


PANEL = Panel(
    "surveys/publication/panel.html",
    lambda results, year: [],
    context,
    {},
    {outputs.PUBLICATION_WORKBOOK: workbook},
    tab="survey",
)
