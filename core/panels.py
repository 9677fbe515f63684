"""What each app shows of a finished run: headlines, charts, files and a part of the results page."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from core import outputs
from core.charts import Chart
from core.outputs import ResultFile
from core.run_record import RunRecord
from core.workspace import Workspace

# The apps lie above this one, so their panels are named. Each comes with the tables that give it something to
# show, which spares a run from importing the rest.
MODULES = {
    "emissions.panel": [outputs.SUMMARY, outputs.PLANT_TOTALS, outputs.ANNEX1_SHEETS],
    "stock.panel": [outputs.ACTIVITY, outputs.STOCK],
    "stock.purposes.panel": [outputs.PURPOSE_METHODS],
    "stock.series.panel": [outputs.ENERGY_BALANCE, outputs.ACTIVITY_WAVES, outputs.ACTIVITY_COUNTS],
    "emissions.scenarios.panel": [outputs.SCENARIOS],
    "emissions.local.panel": [outputs.GRID, outputs.MUNICIPALITIES],
    "emissions.hours.panel": [outputs.HEATING_DAYS],
    "emissions.plants.panel": [outputs.PLANTS, outputs.BOILERS],
    "surveys.panel": [outputs.RESPONSE],
    "surveys.publication.panel": [outputs.PUBLICATION_TABLES],
    "surveys.quality.panel": [outputs.WEIGHT_SUMMARY],
    "surveys.sampling.panel": [outputs.DRAW],
}


@dataclass(frozen=True)
class Headline:
    label: str
    value: float
    unit: str
    lower: float = float("nan")
    upper: float = float("nan")
    note: str = ""


@dataclass(frozen=True)
class Panel:
    """Each function takes the run's tables and the year on show. A chart with no data raises KeyError."""

    template: str
    headlines: Callable[[Workspace, int], list[Headline]]
    context: Callable[[Workspace, int], dict[str, Any]]
    charts: Mapping[str, Callable[[Workspace, int], Chart]]
    files: Mapping[ResultFile, Callable[[RunRecord, Workspace], bytes]] = field(default_factory=dict)


def panels() -> list[Panel]:
    return [import_module(module).PANEL for module in MODULES]


def panels_of(results: Workspace) -> list[Panel]:
    """Those that have something to show of this run."""
    return [
        import_module(module).PANEL for module, tables in MODULES.items() if any(map(results.has, tables))
    ]


def years_of(results: Workspace) -> list[int]:
    table = next(filter(results.has, (outputs.SUMMARY, outputs.STOCK, outputs.PLANT_TOTALS)), None)
    return sorted(map(int, results.load(table)["year"].unique())) if table else []


def main_year(results: Workspace) -> int:
    """The survey year if there are results for it, else the last."""
    years, surveyed = years_of(results), results.settings.study.year
    return years[-1] if years and surveyed not in years else surveyed or 0


def asked_year(results: Workspace, query: Mapping[str, Any]) -> int:
    years = {str(year): year for year in years_of(results)}
    return years.get(query.get("year", "")) or main_year(results)


def headlines(results: Workspace, year: int) -> list[Headline]:
    return [headline for panel in panels_of(results) for headline in panel.headlines(results, year)]


def objections(results: Workspace) -> list[str]:
    """What someone must accept before the run is published."""
    return [text for table in filter(results.has, outputs.OBJECTIONS) for text in results.load(table)["text"]]
