"""Designs of several stages and of unequal chances, small enough to work out by hand."""

from math import sqrt

import pandas as pd
import pytest
from pytest import approx

import hearthcount as hc
from core.replicates import Replicates
from surveys.methods.weighting import prepare
from tests.studies import computed, problems, warned
from tests.surveys.methods.designs import TOLERANCE, TOTAL, VARIANCE, first, total, weights

# 2 of 4 villages, with 2 of 10 and 2 of 4 homes. The weighted values are 10, 30 and 8, 24.
VILLAGES = """
    household_id,stratum,village,villages,homes,chance,y
    1,rural,A,4,10,0.5,1
    2,rural,A,4,10,0.5,3
    3,rural,B,4,4,0.5,2
    4,rural,B,4,4,0.5,6
"""
BETWEEN = (1 - 2 / 4) * (40 - 32) ** 2
WITHIN_A, WITHIN_B = 2 / 4 * (1 - 2 / 10) * (10 - 30) ** 2, 2 / 4 * (1 - 2 / 4) * (8 - 24) ** 2
# The capital is certain, with 3 of 30 homes.
CAPITAL = """\
    5,capital,C,1,30,1,1
    6,capital,C,1,30,1,2
    7,capital,C,1,30,1,6
"""
WITHIN_CAPITAL = 30**2 * (1 - 3 / 30) * 7 / 3
CLUSTERS = '[design]\nstrata = ["stratum"]\ncluster = ["village", "household_id"]\n'
STAGES = CLUSTERS + 'population = ["villages", "homes"]\n'


@pytest.mark.parametrize("method", VARIANCE)
def test_each_stage_adds_its_variance(method):
    row = total(STAGES + VARIANCE[method], VILLAGES + CAPITAL)
    assert row.estimate == approx(72 + 90)
    assert row.se == approx(sqrt(BETWEEN + WITHIN_A + WITHIN_B + WITHIN_CAPITAL), rel=TOLERANCE[method])


@pytest.mark.parametrize(
    "design",
    [
        CLUSTERS + 'probability = "chance"\npopulation = "homes"\n',
        '[design]\ncluster = "village"\npopulation = ["villages", "homes"]\n',
    ],
)
def test_other_ways_to_declare_the_same_stages(design):
    study = computed(design + TOTAL, households=VILLAGES)
    assert weights(study) == approx([10, 10, 4, 4])
    assert first(study).se == approx(sqrt(BETWEEN + WITHIN_A + WITHIN_B))
    assert not warned(study, "fully observed")


def test_a_certain_cluster_counts_as_a_stratum_of_its_homes():
    layout = prepare(computed(STAGES, households=VILLAGES + CAPITAL)).layout
    assert sorted(layout.sizes) == [2, 3]
    assert layout.degrees_of_freedom == (2 - 1) + (3 - 1)


@pytest.mark.parametrize("method", VARIANCE)
def test_unequal_chances_follow_brewer(method):
    # The weighted values are 100, 20, 35 and 45, whose mean is 50.
    households = "household_id,p,y\n1,1,100\n2,0.5,10\n3,0.4,14\n4,0.2,9"
    study = computed('[design]\nprobability = "p"\n' + VARIANCE[method] + TOTAL, households=households)
    expected = sqrt(4 / 3 * (0.5 * 30**2 + 0.6 * 15**2 + 0.8 * 5**2))
    assert (first(study).estimate, first(study).se) == approx((200, expected), rel=TOLERANCE[method])
    assert warned(study, "probability of 1")
    assert not warned(study, "counts once")
    if method != "linearised":
        assert Replicates.load(study, "replicates").values.min() >= 0


def test_certain_units_in_a_stratum_of_their_own_add_nothing():
    households = "household_id,big,p,y\n1,yes,1,100\n2,no,0.5,10\n3,no,0.25,10"
    study = computed('[design]\nstrata = ["big"]\nprobability = "p"\n' + TOTAL, households=households)
    assert first(study).se == approx(sqrt(2 * (0.5 * 10**2 + 0.75 * 10**2)))
    assert study.warnings == []


@pytest.mark.parametrize("method", VARIANCE)
def test_nonresponse_lowers_the_fraction_of_the_last_stage(method):
    households = "household_id,stratum,village,villages,homes,responded,y\n" + "\n".join(
        f"{n},capital,C,1,30,{'yes' if y else 'no'},{y}" for n, y in enumerate([1, 2, 6, "", ""])
    )
    row = total(STAGES + VARIANCE[method], households)
    assert (row.estimate, row.se) == approx((90, sqrt(WITHIN_CAPITAL)), rel=TOLERANCE[method])


@pytest.mark.parametrize("method", VARIANCE)
@pytest.mark.parametrize(
    ("policy", "within_b"), [("certainty", 0), ("collapse", 2 / 4 * (1 - 1 / 4) * 16**2)]
)
def test_a_cluster_with_one_home_follows_the_policy(method, policy, within_b):
    households = VILLAGES.replace("4,rural,B,4,4,0.5,6", "")
    study = computed(f'{STAGES}lonely_strata = "{policy}"\n{VARIANCE[method]}{TOTAL}', households=households)
    expected = sqrt((1 - 2 / 4) * (40 - 16) ** 2 + WITHIN_A + within_b)
    assert first(study).se == approx(expected, rel=TOLERANCE[method])
    assert warned(study, "1 clusters have one responding unit at stage 2")


@pytest.mark.parametrize("method", ["jackknife", "bootstrap"])
def test_replicates_of_the_whole_sample_keep_the_stages(method):
    # With everyone answering, classes of the study's own change no weight.
    row = total(STAGES + VARIANCE[method] + '[nonresponse]\nclasses = ["stratum"]\n', VILLAGES + CAPITAL)
    assert row.se == approx(sqrt(BETWEEN + WITHIN_A + WITHIN_B + WITHIN_CAPITAL), rel=TOLERANCE[method])


def test_a_cluster_with_one_home_can_be_refused():
    (problem,) = problems(
        STAGES + 'lonely_strata = "fail"',
        households=VILLAGES.replace("4,rural,B", "4,rural,A").replace("A,4,4", "A,4,10"),
    )
    assert problem.key == "design.lonely_strata"


def test_without_a_population_later_stages_are_said_to_change_nothing():
    study = computed(CLUSTERS + 'weight = "homes"\n' + TOTAL, households=VILLAGES)
    assert first(study).se == approx(40 - 32)
    assert warned(study, "with replacement")


def test_the_second_stage_reaches_the_activity_and_the_emissions():
    stoves = "household_id,appliance,fuel,amount,unit\n" + "\n".join(
        f"{n},conventional_stove,firewood,{amount},gj" for n, amount in zip([5, 6, 7], [1, 2, 6], strict=True)
    )
    toml = 'study.year = 2024\nactivity.split = "none"\n' + STAGES + VARIANCE["jackknife"]
    households = VILLAGES[: VILLAGES.index("    1,")] + CAPITAL
    study = computed(toml, households=households, appliances=stoves)
    activity = study.load("activity").iloc[0]
    assert (activity.energy_tj, activity.se) == approx((0.09, sqrt(WITHIN_CAPITAL) / 1000))
    totals = study.load("summary").query("value > 0")
    assert len(totals) > 5
    assert list(totals["sampling_se"] / totals["value"]) == approx([sqrt(WITHIN_CAPITAL) / 90] * len(totals))


@pytest.mark.parametrize(
    ("keys", "key", "words"),
    [
        ('probability = "chance"\npopulation = "villages"', "population", "not both"),
        ('population = ["villages", "homes"]', "population", "2 stages"),
        ('cluster = ["village", "household_id"]\npopulation = "villages"', "population", "Only 1 of the 2"),
        ('cluster = ["village", "village"]', "cluster", "twice"),
        ("cluster = [1]", "cluster", "neither"),
    ],
)
def test_stages_that_do_not_fit_together_are_refused(keys, key, words):
    (problem,) = problems(f"[design]\n{keys}", households=VILLAGES)
    assert (problem.key, words in problem.message) == (f"design.{key}", True)


@pytest.mark.parametrize(
    ("wrong", "row", "column", "words"),
    [
        (("2,rural,A,4,10", "2,rural,A,4,11"), 3, "homes", "same cluster"),
        (("B,4,4", "B,4,1"), 4, "homes", "fewer units"),
        (("0.5,3", "0.4,3"), 3, "chance", "same cluster"),
        (("0.5,3", "2,3"), 3, "chance", "above 1"),
        (("0.5,3", "0,3"), 3, "chance", "above zero"),
    ],
)
def test_a_wrong_cell_of_a_stage_is_named(wrong, row, column, words):
    design = CLUSTERS + 'probability = "chance"\npopulation = "homes"'
    (problem,) = problems(design, households=VILLAGES.replace(*wrong))
    assert (problem.row, problem.column, words in problem.message) == (row, column, True)


def test_the_python_design_takes_stages_and_needs_no_id():
    homes = pd.DataFrame({"village": list("AABB"), "chance": 0.5, "homes": [10, 10, 4, 4], "y": [1, 3, 2, 6]})
    design = hc.Design(homes, cluster=["village", "household_id"], probability="chance", population="homes")
    assert design.total("y")["se"][0] == approx(sqrt(BETWEEN + WITHIN_A + WITHIN_B))
    assert "village, then household_id" in repr(design)
