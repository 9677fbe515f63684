"""A respondent with a weight of zero counts for nothing: in no cell, no interval and no donor class."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import hearthcount as hc
from emissions.methods.protection import ProtectedWorkspace
from tests.surveys.methods.designs import WEIGHTED
from tests.surveys.methods.test_like_households import YEAR, asking, figures, filling, run, used


def csv(**columns):
    rows = pd.DataFrame(columns)
    return rows.assign(household_id=rows.index + 1).to_csv(index=False)


@pytest.mark.parametrize("statistic", ["total", "mean", "median"])
def test_it_does_not_help_a_small_cell_past_the_limit(statistic):
    homes = csv(w=[10, 0, 0, *[10] * 12], y=range(1, 16), kind=[*"aaa", *"b" * 5, *"c" * 7])

    study = run(WEIGHTED + asking("y", statistic, "kind"), households=homes)

    assert figures(study, "n") == figures(study, "contributors") == [1, 5, 7]
    assert np.isnan(ProtectedWorkspace(study).load("estimates")["estimate"][0])
    assert not any("empty value" in warning for warning in study.warnings)


def test_it_makes_no_domain_and_no_category_of_its_own():
    homes = pd.DataFrame({"w": [0, 10, 10, 10, 10], "kind": [*"abbcc"]})
    design = hc.Design(homes, weight="w")

    assert design.proportion("kind")["category"].tolist() == ["b", "c"]
    assert design.total("w", by="kind")["level"].tolist() == ["b", "c"]


@pytest.mark.parametrize("replicates", [None, {"method": "jackknife"}])
def test_a_cluster_without_weight_gives_no_degree_of_freedom(replicates):
    homes = pd.DataFrame({"w": [0, 0, *[10] * 6], "village": [*"aabbccdd"], "y": range(101, 109)})

    row = hc.Design(homes, weight="w", cluster="village", replicates=replicates).mean("y").loc[0]

    assert row[["n", "degrees_of_freedom"]].tolist() == [6, 2]  # as R's degf
    assert row["upper"] - row["estimate"] == approx(stats.t.ppf(0.975, 2) * row["se"])


def test_activity_and_stock_leave_it_out():
    homes = csv(w=[0, 0, 10, 10, 10, 10], region=[*"nnnnnn"])
    types = ["pellet_stove", *["conventional_stove"] * 5]
    stoves = csv(appliance=types, fuel="firewood", unit="gj", amount=[900, 900, 10, 12, 14, None])

    study = run(YEAR + WEIGHTED, "activity", households=homes, appliances=stoves)

    assert set(study.load("activity")["appliance"]) == {"conventional_stove"}
    assert len(study.load("survey_units")) == 4
    assert study.load("replicates_scale")["degrees_of_freedom"][0] == 3


def test_it_is_no_donor_even_where_its_class_has_no_other():
    homes = csv(w=[0, 10, 10, 10], region=[*"nnss"], y=[900, None, 7, 7])
    stoves = csv(appliance="conventional_stove", fuel="firewood", unit="gj", amount=[900, None, 7, 7])
    least = "least_donors = 1"

    assert used(run(WEIGHTED + filling("y", more=least), households=homes)) == {"2": 7}
    assert used(run(WEIGHTED + filling(more=least), households=homes, appliances=stoves)) == {"2": 7}


SILENT = pd.DataFrame(
    {"w": [0, 0, 30, 10, 10, 10], "kind": [*"aaabbb"], "responded": ["yes", "yes", "no", "yes", "yes", "no"]}
)


@pytest.mark.parametrize("replicates", [None, {"count": 10}])
def test_a_class_whose_respondents_weigh_nothing_passes_its_weight_on(replicates):
    design = hc.Design(SILENT, weight="w", nonresponse={"classes": ["kind"]}, replicates=replicates)

    assert design.weights.sum() == approx(60)
    assert "classes_without_respondents" in [warning.code for warning in design.warnings]


def test_such_a_class_is_refused_where_none_may_be_joined():
    with pytest.raises(hc.InputError, match="weight of zero"):
        hc.Design(SILENT, weight="w", nonresponse={"classes": ["kind"]}, lonely_strata="fail")


@pytest.mark.parametrize("keys", [{"strata": "kind"}, {"nonresponse": {"classes": ["kind"]}}])
def test_a_neighbour_without_weight_takes_none_over(keys):
    homes = pd.DataFrame({"w": [30, 0, 0, 10, 10], "kind": [*"abbcc"], "responded": ["no", *["yes"] * 4]})

    assert hc.Design(homes, weight="w", **keys).weights.sum() == approx(50)


def test_the_propensity_model_passes_over_a_level_without_weight():
    homes = SILENT.assign(w=[0, 0, 0, 10, 10, 10])

    design = hc.Design(homes, weight="w", nonresponse={"method": "propensity", "predictors": ["kind"]})

    assert design.weights.tolist() == approx([0, 0, 15, 15])
