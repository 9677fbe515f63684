"""Addresses, visits, drafts and returned interviews."""

from datetime import UTC, datetime

import pytest
from django.contrib.auth.models import User
from playwright.sync_api import expect

from surveys.actions.reviewing import return_interview
from surveys.models import Correction, Interview, Submission, Visit
from surveys.tablet import pages
from tests import fieldwork
from tests.browser.tablets import picture
from tests.installation import eventually

REMEMBER_CONNECTION = """() => {
    const real = IDBDatabase.prototype.transaction;
    IDBDatabase.prototype.transaction = function (...given) {
      window.database = this;
      if (window.full) throw new DOMException("The disk is full.", "QuotaExceededError");
      return real.apply(this, given);
    };
}"""


@pytest.fixture
def version(site):
    return fieldwork.publish(site)


def test_addresses_are_searched_and_visits_are_sent(tablet, site, version):
    rows = tablet.collect().page.locator("a.row")
    expect(rows).to_have_count(3)
    tablet.page.get_by_label("Search by address").fill("jarve")
    expect(rows).to_have_text(["Järve 7007Not visited"])
    tablet.context.set_offline(True)
    tablet.follow("Järve 7")
    tablet.page.get_by_label("Appointment").check()
    tablet.page.get_by_label("Day and time").fill("2031-01-15T18:30")
    tablet.page.get_by_label("Note").fill("<b>Dog</b> in the yard")
    tablet.press("Save the visit")
    tablet.page.get_by_label("Search by address").fill("")
    expect(rows.first).to_contain_text("Appointment 15 Jan 2031, 18:30")

    site.cases.filter(household_id="007").update(interviewer=None)
    tablet.follow("Järve 7")
    tablet.sees("<b>Dog</b> in the yard")
    tablet.context.set_offline(False)
    tablet.unsent(0)
    case = Visit.objects.get().case
    assert (case.outcome, case.appointment_at) == ("appointment", datetime(2031, 1, 15, 16, 30, tzinfo=UTC))


def test_an_interview_that_was_only_opened_leaves_no_draft(tablet, version):
    tablet.collect().begin("Põllu 5")
    expect(tablet.field("household_id")).to_have_value("5")
    expect(tablet.field("household_id")).to_be_disabled()
    tablet.press("Save and close")
    expect(tablet.page.get_by_role("link", name="Põllu 5")).to_contain_text("Not visited")


def test_a_draft_opened_in_a_second_tab_goes_on_there_alone(tablet, version):
    tablet.collect().begin("Põllu 5")
    tablet.stoves()
    tablet.saved("<unit>gj")
    first, address = tablet.page, tablet.page.url
    tablet.page = tablet.watch(tablet.context.new_page())
    tablet.page.goto(address)
    expect(first.locator("main")).to_contain_text("opened in another tab")
    tablet.finish()
    tablet.unsent(0)

    first.goto(address)
    expect(first.get_by_role("link", name="Põllu 5")).to_contain_text("Interviewed")
    assert Submission.objects.get().interview.answers["area"] == "84.5"


def test_a_tab_that_slept_through_the_takeover_cannot_write(tablet, version):
    tablet.context.add_init_script("BroadcastChannel.prototype.postMessage = () => {}")
    tablet.collect().begin("Põllu 5")
    tablet.stoves()
    tablet.saved("<unit>gj")
    first, address = tablet.page, tablet.page.url
    tablet.page = tablet.watch(tablet.context.new_page())
    tablet.page.goto(address)
    tablet.finish()
    tablet.unsent(0)

    first.get_by_label("Stacked m3").click()
    expect(first.locator("main")).to_contain_text("opened in another tab")
    assert Submission.objects.get().interview.answers["appliance[1]/fuel[1]/unit"] == "gj"


def test_saving_goes_on_when_the_browser_closes_or_empties_its_database(tablet, version):
    tablet.collect().page.evaluate(REMEMBER_CONNECTION)
    tablet.begin("Põllu 5")
    tablet.stoves(photo=picture())
    tablet.page.evaluate("database.close()")
    tablet.choose("unit", "stacked_m3")
    tablet.saved("<unit>stacked_m3")
    tablet.page.evaluate("new Promise(done => indexedDB.deleteDatabase('hearthcount').onsuccess = done)")
    tablet.finish()
    eventually(lambda: Submission.objects.filter(attachments__isnull=False).exists())
    assert Interview.objects.get().answers["appliance[1]/fuel[1]/unit"] == "stacked_m3"


def test_failed_saving_is_loud_and_keeps_the_interview_open(tablet, version, photograph):
    tablet.collect().page.evaluate(REMEMBER_CONNECTION)
    tablet.begin("Põllu 5")
    tablet.page.evaluate("window.full = true")
    tablet.stoves()
    alarm = tablet.page.locator("#alarm")
    expect(alarm).to_contain_text("NOT SAVED")
    expect(alarm).to_be_in_viewport()
    photograph(tablet.page, "tablet-not-saved")
    with tablet.page.expect_download() as download:
        tablet.press("Save to a file")
    assert "<area>84.5</area>" in download.value.path().read_text()
    tablet.agrees = False
    with tablet.page.expect_event("dialog"):
        tablet.press("Overview", "Finish", "Save and close")
    expect(tablet.page.locator("h1")).to_have_text("Overview")

    tablet.page.evaluate("window.full = false")
    tablet.press("Try again")
    expect(alarm).to_be_empty()
    tablet.press("Finish")
    assert eventually(Interview.objects.first).answers["area"] == "84.5"


def test_a_photo_of_a_restored_draft_can_be_removed(tablet, version):
    tablet.collect().begin("Põllu 5")
    tablet.stoves(photo=picture())
    tablet.saved("<unit>gj")
    tablet.page.reload()
    tablet.press("Overview", "Photo", "Remove")
    tablet.finish()
    tablet.unsent(0)
    assert Interview.objects.get().answers["photo"] == ""
    assert not Submission.objects.get().attachments.exists()


def test_a_returned_interview_is_corrected_as_a_new_revision(tablet, version):
    user, answers = User.objects.get(username="interviewer"), fieldwork.ANSWERS | {"photo": "a.jpg"}
    interview = fieldwork.submit(version, answers, user, {"a.jpg": b"photo"})
    first = interview.newest()
    Correction.objects.create(submission=first, path="area", after="91.5", reason="The register")
    Interview.objects.update(answers=interview.answers | {"area": "91.5"})
    return_interview(interview=interview, comment="Ask about the amount again.", user=None)

    tablet.collect().sees("Ask about the amount again.")
    tablet.context.set_offline(True)
    tablet.press("Correct the interview", "Overview", "Amount")
    tablet.sees("Ask about the amount again.")
    tablet.field("amount").fill("12,5")
    tablet.saved("12.5")
    tablet.restart(offline=True)
    tablet.finish()
    expect(tablet.page.get_by_role("button", name="Correct the interview")).to_have_count(0)
    tablet.context.set_offline(False)
    tablet.unsent(0)

    interview = Interview.objects.get()
    second = interview.newest()
    assert (second.replaces, second.conflict, interview.state) == (first, False, "received")
    assert (interview.answers["area"], interview.answers["appliance[1]/fuel[1]/amount"]) == ("91.5", "12.5")
    assert second.attachments.get(name=interview.answers["photo"]).upload.read() == b"photo"


def test_a_tablet_gets_ready_although_a_file_failed_to_arrive_at_first(network, tablet, site, version):
    network.dropped_once.add("/static/surveys/tablet/work.js")

    tablet.collect()

    assert not network.dropped_once
    tablet.restart(offline=True)
    tablet.sees("Põllu 5")


def test_the_page_is_installable_and_takes_up_a_new_edition(tablet, site, version, monkeypatch):
    tablet.collect()
    session = tablet.context.new_cdp_session(tablet.page)
    assert session.send("Page.getInstallabilityErrors") == {"installabilityErrors": []}

    site.name = "Renamed"
    site.save()
    monkeypatch.setattr(pages, "edition", lambda: "next")
    tablet.page.evaluate("navigator.serviceWorker.ready.then(each => each.update()).then(() => {})")
    eventually(lambda: tablet.page.evaluate("caches.keys()") == ["/studies/village/collect/ next"])
    tablet.restart(offline=True)
    expect(tablet.page.locator("#bar")).to_contain_text("Renamed")
