"""The demo's files against its Annex I row, and as emiproc and the IOOS checker for CF read them."""

import io
from datetime import UTC, datetime

import openpyxl
import pandas as pd
import pytest
from pytest import approx

from config.pipeline import compute
from core import outputs
from core.catalogues import POLLUTANTS
from core.result_files import write
from core.workspace import Workspace
from emissions.methods.annex1 import COLUMNS, KG
from emissions.methods.hours.netcdf import variable_name
from hearthcount.results import Results, record_of
from tests import once
from tests.emissions.hours import country
from tests.emissions.hours.reading import cf_findings, opened, read_by_emiproc

pytestmark = pytest.mark.system
ROW_OF_1A4BI = 41


@pytest.fixture(scope="module")
def finished():
    workspace = compute(Workspace(once.demo().bundle))
    return workspace, record_of(workspace, datetime.now(UTC))


@pytest.fixture(scope="module")
def demo(finished):
    return Results(*finished)


@pytest.fixture(scope="module")
def annex_kg(finished):
    """Each pollutant's cell in the workbook's sheet for 2024."""
    write(outputs.ANNEX1, finished[1], finished[0], workbook := io.BytesIO())
    row = openpyxl.load_workbook(workbook)["2024"][ROW_OF_1A4BI]
    return {name: row[COLUMNS[name][0]].value * KG[COLUMNS[name][1]] for name in POLLUTANTS}


def exactly(expected):
    """pytest's own absolute tolerance would let the dioxins pass with any error."""
    return approx(expected, rel=1e-9, abs=0)


def test_the_demos_hours_add_up_to_its_annex_i_row(demo, annex_kg, tmp_path):
    national = demo.hours(2024, pollutants=list(POLLUTANTS)).groupby("pollutant")["emission_kg"].sum()
    assert national.to_dict() == exactly(annex_kg)

    file = opened(demo.save_netcdf(tmp_path / "a.nc", 2024, hours=8784, pollutants="all", grid="emep"))
    assert {name: float(file[variable_name(name)].sum()) for name in POLLUTANTS} == exactly(annex_kg)


def test_the_demos_ceip_text_adds_up_to_its_annex_i_row(demo, annex_kg, tmp_path):
    rows = pd.read_csv(demo.save_ceip(tmp_path / "a.txt", country="XX"), sep=";", comment="#", header=None)
    totals_kg = rows.groupby(3)[7].sum().rename({"PM2_5": "PM2.5"}) * 1000
    assert totals_kg.to_dict() == exactly(annex_kg)


def test_a_scenarios_year_and_hours_add_up_to_its_own_figure(demo, tmp_path):
    asked = {"year": 2035, "scenario": "ban of old stoves", "pollutants": "PM2.5"}
    rows = demo["scenarios"].set_index(["scenario", "year", "quantity"])["value"]
    expected_kg = rows["ban of old stoves", 2035, "PM2.5"]
    on_grid = {"grid": "emep", "layout": "cells", "hours": 8760, "weather_year": 2024}

    assert expected_kg < 0.95 * rows["baseline", 2035, "PM2.5"]
    assert demo.hours(**asked, weather_year=2024)["emission_kg"].sum() == exactly(expected_kg)
    for more in ({}, on_grid):
        file = opened(demo.save_netcdf(tmp_path / "a.nc", **asked, **more))
        assert float(file["PM2_5"].sum()) == exactly(expected_kg)


@pytest.mark.parametrize(("grid", "axes"), [("emep", ("lon", "lat")), ("study", ("x", "y"))])
def test_emiproc_finds_the_same_totals(demo, annex_kg, tmp_path, grid, axes):
    names = list(POLLUTANTS) if grid == "emep" else ["PM2.5", "SOx"]
    found = read_by_emiproc(demo.save_netcdf(tmp_path / "a.nc", grid=grid, pollutants=names), *axes)

    assert found["year"] == 2024
    assert found["totals"] == exactly({name: annex_kg[name] for name in names})


def test_the_cf_checker_finds_no_error_and_no_warning(demo, tmp_path):
    paths = [
        demo.save_netcdf(tmp_path / "year.nc", grid="emep"),
        demo.save_netcdf(tmp_path / "hours.nc", grid="emep", start="2024-03-30", hours=48),
    ]
    for layout in ("raster", "cells"):
        for hours in (None, 3):
            asked = {"layout": layout, "hours": hours, "pollutants": "PM2.5"}
            paths.append(country.mapped().save_netcdf(tmp_path / f"{layout}-{hours}.nc", **asked))
    paths.append(demo.save_netcdf(tmp_path / "degrees.nc", grid="emep", layout="cells", pollutants="BC"))
    # Europe's, Finland's, and the Dutch system, for which CF has no name.
    for epsg in (3035, 3067, 28992):
        results = country.run({"grid_epsg": epsg}, buildings=country.PLACES)
        paths.append(results.save_netcdf(tmp_path / f"{epsg}.nc", pollutants="PM2.5"))

    assert cf_findings(paths, tmp_path / "report.json") == {path.name: [] for path in paths}
