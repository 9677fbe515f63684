"""Who read what in a study, who changed what in it, and who signed in."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from core.access import study_access
from core.actions.audit import SUBJECT_KEYS, account_events
from core.audit_trail import Filters, actions_in, export, with_people
from core.models import AuditEvent, Study

PAGE_SIZE, IDS_SHOWN = 50, 10
LABELS = {"before": "sections", "via": "through"}
# With no user, an event is a command's. These can also come from a page, by someone who is not known.
BY_ANYONE = ("sign-in failed", "token refused", "password changed", "reset link asked for")


@never_cache
def audit(request: HttpRequest, slug: str) -> HttpResponse:
    access, filters = study_access(request, slug, "manage"), Filters(request.GET)
    if request.GET.get("format") == "csv":
        return export(access, filters.events(access.study), "page")
    events = filters.events(access.study) if filters.is_valid() else AuditEvent.objects.none()
    page = Paginator(events.values_list("pk", flat=True), PAGE_SIZE).get_page(request.GET.get("page"))
    filters.fields["action"].widget.choices = _actions(access.study)
    rows = [(event, _author(event), _in_words(event)) for event in with_people(page)]
    context = {"access": access, "page": page, "filters": filters, "rows": rows}
    return render(request, "core/audit.html", context, status=200 if filters.is_valid() else 400)


def _actions(study: Study) -> list[tuple[str, str]]:
    of_accounts = account_events(study).order_by().values_list("action", flat=True).distinct()
    return [
        ("", "Anything"),
        *((each, each.capitalize()) for each in sorted({*actions_in(study), *of_accounts})),
    ]


def _author(event: AuditEvent) -> str:
    if event.user:
        return event.user.username
    return "Not known" if event.action in BY_ANYONE else "Command line"


def _in_words(event: AuditEvent) -> str:
    """Of a change of settings it names the sections. The API gives their earlier content."""
    left_out = {"columns", *(SUBJECT_KEYS if event.subject else ())}
    parts = []
    for name, value in event.details.items():
        shown = _shown(name, value)
        if shown and name not in left_out:
            parts.append(f"{LABELS.get(name, name.replace('_', ' '))}: {shown}")
    return "; ".join(parts)


def _shown(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if name.endswith("_ids") and len(value) > IDS_SHOWN:
        return f"{', '.join(map(str, value[:IDS_SHOWN]))} and {len(value) - IDS_SHOWN:,} more"
    if isinstance(value, dict | list):
        return ", ".join(map(str, value))
    return "" if value is None else str(value)
