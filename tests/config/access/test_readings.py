"""No route shows households without leaving an event in the audit trail.

A route is suspected if it reads a table that holds households, or if its answer has the resident's name.
It must then record a reading, or be listed here as one that shows only counts.
"""

import json
import re

import pytest
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext

from core.audit_trail import kind_of
from core.models import AuditEvent
from surveys.models import Contact
from tests import whole_study
from tests.config.access.test_routes import address, table

HOUSEHOLDS = re.compile(
    r"surveys_(case|contact|visit|interview|submission|attachment|correction|unfinishedresponse|backcheck\w*)\b"
)
# Without `api/v1/`. The sweep still checks that they show no name.
ONLY_COUNTS = {
    "",
    "studies/<slug>/",
    "studies/<slug>/progress/",
    "studies/<slug>/progress/chart.svg",
    "studies/<slug>/interviewers/",
    "studies/<slug>/exchange/",
    "studies/<slug>/back-checks/&format=csv",
    "studies/<slug>/back-checks/rates/",
    "studies/<slug>/questionnaires/<questionnaire_id>/check/",
    "studies/<slug>/survey/design/",
    "studies/<slug>/survey/summary/",
    "runs/<run_id>/sample/",
    "odk/<key>/formList",
}
OWN_ANSWERS = {"s/<code>/", "respond/<code>/forms/<version_id>/"}  # the household itself, by its code


def asked(client, path):
    """The answer, whether it read households, and the readings that it recorded."""
    with transaction.atomic():
        newest = AuditEvent.objects.first().pk
        with CaptureQueriesContext(connection) as queries:
            response = client.get(path)
            body = response.getvalue()
        read = any(HOUSEHOLDS.search(query["sql"]) for query in queries)
        events = list(AuditEvent.objects.filter(pk__gt=newest))
        transaction.set_rollback(True)
    readings = [event for event in events if kind_of(event.action, event.study_id) == "reading"]
    return response.status_code, body, read, readings


@pytest.mark.system
def test_each_route_that_shows_households_records_one_reading(db, engine):
    world, client, wrong, counting, recorded = whole_study.create(), Client(), [], set(), set()
    admin = world.people["admin"]
    client.force_login(admin)
    # So that the map, the reminders, the tablet and the page of devices have someone to show.
    Contact.objects.update(latitude=58.4, longitude=26.7)
    world.study.cases.update(interviewer=admin, invited_at=world.interview.received_at)
    waiting = world.study.cases.create(household_id="6")
    Contact.objects.create(case=waiting, name=whole_study.RESIDENT)
    world.study.back_checks.create(
        case=waiting,
        checker=admin,
        questionnaire=world.case.back_check.questionnaire,
        drawn_at=world.interview.received_at,
    )

    for route in [route for route, method in table() if method == "GET"]:
        name = route.removeprefix("api/v1/")
        for extra in ("", "&format=csv") if "<run_id>" not in route and "<slug>" in route else ("",):
            status, body, read, readings = asked(client, address(route, world, "admin") + extra)
            named = whole_study.RESIDENT.encode() in body
            if status != 200:
                continue
            if len(readings) > 1 or any(event.user != admin for event in readings):
                wrong.append(f"{route}{extra} does not record one reading by its reader")
            if whole_study.RESIDENT in json.dumps([event.details for event in readings]):
                wrong.append(f"{route}{extra} puts a name into the trail")
            if readings:
                recorded.add(readings[0].action)
            elif named or (
                read and name + extra not in ONLY_COUNTS and name not in ONLY_COUNTS | OWN_ANSWERS
            ):
                wrong.append(f"{route}{extra} records no reading")
            elif read:
                counting |= {name, name + extra}

    assert not wrong, "\n".join(wrong)
    assert counting >= ONLY_COUNTS, "These no longer read households, and can leave the list."
    assert recorded >= {"cases listed", "map opened", "assignments fetched", "attachment opened"}


@pytest.mark.system
def test_a_write_whose_answer_shows_a_household_records_a_reading(db):
    world, client = whole_study.create(), Client()
    client.force_login(world.people["admin"])
    study = "/api/v1/studies/village"
    interview = f"{study}/interviews/{world.interview.pk}/"
    writes = {
        "case opened": ("PATCH", f"{study}/cases/{world.case.pk}/", {"phone": "5550000"}),
        "interview opened": ("POST", f"{interview}approve/", {"seen": client.get(interview).json()["seen"]}),
    }

    for action, (method, path, body) in writes.items():
        assert client.generic(method, path, json.dumps(body), "application/json").status_code == 200
        assert AuditEvent.objects.first().action == action
