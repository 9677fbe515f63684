import subprocess
import sys
from dataclasses import replace

import pytest

from config.demo.earlier import earlier_population
from config.pipeline import compute
from core.catalogues import POLLUTANTS, WOOD_FUELS
from core.paths import PACKAGES
from core.studyfile.bundle import from_files, to_zip
from core.workspace import Workspace
from emissions.methods.local.national import national_grid
from emissions.methods.protection import ProtectedWorkspace
from emissions.methods.submission import annex_rows
from stock.methods.activity import Activity
from tests import once

FITTED = ("conventional_stove", "conventional_boiler", "sauna_stove")


@pytest.fixture(scope="module")
def demo():
    return once.demo()


@pytest.fixture(scope="module")
def run(demo):
    return compute(Workspace(demo.bundle))


def test_the_study_says_that_it_is_invented(demo):
    study = demo.bundle.settings.study
    assert (study.name, study.synthetic, study.years) == ("synthetic-demo", True, [1990, 2024])
    assert "invented" in study.description


def test_another_process_gives_the_same_bytes_without_django(demo):
    script = """
import sys
from config.demo.study import demo_study
sys.stdout.buffer.write(b"".join(demo_study().bundle.contents.values()))
assert "django" not in sys.modules
"""
    other = subprocess.run([sys.executable, "-c", script], cwd=PACKAGES, capture_output=True, check=True)
    assert other.stdout == b"".join(demo.bundle.contents.values())


def test_the_study_survives_a_download(demo):
    assert from_files({"demo.zip": to_zip(demo.bundle)}) == demo.bundle


def test_true_wood_use_is_near_estonias(demo):
    assert 15_000 < demo.truth["wood_tj"] < 18_000


def test_weights_sum_to_the_dwellings(demo, run):
    assert run.load("weights")["weight"].sum() == pytest.approx(demo.truth["dwellings"])


@pytest.mark.parametrize(("quantity", "name"), [("energy", "energy_tj"), ("PM2.5", "pm25_kg")])
def test_totals_are_within_three_standard_errors_of_the_truth(demo, run, quantity, name):
    row = run.load("summary").set_index(["year", "quantity"]).loc[2024, quantity]
    assert row["value"] == pytest.approx(demo.truth[name], abs=3 * row["sampling_se"])
    assert row["sampling_se"] < 0.05 * row["value"]


@pytest.mark.parametrize("year", [1990, 2020, 2024])
def test_every_readers_grid_adds_up_to_the_annex_1_row(run, year):
    (row,) = (each for each in annex_rows(run) if each.year == year)
    expected = {name: row.figures[name] for name in POLLUTANTS}

    for results in (run, run.once(ProtectedWorkspace)):
        for cells in (None, "emep"):
            grid = national_grid(results, year, grid=cells)
            found = {name: grid.emission_kg(name).sum() for name in POLLUTANTS}
            assert found == pytest.approx(expected, rel=1e-9, abs=0)


def test_every_scenarios_grid_adds_up_to_its_emissions(run):
    last = run.load("scenarios").query("year == 2050 and quantity in @POLLUTANTS")
    for scenario, rows in last.groupby("scenario"):
        grid = national_grid(run.once(ProtectedWorkspace), 2050, scenario)
        found = [grid.cell_kg(name).sum() for name in rows["quantity"]]
        assert found == pytest.approx(list(rows["value"]), rel=1e-9, abs=0)


def wood_by_year(run):
    activity = Activity.load(run)
    cells = activity.cells.assign(wood=activity.cells["fuel"].isin(WOOD_FUELS))
    return replace(activity, cells=cells).total(["year", "wood"]).query("wood").set_index("year")


def test_wood_is_within_three_standard_errors_of_the_truth(demo, run):
    row = wood_by_year(run).loc[2024]
    assert row["energy_tj"] == pytest.approx(demo.truth["wood_tj"], abs=3 * row["se"])


@pytest.mark.parametrize("purpose", ["heating", "cosiness", "other"])
def test_purposes_are_within_three_standard_errors_of_the_truth(demo, run, purpose):
    row = Activity.load(run).total(["year", "purpose"]).set_index(["year", "purpose"]).loc[2024, purpose]
    assert row["energy_tj"] == pytest.approx(demo.truth[f"{purpose}_tj"], abs=3 * row["se"])


def test_wood_stays_plausible_through_the_series(run):
    wood = wood_by_year(run)["energy_tj"]
    assert wood.index.tolist() == list(range(1990, 2025))
    assert wood.between(12_000, 22_000).all()


def test_the_modelled_stock_is_the_populations(population, run):
    modelled = run.load("stock").query("year == 2024").groupby("appliance")["stock"].sum()
    counts = population.appliances["appliance"].value_counts()
    given = counts[counts > 0].drop(list(FITTED))
    assert modelled.drop(list(FITTED)).to_dict() == pytest.approx(given.to_dict(), rel=0.002)


@pytest.mark.parametrize("appliance", FITTED)
def test_the_two_waves_correct_a_wrong_lifetime(population, run, appliance):
    life = run.load("stock_lifetimes").set_index("appliance").loc[appliance]
    true = population.country.histories[appliance].mean
    assert abs(life["given_mean"] / true - 1) > 0.15
    assert life["mean"] == pytest.approx(true, rel=0.05) and life["lower"] < true < life["upper"]
    stock = run.load("stock_totals").set_index(["year", "appliance"]).loc[2024, appliance]
    assert stock["lower"] < (population.appliances["appliance"] == appliance).sum() < stock["upper"]


def test_the_earlier_wave_finds_its_own_truth(population, run):
    truth = earlier_population(population, 2016, 0).appliances["energy_gj"].sum() / 1000
    row = run.load("summary").set_index(["year", "quantity"]).loc[2016, "energy"]
    assert row["value"] == pytest.approx(truth, abs=3 * row["sampling_se"])


def test_scrappage_lowers_the_particles(run):
    rows = run.load("scenarios").query("scenario == 'scrappage' and quantity == 'PM2.5' and year > 2025")
    assert (rows["change_upper"] < 0).all() and rows["year"].max() == 2050


def test_old_stoves_give_way_to_clean_ones(run):
    stock = run.load("stock_totals").pivot(index="year", columns="appliance", values="stock").loc[2005:]
    assert stock["conventional_stove"].is_monotonic_decreasing
    assert stock["ecolabelled_stove"].is_monotonic_increasing
    assert stock["pellet_boiler"].is_monotonic_increasing


def test_the_run_warns_of_little(run):
    of_the_answers = {"amounts_imputed", "stock_scaled_to_count", "purpose_split", "unknown_divided"}
    of_the_answers |= {"classes_widened"}  # a few gaps are in rare types
    of_the_method = {"fuel_mix_held", "efficiencies_assumed", "balance_not_followed", "factors_missing"}
    of_the_factors = {"so2_above_sulphur", "chimney_column_without_effect"}
    of_the_factors |= {"local_factors_missing"}  # the grid has all fuels, and some have no factor for BaP
    assert {warning.code for warning in run.warnings} == of_the_answers | of_the_method | of_the_factors
    assert not [text for text in run.warnings if "opening stock" in text or "assumed figures" in text]


def test_a_type_that_is_not_yet_sold_burns_nothing_rather_than_a_rounding_error(run):
    yearly_tj = run.load("activity").groupby(["year", "appliance", "fuel"])["energy_tj"].sum()

    assert (yearly_tj == 0).any() and not yearly_tj.between(0, 1e-12, inclusive="neither").any()
