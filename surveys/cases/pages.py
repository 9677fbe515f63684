"""The list of cases, loading it, one case, and the dashboard."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from core.access import Access, study_access
from core.actions import audit
from core.pages.entered import keep_entered, take_entered
from core.pages.fields import Field, fields_of
from core.pages.personal_columns import PersonalColumnsForm, Ticks
from core.pages.refusals import refusal_as_message
from core.problems import InputError, Problem, listing
from core.stale import StaleWrite
from core.tables.source import Reading
from surveys.actions import casework
from surveys.actions.cases import Loaded, cases_from_households, collectors
from surveys.actions.letter_codes import show_codes
from surveys.cases import inputs
from surveys.cases.chart import answers_over_time
from surveys.cases.letters import case_list, printed
from surveys.cases.progress import answered_by_day, progress
from surveys.cases.selection import LETTERS, Selection, detailed
from surveys.cases.status import STATUSES
from surveys.models import Case, Contact

PAGE_SIZE, STRATA_SHOWN = 50, 100
SEVERAL = "Several columns are joined: put commas between them."
COLUMNS = {
    "household_id": ("Household id", ""),
    "name": ("Name", SEVERAL),
    "address": ("Address", SEVERAL),
    "phone": ("Phone", ""),
    "latitude": ("Latitude", "In degrees."),
    "longitude": ("Longitude", "In degrees."),
    "interviewer": ("Interviewer", "Usernames, as on the People page."),
    "leave_out": ("Leave out", "Other personal columns. They are not stored."),
}


def counted(count: int) -> str:
    return f"{count:,} case{pluralize(count)}"


def paged(
    request: HttpRequest, access: Access, selection: Selection, cases: QuerySet[Case]
) -> dict[str, Any]:
    """A page of cases. Their status is worked out for that page alone."""
    ids = cases.values_list("pk", flat=True)
    # A search is the slow part, so it is not made once to count and again to list.
    page: Page[int] = Paginator(list(ids) if "q" in selection.chosen else ids, PAGE_SIZE).get_page(
        request.GET.get("page")
    )
    shown: list[Any] = list(detailed(Case.objects.filter(pk__in=list(page))))
    rows = [(case, STATUSES[case.status], selection.strata.of(case.register)) for case in shown]
    audit.record_reading("cases listed", access, "page", **audit.listed("case", [case.pk for case in shown]))
    return {"page": page, "rows": rows, "selection": selection}


@never_cache
def cases(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "fieldwork")
    selection = Selection(access.study, request.GET.dict())
    with refusal_as_message(request):
        if request.GET.get("format") == "csv":
            return case_list(request, access, selection, selection.cases(), "cases.csv")
        context = {
            "access": access,
            "statuses": STATUSES,
            "letters": LETTERS,
            "people": collectors(access.study),
            "seen": casework.selection_stamp(selection.cases()),
            "entered": dict(take_entered(request).lists()),
        }
        return render(
            request, "surveys/cases/list.html", context | paged(request, access, selection, selection.cases())
        )
    return redirect("cases", slug)


@require_POST
def bulk(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "fieldwork")
    selection = Selection(access.study, request.GET.dict())
    ticked = request.POST.getlist("case")
    address, query = reverse("cases", args=[slug]), f"?{selection.query}"
    if "from_case" in request.POST and len(ticked) == 1 and ticked[0].isascii() and ticked[0].isdigit():
        address, query = reverse("case", args=[slug, ticked[0]]), ""
    seen, holders = None, {}
    try:
        if request.POST.get("scope") == "all":
            chosen, seen = selection.cases(), request.POST.get("seen")
        else:
            chosen = inputs.named_cases(access.study.cases.all(), ticked)
            if request.POST.get("action") in ("assign", "unassign"):
                holders = {pk: request.POST[f"seen-{pk}"] for pk in ticked if f"seen-{pk}" in request.POST}
        with casework.unchanged(access.study, chosen, seen, holders):
            done = _change(request, access, chosen)
    except InputError as error:
        messages.error(request, str(error))
        keep_entered(request, address, "case", "scope", "to")
        page = request.POST.get("page", "")[:9]
        query += f"&page={page}" if page.isascii() and page.isdigit() else ""  # where the ticks were
    else:
        messages.success(request, done)
    return redirect(address + query)


def _change(request: HttpRequest, access: Access, chosen: QuerySet[Case]) -> str:
    action, names = request.POST.get("action"), request.POST.getlist("to")
    if action == "assign" and names:
        return f"{counted(inputs.give(access, chosen, names))} went to {listing(names)}."
    if action == "unassign":
        return f"{counted(inputs.give(access, chosen, []))} went back to nobody."
    if action in ("invitation", "reminder"):
        count = casework.mark_sent(study=access.study, cases=chosen, kind=action, user=access.user)
        return f"Marked as {'invited' if action == 'invitation' else 'reminded'}: {counted(count)}."
    if action == "remove":
        asked = chosen.count()
        count = casework.remove_untouched(study=access.study, cases=chosen, user=access.user)
        kept = f" Kept, for having an interviewer, letter, visit or interview: {asked - count:,}."
        return f"Removed: {counted(count)}.{kept if asked > count else ''}"
    raise InputError(Problem("No interviewer is chosen.", "Tick one, or several to share the cases evenly."))


def load(request: HttpRequest, slug: str) -> HttpResponse:
    access, problems = study_access(request, slug, "fieldwork"), []
    if request.method == "POST":
        try:
            if which := request.POST.get("households"):
                loaded = cases_from_households(
                    study=access.study, user=access.user, unanswered_only=which != "all"
                )
            else:
                filled = {key: value for key, value in request.POST.items() if value and "-" not in key}
                ticked = PersonalColumnsForm.sent(request.POST, "file")
                loaded = inputs.load_sent(access, filled | request.FILES.dict(), ticked)
        except InputError as error:
            problems = error.lines()
        else:
            _report(request, loaded)
            return redirect("cases", slug)
    columns = [Field((part,), label, help=about) for part, (label, about) in COLUMNS.items()]
    groups = {"column_fields": columns, "reading_fields": list(fields_of(Reading, ()))}
    context: dict[str, Any] = {
        name: [replace(field, value=request.POST.get(field.name, "")) for field in fields]
        for name, fields in groups.items()
    }
    households = access.study.tables.filter(table="households").first()
    context |= {"access": access, "problems": problems, "households": households}
    context["ticks"] = Ticks("file", "Sample list", "cases", "", None)
    return render(request, "surveys/cases/load.html", context, status=400 if problems else 200)


def _report(request: HttpRequest, loaded: Loaded) -> None:
    lines = [f"{counted(loaded.added)} added, {loaded.updated:,} updated."]
    if loaded.linked:
        lines.append(f"Interviews that now have their case: {loaded.linked:,}.")
    titles = {part: title.lower() for part, (title, _) in COLUMNS.items()}
    taken = [f"{titles.get(p, p.replace('_', ' '))}: {listing(names)}" for p, names in loaded.columns.items()]
    lines.append(f"Columns taken as {'; '.join(taken)}.")
    lines.append(f"Kept for analysis, in the register: {listing(loaded.register, 40) or 'no column'}.")
    messages.success(request, "\n".join(lines))
    for warning in loaded.warnings:
        messages.warning(request, warning)


@never_cache
def case(request: HttpRequest, slug: str, case_id: int) -> HttpResponse:
    access, problems = study_access(request, slug, "fieldwork"), []
    found: Any = get_object_or_404(detailed(access.study.cases.all()), pk=case_id)
    stamps: dict[str, str | None] = {}
    if request.method == "POST":
        try:
            if "outcome" in request.POST:
                casework.record_outcome(
                    case=found, user=access.user, **inputs.OfficeOutcomeSerializer.read(request.POST)
                )
            else:
                changes = inputs.ContactChangeSerializer.read(request.POST)
                seen = changes.pop("seen", None)
                casework.edit_contact(case=found, changes=changes, user=access.user, seen=seen)
        except StaleWrite as error:
            problems = error.lines()
            found = get_object_or_404(detailed(access.study.cases.all()), pk=case_id)
        except InputError as error:
            problems = error.lines()
            # What was typed still starts from the older state, and nothing has said that it has passed.
            stamps["outcome_seen" if "outcome" in request.POST else "contact_seen"] = request.POST.get("seen")
        else:
            messages.success(request, "Saved.")
            return redirect("case", slug, case_id)
    show_codes(access.study, [found.pk])
    contact = getattr(found, "contact", Contact())
    stored = {
        name: "" if (value := getattr(contact, name)) is None else str(value) for name in Contact.PERSONAL
    }
    context = {
        "access": access,
        "case": found,
        "status": STATUSES[found.status],
        "code": printed(found.code),
        "register": list(found.register.items()),
        "fields": [
            Field((name,), name.title(), value=request.POST.get(name, stored[name])) for name in stored
        ],
        "visits": [(visit, STATUSES[visit.outcome]) for visit in found.visits.select_related("user")],
        "interviews": found.interviews.select_related("interviewer").defer("answers", "flags"),
        "people": collectors(access.study),
        "problems": problems,
        "contact_seen": stamps.get("contact_seen") or casework.contact_stamp(found),
        "outcome_seen": stamps.get("outcome_seen") or casework.outcome_stamp(found),
        "chosen_holder": take_entered(request).get("to")
        or (found.interviewer and found.interviewer.username),
    }
    audit.record_reading("case opened", access, "page", case=found.pk)
    return render(request, "surveys/cases/case.html", context, status=400 if problems else 200)


def dashboard(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "fieldwork")
    figures = progress(access.study)
    page = Paginator(figures.by_stratum, STRATA_SHOWN).get_page(request.GET.get("page"))
    context = {"access": access, "progress": figures, "all": figures.overall, "page": page}
    return render(request, "surveys/cases/dashboard.html", context)


@never_cache
def chart(request: HttpRequest, slug: str) -> HttpResponse:
    totals = answered_by_day(study_access(request, slug, "fieldwork").study)
    return HttpResponse(answers_over_time(totals, timezone.localdate()), content_type="image/svg+xml")
