"""The map page."""

from typing import Any

import pandas as pd
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from core import outputs
from core.actions.studies import put_table
from core.own_tables import plain_csv, stored_name
from core.pages.refusals import refusal_as_message, report_saved
from core.problems import InputError, Problem
from core.results import result_files
from core.study_state import state_of
from emissions.inventory.charts import slug
from emissions.inventory.queries import opened
from emissions.local.api import API as API
from emissions.local.forms import MapChoice
from emissions.local.panel import draw_cells
from emissions.local.queries import asked_grid, national_rows
from emissions.methods.local.grids import FAULTS
from emissions.methods.local.national import NO_PLACES, NOT_IN_REGISTER, has_national_grid, usual_year
from emissions.methods.local.national_tables import LAYER, cell_rows
from emissions.methods.local.sources import ENERGY
from emissions.methods.local.stage import LAYERS
from emissions.units import in_handy_unit

MOST_SHOWN = 400
TABLES = (outputs.GRID_TOTALS, outputs.MUNICIPALITIES)
PARTS = {
    "total": "In all",
    "on_the_grid": "On the grid",
    **{name: f"Points that {text}" for name, text in FAULTS.items()},
    NO_PLACES: "Regions that have no places in the register",
    NOT_IN_REGISTER: "Not in the register",
}
BASES = {
    "residents": "By residents",
    "heated_area_m2": "By floor area",
    "heated_volume_m3": "By volume",
    "register": "By buildings",
}


def page(request: HttpRequest, run_id: int) -> HttpResponse:
    run, access, results = opened(request, run_id, outputs.GRID, outputs.MUNICIPALITIES)
    tables = {each: results.load(each) for each in TABLES if results.has(each)}
    form = MapChoice(results, list(tables.values()), request.GET)
    quantity, query = form.chosen["quantity"], form.query
    tables = {each: rows[rows["quantity"] == quantity] for each, rows in tables.items()}
    context: dict[str, Any] = {
        "access": access,
        "run": run,
        "form": form,
        "quantity": quantity,
        "files": result_files(run, access.sees_households, among=outputs.downloads_of(outputs.local)),
        "seen": state_of(access.study, "stock"),
    }
    if has_national_grid(results):
        grid, _ = asked_grid(results, query)
        context |= {"national": grid, "query": query.urlencode(), "year": grid.year}
        is_stored_year = grid.year == usual_year(results) and not grid.scenario
        for table, rows in tables.items():
            others = rows[(rows["layer"] != LAYER) & is_stored_year]
            parts = [each for each in (national_rows(table, grid, [quantity]), others) if len(each)]
            tables[table] = pd.concat(parts) if parts else others
    if outputs.GRID_TOTALS in tables:
        context["layers"] = [
            _layer(str(layer), own, is_national=layer == LAYER and "national" in context)
            for layer, own in tables[outputs.GRID_TOTALS].groupby("layer", sort=False)
        ]
    if len(tables.get(outputs.MUNICIPALITIES, ())):
        rows = tables[outputs.MUNICIPALITIES]
        wide = rows.pivot(index="municipality", columns="basis", values="value")
        context["places"] = {
            "unit": rows["unit"].iloc[0],
            "bases": [BASES[name] for name in wide.columns],
            "rows": list(wide.head(MOST_SHOWN).itertuples(name=None)),
            "totals": wide.sum(min_count=1).tolist(),
        }
    return render(request, "emissions/local/local.html", context)


def _layer(name: str, totals: pd.DataFrame, is_national: bool) -> dict[str, Any]:
    quantity = totals["quantity"].iloc[0]
    totals = totals if quantity == ENERGY else in_handy_unit(totals, ["value"])
    labels = PARTS | {"total": "In all, as in the national total"} if is_national else PARTS
    return {
        "title": LAYERS[name] if is_national or name != LAYER else "Building register, modelled",
        "is_national": is_national,
        "has_figure": totals["value"].notna().any(),
        "chart": f"map-{name}-{slug(quantity)}",
        "rows": totals.assign(part=totals["part"].map(labels)).to_dict("records"),
    }


def national_map(request: HttpRequest, run_id: int) -> HttpResponse:
    _, _, results = opened(request, run_id, outputs.GRID)
    try:
        grid, quantities = asked_grid(results, request.GET)
    except InputError:
        raise Http404("This run has no such map.") from None
    return HttpResponse(draw_cells(cell_rows(grid, quantities[-1])).svg(), content_type="image/svg+xml")


@require_POST
def offer_counts(request: HttpRequest, run_id: int) -> HttpResponse:
    run, access, results = opened(request, run_id, outputs.CHIMNEY_COUNTS)
    study = access.require("analyse").study
    with refusal_as_message(request):
        if not study.settings.get("stock") or study.settings["stock"].get("observed"):
            message = "The study has no stock model, or has observed stocks already."
            raise InputError(
                Problem(message, "Download chimney_counts.csv, and add its rows to your own table.")
            )
        counts = results.load(outputs.CHIMNEY_COUNTS)
        counts = counts[counts["appliance"].isin(study.settings["stock"].get("lifetimes", {}))]
        content = plain_csv(counts)
        warnings = put_table(
            study=study,
            table="observed",
            name=stored_name("chimney_counts", content),
            content=content,
            user=access.user,
            seen=request.POST.get("seen"),
        )
        done = "The counts of the types that have a lifetime are now the study's observed stocks"
        report_saved(request, done, warnings, "Start a run to fit them.")
    return redirect("local", run.pk)
