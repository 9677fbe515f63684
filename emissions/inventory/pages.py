"""A compiler's pages: any grouping, a figure's origin, and its uncertainty."""

from typing import Any

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render

from core import outputs
from core.basis import BASIS_LABELS, basis_by_year
from core.catalogues import FUEL_GROUPS
from core.own_classes import label_of
from core.panels import Headline
from core.workspace import Workspace
from emissions.inventory import figures
from emissions.inventory.frame import page_files, page_frame
from emissions.inventory.queries import asked_change, asked_trace, emission_rows
from emissions.units import in_handy_unit
from stock.methods.activity import DIMENSIONS
from stock.methods.cube import Cube
from stock.queries import asked_grouping
from surveys.quality.report import STEPS

MOST_SHOWN = 500
EMISSION = ("emission_kg", "sampling_se", "lower", "upper")


def _filled_in(request: HttpRequest) -> QueryDict:
    query = QueryDict(mutable=True)
    for name, values in request.GET.lists():
        if any(values):
            query.setlist(name, [value for value in values if value])
    return query


def explore(request: HttpRequest, run_id: int) -> HttpResponse:
    results, context = page_frame(request, run_id)
    query, cells = _filled_in(request), results.once(Cube).activity.cells
    if not request.GET:
        query.update({"year": str(context["year"]), "group_by": "appliance"})
    query["pollutant"] = context["pollutant"]
    by = [
        name
        for name in DIMENSIONS
        if name in query.getlist("group_by") or (name == "year" and name not in query)
    ]
    query.setlist("group_by", by or [""])
    found = emission_rows(results, query)
    energy = asked_grouping(results, query).part(0, MOST_SHOWN).energy()
    rows = (
        in_handy_unit(found.between(0, MOST_SHOWN), EMISSION)
        .assign(energy_tj=energy["energy_tj"])
        .to_dict("records")
    )
    for row in rows:
        own = query.copy()
        del own["group_by"]
        for name in by:
            own[name] = str(row[name])
        row |= {"keys": [str(row[name]) for name in by] or ["All"], "query": own.urlencode()}
    choices = {name: sorted(map(str, cells[name].unique()), reverse=name == "year") for name in DIMENSIONS}
    choices["fuel"] = [*FUEL_GROUPS, *choices["fuel"]]
    context |= {
        "filters": [(name, choices[name], query.get(name, ""), name in by) for name in DIMENSIONS],
        "by": by or [""],
        "rows": rows,
        "more": max(0, found.units - MOST_SHOWN),
        "query": query.urlencode(),
    }
    query.pop("pollutant")
    return render(
        request, "emissions/inventory/explore.html", context | {"activity_query": query.urlencode()}
    )


def trace(request: HttpRequest, run_id: int) -> HttpResponse:
    results, context = page_frame(request, run_id)
    query = _filled_in(request)
    year, pollutant, found = asked_trace(results, query)
    found["parts"] = in_handy_unit(found["parts"], EMISSION[:1])
    found["weighting"] = found["weighting"].replace({"step": STEPS})
    tables = {name: rows.to_dict("records") for name, rows in found.items()}
    whole = next(iter(in_handy_unit(found["figure"], EMISSION).to_dict("records")), None)
    if whole:
        value, unit, note = whole["emission_kg"], whole["unit"], whole["notation"]
        context["headlines"] = [
            Headline(f"{pollutant} in {year}", value, unit, whole["lower"], whole["upper"], note),
            Headline("Interviews behind it", whole["households"], "", note=whole["quality"]),
        ]
    within = [label_of(value) for name in DIMENSIONS[1:] for value in query.getlist(name)]
    context |= {"year": year, "whole": whole, "within": within, "settings": results.settings}
    return render(request, "emissions/inventory/trace.html", context | tables)


def uncertainty(request: HttpRequest, run_id: int) -> HttpResponse:
    results, context = page_frame(request, run_id)
    year, pollutant = context["year"], context["pollutant"]
    (total,) = (row for row in figures.totals(results, year) if row["quantity"] == pollutant)
    context |= {
        "headlines": [
            Headline(
                f"{pollutant} in {year}",
                total["value"],
                total["unit"],
                total["lower"],
                total["upper"],
                total["notation"],
            )
        ],
        "errors": figures.errors(results, year, pollutant),
        "trend": figures.trend(results, year),
        "jumps": figures.jumps(results),
        "settings": results.settings,
        "files": page_files(context, outputs.UNCERTAINTY, outputs.TREND, outputs.JUMPS),
    }
    if len(context["years"]) > 1:
        context["change"] = _change(results, _filled_in(request), pollutant)
    return render(request, "emissions/inventory/uncertainty.html", context)


def _change(results: Workspace, query: QueryDict, pollutant: str) -> dict[str, Any]:
    rows, basis = asked_change(results, query), basis_by_year(results)
    own = rows[rows["quantity"] == pollutant]
    own = in_handy_unit(own.assign(size=own["change"].abs()), ("size", "change", "lower", "upper"))
    (row,) = own.to_dict("records")
    return {
        "row": row,
        "known": bool(own["change"].notna().all()),
        "has_share": bool(own["change_share"].notna().all()),
        "basis": {year: BASIS_LABELS[basis[year]] for year in (row["base_year"], row["year"]) if basis},
        "all": rows[rows["change_share"].notna()].to_dict("records"),
    }
