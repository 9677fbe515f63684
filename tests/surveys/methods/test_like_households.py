"""The default imputation: who gives to whom, what waits for it, and the error that it adds."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import hearthcount as hc
from core.workspace import Workspace
from emissions.methods.inventory import Inventory
from hearthcount.checks import check
from stock.methods.counts import survey_counts
from surveys.methods.estimators import mean
from surveys.methods.variables import Variables
from surveys.methods.weighting import weighted_design
from surveys.quality import report
from tests.benchmarks import imputation as benchmark
from tests.studies import bundle, problems, warned
from tests.surveys.methods.designs import VARIANCE, WEIGHTED, first

YEAR = "[study]\nyear = 2024\n"
STOVE = '[[appliances.rules]]\nwhen = { stove = 1 }\nappliance = "conventional_stove"\n'
WOOD = 'fuel = "firewood"\namount = "wood"\nunit = "gj"\n'
TYPED = '[[appliances.rules]]\ncolumns = { appliance = "type" }\n' + WOOD


def asking(variable, statistic="total", by=""):
    return f'[[estimates]]\nstatistic = "{statistic}"\nvariable = "{variable}"\nby = {[by] if by else []}\n'


def filling(*columns, more=""):
    return f"[imputation]\nvariables = {list(columns)}\n{more}\n"


def table(header, *rows):
    """Ids count from 1, and each household stands for 10."""
    return f"household_id,w,{header}\n" + "\n".join(f"{n},10,{row}" for n, row in enumerate(rows, 1))


def stoves(*rows):
    """Each row is appliance, role and amount, in a household of its own."""
    lines = (f"{n},firewood,gj,{row}" for n, row in enumerate(rows, 1))
    return "household_id,fuel,unit,appliance,role,amount\n" + "\n".join(lines)


def run(toml, *stages, **tables):
    """Without the stages of emissions, which take most of a run's time."""
    study = Workspace(bundle(toml, **tables))
    check(study)
    benchmark.compute(study, "weights", *stages, *["estimates"] * bool(study.settings.estimates))
    return study


def used(study):
    return study.load("treated_values").set_index("household_id")["used"].astype(float).to_dict()


def figures(study, column="estimate"):
    return list(study.load("estimates")[column])


def jackknife_se(estimator, count):
    """`estimator` takes the weights."""
    whole = estimator(np.full(count, 10.0))
    weights = 10 * count / (count - 1) * (1 - np.eye(count))
    return np.sqrt((count - 1) / count * sum((estimator(each) - whole) ** 2 for each in weights))


HOMES = ["north,house"] * 6 + ["north,flat"] * 6 + ["south,house"] * 6
AMOUNTS = [f"conventional_stove,main,{amount}" for amount in [*[50] * 5, "", *[20] * 5, "", *[8] * 5, ""]]


def test_a_donor_shares_region_and_dwelling_type_unless_the_study_names_another_method():
    tables = {"households": table("region,dwelling_type", *HOMES), "appliances": stoves(*AMOUNTS)}
    study = run(WEIGHTED, **tables)
    assert used(study) == {"6": 50, "12": 20, "18": 8}
    assert list(study.load("treatment")["method"]) == ["like_households"] and not warned(study, "wider")
    by_means = run(WEIGHTED + '[imputation]\nmethod = "mean"', **tables)
    assert used(by_means) == approx(dict.fromkeys(["6", "12", "18"], 26))
    drawn = run(WEIGHTED + '[imputation]\nmethod = "hot_deck"', **tables).load("treated_values")
    assert set(drawn["classes"]) == {"appliance|fuel|role"}


def test_strata_stand_in_for_a_missing_region_and_own_classes_come_first():
    tables = {"households": table("county,kind", *HOMES), "appliances": stoves(*AMOUNTS)}
    study = run(WEIGHTED + 'strata = ["county"]\n[imputation]\nclasses = ["kind"]', **tables)
    assert used(study) == {"6": 50, "12": 20, "18": 8}
    assert set(study.load("treated_values")["classes"]) == {"appliance|fuel|role|kind|county"}


def test_a_class_widens_step_by_step_and_the_run_says_so():
    more = ["conventional_stove,main,", "conventional_stove,main,", "conventional_stove,secondary,"]
    homes = table("region,dwelling_type", *HOMES, "south,flat", "west,flat", "west,flat", "south,house")
    study = run(YEAR + WEIGHTED, households=homes, appliances=stoves(*AMOUNTS, *more, "cooking_range,main,"))
    assert list(study.load("treated_values")["classes"])[3:] == [
        *("appliance|fuel|role|region", "appliance|fuel|role", "appliance|fuel"),
        "fuel|role|region|dwelling_type",
    ]
    assert (used(study)["19"], used(study)["22"]) == (8, 8)
    assert warned(study, "4 imputed values", "1 without dwelling_type; 1 without region, dwelling_type")
    assert warned(study, "No household gave an amount for cooking_range with firewood")


def test_the_donors_follow_the_seed_and_not_the_order_of_the_rows():
    homes = table("region", *["north"] * 40)
    amounts = stoves(*(f"conventional_stove,main,{n if n % 2 else ''}" for n in range(40)))

    def reversed_(text):
        header, *rows = text.splitlines()
        return "\n".join([header, *rows[::-1]])

    one = used(run(WEIGHTED, households=homes, appliances=amounts))
    assert one == used(run(WEIGHTED, households=reversed_(homes), appliances=reversed_(amounts)))
    assert one != used(run("[study]\nseed = 77\n" + WEIGHTED, households=homes, appliances=amounts))


@pytest.mark.parametrize("method", ["like_households", "hot_deck"])
@pytest.mark.parametrize("margin", ["kind,a,300\nkind,b,100", "kind|part,a|x,300\nkind|part,b|x,100"])
def test_a_level_is_imputed_before_the_calibration(method, margin):
    study = run(
        WEIGHTED + filling("kind", more=f'method = "{method}"') + asking("w", by="kind"),
        households=table("kind,part", "a,x", "a,x", "b,x", "b,x", ",x"),
        totals=f"variable,level,total\n{margin}",
    )
    assert figures(study) == approx([3000, 1000])
    assert warned(study, "calibration takes the imputed values of kind")


def test_a_design_in_python_imputes_a_number_before_it_calibrates_to_its_sum():
    homes = pd.DataFrame({"w": 10, "area": [50, 50, 50, np.nan]})
    design = hc.Design(homes, weight="w", imputation={"variables": ["area"]})
    design = design.calibrate(pd.DataFrame({"variable": ["area"], "total": [2200]}), method="linear")
    assert list(design.weights) == approx([11] * 4)


def test_an_imputed_region_serves_the_activity():
    study = run(
        YEAR + WEIGHTED + filling("region"),
        "activity",
        households=table("region", "north", "north", ""),
        appliances=stoves(*["conventional_stove,main,100"] * 3),
    )
    assert study.load("activity").groupby("region")["energy_tj"].sum().to_dict() == approx({"north": 3})


@pytest.mark.parametrize("method", ["like_households", "hot_deck"])
def test_the_rules_see_an_imputed_answer(method):
    toml = WEIGHTED + "[reading.households]\nmissing = [-9]\n" + filling("stove", more=f'method = "{method}"')
    toml += STOVE + WOOD + asking("wood_gj") + asking("stove") + asking("has_conventional_stove")
    study = run(toml, households=table("stove,wood", *["1,10"] * 7, *["-9,-9"] * 3))
    assert figures(study) == approx([1000, 100, 100])
    assert figures(study, "imputed_share") == approx([0.3] * 3)
    assert not warned(study, "leave open")


@pytest.mark.parametrize("none", ["0", ""])
def test_a_home_that_burns_wood_gets_a_stove_and_one_that_burns_none_does_not(none):
    homes = table("stove,wood", *["1,10", f"0,{none}"] * 6, *[",10", f",{none}"] * 10)
    toml = WEIGHTED + filling("stove") + STOVE + WOOD + asking("wood_gj") + asking("has_conventional_stove")
    study = run(toml, households=homes)
    assert figures(study) == approx([1600, 160])
    assert figures(study, "se") == approx(figures(study, "se_as_observed"))


def test_those_who_skipped_the_amount_too_are_not_taken_for_homes_without_a_stove():
    homes = table("stove,wood", *["1,10", "0,"] * 10, *[","] * 400)
    study = run(WEIGHTED + filling("stove") + STOVE + WOOD + asking("stove", "mean"), households=homes)
    assert first(study).estimate == approx(0.5, abs=0.08)


def test_a_listed_amount_reaches_a_rule_without_conditions_and_has_the_columns_own_error():
    rule = '[[appliances.rules]]\nappliance = "conventional_stove"\n' + WOOD
    homes = table("wood", *(n**2 for n in range(30)), *[""] * 12)
    study = run(WEIGHTED + filling("wood") + rule + asking("wood_gj") + asking("wood"), households=homes)
    for column in ("estimate", "se"):
        assert figures(study, column)[0] == approx(figures(study, column)[1])
    assert first(study).se > 1.2 * first(study).se_as_observed and not warned(study, "do not follow")


def test_domains_that_come_of_an_imputed_answer_are_pointed_out():
    toml = WEIGHTED + filling("stove") + STOVE + WOOD + asking("w", by="has_conventional_stove")
    study = run(toml, households=table("stove,wood", "1,10", "0,0", ","))
    assert warned(study, "by has_conventional_stove take its imputed values as answered")


def test_recipients_whose_donors_all_lack_the_stove_get_none():
    fire = '[[appliances.rules]]\nappliance = "open_fireplace"\n' + WOOD.replace('"wood"', '"logs"')
    toml = YEAR + WEIGHTED + filling("stove") + STOVE + WOOD + fire + asking("wood_gj")
    toml += '[[winsorising]]\nvariable = "wood_gj"\nlimit = 4'
    study = run(toml, "activity", households=table("stove,wood,logs", "0,0,5", "0,0,3", ",,0"))
    assert (first(study).estimate, study.load("activity")["energy_tj"].sum()) == approx((70, 0.07))


def test_a_mean_does_not_reach_the_rules_and_the_run_says_so():
    toml = WEIGHTED + filling("stove", more='method = "mean"') + STOVE + WOOD + asking("wood_gj")
    study = run(toml, households=table("stove,wood", "1,10", "0,0", ","))
    assert first(study).estimate == 100 and warned(study, "stove is treated as a column", "do not follow")


def test_a_column_for_the_rules_that_nobody_answered_is_refused():
    (problem,) = problems(
        WEIGHTED + filling("stove") + STOVE + WOOD, households=table("stove,wood", ",1", ",2")
    )
    assert (problem.key, problem.value) == ("imputation.variables", "stove")


def test_an_imputed_type_moves_energy_and_counts_between_types_and_leaves_the_total_alone():
    """Each replicate moves a recipient by as much as the share of boilers among its donors moves."""
    amounts = np.array([10.0, 20, 30, 40, 50, 60, 70, 80])
    types = ["conventional_boiler"] * 2 + ["conventional_stove"] * 3 + [""] * 3
    toml = YEAR + WEIGHTED + VARIANCE["jackknife"] + filling("type", more='method = "hot_deck"') + TYPED
    toml += asking("conventional_boiler_gj") + asking("has_conventional_boiler") + asking("wood_gj")
    homes = table("type,wood", *(f"{kind},{amount}" for kind, amount in zip(types, amounts, strict=True)))
    study = run(toml, "activity", households=homes)
    boiler = np.array([*types[:5], *study.load("treated_values")["used"]]) == "conventional_boiler"

    def boilers(weight):
        shift = weight[:2].sum() / weight[:5].sum() - 2 / 5
        return weight * (boiler + shift * (np.arange(8) >= 5))

    energy_se = jackknife_se(lambda weight: boilers(weight) @ amounts, 8)
    count_se = jackknife_se(lambda weight: boilers(weight).sum(), 8)
    assert figures(study, "se") == approx([energy_se, count_se, jackknife_se(lambda w: w @ amounts, 8)])
    assert figures(study, "imputed_share") == approx([3 / 8, 3 / 8, 0])
    assert study.load("activity").set_index("appliance")["se"]["conventional_boiler"] == approx(
        energy_se / 1000
    )
    (count,) = survey_counts(study, ["conventional_boiler"]).by_appliance["conventional_boiler"]
    assert np.sqrt(np.square(count.owned[1:] - count.owned[0]) @ count.scale) == approx(count_se)


def test_the_share_below_a_quantile_keeps_the_rest_of_a_recipients_sum():
    """Households 7 and 8 have 25 and 5 GJ beside their empty amount."""
    given = np.array([10.0, 20, 30, 40, 50, 60])
    rows = stoves(*(f"conventional_stove,main,{amount}" for amount in [*given, "", ""]))
    rows += "\n7,firewood,gj,open_fireplace,secondary,25\n8,firewood,gj,open_fireplace,secondary,5"
    study = run(WEIGHTED + VARIANCE["jackknife"], households=table("x", *"11111111"), appliances=rows)
    design, everyone = weighted_design(study), np.zeros(8, dtype=np.intp)
    below = Variables(study, design.table, design.weight).measure("wood_gj").at_most(45)
    holds = np.r_[given, used(study)["7"] + 25, used(study)["8"] + 5] <= 45

    def share(weight):
        shifts = [
            weight[:6] @ (given <= room) / weight[:6].sum() - np.mean(given <= room) for room in (20, 40)
        ]
        return weight @ (holds + np.r_[np.zeros(6), shifts]) / weight.sum()

    assert mean(design, below, everyone, 1).se[0] == approx(jackknife_se(share, 8))
    slopes = [(share(10 + 1e-6 * unit) - share(np.full(8, 10.0))) / 1e-6 for unit in np.eye(8)]
    linearised = mean(replace(design, replicates=None), below, everyone, 1)
    assert linearised.se[0] == approx(np.sqrt(8) * np.std(10 * np.array(slopes), ddof=1), rel=1e-4)


def test_a_run_that_stored_no_method_reports_the_one_that_it_had():
    tables = {"households": table("region,dwelling_type", *HOMES), "appliances": stoves(*AMOUNTS)}
    for section, method in (("", "mean"), ('[imputation]\nmethod = "hot_deck"', "hot_deck")):
        study = run(WEIGHTED + section, **tables)
        study.save("treatment", study.load("treatment").drop(columns="method"))
        assert report.context(study, False)["treatment"][0]["method"] == method


@pytest.mark.parametrize("case", ["empty amounts", "empty types"])
def test_the_benchmarks_emissions_are_those_of_a_whole_run(case):
    study, _ = benchmark.study(case, 1)
    benchmark.compute(study, "activity", "emissions")
    rows = Inventory(study).query({}, ["region"], ["PM2.5"])
    expected = benchmark.emissions(study)[["estimate", "se"]].to_numpy()
    assert rows[["emission_kg", "sampling_se"]].to_numpy() == approx(expected)


@pytest.mark.system
def test_regional_intervals_cover_the_truth():
    """Of 100 intervals each, under 88 would cover it once in 700 tries."""
    found = benchmark.measured("empty amounts", 25)
    assert (found["covered"] >= 0.88).all() and (found["bias"].abs() < 0.03).all()
