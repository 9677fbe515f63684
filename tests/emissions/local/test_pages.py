"""Any year, scenario and pollutant of the national grid, from the page and the API."""

import io
import re
from html import unescape

import pandas as pd
import pytest
from pytest import approx

from core.actions.runs import publish_run
from core.actions.studies import create_study
from tests.emissions.local.test_national import BAN, LOCAL, START, STOVES
from tests.studies import bundle


@pytest.fixture
def study(db):
    chimneys = "x,y,kind,energy_kwh,firewood\n600100,6500100,stove,10000,100"
    return create_study(bundle=bundle(START + BAN + LOCAL, **STOVES, chimneys=chimneys), user=None)


@pytest.mark.parametrize("role", ["statistician", "compiler"])
def test_the_page_draws_and_downloads_a_scenarios_year(run, page_as, api_as, role):
    publish_run(run=run, user=None)
    client = page_as(role)
    rows = api_as(role).get("/api/v1/scenarios/?scenario=ban&year=2026&quantity=NOx").json()["results"]

    page = client.get(f"/runs/{run.pk}/local/?quantity=NOx&scenario=ban&year=2026&grid=emep").text
    (picture,) = map(unescape, re.findall(r'class="chart" src="([^"]+)', page))
    download = client.get(unescape(re.search(r'href="([^"]+format=csv)"', page)[1]))
    cells = pd.read_csv(io.BytesIO(download.content))

    assert "NOx in 2026, ban" in page and b"<svg" in client.get(picture).content
    assert cells["value"].sum() == approx(rows[0]["value"], rel=1e-9)
    assert set(zip(cells["year"], cells["side"], cells["quantity"], strict=True)) == {(2026, 0.1, "NOx")}


def test_a_year_that_the_inventory_lacks_is_replaced_and_the_page_says_so(run, page_as):
    client = page_as("statistician")
    page = client.get(f"/runs/{run.pk}/local/?year=2026&quantity=dust").text

    assert "has no 2026, so this is 2024" in page and "PM2.5 in 2024" in page and "Chimney-sweep" in page
    assert client.get(f"/runs/{run.pk}/local/map.svg?year=1800").status_code == 404


def test_the_api_multiplies_what_is_not_stored_and_pages_through_it(run, api_as):
    def get(query, route="grid"):
        return api_as("statistician").get(f"/api/v1/{route}/?run={run.pk}&{query}")

    pages = [get(f"quantity=nox,CO&page_size=3&page={n}").json()["results"] for n in (1, 2, 3)]
    rows = [row for page in pages for row in page]
    total = get("quantity=NOx&part=total", "grid/totals").json()["results"]

    assert [row["quantity"] for row in rows] == ["NOx"] * 4 + ["CO"] * 4
    assert [sum(row["value"] for row in rows[:4]), total[0]["value"]] == approx([60 * 50 + 5 * 95] * 2)
    assert {row["layer"] for row in get("quantity=PM2.5").json()["results"]} == {"buildings", "chimneys"}
    for query in (
        "year=2026",
        "scenario=other",
        "grid=5km",
        "year=2024&layer=chimneys",
        "scenario=ban,baseline",
    ):
        assert get(query).status_code == 400, query


def test_a_run_that_was_stored_with_no_key_keeps_its_map(run, page_as, api_as):
    run.files.filter(name__regex="key_|^pooled_").delete()
    publish_run(run=run, user=None)
    api = api_as("compiler")

    page = page_as("compiler").get(f"/runs/{run.pk}/local/?year=2026").text
    rows = api.get("/api/v1/grid/?layer=buildings&quantity=energy").json()["results"]

    assert "charts/map-buildings" in page and 'name="year"' not in page
    assert [row["value"] is None for row in rows] == [False, False, True, True]
    assert "no national grid" in api.get("/api/v1/grid/?year=2024").text
