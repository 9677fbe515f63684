"""A survey's own files, joined, recoded and derived. Expected figures are worked out by hand."""

import pandas as pd
import pyreadstat
import pytest

import hearthcount as hc
from core.studyfile.bundle import from_files, to_zip
from tests.reference.manual import example
from tests.studies import bundle, computed, problems, warned

HOMES = "household_id,w,area\n1,10,50\n2,20,100\n3,30,150"
WEIGHT = 'design.weight = "w"\n'


def total(*names):
    return "estimates = [" + ", ".join(f'{{statistic = "total", variable = "{n}"}}' for n in names) + "]\n"


def figures(study):
    return study.load("estimates")["estimate"].tolist()


def coded(study, code):
    return [warning for warning in study.warnings if warning.code == code]


def test_a_joined_file_is_matched_by_id_and_keeps_its_own_decimal_mark():
    fuel = "HOUSEHOLD_ID;W;Wood;spare\n3;30,0;1,5;x\n1;10;4;x\n9;1;100;x"

    study = computed(WEIGHT + total("wood"), households=HOMES, joined_1=fuel)

    assert figures(study) == [10 * 4 + 30 * 1.5]
    assert warned(study, "joined_1.csv: 2 of 3 rows matched")
    assert warned(study, "no row for these households (1)", ": 2.")
    assert warned(study, "were left out: 9.")
    assert not coded(study, "joined_columns_differ")
    assert coded(study, "columns_unused") == [
        "households.csv: 1 column was not used: area.",
        "joined_1.csv: 1 column was not used: spare.",
    ]


def test_an_id_of_several_columns_links_all_files():
    study = computed(
        'households.id = ["cluster", "household_id"]\n' + WEIGHT + total("wood_gj", "rooms"),
        households="cluster,household_id\n1,11\n11,1\n1,1",
        joined_1="Household ID,CLUSTER,w,rooms\n1.0,1.0,100,3\n1,11,10,2\n11,1,1,1",
        appliances="cluster,household_id,appliance,fuel,amount,unit\n11,1,unknown,firewood,7,gj",
    )

    assert figures(study) == [70, 321]
    assert study.load("weights")["household_id"].tolist() == ["1|11", "11|1", "1|1"]
    assert not coded(study, "columns_unused")


@pytest.mark.parametrize(
    ("fuel", "row", "words"),
    [
        ("household_id,wood\n1,4\n2,1\n1,5", 4, "multiply"),
        ("household_id,wood\n1,4\n1.0,5", 3, "multiply"),
        ("household_id,wood\n01,4\n02,5", None, "No id matches"),
        ("nr,wood\n1,4", 1, "missing"),
        ("household_id,wood\n3,some\n2,1\n1,5", 2, "not a number"),
    ],
)
def test_a_fault_in_a_joined_file_names_its_own_row(fuel, row, words):
    (problem,) = problems(WEIGHT + total("wood"), households=HOMES, joined_1=fuel)

    assert (problem.file, problem.row) == ("joined_1.csv", row)
    assert words in problem.message


def test_both_of_two_clashing_columns_can_be_used():
    study = computed(
        WEIGHT + 'households.derive.gap = "area - joined_1.area"\n' + total("area", "joined_1.AREA", "gap"),
        households=HOMES,
        joined_1="household_id,AREA\n1,1\n2,2\n3,3",
    )

    assert figures(study) == [7000, 140, 6860]
    assert warned(study, "other values", "joined_1.AREA")


def test_the_households_codes_for_no_answer_hold_in_joined_files():
    tables = {"households": HOMES, "joined_1": "household_id,wood,coal\n1,-9,1\n2,5,99\n3,1,-9"}
    reading = "reading.households = { missing = [-9], missing_in = { coal = [99, -9] } }\n"

    study = computed(WEIGHT + reading + total("wood", "coal"), **tables)
    (misspelt,) = problems(reading.replace("coal", "cole"), **tables)

    assert figures(study) == [130, 10]
    assert not coded(study, "setting_unused")
    assert (misspelt.key, misspelt.value) == ("reading.households.missing_in", "cole")


def test_our_names_may_be_those_of_joined_and_derived_columns():
    study = computed(
        """
        households.columns = { household_id = "NR", responded = "result", region = "size" }
        households.recode.responded = { yes = [1], no = ["2 to 4", "empty"] }
        households.derive.size = { column = "area", classes = [100], labels = ["small", "large"] }
        design.weight = "w"
        estimates = [{ statistic = "total", variable = "area", by = ["region"] }]
        """,
        households="NR,w,area\n1,10,50\n2,10,100\n3,10,1\n4,10,1",
        joined_1="nr,RESULT\n1,01\n2,1.0\n3,3",
    )

    assert figures(study) == [2000, 1000]
    assert not coded(study, "similar_column") + coded(study, "setting_unused")


def test_a_recode_changes_all_values_at_once_and_leaves_the_others():
    recode = 'households.recode.y = { 1 = [2], 2 = [1], "0.125" = [-2], empty = [99] }\n'

    study = computed(
        WEIGHT + recode + "reading.households.missing = [-2]\n" + total("y"),
        households="household_id;w;y\n1;1;1\n2;10;2\n3;100;2,5\n4;1000;-2\n5;1;99",
    )

    assert figures(study) == [2 + 10 + 250 + 125]
    assert not coded(study, "recode_incomplete")


def test_statas_missing_values_are_empty_to_recodes_and_rules():
    rule = 'when.stove = "empty", appliance = "unknown", fuel = "firewood", amount = "w", unit = "gj"'
    keys = f'households.recode.y = {{ 5 = ["empty"] }}\nappliances.rules = [{{ {rule} }}]\n'

    study = computed(keys + total("y", "wood_gj"), households="household_id,w,y,stove\n1,3,.a,1\n2,4,1,.b")

    assert figures(study) == [6, 4]


def test_a_recode_says_what_it_missed_and_refuses_what_it_lists_twice():
    study = computed("households.recode.area = { small = [50, 51] }", households=HOMES)
    (twice,) = problems(
        'households.recode.area = { small = ["<= 100"], large = [">= 100"] }', households=HOMES
    )

    assert warned(study, "no row has 51") and warned(study, "stay as they are: 100, 150")
    assert (twice.key, twice.value) == ("households.recode.area", "100")


@pytest.mark.parametrize("save", [pyreadstat.write_sav, pyreadstat.write_dta])
def test_labelled_values_go_by_their_code_or_their_label(save, tmp_path):
    answers = pd.DataFrame({"household_id": [1, 2, 3], "heat": [1, 2, 3], "logs": [0, 4, 5]})
    labels = {"heat": {1: "Stove", 2: "Boiler", 3: "Gas"}, "logs": {0: "None"}}
    save(answers, tmp_path / "answers", variable_value_labels=labels)
    recode = {"heat": {"1": ["stove", 2], "0": ["> 2"]}, "logs": {"0": ["None"]}}
    settings = {
        "study": {"name": "x"},
        "households": {
            "recode": recode,
            "derive": {"burnt": "logs * heat + gas", "gas": "joined_2.heat = 3"},
        },
        "design": {"weight": "w"},
        "estimates": [{"statistic": "total", "variable": name} for name in ("heat", "burnt")],
    }
    homes = pd.DataFrame({"household_id": [1, 2, 3], "w": [10, 20, 30]})

    results = hc.run(settings, households=homes, join=[tmp_path / "answers", answers.assign(heat=[3, 0, 0])])

    assert results["estimates"]["estimate"].tolist() == [30, 90]


def test_formulas_may_build_on_each_other_and_say_where_they_divide_by_zero():
    derive = 'households.derive = { a = "b * 2", b = "100 / (area - 100)" }\n'

    study = computed(WEIGHT + derive + total("a"), households=HOMES)

    assert figures(study) == [10 * -4 + 30 * 4]
    assert warned(study, "households.derive.b divides by zero", "(1): 2.")
    assert not coded(study, "setting_unused") + coded(study, "columns_unused")


def test_an_unused_formula_or_recode_is_named_with_the_columns_that_only_it_read():
    keys = 'households.derive.twice = "area * 2"\nhouseholds.recode.area = { 0 = [50] }\n'

    study = computed(WEIGHT + keys + total("w"), households=HOMES)

    assert warned(study, "did not use households.derive.twice")
    assert warned(study, "did not use households.recode.area")
    assert warned(study, "1 column was not used: area")


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ('derive.a = "aera * 2"', "derive.a"),
        ('derive.a = "area *"', "derive.a"),
        ("derive.a = 3", "derive.a"),
        ('derive.Area = "w"', "derive.Area"),
        ('derive = { a = "b", b = "a" }', "derive"),
        ('derive.a = { column = "area", classes = [2, 1] }', "derive.a.classes"),
        ('derive.a = { column = "area", classes = [1], labels = ["x"] }', "derive.a.labels"),
        ("recode.aera = { 1 = [2] }", "recode.aera"),
        ("recode.household_id = { 1 = [2] }", "recode.household_id"),
        ("id = []", "id"),
    ],
)
def test_a_faulty_key_is_named(keys, key):
    assert [each.key for each in problems(f"households.{keys}", households=HOMES)] == [f"households.{key}"]


@pytest.mark.parametrize(("ours", "theirs"), [("", ".0"), (".0", "")])
def test_an_id_with_a_decimal_mark_is_the_same_household(ours, theirs):
    study = computed(
        WEIGHT + total("wood_gj"),
        households=f"household_id,w\n994{ours},10\n995{ours},20",
        appliances=f"household_id,appliance,fuel,amount,unit\n995{theirs},unknown,firewood,3,gj",
    )

    assert figures(study) == [60]
    assert coded(study, "decimal_ids")


def test_rules_apply_to_each_stove_and_may_ask_about_its_household():
    rule = 'appliance = "unknown", amount = "gj", unit = "gj", appliance_id = "stove", fuel = "firewood"'

    study = computed(
        WEIGHT
        + total("wood_gj")
        + f'appliances.rules = [{{ when = {{ type = 1, area = "< 120" }}, {rule} }}]',
        households=HOMES,
        appliances="household_id,type,gj\n1,1,5\n1.0,1,2\n1,2,100\n2,1,4\n2,1,4\n3,1,100",
    )

    assert figures(study) == [10 * 7 + 20 * 8]
    assert study.load("appliances")["appliance_id"].tolist() == ["stove", "stove 2"] * 2
    assert warned(study, "repeat an earlier row", ": 6.")


def test_suspect_codes_are_named_in_each_column_that_is_used_until_they_are_declared():
    numbers = [2, 3, 4, 5, 6, 80]
    rows = list(enumerate([*numbers[:5], 99], 1))
    tables = {
        "households": "household_id,w,idle,area\n" + "\n".join(f"{n},{y},{y},{y}" for n, y in rows),
        "joined_1": "household_id,logs\n" + "\n".join(f"{n},{-9 if y == 99 else y}" for n, y in rows),
        "appliances": "household_id,appliance,fuel,unit,amount\n"
        + "\n".join(f"{n},unknown,firewood,gj,{y}" for n, y in rows),
    }
    settings = WEIGHT + total("area", "twice", "wood_gj") + 'households.derive.twice = "logs * 2"\n'
    declared = "reading.households.missing_in = { area = [], logs = [-9] }\nreading.appliances.missing = [99]"

    found = coded(computed(settings + 'export.formats = ["csv"]', **tables), "suspect_codes")

    assert [(each.setting, each.share) for each in found] == [
        ("reading.appliances.missing_in", 99 / 119),
        ("reading.households.missing_in", 99 / 119),
        ("reading.joined_1.missing_in", 9 / 29),
    ]
    assert "values of area" in found[1] and "99 (1 row)" in found[1] and "83.2%" in found[1]
    assert not coded(computed(settings + declared, **tables), "suspect_codes")


def test_a_design_in_python_warns_of_suspect_codes():
    design = hc.Design(pd.DataFrame({"w": 50, "y": [2, 3, 4, 5, 999]}), weight="w")

    assert [each.code for each in design.mean("y").attrs["warnings"]] == ["suspect_codes"]


def test_joined_files_are_in_the_studys_zip():
    given = bundle('households.join = ["a/x.csv", "b/x.csv"]', households=HOMES, joined_1="a", joined_2="b")

    assert from_files({"study.zip": to_zip(given)}).contents == given.contents


def test_the_manuals_example_runs():
    homes = pd.DataFrame({"cluster": [1, 1, 2], "hh": [1, 2, 1], "RESULT": [1, 1, 4], "AREA": [59, 120, 70]})
    fuels = pd.DataFrame({"CLUSTER": [1, 1], "HH": [2, 1], "BURNS": [1, 2], "CORDS": [2, None]})
    wanted = {"statistic": "total", "variable": "wood_m3", "by": ["size"]}

    results = hc.run(
        example("fuels.sav") | {"study": {"name": "x"}, "estimates": [wanted]}, households=homes, join=[fuels]
    )

    assert results["estimates"]["estimate"].tolist() == pytest.approx([1.5 * 2 * 3.624556, 0])
