"""The backcast, the counts and the gap in trend, from hand-made tables. Only one home burns oil."""

import re

import pandas as pd
import pytest

from core import outputs
from core.actions.runs import publish_run
from core.results import StoredWorkspace
from tests.emissions.inventory import towns
from tests.stored_frames import store

HOMES = [
    *[("North", "conventional_stove", 10)] * 9,
    *[("North", "gas_boiler", 10, "natural_gas")] * 3,
    ("North", "oil_boiler", 77, "fuel_oil"),
]
BACKCAST = [
    ("survey", 2024, "fuel", "wood", 1.5, 1.3, 1.7, 0.9, 0.8, 1.0, True),
    ("survey", 2024, "fuel", "liquid", 0.66, 0.6, 0.7, 0.77, 0.7, 0.8, True),
    ("survey", 2024, "appliance", "conventional_stove", 1.0, 0.7, 1.3, 0.9, 0.8, 1.0, False),
    ("survey", 2023, "appliance", "oil_boiler", 0.66, 0.6, 0.7, 0.55, 0.5, 0.6, True),
    ("balance", 2023, "fuel", "wood", 1.0, 0.9, 1.1, 1.25, 1.25, 1.25, True),
    ("balance", 2023, "fuel", "liquid", 0.66, 0.6, 0.7, 2.0, 2.0, 2.0, True),
    ("survey", 2024, "appliance", "pellet_boiler", 0.66, 0.6, 0.7, 0.0, 0.0, 0.0, True),
]
COUNTS = [
    (2024, "conventional_stove", 60.0, 90.0, 1.5, "survey"),
    (2024, "oil_boiler", 8.0, 10.0, 1.25, "survey"),
]


@pytest.fixture
def run(db):
    balance = "year,fuel,energy_tj\n2023,wood,1.25\n2024,wood,1"
    run = towns.published('activity.energy_balance = "balance.csv"', HOMES, balance=balance)
    store(run, "backcast", pd.DataFrame(BACKCAST, columns=outputs.BACKCAST.column_names))
    store(run, "activity_counts", pd.DataFrame(COUNTS, columns=outputs.ACTIVITY_COUNTS.column_names))
    store(
        run, "energy_balance", StoredWorkspace(run).load("energy_balance").assign(trend_gap_share=[-0.2, 0])
    )
    publish_run(run=run, user=None)
    return run


@pytest.fixture
def study(run):
    return run.study


def rows_of(client, name):
    return client.get(f"/api/v1/activity/{name}/").json()["results"]


@pytest.mark.parametrize("role", ["statistician", "compiler"])
def test_the_page_shows_misses_counts_and_the_gap_in_trend(run, page_as, role):
    client = page_as(role)
    page = client.get(f"/runs/{run.pk}/series/").text

    for words in ("The method missed 1 of", "The appliances behind 2024", "apart in 2023, by -20.0\xa0%"):
        assert words in page
    assert "add this fuel to “Fuels that follow the balance's trend”" in page
    assert (">0.66<" in page) == (role == "statistician")
    for url in re.findall(r'class="chart" src="(/[^"]+)', page):
        assert b"<svg" in client.get(url).content
        assert "Year" in client.get(f"{url}&download=csv").text
    assert "Missed" in client.get(f"/runs/{run.pk}/charts/backcast-survey-fuel.svg").text
    assert "the backcast missed" in client.get(run.get_absolute_url(), {"tab": "energy"}).text


def test_a_compiler_gets_no_prediction_or_count_of_a_lone_household(run, api_as):
    rows = rows_of(api_as("compiler"), "backcast")

    assert [row["predicted_tj"] for row in rows] == [1.5, None, 1.0, None, 1.0, None, None]
    assert [row["observed_tj"] for row in rows] == [0.9, None, 0.9, None, 1.25, 2.0, None]
    assert [row["missed"] for row in rows] == [True, None, False, None, True, None, None]
    assert [(row["modelled"], row["count"]) for row in rows_of(api_as("compiler"), "counts")] == [
        (60, 90),
        (8, None),
    ]
    assert all(row["predicted_tj"] for row in rows_of(api_as("statistician"), "backcast"))
    assert b"0.66" not in api_as("compiler").get(f"/api/v1/runs/{run.pk}/files/backcast.csv").getvalue()


@pytest.mark.parametrize("basis", ["compared", "followed", "scaled"])
def test_following_the_balance_is_suggested_only_for_a_fuel_that_is_compared(run, api_as, basis):
    store(run, "energy_balance", StoredWorkspace(run).load("energy_balance").assign(basis=basis))

    (row,) = rows_of(api_as("compiler"), "trends")

    assert (row["fuel"], row["year"], row["trend_gap_share"], row["treatment"]) == ("wood", 2023, -0.2, basis)
    assert ("follow_balance" in row["suggestion"]) == (basis == "compared")
