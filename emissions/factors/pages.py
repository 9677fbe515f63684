"""Browse the factor sets."""

from collections import defaultdict
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from core import downloads, outputs
from core.access import study_access
from core.actions.studies import revise_study
from core.catalogues import SUBSTANCES
from core.formats import records, to_csv
from core.pages.fields import fields_of, nested
from core.pages.refusals import kept_state, status_of
from core.pages.typed_text import in_page_words
from core.panels import asked_year, years_of
from core.problems import InputError
from core.results import StoredWorkspace, result_files
from core.study_state import state_of
from core.studyfile.schema import catalogue_of
from core.studyfile.sections.emissions import Measured
from emissions.factors import applied, library
from emissions.inventory.queries import asked_pollutant, opened
from emissions.methods.concentrations import convert, with_measured
from emissions.methods.factor_files import as_rows
from emissions.methods.factors import RESIDENTIAL, built_in

MOST_SHOWN, RUNS_SEARCHED = 600, 50
FILTERS = ("nfr", "fuel", "pollutant")


def sets(request: HttpRequest, slug: str = "") -> HttpResponse:
    context: dict[str, Any] = {"built_in": [built_in(name) for name in library.BUILT_IN]}
    if slug:
        access, versions = study_access(request, slug, "analyse"), defaultdict(list)
        for run in access.study.runs.filter(files__name=outputs.FACTOR_SETS.name).prefetch_related("files")[
            :RUNS_SEARCHED
        ]:
            for row in StoredWorkspace(run).load(outputs.FACTOR_SETS).to_dict("records"):
                versions[row["name"], row["version"], row["part"]].append(run)
        own = [(part, library.PARTS[part], found) for part, found in library.of_study(access).items()]
        context |= {
            "access": access,
            "own": own,
            "versions": [(*key, runs) for key, runs in versions.items()],
        }
    return render(request, "emissions/factors/sets.html", context)


def one_set(request: HttpRequest, **address: Any) -> HttpResponse:
    found, access = library.find(request, **address)
    if request.GET.get("format") == "csv":
        return downloads.attachment(f"{found.name}.csv", to_csv(as_rows(found.entries, found.condensables)))
    entries = list(found.entries)
    choices = {name: list(dict.fromkeys(getattr(entry, name) for entry in entries)) for name in FILTERS}
    chosen = {name: request.GET.get(name, "") for name in FILTERS}
    if not request.GET and RESIDENTIAL in choices["nfr"]:
        chosen["nfr"] = RESIDENTIAL
    entries = [
        entry for entry in entries if all(chosen[name] in ("", getattr(entry, name)) for name in FILTERS)
    ]
    entries.sort(
        key=lambda entry: (entry.nfr, entry.alternative, choices["fuel"].index(entry.fuel), entry.kind)
    )
    context = {
        "access": access,
        "set": found,
        "filters": [(name, choices[name], chosen[name]) for name in FILTERS],
        "entries": entries[:MOST_SHOWN],
        "more": max(0, len(entries) - MOST_SHOWN),
        "imported": any(entry.row for entry in found.entries),
    }
    return render(request, "emissions/factors/set.html", context)


def of_run(request: HttpRequest, run_id: int) -> HttpResponse:
    """What stood in for a lacking factor, and what the particles count."""
    run, access, results = opened(request, run_id)
    year, pollutant = asked_year(results, request.GET), asked_pollutant(request.GET)
    tables = [outputs.FACTOR_FALLBACKS, outputs.FACTORS_BY_INSTALLATION, outputs.FACTORS_USED]
    context = {
        "access": access,
        "run": run,
        "has_households": True,
        "year": year,
        "years": years_of(results),
        "pollutant": pollutant,
        "pollutants": SUBSTANCES,
        "sets": records(results.load(outputs.FACTOR_SETS)),
        "lists_fallbacks": results.has(outputs.FACTOR_FALLBACKS),
        "fallbacks": applied.fallbacks_by_reason(results, year),
        "particles": records(applied.particles(results, year)),
        "by_installation": results.has(outputs.FACTORS_BY_INSTALLATION),
        "installation": records(applied.by_installation(results, year, pollutant)),
        "files": result_files(run, access.sees_households, among=tables),
    }
    return render(request, "emissions/factors/applied.html", context)


def concentration(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "analyse")
    fields = list(fields_of(Measured, ("measured",)))
    context: dict[str, Any] = {"access": access, "fields": fields}
    refusal = None
    if request.method == "POST":
        for entry in fields:
            entry.value = request.POST.get(entry.name, "").strip()
        try:
            given = nested(fields).get("measured", {})
            settings = with_measured(given, access.study.settings)
            context["steps"] = convert(settings.emissions.measured[0], catalogue_of(settings))
            if "save" in request.POST:
                own = access.study.settings.get("emissions", {})
                sections = {"emissions": own | {"measured": [*own.get("measured", []), given]}}
                seen = request.POST.get("seen")
                revise_study(study=access.study, sections=sections, contents={}, user=access.user, seen=seen)
                return redirect("study-factor-set", slug, "measured")
        except InputError as error:
            refusal = error
            # A value is refused under the key that it would be saved as.
            labels = {f"emissions.measured.1.{entry.path[-1]}": entry.label for entry in fields}
            context["problems"] = in_page_words(error, labels)
    context["seen"] = kept_state(request, state_of(access.study, "emissions"), refusal)
    return render(request, "emissions/factors/concentration.html", context, status=status_of(refusal))
