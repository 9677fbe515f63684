"""A statistician compares the three splits of the demo's survey."""

from playwright.sync_api import expect

from core.actions.runs import start_run
from core.studyfile.bundle import Bundle
from tests import once, village
from tests.browser.chromium import sign_in
from tests.installation import PASSWORD


def test_the_splits_stand_side_by_side(transactional_db, study, person, monkeypatch, live_server, request):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
    page, photograph, fits = map(request.getfixturevalue, ("page", "photograph", "fits"))
    statistician, demo = person("statistician"), once.demo().bundle
    statistician.set_password(PASSWORD)
    statistician.save()
    data = {name: demo.data[name] for name in ("households", "appliances", "design")} | {
        "study": {"name": "Village", "year": 2024, "synthetic": True},
        "purposes": {"country": "EE"},
        "emissions": {"draws": 100},
    }
    run = village.finish(start_run(study=study, user=None, bundle=Bundle(data, demo.contents)))

    url = live_server.url.replace("localhost", "127.0.0.1")
    sign_in(page, url, "statistician", PASSWORD)
    page.goto(url + run.get_absolute_url())
    page.get_by_role("link", name="Wood and energy", exact=True).click()
    page.get_by_role("link", name="Compare the splits").click()
    expect(page.locator("#by-region thead")).to_contain_text("Heat balance")
    expect(page.locator(".headlines")).to_contain_text("It cannot tell")  # the country has one climate
    expect(page.locator("#methods")).to_contain_text("Why wood lies above the need")
    page.get_by_text("Weather: secondary appliances").click()
    page.get_by_text("Heat balance: wood against need").click()
    expect(page.get_by_text("Not split: too uncertain").first).to_be_visible()
    page.wait_for_load_state()
    assert (
        page.locator("img.chart").evaluate_all("all => all.map(each => each.naturalWidth > 0)") == [True] * 2
    )
    fits(page, "purposes")
    page.get_by_role("link", name="change its figures").click()
    page.get_by_text("wood's share of the need").click()
    expect(page.get_by_label("Heat balance: country")).to_be_visible()
    photograph(page, "purposes-settings")
