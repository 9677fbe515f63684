"""Letters to print, and the list of those who are to be reminded."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from core.access import study_access
from core.actions import audit
from core.addresses import public_url
from core.pages.refusals import refusal_as_message
from core.studyfile.validation import parse
from surveys.actions.casework import mark_sent
from surveys.actions.letter_codes import give_out_codes
from surveys.cases.inputs import named_cases
from surveys.cases.letters import RESPOND, case_list, cautions, recipients, write_letter
from surveys.cases.pages import counted, paged
from surveys.cases.selection import Selection

BATCH = 200


@never_cache
def letters(request: HttpRequest, slug: str, kind: str) -> HttpResponse:
    """A batch starts after a case, not at a page number: marking one batch must not shift the next."""
    access = study_access(request, slug, "fieldwork")
    selection, settings = Selection(access.study, request.GET.dict()), parse(access.study.settings).collection
    with refusal_as_message(request):
        cases = selection.cases()
        if "case" in request.GET:
            cases = named_cases(cases, [request.GET["case"]])
        if kind == "reminder":
            chosen = recipients(cases.exclude(invited_at=None))
        else:
            # Whoever names a case or a status means it, such as for a second try at those who refused.
            chosen = recipients(cases, "case" in request.GET or "status" in selection.chosen)
        cases = chosen.cases
        if request.method == "POST":
            sent = named_cases(access.study.cases.all(), request.POST.get("cases", "").split())
            count = mark_sent(study=access.study, cases=sent, kind=kind, user=access.user)
            messages.success(
                request, f"Marked as {'reminded' if kind == 'reminder' else 'invited'}: {counted(count)}."
            )
            last = max(sent.values_list("pk", flat=True))
            if cases.filter(pk__gt=last).exists():
                return redirect(f"{request.path}?{selection.query}&after={last}")
            return redirect("cases", slug)
        after = request.GET.get("after", "")
        cases = cases.filter(pk__gt=after if after.isascii() and after.isdigit() and len(after) < 18 else 0)
        give_out_codes(access.study, access.study.cases.filter(pk__in=cases.values("pk")[:BATCH]))
        batch = [
            write_letter(request, case, kind, settings) for case in cases.select_related("contact")[:BATCH]
        ]
        shown = audit.listed("case", [letter.case.pk for letter in batch])
        audit.record_reading("letters opened", access, "page", kind=kind, **shown)
        address = public_url(request, RESPOND)
        context = {
            "access": access,
            "kind": kind,
            "letters": batch,
            "last": batch[-1].case.pk if batch else 0,
            "remaining": cases.count() - len(batch),
            "left_out": chosen.left_out,
            "cautions": cautions(access.study, settings, address, batch),
            "settings": settings,
            "sender": (settings.letter_sender or "").partition(","),
            "address": address,
            "selection": selection,
        }
        return render(request, "surveys/cases/letters.html", context)
    return redirect("cases", slug)


@never_cache
def reminders(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "fieldwork")
    selection = Selection(access.study, request.GET.dict())
    with refusal_as_message(request):
        chosen = recipients(selection.cases().exclude(invited_at=None))
        if request.GET.get("format") == "csv":
            return case_list(request, access, selection, chosen.cases, "reminders.csv")
        context = {"access": access, "left_out": chosen.left_out} | paged(
            request, access, selection, chosen.cases
        )
        return render(request, "surveys/cases/reminders.html", context)
    return redirect("cases", slug)
