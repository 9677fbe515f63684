"""The list of studies, and a study's overview."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from core import downloads, panels
from core.access import (
    Access,
    may_create_studies,
    runs_for,
    studies_for,
    study_access,
    user_of,
)
from core.checklists import SETTINGS_SHOWN, approach_of, checklist, first_open
from core.models import Approach, Study
from core.next_steps import latest_published, next_steps
from core.pages.layouts import PARTS, SECTIONS
from core.pages.picked_keys import GUIDED_PAGES
from core.results import results_for
from core.studyfile.bundle import Bundle, base_name
from core.studyfile.schema import table_paths

RUNS_SHOWN, MOST_WITH_STEPS = 50, 5


def studies(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    accesses = [Access.of(user, study) for study in studies_for(user)]
    shown = [
        (access, next_steps(access) if len(accesses) <= MOST_WITH_STEPS else None) for access in accesses
    ]
    return render(request, "core/studies.html", {"studies": shown, "may_create": may_create_studies(user)})


def study(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug)
    runs = runs_for(access.user).filter(study=access.study)
    published = latest_published(access) if "read" in access.rights else None
    context: dict[str, Any] = {
        "access": access,
        "runs": runs.prefetch_related("jobs")[:RUNS_SHOWN],
        "published": published,
        "steps": next_steps(access),
    }
    if published:
        results = results_for(published, access.sees_households)
        context["headlines"] = panels.headlines(results, panels.main_year(results))
    if "analyse" in access.rights:
        items, approach = checklist(access), approach_of(access.study)
        listed = {item.action for item in items}
        sections = _sections(access.study)
        context |= {
            "checklist": items,
            "due": first_open(items),
            "steps": [step for step in context["steps"] if step.action not in listed],
            "approach": approach,
            "other_approaches": [other for other in Approach if other != approach],
            "sections": [each for each in sections if each["shown"]],
            "more_sections": [each for each in sections if not each["shown"]],
        }
    return render(request, "core/study.html", context)


def published(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "read")
    if run := latest_published(access):
        return redirect(run)
    messages.warning(request, "No results are published yet. A statistician starts a run, and publishes it.")
    return redirect(access.study)


def download(request: HttpRequest, slug: str) -> HttpResponse:
    return downloads.study_zip(study_access(request, slug, "analyse"))


def _sections(study: Study) -> list[dict[str, Any]]:
    files, tables = Bundle(study.settings, {}).settings.files, list(study.tables.order_by("id"))
    paths, needed = table_paths(study.settings), SETTINGS_SHOWN[approach_of(study)]
    return [
        {
            "name": name,
            "title": title,
            "about": about,
            "part": part,
            "set": name in study.settings,
            "has_more": name in GUIDED_PAGES and (name in study.settings or name == "appliances"),
            "shown": name in study.settings or name in needed,
            "files": [(base_name(files[t.table]), t.rows) for t in tables if paths[t.table][0] == name],
        }
        for part, names in PARTS.items()
        for name in names
        for title, about in [SECTIONS[name]]
    ]
