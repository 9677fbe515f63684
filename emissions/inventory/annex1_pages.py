"""The pages that fill a compiler's Annex I workbook, and compare a run with the previous submission.

An uploaded workbook is not stored. So the page that answers an upload holds its downloads in itself.
"""

import base64
import io
from typing import Any

import pandas as pd
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from core import downloads, formats, outputs
from core.actions import audit
from core.problems import InputError, Problem
from core.results import open_result
from core.stale import refuse_stale
from core.studyfile.sections.reporting import MARKS
from core.workspace import Workspace
from emissions.inventory import figures, previous, submission
from emissions.inventory.frame import page_files, page_frame
from emissions.methods.annex1 import COLUMNS, HEADS
from emissions.methods.annex1_changes import KEPT
from emissions.methods.annex1_projections import Marks
from emissions.methods.submission import annex_rows, scenarios_of
from emissions.scenarios.marks import marks_of, state_of

FILES = (
    *(outputs.ANNEX1, outputs.ANNEX1_FILLED, outputs.ANNEX1_CHANGES, outputs.RECALCULATION),
    *(outputs.REPORT, outputs.IMPLIED_FACTORS, outputs.FACTORS_USED),
)


class ProjectionForm(forms.Form):
    """The choice among the marked scenarios. `seen` names the marks that the page showed."""

    projection = forms.ChoiceField(label="Fill the sheets of projections from", required=False)
    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, marks: Marks, projection: str | None, data: Any = None) -> None:
        super().__init__(data, initial={"projection": projection, "seen": state_of(marks)}, label_suffix="")
        usual = "The scenario that each sheet names" + ", or else with measures" * bool(marks.with_measures)
        marked = [(mark, f"{MARKS[mark].capitalize()}: {name}") for mark, name in marks.scenarios.items()]
        choice = self.fields["projection"]
        assert isinstance(choice, forms.ChoiceField)
        choice.choices = [("", usual), *marked]


def submit(request: HttpRequest, run_id: int) -> HttpResponse:
    results, context = page_frame(request, run_id, outputs.SUMMARY, outputs.PLANT_TOTALS)
    context["overwrite_keys"] = results.settings.reporting.overwrite_keys
    marks = marks_of(context["run"])
    context |= {
        "has_scenarios": bool(scenarios_of(results)),
        "marked": {MARKS[mark]: name for mark, name in marks.scenarios.items()},
        "projection_form": ProjectionForm(marks, results.settings.reporting.projection),
        "own_workbook_has_other_marks": results.has(outputs.ANNEX1_SHEETS)
        and marks != Marks.of(results.settings),
    }
    if request.method == "POST":
        try:
            return _fill(request, results, marks, context)
        except InputError as error:
            context["problems"] = error.lines()
    rows = [row for row in annex_rows(results) if row.year == context["year"]]
    cells = [row.cells(results.settings.reporting.notation) for row in rows]
    context |= {
        "rows": rows,
        "has_previous": results.has(outputs.PREVIOUS_SUBMISSION),
        "table": [
            {
                "quantity": name,
                "head": HEADS.get(name, name),
                "unit": unit,
                "cells": [own[column] for own in cells],
            }
            for name, (column, unit) in COLUMNS.items()
        ],
        "implied": figures.implied(results, context["year"])
        if results.has(outputs.IMPLIED_FACTORS)
        else None,
        "files": page_files(context, *FILES),
    }
    return _render(request, "submission.html", context)


def _fill(request: HttpRequest, results: Workspace, marks: Marks, context: dict[str, Any]) -> HttpResponse:
    """The page's form asks for `changes`. A request without that field gets the workbook alone."""
    from_form = "changes" in request.POST
    if from_form or "overwrite_keys" in request.POST:
        context["overwrite_keys"] = request.POST.get("overwrite_keys") in ("on", "true")
    changed = "Someone has marked other scenarios since this page was shown."
    refuse_stale(request.POST.get("seen") or None, state_of(marks), changed)
    form = ProjectionForm(marks, None, request.POST)
    if not form.is_valid():
        raise InputError(Problem("No scenario has this mark.", "Mark one first.", key="projection"))
    projection = form.cleaned_data["projection"] if "projection" in request.POST else None
    filling = submission.fill(results, *_uploaded(request), context["overwrite_keys"], marks, projection)
    access = context["access"]
    audit.record("workbook filled", user=access.user, study=access.study, run=context["run"].pk)
    if not from_form:
        return downloads.attachment(outputs.ANNEX1_FILLED.name, filling.content())
    table = filling.table()
    context |= {
        "filling": filling,
        "shows_sources": any(each.is_projection or each.remark for each in filling.sources),
        "workbook": _link(filling.content()),
        "list": _link(formats.to_csv(table)),
        "kept": table[table["action"] == KEPT].to_dict("records"),
        "changed": table[table["action"] != KEPT].to_dict("records"),
    }
    return _render(request, "filled.html", context)


def against_previous(request: HttpRequest, run_id: int) -> HttpResponse:
    results, context = page_frame(request, run_id, outputs.SUMMARY, outputs.PLANT_TOTALS)
    if request.method == "POST":
        try:
            context |= _compare(request, results, context)
        except InputError as error:
            context["problems"] = error.lines()
    elif results.has(outputs.PREVIOUS_SUBMISSION):
        context["previous"] = previous.of_study(results)
        context["files"] = page_files(context, outputs.RECALCULATION, outputs.REPORT)
    return _render(request, "previous.html", context)


def _compare(request: HttpRequest, results: Workspace, context: dict[str, Any]) -> dict[str, Any]:
    name, content = _uploaded(request)
    rows, warnings = submission.compare(results, name, content)
    run, access, shown = context["run"], context["access"], previous.arranged(rows, name)
    links = {f"recalculation.{kind}": _link(_table_file(rows, kind)) for kind in ("xlsx", "csv")}
    if results.has(outputs.SUMMARY):
        report = open_result(run, outputs.REPORT.name, access.sees_households).read()
        links[outputs.REPORT.name] = _link(previous.report_with(report, shown))
    audit.record("submission compared", user=access.user, study=access.study, run=run.pk)
    return {"previous": shown, "remarks": warnings, "links": links}


def _uploaded(request: HttpRequest) -> tuple[str, bytes]:
    file = request.FILES.get("workbook")
    if not file:
        raise InputError(Problem("No workbook was chosen.", "Choose your Annex I file."))
    return file.name or "", file.read()


def _table_file(rows: pd.DataFrame, kind: str) -> bytes:
    formats.WRITERS[kind]([rows], buffer := io.BytesIO())
    return buffer.getvalue()


def _link(content: bytes) -> str:
    return f"data:application/octet-stream;base64,{base64.b64encode(content).decode()}"


def _render(request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
    status = 400 if "problems" in context else 200
    response = render(request, f"emissions/inventory/{template}", context, status=status)
    if request.method == "POST":
        response["Content-Disposition"] = "inline"  # like any download, it may be asked for again
    return response
