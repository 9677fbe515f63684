"""One synthetic survey with two stages, a two-part id, weights of zero and imputed answers, all at once."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core import warnings
from tests.studies import computed, warned
from tests.surveys.methods.test_export import exported
from tests.surveys.methods.test_like_households import asking, run

STUDY = """
[study]
year = 2024
[households]
id = ["village", "home"]
derive.m2 = "sqft * 0.0929"
derive.size = { column = "m2", classes = [100] }
[imputation]
variables = ["sqft"]
[design]
strata = ["region"]
cluster = ["village", "home"]
population = ["villages", "homes"]
weight = "w"
scale_to = 50000
"""


def tables(empty=0.3, times=1.0):
    random, row = np.random.default_rng(1), np.arange(96)
    ids = pd.DataFrame({"village": 700 + row // 8, "home": row % 8})
    homes = ids.assign(
        region=row // 48, villages=200, homes=80, w=np.where((row < 8) | (row % 17 == 0), 0, 333)
    )
    homes["sqft"] = np.where(row % 5 == 1, np.nan, random.integers(500, 2000, 96))
    stoves = ids.assign(
        appliance=random.choice(["conventional_stove", "open_fireplace"], 96), fuel="firewood"
    )
    stoves = stoves.assign(unit="stacked_m3", amount=times * random.integers(1, 15, 96))
    stoves.loc[random.random(96) < empty, "amount"] = np.nan
    return {"households": homes.to_csv(index=False), "appliances": stoves.to_csv(index=False)}


def test_tonnes_and_kilograms_carry_the_imputation_and_agree_with_the_summary():
    toml = (
        STUDY + "[design.replicates]\ncount = 50\n" + "".join(map(asking, ["wood_gj", "wood_t", "pm25_kg"]))
    )

    study = computed(toml, **tables())

    energy, mass, emitted = study.load("estimates").itertuples()
    summary = study.load("summary").set_index("quantity").loc["PM2.5"]
    assert [mass.se / mass.estimate, mass.se / mass.se_as_observed] == approx(
        [energy.se / energy.estimate, energy.se / energy.se_as_observed]
    )
    assert emitted.se != approx(emitted.se_as_observed, rel=0.01)
    assert [emitted.estimate, emitted.se] == approx([summary["value"], summary["sampling_se"]])
    assert (energy.n, energy.degrees_of_freedom) == (83, 9)
    assert not any("70" in text for text in warnings.for_compilers(map(warnings.coded, study.warnings)))


def test_a_panel_is_paired_by_both_columns_and_says_that_it_was_scaled_alike():
    toml = (
        STUDY.replace("year = 2024", "year = 2024\nyears = [2021, 2024]")
        + "[design.replicates]\ncount = 20\n"
    )
    toml += '[[waves]]\nyear = 2021\npanel = true\ncolumns = "study"\n'
    earlier = {f"{name}_2021": text for name, text in tables(0, 1.1).items()}

    study = run(toml, "waves", "activity", **tables(0), **earlier)

    errors = study.load("activity_waves").groupby("year")["se"].sum()
    assert errors[2021] == approx(1.1 * errors[2024])  # independent draws would not keep the ratio
    assert warned(study, "Wave 2021", "scaled to 50,000 households")


@pytest.mark.system
def test_r_gets_the_same_figures_from_the_export(tmp_path):
    if not shutil.which("Rscript"):
        pytest.skip("Rscript is not installed")
    toml = STUDY + '[export]\nformats = ["csv"]\nreplicates = false\n' + asking("wood_t", "median", "region")
    exported(
        tmp_path, toml + asking("m2") + asking("m2", "median") + asking("size", "proportion"), **tables()
    )

    done = subprocess.run(["Rscript", "export.R"], cwd=tmp_path, capture_output=True, text=True, check=False)

    if "there is no package called" in done.stderr:
        pytest.skip("R lacks the package survey")
    assert "All 6 estimates and their standard errors agree" in done.stdout, done.stderr
    rows = pd.read_csv(tmp_path / "export.csv")
    assert rows["m2"].tolist() == approx((rows["sqft"] * 0.0929).tolist())
    assert rows["wood_t"].isna().equals(rows["weight"] == 0)
