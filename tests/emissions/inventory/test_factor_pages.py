"""What a compiler reads of a run's fallbacks and years of installation."""

import pytest
from pytest import approx

from core.actions.runs import publish_run
from tests.emissions.inventory import towns

STOCK = """emissions = { overlay = "overlay.csv", draws = 100 }
[stock]
sales = "sales.csv"
survey = "none"
lifetimes.conventional_stove = { distribution = "fixed", mean = 10 }
"""
SALES = "year,appliance,units\n" + "".join(f"{year},conventional_stove,17\n" for year in range(2000, 2025))
FACTORS = """fuel,appliance,pollutant,value,unit,installed_from,installed_to,condensables,source
wood,conventional_stove,PM2.5,700,g/GJ,,2019,included,Old stoves
wood,conventional_stove,PM2.5,300,g/GJ,2020,,included,New stoves
wood_briquettes,conventional_boiler,PM2.5,6,g/kg dry,,,included,Boilers
"""


def with_vintages():
    run = towns.published(STOCK, name="Vintages", overlay=FACTORS, sales=SALES)
    publish_run(run=run, user=None)
    return run


@pytest.fixture
def run(db):
    return with_vintages()


def test_a_compiler_reads_fallbacks_and_vintages_on_the_pages_and_by_the_api(run, page_as, api_as):
    pages, api = page_as("compiler"), api_as("compiler")

    assert f"/runs/{run.pk}/factors/?year=" in pages.get(f"/runs/{run.pk}/?tab=emissions").text
    text = pages.get(f"/runs/{run.pk}/factors/").text
    assert all(words in text for words in ("as for wood_briquettes", "until 2019", "factor_fallbacks.csv"))
    assert "by year of installation</h2>" in pages.get(f"/runs/{run.pk}/trace/").text
    assert "installed from 2020" in pages.get(f"/runs/{run.pk}/factors/overlay/").text

    (fallback,) = api.get("/api/v1/emissions/factors/fallbacks/?fallback=nearest_fuel").json()["results"]
    assert (fallback["appliance"], fallback["pollutants"]) == ("conventional_boiler", "PM2.5")
    parts = api.get("/api/v1/emissions/factors/installation/?year=2023&pollutant=PM2.5").json()["results"]
    assert {part["installed"]: part["share"] for part in parts} == approx(
        {"until 2019": 0.6, "from 2020": 0.4}
    )
    assert len(api.get(f"/api/v1/runs/{run.pk}/trace/").json()["installation"]) == 2
