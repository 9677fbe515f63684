"""Erasure and a withdrawn role reach a tablet, and cost no finished interview."""

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from core.actions.people import withdraw_role
from surveys.actions.erasing import erase_household, erase_study
from surveys.models import Interview
from tests import fieldwork
from tests.browser.tablets import member
from tests.browser.test_tablet_outbox import disconnect, interviewed, reconnect
from tests.installation import eventually

EVERYTHING = """async () => {
    const store = await import("/static/surveys/tablet/store.js");
    return JSON.stringify(await Promise.all(["records", "files", "forms", "work"].map(store.all)));
}"""


@pytest.fixture(autouse=True)
def version(site):
    return fieldwork.publish(site)


def held(tablet):
    return tablet.page.evaluate(EVERYTHING)


def drafted(tablet, address, area):
    tablet.begin(address)
    tablet.stoves(area=area)
    tablet.press("Save and close")
    tablet.sees("Unfinished")


@pytest.mark.parametrize("signed_in", [True, False])
def test_an_erased_household_leaves_the_tablet_and_the_others_stay(tablet, site, signed_in):
    tablet.collect().follow("Põllu 5")
    tablet.page.get_by_label("Not at home").check()
    tablet.page.get_by_label("Note").fill("Ask for Zebulon")
    tablet.press("Save the visit")
    eventually(site.cases.filter(visits__isnull=False).first)
    drafted(tablet, "Põllu 5", "317")
    drafted(tablet, "Kase 4", "418")
    assert all(text in held(tablet) for text in ("Põllu", "Zebulon", ">317.0<"))

    erase_household(study=site, household_id="5", user=None)
    if not signed_in:
        Session.objects.all().delete()
    tablet.press("Update")

    tablet.sees("the household's personal data was erased: 1")
    assert not [text for text in ("Põllu", "Zebulon", ">317.0<") if text in held(tablet)]
    assert "Kase 4" in held(tablet) and ">418.0<" in held(tablet)
    tablet.follow("Kase 4")
    tablet.follow("Resume")
    expect(tablet.page.locator(".steps")).to_be_visible()


def test_a_draft_with_a_typed_id_goes_with_its_household(tablet, site):
    tablet.collect().page.get_by_role("button", name="without an address").click()
    tablet.field("household_id").fill("7")
    tablet.stoves(area="317")
    tablet.press("Save and close")
    tablet.sees("Unfinished")
    erase_household(study=site, household_id="7", user=None)
    tablet.press("Update")
    tablet.sees("the household's personal data was erased: 1")
    assert ">317.0<" not in held(tablet)


def test_erasing_the_study_empties_the_tablet_and_a_finished_interview_still_arrives(tablet, network, site):
    drafted(tablet.collect(), "Kase 4", "418")
    disconnect(tablet, network)
    interviewed(tablet, "Põllu 5", area="317")
    erase_study(study=site, user=None)
    reconnect(tablet, network)

    tablet.sees("the household's personal data was erased: 1")
    tablet.unsent(0)
    assert not [text for text in ("Põllu", "Kase", "Järve", ">418.0<", ">317.0<") if text in held(tablet)]
    assert Interview.objects.get().answers["area"] == "317.0" and Interview.objects.get().erased_at


def test_a_withdrawn_interviewer_loses_the_addresses_and_keeps_unsent_work(tablet, network, site, inspect):
    drafted(tablet.collect(), "Kase 4", "418")
    disconnect(tablet, network)
    interviewed(tablet, "Põllu 5", area="317")
    withdraw_role(membership=site.memberships.get(user__username="interviewer"), user=None)
    reconnect(tablet, network)

    tablet.sees("You can no longer collect in this study")
    inspect(tablet.page, "tablet-withdrawn")
    assert not [text for text in ("Põllu", "Kase", "Järve", "5550") if text in held(tablet)]
    assert ">418.0<" in held(tablet)
    expect(tablet.page.locator("main").get_by_role("button", name="without an address")).to_have_count(0)
    tablet.unsent(1)
    tablet.press("Sign out")
    tablet.page.wait_for_url("**/login/**")
    assert not Session.objects.exists()

    member(site, "chief", "supervisor")
    tablet.collect("chief").unsent(0)
    assert Interview.objects.get().answers["area"] == "317.0"


def test_signing_out_offline_ends_the_login_at_the_next_contact(tablet, network):
    drafted(tablet.collect(), "Kase 4", "418")
    disconnect(tablet, network)
    tablet.press("Sign out")
    tablet.sees("You are signed out on this tablet")
    assert "Kase" not in held(tablet) and ">418.0<" in held(tablet)

    tablet.restart(offline=True)
    tablet.sees("You are signed out on this tablet")
    reconnect(tablet, network)
    tablet.sees("Sign in to send")
    assert not Session.objects.exists() and "Kase" not in held(tablet)
    tablet.collect().sees("Unfinished")


def test_a_late_sign_out_does_not_end_the_next_login(tablet, network, site):
    site.cases.filter(household_id="7").update(interviewer=member(site, "second"))
    tablet.collect()
    disconnect(tablet, network)
    tablet.press("Sign out")
    tablet.sees("You are signed out on this tablet")
    tablet.page.goto("about:blank")
    reconnect(tablet, network)
    tablet.collect("second").sees("Metsa 1")
