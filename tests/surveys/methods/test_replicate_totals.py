"""Estimates that share a pass through the replicate weights."""

import numpy as np
import pandas as pd
import pytest

from core.replicates import Replicates
from surveys.methods import replicate_totals as shared
from surveys.methods.replicate_totals import Summed, replicate_totals
from tests.studies import computed
from tests.surveys.methods.designs import WEIGHTED

HOUSEHOLDS = """
    household_id,w,kind,region,x,y
    1,10,house,north,1,2
    2,12,house,south,2,
    3,15,flat,north,3,9
    4,10,flat,north,4,0
    5,20,house,south,5,7
    6,11,flat,south,1,3
    7,14,house,north,2,6
    8,18,flat,south,6,1
"""
ASKED = [
    'statistic = "total"\nvariable = "y"\nby = ["kind"]',
    'statistic = "median"\nvariable = "x"',
    'statistic = "ratio"\nvariable = "x"\ndenominator = "y"\nby = ["region"]',
    'statistic = "proportion"\nvariable = "kind"',
    'statistic = "total"\nvariable = "x"\nby = ["kind", "region"]',
    'statistic = "mean"\nvariable = "y"\nwhere = { region = ["south"] }',
    'statistic = "total"\nvariable = "x"',
]


def test_each_total_has_its_own_domains_and_leaves_out_its_own_households():
    replicates = Replicates(np.array([[1.0, 2], [10, 20], [100, 0]]), np.ones(2), 1)
    by_two = Summed(np.array([1.0, 2, 3]), np.array([1, 0, 1]), 2)
    of_some = Summed(np.array([5.0, 0, -1]), np.array([-1, 0, 2]), 3)

    first, second = replicate_totals(replicates, [by_two, of_some])

    assert first.tolist() == [[20, 40], [301, 2]]
    assert second.tolist() == [[0, 0], [0, 0], [-100, 0]]


@pytest.mark.parametrize("most_totals", [3, shared.MOST_TOTALS])
@pytest.mark.parametrize("treatment", ["", '[imputation]\nvariables = ["y"]\nmethod = "mean"\n'])
def test_an_estimate_is_the_same_to_the_last_digit_whatever_else_is_asked(
    monkeypatch, treatment, most_totals
):
    monkeypatch.setattr(shared, "MOST_TOTALS", most_totals)

    def estimates(asked):
        design = WEIGHTED + '[design.replicates]\nmethod = "jackknife"\n' + treatment
        wanted = "".join(f"[[estimates]]\n{each}\n" for each in asked)
        return computed(design + wanted, households=HOUSEHOLDS).load("estimates")

    alone = pd.concat([estimates([each]) for each in ASKED], ignore_index=True)

    assert len(ASKED) > shared.MOST_ESTIMATES and (alone["se"] > 0).sum() >= 12
    pd.testing.assert_frame_equal(estimates(ASKED), alone, check_exact=True)
