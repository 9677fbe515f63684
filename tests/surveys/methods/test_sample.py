import pytest

from tests.studies import computed, problems, warned
from tests.surveys.methods.designs import STRATIFIED, WEIGHTED, weights


def test_the_design_weight_is_population_over_sampled():
    study = computed(
        STRATIFIED, households="household_id,stratum,size\n1,a,10\n2,a,10\n3,b,60\n4,b,60\n5,b,60"
    )
    assert weights(study) == [5, 5, 20, 20, 20]
    assert study.load("response").iloc[0].to_dict() == {"sampled": 5, "responded": 5, "population": 70}
    assert study.warnings == []


def test_ids_stay_text():
    study = computed(WEIGHTED, households="household_id,w\n007,1\n7,2\nNA,3")
    assert list(study.load("weights")["household_id"]) == ["007", "7", "NA"]


def test_a_stratum_in_another_case_is_the_same_stratum():
    study = computed(STRATIFIED, households="Household ID,Stratum,Size\n1,North,30\n2,NORTH,30\n3,north ,30")
    assert weights(study) == [10, 10, 10]


def test_without_weight_or_population_the_run_says_that_totals_describe_the_sample():
    study = computed("", households="household_id,y\n1,1\n2,2")
    assert weights(study) == [1, 1]
    assert warned(study, "sample alone")


def test_weights_that_already_allow_for_nonresponse_are_questioned():
    households = "household_id,stratum,size,w,responded\n1,a,100,50,yes\n2,a,100,50,yes\n3,a,100,50,no"
    assert warned(computed(STRATIFIED + 'weight = "w"', households=households), "150", "100", "already allow")


def test_design_weights_of_the_respondents_alone_are_questioned():
    households = "household_id,stratum,size,w\n1,a,100,25\n2,a,100,25"
    assert warned(computed(STRATIFIED + 'weight = "w"', households=households), "50", "100", "add their rows")


def test_a_column_that_resembles_responded_is_pointed_out():
    study = computed(WEIGHTED, households="household_id,w,Response\n1,5,yes\n2,5,no")
    assert warned(study, "no column responded", "Response", "households.columns")


def test_a_column_can_be_named_as_ours():
    toml = WEIGHTED + '[households]\nid = "nr"\ncolumns = { responded = "Response" }'
    study = computed(toml, households="nr,w,Response\n1,5,yes\n2,5,no\n3,5,yes")
    assert weights(study) == [7.5, 7.5]
    assert study.warnings == []


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        ("1,a,10,5,yes", "household_id", "Row 2 already has"),
        (",a,10,5,yes", "household_id", "empty"),
        ("3,,10,5,yes", "stratum", "empty"),
        ("3,a,11,5,yes", "size", "differs"),
        ("3,b,0.5,5,yes", "size", "fewer units"),
        ("3,a,10,-1,yes", "w", "negative"),
        ("3,a,10,,yes", "w", "missing"),
        ("3,a,10,5,maybe", "responded", "unknown"),
        ("3,a,10,5,", "responded", "empty"),
    ],
)
def test_a_bad_row_is_named_with_its_file_row_and_column(row, column, words):
    households = f"household_id,stratum,size,w,responded\n1,a,10,5,yes\n2,a,10,5,yes\n{row}"
    (problem,) = problems(STRATIFIED + 'weight = "w"', households=households)
    assert (problem.file, problem.row, problem.column) == ("households.csv", 4, column)
    assert words in problem.message


def test_missing_design_columns_are_listed_together():
    found = problems(STRATIFIED, households="household_id,y\n1,1\n2,2")
    assert [(problem.row, problem.column) for problem in found] == [(1, "stratum"), (1, "size")]


def test_a_sample_without_respondents_is_refused():
    (problem,) = problems(WEIGHTED, households="household_id,w,responded\n1,5,no\n2,5,ineligible")
    assert problem.message == "No household responded."
