"""The page that says why one run differs from another."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from core.access import runs_for
from core.arrays import spans
from core.basis import basis_by_year
from core.documents import embedded
from core.models import Run
from core.pages.charts import chart_response, download_address, wants_download
from emissions.inventory import charts, figures
from emissions.inventory.comparison import Recalculation, recalculate
from emissions.inventory.frame import page_frame
from emissions.inventory.queries import opened
from emissions.methods.recalculation import DROPPED_YEAR, METHOD, NEW_YEAR, changed_factors, series_method
from emissions.units import each_in_handy_unit, in_handy_unit

MOST_OF_OTHER_STUDIES = 100


def recalculation(request: HttpRequest, run_id: int) -> HttpResponse:
    _, context = page_frame(request, run_id)
    run, access = context["run"], context["access"]
    runs = runs_for(access.user).comparable().filter(files__name="factors_used").exclude(pk=run.pk)
    own = list(runs.filter(study=run.study))
    others = [*own, *runs.exclude(study=run.study)[:MOST_OF_OTHER_STUDIES]]
    earlier = _earlier_runs(run, own)
    others = earlier + [each for each in others if each not in earlier]
    if request.GET.get("with"):
        other = next((each for each in others if str(each.pk) == request.GET["with"]), None)
    else:
        other = earlier[0] if earlier else None
    if other:
        found = recalculate(opened(request, other.pk)[:2], (run, access))
        context |= _shown(found, context["year"], context["pollutant"])
        if chart := context["chart"]:
            if wants_download(request):
                return chart_response(request, chart, f"{context['slug']}-since-run-{other.pk}", run)
            context |= {
                "chart": embedded(chart),
                "address": download_address(request, **{"with": str(other.pk)}),
            }
    context |= {"others": others, "earlier": earlier, "other": other}
    return render(request, "emissions/inventory/recalculation.html", context)


def _earlier_runs(run: Run, others: list[Run]) -> list[Run]:
    """Those of its study that a run follows, the nearest first.

    A release follows those that were current before it, whatever their numbers. A run that is not published
    follows the releases, and after them the earlier runs.
    """
    by_number = {each.pk: each for each in others}
    released = _releases_in_order(run)
    if run.published_at:
        last_time = max(place for place, number in enumerate(released) if number == run.pk)
        released = released[:last_time]
    releases = [by_number[number] for number in dict.fromkeys(reversed(released)) if number in by_number]
    if run.published_at:
        return releases
    return releases + [each for each in others if not each.published_at and each.pk < run.pk]


def _releases_in_order(run: Run) -> list[int]:
    """The numbers of the study's releases, once for each time that one became current.

    A run keeps only the last such time, so the earlier ones come from the audit trail.
    """
    events = run.study.events.filter(action__in=["run published", "release made current"])
    times = [(at, details["run"]) for at, details in events.values_list("at", "details")]
    times += [(at, number) for at, number in run.study.runs.values_list("published_at", "pk") if at]
    return [number for _, number in sorted(times)]


def _shown(found: Recalculation, year: int, pollutant: str) -> dict[str, Any]:
    # A new year has no figure before it, so the unit follows the larger of the two sides.
    rows = found.rows.assign(size=found.rows[["before", "after"]].max(axis=1))
    scaled = ("size", *figures.CHANGES)
    own = in_handy_unit(rows[rows["pollutant"] == pollutant], scaled)
    compared = own[own["status"] == ""]
    factors = changed_factors(found.before, found.after, year)
    return {
        "chart": len(compared) and charts.recalculation(compared, pollutant, basis_by_year(found.after)),
        "new_years": spans(own["year"][own["status"] == NEW_YEAR].to_numpy()),
        "dropped_years": spans(own["year"][own["status"] == DROPPED_YEAR].to_numpy()),
        "method_years": spans(own["year"][own["cause"] == METHOD].to_numpy()),
        "methods": [series_method(found.before), series_method(found.after)],
        "now": next(iter(own[own["year"] == year].to_dict("records")), None),
        "rows": each_in_handy_unit(rows[rows["year"] == year], "pollutant", scaled).to_dict("records"),
        "inputs": found.inputs.to_dict("records"),
        "factors": factors[factors["pollutant"] == pollutant].to_dict("records"),
        "other_factors": factors["pollutant"][factors["pollutant"] != pollutant].unique(),
    }
