"""A statistician reads the demo's results: the first screen, every tab, and every chart's table."""

from playwright.sync_api import expect

from core.actions.runs import start_run
from tests import once, village
from tests.browser.chromium import sign_in
from tests.installation import PASSWORD
from tests.results_page import chart_tables


def test_the_answer_is_on_the_first_screen(
    transactional_db, study, person, monkeypatch, live_server, request
):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
    page, photograph = map(request.getfixturevalue, ("page", "photograph"))
    statistician = person("statistician")
    statistician.set_password(PASSWORD)
    statistician.save()
    run = village.finish(start_run(study=study, user=None, bundle=once.demo().bundle))
    url = live_server.url.replace("localhost", "127.0.0.1")
    sign_in(page, url, "statistician", PASSWORD)

    def inspect(name):
        page.wait_for_load_state()
        photograph(page, f"glance-{name}")
        tables = chart_tables(page.content())
        assert len(tables) == page.locator("img.chart").count(), name
        for address in tables[:6]:
            assert len(page.request.get(url + address).text().splitlines()) > 1, address

    page.goto(url + run.get_absolute_url())
    photograph(page, "glance-first")
    expect(page.locator(".headlines .change")).to_have_count(3)
    expect(page.locator("#first-warnings li")).to_have_count(3)
    for part in (".headlines", "img.chart", "#first-warnings ol"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 900, part

    for tab in page.locator("nav.tabs a").evaluate_all("all => all.map(link => link.id)"):
        page.locator(f"nav.tabs #{tab}").press("Enter")
        expect(page.locator(f"nav.tabs #{tab}")).to_have_attribute("aria-current", "page")
        inspect(tab)
    for path in (
        "purposes",
        "stock",
        "stock/conventional_stove",
        "series",
        "scenarios",
        "uncertainty",
        "quality",
    ):
        page.goto(f"{url}{run.get_absolute_url()}{path}/")
        inspect(path.replace("/", "-"))
