"""A study's sales as they were read, and the page on which their open questions are settled."""

from typing import Any

import pandas as pd
from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from core.access import Access, study_access
from core.actions.checking import NotUsableYet
from core.actions.runs import start_run
from core.documents import embedded
from core.pages.charts import chart_response, download_address, wants_download
from core.pages.refusals import kept_state, refusal_as_message, report_saved, status_of
from core.pages.typed_text import read_number
from core.problems import InputError, Problem
from core.stale import StaleWrite
from core.study_state import state_of
from core.tables.names import code
from core.workspace import Workspace
from stock.cohorts import charts
from stock.cohorts.actions import report_years, settle_sales
from stock.methods.figures import Figures, read_figures, stock_settings
from stock.methods.sales import BASES, yearly_sales

LEAVE_OUT, OWN = "-", "own"
MOST_SHOWN = 100  # names or conflicts; the open ones come first


class SeriesForm(forms.Form):
    first = forms.IntegerField(label="First year", min_value=1900, max_value=2100)
    last = forms.IntegerField(label="Last year", min_value=1900, max_value=2100)


def national_sales(workspace: Workspace, figures: Figures) -> dict[str, pd.DataFrame]:
    """By appliance: year, units, and the weakest basis among the regions. Empty while a question is open."""
    series = workspace.settings.study.series
    sales = {} if figures.questions else yearly_sales(workspace, figures.rows, series[-1] if series else 0)
    return {
        name: pd.DataFrame(
            {"year": own.years, "units": own.units.sum(axis=0), "basis": BASES[own.basis.max(axis=0)]}
        )
        for name, own in sales.items()
    }


def page(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "analyse")
    if "series" in request.POST:
        return _run_series(request, access)
    workspace = Workspace(access.study.bundle())
    context: dict[str, Any] = {"access": access}
    refusal = None
    if {"sales", "observed"} & set(workspace.settings.files):
        try:
            figures = read_figures(workspace)
            context |= _questions(request, workspace, figures)
            if request.method == "POST":
                return _save(request, access, workspace, figures)
            sales = national_sales(workspace, figures)
            if wants_download(request):
                return _download(request, access, sales)
            context["sales"] = [
                (
                    name,
                    rows.to_dict("records"),
                    embedded(charts.sales_by_basis(rows)),
                    download_address(request, chart=name),
                )
                for name, rows in sales.items()
            ]
            context |= _series_offer(access, workspace, sales)
            context["notes"] = workspace.warnings
        except InputError as error:
            context["problems" if request.method == "POST" else "faults"] = error.lines()
            refusal = error if request.method == "POST" else None
    context["seen"] = kept_state(request, state_of(access.study, "stock"), refusal)
    context["stale"] = isinstance(refusal, StaleWrite)
    return render(request, "stock/cohorts/sales.html", context, status=status_of(refusal))


def _download(request: HttpRequest, access: Access, sales: dict[str, pd.DataFrame]) -> HttpResponse:
    name = request.GET.get("chart", "")
    if name not in sales:
        raise Http404("The study has no sales of that type.")
    return chart_response(request, charts.sales_by_basis(sales[name]), f"sales-{name}", access.study)


def _series_offer(access: Access, workspace: Workspace, sales: dict[str, pd.DataFrame]) -> dict[str, Any]:
    """With a survey year and no `years`, a run reports that year alone, however long the sales are."""
    study = workspace.settings.study
    if not sales or not study.year or study.years:
        return {}
    years = pd.concat(sales.values())["year"]
    span = {"first": min(int(years.min()), study.year), "last": max(int(years.max()), study.year)}
    form = SeriesForm(initial=span, label_suffix="")
    return {"series_form": form, "series_seen": state_of(access.study, "study")}


def _run_series(request: HttpRequest, access: Access) -> HttpResponse:
    form = SeriesForm(request.POST)
    with refusal_as_message(request):
        if not form.is_valid() or form.cleaned_data["first"] > form.cleaned_data["last"]:
            raise InputError(Problem("These are no span of years.", "Give two years, the earlier first."))
        seen = request.POST.get("seen")
        report_years(study=access.study, user=access.user, seen=seen, **form.cleaned_data)
        access.study.refresh_from_db()
        return redirect(start_run(study=access.study, user=access.user, check_later=True))
    return redirect(request.path)


def _meanings(workspace: Workspace, figures: Figures) -> dict[str, str]:
    """The names that are not our own codes, with what each stands for now."""
    foreign = {name: target for name, target in figures.names.items() if code(name) != target}
    names = foreign | dict.fromkeys(stock_settings(workspace).leave_out, LEAVE_OUT)
    return dict(sorted(names.items(), key=lambda item: bool(item[1]))[:MOST_SHOWN])


def _questions(request: HttpRequest, workspace: Workspace, figures: Figures) -> dict[str, Any]:
    """A refused form comes back as it was filled in."""
    settings, conflicts = stock_settings(workspace), []
    for conflict in sorted(figures.conflicts, key=lambda each: each.used is not None)[:MOST_SHOWN]:
        field, used = f"figure:{conflict.subject}", repr(conflict.used) if conflict.chosen else ""
        values = [*(claim.units for claim in conflict.claims), conflict.mean, conflict.total]
        options = list(zip(map(repr, values), values, [*conflict.claims, "mean", "sum"], strict=True))
        picked = request.POST.get(field, OWN if used and conflict.used not in values else used)
        own = request.POST.get(f"{field}:own", f"{conflict.used:.12g}" if used and picked == OWN else "")
        place = next((place for place, option in enumerate(options, 1) if option[0] == picked), 0)
        shown = {"field": field, "options": options, "place": place, "is_own": picked == OWN, "own": own}
        conflicts.append({"conflict": conflict, **shown})
    return {
        "read": True,
        "open": len(figures.questions),
        "countries": figures.countries if len(figures.countries) > 1 or settings.country else [],
        "country": request.POST.get("country", settings.country or ""),
        "names": {
            name: request.POST.get(f"name:{name}", meaning)
            for name, meaning in _meanings(workspace, figures).items()
        },
        "targets": [*dict.fromkeys(split.name for split in settings.splits), *workspace.catalogue.appliances],
        "conflicts": conflicts,
        "unshown": len(figures.conflicts) - len(conflicts),
        "rule": settings.conflicts,
    }


def _save(request: HttpRequest, access: Access, workspace: Workspace, figures: Figures) -> HttpResponse:
    names = {
        name: None if answer == LEAVE_OUT else answer
        for name, meaning in _meanings(workspace, figures).items()
        if (answer := request.POST.get(f"name:{name}")) and answer != meaning
    }
    chosen = []
    for conflict in figures.conflicts:
        field = f"figure:{conflict.subject}"
        picked, own = request.POST.get(field, ""), request.POST.get(f"{field}:own", "").strip()
        if conflict.by_age or not (picked or own):
            continue
        units = read_number(own)
        if picked not in (OWN, "") and units in ("", conflict.used):  # a newly typed figure needs no tick
            units = read_number(picked)
        if isinstance(units, str):
            message = f"Your figure for the {conflict.subject} is no plain number."
            raise InputError(Problem(message, "Write it without separators, such as 12500.", value=own))
        chosen.append((conflict, units))
    country = request.POST.get("country") or None
    warnings = settle_sales(
        study=access.study,
        country=country,
        names=names,
        figures=chosen,
        user=access.user,
        seen=request.POST.get("seen"),
    )
    faults = [warning for warning in warnings if isinstance(warning, NotUsableYet)]  # the page lists the rest
    report_saved(request, "Saved", faults, "The next run uses these answers.")
    return redirect(request.path)
