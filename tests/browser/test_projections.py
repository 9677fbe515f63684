"""A compiler marks a release's scenarios, and fills a workbook's projections from one of them."""

from playwright.sync_api import expect
from pytest import approx

from core.actions.runs import publish_run, start_run
from core.actions.studies import create_study
from tests import village
from tests.browser.chromium import sign_in
from tests.emissions.inventory.workbooks import own_book, sheet
from tests.emissions.scenarios.test_workbook import STUDY, TABLES, WAM_KT, headed
from tests.installation import PASSWORD
from tests.studies import bundle


def test_a_marked_scenario_fills_the_projections(
    transactional_db, django_user_model, monkeypatch, live_server, request, tmp_path
):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
    page, fits = map(request.getfixturevalue, ("page", "fits"))
    owner, compiler = (django_user_model.objects.create_user(name, password=PASSWORD) for name in "ab")
    study = create_study(bundle=bundle(STUDY, **TABLES), user=owner)
    study.memberships.create(user=compiler, role="compiler")
    run = village.finish(start_run(study=study, user=None))
    publish_run(run=run, user=None)
    (tmp_path / "own.xlsx").write_bytes(own_book({2024: {}, 2030: headed("BAU"), 2035: headed("WM")}))

    url = live_server.url.replace("localhost", "127.0.0.1")
    sign_in(page, url, "b", PASSWORD)
    page.goto(url + run.get_absolute_url())
    page.get_by_role("link", name="Scenarios", exact=True).click()
    page.get_by_role("link", name="Compare the scenarios").click()
    page.get_by_label("With measures").select_option("grants")
    page.get_by_label("With additional measures").select_option("phase-out")
    page.get_by_role("button", name="Save the marks").click()
    expect(page.get_by_role("status")).to_have_text("The marks are saved.")
    page.get_by_text("All fuels: grants").click()
    fits(page, "scenario-marks")

    page.get_by_role("link", name="your Annex I workbook").click()
    page.get_by_label("Your Annex I workbook").set_input_files(tmp_path / "own.xlsx")
    page.get_by_label("Fill the sheets of projections from").select_option("with_additional_measures")
    fits(page, "projection-choice")
    with page.expect_download() as download:
        page.get_by_role("button", name="Fill in and download").click()
    expect(page.get_by_role("cell", name="The scenario phase-out, with additional measures")).to_be_visible()
    fits(page, "projection-filled")
    content = download.value.path().read_bytes()
    assert [sheet(content, name)["I41"].value for name in ("2030", "2035")] == approx([WAM_KT, None])
