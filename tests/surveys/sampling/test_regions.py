"""A precision in each region. North has 60 dwellings and South 40, and both have sd / mean near 1."""

from math import ceil

import pytest
from pytest import approx

from tests.studies import problems
from tests.surveys.sampling import frames

VARIANCES = "region,mean,sd\nNorth,2,2\nSouth,12,12"
PLAN = 'strata = ["region"]\nallocation = "neyman"\nresponse_rate = 0.8\n'


def needed(dwellings, precision):
    """From 1.96² (1 / (0.8 n) - 1 / N) = precision²."""
    return ceil(1 / (0.8 * ((precision / 1.959964) ** 2 + 1 / dwellings)))


def test_without_a_national_target_each_region_gets_what_it_needs():
    results = frames.drawn(PLAN + "region_precision = 0.4", variances=VARIANCES)
    assert frames.sizes(results) == [needed(60, 0.4), needed(40, 0.4)] == [22, 19]


def test_the_nation_takes_its_further_households_where_they_help_most():
    results = frames.drawn(PLAN + "region_precision = 0.4\nprecision = 0.25", variances=VARIANCES)
    alone = frames.drawn(PLAN + "precision = 0.25", variances=VARIANCES)

    def meets(north, south):
        variance = 120**2 * (1 / (0.8 * north) - 1 / 60) + 480**2 * (1 / (0.8 * south) - 1 / 40)
        return 1.959964 * variance**0.5 / 600 <= 0.25

    best = min((n + s, n, s) for n in range(22, 61) for s in range(19, 41) if meets(n, s))
    assert frames.sizes(results) == list(best[1:])
    regions = results.load("region_precision")
    assert list(regions["sample_size_national"]) == frames.sizes(alone)
    assert list(regions["expected_respondents"]) == approx([0.8 * size for size in best[1:]])
    assert regions["precision"].max() <= 0.4 < regions["precision_national"].max()


def test_a_given_size_is_kept():
    results = frames.drawn(PLAN + "region_precision = 0.4\nsize = 50", variances=VARIANCES)
    assert frames.sizes(results) == [22, 28]


def test_clusters_meet_the_targets_too():
    frame = "household_id,county,village,wood\n" + "\n".join(
        f"{n},{'AB'[n >= 1500]},{n // 25},{1 + n // 25 % 4 + n % 3}" for n in range(2000)
    )
    keys = 'strata = ["county"]\nregion = "county"\nvariable = "wood"\n'
    keys += "precision = 0.08\nregion_precision = 0.12\n"
    plain, clustered = (
        frames.drawn(keys + more, frame) for more in ("", 'cluster = "village"\nper_cluster = 6')
    )
    assert clustered.load("region_precision")["precision"].max() <= 0.12
    assert clustered.load("draw")["precision"][0] <= 0.08
    assert sum(frames.sizes(clustered)) > 2 * sum(frames.sizes(plain))


@pytest.mark.parametrize(
    ("keys", "key", "words"),
    [
        ("region_precision = 0.4\nsize = 30", "region_precision", "takes 41 households"),
        ("region_precision = 0.14", "region_precision", "South: At this response"),
        ('region_precision = 0.4\nregion = "built"', "region", "no stratum column"),
        ('region = "region"\nsize = 30', "region", "no target"),
    ],
)
def test_a_target_that_cannot_be_met_is_refused(keys, key, words):
    (problem,) = problems(frames.toml(PLAN + keys), frame=frames.FRAME, variances=VARIANCES)
    assert (problem.key, words in problem.message) == (f"sampling.{key}", True)


@pytest.fixture
def study(db):
    return frames.planned(PLAN + "region_precision = 0.4\nprecision = 0.25", variances=VARIANCES)


def test_the_page_and_the_api_say_what_the_regions_cost(run, page_as, api_as):
    page = page_as("statistician")
    assert "in each region" in page.get("/studies/test/sample/").text
    text = page.get(f"/runs/{run.pk}/sample/").text
    assert "Precision in each region" in text
    assert "Cost of the regions" in text
    file = api_as("statistician").get(f"/api/v1/runs/{run.pk}/files/region_precision.csv")
    assert "North,60,22," in file.content.decode()
