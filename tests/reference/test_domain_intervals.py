"""Intervals of domains that cut across strata and clusters, against the R package survey."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import hearthcount as hc
from tests.reference.rscript import run_r


def draw(seed):
    random = np.random.default_rng(seed)
    village = random.integers(0, 30, 600)
    return pd.DataFrame(
        {
            "stratum": village % 4,
            "village": village,
            "domain": (village // 8 + (random.random(600) < 0.03)) % 3,
            "w": random.uniform(50, 150, 600).round(2),
            "y": random.gamma(4, 10, 600).round(2),
        }
    )


@pytest.mark.system
def test_domains_and_conditions_have_the_intervals_of_a_subset_in_r(tmp_path):
    for seed in range(3):
        draw(seed).to_csv(tmp_path / f"{seed}.csv", index=False)
    run_r("domains.R", tmp_path)

    for seed in range(3):
        design = hc.Design(draw(seed), strata="stratum", cluster="village", weight="w")
        estimators = (design.total, design.mean, design.quantile)
        found = pd.concat(each("y", by="domain", where={"y": "> 20"}) for each in estimators)
        expected = pd.read_csv(tmp_path / f"r-{seed}.csv")
        inside = (expected["lower"] > 0).to_numpy()  # R lets a total's bound pass zero
        assert inside.sum() >= 7
        assert found[expected.columns].to_numpy()[inside] == approx(expected.to_numpy()[inside], rel=1e-6)
