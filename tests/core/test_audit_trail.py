import csv
import io
import json
from datetime import UTC, datetime

import pytest
from django.contrib.auth.models import User
from django.core import serializers
from django.test import Client

from core.actions import audit
from core.actions.people import grant_role, issue_token, withdraw_role
from core.models import AuditEvent
from surveys.models import Case
from tests.surveys.cases.lists import load

PAGE = "/studies/village/audit/"
API = f"/api/v1{PAGE}"
PASSWORD = "a-long-old-password"


@pytest.fixture
def admin(page_as):
    return page_as("admin")


def found(admin, **filters):
    """The events as the API gives them, oldest first. The page must have the same."""
    events = admin.get(API, filters).json()["results"]
    assert [row[0].pk for row in admin.get(PAGE, filters).context["rows"]] == [each["id"] for each in events]
    return events[::-1]


def actions(admin, **filters):
    return [event["action"] for event in found(admin, **filters)]


def test_a_person_has_what_they_did_and_what_was_done_to_them(study, admin, person, page_as):
    person("interviewer")
    load(study, "household_id,name\n5,Resident\n")
    supervisor = page_as("supervisor")
    assignment = {"all": True, "interviewers": ["interviewer"]}
    supervisor.post("/api/v1/studies/village/cases/assign/", assignment, content_type="application/json")
    issue_token(person=person("interviewer"), label="", user=None)

    assert actions(admin, person="interviewer") == ["role granted", "cases assigned", "token issued"]
    assert actions(admin, person="supervisor") == ["role granted", "signed in", "cases assigned"]
    assigned = found(admin, action="cases assigned")[0]
    assert (assigned["person"], assigned["subject"]) == ("supervisor", "interviewer")
    assert actions(admin, person="nobody\0") == []


def test_sign_ins_failures_and_sign_outs_are_recorded_without_what_was_typed(admin, person):
    user, browser = person("compiler"), Client()
    user.set_password(PASSWORD)
    user.save()

    assert not browser.login(username=PASSWORD, password="compiler")
    assert not browser.login(username="compiler", password="a-wrong-password")
    assert browser.login(username="compiler", password=PASSWORD)
    browser.post("/logout/")

    assert actions(admin, person="compiler", kind="account") == [
        "password changed",
        "sign-in failed",
        "signed in",
        "signed out",
    ]
    assert [event["subject"] for event in found(admin, action="sign-in failed")] == [None, "compiler"]
    stored = serializers.serialize("json", AuditEvent.objects.all())
    assert PASSWORD not in stored and "a-wrong-password" not in stored


def test_an_admin_sees_sign_ins_only_of_the_studys_people_and_only_until_they_left(study, admin):
    Client().force_login(User.objects.create_user("stranger"))
    grant_role(study=study, username="leaver", role="compiler", user=None)
    leaver = User.objects.get(username="leaver")
    Client().force_login(leaver)
    withdraw_role(membership=leaver.memberships.get(), user=None)
    Client().force_login(leaver)

    assert [event["person"] for event in found(admin, action="signed in")] == ["admin", "leaver"]


def test_a_search_is_one_event_with_ids_and_without_its_words(study, admin):
    load(study, "household_id,name\nh-5,Resident Secret\nh-6,Resident Secret\nh-7,Another\n")
    ids = list(Case.objects.filter(contact__name="Resident Secret").values_list("pk", flat=True))

    admin.get("/studies/village/cases/", {"q": "Secret"})
    admin.get("/api/v1/studies/village/cases/", {"q": "Secret"})

    assert [(event["action"], event["details"]) for event in found(admin, kind="reading")] == [
        ("cases listed", {"via": via, "cases": 2, "case_ids": ids}) for via in ("page", "API")
    ]


def test_a_tablet_is_one_event_for_its_addresses_and_none_if_it_has_none(study, admin, page_as):
    tablet, path = page_as("interviewer"), "/api/v1/studies/village/collect/assignments/"
    tablet.get(path)
    load(study, "household_id,name,interviewer\n5,A,interviewer\n6,B,\n7,C,interviewer\n")
    tablet.get(path)

    ids = [study.cases.get(household_id=each).pk for each in "57"]
    (event,) = found(admin, kind="reading")
    assert (event["person"], event["details"]) == (
        "interviewer",
        {"via": "tablet", "cases": 2, "case_ids": ids},
    )


def test_a_very_long_list_is_only_counted():
    assert audit.listed("case", range(1001)) == {"cases": 1001}
    assert audit.listed("case", range(1000))["case_ids"] == list(range(1000))


def test_days_are_those_of_the_installations_time_zone_and_both_are_included(study, admin, settings):
    settings.TIME_ZONE = "Europe/Tallinn"  # two hours ahead in winter
    for day, hour in [(9, 21), (9, 22), (11, 21), (11, 22)]:
        event = study.events.create(action=f"on {day} at {hour}")
        study.events.filter(pk=event.pk).update(at=datetime(2024, 1, day, hour, 30, tzinfo=UTC))

    assert actions(admin, since="2024-01-10", until="2024-01-11") == ["on 9 at 22", "on 11 at 21"]


@pytest.mark.parametrize(
    "query", ["kind=readings", "since=soon", "until=9999-12-31", "since=2024-02-02&until=2024-02-01"]
)
def test_a_filter_that_cannot_be_read_is_refused(admin, query):
    for path in (PAGE, API):
        assert admin.get(f"{path}?{query}").status_code == 400
        assert admin.get(f"{path}?{query}&format=csv").status_code == 400


@pytest.mark.parametrize("path", [PAGE, API])
def test_the_export_has_all_pages_of_the_filter_and_is_itself_recorded(study, admin, path):
    reader = User.objects.create_user("@reader")
    events = (
        AuditEvent(study=study, user=reader, action="case opened", details={"case": n}) for n in range(501)
    )
    AuditEvent.objects.bulk_create(events)

    answer = admin.get(path, {"format": "csv", "person": "@reader"})

    rows = list(csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig"))))
    assert [json.loads(row["details"])["case"] for row in rows] == list(range(500, -1, -1))
    assert {(row["person"], row["kind"]) for row in rows} == {("'@reader", "reading")}  # no formula
    assert found(admin, action="audit trail exported")[0]["person"] == "admin"
