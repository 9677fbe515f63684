import pytest
from pytest import approx

from tests.studies import computed, problems, warned

HOMES = """
    household_id,responded,heater,wood,pellets,built
    1,yes,stove,40,0,1990
    2,yes,boiler,100,10,2005
    3,yes,none,0,0,
    4,no,,,,
"""


def rule(appliance="conventional_stove", fuel="firewood", amount="wood", more=""):
    keys = f'appliance = "{appliance}"\nfuel = "{fuel}"\namount = "{amount}"\nunit = "gj"'
    return f"[[appliances.rules]]\n{keys}\n{more}\n"


def made(toml, households=HOMES, **tables):
    study = computed(toml, households=households, **tables)
    return study.load("appliances")[["household_id", "appliance", "amount"]].to_numpy().tolist(), study


def about_rules(study):
    return [text for text in study.warnings if "rule" in text or "negative" in text]


def test_rules_make_a_row_for_each_fit_and_the_estimates_use_them():
    rows, study = made(
        rule(more='when = { heater = "Stove" }')
        + rule("conventional_boiler", more='unless = { heater = "stove" }')
        + rule("pellet_stove", "wood_pellets", "pellets", "factor = 0.5")
        + '[[estimates]]\nstatistic = "total"\nvariable = "wood_gj"'
    )
    assert rows == [
        ["1", "conventional_stove", 40],
        ["2", "conventional_boiler", 100],
        ["2", "pellet_stove", 5],
    ]
    assert study.load("estimates")["estimate"].item() == approx(145 * 4 / 3)
    assert not about_rules(study)


def test_every_condition_must_hold_and_any_of_its_values():
    rows, _ = made(rule(more='when = { heater = ["stove", "boiler"], built = "2000 to 2009" }'))
    assert rows == [["2", "conventional_stove", 100]]


def test_two_rules_divide_an_amount_by_shares():
    rows, study = made(rule(more="share = 0.75") + rule("sauna_stove", more="share = 0.25"))
    assert [row[2] for row in rows] == [30, 10, 75, 25]
    assert not about_rules(study)


def test_fuels_of_one_appliance_share_its_name_and_columns_give_details():
    both = 'appliance_id = "stove"\ncolumns = { installed_year = "built" }'
    _, study = made(rule(more=both) + rule(fuel="wood_pellets", amount="pellets", more=both))
    rows = study.load("appliances")
    assert rows["appliance_id"].tolist() == ["stove"] * 3
    assert rows["installed_year"].tolist() == [1990, 2005, 2005]


def test_an_owner_with_no_answer_gets_an_empty_amount_and_never_zero():
    toml = rule(more='when = { heater = "stove" }') + "[reading.households]\nmissing = [-9]"
    _, study = made(toml, HOMES + "    5,yes,stove,-9,0,")
    assert study.load("appliances")["amount"].isna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("toml", "extra", "words"),
    [
        (rule(more='when = { heater = "stove" }'), "", "no rule catches 71.4% of the amounts in wood"),
        (rule() + rule("sauna_stove"), "", "count the same amount in wood, for these households (2): 1, 2"),
        (rule(more='when = { heater = ["stove", "bolier"] }'), "", "rule 1: no row has bolier in heater"),
        (rule(more='when = { heater = "stove", built = 2005 }'), "", "rule 1 fits no household"),
        (rule(), "5,yes,stove,,0,", "empty cells leave open whether the fuel in wood is used"),
        (rule(), "5,yes,stove,-9,0,", "negative values of wood were taken as no fuel"),
    ],
)
def test_fuel_that_may_be_lost_or_doubled_is_pointed_out(toml, extra, words):
    assert warned(made(toml, f"{HOMES}    {extra}")[1], words)


def test_a_separate_wide_file_is_joined_by_id():
    rows, study = made(rule(amount="q7"), appliances="household_id;q7\n2;1,5\n1;0")
    assert rows == [["2", "conventional_stove", 1.5]]
    assert warned(study, "appliances.csv lacks these respondents", ": 3.")


@pytest.mark.parametrize(
    ("toml", "extra", "words"),
    [
        (rule(amount="wod"), "", "column wod: The column is missing"),
        (rule(more='when = { heater = "stove" }'), "5,yes,stove,-9,0,", 'row 6, column wood, value "-9"'),
        (rule(), "5,yes,stove,lots,0,", 'row 6, column wood, value "lots"'),
        (rule().replace('"gj"', '"m3"'), "", "households.csv, row 2, column unit"),
        (rule().replace('unit = "gj"', ""), "", "key appliances.rules.1.unit"),
        (rule(more='columns = { fuel = "heater" }'), "", "A rule needs one fuel"),
        (rule() + "[reading.appliances]\nmissing = [99]", "", "Set it for the household table"),
    ],
)
def test_a_refusal_names_the_place_in_the_wide_file_or_the_rule(toml, extra, words):
    assert words in str(problems(toml, households=f"{HOMES}    {extra}")[0])
