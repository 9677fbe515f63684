"""A statistician reads the demo's waves, its gap to the energy balance and its scenarios."""

from playwright.sync_api import expect

from core.actions.runs import start_run
from core.actions.studies import create_study
from core.studyfile.bundle import Bundle
from tests import once, village
from tests.browser.chromium import sign_in
from tests.installation import PASSWORD


def test_the_series_and_the_scenarios_are_charted(
    transactional_db, django_user_model, monkeypatch, live_server, request
):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
    page, fits = map(request.getfixturevalue, ("page", "fits"))
    user, demo = django_user_model.objects.create_user("planner", password=PASSWORD), once.demo().bundle
    design = demo.data["design"] | {"replicates": {"count": 30}}
    study = create_study(bundle=Bundle(demo.data | {"design": design}, demo.contents), user=user)
    run = village.finish(start_run(study=study, user=None))

    def look(name, charts):
        page.wait_for_load_state()
        assert (
            page.locator("img.chart").evaluate_all("all => all.map(each => each.naturalWidth > 0)")
            == [True] * charts
        )
        fits(page, name)

    url = live_server.url.replace("localhost", "127.0.0.1")
    sign_in(page, url, "planner", PASSWORD)
    page.goto(url + run.get_absolute_url())
    page.get_by_role("link", name="Wood and energy", exact=True).click()
    page.get_by_role("link", name="Waves and energy balance").click()
    expect(page.get_by_role("columnheader", name="2016, GJ each")).to_be_visible()
    look("series", 4)
    page.get_by_role("link", name="Other waves").click()
    expect(page.get_by_role("link", name="households_2016.csv")).to_be_visible()
    look("waves-settings", 0)

    page.goto(url + run.get_absolute_url())
    page.get_by_role("link", name="Scenarios", exact=True).click()
    page.get_by_role("link", name="Compare the scenarios").click()
    page.get_by_label("Year", exact=True).select_option("2035")
    page.get_by_role("button", name="Show").click()
    expect(page.locator("h1")).to_contain_text("Scenarios in 2035")
    look("scenarios", 5)
    page.get_by_role("link", name="Change the measures").click()
    look("scenarios-settings", 0)
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("status")).to_have_text("Scenarios: saved. No file was chosen.")
    study.refresh_from_db()
    assert study.settings["scenarios"] == demo.data["scenarios"]
