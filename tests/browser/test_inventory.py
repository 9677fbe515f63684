"""A compiler answers a reviewer from the demo's published runs."""

from playwright.sync_api import expect

from core.actions.runs import publish_run, repeat_run, start_run
from core.actions.studies import create_study
from core.results import open_result
from core.studyfile.bundle import Bundle
from tests import once, village
from tests.browser.chromium import sign_in
from tests.installation import PASSWORD


def test_a_compiler_follows_a_figure_to_its_source_and_its_change(
    transactional_db, django_user_model, monkeypatch, live_server, request, tmp_path
):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
    page, fits = map(request.getfixturevalue, ("page", "fits"))
    demo = once.demo().bundle
    design = demo.data["design"] | {"replicates": {"count": 30}}
    study = create_study(bundle=Bundle(demo.data | {"design": design}, demo.contents), user=None)
    study.memberships.create(
        user=django_user_model.objects.create_user("compiler", password=PASSWORD), role="compiler"
    )
    first = village.finish(start_run(study=study, user=None))
    changes = {
        "emissions": {"overlay": "uk", "overlay_years": [2005, 2030]},
        "fuels": {"firewood": {"species": "birch"}},
    }
    second = village.finish(repeat_run(run=first, sections=changes, user=None))
    for run in (first, second):
        publish_run(run=run, user=None)

    def look(name):
        page.wait_for_load_state()
        assert all(page.locator("img.chart").evaluate_all("all => all.map(each => each.naturalWidth > 0)"))
        fits(page, name)

    def follow(link, name):
        page.get_by_role("link", name=link, exact=True).first.click()
        look(name)

    url = live_server.url.replace("localhost", "127.0.0.1")
    sign_in(page, url, "compiler", PASSWORD)
    page.goto(url + second.get_absolute_url())
    look("compiler-results")
    page.get_by_role("link", name="Emissions", exact=True).click()
    follow("Filter and group", "explore")
    page.get_by_label("Fuel", exact=True).select_option("wood")
    page.get_by_label("Row per region").check()
    page.get_by_role("button", name="Show").click()
    look("explore-regions")
    page.locator("td.number a").filter(has_not=page.locator("abbr")).first.click()
    expect(page.get_by_role("heading", name="From interviews to energy")).to_be_visible()
    look("trace")
    follow("Uncertainty and trend", "uncertainty")
    expect(page.get_by_text("Better factors would help more")).to_be_visible()
    follow("Factors and fallbacks", "factors-applied")
    expect(page.get_by_role("heading", name="PM2.5 and condensables")).to_be_visible()
    follow("Why did it change?", "recalculation")
    expect(page.get_by_role("cell", name="emissions.overlay", exact=True)).to_be_visible()
    follow("Annex I and report", "submission")
    (tmp_path / "own.xlsx").write_bytes(open_result(first, "annex1.xlsx").read())
    page.get_by_label("Your Annex I workbook").set_input_files(tmp_path / "own.xlsx")
    with page.expect_download() as download:
        page.get_by_role("button", name="Fill in and download").click()
    assert download.value.suggested_filename == "annex1_filled.xlsx"
    assert download.value.path().read_bytes().startswith(b"PK")
    expect(page.get_by_role("heading", name="Cells that changed")).to_be_visible()
    look("filled")
    follow("Annex I and report", "submission")
    page.get_by_label("The submitted workbook").set_input_files(tmp_path / "own.xlsx")
    page.get_by_role("button", name="Compare").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="recalculation.csv").click()
    assert "recalculated" in download.value.path().read_text()
    look("previous-submission")
    follow("Factors", "factor-sets")
    follow("helsinki", "factor-set")
    for name in ("local", "purposes", "series", "scenarios", "stock", "quality"):
        assert page.goto(f"{url}{second.get_absolute_url()}{name}/").ok
        look(f"compiler-{name}")
    page.goto("about:blank")  # the report is opened as a file, outside the site's policy
    page.set_content(open_result(second, "report.html", households=False).read().decode())
    look("report")
