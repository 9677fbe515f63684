"""Cases and interviews in a given state, and what a run makes of them."""

import csv
import io
import zipfile

from core.actions.runs import start_run
from core.results import StoredWorkspace
from surveys.actions.exporting import export_interviews
from surveys.actions.importing import import_interviews
from surveys.exchange.collected import collected
from surveys.models import Interview
from tests import fieldwork, village


def add_case(study, household_id, outcome="", **register):
    return study.cases.create(household_id=household_id, outcome=outcome, register=register)


def interview(version, household_id, changes=None, state="approved"):
    stored = fieldwork.submit(version, fieldwork.ANSWERS | {"household_id": household_id} | (changes or {}))
    Interview.objects.filter(pk=stored.pk).update(state=state)
    return stored


def finished(study):
    return village.finish(start_run(study=study, user=None))


def energy_tj(run):
    assert run.state == "done", run.error
    return StoredWorkspace(run).load("activity")["energy_tj"].sum()


def table(study, name):
    content = collected(study, study.bundle()).bundle.contents[name]
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def exported(version, kind, state="", **options):
    form = version.questionnaire
    _, file = export_interviews(questionnaire=form, kind=kind, state=state, user=None, **options)
    with file:
        return file.read()


def imported(version, files, **options):
    contents = {name: text.encode() if isinstance(text, str) else text for name, text in files.items()}
    return import_interviews(questionnaire=version.questionnaire, files=contents, user=None, **options)


def given(interview):
    return {path: text for path, text in interview.answers.items() if text and not path.startswith("meta/")}


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()
