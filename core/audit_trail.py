"""The audit trail as admins ask for it, on its page and by the API: kinds, filters and the export."""

import json
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.utils import timezone

from core import downloads
from core.access import Access
from core.actions import audit
from core.models import AuditEvent, Study
from core.problems import InputError, Problem
from core.sheets import safe_csv

KINDS = {"change": "Changes", "reading": "Reading and downloads", "account": "Sign-ins, passwords and tokens"}
READINGS = {
    *("cases listed", "case opened", "map opened", "letters opened", "cases downloaded"),
    *("interviews listed", "interview opened", "attachment opened", "submission downloaded"),
    *("back-checks listed", "back-check opened", "back-check file opened", "assignments fetched"),
    *("interviews exported", "table downloaded", "study downloaded", "result downloaded"),
    "survey values shown",
    "audit trail exported",
}
# These can have a study. Any event that has none is an account's too.
OF_ACCOUNTS = {
    *("token issued", "token revoked", "token refused", "password reset"),
    *("invited", "reset link made", "second factor reset"),
}
COLUMNS = ["id", "at", "person", "action", "kind", "subject", "details"]


def kind_of(action: str, study_id: int | None) -> str:
    if study_id is None or action in OF_ACCOUNTS:
        return "account"
    return "reading" if action in READINGS else "change"


def actions_in(study: Study) -> set[str]:
    """Those of the study's own events. It steps through the index, and so reads one event of each."""
    actions = study.events.order_by("action").values_list("action", flat=True)
    found, action = set(), actions.first()
    while action is not None:
        found.add(action)
        action = actions.filter(action__gt=action).first()
    return found


class Day(forms.DateField):
    widget = forms.DateInput(attrs={"type": "date"})
    input_formats = ["%Y-%m-%d"]
    default_error_messages = {"invalid": "This is no date, such as 2025-03-31."}

    def validate(self, value: date | None) -> None:
        if value and not 1900 < value.year < 9000:  # at the calendar's ends, a time zone overflows it
            raise forms.ValidationError(self.error_messages["invalid"])


class Filters(forms.Form):
    kind = forms.ChoiceField(
        choices=[("", "Anything"), *KINDS.items()],
        required=False,
        error_messages={"invalid_choice": f"There is no such kind. The kinds are {', '.join(KINDS)}."},
    )
    action = forms.CharField(label="What", required=False, widget=forms.Select)
    person = forms.CharField(label="Username", required=False)
    since = Day(label="From", required=False)
    until = Day(label="To", required=False)

    def __init__(self, given: Mapping[str, Any]) -> None:
        super().__init__({name: str(given.get(name, "")).replace("\0", "") for name in self.base_fields})

    def clean(self) -> None:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and until < since:
            self.add_error("until", "The last day is before the first.")

    def events(self, study: Study) -> QuerySet[AuditEvent]:
        """The newest comes first. Both days are included, in the installation's time zone."""
        if not self.is_valid():
            faults = self.errors.items()
            raise InputError(*(Problem(str(said[0]), "Correct the filter.", key=key) for key, said in faults))
        chosen = self.cleaned_data
        events = audit.events_of(study, chosen["action"], chosen["person"])
        if chosen["kind"]:
            events = events.filter(_of_kind(study, chosen["kind"]))
        if chosen["since"]:
            events = events.filter(at__gte=timezone.make_aware(datetime.combine(chosen["since"], time.min)))
        if chosen["until"]:
            events = events.filter(at__lte=timezone.make_aware(datetime.combine(chosen["until"], time.max)))
        return events


def _of_kind(study: Study, kind: str) -> Q:
    own = Q(study=study, action__in=[each for each in actions_in(study) if kind_of(each, study.pk) == kind])
    return own | Q(study=None) if kind == "account" else own


def with_people(ids: Iterable[int]) -> QuerySet[AuditEvent]:
    """A page is chosen by ids first, since sorting whole events with their people is far slower."""
    return AuditEvent.objects.filter(pk__in=list(ids)).select_related("user", "subject")


def export(access: Access, events: QuerySet[AuditEvent], via: str) -> HttpResponse:
    columns = ("pk", "at", "user__username", "action", "study", "subject__username", "details")
    rows = (
        [
            pk,
            timezone.localtime(at).isoformat(),
            person,
            action,
            kind_of(action, study),
            subject,
            _json(details),
        ]
        for pk, at, person, action, study, subject, details in events.values_list(*columns).iterator()
    )
    content = safe_csv(COLUMNS, rows)
    audit.record_reading("audit trail exported", access, via)
    return downloads.attachment(f"{access.study.slug}-audit.csv", content)


def _json(details: dict[str, Any]) -> str:
    return json.dumps(details, ensure_ascii=False)
