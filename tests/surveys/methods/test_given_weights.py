import numpy as np
import pandas as pd
import pytest

import hearthcount as hc

HOMES = pd.DataFrame(
    {"w": [10, 20, 0, 30, 40, 50], "y": [1, 2, 500, 3, 4, 5], "s": list("aaabbb"), "k": list("xyxyxy")}
)
TOTALS = pd.DataFrame({"variable": "k", "level": ["x", "y"], "total": [60, 100]})


def codes(design):
    return [warning.code for warning in design.warnings]


def test_a_zero_weight_counts_for_nothing_but_stays_in_the_design():
    design = hc.Design(HOMES, weight="w")

    # The variance of a total, drawn with replacement, is n times that of the six w * y.
    assert design.total("y").loc[0, ["estimate", "se"]].tolist() == pytest.approx(
        [550, np.sqrt(6 * np.var([10, 40, 0, 90, 160, 250], ddof=1))]
    )
    assert design.quantile("y", 0.99).loc[0, "estimate"] == 5
    assert codes(design) == ["zero_weights"]


@pytest.mark.parametrize(
    ("keys", "replicates"),
    [
        ({"method": "logit", "bounds": [0.2, 5]}, None),
        ({"trimming": {"smallest": 12}}, {"count": 5}),
        ({"trimming": {"times_median": 1.5}}, None),
    ],
)
def test_a_zero_weight_stays_zero_through_calibration_and_trimming(keys, replicates):
    def calibrated(homes):
        return hc.Design(homes, weight="w", replicates=replicates).calibrate(TOTALS, **keys)

    design = calibrated(HOMES)
    huge = calibrated(HOMES.assign(y=HOMES["y"].replace(500, 1e9)))

    assert design.weights[2] == 0
    assert design.weights.drop(2).tolist() == pytest.approx(calibrated(HOMES.drop(2)).weights.tolist())
    assert design.total("y").loc[0, "se"] == pytest.approx(huge.total("y").loc[0, "se"])


@pytest.mark.parametrize("replicates", [None, {"count": 20}, {"method": "jackknife"}])
@pytest.mark.parametrize("nonresponse", [None, {"classes": ["k"]}])
def test_a_whole_stratum_may_have_weights_of_zero(replicates, nonresponse):
    homes = HOMES.assign(w=[0, 0, 0, 30, 40, 50])
    homes = pd.concat([homes, homes[:1]], ignore_index=True).assign(responded=["yes"] * 6 + ["ineligible"])

    design = hc.Design(homes, strata="s", weight="w", replicates=replicates, nonresponse=nonresponse)

    assert design.total("y").loc[0, "estimate"] == 500
    assert design.total("y").loc[0, "se"] > 0
    assert design.mean("y", by="s")["estimate"].dropna().tolist() == pytest.approx([500 / 120])


def test_respondents_without_weight_cannot_stand_for_nonrespondents():
    homes = HOMES.assign(w=[10, 0, 0, 30, 40, 50], responded=["no", *["yes"] * 5])

    with pytest.raises(hc.InputError, match="stratum has a weight of zero"):
        hc.Design(homes, strata="s", weight="w")


@pytest.mark.parametrize("replicates", [None, {"method": "jackknife"}, {"method": "brr", "prefix": "r"}])
def test_nonrespondents_without_weights_change_no_figure(replicates):
    homes = HOMES.assign(w=HOMES["w"].replace(0, np.nan), responded=["yes", "yes", "no", "yes", "yes", "yes"])
    homes = homes.assign(r1=homes["w"] * 1.1, r2=homes["w"] * 0.8)

    design, without = (
        hc.Design(rows, strata="s", weight="w", replicates=replicates) for rows in (homes, homes.drop(2))
    )

    pd.testing.assert_frame_equal(design.total("y"), without.total("y"))
    assert design.weights.sum() == 150
    assert codes(design) == ["weights_taken_as_adjusted"]


@pytest.mark.parametrize(
    ("weights", "keys", "words"),
    [
        ([1, 2, 3, 4, None, 6], {}, "though others have"),
        ([1, 2, 3, 4, None, None], {"nonresponse": {"classes": ["k"]}}, "nothing to pass on"),
        ([None, 2, 3, 4, 5, 6], {}, "number is missing"),
        ([-1, 2, 3, 4, 5, 6], {}, "negative"),
        ([0, 0, 0, 0, 5, 6], {}, "Every respondent"),
    ],
)
def test_weights_that_cannot_be_meant_are_refused(weights, keys, words):
    with pytest.raises(hc.InputError, match=words):
        hc.Design(HOMES.assign(w=weights, responded=["yes"] * 4 + ["no"] * 2), weight="w", **keys)


def test_weights_near_one_get_a_warning_and_are_scaled_with_their_replicates():
    homes = HOMES.assign(w=[0.5, 1.5] * 3, r1=[1, 1] * 3, r2=[0, 2] * 3, y=[1, 2] * 3)
    keys = {"weight": "w", "replicates": {"method": "brr", "prefix": "r"}}

    scaled = hc.Design(homes, scale_to=6000, **keys)

    assert codes(hc.Design(homes, **keys)) == ["weights_near_one"]
    assert codes(scaled) == []
    assert scaled.total("y").loc[0, ["estimate", "se"]].tolist() == pytest.approx([10_500, 1500])


def test_the_ineligible_are_no_part_of_the_population_that_is_scaled_to():
    homes = HOMES.assign(w=1, responded=["yes", "ineligible", "yes", "unknown", "no", "yes"])

    assert hc.Design(homes, weight="w", scale_to=900).weights.sum() == pytest.approx(900)
