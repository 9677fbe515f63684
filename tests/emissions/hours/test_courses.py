"""Expected figures are worked out by hand from the rules and the weights in fixtures/hours/profiles.toml."""

import pandas as pd
import pytest
from pytest import approx

import hearthcount as hc
from tests.emissions.hours import country
from tests.emissions.hours.country import activity, by_local_time, cold_on, run

COURSES = ["heating_kg", "cosiness_kg", "cooking_kg", "hot_water_kg", "sauna_kg"]


def daily(hours):
    return by_local_time(hours)[COURSES].resample("D").sum()


def profile(purpose, weights, day="all"):
    return pd.DataFrame({"purpose": purpose, "day": day, "hour": range(24), "weight": weights})


@pytest.mark.parametrize(("year", "count"), [(2023, 8760), (2024, 8784)])
def test_each_course_adds_up_to_its_year(year, count):
    hours = country.mapped().hours(year)

    assert hours["time_utc"].iloc[[0, -1]].tolist() == [f"{year}-01-01T00:00Z", f"{year}-12-31T23:00Z"]
    assert len(hours) == hours["time_utc"].nunique() == count
    assert hours[COURSES].sum().tolist() == approx([1000] * 5, rel=1e-12)
    assert hours["emission_kg"].sum() == approx(5000, rel=1e-12)


def test_cosiness_keeps_to_evenings_and_weekends_of_the_season_and_the_rest_runs_all_year():
    hours = by_local_time(country.mapped().hours())
    july, cosy = hours.loc["2024-07-01":"2024-07-31"], hours[hours["cosiness_kg"] > 0].index

    assert not july[["heating_kg", "cosiness_kg"]].to_numpy().any()
    assert ((cosy.hour >= 17) | (cosy.day_of_week >= 5)).all()
    days = daily(country.mapped().hours())
    assert days.loc["2024-01-13", "cosiness_kg"] == approx(2 * days.loc["2024-01-15", "cosiness_kg"])
    all_year = COURSES[2:]
    assert days.loc["2024-07-13", all_year].tolist() == approx(days.loc["2024-01-13", all_year].tolist())


@pytest.mark.parametrize(("rule", "degree_days"), [("eurostat", [28, 6, 3, 0]), ("emiproc", [30, 0, 0, 0])])
def test_heating_follows_the_degree_days(rule, degree_days):
    cold = {"2024-02-29": -10, "2024-03-09": 12, "2024-05-02": 15, "2024-05-03": 15.1}
    results = run({"heating_rule": rule}, temperatures=cold_on(cold))

    expected = [1000 * each / sum(degree_days) for each in degree_days]
    assert daily(results.hours()).loc[list(cold), "heating_kg"].tolist() == approx(expected)
    assert "few_cold_days" in [warning.code for warning in results.warnings]


def test_a_day_keeps_its_heating_when_the_clocks_change_and_evenings_move_with_them():
    hours = run(temperatures=cold_on({"2024-03-31": 8, "2024-10-27": 8})).hours()
    local = by_local_time(hours)

    assert local.index.normalize().value_counts()[["2024-03-31", "2024-10-27"]].tolist() == [23, 25]
    assert daily(hours).loc[["2024-03-31", "2024-10-27"], "heating_kg"].tolist() == approx([500, 500])
    # A Sunday's weights add up to 100, and the hour from 3:00 that is skipped or repeated has 2.
    at_18 = hours.set_index("time_utc").loc[["2024-03-31T15:00Z", "2024-10-27T16:00Z"], "heating_kg"]
    assert at_18.tolist() == approx([500 * 7 / 98, 500 * 7 / 102])


@pytest.mark.parametrize(
    "zone", ["America/St_Johns", "Asia/Kathmandu", "America/Santiago", "Pacific/Auckland"]
)
def test_hours_add_up_in_zones_far_from_utc(zone):
    assert run({"time_zone": zone}).hours()[COURSES].sum().tolist() == approx([1000] * 5, rel=1e-12)


def test_a_local_hour_is_divided_between_two_of_utc_where_the_zone_is_half_an_hour_off():
    at_noon = profile("sauna", [hour == 12 for hour in range(24)]).astype({"weight": int})
    hours = run({"time_zone": "Asia/Kolkata"}, profiles=at_noon).hours(hours=24)

    assert hours["sauna_kg"].tolist() == approx([0] * 6 + [1000 / 366 / 2] * 2 + [0] * 16)


def test_unsplit_energy_is_heating_unless_the_appliance_tells_otherwise():
    uses = [
        (name, "unsplit") for name in ("masonry_heater", "open_fireplace", "cooking_range", "sauna_stove")
    ]
    results = run(activity=activity([*uses, ("sauna_stove", "heating")]))

    assert results.hours()[COURSES].sum().tolist() == approx([3000, 0, 1000, 0, 1000])
    assert "unsplit_hours" in [warning.code for warning in results.warnings]


def test_a_region_follows_its_own_temperatures_or_else_the_countrys():
    north, rest = cold_on({"2024-02-01": 8}).assign(region="NORTH"), cold_on({"2024-02-02": 8})
    results = run(
        activity=activity(regions=["North", "South", "West"]), temperatures=pd.concat([north, rest])
    )

    assert daily(results.hours()).loc["2024-02-01":"2024-02-02", "heating_kg"].tolist() == approx(
        [1000, 2000]
    )
    assert any("no rows for South, West" in warning for warning in results.warnings)


def test_another_years_weather_is_taken_only_when_it_is_asked_for():
    results = run(temperatures=cold_on({"2023-02-28": 8}, 2023))

    assert any("It has 2023, and not 2024" in warning for warning in results.warnings)
    with pytest.raises(hc.InputError, match="temperatures of 2023, and not of 2024"):
        results.hours(2024)
    days = daily(results.hours(2024, weather_year=2023))
    assert days.loc["2024-02-28":"2024-03-01", "heating_kg"].tolist() == approx([500, 500, 0])


def test_a_study_without_a_zone_is_told_so():
    results = run({"time_zone": None})

    assert "no_time_zone" in [warning.code for warning in results.warnings]
    assert results.hours(hours=1)["local_time"].tolist() == ["2024-01-01T00:00+00:00"]


def test_an_own_profile_replaces_only_its_purpose_and_a_named_day_wins():
    own = pd.concat([profile("Hot water", 1, "Saturday"), profile("Hot water", 0)])
    results = run(profiles=own)
    hours, sources = (
        by_local_time(results.hours()),
        results["hour_profiles"].groupby("purpose")["source"].first(),
    )

    assert hours["hot_water_kg"][hours.index.day_of_week == 5].tolist() == approx([1000 / 52 / 24] * 52 * 24)
    assert hours["sauna_kg"].tolist() == approx(country.mapped().hours()["sauna_kg"].tolist())
    assert sources.str.startswith("Assumed").to_dict() == {
        name[:-3]: name != "hot_water_kg" for name in COURSES
    }


def test_the_downloaded_profiles_come_back_as_they_are_and_stay_assumptions():
    again = run(profiles=country.mapped()["hour_profiles"], temperatures=country.mapped()["heating_days"])

    pd.testing.assert_frame_equal(again["hour_profiles"], country.mapped()["hour_profiles"])
    pd.testing.assert_frame_equal(again.hours(), country.mapped().hours())
    assert not [warning for warning in again.warnings if "column" in warning]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (profile("sauna", 1, "weekday"), "lacks Saturday 0:00"),
        (profile("sauna", 1).assign(hour=range(1, 25)), "from 0 to 23"),
        (profile("sauna", 0), "Every weight of sauna is zero"),
        (profile("sauna", -1), "cannot be negative"),
        (profile("other", 1), "Use one of: heating, cosiness, cooking"),
        (pd.concat([profile("sauna", 1)] * 2), "Row 2 already has"),
    ],
)
def test_a_faulty_profile_is_refused(rows, words):
    with pytest.raises(hc.InputError, match=words):
        run(profiles=rows)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"start": "2024-12-31", "hours": 25}, "has 24 hours left"),
        ({"hours": 0}, "Ask for 1 to 8,784"),
        ({"start": "31.1.2024"}, "no date or time"),
        ({"start": "2024-01-31T10:30"}, "not the beginning of an hour"),
        ({"start": "2024-01-31", "year": 2023}, "is not in 2023"),
        ({"year": 2030}, "Use one of 2023-2024"),
        ({"weather_year": 2010}, "not of 2010"),
        ({"scenario": "ban"}, "no scenarios"),
        ({"pollutants": "PM25"}, "Did you mean PM2.5"),
    ],
)
def test_what_the_run_does_not_have_is_refused(asked, words):
    with pytest.raises(hc.InputError, match=words):
        country.mapped().hours(**asked)


def test_a_first_hour_with_an_offset_is_moved_to_utc():
    hours = country.mapped().hours(start="2024-01-01T00:00+02:00", hours=2)
    assert hours["time_utc"].tolist() == ["2023-12-31T22:00Z", "2023-12-31T23:00Z"]


def test_a_run_without_temperatures_says_what_to_add():
    with pytest.raises(hc.InputError, match="Hours need daily temperatures"):
        run(temperatures=None, buildings=country.PLACES).hours()
