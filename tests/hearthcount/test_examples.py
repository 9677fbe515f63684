"""`hearthcount example`. Statistics Norway put PM10 in 2009 at about 30.3 kt."""

import sys
from unittest.mock import Mock

import pandas as pd
import pytest

import hearthcount as hc
from config import cli
from core.actions.runs import start_run
from core.models import Study
from tests import village


def example(monkeypatch, *words):
    monkeypatch.setattr(sys, "argv", ["hearthcount", "example", *map(str, words)])
    monkeypatch.setattr(cli, "gc", Mock())
    cli.main()


def test_norways_published_pm10_follows_from_its_amounts_and_factors(monkeypatch, tmp_path):
    example(monkeypatch, "norway", tmp_path / "new" / "norway")

    summary = hc.run(tmp_path / "new/norway/study.toml")["summary"]

    pm10_kt = summary[summary["quantity"] == "PM10"].set_index("year")["value"] / 1e6
    homes_kt = 0.82 * (48.2 * 17.3 + 654.8 * 40 + 625.9 * 6.2) / 1000
    assert pm10_kt[2009] == pytest.approx(homes_kt * (1 + 232.6 / 1328.9), rel=1e-4)
    assert pm10_kt[2009] == pytest.approx(30.3, rel=0.03)
    assert pm10_kt[2009] / pm10_kt[2005] == pytest.approx(0.835, abs=0.015)


def test_an_example_that_was_edited_is_not_overwritten(monkeypatch, tmp_path, capsys):
    for _ in range(2):
        example(monkeypatch, "norway", tmp_path)
    (tmp_path / "factors.csv").write_text("mine")

    with pytest.raises(SystemExit, match="2"):
        example(monkeypatch, "norway", tmp_path)

    assert "would overwrite factors.csv" in capsys.readouterr().err
    assert (tmp_path / "factors.csv").read_text() == "mine"


def test_a_misspelt_name_gets_the_nearest(monkeypatch, tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        example(monkeypatch, "norwey", tmp_path)

    assert "Did you mean norway?" in capsys.readouterr().err


def test_the_pages_start_the_example_and_lead_with_its_only_pollutant(page_as):
    client = page_as("statistician")

    made = client.post("/studies/new/", {"example": "norway"})
    run = village.finish(start_run(study=Study.objects.get(name="Norway's wood burning"), user=None))
    page = client.get(f"{run.get_absolute_url()}?year=2009").text

    assert made.status_code == 302
    assert "PM10 by appliance, 2009" in page
    assert "Stove from before 1998" in client.get(f"{run.get_absolute_url()}?year=2009&tab=emissions").text


def test_the_survey_example_stands_for_its_three_regions(monkeypatch, tmp_path):
    example(monkeypatch, "survey", tmp_path)
    households = pd.read_csv(tmp_path / "households.csv")
    appliances = pd.read_csv(tmp_path / "appliances.csv").merge(households)
    pellets = appliances[appliances["fuel"] == "wood_pellets"]

    results = hc.run(tmp_path / "study.toml")

    assert results["weights"]["weight"].sum() == pytest.approx(40_000 + 150_000 + 70_000)
    burnt_tj = results["activity"].groupby("fuel")["energy_tj"].sum()
    pellets_t = (pellets["amount"] * pellets["dwellings"] / 100).sum()
    assert 16 < 1000 * burnt_tj["wood_pellets"] / pellets_t < 18  # GJ in a tonne of pellets
    assert not [warning for warning in results.warnings if "not used" in warning.text]


def test_the_balance_example_is_its_balance_times_its_shares(monkeypatch, tmp_path):
    example(monkeypatch, "balance", tmp_path)

    activity = hc.run(tmp_path / "study.toml")["activity"].groupby(["year", "appliance"])["energy_tj"].sum()

    assert activity[2024, "conventional_stove"] == pytest.approx(0.3 * 14_000)
    assert activity[2018, "conventional_stove"] == pytest.approx((0.5 - 0.2 * 3 / 9) * 15_300)
