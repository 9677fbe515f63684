from math import isnan, sqrt

import pytest
from pytest import approx

from tests.studies import computed, problems, warned
from tests.surveys.methods.designs import TOLERANCE, TOTAL, VARIANCE, WEIGHTED, first

HOUSEHOLDS = """
    household_id,w,kind,region,x,y,owner
    1,10,house,north,1,2,yes
    2,10,house,south,2,4,yes
    3,10,flat,north,3,9,no
    4,10,flat,north,4,5,yes
"""


def ask(statistic, variable="y", more="", method="linearised", households=HOUSEHOLDS):
    wanted = f'[[estimates]]\nstatistic = "{statistic}"\nvariable = "{variable}"\n{more}'
    return computed(WEIGHTED + VARIANCE[method] + wanted, households=households)


def by_level(study):
    return study.load("estimates").set_index("level")


@pytest.mark.parametrize("method", VARIANCE)
def test_a_mean_has_the_error_of_s_over_root_n(method):
    row = first(ask("mean", method=method))
    assert row.estimate == approx(5)
    assert row.se == approx(sqrt(26 / 3 / 4), rel=TOLERANCE[method])


def test_the_mean_of_yes_and_no_is_a_proportion():
    row = first(ask("mean", "owner"))
    assert (row.estimate, row.se) == approx((0.75, sqrt(0.75 * 0.25 / 3)))


def test_a_ratio_takes_its_error_from_the_residuals():
    # R = 20/10, so y - Rx is 0, 0, 3, -3, and the mean of x is 2.5.
    row = first(ask("ratio", more='denominator = "x"'))
    assert (row.estimate, row.se) == approx((2, sqrt(18 / 3 / 4) / 2.5))


@pytest.mark.parametrize("method", VARIANCE)
def test_a_domain_keeps_the_whole_design(method):
    # For houses the weighted values are 20, 40, 0, 0, whose squares about 15 sum to 1,100.
    house = by_level(ask("total", more='by = ["kind"]', method=method)).loc["house"]
    assert (house.estimate, house.n) == (60, 2)
    assert house.se == approx(sqrt(4 / 3 * 1100), rel=TOLERANCE[method])


def test_crossed_domains_list_the_combinations_that_occur():
    study = ask("total", more='by = ["kind", "region"]')
    assert by_level(study)["estimate"].to_dict() == {"flat|north": 140, "house|north": 20, "house|south": 40}
    assert set(by_level(study)["by"]) == {"kind|region"}
    assert warned(study, "house|north, house|south", "one sampling unit")


def test_an_empty_value_leaves_the_estimate_as_a_domain_would():
    study = ask("total", households=HOUSEHOLDS.replace(",9,", ",,").replace(",5,", ",NA,"))
    assert (first(study).estimate, first(study).se, first(study).n) == approx((60, sqrt(4 / 3 * 1100), 2))
    assert warned(study, "2 households", "50.0% by weight", "If an empty value means none")


def test_an_empty_denominator_takes_its_numerator_out_too():
    study = ask("ratio", more='denominator = "x"', households=HOUSEHOLDS.replace(",3,9,", ",,9,"))
    assert first(study).estimate == approx(11 / 7)


def test_an_empty_domain_label_is_left_out_with_a_warning():
    study = ask("total", more='by = ["region"]', households=HOUSEHOLDS.replace("south", ""))
    assert by_level(study)["estimate"].to_dict() == {"north": 160}
    assert warned(study, "25.0% by weight")


@pytest.mark.parametrize("method", VARIANCE)
@pytest.mark.parametrize("statistic", ["total", "mean", "median"])
def test_a_domain_with_only_empty_values_is_blank_and_named(statistic, method):
    study = ask(statistic, "y", 'by = ["kind"]', method, HOUSEHOLDS.replace(",9,", ",,").replace(",5,", ",,"))
    assert by_level(study).loc["flat", ["estimate", "se", "lower", "upper"]].isna().all()
    assert warned(study, "for flat", "blank")


@pytest.mark.parametrize("statistic", ["total", "mean", "median"])
def test_a_domain_column_that_is_wholly_empty_gives_one_blank_row(statistic):
    study = ask(statistic, more='by = ["kind"]', households="household_id,w,kind,y\n1,1,,1\n2,1,,2")
    assert isnan(first(study).estimate)
    assert warned(study, "blank")


def test_a_domain_of_zeros_is_zero_without_error():
    study = ask(
        "total", more='by = ["kind"]', households=HOUSEHOLDS.replace(",9,", ",0,").replace(",5,", ",0,")
    )
    assert list(by_level(study).loc["flat", ["estimate", "se"]]) == [0, 0]


@pytest.mark.parametrize("method", VARIANCE)
def test_a_denominator_of_zero_gives_a_blank_and_a_warning(method):
    study = ask("ratio", "y", 'denominator = "x"', method, "household_id,w,x,y\n1,1,0,1\n2,1,0,2")
    assert isnan(first(study).estimate)
    assert warned(study, "denominator is zero")


def test_the_median_is_the_lowest_value_with_half_the_weight_at_or_below_it():
    assert first(ask("median")).estimate == 4
    assert first(ask("median", households=HOUSEHOLDS.replace("3,10,", "3,31,"))).estimate == 9
    assert by_level(ask("median", more='by = ["kind"]'))["estimate"].to_dict() == {"flat": 5, "house": 2}


@pytest.mark.parametrize("method", ["linearised", "jackknife"])
def test_the_median_has_woodruffs_interval(method):
    # The share at or below 50 is 0.5 +- 1.984 x sqrt(0.25 / 99), or 0.4003 to 0.5997.
    households = "household_id,w,y\n" + "\n".join(f"{n},1,{n}" for n in range(1, 101))
    row = first(ask("median", method=method, households=households))
    assert (row.estimate, row.lower, row.upper) == (50, 41, 60)
    assert row.se == approx(19 / (2 * 1.984), rel=1e-3)


def test_a_median_of_too_few_has_no_interval_and_says_so():
    study = ask("median")
    assert isnan(first(study).se)
    assert warned(study, "too few households")


def test_an_unknown_variable_suggests_the_nearest():
    (problem,) = problems(
        WEIGHTED + '[[estimates]]\nstatistic = "total"\nvariable = "onwer"', households=HOUSEHOLDS
    )
    assert problem.key == "estimates.1.variable"
    assert "Did you mean owner?" in problem.remedy


def test_text_in_a_variable_is_refused_cell_by_cell():
    toml = WEIGHTED + '[[estimates]]\nstatistic = "total"\nvariable = "y"'
    (problem,) = problems(toml, households=HOUSEHOLDS.replace(",9,", ",many,"))
    assert (problem.row, problem.column, problem.value) == (4, "y", "many")


def test_a_domain_in_which_nobody_responded_is_named():
    homes = (
        "household_id,w,town,responded,y\n1,5,a,yes,1\n2,5,a,yes,2\n3,5,b,no,\n4,5,c,ineligible,\n5,5,,no,"
    )
    assert warned(computed(WEIGHTED + TOTAL + 'by = ["town"]', households=homes), "no row for b: nobody")
