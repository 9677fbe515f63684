"""The quality report of a run, its comparison with another, and its export."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from core import downloads, outputs
from core.access import run_access, studies_for
from core.documents import embedded
from core.formats import to_csv
from core.models import Run, State
from core.pages.charts import chart_response, wants_download
from core.pages.refusals import refusal_as_message
from core.problems import InputError, Problem
from core.results import result_files, warnings_for
from surveys.quality import actions, charts, report
from surveys.quality.comparison import FIGURES

MOST_OFFERED = 100
FORMATS = {"csv": "CSV", "parquet": "Parquet", "spss": "SPSS", "stata": "Stata"}


def quality(request: HttpRequest, run_id: int) -> HttpResponse:
    run, access = run_access(request, run_id)
    results, households = actions.weighting_of(run, access.sees_households), access.sees_households
    exports = result_files(run, households, among=[*outputs.downloads_of(outputs.exports), outputs.ESTIMATES])
    others = (
        Run.objects.without_exports()
        .filter(
            study__in=studies_for(access.user, "analyse"),
            state=State.DONE,
            files__name=outputs.WEIGHT_SUMMARY.name,
        )
        .exclude(pk=run.pk)
    )
    context = {
        **report.context(results, households),
        "access": access,
        "run": run,
        "households": households,
        "charts": {
            name: reverse("chart", args=[run.pk, f"quality-{name}"]) for name in charts.drawn(results)
        },
        "warnings": warnings_for(run, households),
        "files": result_files(run, households, among=outputs.downloads_of(outputs.quality)),
        "exports": exports if outputs.EXPORT_SCRIPT.name in exports else {},
        "export_runs": run.exports.all(),
        "formats": FORMATS,
        "others": [
            *others.filter(study=run.study).select_related("study")[:MOST_OFFERED],
            *others.exclude(study=run.study).select_related("study")[:MOST_OFFERED],
        ],
    }
    return render(request, "surveys/quality/quality.html", context)


def choose(request: HttpRequest, run_id: int) -> HttpResponse:
    run_access(request, run_id, "analyse")
    other = request.GET.get("with", "")
    if not (other.isascii() and other.isdigit() and len(other) < 18):
        raise Http404("Choose a run to compare with.")
    return redirect("compare-weightings", *sorted([run_id, int(other)]))  # the earlier is the baseline


def compare(request: HttpRequest, run_id: int, other_id: int) -> HttpResponse:
    (run, access), (other, _) = (run_access(request, each, "analyse") for each in (run_id, other_id))
    found = actions.compare_runs(run, other)
    if request.GET.get("format") == "csv":
        return downloads.attachment("comparison.csv", to_csv(found.estimates))
    chart = (
        charts.weights_compared(found.pairs, f"run {run.pk}", f"run {other.pk}") if len(found.pairs) else None
    )
    if chart and wants_download(request):
        return chart_response(request, chart, f"weights-against-run-{other.pk}", run)
    moved = found.estimates["in_errors"].abs().dropna()
    context = {
        "access": access,
        "run": run,
        "other": other,
        "notes": found.notes,
        "changes": found.changes.to_dict("records"),
        "weights": found.weights.replace({"figure": FIGURES}).to_dict("records"),
        "estimates": found.estimates.head(report.MOST_SHOWN).to_dict("records"),
        "more": max(0, len(found.estimates) - report.MOST_SHOWN),
        "compared": len(moved),
        "moved": int((moved > 1).sum()),
        "se_ratio": found.estimates["se_ratio"].dropna().median(),
        "chart": chart and embedded(chart),
    }
    return render(request, "surveys/quality/compare.html", context)


@require_POST
def export(request: HttpRequest, run_id: int) -> HttpResponse:
    run, access = run_access(request, run_id, "analyse")
    formats, replicates = request.POST.getlist("formats"), "replicates" in request.POST
    with refusal_as_message(request):
        if not formats:
            raise InputError(Problem("No format is chosen.", "Tick at least one."))
        return redirect(
            actions.start_export(
                run=run, formats=formats, replicates=replicates, user=access.user, check_later=True
            )
        )
    return redirect("quality", run.pk)
