"""The national grid. Every household has the weight 50, so 20 homes of 50 GJ burn 50 TJ."""

import numpy as np
import pytest
from pytest import approx

from core.problems import InputError
from emissions.methods.local import buildings
from emissions.methods.local.households import Households
from emissions.methods.local.national import national_grid
from emissions.methods.protection import ProtectedWorkspace
from tests.studies import computed, problems, warned

BURNERS = {
    "wood": "conventional_stove,firewood",
    "coal": "conventional_boiler,coal",
    "gas": "gas_boiler,natural_gas",
}
START = "study.year = 2024\nemissions.draws = 100\n"
SURVEY = START + 'design = { weight = "w", replicates.count = 10 }\n'
LOCAL = '[local]\nepsg = 3301\npollutants = ["PM2.5", "SOx"]\n'
BY_HEATING = LOCAL + 'predictors = ["main_heating"]\n'
HEATING = list(BURNERS) * 20
HOMES = {
    "households": "household_id,w,residents,main_heating\n"
    + "\n".join(f"{n},50,2,{h}" for n, h in enumerate(HEATING)),
    "appliances": "household_id,appliance,fuel,amount,unit\n"
    + "\n".join(f"{n},{BURNERS[h]},{45 + n % 2 * 10},gj" for n, h in enumerate(HEATING)),
}
ACTIVITY = """year,region,appliance,fuel,purpose,energy_tj
2023,North,conventional_stove,firewood,heating,80
2024,North,conventional_stove,firewood,heating,60
2024,North,open_fireplace,firewood,cosiness,10
2024,South,gas_boiler,natural_gas,heating,30"""
NO_SURVEY = START + "study.years = [2023, 2024]\n" + LOCAL


def register(columns, *rows):
    """Each row begins with its cell, which lies so many km east of the first."""
    lines = [f"{600_500 + 1000 * row[0]},6500500," + ",".join(map(str, row[1:])) for row in rows]
    return "\n".join([f"x,y,{columns}", *lines])


THREE = register("main_heating,dwellings", (0, "wood", 1000), (1, "coal", 1000), (2, "gas", 1000))


def cells(study, quantity="energy"):
    return list(study.load("grid").query("layer == 'buildings' and quantity == @quantity")["value"])


def parts(study, quantity="energy"):
    return dict(study.load("grid_totals").query("quantity == @quantity")[["part", "value"]].to_numpy())


def test_each_fuel_goes_to_the_homes_that_burn_it():
    study = computed(SURVEY + BY_HEATING, **HOMES, buildings=THREE)

    assert cells(study, "SOx") == approx([50 * 11, 50 * 900, 50 * 0.3])  # the Guidebook's g/GJ
    assert parts(study, "SOx") == approx({"total": 45_565, "on_the_grid": 45_565})
    assert set(study.load("local_factors")["fuel"]) == {"firewood", "coal", "natural_gas"}


def test_the_grid_and_the_municipalities_follow_a_balance():
    study = computed(
        f'{SURVEY}activity.scale_to_balance = ["wood"]\n{BY_HEATING}',
        **HOMES,
        buildings=register(
            "main_heating,dwellings,municipality",
            (0, "wood", 1000, "A"),
            (1, "coal", 1000, "A"),
            (2, "gas", 1000, "B"),
        ),
        energy_balance="year,fuel,energy_tj\n2024,wood,70",
        municipalities="municipality,residents\nA,4000\nB,2000",
    )
    towns = study.load("municipalities").query("quantity == 'energy'")

    assert cells(study) == approx([70, 50, 50])
    assert list(towns["value"]) == approx([170 * 2 / 3, 170 / 3, 120, 50])
    assert warned(study, "differs from the survey in firewood", "scaled to the inventory")


def test_a_fuel_that_no_respondent_burns_is_on_the_grid_and_named_as_missing_from_the_rates():
    study = computed(
        SURVEY + BY_HEATING,
        **HOMES,
        buildings=THREE,
        activity="year,appliance,fuel,energy_tj\n2024,oil_boiler,fuel_oil,30\n2024,gas_boiler,lpg,20",
        municipalities="municipality,residents\nA,6000",
    )

    assert cells(study) == approx([60, 60, 80])
    assert warned(study, "points to fuel_oil", "15.0% of the energy")
    assert warned(study, "rates leave out 25.0%", "fuel_oil, lpg")


def test_a_survey_with_no_wood_has_a_grid():
    appliances = HOMES["appliances"].replace("conventional_stove,firewood", "oil_boiler,fuel_oil")
    study = computed(SURVEY + BY_HEATING, **HOMES | {"appliances": appliances}, buildings=THREE)

    assert cells(study) == approx([50, 50, 50])


def test_a_register_of_part_of_the_country_shows_the_rest_and_follows_the_balance():
    study = computed(
        f'{SURVEY}activity.scale_to_balance = ["wood"]\n{BY_HEATING}scale_to_survey = false',
        **HOMES,
        buildings=register("main_heating,dwellings", (0, "wood", 100), (1, "gas", 20)),
        energy_balance="year,fuel,energy_tj\n2024,wood,70",
    )

    assert cells(study) == approx([7, 1])
    assert parts(study) == approx({"total": 170, "on_the_grid": 8, "not_in_the_register": 162})
    assert warned(study, "is not scaled", "not_in_the_register")


@pytest.mark.parametrize("gap", ["", "heat pump"])
def test_a_row_with_no_known_predictor_takes_the_mean_of_its_region(gap):
    rows = (0, "wood", 1500), (1, "coal", 500), (2, "gas", 500), (3, gap, 500), (4, gap, 0), (5, "wood", "")
    study = computed(SURVEY + BY_HEATING, **HOMES, buildings=register("main_heating,dwellings", *rows))

    assert cells(study) == approx([*[50 * 5 / 6] * 3, 25, 0, 0])
    assert warned(study, "1 rows have no main_heating", gap, "16.7% of the dwellings: rows 5.")
    assert warned(study, "1 rows have no dwellings", "rows 7")


def test_a_register_with_other_codes_than_the_survey_is_refused():
    (problem, *_) = problems(
        SURVEY + BY_HEATING, **HOMES, buildings=register("main_heating,dwellings", (0, 1, 3000))
    )

    assert (problem.row, problem.column) == (2, "main_heating") and "coal, gas, wood" in problem.remedy


@pytest.mark.parametrize("column", ["heated_area_m2", "heated_volume_m3"])
def test_an_area_of_a_whole_building_is_questioned_until_the_study_says_so(column):
    sizes = [50, 100, 150] * 4
    tables = {
        "households": f"household_id,w,{column}\n"
        + "\n".join(f"{n},10,{each}" for n, each in enumerate(sizes)),
        "appliances": "household_id,appliance,fuel,amount,unit\n"
        + "\n".join(f"{n},{BURNERS['wood']},{each / 2},gj" for n, each in enumerate(sizes)),
        "buildings": register(f"dwellings,{column}", (0, 40, 2000), *[(1, 1, 125)] * 80, (2, 0, 0)),
    }
    toml = f'{SURVEY}{LOCAL}predictors = ["{column}"]\n'
    told = computed(f'{toml}areas = "building"', **tables)

    assert warned(computed(toml, **tables), "range of 50 to 150", "rows 2.", "local.areas")
    assert cells(told) == approx([1, 5, 0]) and not warned(told, "range of")


def test_with_no_survey_a_fuel_follows_the_main_heating_of_its_region():
    rows = (0, "North", "Wood", 30), (1, "north", "firewood", 10), (2, "North", "district heating", 500)
    rows += (3, "South", "wood", 50), (4, "South", "Natural gas", 5), (5, "South", "puu", 5)
    study = computed(NO_SURVEY, activity=ACTIVITY, buildings=register("region,main_heating,dwellings", *rows))
    earlier, grid = national_grid(study, 2023), national_grid(study, 2024)

    assert cells(study) == approx([52.5, 17.5, 0, 0, 30, 0])
    assert warned(study, "name no fuel", "none: puu.")
    assert earlier.cell_kg("PM2.5") == approx([60 * 740, 20 * 740, 0, 0, 0, 0])
    assert grid.parts.to_numpy().tolist() == [
        ["North", "cosiness"],
        ["North", "heating"],
        ["South", "heating"],
    ]
    assert grid.emission_kg("PM2.5").toarray()[0] == approx([7.5 * 820, 45 * 740, 0])


def test_a_region_with_a_stray_mark_is_refused_and_does_not_lose_its_emissions():
    places = register("region,weight", (0, "North", 1), (1, "North.", 1), (2, "South", 1))

    (problem,) = problems(NO_SURVEY, activity=ACTIVITY, buildings=places)

    assert (problem.value, problem.remedy) == ("North.", "Write North.")


def test_a_weight_spreads_and_what_has_no_place_is_shown():
    places = (
        register("region,weight", (0, "North", 0.1), (1, "North", 0.2), (2, "", 0.3), (9, "Norht", 1))
        + "\n,,North,0.1"
    )
    study = computed(NO_SURVEY, activity=ACTIVITY, buildings=places)

    assert cells(study) == approx([10, 20, 30, 0])
    assert parts(study) == approx(
        {"total": 100, "on_the_grid": 60, "no_coordinates": 10, "region_without_places": 30}
    )
    assert national_grid(study, 2024).off_grid_kg("energy") == approx(40)
    assert warned(study, "no places in South") and warned(
        study, "places in Norht, where there is no activity"
    )
    assert warned(study, "have no region", "rows 4") and warned(study, "have no coordinates", "rows 6")
    assert not study.load("grid")["protected"].any()


@pytest.mark.parametrize(
    ("size", "corners"), [("100m", [600_100, 600_200]), ("250 m", [600_000, 600_250]), ("2.5km", [600_000])]
)
def test_cells_have_any_size_and_the_emep_grid_comes_from_the_places(size, corners):
    study = computed(
        f'{NO_SURVEY}grid = "{size}"', activity=ACTIVITY, buildings="x,y\n600199,6500000\n600250,6500000"
    )

    assert list(national_grid(study, 2024).cells["x"]) == corners
    assert national_grid(study, 2024, grid="emep").cell_kg("energy") == approx([100])


def test_places_of_one_cell_can_lie_in_two_cells_of_the_emep_grid():
    toml = f'{START}[local]\nepsg = 4326\ngrid = "100km"'
    study = computed(toml, activity=ACTIVITY, buildings="x,y,weight\n24.699,59.35,1\n24.7,59.35,3")
    emep = national_grid(study, 2024, grid="emep")

    assert cells(study) == approx([100])
    assert (emep.epsg, emep.side, list(emep.cells["longitude"])) == (4326, 0.1, [24.65, 24.75])
    assert emep.cell_kg("energy") == approx([25, 75])


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ('grid = "99m"', "local.grid"),
        ('grid = "fine"', "local.grid"),
        ("scale_to_survey = false", "local.scale_to_survey"),
    ],
)
def test_settings_that_cannot_give_a_grid_are_refused(keys, key):
    assert problems(NO_SURVEY + keys, activity=ACTIVITY, buildings=THREE)[0].key == key


BAN = """
stock.lifetimes.conventional_stove = { distribution = "fixed", mean = 100 }
[scenarios]
last_year = 2026
[[scenarios.bans]]
scenario = "ban"
appliances = ["conventional_stove"]
year = 2025
replaced_by = { ecolabelled_stove = 1 }
"""
STOVES = {
    "sales": "year,appliance,units\n2024,conventional_stove,1000",
    "activity": "year,region,appliance,fuel,energy_tj\n2024,North,conventional_stove,firewood,60\n"
    "2024,South,ecolabelled_stove,firewood,5",
    "buildings": register(
        "region,dwellings", (0, "North", 100), (1, "South", 100), (2, "South", 1), (3, "South", 4)
    ),
}


def test_a_scenarios_new_stoves_stand_where_the_old_ones_stood():
    study = computed(START + BAN + LOCAL, **STOVES)
    totals = (
        study.load("scenarios").query("scenario == 'ban' and year == 2026").set_index("quantity")["value"]
    )
    grid = national_grid(study, 2026, "ban")

    assert grid.cell_kg("energy")[1:].sum() == approx(5)
    assert grid.emission_kg("PM2.5").sum() == approx(totals["PM2.5"], rel=1e-12)
    assert totals["PM2.5"] < national_grid(study, 2026, "baseline").total_kg("PM2.5") / 2
    for asked in ((2026,), (2030, "ban"), (2026, "other"), (2024, None, ["dust"]), (2024, None, None, "1km")):
        with pytest.raises(InputError):
            national_grid(study, *asked)


def test_a_compilers_small_cells_share_their_regions_emissions_evenly():
    study = computed(START + BAN + LOCAL, **STOVES)
    compilers = ProtectedWorkspace(study)
    grid, shared = national_grid(compilers, 2024), [60, 500 / 105, 12.5 / 105, 12.5 / 105]

    assert cells(study) == approx([60, 500 / 105, 5 / 105, 20 / 105])
    assert cells(compilers) == approx(shared) and grid.emission_kg("energy").sum(axis=1) == approx(shared)
    assert (
        list(np.isnan(grid.cells["dwellings"])) == list(grid.cells["protected"]) == [False, False, True, True]
    )
    assert list(compilers.load("grid")["quality"][:4]) == ["", "", "pooled", "pooled"]
    assert compilers.load("grid")["dwellings"].count() == 2 * 3


def test_a_compilers_grid_does_not_tell_how_a_pool_is_divided():
    def grids(north_gj, south_gj):
        homes = [("North", "wood", gj) for gj in north_gj] + [
            ("South", *each) for each in zip(("wood", "gas"), south_gj, strict=True)
        ]
        study = computed(
            SURVEY + BY_HEATING,
            households="household_id,w,region,main_heating\n"
            + "\n".join(f"{n},50,{h[0]},{h[1]}" for n, h in enumerate(homes)),
            appliances="household_id,appliance,fuel,amount,unit\n"
            + "\n".join(f"{n},{BURNERS['wood']},{h[2]},gj" for n, h in enumerate(homes)),
            buildings=register(
                "region,main_heating,dwellings",
                (0, "North", "wood", 200),
                (1, "South", "wood", 50),
                (2, "South", "gas", 50),
            ),
        )
        return cells(study), cells(ProtectedWorkspace(study))

    (own, pooled), (other, same) = grids([20] * 4, [35, 5]), grids([10, 20, 10, 10], [10, 60])

    assert own != approx(other) and pooled == approx(same)
    assert sum(own) == approx(6) and pooled == approx([4, 1, 1])


def test_the_first_model_of_buildings_still_gives_the_surveys_wood():
    study = computed(SURVEY + BY_HEATING, **HOMES, buildings=THREE)

    with pytest.deprecated_call():
        assert buildings.model_buildings(study, Households.of(study)).figures["energy"] == approx([50, 0, 0])
