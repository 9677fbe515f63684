"""By hand: 100 boilers are sold a year and last 20 years, so 2,000 stand in homes, 100 of each age."""

from math import exp, log

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from stock.methods.cohorts import balance, by_cohort, retire_early
from tests.stock.methods.test_cohorts import LIFETIMES, UNITS, history, quickly
from tests.studies import computed, problems, warned

STEADY = "year,gas_boiler" + "".join(f"\n{year},100" for year in range(1800, 2021))
FIXED = 'distribution = "fixed", mean = 20'
EXPONENTIAL = 'distribution = "weibull", shape = 1, mean = 20'
FELL = "fell faster than their lifetime"


def toml(more="", life=FIXED):
    return f"study.years = [2010, 2020]\n[stock]\nlifetimes.gas_boiler = {{ {life} }}\n{more}"


def scheme(units, last=2015, appliances=("gas_boiler",)):
    keys = f"appliances = {list(appliances)}, year = 2015, last_year = {last}, units = {units}"
    return f"scrappage = [{{ {keys} }}]"


def counts(*rows, se=10):
    return "year,appliance,units,se" + "".join(f"\n{year},gas_boiler,{units},{se}" for year, units in rows)


def totals(study, appliance="gas_boiler"):
    return study.load("stock_totals").query("appliance == @appliance").set_index("year")


def test_a_scheme_takes_the_oldest_which_then_cannot_wear_out():
    study = computed(toml(scheme(250)), sales=STEADY)
    stock = totals(study).loc[2014:2019]
    assert list(stock["stock"]) == approx([2000, 1750, 1850, 1950, 2000, 2000])
    assert list(stock["retirements"]) == approx([100, 350, 0, 0, 50, 100])
    assert list(stock["early_retirements"]) == approx([0, 250, 0, 0, 0, 0])
    ages = study.load("stock_ages").query("year == 2015")
    assert ages[["installed_year", "stock"]].to_numpy()[-2:].ravel() == approx([1999, 100, 1998, 50])
    assert study.load("stock_levels").query("year == 2015")["stock"].item() == approx(1750)


def test_a_scheme_for_two_types_takes_the_oldest_of_both():
    """Oil boilers last two years longer: 200 of them are older than any gas boiler."""
    more = 'lifetimes.oil_boiler = { distribution = "fixed", mean = 22 }\n'
    more += scheme(300, appliances=["gas_boiler", "oil_boiler"])
    study = computed(toml(more), sales="year,gas_boiler,oil_boiler\n1900,100,100")
    early = [totals(study, name)["early_retirements"][2015] for name in ("gas_boiler", "oil_boiler")]
    assert early == approx([50, 250])


def test_regions_lose_their_part_of_the_oldest():
    study = computed(toml(scheme(200)), sales="year,region,gas_boiler\n1900,North,75\n1900,South,25")
    assert list(study.load("stock").query("year == 2015")["early_retirements"]) == approx([150, 50])


def test_a_scheme_larger_than_the_stock_leaves_only_the_new_ones_and_warns():
    study = computed(toml(scheme(5000)), sales=STEADY)
    assert totals(study)["stock"][2015] == approx(100)
    assert warned(study, "more of these than the modelled stock", "gas_boiler (2015)")


@pytest.mark.parametrize(
    ("wrong", "key"),
    [(scheme(5, last=2014), "last_year"), (scheme(5, appliances=["oil_boiler"]), "appliances")],
)
def test_a_scheme_that_cannot_be_is_refused(wrong, key):
    (problem,) = problems(toml(wrong), sales=STEADY)
    assert problem.key == f"stock.scrappage.1.{key}"


def test_the_fit_does_not_take_a_scheme_for_a_short_life():
    """The count and the scheme add up to 2,500, which is 100 x the mean life."""
    life = 'distribution = "weibull", shape = 2.5, mean = 20, fit = true'
    study = computed(toml(scheme(500), life), sales=STEADY, observed=counts((2015, 2000)))
    found = study.load("stock_lifetimes").iloc[0]
    assert found["mean"] == approx(25, rel=1e-3)
    assert log(found["upper"] / found["mean"]) == approx(1.96 * 10 / 2500, rel=0.01)


def test_scenarios_start_from_what_the_scheme_left():
    study = computed(toml(scheme(250) + "\n[scenarios]\nbase_year = 2015\nlast_year = 2018"), sales=STEADY)
    stock = study.load("scenario_stock").query("appliance == 'gas_boiler'")
    assert list(stock["stock"]) == approx([1750, 1850, 1950, 2000])


@pytest.mark.parametrize("coverage", [1, 0.8, 1.25])
def test_counts_that_fall_faster_than_the_lifetime_retire_the_difference(coverage):
    """With a constant hazard, x retired in each of two years lower the stock by x (1 + exp(-1 / 20))."""
    observed = counts((2013, 2000 / coverage), (2015, 1500 / coverage))
    study = computed(toml(life=EXPONENTIAL), sales=STEADY, observed=observed)
    stock, yearly = totals(study), 500 / (1 + exp(-1 / 20))
    assert list(stock["early_retirements"].loc[2013:2016]) == approx([0, yearly, yearly, 0], rel=2e-3)
    assert list(stock["stock"][[2013, 2015]]) == approx([2000, 1500], rel=1e-3)
    assert warned(study, FELL, "gas_boiler (2014-2015)")


def test_the_interval_after_a_fall_is_that_of_its_count():
    observed = counts((2013, 2000), (2015, 1500))
    stock = totals(
        computed(
            toml(life=EXPONENTIAL + ", uncertainty = 0"),
            sales=STEADY,
            observed=observed,
        )
    )
    assert list(stock.loc[2015, ["lower", "upper"]]) == approx([1500 - 19.6, 1500 + 19.6], abs=1)


@pytest.mark.parametrize(
    "rows",
    [
        [(2015, 1500)],
        [(2010, 1500), (2015, 1500)],
        [(2010, 2010), (2015, 1985)],
        [(2010, 2000), (2015, 2500)],
    ],
)
def test_one_low_count_or_a_fall_within_the_errors_retires_nothing(rows):
    study = computed(toml(), sales=STEADY, observed=counts(*rows))
    assert not totals(study)["early_retirements"].any()
    assert not warned(study, FELL)


def test_a_fall_that_a_scheme_explains_is_not_retired_twice():
    study = computed(toml(scheme(250)), sales=STEADY, observed=counts((2010, 2000), (2015, 1750)))
    assert totals(study)["early_retirements"].sum() == approx(250)
    assert not warned(study, FELL)


def test_an_opening_stock_is_an_earlier_count():
    opening = "appliance,installed_year,units\ngas_boiler,2000,300\ngas_boiler,2005,700"
    study = computed(toml(), sales="year,gas_boiler\n2010,0", opening=opening, observed=counts((2013, 600)))
    assert list(totals(study)["stock"].loc[:2014]) == approx([900, 800, 700, 600, 600], rel=1e-3)
    assert list(study.load("stock_ages").query("year == 2013")["installed_year"]) == [2005]


@pytest.mark.parametrize("fit", ["false", "true"])
def test_a_fall_bends_neither_the_earlier_sales_nor_the_life(fit):
    observed = counts((2014, 2000), (2015, 1200))
    life = f'distribution = "weibull", shape = 2.5, mean = 20, fit = {fit}'
    stock = totals(computed(toml(life=life), sales="year,gas_boiler\n2005,100", observed=observed))
    assert list(stock["stock"][[2010, 2014, 2015]]) == approx([2000, 2000, 1200], rel=0.02)


@quickly
@given(LIFETIMES, UNITS, UNITS, st.dictionaries(st.integers(1995, 2060), st.integers(0, 10**7), max_size=8))
def test_early_retirements_keep_the_books_and_take_the_oldest(lifetime, sales, opening, removed):
    years, cohorts = history(sales, opening)
    cohorts = retire_early(cohorts, lifetime, removed)
    found, left = balance(cohorts, lifetime, years), by_cohort(cohorts, lifetime, years)
    change = np.diff(found.stock[0], prepend=sum(opening))
    assert change == approx(np.array(sales) - found.retirements[0], abs=1e-6)
    assert min(left.min(), found.early_retirements.min()) >= 0
    for row, year in enumerate(years):
        early, older = found.early_retirements[0, row], left[row, cohorts.installed < year].sum()
        assert early == approx(min(removed.get(year, 0), early + older), abs=1e-6)
        touched = cohorts.kept(years)[row] < cohorts.kept(years - 1)[row]
        if touched.any():
            assert left[row, cohorts.installed < cohorts.installed[touched].max()].sum() < 1e-6


@pytest.mark.system
@settings(quickly, max_examples=6)
@given(st.lists(st.integers(0, 3000), min_size=3, max_size=3), st.integers(1, 3000), st.booleans())
def test_no_counts_or_scheme_break_the_books(stocks, units, fit):
    life = f'distribution = "weibull", shape = 2.5, mean = 20, fit = {str(fit).lower()}'
    observed = counts(*zip((2011, 2014, 2019), stocks, strict=True))
    study = computed(toml(scheme(units), life), sales="year,gas_boiler\n2000,100", observed=observed)
    stock = totals(study)
    assert (stock[["stock", "sales", "retirements", "early_retirements", "lower"]] >= 0).all(axis=None)
    change = (stock["sales"] - stock["retirements"]).to_numpy()[1:]
    assert np.diff(stock["stock"]) == approx(change, abs=1e-6)
    assert stock["stock"].between(stock["lower"], stock["upper"]).all()
