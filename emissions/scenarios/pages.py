"""A run's scenarios beside its baseline."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from core import outputs
from core.access import finished_run_access, run_access
from core.catalogues import SUBSTANCES
from core.pages.refusals import refusal_as_message
from core.problems import InputError, Problem
from core.results import result_files, results_for
from core.studyfile.sections.reporting import MARKS
from emissions.inventory.queries import opened
from emissions.methods.annex1_projections import Marks
from emissions.methods.applied import FINE
from emissions.methods.submission import scenarios_of
from emissions.scenarios import panel
from emissions.scenarios.marks import MarksForm, mark_scenarios, marks_of


def scenarios(request: HttpRequest, run_id: int) -> HttpResponse:
    run, access = finished_run_access(request, run_id)
    results = results_for(run, access.sees_households)
    context: dict[str, Any] = {"access": access, "run": run}
    if results.has(outputs.SCENARIOS):
        years = {str(year): int(year) for year in results.load(outputs.SCENARIOS)["year"].unique()}
        year = years.get(request.GET.get("year", "")) or max(years.values())
        quantities = set(results.load(outputs.SCENARIOS)["quantity"])
        pollutants = {name: panel.QUANTITIES[name] for name in SUBSTANCES if name in quantities}
        pollutant, marks = request.GET.get("pollutant", ""), marks_of(run)
        pollutant, parts = pollutant if pollutant in pollutants else FINE, []
        for quantity in (pollutant, "wood") if results.has(outputs.SCENARIO_ACTIVITY) else ("stock",):
            rows = panel.quantity_rows(results, quantity)
            shown = rows[rows["year"] == year].to_dict("records")
            title, chart = panel.QUANTITIES[quantity], panel.chart_name(quantity)
            parts.append({"quantity": quantity, "title": title, "chart": chart, "rows": shown})
        context |= {
            "years": list(years.values()),
            "year": year,
            "pollutant": pollutant,
            "pollutants": pollutants,
            "gases": panel.greenhouse_table(results, year),
            "fuels": panel.fuel_table(results, year),
            "marked": {MARKS[mark]: name for mark, name in marks.scenarios.items()},
            "marks_form": MarksForm(scenarios_of(results), marks),
            "parts": parts,
            "names": panel.names(results),
            "most_drawn": panel.MOST_STOCKS_DRAWN,
            "stock": panel.stock_table(results, year) if results.settings.stock else {},
            "plan": results.settings.scenarios,
            "files": result_files(run, False, among=outputs.downloads_of(outputs.scenarios)),
        }
    return render(request, "emissions/scenarios/scenarios.html", context)


@require_POST
def mark(request: HttpRequest, run_id: int) -> HttpResponse:
    run_access(request, run_id, "report")
    run, access, results = opened(request, run_id, outputs.SCENARIO_ACTIVITY)
    form = MarksForm(scenarios_of(results), marks_of(run), request.POST)
    with refusal_as_message(request):
        if not form.is_valid():
            raise InputError(Problem("The run has no such scenario.", "Choose one from the list."))
        marks = Marks(**{name: form.cleaned_data[name] for name in MARKS})
        mark_scenarios(run=run, marks=marks, user=access.user, seen=form.cleaned_data["seen"] or None)
        messages.success(request, "The marks are saved.")
    return redirect(reverse("scenarios", args=[run.pk]))
