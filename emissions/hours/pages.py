"""The page of hours and of the files for models."""

from datetime import date
from typing import Any

import pandas as pd
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render

from core import outputs
from core.panels import asked_year, main_year, years_of
from core.problems import InputError, Problem
from core.results import result_files
from core.workspace import Workspace
from emissions.hours.downloads import KINDS, download
from emissions.hours.forms import FileForm
from emissions.hours.panel import hourly_kg
from emissions.inventory.charts import slug
from emissions.inventory.figures import leading_pollutant
from emissions.inventory.queries import opened
from emissions.methods.calculation import reported
from emissions.methods.hours.courses import WEEK_HOURS, weather_years, zone_of
from emissions.methods.hours.orders import EVERY, scenarios_of
from emissions.methods.hours.profiles import ASSUMED, COURSES
from emissions.methods.local.national import has_national_grid
from emissions.units import in_handy_unit

# Each file's heading, what it holds, and the fields that the page offers for it.
OFFERS = {
    "grid.nc": (
        "A year on the grid, as NetCDF",
        "Kilograms in each cell, by the CF conventions.",
        ["year", "scenario", "pollutant", "grid", "layout"],
    ),
    "hours.nc": (
        "Hours on the grid, as NetCDF",
        "Kilograms in each cell and hour, by the CF conventions.",
        ["start", "hours", "scenario", "weather_year", "pollutant", "grid", "layout"],
    ),
    "ceip.txt": (
        "A year on the EMEP grid, as CEIP's text",
        "It has the households' part of the sector C_OtherStationaryComb. It is not the Annex V template.",
        ["year", "scenario", "pollutant", "country"],
    ),
    "hours.csv": (
        "The whole country's hours, as a table",
        "Every hour of a year, by purpose.",
        ["year", "scenario", "weather_year", "pollutant"],
    ),
}


def hours(request: HttpRequest, run_id: int) -> HttpResponseBase:
    """With `file` in the address it gives that file. If that is refused, the form keeps its values."""
    run, access, results = opened(request, run_id, outputs.SUMMARY)
    kind, refusal = request.GET.get("file"), None
    if kind in KINDS:
        try:
            return download(run, access, results, kind, request.GET)
        except InputError as error:
            refusal = error
    elif kind is not None:
        raise InputError(Problem("There is no such file.", f"Use one of: {', '.join(KINDS)}.", key="file"))

    pollutants, years = reported(results.settings), years_of(results)
    pollutant = request.GET.get("pollutant", "")
    pollutant = pollutant if pollutant in pollutants else leading_pollutant(results)
    with_weather = [year for year in weather_years(results) if year in years]
    year = asked_year(results, request.GET)
    if with_weather and year not in with_weather:
        year = main_year(results) if main_year(results) in with_weather else with_weather[-1]
    offers = _offers(results, year, pollutant, {kind: request.GET.dict()} if kind else {})
    context = {
        "access": access,
        "run": run,
        "year": year,
        "years": with_weather,
        "pollutant": pollutant,
        "pollutants": pollutants,
        "slug": slug(pollutant),
        "has_weather": results.has(outputs.HEATING_DAYS),
        "has_grid": has_national_grid(results),
        "offers": offers,
        "refused": kind,
        "problems": refusal.problems if refusal else [],
        "files": result_files(run, access.sees_households, among=outputs.downloads_of(outputs.hours)),
    }
    if with_weather:
        try:
            context |= _figures(results, year, pollutant)
        except InputError as error:
            context["no_hours"] = str(error)
    return render(request, "emissions/hours/hours.html", context, status=400 if refusal else 200)


def _figures(results: Workspace, year: int, pollutant: str) -> dict[str, Any]:
    by_course = hourly_kg(results, year, pollutant)
    if by_course.empty or not by_course.to_numpy().any():
        return {"no_hours": f"The run has no emission of {pollutant} in {year}."}
    total_kg = by_course.sum(axis=1)
    sources = results.load(outputs.HOUR_PROFILES).groupby("purpose")["source"].first()
    courses = pd.DataFrame({"label": COURSES, "value": by_course.sum(), "source": sources}).loc[list(COURSES)]
    courses = courses.assign(
        share=courses["value"] / total_kg.sum(),
        is_assumed=courses["source"].str.startswith(ASSUMED),
        source=courses["source"].str.removeprefix(ASSUMED),
    )
    when = total_kg.idxmax()
    peak = in_handy_unit(pd.DataFrame({"value": [float(f"{total_kg.max():.2g}")]}), ["value"]).to_dict(
        "records"
    )[0]
    return {
        "peak": peak | {"when": f"{when:%A %d %B, from %H:%M}", "times": total_kg.max() / total_kg.mean()},
        "courses": in_handy_unit(courses, ["value"]).to_dict("records"),
        "zone": str(zone_of(results)),
    }


def _offers(
    results: Workspace, year: int, pollutant: str, sent: dict[str, dict[str, Any]]
) -> list[dict[str, Any]]:
    scenarios, weather = scenarios_of(results), weather_years(results)
    years = sorted({*years_of(results), *(each for own in scenarios.values() for each in own)}, reverse=True)
    choices: dict[str, list[tuple[Any, str]]] = {
        "year": [(each, str(each)) for each in years],
        "scenario": [("", "None: the inventory"), *((name, name) for name in scenarios)] * bool(scenarios),
        "weather_year": [("", "The year's own"), *((each, f"That of {each}") for each in weather)],
        "pollutant": [("", "All"), *((name, name) for name in reported(results.settings))],
    }
    initial = {"year": year, "start": date(year, 1, 1), "hours": WEEK_HOURS}
    initial["country"] = results.settings.reporting.country
    offers = []
    for kind, (title, about, fields) in OFFERS.items():
        is_hourly, is_gridded = "weather_year" in fields, kind != "hours.csv"
        if (is_hourly and not weather) or (is_gridded and not has_national_grid(results)):
            continue
        own_choices, own_initial = choices, initial
        if is_hourly:  # their default is a few pollutants, so all must be asked for
            own_choices = choices | {"pollutant": [(EVERY, "All"), *choices["pollutant"][1:]]}
            own_initial = initial | {"pollutant": pollutant}
        form = FileForm(kind.replace(".", "-"), fields, own_choices, own_initial | sent.get(kind, {}))
        offers.append({"kind": kind, "title": title, "about": about, "form": form})
    return offers
