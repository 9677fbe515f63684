"""The times and the position that the tablet page records, and the pages that show them."""

import pytest
from playwright.sync_api import expect

from surveys.models import Contact, Interview
from tests import fieldwork
from tests.browser.chromium import sign_in
from tests.browser.tablets import member
from tests.installation import PASSWORD

TOLD = "This study records where the tablet is"
COUNT_REQUESTS = """window.located = 0;
    const real = navigator.geolocation.getCurrentPosition.bind(navigator.geolocation);
    navigator.geolocation.getCurrentPosition = (...given) => (window.located++, real(...given));"""


def record_position(site):
    site.settings["collection"]["record_position"] = True
    site.save()


def test_a_draft_resumed_the_next_day_has_its_time_by_screen_and_its_position(tablet, site, fits):
    record_position(site)
    fieldwork.publish(site)
    Contact.objects.update(latitude=59.4372, longitude=24.7536)  # Tallinn, and the tablet is in Tartu
    tablet.context.clock.install()
    tablet.collect().begin("Põllu 5")
    tablet.sees(TOLD)
    tablet.context.set_offline(True)
    tablet.context.clock.fast_forward(200_000)
    tablet.stoves()
    tablet.press("Save and close")
    tablet.follow("Põllu 5")
    tablet.context.clock.fast_forward(86_400_000)
    tablet.follow("Resume")
    expect(tablet.question("unit")).to_be_visible()
    tablet.context.clock.fast_forward(100_000)
    tablet.finish()
    tablet.context.set_offline(False)
    tablet.unsent(0)

    interview = Interview.objects.get()
    paradata = interview.newest().paradata
    assert [each["kind"] for each in interview.flags] == ["position"]
    assert (len(paradata["sittings"]), paradata["clock_error_s"]) == (2, pytest.approx(86_700, abs=60))
    assert 300 < interview.measures.seconds < 390
    assert 200 <= paradata["screens"]["/data/household_id"] < 230
    assert 100 <= paradata["screens"]["/data/appliance[1]/fuel[1]/unit"] < 130
    held = tablet.page.evaluate("import('/static/surveys/tablet/store.js').then((s) => s.records('village'))")
    assert "58.38" not in str(held)

    member(site, "supervisor", "supervisor")
    tablet.context.clear_cookies()
    sign_in(tablet.page, tablet.url, "supervisor", PASSWORD)
    tablet.page.goto(f"{tablet.url}/studies/village/interviews/{interview.pk}/")
    tablet.page.get_by_text("Time at each screen").click()
    tablet.sees("160 km from the address")
    expect(tablet.page.get_by_role("cell", name="Appliance 1 › Fuel 1 › Unit")).to_be_visible()
    fits(tablet.page, "review-time-and-place")
    tablet.follow("Back to the queue")
    tablet.follow("Compare interviewers")
    tablet.sees("Too early to compare")
    fits(tablet.page, "review-interviewers")


def test_no_position_is_asked_for_unless_the_study_wants_it_and_a_refusal_blocks_nothing(tablet, site):
    fieldwork.publish(site)
    tablet.context.add_init_script(COUNT_REQUESTS)
    tablet.context.clear_permissions()
    tablet.context.grant_permissions([])  # which refuses all others
    tablet.collect().begin("Põllu 5")
    tablet.stoves()
    expect(tablet.page.locator("body")).not_to_contain_text(TOLD)
    tablet.finish()
    tablet.unsent(0)
    assert tablet.page.evaluate("window.located") == 0

    record_position(site)
    tablet.page.evaluate("import('/static/surveys/tablet/work.js').then((work) => work.refresh())")
    tablet.begin("Kase 4")
    tablet.sees(TOLD)
    tablet.stoves()
    tablet.finish()
    tablet.unsent(0)

    first, second = (each.newest().paradata for each in Interview.objects.all())
    assert (first.get("no_position"), second["no_position"], second.get("positions")) == (
        None,
        "refused",
        None,
    )
    assert not Interview.objects.exclude(flag_count=0).exists()
