"""The change between two waves of the same homes, against the textbook variance of overlapping samples."""

from math import sqrt

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from stock.methods.activity import Activity
from tests.studies import computed, problems, warned

RANDOM = np.random.default_rng(3)
BEFORE = RANDOM.gamma(4, 10, 240).round(1)
AFTER = (0.9 * BEFORE * RANDOM.lognormal(0, 0.1, 240)).round(1)


def study_of(then, now, design="", panel="true", wave="", run=computed):
    tables = {}
    for ending, homes, gj in (("_2021", then, BEFORE), ("", now, AFTER)):
        rows = pd.DataFrame({"household_id": homes, "w": 1000 / len(homes), "village": homes // 4})
        stoves = rows[["household_id"]].assign(
            appliance="conventional_stove", fuel="firewood", amount=gj[homes]
        )
        tables[f"households{ending}"] = rows.to_csv(index=False)
        tables[f"appliances{ending}"] = stoves.assign(unit="gj").to_csv(index=False)
    toml = f"""
        study = {{ year = 2024, years = [2021, 2024] }}
        activity.split = "none"
        emissions.draws = 1000
        design.weight = "w"
        {design}
        waves = [{{ year = 2021, households = "h.csv", appliances = "a.csv", panel = {panel} {wave} }}]
    """
    return run(toml, **tables)


def error_of_change(study):
    activity = Activity.load(study)
    _, deviations, _ = activity.sums(activity.cells["year"].to_numpy(int) - 2021, 4)
    return sqrt(activity.sampling_variance(deviations[3] - deviations[0]))


def textbook(then, now):
    """Each home's part in the change of the mean, which with 1,000 homes is that of the total in TJ."""
    parts = np.zeros(len(BEFORE))
    parts[now] += (AFTER[now] - AFTER[now].mean()) / sqrt(len(now) * (len(now) - 1))
    parts[then] -= (BEFORE[then] - BEFORE[then].mean()) / sqrt(len(then) * (len(then) - 1))
    return sqrt(parts @ parts)


def test_the_same_homes_in_another_order_give_the_paired_t_interval():
    homes = np.arange(100)
    study = study_of(homes[::-1], homes, 'design.replicates.method = "jackknife"')

    change = AFTER[homes] - BEFORE[homes]
    assert error_of_change(study) == approx(change.std(ddof=1) / 10)
    row = study.load("trend").query("year == 2024 and quantity == 'energy'").iloc[0]
    margin = 1.984 * change.std(ddof=1) / 10
    assert [row.change - row.lower, row.upper - row.change] == approx([margin, margin], rel=0.1)


@pytest.mark.parametrize(
    ("then", "now"),
    [
        (range(200), range(200)),
        (range(200), range(150)),
        (range(150), range(200)),
        (range(180), range(60, 240)),
    ],
    ids=["same", "attrition", "refreshed", "rotating"],
)
def test_the_bootstrap_pairs_the_homes_that_both_waves_have(then, now):
    then, now = np.array(then), np.array(now)
    study = study_of(then, now, "design.replicates.count = 1000")

    assert error_of_change(study) == approx(textbook(then, now), rel=0.07)
    assert study.load("activity_waves")["se"][0] == approx(
        BEFORE[then].std(ddof=1) / sqrt(len(then)), rel=0.07
    )
    assert warned(study, "count as independent") == bool(set(then) - set(now))


def test_a_cluster_is_paired_even_if_it_has_other_homes_too():
    then, now = np.arange(120)[np.arange(120) % 4 != 0], np.arange(120)[np.arange(120) % 4 != 1]
    study = study_of(then, now, 'design.cluster = "village"\ndesign.replicates.method = "jackknife"')

    change = AFTER[now].reshape(30, 3).mean(axis=1) - BEFORE[then].reshape(30, 3).mean(axis=1)
    assert error_of_change(study) == approx(change.std(ddof=1) / sqrt(30))


def test_without_the_setting_waves_are_independent():
    homes = np.arange(100)
    study = study_of(homes, homes, 'design.replicates.method = "jackknife"', panel="false")

    assert error_of_change(study) == approx(sqrt(AFTER[homes].var(ddof=1) + BEFORE[homes].var(ddof=1)) / 10)


@pytest.mark.parametrize(
    ("then", "keys", "words"),
    [
        (range(50, 90), {}, "No respondent has the id"),
        (range(50), {"design": 'design.replicates.method = "jackknife"'}, "jackknife has no replicates"),
        (range(40), {"wave": ", design.replicates.count = 9"}, "the same replicates"),
    ],
)
def test_a_panel_that_cannot_be_paired_is_refused(then, keys, words):
    (problem,) = study_of(np.array(then), np.arange(40), run=problems, **keys)

    assert problem.key == "waves.1.panel" and words in problem.message
