"""What the server tells a tablet to forget, and what becomes of a leaver's cases."""

import pytest
from django.test import Client

from core.actions.people import grant_role, withdraw_role
from surveys.actions.erasing import erase_household, erase_study
from surveys.models import Attachment, Interview, Visit
from tests import fieldwork
from tests.surveys.tablet.test_api import API, send, version, visit  # noqa: F401

pytestmark = pytest.mark.usefixtures("version")


@pytest.fixture
def tablet(page_as):
    return page_as("interviewer")


def told(receipt, *households, api=API):
    sent = {"receipt": receipt, "households": households}
    return Client().post(f"{api}notices/", sent, content_type="application/json")


def withdraw(study, role):
    withdraw_role(membership=study.memberships.get(user__username="interviewer", role=role), user=None)


def test_a_receipt_tells_of_the_held_households_alone_and_needs_no_login(study, tablet):
    before = tablet.get(f"{API}assignments/").json()
    assert before["erasures"] == "" and told(before["receipt"], "5").json()["erased"] == []
    for household in ("5", "7"):
        erase_household(study=study, household_id=household, user=None)

    after = tablet.get(f"{API}assignments/").json()
    assert after["cases"] == [] and after["erasures"]
    assert told(before["receipt"], "5", "4", "").json() == {
        "withdrawn": False,
        "erasures": after["erasures"],
        "erased": ["5"],
        "study_erased_at": None,
    }


def test_a_receipt_that_is_changed_or_from_another_study_is_refused(tablet):
    receipt = tablet.get(f"{API}assignments/").json()["receipt"]
    assert told(f"x{receipt}").status_code == 404
    assert told(receipt, api=API.replace("village", "town")).status_code == 404


def test_a_deactivated_person_counts_as_withdrawn(tablet, person):
    receipt = tablet.get(f"{API}assignments/").json()["receipt"]
    leaver = person("interviewer")
    leaver.is_active = False
    leaver.save()
    assert told(receipt).json()["withdrawn"]


def test_cases_are_freed_with_the_last_role_that_may_collect(study, tablet):
    receipt = tablet.get(f"{API}assignments/").json()["receipt"]
    for role in ("supervisor", "compiler"):
        grant_role(study=study, username="interviewer", role=role, user=None)
    withdraw(study, "interviewer")
    assert study.cases.get(household_id="5").interviewer and not told(receipt).json()["withdrawn"]
    withdraw(study, "supervisor")
    assert study.cases.get(household_id="5").interviewer is None and told(receipt).json()["withdrawn"]


def test_a_visit_that_arrives_after_the_erasure_loses_its_note(study, tablet):
    erase_household(study=study, household_id="5", user=None)
    assert visit(tablet, note="Ask for Zebulon").status_code == 201
    assert (Visit.objects.get().outcome, Visit.objects.get().note) == ("refused", "")


@pytest.mark.parametrize("whole_study", [False, True])
@pytest.mark.parametrize(
    ("finished_at", "is_erased"), [("2020-01-01T10:00Z", True), ("2999-01-01T10:00Z", False)]
)
def test_an_interview_from_before_an_erasure_is_erased_as_it_arrives(
    study, tablet, whole_study, finished_at, is_erased
):
    form = study.questionnaires.get().latest()
    xml = fieldwork.xml(form, fieldwork.ANSWERS | {"photo": "zebulon.jpg"})
    if whole_study:
        erase_study(study=study, user=None)
    else:
        erase_household(study=study, household_id="5", user=None)

    for files in ({}, {"zebulon.jpg": b"1"}, {"zebulon.jpg": b"1"}):
        sent = send(tablet, xml, files, household_id="5", finished_at=finished_at)
        assert sent.status_code == 201 and sent.json()["files"] == dict.fromkeys(files, 1)

    interview = Interview.objects.get()
    assert interview.answers["area"] == fieldwork.ANSWERS["area"]
    assert (b"zebulon" in bytes(interview.submissions.get().xml)) != is_erased
    assert Attachment.objects.exists() != is_erased
