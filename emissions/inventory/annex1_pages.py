"""The pages that fill a compiler's Annex I workbook, and compare a run with the previous submission.

An uploaded workbook is not stored. So the page that answers an upload holds its downloads in itself.
"""

import base64
import io
from typing import Any

import pandas as pd
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from core import downloads, formats, outputs
from core.actions import audit
from core.problems import InputError, Problem
from core.results import open_result
from core.workspace import Workspace
from emissions.inventory import figures, previous, submission
from emissions.inventory.frame import page_files, page_frame
from emissions.methods.annex1 import COLUMNS, HEADS
from emissions.methods.annex1_changes import KEPT
from emissions.methods.submission import annex_rows

FILES = (
    *(outputs.ANNEX1, outputs.ANNEX1_FILLED, outputs.ANNEX1_CHANGES, outputs.RECALCULATION),
    *(outputs.REPORT, outputs.IMPLIED_FACTORS, outputs.FACTORS_USED),
)


def submit(request: HttpRequest, run_id: int) -> HttpResponse:
    results, context = page_frame(request, run_id, outputs.SUMMARY, outputs.PLANT_TOTALS)
    context["overwrite_keys"] = results.settings.reporting.overwrite_keys
    if request.method == "POST":
        try:
            return _fill(request, results, context)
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


def _fill(request: HttpRequest, results: Workspace, context: dict[str, Any]) -> HttpResponse:
    """The page's form asks for `changes`. A request without that field gets the workbook alone."""
    from_form = "changes" in request.POST
    if from_form or "overwrite_keys" in request.POST:
        context["overwrite_keys"] = request.POST.get("overwrite_keys") in ("on", "true")
    filling = submission.fill(results, *_uploaded(request), context["overwrite_keys"])
    access = context["access"]
    audit.record("workbook filled", user=access.user, study=access.study, run=context["run"].pk)
    if not from_form:
        return downloads.attachment(outputs.ANNEX1_FILLED.name, filling.content())
    table = filling.table()
    context |= {
        "filling": filling,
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
