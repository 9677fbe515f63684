"""The pages of the greenhouse gas table, and of the tables for the methods chapter."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from core import outputs
from emissions.inventory import figures, methods_tables
from emissions.inventory.frame import page_files, page_frame


def greenhouse_gases(request: HttpRequest, run_id: int) -> HttpResponse:
    results, context = page_frame(request, run_id)
    context |= {
        "crt": figures.crt(results, context["year"]),
        "files": page_files(context, outputs.CRT, outputs.GREENHOUSE_GASES),
    }
    return render(request, "emissions/inventory/greenhouse.html", context)


def methods(request: HttpRequest, run_id: int) -> HttpResponse:
    results, context = page_frame(request, run_id)
    context["files"] = page_files(context, outputs.FUEL_BY_APPLIANCE, outputs.FACTORS_BY_YEAR, outputs.REPORT)
    return render(request, "emissions/inventory/methods.html", context | methods_tables.context(results))
