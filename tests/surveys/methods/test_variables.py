import pytest
from pytest import approx

from tests.studies import computed, problems, warned
from tests.surveys.methods.designs import WEIGHTED, first

HOUSEHOLDS = "household_id,w,responded\n0,0.000001,ineligible\n1,10,yes\n2,20,yes\n3,30,yes"
APPLIANCES = """
    household_id,appliance,fuel,amount,unit,cosiness_share,other_share
    1,open_fireplace,firewood,4,gj,0.75,0
    1,open_fireplace,wood_briquettes,1,gj,1,0
    2,pellet_boiler,wood_pellets,50,gj,0,0.2
    2,gas_boiler,natural_gas,7,gj,0,0
"""


def asking(variable, more=""):
    return (
        f'[study]\nyear = 2024\n{WEIGHTED}[[estimates]]\nstatistic = "total"\nvariable = "{variable}"\n{more}'
    )


@pytest.mark.parametrize(
    ("variable", "expected"),
    [
        ("wood_gj", 10 * 5 + 20 * 50),
        ("firewood_gj", 10 * 4),
        ("natural_gas_gj", 20 * 7),
        ("coal_gj", 0),
        ("open_fireplace_gj", 10 * 5),
        ("has_open_fireplace", 10),
        ("cosiness_gj", 10 * (3 + 1)),
        ("other_gj", 20 * 10),
        ("heating_gj", 10 * 1 + 20 * (40 + 7)),
    ],
)
def test_variables_are_derived_from_the_appliances(variable, expected):
    row = first(computed(asking(variable), households=HOUSEHOLDS, appliances=APPLIANCES))
    assert (row.estimate, row.n) == approx((expected, 3))


def test_a_column_of_the_file_comes_before_a_derived_variable():
    study = computed(
        asking("wood_gj"), households="household_id,w,wood_gj\n1,10,1\n2,20,1", appliances=APPLIANCES
    )
    assert first(study).estimate == 30


def test_a_derived_variable_can_make_domains():
    toml = asking("wood_gj", 'by = ["has_gas_boiler"]')
    estimates = computed(toml, households=HOUSEHOLDS, appliances=APPLIANCES).load("estimates")
    assert estimates.set_index("level")["estimate"].to_dict() == approx({"0": 50, "1": 1000})


@pytest.mark.parametrize(("variable", "expected"), [("wood_gj", 1050 + 120), ("cosiness_gj", 40 + 120)])
def test_an_empty_amount_is_imputed_as_it_is_for_activity(variable, expected):
    appliances = APPLIANCES + "    3,open_fireplace,firewood,,,1,0"
    study = computed(asking(variable), households=HOUSEHOLDS, appliances=appliances)
    assert (first(study).estimate, first(study).n) == approx((expected, 3))
    assert warned(study, "1 empty amounts were imputed")


def test_a_purpose_says_that_it_leaves_out_unsplit_energy():
    study = computed(
        asking("heating_gj", '[activity]\nsplit = "none"'), households=HOUSEHOLDS, appliances=APPLIANCES
    )
    assert first(study).estimate == 0
    assert warned(study, "heating_gj leaves out")


def test_a_derived_variable_needs_the_appliance_table():
    (problem,) = problems(asking("wood_gj"), households=HOUSEHOLDS)
    assert "appliance table" in problem.remedy


def test_an_amount_in_our_own_units_does_not_repeat_the_warning_of_assumed_figures():
    study = computed(
        'design.weight = "w"\nestimates = [{ statistic = "total", variable = "firewood_stacked_m3" }]',
        households="household_id,w\n1,10\n2,10",
        appliances="""household_id,appliance,fuel,amount,unit
            1,conventional_stove,firewood,5,stacked_m3
            2,pellet_stove,wood_pellets,2,t""",
    )

    (warning,) = (each for each in study.warnings if each.code == "fuel_figures_assumed")
    assert "fuels.firewood.moisture" in warning and "fuels.wood_pellets.moisture" in warning
