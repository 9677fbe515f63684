"""Start a run, follow it, and read its results."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from core import downloads, outputs, panels
from core.access import run_access, study_access
from core.actions import runs
from core.basis import BASIS_LABELS, basis_by_year
from core.models import State
from core.pages.charts import chart_response
from core.pages.refusals import refusal_as_message
from core.pages.releases import release_context
from core.results import objections, result_files, results_for, warnings_for
from core.warnings.ranking import ranked

GLANCE, WARNINGS, DOWNLOADS = "glance", "warnings", "downloads"  # the tabs that every run has


@require_POST
def start(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "analyse")
    with refusal_as_message(request):
        return redirect(runs.start_run(study=access.study, user=access.user, check_later=True))
    return redirect(access.study)


def run(request: HttpRequest, run_id: int) -> HttpResponse:
    run, access = run_access(request, run_id)
    if run.state != State.DONE:
        return render(request, "core/run.html", {"access": access, "run": run})
    if run.is_draw:
        return redirect("sample", run.pk)
    if run.is_export:
        wanted = [*outputs.downloads_of(outputs.exports), outputs.ESTIMATES]
        files = result_files(run, access.sees_households, among=wanted)
        return render(request, "core/export.html", {"access": access, "run": run, "files": files})
    results = results_for(run, access.sees_households)
    year = panels.asked_year(results, request.GET)
    by_tab = panels.by_tab(results)
    warnings = ranked(warnings_for(run, access.sees_households))
    tabs = {GLANCE: "At a glance", **{tab: panels.TABS[tab] for tab in by_tab}}
    tabs |= {WARNINGS: f"Warnings ({sum(len(group.texts) for group in warnings)})", DOWNLOADS: "Downloads"}
    tab = request.GET.get("tab", GLANCE)
    tab = tab if tab in tabs else GLANCE
    context: dict[str, Any] = {
        "access": access,
        "run": run,
        "tabs": tabs,
        "tab": tab,
        "year": year,
        "basis": BASIS_LABELS.get(basis_by_year(results).get(year, "")),
        "objections": objections(run),
        "warning_groups": warnings,
        "years": panels.years_of(results),
        **release_context(run),
    }
    shown = by_tab.get(tab, [])
    if tab == GLANCE:
        context["headlines"] = panels.headlines_with_changes(results, year)
        context["leading"] = panels.leading_chart(results, year)
        if not context["leading"]:  # such as a survey with estimates alone, which leads with those
            shown = next(iter(by_tab.values()), [])
    elif tab == DOWNLOADS:
        context["files"] = result_files(run, households=access.sees_households, listed_only=True)
        context["export_runs"] = run.exports.all() if access.sees_households else []
    context["panels"] = [(panel.template, panel.context(results, year)) for panel in shown]
    return render(request, "core/results.html", context)


def progress(request: HttpRequest, run_id: int) -> HttpResponse:
    run, _ = run_access(request, run_id)
    return HttpResponseClientRefresh() if run.finished else render(request, "core/jobs.html", {"run": run})


@require_POST
def cancel(request: HttpRequest, run_id: int) -> HttpResponse:
    run, access = run_access(request, run_id, "analyse")
    with refusal_as_message(request):
        runs.cancel_run(run=run, user=access.user, seen=request.POST.get("seen"))
    return redirect(run)


@require_POST
def accept(request: HttpRequest, run_id: int) -> HttpResponse:
    run, access = run_access(request, run_id, "analyse")
    with refusal_as_message(request):
        runs.accept_run(run=run, reason=request.POST.get("reason", ""), user=access.user)
    return redirect(run)


@cache_control(private=True, max_age=3600)
def chart(request: HttpRequest, run_id: int, name: str) -> HttpResponse:
    run, access = run_access(request, run_id)
    draw = next((panel.charts[name] for panel in panels.panels() if name in panel.charts), None)
    if draw is None or run.state != State.DONE:
        raise Http404
    results = results_for(run, access.sees_households)
    year = panels.asked_year(results, request.GET)
    try:
        drawn = draw(results, year)
    except KeyError:
        raise Http404("This run has no results for that chart.") from None
    is_of_one_year = year and "year" not in drawn.headings
    return chart_response(request, drawn, f"{name}-{year}" if is_of_one_year else name, run)


def file(request: HttpRequest, run_id: int, name: str) -> HttpResponseBase:
    run, access = run_access(request, run_id)
    return downloads.run_file(access, run, name)


def inputs(request: HttpRequest, run_id: int) -> HttpResponse:
    run, access = run_access(request, run_id, "analyse")
    return downloads.study_zip(access, run)
