import pandas as pd
import pytest
from pytest import approx

from core.problems import InputError
from core.workspace import Workspace
from emissions.methods.hours.temperatures import read_temperatures
from tests.emissions.hours.country import activity, cold_on, run, weather
from tests.studies import bundle

YEAR = weather()


def read(rows, toml="", **writing):
    return read_temperatures(Workspace(bundle(toml, temperatures=rows.to_csv(index=False, **writing))))


def changed(values):
    return YEAR.assign(temperature_c=YEAR["date"].map(values).fillna(YEAR["temperature_c"]))


@pytest.mark.parametrize(
    "written", ["%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%Y-%m-%d 00:00:00", "%d %b %Y", "%B %d, %Y"]
)
def test_dates_in_any_usual_form_and_order_give_the_same_days(written):
    rows = YEAR.assign(date=pd.to_datetime(YEAR["date"]).dt.strftime(written))[::-1]
    found = read(rows, sep=";", decimal=",")

    assert found.days["temperature_c"].tolist() == YEAR["temperature_c"].tolist()
    assert found.doubts == []


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (YEAR.assign(temperature_c=YEAR["temperature_c"] * 1.8 + 32), "look like degrees Fahrenheit"),
        (YEAR.assign(temperature_c=YEAR["temperature_c"] + 273.15), "look like kelvin"),
        (YEAR.assign(temperature_c=YEAR["temperature_c"] * 10), "look like tenths"),
        (changed({"2024-01-03": -999}), "row 4, .*reading.temperatures.missing"),
        (changed({"2024-01-03": 99.9}), "row 4, .*reading.temperatures.missing"),
        (pd.concat([YEAR, YEAR[:1]]), "row 368, .*Row 2 already has this date"),
        (YEAR.drop(range(31, 35)), "2024 lacks 4 days: 2024-02-01 to 2024-02-04"),
        (YEAR[::2], "2024 lacks 183 days"),
        (weather("2023-07-01", "2024-06-30"), "No year has all its temperatures"),
        (YEAR.replace("2024-02-29", "2024-02-30"), "row 61, .*This is not a day"),
        (YEAR.replace("2024-02-29", "2024-02-28T22:00Z"), "row 61, .*This is not a day"),
        (YEAR.replace("2024-02-29", ""), "row 61, .*This is not a day"),
        (YEAR[:2].assign(date=["01/01/2024", "02/01/2024"]), "whether the day or the month"),
    ],
)
def test_temperatures_that_would_give_a_wrong_course_are_refused(rows, words):
    with pytest.raises(InputError, match=words):
        read(rows)


def test_a_spreadsheets_day_numbers_are_dates():
    days = read(YEAR.assign(date=range(45292, 45292 + 366))).days
    assert days["date"].dt.strftime("%Y-%m-%d").tolist() == YEAR["date"].tolist()


def test_a_short_gap_and_a_declared_code_are_filled_and_named():
    rows = changed({"2024-03-01": 0, "2024-03-02": -999, "2024-03-04": 6})
    found = read(rows[rows["date"] != "2024-03-03"], 'reading.temperatures.missing = ["-999"]')

    assert found.days["temperature_c"][found.days["filled"]].tolist() == approx([2, 4])
    assert "2024-03-02 (2 °C), 2024-03-03 (4 °C)" in found.doubts[0]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"2024-07-10": -9}, "2024-07-10 (-9 °C)"),
        ({"2024-07-10": -9, "2024-07-11": -9, "2024-07-12": -9}, "2024-07-12 (-9 °C)"),
        ({f"2024-04-1{day}": 0 for day in range(7)}, "2024-04-10 (0 °C)"),
    ],
)
def test_a_code_that_could_be_a_temperature_is_questioned(values, words):
    (doubt,) = read(changed(values)).doubts
    assert doubt.code == "temperatures_suspect" and words in doubt


def test_a_year_with_no_cold_day_has_no_hours():
    with pytest.raises(InputError, match="2024 has no cold day"):
        run(temperatures=cold_on({}))

    results = run(temperatures=pd.concat([cold_on({}, 2023), YEAR]))
    assert any("2023 has no cold day" in warning for warning in results.warnings)
    with pytest.raises(InputError, match="not of 2023"):
        results.hours(2023)


def test_a_region_that_lacks_its_hyphen_does_not_take_the_national_temperatures():
    rows = pd.concat([YEAR, YEAR.assign(region="North East")])

    with pytest.raises(InputError, match="Write North-East"):
        run(activity=activity(regions=["North-East", "South"]), temperatures=rows)


def test_a_region_without_temperatures_or_with_half_a_year_is_refused():
    regional, north = activity(regions=["North", "South"]), YEAR.assign(region="North")
    with pytest.raises(InputError, match="no temperatures for South"):
        run(activity=regional, temperatures=north)
    with pytest.raises(InputError, match="2024 in South lacks 166 days"):
        run(activity=regional, temperatures=pd.concat([north, YEAR, YEAR[:200].assign(region="South")]))
    with pytest.raises(InputError, match="for the country as a whole"):
        run(temperatures=north)
