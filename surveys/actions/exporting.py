"""Hand out a questionnaire's answers, and record who took them."""

import tempfile
from typing import IO

from django.contrib.auth.models import User

from core.actions import audit
from core.problems import InputError, Problem, suggestion
from surveys.exchange.export import write_xlsx, write_zip
from surveys.models import Interview, Questionnaire, ReviewState

KINDS = {"xlsx": ".xlsx", "csv": "-csv.zip", "attachments": "-csv-and-attachments.zip"}


def export_interviews(
    *, questionnaire: Questionnaire, kind: str, state: str, user: User | None, personal: bool = False
) -> tuple[str, IO[bytes]]:
    """The file's name, and the file, which the caller closes. An empty `state` takes all interviews."""
    if kind not in KINDS:
        raise InputError(Problem("There is no such export.", suggestion(kind, KINDS), key="kind", value=kind))
    if state and state not in ReviewState.values:
        remedy = suggestion(state, ReviewState.values)
        raise InputError(Problem("There is no such state.", remedy, key="state", value=state))
    interviews = Interview.objects.filter(version__questionnaire=questionnaire)
    interviews = interviews.filter(state=state) if state else interviews
    file = tempfile.TemporaryFile()  # noqa: SIM115 (photos can outgrow the memory, so it outlives this call)
    try:
        if kind == "xlsx":
            left_out = write_xlsx(file, questionnaire, interviews, personal)
        else:
            left_out = write_zip(file, questionnaire, interviews, kind == "attachments", personal)
        details = {
            "form": questionnaire.form_id,
            "kind": kind,
            "state": state,
            "personal": personal,
            "left_out": left_out,
            "interviews": interviews.count(),
        }
        audit.record("interviews exported", user=user, study=questionnaire.study, **details)
    except BaseException:
        file.close()
        raise
    file.seek(0)
    return "-".join(filter(None, [questionnaire.form_id, state])) + KINDS[kind], file
