import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.studies import computed, problems, warned
from tests.surveys.methods.designs import TOTAL, VARIANCE, WEIGHTED, first

MEAN = TOTAL.replace("total", "mean")
WOOD = TOTAL.replace('"y"', '"wood_gj"')
YEAR = "[study]\nyear = 2024\n"
GAPPY = "household_id,w,y\n1,10,2\n2,10,4\n3,10,6\n4,10,12\n5,10,\n6,10,NA"  # mean 6, squares 56
CLASS_MEANS = '[imputation]\nmethod = "mean"\nleast_donors = 1\n'
HOMES = "household_id,w,kind\n1,10,house\n2,30,house\n3,20,house\n4,20,flat\n5,20,flat"
APPLIANCES = """
    household_id,appliance,fuel,amount,unit
    1,conventional_stove,firewood,100,gj
    1,pellet_stove,wood_pellets,60,gj
    1,gas_boiler,natural_gas,70,gj
    2,conventional_stove,firewood,20,gj
    3,conventional_stove,firewood,,
    3,pellet_stove,wood_pellets,5,gj
    4,conventional_stove,firewood,4,gj
"""


def imputing(method="mean", more=""):
    return f'[imputation]\nmethod = "{method}"\nvariables = ["y"]\n{more}\n'


def changes(study):
    return study.load("treated_values").set_index("household_id")


@pytest.mark.parametrize(
    ("variance", "expected"), [("linearised", 6 / 5 * 56 / 4**2), ("jackknife", 5 / 6 * 56 / 3**2)]
)
def test_the_error_after_mean_imputation_rests_on_the_donors(variance, expected):
    study = computed(WEIGHTED + VARIANCE[variance] + imputing() + MEAN, households=GAPPY)
    row = first(study)
    assert (row.estimate, row.n, row.imputed_share) == approx((6, 6, 1 / 3))
    assert (row.se**2, row.se_as_observed**2) == approx((expected, 56 / 5 / 6))
    assert warned(study, "filled y for 2 households, 33.3% by weight")
    assert warned(study, "2 imputed values of y had fewer than 5 donors")


@pytest.mark.parametrize("variance", ["", "[design.replicates]\ncount = 1500\n"])
def test_the_error_after_a_hot_deck_is_that_of_theory(variance):
    """Of r answers and m copies, the mean has the variance S^2 (1 / r + m / n^2)."""
    y = np.random.default_rng(1).normal(50, 10, 1000)
    y[500:] = np.nan
    households = pd.DataFrame({"household_id": range(1000), "w": 5, "y": y}).to_csv(index=False)
    row = first(computed(WEIGHTED + variance + imputing("hot_deck") + MEAN, households=households))
    spread = np.nanstd(y, ddof=1)
    assert row.se == approx(spread * np.sqrt(1 / 500 + 500 / 1000**2), rel=0.06)
    assert row.se_as_observed == approx(spread / np.sqrt(1000), rel=0.06)


def test_a_hot_deck_follows_the_seed_the_classes_and_the_weights():
    rows = ["a,90,house,1", "b,10,house,2", "c,10,flat,3", *(f"{n},1,house," for n in range(400))]
    households = "household_id,w,kind,y\n" + "\n".join(rows)
    toml = WEIGHTED + imputing("hot_deck", 'classes = ["kind"]\nleast_donors = 2')

    one, again, other = (
        changes(computed(f"[study]\nseed = {seed}\n{toml}", households=households)) for seed in (1, 1, 2)
    )

    assert one.equals(again) and not one.equals(other)
    assert set(zip(one["donor"], one["used"], one["classes"], strict=True)) == {
        ("a", "1.0", "kind"),
        ("b", "2.0", "kind"),
    }
    assert (one["donor"] == "a").mean() == approx(0.9, abs=0.045)


def test_a_class_with_too_few_donors_gives_way_to_a_wider_one():
    households = "household_id,w,kind,y\n1,1,a,2\n2,3,a,6\n3,1,a,\n4,4,b,25\n5,1,b,"
    found = changes(
        computed(WEIGHTED + imputing(more='classes = ["kind"]\nleast_donors = 2'), households=households)
    )
    assert list(found["used"].astype(float)) == approx([20 / 4, 120 / 8])
    assert list(found["classes"]) == ["kind", ""]


def test_a_hot_deck_fills_text():
    households = "household_id,w,kind,y\n1,1,a,oil\n2,1,a,\n3,2,b,wood\n4,4,b,"
    toml = imputing("hot_deck", 'classes = ["kind"]\nleast_donors = 1') + TOTAL.replace("total", "proportion")
    study = computed(WEIGHTED + toml, households=households)
    assert list(study.load("estimates")["estimate"]) == approx([0.25, 0.75])
    assert changes(study)["used"].to_dict() == {"2": "oil", "4": "wood"}


@pytest.mark.parametrize(
    ("treatment", "expected"),
    [
        (CLASS_MEANS, 1600 + 600 + 20 * (1680 / 60 + 5) + 80),
        ('[imputation]\nmethod = "mean"\nclasses = ["kind"]\nleast_donors = 2', 2280 + 20 * (1600 / 40 + 5)),
        # Household 1 is halved, to 50 and 30, before it lends to the mean.
        (
            CLASS_MEANS + '[[winsorising]]\nvariable = "wood_gj"\nlimit = 80',
            800 + 600 + 20 * (1180 / 60 + 5) + 80,
        ),
        ('[imputation]\n[[winsorising]]\nvariable = "firewood_gj"\nlimit = 4', 640 + 120 + 20 * (4 + 5) + 80),
    ],
)
def test_estimates_and_activity_rest_on_the_same_amounts(treatment, expected):
    toml = f"{YEAR}{WEIGHTED}[design.replicates]\ncount = 50\n{WOOD}{treatment}"
    study = computed(toml, households=HOMES, appliances=APPLIANCES)
    energy_gj = 1000 * study.load("activity").groupby("fuel")["energy_tj"].sum()
    assert (first(study).estimate, energy_gj["firewood"] + energy_gj["wood_pellets"]) == approx(
        (expected,) * 2
    )
    assert energy_gj["natural_gas"] == approx(700)


def test_they_also_have_the_same_error_after_a_hot_deck():
    wood = APPLIANCES.replace("gas_boiler,natural_gas", "open_fireplace,firewood")
    toml = f"{YEAR}{WEIGHTED}{VARIANCE['jackknife']}{WOOD}[imputation]"
    study = computed(toml, households=HOMES, appliances=wood)
    energy, row = study.load("summary").set_index("quantity").loc["energy"], first(study)
    assert (1000 * energy["value"], 1000 * energy["sampling_se"]) == approx((row.estimate, row.se))
    assert row.se != approx(row.se_as_observed)


def test_without_imputed_amounts_an_estimate_leaves_the_household_out_and_activity_refuses():
    toml = f"{WEIGHTED}{WOOD}[imputation]\namounts = false"
    study = computed(toml, households=HOMES, appliances=APPLIANCES)
    assert (first(study).estimate, first(study).n) == (2280, 4)
    assert warned(study, "20.0% by weight", "left out")
    (problem,) = problems(YEAR + toml, households=HOMES, appliances=APPLIANCES)
    assert (problem.key, problem.message[-3:]) == ("imputation.amounts", " 6.")


def test_a_percentile_is_weighted_and_passes_over_zeros():
    households = "household_id,w,y\n1,500,0\n2,60,10\n3,30,20\n4,10,100\n5,5,"
    study = computed(
        f'{WEIGHTED}{TOTAL}[[winsorising]]\nvariable = "y"\npercentile = 90', households=households
    )
    assert first(study).estimate == 600 + 600 + 200
    (row,) = study.load("treatment").itertuples()
    assert (row.limit, row.households, row.share_of_total) == approx((20, 1, 800 / 2200))
    assert changes(study)[["reported", "used"]].to_dict("index") == {
        "4": {"reported": "100.0", "used": "20.0"}
    }
    assert warned(study, "cut y to 20", "36.4%")


def test_treating_a_column_that_rules_read_says_that_activity_does_not_follow():
    rule = '[[appliances.rules]]\nappliance = "unknown"\nfuel = "firewood"\namount = "y"\nunit = "gj"\n'
    study = computed(f'{WEIGHTED}{rule}[[winsorising]]\nvariable = "y"\nlimit = 5', households=GAPPY)
    assert warned(study, "y is treated as a column", "do not follow")


def test_imputing_in_a_census_warns_that_the_error_is_too_small():
    study = computed('[design]\npopulation = "w"\n' + imputing() + MEAN, households=GAPPY)
    assert warned(study, "errors there are too small")


def test_an_influential_household_is_listed_with_the_estimate_without_it():
    households = "household_id,w,y\n" + "\n".join(f"{n},10,{1 + n % 2}" for n in range(20)) + "\nbig,50,40"
    found = computed(WEIGHTED + TOTAL + MEAN, households=households).load("influential")
    assert list(found["household_id"]) == ["big", "big"]
    assert found[["estimate", "without_it"]].to_numpy() == approx(np.array([[2300, 375], [9.2, 1.5]]))


def test_wood_is_looked_at_even_if_no_estimate_is_asked_for():
    (row,) = (
        computed(WEIGHTED + CLASS_MEANS, households=HOMES, appliances=APPLIANCES)
        .load("influential_on_wood")
        .itertuples()
    )
    assert (row.household_id, row.estimate, row.without_it) == ("1", approx(2940), approx(1340 / 0.9))


@pytest.mark.parametrize(
    ("toml", "key", "word"),
    [
        (imputing(more='classes = ["knd"]'), "imputation.classes", "kind"),
        ('[imputation]\nvariables = ["wood_gj"]', "imputation.variables", "imputation.amounts"),
        ('[imputation]\nmethod = "mean"\nvariables = ["kind"]', "imputation.variables", "hot_deck"),
        ('[imputation]\nvariables = ["blank"]', "imputation.variables", "off the list"),
        ("[imputation]", "imputation.variables", "List the household columns"),
        ('[[winsorising]]\nvariable = "wood_gj"\nlimit = 1', "winsorising.1.variable", "Use one of"),
        ('[[winsorising]]\nvariable = "y"', "winsorising.1.limit", "one of the two"),
        ('[[winsorising]]\nvariable = "y"\nlimit = 1\n' * 2, "winsorising.2.variable", "Keep one"),
    ],
)
def test_settings_that_cannot_work_are_refused(toml, key, word):
    (problem,) = problems(WEIGHTED + toml, households="household_id,w,y,kind,blank\n1,1,2,a,\n2,1,,b,")
    assert problem.key == key and word in problem.remedy
