"""The page for taking answers out and bringing them in."""

from collections import Counter
from typing import Any

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET

from core.access import study_access
from core.pages.refusals import refusal_as_message
from core.problems import InputError
from surveys.actions.importing import Incomplete
from surveys.exchange.verdicts import verdicts_of
from surveys.transfers import inputs


def exchange(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "fieldwork")
    context: dict[str, Any] = {"access": access}
    if request.method == "POST":
        number, files = request.POST.get("questionnaire", ""), request.FILES.getlist("files")
        try:
            context["imported"] = inputs.upload(access, number, request.POST, files)
        except InputError as error:
            context |= {"problems": error.lines(), "incomplete": isinstance(error, Incomplete)}
    counts: Counter[int | str] = Counter()
    grouped = access.study.interviews.order_by().values_list("version__questionnaire", "state")
    for questionnaire, state, count in grouped.annotate(Count("pk")):
        counts.update({questionnaire: count, state: count})
    published = access.study.questionnaires.defer("draft").annotate(published=Count("versions"))
    context["questionnaires"] = [
        (each, counts[each.pk], [verdict for verdict in verdicts_of(each).values() if verdict.reason])
        for each in published.filter(published__gt=0).order_by("pk")
    ]
    context |= {"approved": counts["approved"], "waiting": counts["received"]}
    return render(
        request, "surveys/exchange/exchange.html", context, status=400 if "problems" in context else 200
    )


@require_GET
def export(request: HttpRequest, slug: str, questionnaire_id: int) -> HttpResponseBase:
    access = study_access(request, slug, "fieldwork")
    with refusal_as_message(request):
        return inputs.download(access, questionnaire_id, request.GET)
    return redirect("exchange", slug)
