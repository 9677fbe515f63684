"""Wood by purpose under each split, side by side."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from core import outputs
from core.access import finished_run_access
from core.catalogues import ALL
from core.panels import main_year
from core.results import result_files, results_for
from stock.purposes import tables
from stock.purposes.panel import MOST_DRAWN


def purposes(request: HttpRequest, run_id: int) -> HttpResponse:
    run, access = finished_run_access(request, run_id)
    results = results_for(run, access.sees_households)
    years = {str(year): year for year in tables.survey_years(results)}
    context: dict[str, object] = {"access": access, "run": run, "years": list(years.values())}
    if years:
        year = years.get(request.GET.get("year", "")) or tables.nearest_survey(results, main_year(results))
        methods = tables.methods(results, year)
        groupings = {by: tables.levels(results, year, by) for by in ("appliance", "region")}
        context |= {
            "year": year,
            "methods": methods,
            "available": [method for method in methods if method["available"]],
            "chosen": any(method["chosen"] for method in methods),
            "groupings": {by: rows for by, rows in groupings.items() if rows and rows[0]["level"] != ALL},
            "most_drawn": MOST_DRAWN,
            "regressions": tables.classes(results, year, "weather"),
            "balances": tables.classes(results, year, "heat_balance"),
            "files": result_files(run, False, among=outputs.downloads_of(outputs.purposes)),
        }
    return render(request, "stock/purposes/purposes.html", context)
