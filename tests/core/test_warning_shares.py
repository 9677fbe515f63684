"""The shares by which warnings are ranked, each worked out by hand."""

import pytest
from pytest import approx

from core import warnings
from tests.emissions.scenarios import test_scenarios as scenarios
from tests.stock.methods import test_series as series
from tests.stock.methods import test_waves as waves
from tests.stock.series import test_method as method
from tests.studies import computed

HOMES = "household_id,w\n1,100\n2,300\n3,200\n4,400"
HEADER = "household_id,appliance,fuel,amount,unit,moisture,shared_total\n"
# With 19 MJ in a dry kilogram, a tonne of pellets at the assumed 8 % of moisture has this many GJ.
SURVEY, PELLET_GJ = 'design.weight = "w"\nfuels.wood_pellets.dry_ncv_mj_kg = 19\n', 19 * 0.92 - 2.443 * 0.08


def shares(study, code):
    return [warning.share for warning in study.warnings if warning.code == code]


def test_assumed_fuel_figures_touch_the_weighted_energy_that_they_convert():
    rows = """1,pellet_stove,wood_pellets,2,t,,yes
1,pellet_boiler,wood_pellets,,,,yes
2,pellet_stove,wood_pellets,1,t,10,
3,conventional_stove,firewood,30,gj,,"""

    study = computed(SURVEY, households=HOMES, appliances=HEADER + rows)

    assumed_gj, measured_gj = 100 * 2 * PELLET_GJ, 300 * (19 * 0.9 - 2.443 * 0.1) + 200 * 30
    assert shares(study, "fuel_figures_assumed") == approx([assumed_gj / (assumed_gj + measured_gj)])


def test_an_imputed_amount_rests_on_what_its_donors_rest_on():
    rows = """1,pellet_stove,wood_pellets,2,t,,
2,conventional_stove,firewood,30,gj,,
4,pellet_stove,wood_pellets,,,,"""

    study = computed(SURVEY, households=HOMES, appliances=HEADER + rows)

    assumed_gj = (100 + 400) * 2 * PELLET_GJ
    assert shares(study, "fuel_figures_assumed") == approx([assumed_gj / (assumed_gj + 300 * 30)])


def test_an_estimate_in_tonnes_touches_the_energy_that_it_turns_into_them():
    rows = "1,pellet_stove,wood_pellets,10,gj,,\n2,conventional_stove,firewood,30,gj,,"
    asked = 'estimates = [{ statistic = "total", variable = "wood_pellets_t" }]'

    study = computed(SURVEY + asked, households=HOMES, appliances=HEADER + rows)

    assert shares(study, "fuel_figures_assumed") == approx([1000 / (1000 + 9000)])


def test_ready_made_activity_counts_only_the_years_of_the_study():
    rows = """year,appliance,fuel,amount,unit
        2019,pellet_stove,wood_pellets,50,kt
        2020,pellet_stove,wood_pellets,1,kt
        2020,conventional_stove,firewood,30,tj"""

    study = computed("study.year = 2020\nfuels.wood_pellets.dry_ncv_mj_kg = 19", activity=rows)

    assert shares(study, "fuel_figures_assumed") == approx([PELLET_GJ / (PELLET_GJ + 30)])


def test_a_warning_that_comes_again_keeps_its_place_and_gains_its_share():
    kind = warnings.FUEL_FIGURES_ASSUMED

    found = warnings.distinct([kind("first"), "second", kind("first", share=0.25), kind("first")])

    assert [(each.text, each.share) for each in found] == [("first", 0.25), ("second", None)]


def test_a_fallback_touches_its_energy_as_a_mean_over_the_pollutants():
    rows = "year,appliance,fuel,energy_tj\n2020,pellet_stove,wood_pellets,30\n2020,sauna_stove,wood_waste,10"
    overlay = "fuel,pollutant,value,unit\nwood_pellets,NOx,70,g/GJ\nfirewood,NOx,90,g/GJ"

    study = computed("emissions.draws = 100", activity=rows, overlay=overlay)

    # Wood waste takes the NOx of firewood. That is a quarter of the energy, for one pollutant of 25.
    assert shares(study, "factors_fall_back") == approx([0.25 / 25])


def test_one_surveys_mix_of_fuels_is_held_in_all_other_years():
    study = series.with_sales(series.sales(50, 50, 100))

    assert shares(study, "fuel_mix_held") == approx([(15 + 60) / (15 + 30 + 60)])


def test_with_waves_the_mix_is_held_only_before_the_first():
    toml = waves.STUDY.replace("[2000, 2005]", "[1999, 2004]")

    study = computed(toml, **waves.TABLES)

    # The energy goes from 20 TJ in 2000 to 30 TJ in 2004 in a straight line, and 1999 is as 2000.
    assert shares(study, "fuel_mix_held") == approx([20 / (20 + 20 + 22.5 + 25 + 27.5 + 30)])


def test_assumed_efficiencies_touch_the_fuel_of_heat_that_the_series_passes_on():
    old, new = "conventional_boiler", "ecolabelled_boiler"
    tables = method.survey((50, old, 10), (50, new, 45))
    tables["sales"] = method.replacing().rename(columns={method.OLD: old, method.NEW: new})
    stock = {"lifetimes": dict.fromkeys((old, new), method.FIXED)}

    study = method.run(tables, (2005, 2005), sections={"stock": stock, "efficiencies": {old: 0.6}})

    # In 2005 the homes with a new boiler, at the assumed 0.75, still had an old one.
    passed_tj = 50 * 45 * 0.75 / 0.6
    assert shares(study, "efficiencies_assumed") == approx([passed_tj / (passed_tj + 50 * 10)])


@pytest.mark.parametrize(
    ("old", "new", "new_tj"),
    [
        ("conventional_stove", "sauna_stove", 50 * 0.4 / 0.45),
        ("sauna_stove", "pellet_stove", 50 * 0.45 / 0.8),
    ],
)
def test_in_a_scenario_they_touch_the_fuel_that_a_measure_moves(old, new, new_tj):
    """The ban moves half of 100 TJ in 2026, and nothing in 2025. The sauna stove's 0.45 is assumed."""
    efficiencies, rest = scenarios.STUDY.split("stock.")
    ban = scenarios.BAN.replace("conventional_stove", old).replace("pellet_stove", new)
    toml = f"{efficiencies}stock.{rest.replace('conventional_stove', old)}scenarios.last_year = 2026\n"
    tables = {name: text.replace("conventional_stove", old) for name, text in scenarios.TABLES.items()}

    study = computed(f"{toml}{ban}compliance = 0.5", **tables)

    assert shares(study, "efficiencies_assumed") == approx([new_tj / (100 + 50 + new_tj)])
