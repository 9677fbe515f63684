import re
from html import unescape

import pytest
from django.urls import reverse

from core import outputs
from core.actions.runs import publish_run, start_run
from core.actions.studies import revise_study
from core.problems import InputError
from core.results import StoredWorkspace
from tests import once
from tests.results_page import chart_tables

PRESS = b"""country,appliance,measure,year,value,source
EE,ahjud,sales,2020,10,Trade
EE,ahjud,sales,2020,30,Press
EE,ahjud,sales,2022,40,Trade
EE,heat pumps,sales,2020,99,Trade
LV,krasnis,sales,2020,5,Trade
"""
LIFE = {"distribution": "weibull", "shape": 2, "mean": 20, "fit": True}
STOCK = {"sales": "sales.csv", "lifetimes": {"conventional_stove": LIFE}}
FIGURE = "figure:sales of conventional_stove in 2020"
NAMES = {"name:ahjud": "conventional_stove", "name:heat pumps": "-"}


@pytest.fixture
def sales_page(study):
    warnings = revise_study(study=study, sections={"stock": STOCK}, contents={"sales": PRESS}, user=None)
    assert any("Sales page" in warning for warning in warnings)
    return reverse("sales", args=[study.slug])


@pytest.fixture
def modelled(study):
    dated = "".join(f"4,conventional_stove,firewood,{n + 1},gj,0,{2023 - n}\n" for n in range(14))
    contents = {
        "appliances": b"household_id,appliance,fuel,amount,unit,cosiness_share,installed_year\n"
        + f"7,open_fireplace,firewood,0,gj,0,\n7,conventional_stove,firewood,3,gj,0,\n{dated}".encode(),
        "sales": b"year,conventional_stove\n1950,100\n2024,100",
        "observed": b"year,appliance,units,se\n2020,Both kinds,2100,300",
    }
    stock = {
        **STOCK,
        "observed": "observed.csv",
        "lifetimes": {"conventional_stove": LIFE, "open_fireplace": LIFE},
        "splits": [{"name": "Both kinds", "shares": {"conventional_stove": 0.5, "open_fireplace": 0.5}}],
    }
    revise_study(study=study, sections={"stock": stock}, contents=contents, user=None)
    run = once.finished(start_run(study=study, user=None))
    publish_run(run=run, user=None)
    return run


def test_questions_are_settled_on_the_page_and_kept_in_the_study(study, sales_page, page_as):
    client = page_as("statistician")
    assert "1 question must" in client.get(sales_page).text
    assert "2 questions must" in client.post(sales_page, {"country": "EE"}, follow=True).text
    asked = client.post(sales_page, NAMES, follow=True).text
    assert "row 2: Trade" in asked and "row 3: Press" in asked
    study.refresh_from_db()
    with pytest.raises(InputError, match="several figures"):
        start_run(study=study, user=None)

    refused = client.post(sales_page, {FIGURE: "own", f"{FIGURE}:own": "1,200"})
    assert refused.status_code == 400 and 'value="1,200"' in refused.text
    settled = client.post(sales_page, {FIGURE: "30.0"}, follow=True).text
    assert "Nothing is left" in settled and 'value="30.0" checked' in settled
    assert '<td>2021</td><td class="number">35</td><td>interpolated</td>' in settled

    client.post(sales_page, {FIGURE: "30.0", f"{FIGURE}:own": "25"})
    study.refresh_from_db()
    assert study.settings["stock"] == STOCK | {
        "country": "EE",
        "names": {"ahjud": "conventional_stove"},
        "leave_out": ["heat pumps"],
        "choices": [{"name": "conventional_stove", "year": 2020, "measure": "sales", "units": 25}],
    }
    client.post(sales_page, {"country": "LV"})
    study.refresh_from_db()
    assert "choices" not in study.settings["stock"]


def test_only_analysts_see_or_settle_the_sales(study, sales_page, page_as, api_as):
    assert page_as("compiler").post(sales_page, {"country": "EE"}).status_code == 403
    assert api_as("compiler").get(f"/api/v1/studies/{study.slug}/sales/").status_code == 403


def test_the_api_lists_conflicts_and_a_patch_settles_them(study, sales_page, api_as):
    client, url = api_as("statistician"), f"/api/v1/studies/{study.slug}/"
    stock = STOCK | {"country": "EE", "names": {"ahjud": "conventional_stove"}, "leave_out": ["heat pumps"]}
    client.patch(url, {"settings": {"stock": stock}}, format="json")
    (conflict,) = client.get(f"{url}sales/").json()["conflicts"]
    assert ([claim["units"] for claim in conflict["claims"]], conflict["used"]) == ([10, 30], None)
    client.patch(url, {"settings": {"stock": stock | {"conflicts": "mean"}}}, format="json")
    found = client.get(f"{url}sales/").json()
    assert ([row["units"] for row in found["sales"]], found["questions"]) == ([20, 30, 40, 40, 40], [])


def test_empty_pages_say_what_to_do(study, run, page_as):
    client = page_as("statistician")
    assert "Upload them" in client.get(reverse("sales", args=[study.slug])).text
    assert "Add sales and lifetimes" in client.get(reverse("stock", args=[run.pk])).text
    assert client.get(reverse("stock-type", args=[run.pk, "gas_boiler"])).status_code == 404


def test_a_compiler_reads_the_stock_with_its_charts_files_and_endpoints(modelled, page_as, api_as):
    client, overview = page_as("compiler"), reverse("stock", args=[modelled.pk])
    assert overview in client.get(modelled.get_absolute_url(), {"tab": "stock"}).text
    shown = client.get(overview).text
    assert "built on site" in shown
    files = re.findall(r'href="([^"]*\.csv)"', shown)
    assert [client.get(file).status_code for file in files] == [200] * 6
    page = client.get(f"{overview}conventional_stove/").text
    assert "2,150 owned" in page and "Counted together as Both kinds" in page
    charts = [client.get(unescape(source)) for source in re.findall(r'class="chart" src="([^"]*)"', page)]
    assert [chart["Content-Type"] for chart in charts] == ["image/svg+xml"] * 5
    assert [client.get(address).text.count("\n") > 1 for address in chart_tables(page)] == [True] * 5
    assert client.get(f"{overview}conventional_stove/other.svg").status_code == 404

    reader = api_as("compiler")
    for path, table in {
        "": outputs.STOCK,
        "totals/": outputs.STOCK_TOTALS,
        "ages/": outputs.STOCK_AGES,
        "lifetimes/": outputs.STOCK_LIFETIMES,
        "fit/": outputs.STOCK_FIT,
        "surveyed/": outputs.STOCK_SURVEYED,
    }.items():
        row = reader.get(f"/api/v1/stock/{path}").json()["results"][0]
        assert set(row) == {column.name for column in table.columns}
    (stove,) = reader.get("/api/v1/stock/lifetimes/?appliance=conventional_stove").json()["results"]
    assert stove["mean"] == StoredWorkspace(modelled).load("stock_lifetimes")["mean"][0]


def test_the_settings_page_offers_past_scrappage_schemes(study, page_as):
    page = page_as("statistician").get(f"/studies/{study.slug}/settings/stock/").text
    assert "Past scrappage schemes" in page and "Appliances a year" in page
