"""Imputation with joined, recoded and derived columns, and with a file that has a row for each stove."""

import numpy as np
import pytest
from pytest import approx

from emissions.methods.protection import ProtectedWorkspace
from tests.studies import problems, warned
from tests.surveys.methods.designs import VARIANCE, WEIGHTED
from tests.surveys.methods.test_like_households import (
    STOVE,
    WOOD,
    YEAR,
    asking,
    figures,
    filling,
    run,
    table,
)

CORDS = table("burns,cords", *(f"1,{n}" for n in (1, 2, 3, 5, 8, 13)), "1,", "1,", "1,")
TRIPLED = '[households]\nderive.m3 = "cords * 3"\nderive.litres = "m3 * 1000"\n'
RULE = '[[appliances.rules]]\nappliance = "conventional_stove"\nfuel = "firewood"\nunit = "gj"\n'


@pytest.mark.parametrize("method", ["like_households", "hot_deck", "mean"])
@pytest.mark.parametrize("variance", ["linearised", "jackknife"])
def test_a_formula_follows_its_imputed_source_with_its_error(method, variance):
    toml = TRIPLED + WEIGHTED + VARIANCE[variance] + filling("cords", more=f'method = "{method}"')

    study = run(toml + asking("cords") + asking("m3") + asking("litres"), households=CORDS)

    for column in ("estimate", "se", "se_as_observed"):
        cords, m3, litres = figures(study, column)
        assert [m3, litres] == approx([3 * cords, 3000 * cords])
    assert figures(study, "n") == [9, 9, 9]
    assert figures(study, "imputed_share") == approx([1 / 3] * 3)


def test_classes_follow_their_imputed_source_as_categories_domains_and_conditions():
    classes = 'derive.size = { column = "cords", classes = [4], labels = ["small", "large"] }\n'
    toml = f'[households]\n{classes}derive.large = "cords >= 4"\n' + WEIGHTED + filling("cords")
    toml += asking("size", "proportion") + asking("large", "mean") + asking("burns", by="size")

    study = run(toml + asking("burns") + 'where = { size = "large" }\n', households=CORDS)

    large, _, share, homes, _, chosen = study.load("estimates").itertuples()
    assert [large.estimate, large.se] == approx([share.estimate, share.se])
    assert large.se != approx(large.se_as_observed)
    assert [homes.estimate, chosen.estimate] == approx([90 * share.estimate] * 2)
    assert warned(study, "by size", "as answered")
    assert warned(study, "condition on size", "as answered")


def test_rules_see_an_amount_that_is_derived_from_an_imputed_column():
    toml = TRIPLED + WEIGHTED + filling("cords") + RULE + 'amount = "m3"\n'

    study = run(toml + asking("cords") + asking("wood_gj"), households=CORDS)

    for column in ("estimate", "se"):
        cords, wood_gj = figures(study, column)
        assert wood_gj == approx(3 * cords)


def test_donors_of_such_a_column_share_the_other_codes_of_its_formula():
    homes = table("burns,cords", *["1,4"] * 5, *["0,0"] * 40, *["1,"] * 5)
    toml = '[households]\nderive.gj = "if(burns = 1, cords * 3, 0)"\n' + WEIGHTED + filling("cords")

    study = run(toml + RULE + 'amount = "gj"\n' + asking("wood_gj"), households=homes)

    assert figures(study) == approx([10 * 10 * 12])


def test_the_calibration_sees_classes_of_an_imputed_column():
    toml = '[households]\nderive.size = { column = "cords", classes = [4], labels = ["small", "large"] }\n'
    toml += WEIGHTED + filling("cords") + asking("burns", by="size")

    study = run(toml, households=CORDS, totals="variable,level,total\nsize,small,50\nsize,large,45")

    assert figures(study) == approx([45, 50])
    assert warned(study, "calibration takes the imputed values of cords")


def test_a_column_cannot_be_imputed_beside_its_source():
    (problem,) = problems(TRIPLED + WEIGHTED + filling("cords", "litres"), households=CORDS)

    assert (problem.key, problem.value) == ("imputation.variables", "litres")


@pytest.mark.parametrize(
    ("keys", "column", "cells"),
    [
        ("", "stove", ["1"] * 4 + ["", "-9"]),
        ('recode.stove = { 1 = ["yes"], empty = ["refused"] }', "stove", ["yes"] * 4 + ["", "refused"]),
        ('derive.stove = "given - 6"', "given", ["7"] * 4 + ["", "-9"]),
    ],
)
def test_a_joined_recoded_or_derived_column_is_imputed_before_the_rules(keys, column, cells):
    rows = [f"{number},{cell}" for number, cell in enumerate(cells, 1)][::-1]  # and household 7 has none
    toml = f'[households]\njoin = ["more.csv"]\n{keys}\n[reading.households]\nmissing = [-9]\n'
    toml += WEIGHTED + filling("stove") + STOVE + WOOD + asking("wood_gj") + asking("stove")

    study = run(
        toml, households=table("wood", *"1234567"), joined_1="\n".join([f"household_id,{column}", *rows])
    )

    assert figures(study) == approx([280, 70])


BY_KIND = "".join(
    f'[[appliances.rules]]\nwhen = {{ kind = {kind} }}\nappliance = "{name}"\nshared_total = true\n{WOOD}'
    for kind, name in ((1, "conventional_stove"), (2, "open_fireplace"))
)
STOVES = "household_id,kind\n1,1\n1,2\n2,1\n3,2"


def test_a_households_one_amount_is_shared_among_its_rows_of_the_stove_file():
    toml = WEIGHTED + BY_KIND + asking("wood_gj") + asking("open_fireplace_gj")

    study = run(toml, households=table("wood", 20, 7, 3, 10), appliances=STOVES)

    assert figures(study) == approx([300, 130])
    assert warned(study, "households.csv: no rule catches 25.0%", "(1): 4")
    assert not warned(study, "several rules")


def test_such_an_amount_is_not_counted_again_for_a_second_stove():
    homes = table("wood", 20, 7, 3)

    (problem,) = problems(WEIGHTED + RULE + 'amount = "wood"', households=homes, appliances=STOVES)
    twice = run(WEIGHTED + BY_KIND.replace("shared_total = true", ""), households=homes, appliances=STOVES)

    assert "shared_total" in problem.remedy
    assert warned(twice, "several rules count the same amount in wood", "(1): 1")


def test_one_total_that_two_fuels_each_take_in_full_is_pointed_out():
    rules = BY_KIND.replace("firewood", "wood_pellets", 1)

    study = run(WEIGHTED + rules, households=table("wood", 20, 7, 3), appliances=STOVES)

    assert warned(study, "several rules count the same amount in wood", "(1): 1")


@pytest.mark.parametrize("variance", ["linearised", "jackknife"])
def test_rules_on_a_stove_file_see_an_imputed_household_column_as_other_rules_do(variance):
    answers, amounts = [1, 1, 2, 1, 2, 1, 1, "", "", ""], [5, 9, 4, 7, 12, 3, 8, 6, 10, 11]
    toml = WEIGHTED + VARIANCE[variance] + filling("stove") + STOVE + WOOD + asking("wood_gj")
    rows = "household_id,wood\n" + "\n".join(f"{n},{gj}" for n, gj in enumerate(amounts, 1))

    apart = run(toml, households=table("stove", *answers), appliances=rows)
    together = run(toml, households=table("stove,wood", *map("{},{}".format, answers, amounts)))

    assert figures(apart)[0] > 320  # what those who answered burn
    for column in ("estimate", "se", "imputed_share"):
        assert figures(apart, column) == approx(figures(together, column))
    assert not warned(apart, "do not follow")


def test_a_condition_or_domain_that_an_imputed_answer_decides_is_pointed_out():
    homes = table("stove,wood", "1,5", "1,9", "2,4", "1,7", "2,12", ",6", ",10")
    toml = WEIGHTED + filling("stove") + STOVE + WOOD + asking("wood", by="has_conventional_stove")

    study = run(toml + asking("wood", "mean") + "where = { has_wood = 1 }", households=homes)

    assert warned(study, "by has_conventional_stove", "as answered")
    assert warned(study, "condition on has_wood", "as answered")


def test_the_source_of_a_derived_amount_does_not_give_a_pooled_cell_away():
    rows = [f"{region},{kind},{n + 1}" for region in "ns" for n, kind in enumerate([1, 1, 1, 1, 2, 2])]
    rules = "".join(
        f'[[appliances.rules]]\nwhen = {{ kind = {kind} }}\nappliance = "{name}"\n'
        'fuel = "firewood"\nunit = "gj"\namount = "m3"\n'
        for kind, name in ((1, "conventional_stove"), (2, "open_fireplace"))
    )
    toml = YEAR + '[households]\nderive.m3 = "cords * 3"\n' + WEIGHTED + rules + asking("cords", by="region")

    study = run(toml, "activity", households=table("region,kind,cords", *rows))

    assert np.isnan(ProtectedWorkspace(study).load("estimates")["estimate"]).all()


def test_influential_households_name_the_conditions_of_their_estimate():
    homes = table("y,kind", "500,a", *["1,a"] * 5, *["2,b"] * 5)

    study = run(WEIGHTED + asking("y") + asking("y") + 'where = { kind = "a" }', households=homes)

    assert study.load("influential")["where"].tolist() == ["", "kind = a"]
