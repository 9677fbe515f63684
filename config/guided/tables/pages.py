"""One page for each kind of table: upload, pick, see what it adds up to, and save."""

import hashlib
from dataclasses import replace
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from config.guided.tables import actions
from config.guided.tables.description import Kind
from config.guided.tables.kinds import KINDS
from config.guided.tables.picks import posted_answers
from config.guided.tables.review import Review, review
from config.guided.tables.source import READING, TITLES, Source, preview
from core import downloads
from core.access import Access, study_access
from core.actions.checking import Unusable
from core.checklists import checklist, first_open, step_after
from core.pages.layouts import SECTIONS
from core.pages.refusals import kept_state, report_saved, status_of
from core.problems import InputError, Problem
from core.stale import StaleWrite, refuse_stale
from core.study_state import refuse_changed, state_of
from core.studyfile.bundle import base_name
from core.studyfile.schema import BUILT_IN, TABLES

MOST_LISTED = 100


class UploadForm(forms.Form):
    file = forms.FileField(
        label="File",
        help_text="CSV, Excel or OpenDocument, with your own column names and words.",
        max_length=200,
        required=False,
        error_messages={"empty": "The file is empty. Choose another."},
    )


def template(request: HttpRequest, slug: str, name: str) -> HttpResponse:
    kind = KINDS[name](study_access(request, slug, "analyse").study)
    return downloads.attachment(f"{name}.csv", f"{','.join(kind.template_columns)}\r\n".encode())


def page(request: HttpRequest, slug: str, name: str) -> HttpResponse:
    access = study_access(request, slug, "analyse")
    kind = KINDS[name](access.study)
    if first := kind.comes_after():
        context = {"access": access, "kind": kind, "first": first, "first_title": KINDS[first].title}
        return render(request, "guided/tables/waiting.html", context)
    if "discard" in request.POST:
        actions.discard_draft(kind=kind, user=access.user)
        return redirect(request.path)
    source = actions.source_of(kind, access.user)
    if request.method != "POST":
        reviewed = review(kind, source, {}) if source else None
        return _shown(request, access, kind, source, reviewed, UploadForm(label_suffix=""))

    form = UploadForm(request.POST, request.FILES, label_suffix="")
    file = form.cleaned_data["file"] if form.is_valid() else None
    if file:
        source = actions.uploaded(kind, base_name(file.name), file.read(), source)
    if source is None:
        if not form.errors:
            form.add_error("file", "Choose a file.")
        return _shown(request, access, kind, None, None, form)
    reviewed = review(kind, source, posted_answers(request.POST))
    try:
        refuse_changed(access.study, request.POST.get("seen"))
        if not file:
            refuse_stale(
                request.POST.get("shown_file"), _digest(source), "Another file was uploaded meanwhile."
            )
        if "save" in request.POST and not (file or form.errors):
            return _save(request, access, kind, reviewed)
        refusal = None
    except InputError as error:
        refusal = error
    actions.keep_draft(kind=kind, user=access.user, reviewed=reviewed)
    if refusal or form.errors:
        return _shown(request, access, kind, replace(source, is_stored=False), reviewed, form, refusal)
    return redirect(request.path)


def _digest(source: Source) -> str:
    return hashlib.sha256(source.content).hexdigest()


def _save(request: HttpRequest, access: Access, kind: Kind, reviewed: Review) -> HttpResponse:
    if reviewed.problems:
        raise InputError(Problem("There are faults, which are shown below.", "Your file and picks are kept."))
    if reviewed.change is None:
        raise InputError(Problem("Some questions below have no answer yet.", "Answer them, and save again."))
    if reviewed.picks.proposed:
        raise InputError(Problem("Your picks led to new proposals.", "Look at them below, and save again."))
    warnings = actions.save_table(
        kind=kind,
        user=access.user,
        reviewed=reviewed,
        seen=request.POST.get("seen"),
        accept_faults="accept_faults" in request.POST,
    )
    report_saved(request, f"{kind.title}: saved", [each for each in warnings if each not in reviewed.notes])
    if page_name := kind.page_after(reviewed.figures):
        return redirect(page_name, access.study.slug)
    due = first_open(checklist(access))
    # With only the run left, this page is the one that says what it all adds up to.
    return redirect(step_after(access, kind.step) if due and due.key != "run" else request.path)


def _shown(
    request: HttpRequest,
    access: Access,
    kind: Kind,
    source: Source | None,
    reviewed: Review | None,
    form: UploadForm,
    refusal: InputError | None = None,
) -> HttpResponse:
    stored_name = kind.stored(*map(str, TABLES[kind.table]))
    is_built_in = stored_name in BUILT_IN.get(kind.table, ())
    steps = checklist(access)
    context: dict[str, Any] = {
        "access": access,
        "kind": kind,
        "section_title": SECTIONS[kind.section][0],
        "upload": form,
        "source": source,
        "stored_name": "" if is_built_in else base_name(stored_name or ""),
        "built_in": stored_name if is_built_in else "",
        "refusal": refusal.lines() if refusal else [],
        "stale": isinstance(refusal, StaleWrite),
        "unusable": isinstance(refusal, Unusable),
        "seen": kept_state(request, state_of(access.study), refusal),
        "checklist": steps,
        "due": first_open(steps),
    }
    if source and reviewed:
        problems = [_in_page_words(kind, problem) for problem in dict.fromkeys(reviewed.problems)]
        rows = preview(reviewed.file, reviewed.table, problems)
        needs_reading = not set(problems) <= set(reviewed.problems)
        parts = [
            (part, questions, needs_look or (part == READING and needs_reading))
            for part, questions, needs_look in reviewed.picks.parts()
        ]
        context |= {
            "review": reviewed,
            "shown_file": _digest(source),
            "preview": rows,
            "problem_count": len(problems),
            "unplaced": rows.unplaced[:MOST_LISTED],
            "unlisted": max(len(rows.unplaced) - MOST_LISTED, 0),
            "parts": sorted(parts, key=lambda each: each[0].folded and not each[2]),
            "notes": dict.fromkeys([*(reviewed.summary.notes if reviewed.summary else ()), *reviewed.notes]),
        }
    status = 400 if form.errors and not refusal else status_of(refusal)
    return render(request, "guided/tables/table.html", context, status=status)


def _in_page_words(kind: Kind, problem: Problem) -> Problem:
    """A reader names keys of the study file, for which this page has fields."""
    remedy = problem.remedy
    for key, title in TITLES.items():
        remedy = remedy.replace(f"reading.{kind.table}.{key}", f"“{title}” below")
    return replace(problem, remedy=remedy)
