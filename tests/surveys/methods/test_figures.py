"""Estimates among some households, and in the units that offices publish."""

import pandas as pd
import pytest
from pytest import approx

import hearthcount as hc
from tests.studies import computed, problems, warned

HOMES = """
    household_id,w,kind,area
    1,100,house,50
    2,100,house,120
    3,100,flat,
    4,100,flat,40
    5,100,house,80
"""
STOVES = """
    household_id,appliance,fuel,amount,unit,species,moisture
    1,conventional_stove,firewood,10,gj,,
    2,open_fireplace,firewood,30,gj,,
    3,conventional_stove,firewood,0,gj,,
    4,gas_boiler,natural_gas,36,gj,,
"""


def toml(*estimates, more=""):
    listed = ", ".join(
        f'{{ statistic = "{statistic}", variable = "{name}" {keys} }}' for statistic, name, keys in estimates
    )
    return f'design.weight = "w"\n{more}\nestimates = [{listed}]'


def figures(*estimates, more="", stoves=STOVES, **tables):
    study = computed(toml(*estimates, more=more), households=HOMES, appliances=stoves, **tables)
    return study, study.load("estimates")


def test_the_mean_among_users_leaves_out_those_who_burn_none_without_a_warning():
    study, rows = figures(("mean", "wood_gj", ", where.has_wood = 1"), ("mean", "wood_gj", ""))

    assert list(rows["estimate"]) == [20, 8] and list(rows["n"]) == [2, 5]
    assert list(rows["where"]) == ["has_wood = 1", ""] and not warned(study, "left out")


@pytest.mark.parametrize(
    ("where", "total"),
    [
        ('kind = "House"', 4000),
        ('kind = ["house", "flat"], area = "> 50"', 3000),
        ('area = "40 to 50"', 1000),
        ('wood_gj = ">= 30"', 3000),
        ('has_open_fireplace = "no"', 1000),
        ("has_wood = true", 4000),
    ],
)
def test_conditions_are_written_as_those_of_a_rule(where, total):
    assert figures(("total", "wood_gj", f", where = {{ {where} }}"))[1]["estimate"][0] == total


def test_an_empty_value_in_a_condition_is_warned_of_unless_another_condition_fails():
    assert warned(figures(("total", "wood_gj", ', where.area = "> 0"'))[0], "1 households with an empty")
    assert not warned(figures(("total", "wood_gj", ', where = { area = "> 0", kind = "house" }'))[0], "empty")


def test_a_condition_sees_imputed_values():
    more = 'imputation = { method = "mean", variables = ["area"], least_donors = 1 }'

    assert figures(("total", "w", ', where.area = "> 0"'), more=more)[1]["n"][0] == 5


def test_a_condition_that_nobody_meets_gives_a_blank_and_names_the_value():
    study, rows = figures(("total", "wood_gj", ', where.kind = "huose"'))

    assert rows["estimate"].isna().all() and warned(study, "no respondent has huose in kind")


@pytest.mark.parametrize(
    ("estimate", "key", "words"),
    [
        (("total", "area", ", where.has_wod = 1"), "where", "has_wood"),
        (("total", "area", ', where.wood_gj = "much"'), "where", "Write a number"),
        (("total", "pm25_kg", ""), "variable", "study.year"),
        (("total", "natural_gas_stacked_m3", ""), "variable", "another unit"),
        (("total", "area", ', table = "Area"'), "by", "rows"),
        (("total", "area", ', labels.a = "A"'), "table", "title"),
    ],
)
def test_a_fault_names_its_key_and_the_remedy(estimate, key, words):
    (problem,) = problems(toml(estimate), households=HOMES, appliances=STOVES)

    assert problem.key == f"estimates.1.{key}" and words in problem.remedy


def test_an_amount_comes_back_in_its_own_unit_whatever_its_species_and_moisture():
    stoves = """
        household_id,appliance,fuel,amount,unit,species,moisture,shared_total
        1,conventional_stove,firewood,5,stacked_m3,birch,35,
        2,conventional_stove,firewood,3,stacked_m3,spruce,,yes
        2,open_fireplace,firewood,,,,,yes
        4,pellet_stove,wood_pellets,2,t,,,
    """
    _, rows = figures(("total", "firewood_stacked_m3", ""), ("total", "wood_pellets_kg", ""), stoves=stoves)

    assert list(rows["estimate"]) == approx([800, 200_000])
    (problem,) = problems(toml(("total", "wood_stacked_m3", "")), households=HOMES, appliances=stoves)
    assert "wood_pellets" in problem.message


def test_energy_becomes_mass_and_volume_by_the_studys_figures():
    more = "fuels.firewood = { moisture = 20, dry_ncv_mj_kg = 19, dry_density_kg_m3 = 400, "
    more += "stacked_solid_share = 0.7 }"
    asked = [("total", name, "") for name in ("wood_t", "wood_stacked_m3", "natural_gas_kwh")]

    tonnes = 4000 / (19 * 0.8 - 2.443 * 0.2)
    assert list(figures(*asked, more=more)[1]["estimate"]) == approx([tonnes, tonnes * 0.8 / 0.4 / 0.7, 1e6])


def test_an_imputed_amount_carries_its_error_into_other_units():
    stoves = STOVES + "    5,conventional_stove,firewood,,,,\n"
    _, rows = figures(("total", "wood_gj", ""), ("total", "firewood_kwh", ""), stoves=stoves)

    gj, kwh = rows[["estimate", "se", "se_as_observed"]].to_numpy()
    assert list(kwh * 0.0036) == approx(list(gj)) and gj[1] != gj[2]


def test_a_households_pollutant_is_its_energy_times_the_guidebooks_factor():
    _, rows = figures(("mean", "pm25_kg", ", where.has_wood = 1"), more="study.year = 2024")

    assert rows["estimate"][0] == approx((10 * 0.740 + 30 * 0.820) / 2)


def test_a_pollutants_total_is_the_summarys_with_unknown_types_and_own_factors():
    stoves = STOVES + "    5,unknown,firewood,20,gj,,\n"
    overlay = "appliance,fuel,pollutant,value,unit\nconventional_stove,wood,PM2.5,100,g/GJ"
    asked = [("total", name, "") for name in ("pm25_kg", "NOx_kg", "nh3_kg")]
    study, rows = figures(*asked, more="study.year = 2024", stoves=stoves, overlay=overlay)

    summary = study.load("summary").set_index("quantity")
    assert list(rows["estimate"]) == approx(list(summary["value"][["PM2.5", "NOx", "NH3"]]))
    assert warned(study, "nh3_kg leaves out") == (summary["not_estimated_share"]["NH3"] > 0)


def test_a_design_takes_conditions_and_makes_tables():
    homes = pd.DataFrame({"w": 10, "kind": list("aabb"), "gj": [0, 10, 20, 60]})
    design = hc.Design(homes, weight="w")

    assert design.mean("gj", where={"gj": "> 0"})["estimate"][0] == 30
    assert design.quantile("gj", 0.3, where={"kind": "b"})["estimate"][0] == 20
    cells = design.table("total", "gj", by="kind", labels={"a": "Flats"})
    assert dict(zip(cells["row"], cells["estimate"], strict=True)) == {"Flats": 100, "b": 800, "Total": 900}
