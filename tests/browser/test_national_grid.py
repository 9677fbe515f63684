"""A compiler picks a scenario's year on the map page, and downloads its grid."""

import pandas as pd
from playwright.sync_api import expect
from pytest import approx

from core.actions.runs import publish_run, start_run
from core.actions.studies import create_study
from tests import village
from tests.browser.chromium import sign_in
from tests.emissions.local.test_national import BAN, LOCAL, START, STOVES
from tests.installation import PASSWORD
from tests.studies import bundle


def test_a_compiler_maps_and_downloads_another_year(
    transactional_db, django_user_model, monkeypatch, live_server, request
):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
    page, fits = map(request.getfixturevalue, ("page", "fits"))
    study = create_study(bundle=bundle(START + BAN + LOCAL, **STOVES), user=None)
    compiler = django_user_model.objects.create_user("compiler", password=PASSWORD)
    study.memberships.create(user=compiler, role="compiler")
    run = village.finish(start_run(study=study, user=None))
    publish_run(run=run, user=None)
    url = live_server.url.replace("localhost", "127.0.0.1")
    sign_in(page, url, "compiler", PASSWORD)

    page.goto(f"{url}/runs/{run.pk}/local/")
    page.get_by_label("Quantity").select_option("Energy")
    page.get_by_label("Scenario").select_option("Scenario: baseline")
    page.get_by_label("Year").select_option("2025")
    page.get_by_role("button", name="Show").click()
    expect(page.get_by_role("heading", name="energy in 2025, baseline")).to_be_visible(timeout=60_000)
    page.wait_for_function("() => document.querySelector('img.chart').naturalWidth > 0")
    fits(page, "national-grid")
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV", exact=True).click()

    assert pd.read_csv(download.value.path())["value"].sum() == approx(2 * 60 + 5)  # the stoves have doubled
