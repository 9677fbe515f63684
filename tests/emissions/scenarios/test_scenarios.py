"""1,000 conventional stoves, 100 sold a year for a life of ten years, burn 100 TJ in 2024.

At an efficiency of 0.4 they give 40 TJ of heat, for which pellet stoves at 0.8 need 50 TJ. The factors for
PM2.5 are 740 and 60 g/GJ.
"""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.studies import computed, problems, warned

STUDY = """
    study = { year = 2024 }
    efficiencies = { conventional_stove = 0.4, pellet_stove = 0.8 }
    stock.lifetimes.conventional_stove = { distribution = "fixed", mean = 10 }
"""
TABLES = {
    "sales": "year,appliance,units\n"
    + "".join(f"{year},conventional_stove,100\n" for year in range(2010, 2025)),
    "activity": "year,appliance,fuel,energy_tj\n2024,conventional_stove,firewood,100",
}
OLD = 'scenario = "plan"\nappliances = ["conventional_stove"]\nyear = 2026\n'
TO_PELLETS = OLD + "replaced_by = { pellet_stove = 1 }\n"
SCRAPPAGE, BAN = "[[scenarios.scrappage]]\n" + TO_PELLETS, "[[scenarios.bans]]\n" + TO_PELLETS
PATH = '[[scenarios.sales]]\nscenario = "plan"\nappliance = "conventional_stove"\n'


def planned(measures):
    return computed(STUDY + measures, **TABLES)


def path(study, quantity, column="value", scenario="plan"):
    rows = study.load("scenarios").set_index(["scenario", "quantity", "year"])[column].sort_index()
    return rows[scenario, quantity]


def stock(study, appliance="conventional_stove", column="stock"):
    rows = study.load("scenario_stock").set_index(["scenario", "appliance", "year"])[column].sort_index()
    return rows["plan", appliance]


def test_the_baseline_starts_from_the_inventory_and_steady_sales_keep_it_level():
    study = planned("[scenarios]")
    assert list(path(study, "PM2.5", scenario="baseline").index) == list(range(2024, 2051))
    assert list(path(study, "PM2.5", scenario="baseline")) == approx([74_000] * 27)


def test_scrappage_keeps_the_heat_with_less_wood():
    study = planned(SCRAPPAGE + "units = 200")
    assert (stock(study)[2026], stock(study, "pellet_stove")[2026]) == approx((800, 200))
    assert list(path(study, "useful_heat")) == approx([40] * 27)
    assert list(path(study, "wood")[[2025, 2026]]) == approx([100, 80 + 10])
    assert path(study, "PM2.5")[2026] == approx(80 * 740 + 10 * 60)
    # The scrapped stoves would all have worn out by 2035.
    assert (path(study, "wood", "change")[2036], stock(study)[2036]) == approx((0, 1000))


def test_the_change_has_the_interval_of_the_factor_that_it_rests_on():
    study = planned(SCRAPPAGE.replace("pellet_stove", "other_heating") + "share = 0.5")
    change = [path(study, "PM2.5", name)[2026] for name in ("change", "change_lower", "change_upper")]
    standing = 0.5 * 900 / 1000  # this year's new ones do not qualify
    assert change == approx([-standing * 100 * factor for factor in (740, 1480, 370)], rel=0.01)
    assert path(study, "other_heat")[2026] == approx(standing * 40)


def test_a_ban_of_use_empties_the_type_but_for_those_who_do_not_obey():
    assert list(path(planned(BAN), "wood")[[2025, 2026, 2050]]) == approx([100, 50, 50])
    assert list(stock(planned(BAN + "compliance = 0.7"))[[2026, 2050]]) == approx([300, 300])


def test_a_ban_of_sale_waits_for_the_old_ones_to_wear_out():
    assert list(stock(planned(BAN + 'of = "sale"'))[[2025, 2026, 2030, 2035]]) == approx([1000, 900, 500, 0])


def test_a_ban_by_age_takes_each_cohort_as_it_comes_of_age():
    study = planned(BAN + "min_age = 6")
    assert list(stock(study, column="removed")[[2025, 2026, 2027]]) == approx([0, 400, 100])
    assert list(stock(study)[[2026, 2040]]) == approx([600, 600])


def test_a_ban_by_year_of_installation_acts_once():
    assert list(stock(planned(BAN + "installed_before = 2020"))[[2026, 2029]]) == approx([700, 1000])


def test_sales_follow_their_path_and_each_home_keeps_its_use():
    study = planned(PATH + "year = 2028\nunits = 20\n" + PATH + "year = 2030\ngrowth = 0.5")
    assert list(stock(study, column="sales")[:8]) == approx([100, 80, 60, 40, 20, 30, 45, 45])
    assert (stock(study)[2050], path(study, "wood")[2050]) == approx((450, 45))


def test_the_heat_can_be_given_a_trend():
    assert path(planned("scenarios.heat_growth = -0.1"), "wood", scenario="baseline")[2026] == approx(81)


def test_a_scheme_larger_than_the_stock_takes_all_and_says_so():
    study = planned(SCRAPPAGE + "units = 5000")
    assert stock(study)[2026] == approx(100) and warned(study, "too few", "2026")


def test_a_study_without_activity_compares_the_stock():
    study = computed(STUDY + BAN, sales=TABLES["sales"])
    assert set(study.load("scenarios")["quantity"]) == {"stock", "removed"} and warned(study, "stock alone")


@pytest.mark.system
@settings(max_examples=15, deadline=None)
@given(
    units=st.integers(0, 2000), age=st.integers(1, 12), obeying=st.floats(0.1, 1), sold=st.integers(0, 500)
)
def test_any_measures_keep_the_balance_of_the_stock_and_the_heat(units, age, obeying, sold):
    study = planned(
        f"{SCRAPPAGE}units = {units}\nlast_year = 2030\n{BAN}min_age = {age}\ncompliance = {obeying}\n"
        f"{PATH}year = 2035\nunits = {sold}"
    )
    rows = study.load("scenario_stock").sort_values("year")
    change = rows.groupby(["scenario", "appliance"])["stock"].diff()
    flows = rows["sales"] - rows["removed"] - rows["retirements"]
    assert np.allclose(change.dropna(), flows.dropna(), atol=1e-6) and (rows["stock"] > -1e-9).all()
    assert list(path(study, "useful_heat")) == approx(list(0.04 * path(study, "stock")))


@pytest.mark.parametrize(
    ("measures", "key"),
    [
        (BAN.replace("2026", "2024"), "scenarios.bans.1.year"),
        (BAN.replace("= 1 }", "= 0.5 }"), "scenarios.bans.1.replaced_by"),
        (BAN.replace("pellet_stove", "pelet_stove"), "scenarios.bans.1.replaced_by.pelet_stove"),
        (BAN.replace('["conventional_stove"]', '["oil_boiler"]'), "scenarios.bans.1.appliances"),
        (BAN.replace("pellet_stove", "conventional_stove"), "scenarios.bans"),
        (BAN + BAN.replace("plan", "Plan"), "scenarios.bans.2.scenario"),
        (SCRAPPAGE, "scenarios.scrappage.1.units"),
        ("scenarios.base_year = 2020", "scenarios.base_year"),
        ("scenarios.last_year = 2024", "scenarios.last_year"),
    ],
)
def test_a_measure_that_cannot_work_is_refused_by_its_key(measures, key):
    assert [problem.key for problem in problems(STUDY + measures, **TABLES)] == [key]
