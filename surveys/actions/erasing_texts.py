"""Erasure in texts that can quote a household: runs' warnings and errors, reasons, and the audit trail."""

import re

from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session

from core.models import AuditEvent, Job, Run, Study
from core.studyfile.schema import value_at, with_value
from surveys.privacy.traces import MARK, Traces

OF_RUNS = ("warnings", "warning_details", "error", "withdrawn_reason", "accepted_reason")
# Who did it, to whom and to what. These details of an event are the trail itself.
KEPT_DETAILS = ("household_id", "person", "interviewer", "author", "columns", "form")
QUOTED_CELL = re.compile(r'(column [^\n]*?, value ")[^\n]*?(": )')
DESCRIPTION = ("study", "description")
ENTERED = "entered"  # where core.pages.entered keeps a refused form


def erase_in_texts(study: Study, traces: Traces, runs: set[int]) -> None:
    """`runs` are those whose tables have the household. The caller holds the study's lock."""
    for run in study.runs.values("pk", *OF_RUNS):
        changes = {name: traces.removed_within(run[name]) for name in OF_RUNS}
        if run["pk"] in runs:  # a cell that was refused may hold anything
            changes["error"] = QUOTED_CELL.sub(rf"\1{MARK}\2", changes["error"])
        if any(changes[name] != run[name] for name in OF_RUNS):
            Run.objects.filter(pk=run["pk"]).update(**changes)
    for pk, doing in Job.objects.filter(run__study=study).exclude(doing="").values_list("pk", "doing"):
        if traces.are_in(doing):
            Job.objects.filter(pk=pk).update(doing="")
    for holders in (Study.objects.filter(pk=study.pk), study.runs.all()):
        for pk, settings in holders.values_list("pk", "settings"):
            if traces.are_in(description := value_at(settings, DESCRIPTION) or ""):
                cleaned = with_value(settings, DESCRIPTION, traces.removed_from(description)[:2000])
                holders.filter(pk=pk).update(settings=cleaned)
    for pk, details in list(study.events.values_list("pk", "details")) if traces else []:
        cleaned = traces.removed_within(details) | {
            key: details[key] for key in KEPT_DETAILS if key in details
        }
        if cleaned != details:
            AuditEvent.objects.filter(pk=pk).update(details=cleaned)
    _forget_refused_forms(study)


def _forget_refused_forms(study: Study) -> None:
    for session in Session.objects.all():
        data = session.get_decoded()
        if ENTERED in data and data.pop(ENTERED)[0].startswith(study.get_absolute_url()):
            Session.objects.filter(pk=session.pk).update(session_data=SessionStore().encode(data))
