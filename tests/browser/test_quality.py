"""A statistician reads the demo's quality report, compares two weightings and exports one."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from core.actions.runs import start_run
from core.models import Run
from core.studyfile.bundle import Bundle
from tests import once, village
from tests.browser.chromium import sign_in
from tests.installation import PASSWORD


@pytest.fixture
def runs(transactional_db, study, person, monkeypatch):
    """The demo's survey without its emissions: as it is, and then trimmed and winsorised."""
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
    statistician, demo = person("statistician"), once.demo().bundle
    statistician.set_password(PASSWORD)
    statistician.save()
    plain = {
        name: demo.data[name] for name in ("households", "appliances", "design", "calibration", "estimates")
    }
    plain["study"] = {"name": "Village", "synthetic": True}
    more = {"trimming": {"times_median": 1.8}, "winsorising": [{"variable": "wood_gj", "percentile": 99}]}
    return [
        village.finish(start_run(study=study, user=None, bundle=Bundle(data, demo.contents)))
        for data in (plain, plain | more)
    ]


def test_a_statistician_reads_compares_and_exports(runs, live_server, page, fits):
    def look(name, charts):
        page.wait_for_load_state()
        drawn = page.locator("img.chart").evaluate_all("all => all.map(image => image.naturalWidth > 0)")
        assert drawn == [True] * charts
        fits(page, name)

    url = live_server.url.replace("localhost", "127.0.0.1")
    sign_in(page, url, "statistician", PASSWORD)
    page.goto(url + runs[1].get_absolute_url())
    page.get_by_role("link", name="Survey estimates", exact=True).click()
    page.get_by_role("link", name="Quality report").click()
    expect(page.locator(".headlines")).to_contain_text("3,452")
    expect(page.locator("#treatment")).to_contain_text("Imputed from a like household")
    look("quality", 5)

    page.get_by_role("button", name="Compare").click()
    expect(page.get_by_role("row", name="trimming.times_median")).to_contain_text("1.8")
    look("comparison", 1)

    page.get_by_role("link", name=f"Report of run {runs[0].pk}").click()
    page.get_by_label("CSV").uncheck()
    page.get_by_label("Parquet").check()
    page.get_by_role("button", name="Make the export").click()
    expect(page.get_by_text("Data export")).to_be_visible()
    village.finish(Run.objects.first())
    with page.expect_download() as download:
        page.get_by_role("link", name="export.parquet").click()
    data = pd.read_parquet(download.value.path())
    assert (len(data), data["replicate_500"].sum()) == (3452, pytest.approx(726_688))
