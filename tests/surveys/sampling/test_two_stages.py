"""Villages by their size and then homes, from the plan through fieldwork to the errors."""

from math import sqrt

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core.formats import to_csv
from core.results import StoredWorkspace
from surveys.methods.sampling.clusters import Clusters, draw_clusters, plan
from surveys.sampling.actions import make_cases
from tests import fieldwork
from tests.benchmarks import two_stage_draws
from tests.studies import computed, problems, warned
from tests.surveys.exchange.collecting import energy_tj, finished, interview
from tests.surveys.sampling import frames

# A tenth of 200 dwellings: 8 from the city, and 4 from each of 3 villages with chances of size / 40.
SIZES = {"City": 80, "a": 32, "b": 28, "c": 24, "d": 16, "e": 12, "f": 8}
ROWS = [
    f"{village}{n},North,{village},{number + n % 2},Resident {n}"
    for number, (village, size) in enumerate(SIZES.items())
    for n in range(size)
]
HEADER = "household_id,region,village,wood,name"
FRAME = "\n".join([HEADER, *ROWS])
STAGES = 'strata = ["region"]\ncluster = "village"\nper_cluster = 4\n'
PLAN = STAGES + "size = 20\n"


def test_villages_are_drawn_by_size_and_every_dwelling_has_the_same_chance():
    results = frames.drawn(PLAN + 'keep = ["wood"]', FRAME)
    sample = results.load("sample")
    villages = sample.groupby("village")
    assert sorted(villages.size()) == [4, 4, 4, 8]
    for name, rows in villages:
        assert set(rows["cluster_size"]) == {SIZES[name]}
        assert list(rows["cluster_probability"]) == approx([min(1, SIZES[name] / 40)] * len(rows))
        assert set(rows["cluster_certain"]) == {"yes" if name == "City" else "no"}
    assert list(sample["design_weight"]) == approx([10] * 20)
    counts = results.load("allocation").iloc[0]
    assert (counts.clusters, counts.clusters_drawn, counts.clusters_certain) == (7, 4, 1)
    assert results.warnings == []


@pytest.mark.parametrize("method", ["random", "systematic"])
def test_the_order_of_the_rows_does_not_matter(method):
    keys = PLAN + f'method = "{method}"\n' + 'sort_by = ["wood"]' * (method == "systematic")
    backwards = "\n".join([HEADER, *reversed(ROWS)])
    assert frames.drawn(keys, FRAME).load("sample").equals(frames.drawn(keys, backwards).load("sample"))


def test_repeated_draws_take_each_village_as_often_as_its_chance_says():
    sizes, draws = np.array(list(SIZES.values())), 2000
    clusters = Clusters(np.repeat(np.arange(7), sizes), np.zeros(7, int), sizes, list(SIZES))
    drawn = [draw_clusters(clusters, np.array([20]), 4, seed)[0] for seed in range(draws)]
    assert {len(each) for each in drawn} == {4}
    # A share of 2,000 draws has a standard error of at most 0.011.
    assert list(np.bincount(np.concatenate(drawn)) / draws) == approx(
        list(np.minimum(sizes / 40, 1)), abs=0.035
    )


@pytest.mark.parametrize(
    ("sizes", "dwellings", "chances", "takes"),
    [
        ([2, 2, 8, 8, 20, 20], 15, [0.25, 0.25, 0.5, 0.5, 1, 1], None),
        ([50, 50, 50, 50], 4, [0.5] * 4, [2] * 4),  # two villages at least
        ([30, 5, 5], 4, [1, 1, 1], [3, 2, 2]),  # and not just one beside those that become certain
        ([7], 3, [1], [3]),
        ([1, 3, 9], 13, [1, 1, 1], [1, 3, 9]),
    ],
)
def test_awkward_strata_get_a_plan_that_shows_its_variance(sizes, dwellings, chances, takes):
    chance, take = plan(np.array(sizes), dwellings, 4)
    if takes:
        assert (list(chance), list(take)) == (approx(chances), takes)
    else:  # a village of two is drawn as one of four, and 1.5 villages are rounded to 2
        assert list(chance) == approx([share * 2 / 1.5 if share < 1 else 1 for share in chances])
        assert list(take) == [2, 2, 3, 3, 5, 5]


# 10 villages of 10 homes. The villages' means are 2 or 6, and each home is 1 above or below its village's.
EVEN = "household_id,village,wood\n" + "\n".join(
    f"{n},{n // 10},{2 + 4 * (n // 10 % 2) + (-1) ** n}" for n in range(100)
)
EVEN_PLAN = 'cluster = "village"\nper_cluster = 5\nsize = 20\n'


def test_the_stated_precision_is_the_textbooks_for_two_stages():
    between, within = 100**2 * (1 - 4 / 10) * (40 / 9) / 4, 100**2 * (1 - 5 / 10) * (10 / 9) / 20
    found = frames.drawn(EVEN_PLAN + 'variable = "wood"', EVEN).load("draw")["precision"][0]
    assert found == approx(1.959964 * sqrt(between + within) / 400)


def test_repeated_draws_scatter_around_the_truth_as_planned_and_as_their_errors_say():
    nation = two_stage_draws.summary(two_stage_draws.simulate(25)).loc["linearised", "all"]
    # The total's error is about 4 %, and the spread of 25 draws is itself uncertain by 14 %.
    assert nation.bias == approx(0, abs=0.025)
    assert nation.planned_error == approx(1, abs=0.35)
    assert nation.stated_error == approx(nation.planned_error, rel=0.1)


def test_with_no_correlation_clusters_are_as_good_as_a_random_sample():
    results = frames.drawn(EVEN_PLAN + "cluster_correlation = 0", EVEN, variances="mean,sd\n4,2")
    assert results.load("draw")["precision"][0] == approx(1.959964 * sqrt((1 - 20 / 100) * 4 / 20) / 4)


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ('cluster = "village"\nsize = 5', "per_cluster"),
        ('cluster = "region"\nper_cluster = 4\nstrata = ["region"]', "cluster"),
        ("cluster_correlation = 0.1", "cluster_correlation"),
        (STAGES + "precision = 0.2", "cluster_correlation"),
    ],
)
def test_a_plan_that_lacks_a_part_is_refused(keys, key):
    (problem,) = problems(frames.toml(keys), frame=FRAME, variances="region,mean,sd\nNorth,4,2")
    assert problem.key == f"sampling.{key}"


def test_villages_that_strata_divide_and_a_size_that_is_missed_are_pointed_out():
    results = frames.drawn(PLAN.replace('["region"]', '["wood"]'), FRAME)
    assert warned(results, "occur in several strata")
    assert warned(results, "households, not 20")


def test_weights_without_the_clusters_are_pointed_out():
    sample = to_csv(frames.drawn(PLAN, FRAME).load("sample")).decode("utf-8-sig")
    assert warned(computed('design.weight = "design_weight"', households=sample), "drawn in two stages")
    wrong = 'design = { cluster = "cluster_number", probability = "cluster_probability" }'
    assert warned(computed(wrong, households=sample), "do not add up to the frame in cluster_number")


@pytest.fixture
def study(db):
    return frames.planned(PLAN + "reserve = 0.5", FRAME)


def test_the_cases_run_with_the_design_of_their_draw(study, run, page_as):
    page = page_as("statistician")
    assert "First village by size" in page.get("/studies/test/sample/").text
    assert "of 7; certain: 1" in page.get(f"/runs/{run.pk}/sample/").text
    assert make_cases(run=run, user=None).warnings == []
    # Half of each village's reserve: 2 of the city's 4, and 1 of 2 elsewhere.
    assert make_cases(run=run, user=None, reserve=0.5).added == 5
    assert make_cases(run=run, user=None, reserve=0.5, strata=[1]).added == 0
    study.refresh_from_db()
    assert study.settings["design"] == {
        "strata": ["region", "cluster_certain"],
        "cluster": ["cluster_number", "household_id"],
        "probability": "cluster_probability",
        "population": "cluster_size",
    }
    version = fieldwork.publish(study)
    cases = pd.DataFrame({"id": case.household_id, **case.register} for case in study.cases.all())
    study.cases.update(outcome="refused")
    for household in cases.groupby("village").head(2)["id"]:
        interview(version, household)
    later = finished(study)
    # Two homes answer for the city's 80 dwellings, and two for each 40 that a village stands for.
    assert sorted(StoredWorkspace(later).load("weights")["weight"]) == approx([20] * 6 + [40] * 2)
    assert energy_tj(later) == approx(200 * 0.030)
    assert not any("cluster" in warning for warning in later.warnings)
