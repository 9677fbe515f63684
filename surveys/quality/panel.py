"""The quality report among a run's results, with its charts and files."""

from collections.abc import Callable
from typing import Any

from core import outputs
from core.charts import Chart
from core.documents import embedded, standalone
from core.formats import to_csv
from core.outputs import ResultFile
from core.panels import Panel
from core.run_record import RunRecord
from core.workspace import Workspace
from surveys.quality import charts, report

TEMPLATE = "quality/report.html"


def document(record: RunRecord, results: Workspace) -> bytes:
    """One file that needs no other. It has no household's row, so it can be passed on."""
    context = {
        **report.context(results, households=False),
        "record": record,
        "warnings": record.warnings,
        "charts": results.once(pictures),
        "title": f"Quality report of {results.settings.study.name}",
    }
    return standalone(TEMPLATE, context)


def pictures(results: Workspace) -> dict[str, str]:
    return {name: embedded(charts.CHARTS[name](results)) for name in charts.drawn(results)}


def context(results: Workspace, year: int) -> dict[str, Any]:
    if not results.has(outputs.WEIGHT_SUMMARY):
        return {}
    return {"whole": report.overview(results), "has_nonresponse": report.has_nonresponse(results)}


def _chart(name: str) -> Callable[[Workspace, int], Chart]:
    def draw(results: Workspace, year: int) -> Chart:
        if name not in charts.drawn(results):
            raise KeyError(name)
        return charts.CHARTS[name](results)

    return draw


FILES: dict[ResultFile, Callable[[RunRecord, Workspace], bytes]] = {
    outputs.QUALITY_REPORT: document,
    outputs.INFLUENTIAL_FILE: lambda record, results: to_csv(report.influential(results)),
}
PANEL = Panel(
    "surveys/quality/panel.html",
    lambda results, year: [],
    context,
    {f"quality-{name}": _chart(name) for name in charts.CHARTS},
    FILES,
    tab="survey",
)
