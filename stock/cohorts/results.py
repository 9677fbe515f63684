"""A run's stock: all types together, and one type against its observations."""

from typing import Any

import pandas as pd
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import cache_control

from core import outputs, panels
from core.access import run_access
from core.charts import Chart
from core.models import State
from core.outputs import ResultTable
from core.pages.charts import chart_response
from core.panels import Headline
from core.results import result_files, results_for, warnings_for
from core.tables.names import code
from core.warnings.ranking import with_labels
from core.workspace import Workspace
from stock.cohorts import charts
from stock.cohorts.panel import total_stock
from stock.methods.findings import HEADINGS

FIT_COLUMNS = ["year", "name", "appliances", "source", "measure", "installed_from", "installed_to"]


def _opened(request: HttpRequest, run_id: int) -> tuple[Workspace, dict[str, Any]]:
    run, access = run_access(request, run_id)
    if run.state != State.DONE:
        raise Http404("This run has not finished.")
    results = results_for(run, access.sees_households)
    context = {"run": run, "access": access, "year": panels.asked_year(results, request.GET)}
    context["warnings"] = warnings_for(run, access.sees_households)
    return results, context | {"years": panels.years_of(results)}


def _of(results: Workspace, table: ResultTable, appliance: str) -> pd.DataFrame:
    rows = results.load(table) if results.has(table) else pd.DataFrame(columns=["appliance"])
    return rows[rows["appliance"] == appliance]


def _observations(results: Workspace, appliance: str) -> pd.DataFrame:
    if not results.has(outputs.STOCK_FIT):
        return pd.DataFrame(columns=[*FIT_COLUMNS, "observed", "se", "modelled"])
    rows = results.load(outputs.STOCK_FIT)
    return rows[[appliance in names.split("|") for names in rows["appliances"]]].sort_values(
        "year", kind="stable"
    )


def _counts(observations: pd.DataFrame) -> pd.DataFrame:
    """Those of a whole stock, whatever its age."""
    return observations[observations["installed_from"].isna() & observations["installed_to"].isna()]


def overview(request: HttpRequest, run_id: int) -> HttpResponse:
    results, context = _opened(request, run_id)
    if results.has(outputs.STOCK_TOTALS):
        totals, year = results.load(outputs.STOCK_TOTALS), context["year"]
        rows = totals[totals["year"] == year].sort_values("stock", ascending=False)
        sales, retired = rows["sales"].sum(), rows["retirements"].sum()
        before = rows["stock"].sum() - sales + retired
        rate = f"{100 * retired / before:.1f} % of the stock at the year's start" if before > 0.5 else ""
        context |= {
            "headlines": [
                total_stock(results, year, f"Owned at the end of {year}"),
                Headline(f"Installed in {year}", round(sales), "appliances"),
                Headline(f"Retired in {year}", round(retired), "appliances", note=rate),
            ],
            "rows": rows.to_dict("records"),
            "lifetimes": results.load(outputs.STOCK_LIFETIMES).to_dict("records"),
            "findings": [with_labels(text) for text in context["warnings"] if text.startswith(HEADINGS)],
            "files": result_files(context["run"], False, among=outputs.downloads_of(outputs.stock)),
        }
    return render(request, "stock/cohorts/overview.html", context)


def one_type(request: HttpRequest, run_id: int, appliance: str) -> HttpResponse:
    results, context = _opened(request, run_id)
    totals, year = _of(results, outputs.STOCK_TOTALS, appliance), context["year"]
    if totals.empty:
        raise Http404("This run has no stock of that appliance.")
    life = _of(results, outputs.STOCK_LIFETIMES, appliance).iloc[0]
    lines = [
        Headline(
            f"Owned at the end of {year}", round(now["stock"]), "", round(now["lower"]), round(now["upper"])
        )
        for now in totals[totals["year"] == year].to_dict("records")
    ]
    basis = {"weak": "mostly assumed"}.get(life["basis"], life["basis"])
    lines.append(Headline(f"Mean life, {basis}", life["mean"], "years", life["lower"], life["upper"]))
    if life["coverage_lower"] < life["coverage_upper"]:
        value, lower, upper = 100 * life[["coverage", "coverage_lower", "coverage_upper"]]
        lines.append(Headline("The sales cover", value, "%", lower, upper))
    observed, regions = _observations(results, appliance), _of(results, outputs.STOCK, appliance)
    regions = regions[regions["year"] == year]
    names = [appliance, *observed["name"].unique()]
    bands = list(map(charts.band_name, observed["installed_from"], observed["installed_to"]))
    context |= {
        "appliance": appliance,
        "headlines": lines,
        "findings": [
            with_labels(text)
            for text in context["warnings"]
            if text.startswith(HEADINGS) and any(f" {name}" in text for name in names)
        ],
        "observations": observed.assign(band=bands).to_dict("records"),
        "groups": {code(name): name for name in _counts(observed)["name"] if name != appliance},
        "aged": sorted(set(observed["year"][observed["measure"] == "age_share"])),
        "surveyed": _of(results, outputs.STOCK_SURVEYED, appliance).to_dict("records"),
        "regions": regions.to_dict("records") if len(regions) > 1 else [],
        "rows": totals[::-1].to_dict("records"),
    }
    return render(request, "stock/cohorts/appliance.html", context)


def _fit_chart(results: Workspace, appliance: str, name: str) -> Chart:
    """Of the type itself, or of a wider name under which it was counted together with others."""
    counts, totals = _counts(_observations(results, appliance)), results.load(outputs.STOCK_TOTALS)
    counts = counts[counts["name"].map(code) == name]
    members = counts["appliances"].iloc[0].split("|") if len(counts) else [appliance]
    by_year = totals[totals["appliance"].isin(members)].groupby("year")[["stock", "lower", "upper", "used"]]
    stock = by_year.sum(min_count=len(members)).reset_index()
    if len(members) > 1:  # intervals cannot be added
        stock = stock.assign(lower=float("nan"), upper=float("nan"))
    return charts.against_observations(stock, counts)


@cache_control(private=True, max_age=3600)
def chart(request: HttpRequest, run_id: int, appliance: str, name: str) -> HttpResponse:
    results, context = _opened(request, run_id)
    totals = _of(results, outputs.STOCK_TOTALS, appliance)
    if totals.empty:
        raise Http404("This run has no stock of that appliance.")
    if name == "fit":
        drawn = _fit_chart(results, appliance, request.GET.get("name", appliance))
    elif name == "flows":
        drawn = charts.flows(totals)
    elif name == "ages":
        ages = _of(results, outputs.STOCK_AGES, appliance)
        drawn = charts.age_structure(ages[ages["year"] == context["year"]])
    else:
        rows = _observations(results, appliance)
        bands = rows[(rows["measure"] == "age_share") & (rows["year"].astype(str) == request.GET.get("year"))]
        if name != "surveyed-ages" or bands.empty:
            raise Http404("This run has no results for that chart.")
        drawn = charts.ages_against_survey(bands)
    of_year = f"-{request.GET.get('year', context['year'])}" if name.endswith("ages") else ""
    return chart_response(request, drawn, f"{appliance}-{name}{of_year}", context["run"])
