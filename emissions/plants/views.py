"""The page of plants and boiler houses, and their tables in the API."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from core import outputs
from core.api.results import table_view
from core.results import result_files
from emissions.inventory.queries import opened
from emissions.methods.plants.sources import KEYS
from emissions.units import each_in_handy_unit

MOST_SHOWN = 900
FIGURES = ["emission_kg", "lower", "upper"]
API = {
    "plants": table_view(outputs.PLANTS, [*KEYS, "pollutant"]),
    "plants/totals": table_view(outputs.PLANT_TOTALS, ["year", "nfr", "pollutant"]),
    "plants/checks": table_view(outputs.PLANT_CHECKS, [*KEYS, "pollutant", "verdict"]),
    "boilers": table_view(outputs.BOILERS, ["boiler", "pollutant"]),
}


def page(request: HttpRequest, run_id: int) -> HttpResponse:
    run, access, results = opened(request, run_id, outputs.PLANTS, outputs.BOILERS)
    files = result_files(run, False, among=outputs.downloads_of(outputs.plants))
    context: dict[str, Any] = {"access": access, "run": run, "files": files}
    if results.has(outputs.PLANT_TOTALS):
        totals = results.load(outputs.PLANT_TOTALS)
        years = {str(year): int(year) for year in sorted(totals["year"].unique())}
        year = years.get(request.GET.get("year", "")) or max(years.values())
        totals = each_in_handy_unit(totals[totals["year"] == year], "pollutant", FIGURES)
        sectors = {nfr: own.to_dict("records") for nfr, own in totals.groupby("nfr")}
        context |= {"years": list(years.values()), "year": year, "sectors": sectors}
        if results.has(outputs.PLANT_CHECKS):
            checks = results.load(outputs.PLANT_CHECKS)
            context["checks"] = checks[checks["year"] == year].to_dict("records")
    if results.has(outputs.BOILERS):
        rows = results.load(outputs.BOILERS)
        context["boilers"] = rows[rows["notation"] != "NA"].head(MOST_SHOWN).to_dict("records")
    return render(request, "emissions/plants/plants.html", context)
