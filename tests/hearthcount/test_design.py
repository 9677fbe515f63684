import tomllib

import pandas as pd
import pytest
from pytest import approx

import hearthcount as hc
from tests.reference.test_cases import DESIGNS

# Two strata with the weights 10 and 30. The index is not in order, as after a filter and a sort.
HOMES = pd.DataFrame(
    {
        "region": ["N", "N", "S", "S"],
        "w": [10, 10, 30, 30],
        "y": [1, 3, 4, 8],
        "people": [1, 1, 2, 2],
        "kind": ["flat", "house", "house", "house"],
    },
    index=[9, 4, 7, 2],
)
TOTALS = pd.DataFrame({"variable": "region", "level": ["N", "S"], "total": [40, 60]})


@pytest.fixture(scope="module")
def design():
    return hc.Design(HOMES, strata="region", weight="w")


def test_the_five_estimators_agree_with_a_hand_calculation(design):
    total = design.total("y").iloc[0]

    # With two in a stratum, the variance is the squared difference of their weighted values.
    assert (total["estimate"], total["se"]) == approx((400, (20**2 + 120**2) ** 0.5))
    assert design.mean("y", by="region")["estimate"].tolist() == approx([2, 6])
    assert design.ratio("y", "people")["estimate"].item() == approx(400 / 140)
    assert design.proportion("kind").set_index("category")["estimate"].to_dict() == approx(
        {"flat": 1 / 8, "house": 7 / 8}
    )
    # The weight at or below the four values is 1/8, 2/8, 5/8 and 1.
    assert [design.quantile("y", p)["estimate"].item() for p in (0.25, 0.26, 0.5, 0.9)] == [3, 4, 4, 8]
    assert design.quantile("y", 0.9)[["statistic", "category"]].to_numpy().tolist() == [["quantile", "0.9"]]


def test_calibrating_gives_a_new_design_and_leaves_the_old(design):
    raked = design.calibrate(TOTALS)

    assert raked.weights.to_dict() == approx({9: 20, 4: 20, 7: 30, 2: 30})
    assert raked.total("y")["estimate"].item() == approx(440)
    assert design.weights.tolist() == [10, 10, 30, 30] and "calibrated" not in repr(design)
    assert "household_id" not in HOMES


def test_calibrating_again_says_that_the_first_totals_no_longer_hold(design, caplog):
    design.calibrate(TOTALS).calibrate(TOTALS)

    assert "take the place of the earlier ones" in caplog.text


def test_a_later_change_of_the_frame_does_not_reach_the_design():
    homes = HOMES.copy()
    design = hc.Design(homes, weight="w")
    homes.loc[:, "y"] = 0

    assert design.calibrate(TOTALS).total("y")["estimate"].item() == approx(440)


def test_weights_belong_to_the_respondents_rows():
    homes = pd.concat([HOMES.assign(responded="yes"), HOMES.head(1).assign(responded="no").rename({9: 5})])

    weights = hc.Design(homes.sort_index(), strata=["region"], weight="w").weights

    assert weights.to_dict() == approx({2: 30, 4: 15, 7: 30, 9: 15})


def test_an_estimates_warnings_are_logged_and_kept_with_it(caplog):
    design = hc.Design(HOMES.assign(y=[None, 3, 4, 8]), weight="w")

    (warning,) = design.mean("y").attrs["warnings"]

    assert (warning.code, warning.share) == ("empty_values_left_out", approx(1 / 8))
    assert warning.text in caplog.text and design.warnings == []
    assert design.mean("people").attrs["warnings"] == []


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda design: design.total("peple"), "Did you mean people?"),
        (lambda design: design.total("kind"), "row 2, column kind"),
        (lambda design: design.quantile("y", 90), "probability"),
        (lambda design: design.calibrate(TOTALS.head(1).assign(total=80)), "no total for this level"),
        (lambda design: hc.Design(HOMES.assign(w=[1, -1, 1, 1]), weight="w"), "row 3, column w"),
        (lambda design: hc.Design(HOMES, wieght="w"), "Did you mean weight?"),
        (lambda design: hc.Design("households.csv"), "must be a DataFrame"),
    ],
)
def test_bad_input_names_its_place(design, call, words):
    with pytest.raises(hc.InputError, match=words):
        call(design)


@pytest.mark.parametrize("name", DESIGNS)
def test_the_school_samples_agree_with_r(reference_dir, name):
    folder = reference_dir / "cases" / "schools"
    study = tomllib.loads((folder / f"{name}.toml").read_text())
    design = hc.Design(pd.read_csv(folder / study["households"]["file"]), **study["design"])
    if calibration := study.get("calibration"):
        design = design.calibrate(pd.read_csv(folder / calibration.pop("totals")), **calibration)

    found = [
        getattr(design, each.pop("statistic").replace("median", "quantile"))(**each)
        for each in study["estimates"]
    ]

    keys, figures = ["statistic", "variable", "by", "level"], ["estimate", "se"]
    found = pd.concat(found).replace({"statistic": {"quantile": "median"}}).sort_values(keys, kind="stable")
    expected = pd.read_csv(folder / "expected" / f"{name}.csv", dtype=dict.fromkeys(keys, str))
    expected = expected.fillna(dict.fromkeys(keys, "")).sort_values(keys, kind="stable")
    assert found[figures].to_numpy() == approx(expected[figures].to_numpy(), rel=1e-6)
