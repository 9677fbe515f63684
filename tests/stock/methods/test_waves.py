"""Stoves burn 30 TJ in 2004, when there are 2,000 of them, and 20 TJ in 2000, when there were 1,000.

Each survey is a jackknife of two households, whose total has the error |a - b|: 10 TJ in 2004, 4 in 2000.
"""

from math import exp, hypot

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from core.studyfile.bundle import from_files, to_zip
from stock.methods.activity import Activity
from tests.stock.methods.test_series import LIFETIME, SURVEY, series
from tests.studies import bundle, computed, problems, warned

STUDY = """
    study = { year = 2004, years = [2000, 2005] }
    design = { weight = "w", replicates.method = "jackknife" }
    waves = [{ year = 2000 }]
"""
STOCK = STUDY + '[stock]\nsurvey = "none"\n' + LIFETIME
HEADER = "household_id,appliance,fuel,unit,amount,cosiness_share,other_share\n"
EARLIER = HEADER + "a,efficient_stove,firewood,gj,8,0,0\nb,efficient_stove,firewood,gj,12,0,0"
TABLES = SURVEY | {
    "households_2000": "household_id,w,region\na,1000,north\nb,1000,south",
    "appliances_2000": EARLIER,
}
SALES = "year,appliance,units\n" + "".join(
    f"{2000 + n},efficient_stove,{250 if n else 1000}\n" for n in range(6)
)
# The same energy in 2000, from as many stoves as the sales give.
COUNTED = TABLES | {
    "households_2000": TABLES["households_2000"].replace("1000", "500"),
    "appliances_2000": EARLIER.replace("gj,8", "gj,16").replace("gj,12", "gj,24"),
}
USUAL_DAYS = (4200, 4000, 3900, 4100, 4000, 3800)


def degree_days(*days):
    return "year,degree_days\n" + "".join(f"{2000 + n},{each}\n" for n, each in enumerate(days))


def test_use_per_appliance_runs_in_a_line_between_the_waves_and_is_level_after_them():
    study = computed(STOCK, sales=SALES, **COUNTED)
    assert series(study) == approx([20, 1.25 * 18.75, 1.5 * 17.5, 1.75 * 16.25, 30, 2.25 * 15])
    assert set(study.load("activity")["region"]) == {"North", "South"}
    assert list(study.load("activity_waves")["gj_per_appliance"]) == approx([20, 15])
    assert set(study.load("purposes")["year"]) == set(study.load("stock_surveyed")["year"]) == {2000, 2004}


def test_the_waves_errors_are_independent():
    errors = Activity.load(computed(STOCK, sales=SALES, **COUNTED)).total(["year"])["se"]
    assert list(errors[[0, 2, 4]]) == approx([4, hypot(0.5 * 1.5 * 4, 0.5 * 0.75 * 10), 10])


def test_each_wave_is_freed_of_its_own_weather():
    study = computed(STUDY, degree_days=degree_days(5000, 4000, 3000, 4000, 4000, 4000), **TABLES)
    assert series(study)[2] == approx(0.5 * 20 * 3 / 5 + 0.5 * (4 + 26 * 3 / 4))
    assert (series(study)[0], series(study)[4]) == approx((20, 30))


@pytest.fixture(scope="module")
def usual():
    return computed(STOCK, sales=SALES, degree_days=degree_days(*USUAL_DAYS), **TABLES).load("activity")


@pytest.mark.system
@settings(max_examples=10, deadline=None)
@given(year=st.sampled_from([1, 2, 3, 5]), colder=st.floats(1.01, 1.5))
def test_a_colder_year_moves_its_own_heating_alone(usual, year, colder):
    days = list(USUAL_DAYS)
    days[year] *= colder
    cold = computed(STOCK, sales=SALES, degree_days=degree_days(*days), **TABLES).load("activity")
    moved = (usual["year"] == 2000 + year) & (usual["purpose"] == "heating")
    assert list(cold["energy_tj"]) == approx(list(usual["energy_tj"] * (1 + moved * (colder - 1))))


def test_a_wave_that_missed_a_type_with_a_stock_leaves_its_use_to_the_other():
    tables = TABLES | {"appliances_2000": EARLIER.replace("efficient_stove", "unknown")}
    study = computed(STOCK, sales=SALES, **tables)
    # Its gap of 1,000 fades by a tenth a year, so its path has 350, 700 and 1,050 stoves of 15 GJ.
    numbers = [0.75 * 350 + 0.25 * 1250, 0.5 * 700 + 0.5 * 1500, 0.25 * 1050 + 0.75 * 1750, 2000, 2250]
    assert series(study, "appliance == 'efficient_stove'") == approx([0.015 * each for each in numbers])
    assert series(study, "appliance == 'unknown'") == approx([20, 15, 10, 5])
    assert warned(study, "found none", "efficient_stove (2000)")


def test_a_wave_has_its_own_design_totals_and_column_names():
    toml = """
        study = { year = 2004, years = [2000, 2000] }
        design = { weight = "w" }
        households.columns = { region = "county" }
        waves = [{ year = 2000, columns = "plain", design = { weight = "factor" } }]
    """
    tables = TABLES | {
        "households": SURVEY["households"].replace("region", "county"),
        "households_2000": TABLES["households_2000"].replace(",w,", ",factor,"),
        "totals_2000": "variable,level,total\nregion,north,1100\nregion,south,900",
    }
    assert series(computed(toml, **tables)) == approx([1.1 * 8 + 0.9 * 12])
    assert from_files({"study.zip": to_zip(bundle(toml, **tables))}) == bundle(toml, **tables)


def test_a_wave_with_only_its_own_replicates_keeps_the_studys_weights():
    toml = STUDY.replace("year = 2000 }", "year = 2000, design.replicates.count = 20 }")
    assert series(computed(toml, **TABLES))[0] == approx(20)


def test_what_a_wave_lacks_beside_the_study_is_pointed_out():
    tables = TABLES | {"households_2000": "household_id,w\na,1000\nb,1000"}
    study = computed(STUDY, totals="variable,level,total\nregion,North,1000\nregion,South,1000", **tables)
    assert warned(study, "Wave 2000", "not calibrated") and warned(study, "some waves only", "North")
    assert series(study)[2] == approx(25)


def test_a_jump_in_use_between_waves_is_questioned():
    tables = TABLES | {"appliances_2000": EARLIER.replace("gj,12", "gj,120")}
    assert warned(computed(STOCK, sales=SALES, **tables), "doubles or halves", "efficient_stove")


@pytest.mark.parametrize(
    ("toml", "changes", "words"),
    [
        (STUDY, {"appliances_2000": EARLIER.replace("gj,8", "gj,-8")}, "appliances_2000.csv, row 2"),
        (STUDY, {"appliances_2000": None}, "Wave 2000: It needs an appliance table"),
        (STUDY, {"households_2000": "household_id\na\nb"}, "Wave 2000: The column is missing"),
        (STUDY.replace("2004", "2000"), {}, "already has a survey of 2000"),
        (STUDY, {"degree_days": degree_days("", 1, 1, 1, 1, 1)}, "no degree days for 2000"),
    ],
)
def test_a_faulty_wave_is_refused_by_name(toml, changes, words):
    tables = {name: text for name, text in (TABLES | changes).items() if text}
    assert words in " ".join(map(str, problems(toml, **tables)))


def test_an_uncertain_lifetime_widens_the_interval_of_other_years_but_not_their_sampling_error():
    toml = """
        study = { year = 2010, years = [2000, 2010] }
        design = { weight = "w", replicates.method = "jackknife" }
        activity.drift = 0
        [stock]
        survey = "none"
        missing_sales = "zero"
        lifetimes.efficient_stove = { distribution = "weibull", shape = 1, mean = 10, uncertainty = 0.1 }
    """
    alike = EARLIER.replace("gj,8", "gj,12").replace("\na,", "\n1,").replace("\nb,", "\n2,")
    sales = "year,appliance,units\n1999,efficient_stove,0\n2000,efficient_stove,100"
    study = computed(toml, households=SURVEY["households"], appliances=alike, sales=sales)
    summary = study.load("summary").set_index(["quantity", "year"])
    # stock(2000) / stock(2010) = exp(10 / life), whose logarithm moves by 0.1 when the life does by 10 %.
    then, now = summary.loc["energy", 2000], summary.loc["energy", 2010]
    assert (then["value"], then["sampling_se"]) == approx((24 * exp(1), 0), abs=1e-9)
    assert (then["upper"] / then["value"], now["upper"]) == approx((exp(0.196), 24), rel=2e-3)
    fine = summary.loc["PM2.5"]
    assert (fine["upper"] / fine["value"])[2000] > (fine["upper"] / fine["value"])[2010]
