"""In 2024 homes burn 140 TJ of coal, 4,000 TJ of gas and 100 TJ of firewood in 1,000 stoves.

The IPCC's factors for CO2 are 94.6 t/TJ for coal, 56.1 for natural gas and 112 for wood.
"""

import pytest
from pytest import approx

from tests.emissions.scenarios.test_scenarios import BAN, STUDY, TABLES, path
from tests.studies import computed, problems, warned

PLAIN = "study.year = 2024\nemissions.draws = 100\nscenarios.last_year = 2032\n"
WITH_STOCK = STUDY + "emissions.draws = 100\nscenarios.last_year = 2032\n"
ACTIVITY = TABLES["activity"] + "\n2024,unknown,coal,140\n2024,gas_boiler,natural_gas,4000"
HEAD = "scenario,year,fuel,index\n"


def projected(paths, settings="", activity=ACTIVITY):
    return computed(PLAIN + settings, activity=activity, fuel_paths=HEAD + paths)


def with_stock(paths, measures):
    return computed(WITH_STOCK + measures, sales=TABLES["sales"], activity=ACTIVITY, fuel_paths=HEAD + paths)


def energy(study, fuel, *years, scenario="plan"):
    cells = study.load("scenario_activity").query("scenario == @scenario and fuel == @fuel")
    return [cells["energy_tj"][cells["year"] == year].sum() for year in years]


def courses(study, scenario="plan"):
    return study.load("scenario_fuels").query("scenario == @scenario").set_index("fuel")["course"].to_dict()


@pytest.mark.parametrize(
    "paths",
    [
        "plan,2030,coal,0.5",
        "plan,2030,coal,50 %",
        "plan,2030,Coal,50\nplan,2024,coal,100",
        "plan,2018,coal,3\nplan,2030,coal,1",
        "plan,2030,solid,0.5",
    ],
)
def test_a_path_runs_straight_from_the_base_year_and_is_level_after_its_last(paths):
    study = projected(paths)

    assert energy(study, "coal", 2024, 2027, 2030, 2032) == approx([140, 105, 70, 70])
    assert energy(study, "coal", 2032, scenario="baseline") == approx([140])
    assert courses(study) == {"firewood": "constant", "coal": "path", "natural_gas": "constant"}
    assert warned(study, "held constant from 2024", "firewood, natural_gas in plan")
    assert warned(study, "ends in 2030") and "stock" not in set(study.load("scenarios")["quantity"])


def test_greenhouse_gases_follow_the_fuel_and_biomass_stays_apart():
    study = projected("plan,2030,coal,0\nplan,2030,wood,2\nplan,2032,natural_gas,0")

    assert list(path(study, "CO2")[[2024, 2032]]) == approx([140 * 94_600 + 4000 * 56_100, 0])
    assert list(path(study, "CO2_biomass")[[2024, 2032]]) == approx([100 * 112_000, 200 * 112_000])
    assert path(study, "CH4")[2032] == approx(200 * 300)
    assert not path(study, "CO2", "not_estimated_share").any()


def test_a_scenario_takes_the_baselines_paths_unless_it_has_its_own():
    study = projected("baseline,2030,coal,0.5\nbaseline,2030,natural_gas,0.9\nplan,2030,solid,0.1")

    assert energy(study, "coal", 2030) + energy(study, "natural_gas", 2030) == approx([14, 3600])


def test_a_fuels_own_path_comes_before_its_groups():
    study = projected(
        "plan,2030,coal,0.5\nplan,2030,solid,2", activity=ACTIVITY + "\n2024,unknown,sod_peat,10"
    )

    assert energy(study, "coal", 2030) + energy(study, "sod_peat", 2030) == approx([70, 20])


def test_a_path_takes_the_place_of_heat_growth():
    study = projected("plan,2026,coal,0.5", "scenarios.heat_growth = -0.1")

    assert energy(study, "coal", 2026) + energy(study, "natural_gas", 2026) == approx([70, 3240])
    assert courses(study)["natural_gas"] == "heat_growth" and not warned(study, "held constant")


def test_a_scenarios_own_path_sets_the_total_and_its_measures_divide_it():
    study = with_stock("plan,2026,wood,0.6", BAN + "compliance = 0.5")

    # The ban alone leaves 50 TJ of firewood and 25 TJ of pellets.
    assert energy(study, "firewood", 2026) + energy(study, "wood_pellets", 2026) == approx([40, 20])
    assert warned(study, "gives 60%", "place of the 75%")
    assert courses(study, "baseline")["firewood"] == "stock_model"


def test_measures_still_save_their_share_under_the_baselines_path():
    study = with_stock("baseline,2026,wood,0.6", BAN + "compliance = 0.5")

    assert list(path(study, "wood", "baseline")[[2026]]) + list(path(study, "wood")[[2026]]) == approx(
        [60, 45]
    )


def test_homes_that_a_ban_sends_to_a_fuel_come_on_top_of_the_baselines_path():
    settings = (WITH_STOCK + BAN).replace("pellet_stove", "gas_boiler")
    paths = HEAD + "baseline,2026,natural_gas,0.5"

    study = computed(settings, sales=TABLES["sales"], activity=ACTIVITY, fuel_paths=paths)

    assert energy(study, "natural_gas", 2026) == approx([2000 + 50])


def test_a_path_that_cannot_be_followed_says_so():
    study = with_stock("plan,2032,firewood,0.5\nplan,2032,lpg,2", BAN)

    assert warned(study, "firewood", "not met in 2026") and warned(study, "lpg", "no effect")


def test_a_balance_with_shares_can_be_projected():
    study = computed(
        PLAIN,
        energy_balance="year,fuel,energy_tj\n2024,wood,200",
        shares="year,appliance,fuel,share\n2024,conventional_stove,firewood,1",
        fuel_paths=HEAD + "plan,2032,wood,0.5",
    )

    assert path(study, "PM2.5")[2032] == approx(100 * 740)


def test_the_baseline_has_each_fuel_of_an_inventory_that_goes_on_after_the_base_year():
    rows = "2023,unknown,coal,300\n2023,unknown,lpg,100\n2024,unknown,coal,100\n2024,unknown,lpg,200"
    settings = PLAIN + "study.years = [2023, 2024]\nscenarios.base_year = 2023"

    study = computed(settings, activity="year,appliance,fuel,energy_tj\n" + rows)

    assert energy(study, "coal", 2023, 2024, 2032, scenario="baseline") == approx([300, 100, 100])
    assert list(study.load("scenario_fuels")["constant_from"]) == [2024, 2024]


@pytest.mark.parametrize(
    ("paths", "row", "column"),
    [
        ("plan,2030,cole,0.5", 2, "fuel"),
        ("plan,2030,,0.5", 2, "fuel"),
        ("Plan,2030,coal,0.5", 2, "scenario"),
        ("plna,2030,coal,0.5", 2, "scenario"),
        ("basline,2030,coal,0.5", 2, "scenario"),
        ("coal out,2030,coal,0.5\ncoal_out,2031,coal,0", 3, "scenario"),
        ("plan,2030,coal,-1", 2, "index"),
        ("plan,2030,coal,", 2, "index"),
        ("plan,2030,coal,50", 2, "index"),
        ("plan,2024,coal,0\nplan,2030,coal,1", 2, "index"),
        ("plan,2020,coal,1", 2, "year"),
        ("plan,2030,coal,1\nplan,2030,coal,2", 3, "year"),
    ],
)
def test_a_row_that_cannot_be_meant_is_refused(paths, row, column):
    (problem,) = problems(WITH_STOCK + BAN, sales=TABLES["sales"], activity=ACTIVITY, fuel_paths=HEAD + paths)

    assert (problem.file, problem.row, problem.column) == ("fuel_paths.csv", row, column)


@pytest.mark.parametrize(
    "names", [("WM", "WaM"), ("WEM", "WAM"), ("plan A", "plan B"), ("out 2030", "out 2035")]
)
def test_names_that_are_alike_by_design_are_two_scenarios(names):
    study = projected("\n".join(f"{name},2030,coal,0.5" for name in names))

    assert list(study.load("scenarios")["scenario"].unique()) == ["baseline", *names]


@pytest.mark.parametrize("name", ["\uff42\uff41\uff53\uff45line", "**baseline**", "(baseline)"])
def test_a_name_in_other_letters_or_with_marks_around_it_begins_no_new_scenario(name):
    (problem,) = problems(PLAIN, activity=ACTIVITY, fuel_paths=f"{HEAD}{name},2030,coal,0.5")

    assert (problem.row, problem.column) == (2, "scenario") and "Did you mean baseline?" in problem.remedy


def test_listed_names_are_the_only_new_ones():
    listed, paths = 'scenarios.paths_only = ["low", "slow"]', "low,2030,coal,0.1\nslow,2030,coal,0.9"
    assert energy(projected(paths, listed), "coal", 2030, scenario="slow") == approx([126])

    (unlisted,) = problems(PLAIN + listed, activity=ACTIVITY, fuel_paths=HEAD + paths + "\nhigh,2030,coal,2")
    (idle,) = problems(PLAIN + listed, activity=ACTIVITY, fuel_paths=HEAD + "low,2030,coal,0.1")
    assert (unlisted.value, idle.key, idle.value) == ("high", "scenarios.paths_only", "slow")


def test_a_new_name_beside_named_measures_is_pointed_out():
    assert warned(with_stock("other,2030,coal,0.5", BAN), "Only fuel_paths.csv names other")


def test_paths_need_activity():
    (problem,) = problems(WITH_STOCK, sales=TABLES["sales"], fuel_paths=HEAD + "plan,2030,coal,0.5")

    assert problem.key == "scenarios.fuel_paths"
