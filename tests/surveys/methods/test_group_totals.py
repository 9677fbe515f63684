"""Calibration to a number's total in each group, and to a margin of which only some levels are known."""

import pytest
from pytest import approx

from core.workspace import Workspace
from surveys.methods.margins import calibrating_columns
from tests.studies import bundle, computed, problems, warned
from tests.surveys.methods.designs import VARIANCE, WEIGHTED, total, weights

HOUSEHOLDS = """
    household_id,w,region,kind,x,y
    1,10,north,house,1,2
    2,10,north,flat,2,4
    3,10,south,house,3,15
    4,10,south,flat,4,20
"""
HEADER = "variable,level,total\n"
REGIONS = HEADER + "region,north,24\nregion,south,16\n"
BY_REGION = HEADER + "region|x,north,35\nregion|x,south,45\n"
LINEAR = WEIGHTED + '[calibration]\nmethod = "linear"\n'


def test_each_group_meets_its_own_sum():
    # w (1 + b x), with b = (35 - 30) / 50 in the north and (45 - 70) / 250 in the south.
    study = computed(LINEAR, households=HOUSEHOLDS, totals=BY_REGION)
    assert weights(study) == approx([11, 12, 7, 6])
    assert study.load("calibration_totals")["total"][0] == "the sum of x where region = north"


@pytest.mark.parametrize("method", ["linearised", "jackknife"])
def test_what_is_proportional_to_the_number_in_each_group_has_no_error(method):
    row = total(WEIGHTED + VARIANCE[method], HOUSEHOLDS, totals=BY_REGION)
    assert (row.estimate, row.se) == approx((2 * 35 + 5 * 45, 0), abs=1e-6)


def test_groups_can_be_crossed_and_those_without_a_sum_need_no_value():
    households = HOUSEHOLDS.replace("flat,4", "flat,")
    study = computed(WEIGHTED, households=households, totals=HEADER + "region|kind|x,south|house,36")
    assert weights(study) == approx([10, 10, 12, 10])
    assert warned(study, "no sum of x", "south|flat")


def test_a_crossing_with_a_column_of_numbers_still_counts_households():
    totals = HEADER + "region|x,north|1,5\nregion|x,north|2,6\nregion|x,south|3,7\nregion|x,south|4,22"
    assert weights(computed(WEIGHTED, households=HOUSEHOLDS, totals=totals)) == approx([5, 6, 7, 22])


@pytest.mark.parametrize(
    "totals", [REGIONS + "kind,house,30", HEADER + "kind,house,30\n" + REGIONS[len(HEADER) :]]
)
def test_a_level_without_a_total_takes_what_the_other_margins_leave(totals):
    study = computed(WEIGHTED, households=HOUSEHOLDS, totals=totals)
    assert weights(study) == approx([24 * 30 / 40, 24 * 10 / 40, 16 * 30 / 40, 16 * 10 / 40])
    assert warned(study, "no total for these levels of kind", "flat", "2 respondents")


def test_with_no_other_margin_the_free_levels_keep_their_weights():
    study = computed(WEIGHTED, households=HOUSEHOLDS, totals=HEADER + "kind,house,24")
    assert weights(study) == approx([12, 10, 12, 10])


@pytest.mark.parametrize(
    ("totals", "place", "words"),
    [
        (REGIONS + "kind,house,40", ("households.csv", 3, "kind"), "no total for this level"),
        (BY_REGION + "region|x,east,5", ("totals.csv", 4, "level"), "No respondent of this level"),
        (BY_REGION.replace("35", "0"), ("totals.csv", 2, "total"), "no positive weights"),
        (BY_REGION.replace("region|x", "x|region"), ("totals.csv", 2, "variable"), "holds no numbers"),
    ],
)
def test_totals_that_do_not_fit_are_refused(totals, place, words):
    (problem,) = problems(WEIGHTED, households=HOUSEHOLDS, totals=totals)
    assert (problem.file, problem.row, problem.column) == place
    assert words in problem.message


def test_a_respondent_without_the_number_is_refused():
    (problem,) = problems(WEIGHTED, households=HOUSEHOLDS.replace("flat,4", "flat,"), totals=BY_REGION)
    assert (problem.row, problem.column) == (5, "x")


def test_fieldwork_learns_which_columns_calibrate():
    workspace = Workspace(bundle("", households=HOUSEHOLDS, totals=BY_REGION + "kind,house,3\ny,,9"))
    assert calibrating_columns(workspace.table("totals")) == (["kind", "region", "region|x"], ["x", "y"])
