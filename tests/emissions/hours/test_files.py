"""The country's 5,000 kg of PM2.5 lie on 100 dwellings, so each has 50 kg."""

import csv

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import hearthcount as hc
from config import grid_command
from emissions.methods.hours import netcdf
from tests.emissions.hours import country
from tests.emissions.hours.country import PLACES, activity, cold_on, mapped, run
from tests.emissions.hours.reading import opened

POOLED_KG = 4 * 50 / 3


def test_a_years_cells_lie_in_their_places_and_the_small_ones_show_their_mean(tmp_path):
    file = opened(mapped().save_netcdf(tmp_path / "year.nc"))
    fine = file["PM2_5"].isel(time=0)
    at_places = {"x": ("place", PLACES["x"]), "y": ("place", PLACES["y"])}
    places = file.assign_coords(east=at_places["x"], north=at_places["y"])

    assert fine.shape == (31, 41)
    assert fine.sel(x=places["east"], y=places["north"]).values == approx([3000, 1800, *[POOLED_KG] * 3])
    assert file["protection"].sel(x=places["east"], y=places["north"]).values.tolist() == [0, 0, 1, 1, 1]
    assert fine.sum() == approx(5000, rel=1e-12)
    assert [
        fine.attrs[f"year_{name}_kg"] for name in ("inventory", "on_grid", "pooled", "off_grid")
    ] == approx([5000, 5000, 200, 0])
    assert np.datetime_as_string(file["time_bounds"].values[0], "D").tolist() == ["2024-01-01", "2025-01-01"]
    assert "synthetic" in file.attrs["title"] and "3 cells each show the mean" in file.attrs["comment"]


def test_moving_a_dwelling_between_small_cells_changes_no_file(tmp_path):
    twin = run(buildings=PLACES.assign(dwellings=[60, 36, 2, 1, 1]))
    for asked in ({}, {"hours": 30}, {"grid": "emep", "layout": "cells"}):
        one, other = (opened(each.save_netcdf(tmp_path / "a.nc", **asked)) for each in (mapped(), twin))
        if "grid" not in asked:
            assert one["PM2_5"].values == approx(other["PM2_5"].values, rel=1e-12)
        else:  # there the first small cell lies within the town's
            assert one["PM2_5"].values[0, 1:].std() == approx(0, abs=1e-9)


@pytest.mark.parametrize("layout", ["raster", "cells"])
def test_the_hours_of_the_cells_are_the_countrys_hours(tmp_path, layout, monkeypatch):
    monkeypatch.setattr(netcdf, "VALUES_AT_ONCE", 9000)
    asked = {"start": "2024-03-30", "hours": 50, "pollutants": ["PM2.5", "NOx"]}
    file = opened(mapped().save_netcdf(tmp_path / "hours.nc", layout=layout, **asked))
    national = mapped().hours(**asked).groupby("pollutant")["emission_kg"].agg(list)

    assert (file["time"].values == pd.date_range("2024-03-30", periods=50, freq="h")).all()
    assert (np.diff(file["time_bounds"].values) == np.timedelta64(1, "h")).all()
    for name, variable in {"PM2.5": "PM2_5", "NOx": "NOx"}.items():
        by_hour = file[variable].values.reshape(50, -1)
        assert by_hour.sum(axis=1) == approx(national[name], rel=1e-12)
        assert by_hour.max(axis=1) == approx(0.6 * np.array(national[name]), rel=1e-12)
    assert "assumptions" in file.attrs["comment"] and "Europe/Tallinn" in file.attrs["comment"]


def test_each_cell_follows_its_own_regions_weather(tmp_path):
    regions = ["North", "South"]
    weather = [cold_on({f"2024-02-0{day}": 8}).assign(region=name) for day, name in enumerate(regions, 1)]
    results = run(
        {"time_zone": "UTC"},
        activity=activity(country.USES[:1], regions),
        temperatures=pd.concat(weather),
        buildings=PLACES[:2].assign(region=regions),
    )
    file = opened(results.save_netcdf(tmp_path / "a.nc", start="2024-02-01", hours=48, layout="cells"))

    assert file["PM2_5"].values.reshape(2, 24, 2).sum(axis=1) == approx(np.array([[1000, 0], [0, 1000]]))


def test_ceips_text_has_centres_in_megagrams_and_says_what_it_lacks(tmp_path):
    places = pd.DataFrame(
        {"x": [24.71, 24.8, None, -40], "y": [59.49, 59.4, None, 60], "dwellings": [50, 30, 15, 5]}
    )
    results = run({"epsg": 4326, "area": [-50.0, 50.0, 30.0, 70.0], "grid": "emep"}, buildings=places)
    lines = results.save_ceip(tmp_path / "a.txt", pollutants="PM2.5", country="ee").read_text().splitlines()
    comments = [line for line in lines if line.startswith("#")]
    rows = list(csv.reader(lines[len(comments) :], delimiter=";"))

    assert comments[-1] == "# Format: ISO2;YEAR;SECTOR;POLLUTANT;LONGITUDE;LATITUDE;UNIT;EMISSION"
    assert [row[:7] for row in rows] == [
        ["EE", "2024", "N14 C_OtherStationaryComb", "PM2_5", longitude, "59.45", "Mg"]
        for longitude in ("24.75", "24.85")
    ]
    assert [float(row[7]) for row in rows] == approx([2.5, 1.5])
    assert [float(each) for each in comments[-2].split(";")[1:]] == approx([5, 4, 0, 1])
    assert any("1A4bi only. It lacks 1A4ai, 1A4ci and 1A5a" in line for line in comments)
    with pytest.raises(hc.InputError, match="needs the country's code"):
        results.save_ceip(tmp_path / "b.txt")


def test_a_pollutant_without_a_factor_is_left_out_and_named(tmp_path):
    results = run(buildings=PLACES, activity=activity([("gas_boiler", "heating")]).assign(fuel="natural_gas"))
    file = opened(results.save_netcdf(tmp_path / "a.nc", pollutants=["NOx", "NH3"]))

    assert "NH3" not in file and "left out: NH3" in file.attrs["comment"]
    assert results.hours(pollutants="NH3")["emission_kg"].isna().all()
    with pytest.raises(hc.InputError, match="no figure for NH3"):
        results.save_netcdf(tmp_path / "a.nc", pollutants="NH3")


def test_a_sparse_country_on_a_fine_raster_is_refused_with_a_remedy_that_works(tmp_path):
    corners = pd.DataFrame({"x": [380_000, 740_000], "y": [6_300_000, 6_700_000], "dwellings": 10})
    results, path = run({"grid": "100m"}, buildings=corners), tmp_path / "a.nc"

    with pytest.raises(hc.InputError, match=r"14,407,601 cells.*layout of cells, which lists only the 2"):
        results.save_netcdf(path)
    with pytest.raises(hc.InputError, match=r"at most [\d,]+ hours at a time, or for fewer pollutants"):
        run({"grid": "100m"}, buildings=PLACES).save_netcdf(path, hours=8784, pollutants="all")
    assert not path.exists()
    assert opened(results.save_netcdf(path, hours=8784, layout="cells"))["PM2_5"].sum() == approx(5000)


def test_the_command_writes_each_kind_of_file_and_spares_the_studys_own(tmp_path, capsys):
    country.write(tmp_path)

    def command(out, *options):
        grid_command.main([str(tmp_path / "study.toml"), "--out", str(tmp_path / out), *options])
        return tmp_path / out

    assert opened(command("new/a.nc", "--start", "2024-01-08"))["PM2_5"].shape == (168, 31, 41)
    assert pd.read_csv(command("a.csv"))["emission_kg"].sum() == approx(5000)
    assert ";PM2_5;" in command("a.txt", "--country", "EE").read_text()
    with pytest.raises(hc.InputError, match="would overwrite the study's own"):
        command("temperatures.csv")
    with pytest.raises(SystemExit):
        command("a.txt", "--hours", "3")
    assert "--hours does not apply" in capsys.readouterr().err
