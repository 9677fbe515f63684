import re

import pandas as pd
from playwright.sync_api import expect

from tests.browser.chromium import sign_in
from tests.installation import PASSWORD


def test_a_compiler_reads_the_demo_and_its_api_page(page, installation, photograph):
    printed = installation.serve("demo")
    sign_in(page, installation.url, "compiler", re.search(r"compiler +(\S+)", printed)[1])
    photograph(page, "studies")
    page.get_by_role("link", name="synthetic-demo").click()
    page.get_by_role("link", name="Read the published results").click()
    page.wait_for_load_state()

    wood = re.search(r"Wood in 2024 +([\d,]+) TJ", printed)[1]
    assert 15_000 < int(wood.replace(",", "")) < 18_000
    expect(page.locator(".headlines")).to_contain_text(wood)
    expect(page.locator("h1")).to_contain_text("Synthetic data")
    photograph(page, "results")
    for name, charts in {"Emissions": 2, "Wood and energy": 2, "Stock": 1, "Downloads": 0}.items():
        page.get_by_role("link", name=name, exact=True).click()
        page.wait_for_load_state()
        drawn = page.locator("img.chart").evaluate_all("all => all.map(image => image.naturalWidth > 0)")
        assert drawn == [True] * charts
    expect(page.get_by_role("link", name="summary.csv")).to_be_visible()
    expect(page.get_by_role("link", name="weights.csv")).to_have_count(0)
    page.get_by_role("link", name="At a glance").click()

    page.get_by_label("Year", exact=True).select_option("1990")
    page.get_by_role("button", name="Show").click()
    expect(page.locator(".headlines")).to_contain_text("Wood in 1990")
    page.get_by_role("link", name="API").click()
    expect(page.get_by_text("/api/v1/activity/", exact=True)).to_be_visible()
    photograph(page, "api")


def test_tables_uploaded_in_the_browser_give_the_reference_figures(
    page, reference_dir, installation, root_template, photograph
):
    case = reference_dir / "cases" / "recs-2015"
    installation.copy_from(root_template)
    installation.serve()
    sign_in(page, installation.url, "root", PASSWORD)

    def fill(section, values, button="Save"):
        page.locator("details").evaluate_all("all => all.forEach(details => details.open = true)")
        page.get_by_role("link", name=section, exact=True).click()
        page.wait_for_load_state()
        page.locator("details").evaluate_all("all => all.forEach(details => details.open = true)")
        for label, value in values.items():
            field = page.get_by_label(label, exact=True)
            if value is True:
                page.get_by_label(label).check()
            elif not isinstance(value, str):
                field.set_input_files(value)
            elif field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(value)
            else:
                field.fill(value)
        photograph(page, section)
        page.get_by_role("button", name=button).click()
        expect(page.get_by_role("button", name="Start a run")).to_be_visible()

    fill("New study", {"Collect a survey": True, "Name": "RECS", "Survey year": "2015"}, "Create the study")
    page.goto(f"{installation.url}/studies/recs/survey/")
    page.get_by_label("The survey's files").set_input_files(
        [case / "households.csv.gz", case / "appliances.csv"]
    )
    page.get_by_role("button", name="Upload").click()
    page.get_by_label("Region", exact=True).select_option("Division")
    for step in ("", "design/", "fuels/"):
        if step:
            page.goto(f"{installation.url}/studies/recs/survey/{step}")
        with page.expect_navigation():
            page.get_by_role("button", name="Save and go on").click()
    page.get_by_role("link", name="Overview").click()
    expect(page.get_by_role("button", name="Start a run")).to_be_visible()
    fill("Emissions", {"Emission factors": "emep-2013"})
    photograph(page, "study")
    page.get_by_role("button", name="Start a run").click()
    photograph(page, "progress")

    expect(page.locator(".headlines")).to_contain_text(re.compile(r"370 kt.*540,000 TJ", re.S))
    page.get_by_role("link", name="Downloads").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="summary.csv").click()
    expected = pd.read_csv(case / "expected" / "summary.csv", index_col="quantity")
    found = pd.read_csv(download.value.path(), index_col="quantity")
    pd.testing.assert_frame_equal(found.loc[expected.index, expected.columns], expected, rtol=1e-6)
    page.get_by_role("button", name="Publish").click()
    expect(page.get_by_role("status")).to_contain_text("Published")
