"""Draw the sample, read its allocation, and send it to the field."""

from typing import Any

import pandas as pd
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from core import charts, outputs
from core.access import run_access, studies_for, study_access
from core.actions.runs import start_draw
from core.models import Run, State, Study
from core.pages.charts import chart_response
from core.pages.refusals import refusal_as_message, report_saved
from core.problems import InputError, Problem
from core.study_state import state_of
from core.studyfile.validation import parse
from core.workspace import Workspace
from surveys.methods.sampling.frame import stratum_columns
from surveys.sampling import actions, panel

RUNS_SHOWN = 50
STRATA_SHOWN = 100
MOST_BARS = 30


def sampling(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "analyse")
    earlier = Run.objects.filter(
        study__in=studies_for(access.user, "analyse"), state=State.DONE, files__name="variances"
    )
    context = {
        "access": access,
        "sampling": parse(access.study.settings).sampling,
        "frame": access.study.tables.filter(table="frame").first(),
        "draws": access.study.runs.filter(jobs__stage="sample")[:RUNS_SHOWN],
        "in_field": _in_field(access.study),
        "earlier": earlier.select_related("study")[:RUNS_SHOWN],
        "variables": actions.VARIABLES,
        "seen": state_of(access.study, "sampling"),
    }
    return render(request, "surveys/sampling/sampling.html", context)


def _in_field(study: Study) -> set[int]:
    """The numbers of the draws that cases were made from, as long as one of those cases is left."""
    released = {
        details["run"]
        for details in study.events.filter(action="sample released").values_list("details", flat=True)
    }
    draws = study.runs.filter(pk__in=released, state=State.DONE)
    return {
        run.pk for run in draws if actions.in_the_field(study, actions.drawn(run).load(outputs.SAMPLE)).any()
    }


@require_POST
def draw(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "analyse")
    with refusal_as_message(request):
        return redirect(start_draw(study=access.study, user=access.user, check_later=True))
    return redirect("sampling", slug)


@require_POST
def variances(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "analyse")
    with refusal_as_message(request):
        run, _ = run_access(request, _whole(request, "run"), "analyse")
        variable = request.POST.get("variable", "")
        warnings = actions.take_variances(
            study=access.study, run=run, variable=variable, user=access.user, seen=request.POST.get("seen")
        )
        report_saved(request, f"The variances are now those of {variable} in run {run.pk}", warnings)
    return redirect("sampling", slug)


def _drawn(run: Run) -> tuple[Workspace, list[str]]:
    """The run's frames, and its stratum columns."""
    try:
        results = actions.drawn(run)
    except InputError:
        raise Http404("This run has no sample.") from None
    assert results.settings.sampling is not None
    return results, stratum_columns(results.settings.sampling)


def _charted(allocation: pd.DataFrame, columns: list[str]) -> bool:
    return bool(columns) and allocation[columns[0]].nunique() <= MOST_BARS


def _regions(results: Workspace) -> list[dict[Any, Any]]:
    if not results.has(outputs.REGION_PRECISION):
        return []
    rows = results.load(outputs.REGION_PRECISION)
    return rows.round({"expected_respondents": 0, "expected_respondents_national": 0}).to_dict("records")


def chart(request: HttpRequest, run_id: int) -> HttpResponse:
    run, _ = run_access(request, run_id, "analyse")
    results, columns = _drawn(run)
    if not _charted(results.load(outputs.ALLOCATION), columns):
        raise Http404("This sample has no strata, or too many for a chart.")
    parts = {"sample_size": "Main sample", "reserve_size": "Reserve"}
    sums = results.load(outputs.ALLOCATION).groupby(columns[0])[list(parts)].sum().rename(columns=parts)
    bars = charts.stacked_bars(sums.loc[:, sums.any()], "Households")
    return chart_response(request, bars, "sample", run)


def sample(request: HttpRequest, run_id: int) -> HttpResponse:
    run, access = run_access(request, run_id, "analyse")
    results, columns = _drawn(run)
    allocation = results.load(outputs.ALLOCATION)
    drawn = results.load(outputs.SAMPLE)
    fielded = actions.in_the_field(run.study, drawn)
    cases = fielded.groupby(drawn["stratum_number"]).sum().to_numpy()
    names = [" / ".join(levels) or "All" for levels in allocation[columns].to_numpy()]
    strata = allocation.drop(columns=columns).assign(name=names, cases=cases).to_dict("records")
    counts = results.load(outputs.DRAW).to_dict("records")[0]
    context: dict[str, Any] = {
        "access": access,
        "run": run,
        "sampling": results.settings.sampling,
        "headlines": panel.figures(results),
        "counts": counts,
        "columns": columns,
        "charted": _charted(allocation, columns),
        "strata": strata,
        "page": Paginator(strata, STRATA_SHOWN).get_page(request.GET.get("page")),
        "has_sd": allocation["sd"].notna().any(),
        "regions": _regions(results),
        "cases": int(cases.sum()),
        "complete": fielded[drawn["reserve_order"] == 0].all(),
        "foreign": len(actions.from_elsewhere(run.study, drawn)),
        "reserve_left": int(counts["sample_size"] + counts["reserve_size"] - cases.sum()),
    }
    return render(request, "surveys/sampling/sample.html", context)


@require_POST
def cases(request: HttpRequest, run_id: int) -> HttpResponse:
    run, access = run_access(request, run_id, "analyse")
    columns = {
        part: [name.strip() for name in request.POST.get(part, "").split(",") if name.strip()]
        for part in ("name", "address", "phone", "leave_out")
    }
    with refusal_as_message(request):
        released = actions.make_cases(
            run=run,
            user=access.user,
            reserve=_whole(request, "reserve") / 100 if "reserve" in request.POST else 0,
            strata=[_whole(request, "stratum")] if request.POST.get("stratum") else [],
            columns=columns,
        )
        messages.success(request, f"Cases added: {released.added:,}. The study has {released.cases:,}.")
        for warning in released.warnings:
            messages.warning(request, warning)
    return redirect("sample", run.pk)


def _whole(request: HttpRequest, name: str) -> int:
    text = request.POST.get(name, "").strip()
    if not (text.isascii() and text.isdigit() and len(text) < 18):
        raise InputError(Problem(f"The {name} must be a whole number.", "Correct it.", value=text))
    return int(text)
