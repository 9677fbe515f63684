"""A statistician opens a run's publication tables, and downloads them."""

from playwright.sync_api import expect

from core.actions.runs import start_run
from core.studyfile.bundle import from_files
from tests import village
from tests.browser.chromium import sign_in
from tests.installation import PASSWORD
from tests.surveys.publication import towns


def test_the_tables_are_shown_and_downloaded(
    transactional_db, study, person, monkeypatch, live_server, request
):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
    page, fits = map(request.getfixturevalue, ("page", "fits"))
    statistician = person("statistician")
    statistician.set_password(PASSWORD)
    statistician.save()
    run = village.finish(start_run(study=study, user=None, bundle=from_files(village.files(towns.FILES))))

    url = live_server.url.replace("localhost", "127.0.0.1")
    sign_in(page, url, "statistician", PASSWORD)
    page.goto(f"{url}/studies/{study.slug}/survey/estimates/")
    fits(page, "estimates-settings")
    page.goto(url + run.get_absolute_url())
    page.get_by_role("link", name="Survey estimates", exact=True).click()
    page.get_by_role("link", name="Wood burnt, by county and dwelling").click()
    expect(page.locator("#table-1")).to_contain_text("159,000")
    fits(page, "publication-tables")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download as XLSX").click()
    assert download.value.suggested_filename == "publication_tables.xlsx"
