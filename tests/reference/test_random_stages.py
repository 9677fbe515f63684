"""Seeded random designs of up to three stages against the R package survey, which is started once."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.reference.rscript import run_r
from tests.studies import computed

ESTIMATES = """estimates = [
    { statistic = "total", variable = "y" },
    { statistic = "total", variable = "y", by = ["kind"] },
    { statistic = "mean", variable = "y" },
    { statistic = "ratio", variable = "y", denominator = "x" },
    { statistic = "mean", variable = "y", by = ["domain"] },
]
"""
TOTALS = slice(3)  # the rows of the estimates that are totals


class Case(NamedTuple):
    stages: int
    chances: str  # equal, unequal, or unequal at the first stage only
    calibration: str = "none"
    lonely: str = "fail"

    @property
    def name(self):
        return "-".join(map(str, self))


CASES = [
    *(Case(*each) for each in product([2, 3], ["equal", "unequal", "first"], ["none", "raking"])),
    Case(1, "unequal"),
    Case(1, "unequal", "linear"),
    *(
        Case(3, chances, "none", policy)
        for chances in ("equal", "first")
        for policy in ("certainty", "adjust")
    ),
]


def units_below(case, random, stage, count, certain=False):
    """The rows of `count` units at this stage, and of all that is drawn within them."""
    size = count if certain else count + random.integers(0, 3 * count) + (count == 1)
    unequal = case.chances == "unequal" or (case.chances == "first" and stage == 1)
    for unit in range(count):
        chance = min(1, random.uniform(0.05, 1.2)) if unequal and not certain else count / size
        own = {f"unit{stage}": f"u{unit:02}", f"size{stage}": size, f"chance{stage}": chance}
        if stage == case.stages:
            yield own
        else:
            within = random.integers(2 if case.lonely == "fail" else 1, 5)
            yield from (own | row for row in units_below(case, random, stage + 1, within))


def draw(case):
    """Stratum 0 is one certain unit and stratum 1 three. The rows are in no order."""
    random = np.random.default_rng(CASES.index(case))
    counts = [1, 3, *random.integers(4, 14, 3), *([1] if case.lonely != "fail" else [])]
    rows = pd.DataFrame(
        {"stratum": stratum, "unit2": "", "unit3": ""} | row
        for stratum, count in enumerate(counts)
        for row in units_below(case, random, 1, count, certain=stratum < 2)
    ).sample(frac=1, random_state=1)
    n = len(rows)
    rows = rows.assign(
        household_id=range(n),
        kind=random.choice(["flat", "house"], n),
        domain=random.choice(["a", "b"], n),
        x=random.uniform(40, 160, n).round(1),
        y=random.gamma(2, 10, n).round(2),
    )
    near = random.uniform(0.9, 1.2, n) / rows.filter(like="chance").prod(axis=1)
    totals = [
        *(("domain", level, near[rows["domain"] == level].sum()) for level in "ab"),
        *(("domain|x", level, (near * rows["x"])[rows["domain"] == level].sum()) for level in "ab"),
        ("kind", "house", near[rows["kind"] == "house"].sum()),
    ]
    return rows, pd.DataFrame(totals, columns=["variable", "level", "total"]).round(2)


def estimated(case, replicates=""):
    rows, totals = draw(case)

    def columns(stem, first=1):
        return [f"{stem}{stage}" for stage in range(first, case.stages + 1)]

    toml = f'{ESTIMATES}[design]\nstrata = ["stratum"]\ncluster = {columns("unit")}\n{replicates}\n'
    toml += f'lonely_strata = "{case.lonely}"\n'
    toml += {
        "equal": f"population = {columns('size')}\n",
        "unequal": f"probability = {columns('chance')}\n",
        "first": f'probability = "chance1"\npopulation = {columns("size", 2)}\n',
    }[case.chances]
    tables = {"households": rows.to_csv(index=False)}
    if case.calibration != "none":
        toml += f'[calibration]\nmethod = "{case.calibration}"\n'
        tables["totals"] = totals.to_csv(index=False)
    return computed(toml, **tables).load("estimates")


@pytest.fixture(scope="module")
def r_results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("r")
    for case in CASES:
        rows, totals = draw(case)
        rows.to_csv(folder / f"{case.name}.csv", index=False)
        totals.to_csv(folder / f"{case.name}-totals.csv", index=False)
    pd.DataFrame([{"name": case.name, **case._asdict()} for case in CASES]).to_csv(folder / "cases.csv")
    run_r("stages.R", folder)
    return {case: pd.read_csv(folder / f"{case.name}-r.csv") for case in CASES}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
@pytest.mark.system
def test_a_random_design_agrees_with_r(r_results, case):
    found = estimated(case)
    for name in ("estimate", "se"):
        assert list(found[name]) == approx(list(r_results[case][name]), rel=1e-6)


@pytest.mark.parametrize("case", [c for c in CASES if c.calibration == "none"], ids=lambda case: case.name)
@pytest.mark.system
def test_replicates_give_totals_the_errors_of_r(r_results, case):
    expected = list(r_results[case]["se"][TOTALS])
    assert list(estimated(case, 'replicates.method = "jackknife"')["se"][TOTALS]) == approx(
        expected, rel=1e-6
    )
    # The bootstrap's own noise in a standard error is about 1 / sqrt(2 x 5000) = 1 %.
    assert list(estimated(case, "replicates.count = 5000")["se"][TOTALS]) == approx(expected, rel=0.04)
