"""What the server tells a tablet to forget, and what becomes of a leaver's cases."""

import pytest
from django.test import Client

from core.actions.people import grant_role, withdraw_role
from surveys.actions.erasing import erase_household
from surveys.models import Visit
from tests.surveys.tablet.test_api import API, version, visit  # noqa: F401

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
