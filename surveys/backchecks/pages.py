"""The back-checks of a study with their rates, one of them beside its interview, and their form."""

import re
from collections import Counter, defaultdict
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_POST

from core import downloads
from core.access import study_access
from core.actions import audit
from core.pages.entered import keep_entered, take_entered
from core.pages.refusals import refusal_as_message, status_of
from core.problems import InputError, listing
from core.sheets import safe_csv
from surveys.actions.backchecks import stamp
from surveys.actions.cases import collectors
from surveys.actions.questionnaires import questionnaires_seen
from surveys.backchecks import inputs
from surveys.backchecks.comparing import Comparison, compare_all
from surveys.backchecks.rates import Rate, Rates, rates
from surveys.backchecks.readings import record_listed, record_opened
from surveys.forms.backcheck import askable
from surveys.forms.design.draft import Draft
from surveys.models import BackCheckFile, Purpose
from surveys.models.backcheck import BackCheckState

PAGE_SIZE = 50


@never_cache
def back_checks(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "fieldwork")
    study = access.study
    asked = {name: text for name, text in request.GET.items() if text and name != "format"}
    given = inputs.BackCheckFilterSerializer.read(asked)
    comparisons = compare_all(study, study.back_checks.all(), given["tolerance"])
    found = rates(comparisons)
    if request.GET.get("format") == "csv":
        return _as_csv(found)
    forms = study.questionnaires.filter(purpose=Purpose.BACK_CHECK, is_open=True, versions__isnull=False)
    page = Paginator(inputs.filtered(comparisons, given), PAGE_SIZE).get_page(given.get("page"))
    record_listed(access, "page", page)
    context = {
        "access": access,
        "given": given,
        "rates": found,
        "total": len(comparisons),
        "counts": dict(Counter(each.back_check.state.value for each in comparisons)),
        "left_out": sum(bool(each.left_out) for each in comparisons),
        "interviewers": _by_interviewer(comparisons, found),
        "own_questions": _own_questions(found),
        "page": page,
        "states": BackCheckState.choices,
        "forms": forms.defer("draft").distinct().order_by("-pk"),
        "people": collectors(study),
        "entered": dict(take_entered(request).lists()),
    }
    return render(request, "surveys/backchecks/list.html", context)


def _by_interviewer(comparisons: list[Comparison], found: Rates) -> list[dict[str, Any]]:
    """Also those with no rate yet. `questions` is in the order of the rates by question."""
    states: dict[str, Counter[str]] = defaultdict(Counter)
    for each in comparisons:
        if each.interview:
            states[each.interviewer or ""][each.back_check.state.value] += 1
    rated = {each.interviewer or "": each for each in found.by_interviewer}
    cells = {(each.interviewer, each.question): each for each in found.by_interviewer_and_question}
    return [
        {
            "name": name,
            "rate": rated.get(name, Rate()),
            "states": states[name],
            "questions": [cells.get((name, each.question)) for each in found.by_question],
        }
        for name in [*rated, *sorted(states.keys() - rated.keys())]
    ]


def _own_questions(found: Rates) -> list[dict[str, Any]]:
    """For each question a table, with a row for each interviewer and a column for each answer."""
    tables = []
    for question, label in {each.question: each.label for each in found.own_answers}.items():
        counts: dict[str, Counter[str]] = defaultdict(Counter)
        for each in found.own_answers:
            if each.question == question:
                counts[each.interviewer][each.answer] += each.count
        answers = [answer for answer, _ in sum(counts.values(), Counter[str]()).most_common()]
        rows = [(name, [own[answer] for answer in answers]) for name, own in counts.items()]
        tables.append({"label": label, "answers": answers, "rows": rows})
    return tables


def _as_csv(found: Rates) -> HttpResponse:
    """It has no household's answers."""
    header = ["interviewer", "question", "back_checks", "compared", "different", "rate", "lower", "upper"]
    listed = [found.overall, *found.by_interviewer, *found.by_question, *found.by_interviewer_and_question]
    rows = [[getattr(each, name) for name in header] for each in listed]
    for row, each in zip(rows, listed, strict=True):
        row[0] = "(all)" if each.interviewer is None else each.interviewer or "(nobody)"
        row[1] = each.question or "(all)"
    return downloads.attachment("back-checks.csv", safe_csv(header, rows))


@require_POST
def draw(request: HttpRequest, slug: str) -> HttpResponse:
    access, back = study_access(request, slug, "review"), redirect("back-checks", slug)
    try:
        drawn = inputs.draw(access, request.POST)
    except InputError as error:
        messages.error(request, str(error))
        keep_entered(request, back["Location"], "percent", "checkers", "questionnaire")
    else:
        none = "None was drawn: every interviewer has that share already, or has no interview left to check."
        messages.success(request, f"{drawn:,} back-check{pluralize(drawn)} drawn." if drawn else none)
    return back


@never_cache
def back_check(request: HttpRequest, slug: str, back_check_id: int) -> HttpResponse:
    access = study_access(request, slug, "fieldwork")
    given = inputs.ToleranceSerializer.read(request.GET)
    comparison = inputs.one(access, back_check_id, **given)
    record_opened(access, "page", comparison)
    context = {
        "access": access,
        "comparison": comparison,
        "check": comparison.back_check,
        "tolerance": given["tolerance"],
        "seen": stamp(comparison.back_check),
        "files": BackCheckFile.objects.filter(submission__back_check=back_check_id),
        "people": [
            person for person in collectors(access.study) if person.username != comparison.interviewer
        ],
    }
    return render(request, "surveys/backchecks/one.html", context)


@require_POST
def change(request: HttpRequest, slug: str, back_check_id: int) -> HttpResponse:
    access = study_access(request, slug, "review")
    with refusal_as_message(request):
        back_check_id = inputs.change(access, back_check_id, request.POST).pk
        messages.success(request, "Saved.")
    return redirect("back-check", slug, back_check_id)


@require_GET
@never_cache
def file(request: HttpRequest, slug: str, file_id: int) -> HttpResponse:
    access = study_access(request, slug, "fieldwork")
    held = get_object_or_404(BackCheckFile, pk=file_id, submission__back_check__study=access.study)
    audit.record_reading("back-check file opened", access, "page", file=held.pk)
    response = downloads.attachment(re.sub(r"[\x00-\x1f\x7f/\\]", "_", held.name), held.upload.read())
    response["Content-Type"] = "application/octet-stream"  # its name says nothing of its content
    return response


def form(request: HttpRequest, slug: str) -> HttpResponse:
    access, refusal = study_access(request, slug, "fieldwork"), None
    if request.method == "POST":
        try:
            made, added = inputs.make_form(access, request.POST)
        except InputError as error:
            refusal = error
        else:
            needed = f" It also asks what your questions depend on: {listing(added)}." if added else ""
            messages.success(request, f"{made} is published.{needed}")
            return redirect("back-checks", slug)
    questionnaires = list(access.study.questionnaires.defer("draft"))
    mains = [each for each in questionnaires if not each.is_for_back_checks]
    context = {
        "access": access,
        "questionnaires": questionnaires,
        "mains": [(each, askable(Draft(version.sheets))) for each in mains if (version := each.latest())],
        "chosen": request.POST.getlist("questions"),
        "seen": questionnaires_seen(access.study),
        "problems": refusal and refusal.lines(),
    }
    return render(request, "surveys/backchecks/form.html", context, status=status_of(refusal))


@require_POST
def purpose(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "review")
    with refusal_as_message(request):
        marked, moved = inputs.mark_form(access, request.POST)
        kind = "back-checks" if marked.is_for_back_checks else "interviews"
        also = f" Those that had arrived on it count as {kind} too: {moved:,}." if moved else ""
        messages.success(request, f"{marked} takes {kind}.{also}")
    return redirect("back-check-form", slug)
