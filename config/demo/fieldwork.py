"""A follow-up of households that did not respond. Nothing is approved, so the published figures stand."""

import csv
import io
import uuid
from datetime import datetime, timedelta
from typing import Any

import pandas as pd
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone
from lxml import etree

from config.demo.parameters import read
from config.demo.study import Demo
from core.actions.studies import revise_study
from core.models import Role, Study
from core.own_tables import plain_csv
from core.tables.source import TableFile
from surveys.actions.cases import load_cases
from surveys.actions.questionnaires import create_questionnaire, publish_questionnaire
from surveys.actions.receiving import receive_submission
from surveys.actions.visits import record_visit
from surveys.checks.versions import prepared
from surveys.forms.answers import to_tree, within
from surveys.forms.filling import Filling
from surveys.forms.ready import ready_form
from surveys.models import Case, Channel, FormVersion, Outcome

REGISTER = ("household_id", "region", "building_period", "stratum_size")
SECONDS_PER_ANSWER = 25


@transaction.atomic
def start_fieldwork(study: Study, demo: Demo) -> None:
    """Once the study has a questionnaire or a case, its fieldwork is its users' own."""
    if study.questionnaires.exists() or study.cases.exists():
        return
    plan, interviewer = read("fieldwork"), User.objects.get(username=Role.INTERVIEWER)
    collection = plan["collection"] | (study.settings.get("collection") or {})
    revise_study(study=study, sections={"collection": collection}, contents={}, user=None)
    sheets, media = ready_form("estonian")
    questionnaire = create_questionnaire(study=study, sheets=sheets, media=media, user=None)
    version = publish_questionnaire(questionnaire=questionnaire, user=None)
    load_cases(study=study, file=TableFile("cases", "follow-up.csv", _sample_list(demo, plan)), user=None)
    cases = list(study.cases.all())
    for number, entry in enumerate(plan["interviews"]):
        began = _start_of(number, len(plan["interviews"]))
        _interview(version, cases[entry["case"] - 1], plan["usual"], entry, interviewer, began)
    now = timezone.now().replace(minute=0, second=0, microsecond=0)
    for entry in plan["visits"]:
        record_visit(
            case=cases[entry["case"] - 1],
            client_id=uuid.uuid4(),
            outcome=Outcome(entry["outcome"]),
            at=now - timedelta(days=entry["days_ago"]),
            appointment_at=now + timedelta(days=entry["in_days"]) if "in_days" in entry else None,
            note=entry.get("note", ""),
            user=interviewer,
        )


def _start_of(number: int, count: int) -> datetime:
    """Four interviews a day, two hours apart from ten o'clock. The last are yesterday's."""
    day, turn = divmod(number, 4)
    morning = timezone.localtime().replace(hour=10, minute=0, second=0, microsecond=0)
    return morning + timedelta(days=day - (count + 3) // 4, hours=2 * turn)


def _sample_list(demo: Demo, plan: dict[str, Any]) -> bytes:
    """They are eligible and did not respond, which is also what a refusal or an open interview makes them."""
    households = csv.DictReader(io.StringIO(demo.bundle.contents["households"].decode()))
    silent = [row for row in households if row["responded"] == "no"]
    chosen, streets = silent[:: len(silent) // plan["cases"]][: plan["cases"]], plan["streets"]
    # Neighbours in the list come from different strata, so that the first interviews are spread too.
    chosen = [row for start in range(3) for row in chosen[start::3]]
    rows = [
        [
            *(row[name] for name in REGISTER),
            f"{streets[place % len(streets)]} {place + 1}, Sampletown {row['region']}",
            Role.INTERVIEWER.value if place < plan["assigned"] else "",
        ]
        for place, row in enumerate(chosen)
    ]
    return plain_csv(pd.DataFrame(rows, columns=[*REGISTER, "address", "interviewer"]))


def _interview(
    version: FormVersion,
    case: Case,
    usual: dict[str, Any],
    entry: dict[str, Any],
    interviewer: User,
    began: datetime,
) -> None:
    """The plan names questions without their groups, and leaves skips and calculations to the form."""
    schema, answers = version.schema, {"meta/instanceID": f"uuid:{uuid.uuid4()}"}
    paths = {node.name: node.path for node in schema.questions.values()}
    repeats = {schema.groups[path].name: path for path in schema.repeats}

    def fill(given: dict[str, Any], instance: str) -> None:
        for name, value in given.items():
            if name in repeats:
                for place, each in enumerate(value, 1):
                    fill(usual[name] | each, f"{within(instance, repeats[name])}[{place}]")
            else:
                answers[within(instance, paths[name])] = str(value)

    period = {"building_period": usual["periods"][case.register["building_period"]]}
    fill(usual["household"] | period | {"household_id": case.household_id} | entry["answers"], "")
    form, ended = prepared(version.pk), began + timedelta(seconds=SECONDS_PER_ANSWER * len(answers))
    answers |= {form.start: began.isoformat(), form.end: ended.isoformat()}
    answers = Filling(form.rules, answers, timezone.now()).answers()
    web = entry.get("self_response", False)
    receive_submission(
        xml=etree.tostring(to_tree(answers, schema), encoding="utf-8"),
        files={},
        studies=Study.objects.filter(pk=case.study_id),
        user=None if web else interviewer,
        channel=Channel.WEB if web else Channel.TABLET,
        case=case,
    )
