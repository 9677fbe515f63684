"""What the pages of a run's inventory share: the run, the reader, and the year and pollutant on show."""

from typing import Any

from django.http import HttpRequest

from core import outputs
from core.catalogues import SUBSTANCES
from core.outputs import Output, ResultTable
from core.panels import asked_year, years_of
from core.results import result_files
from core.workspace import Workspace
from emissions.inventory import charts
from emissions.inventory.queries import asked_pollutant, opened


def page_frame(request: HttpRequest, run_id: int, *tables: ResultTable) -> tuple[Workspace, dict[str, Any]]:
    """The results as this reader may see them, and the context of frame.html."""
    run, access, results = opened(request, run_id, *tables)
    pollutant = asked_pollutant(request.GET)
    return results, {
        "access": access,
        "run": run,
        "year": asked_year(results, request.GET),
        "years": years_of(results),
        "pollutant": pollutant,
        "slug": charts.slug(pollutant),
        "pollutants": SUBSTANCES,
        "has_households": results.has(outputs.FACTORS_USED),
    }


def page_files(context: dict[str, Any], *wanted: Output) -> dict[str, str]:
    return result_files(context["run"], households=False, among=wanted)
