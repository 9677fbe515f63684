"""From all that a compiler can get, across years, waves, pollutants and purposes, no thin cell follows."""

import pytest
from pytest import approx

from emissions.methods.inventory import Inventory
from emissions.methods.protection import ProtectedWorkspace
from tests.emissions.small_cells import intruder

pytestmark = pytest.mark.system  # it repeats a whole run for each cell


@pytest.fixture(scope="module")
def runs():
    return intruder.runs()


def test_no_thin_cell_is_determined(runs):
    protected = [run.once(ProtectedWorkspace) for run in runs]

    found = intruder.determined(
        [[*intruder.files(p), *intruder.queries(p.once(Inventory))] for p in protected]
    )

    # The cells that are in no pool are shown, and the intruder does find those.
    assert found == {intruder.CELLS[0], intruder.CELLS[8]}


@pytest.mark.parametrize("name", ["estimates", "publication_tables"])
def test_the_same_intruder_solves_a_statisticians_estimates_and_tables(runs, name):
    figures = ["estimate", "se", "lower", "upper"]

    assert intruder.determined([[run.load(name)[figures]] for run in runs]) & intruder.THIN
    assert runs[0].once(ProtectedWorkspace).load(name)["estimate"].notna().any()


def test_the_same_intruder_breaks_the_withholding_of_version_0_1(runs):
    with pytest.deprecated_call():
        answers = [intruder.queries(run.once(Inventory), guarded=True) for run in runs]

    # The queries alone give these away, even though the years now come from the pools.
    assert intruder.determined(answers) & intruder.THIN >= {intruder.CELLS[2], intruder.CELLS[3]}


def test_a_compilers_cells_and_errors_give_the_national_totals_of_every_year(runs):
    protected, summary = runs[0].once(ProtectedWorkspace), runs[0].load("summary")
    summary = summary[summary["quantity"] == "PM2.5"]
    cells = protected.load("emissions").query("pollutant == 'PM2.5'")

    assert list(cells.groupby("year")["emission_kg"].sum()) == approx(list(summary["value"]), rel=1e-12)
    totals = protected.once(Inventory).query({}, ["year"], ["PM2.5"])
    for name in ("sampling_se", "lower", "upper"):
        assert list(totals[name]) == approx(list(summary[name]), rel=1e-9)
