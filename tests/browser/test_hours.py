"""A modeller reads the hours and takes a week of them."""

from playwright.sync_api import expect

from core.actions.runs import start_run
from core.actions.studies import create_study
from core.studyfile.bundle import from_files
from tests import village
from tests.browser.chromium import sign_in
from tests.emissions.hours import country
from tests.emissions.hours.reading import opened
from tests.installation import PASSWORD


def test_the_hours_are_charted_and_a_week_is_downloaded(
    transactional_db, django_user_model, monkeypatch, live_server, request
):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
    page, fits = map(request.getfixturevalue, ("page", "fits"))
    user = django_user_model.objects.create_user("modeller", password=PASSWORD)
    files = {name: text.encode() for name, text in country.files().items()}
    run = village.finish(start_run(study=create_study(bundle=from_files(files), user=user), user=None))

    url = live_server.url.replace("localhost", "127.0.0.1")
    sign_in(page, url, "modeller", PASSWORD)
    page.goto(url + run.get_absolute_url())
    page.get_by_role("link", name="Open the hours").click()
    page.wait_for_load_state()
    assert (
        page.locator("img.chart").evaluate_all("all => all.map(each => each.naturalWidth > 0)") == [True] * 2
    )
    fits(page, "hours")

    form = page.get_by_role("form", name="Hours on the grid")
    form.get_by_label("First day").fill("2023-02-06")
    form.get_by_role("button", name="Download").click()
    expect(page.get_by_role("alert")).to_contain_text("and not of 2023")
    form.get_by_label("Weather").select_option(label="That of 2024")
    with page.expect_download() as download:
        form.get_by_role("button", name="Download").click()
    assert opened(download.value.path())["PM2_5"].shape == (168, 31, 41)
