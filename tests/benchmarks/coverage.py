"""Bias and coverage of total wood use in seeded samples from the demo population, whose total is known.

The samples have the demo's nonresponse, ineligible entries, rounded amounts and empty amounts.
A hot deck fills the latter, or class means. COVERAGE_SAMPLES sets the number of samples.
The section on many empty answers is in the module `imputation`.

Measured, with a hot deck unless the row says otherwise:

    Weighting                                    Samples     Bias  95 % intervals that cover
    Raked, linearised, class means                 1,000  -0.03 %                     95.3 %
    Raked, linearised                              1,000  -0.03 %                     94.9 %
    Raked, 100 bootstrap replicates                1,000  -0.03 %                     95.5 %
    Propensity model, raked, trimmed, bootstrap      500  +0.29 %                     95.0 %
    Not raked                                        100    +17 %                        0 %

This is a favourable case, since response depends only on variables that the weights are raked to. No
weighting removes a bias that follows something unknown.
"""

import os
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import numpy as np
import pandas as pd

from config.demo.answers import appliance_answers, household_answers
from config.demo.parameters import read, read_country, read_survey
from config.demo.population import build_population
from config.demo.sample import draw_sample
from config.demo.study import POPULATION_SEED
from config.demo.tables import as_csv, country_tables
from core.catalogues import WOOD_FUELS
from core.studyfile.bundle import Bundle
from core.workspace import Workspace
from surveys.methods.estimates import estimate_all
from surveys.methods.weighting import weigh
from tests.benchmarks import imputation

DEMO = read("study")
PLAIN = {
    **{name: DEMO[name] for name in ("households", "appliances", "design", "calibration", "fuels")},
    "estimates": [{"statistic": "total", "variable": "wood_gj"}],
}
RAKED = PLAIN | {"imputation": {"method": "hot_deck"}}
MEANS = PLAIN | {"imputation": {"method": "mean", "least_donors": 1}}
BOOTSTRAP = RAKED | {"design": DEMO["design"] | {"replicates": {"method": "bootstrap", "count": 100}}}
MODEL = {
    "nonresponse": {"method": "propensity", "predictors": ["region", "building_period"]},
    "trimming": {"times_median": 2},
}
# A group has one set of weights, made with the settings of its first. Its key n takes every nth sample.
WEIGHTINGS = {
    1: {"raked, bootstrap": BOOTSTRAP, "raked, linearised": RAKED, "raked, linearised, class means": MEANS},
    2: {"propensity, raked, trimmed, bootstrap": BOOTSTRAP | MODEL},
    10: {"not raked, linearised": {name: keys for name, keys in RAKED.items() if name != "calibration"}},
}


@cache
def country():
    population, survey = build_population(read_country(), POPULATION_SEED), read_survey()
    return population, survey, as_csv(country_tables(population, survey.first_sales_year)["totals"])


def estimates(seed):
    population, survey, totals = country()
    sample = draw_sample(population, survey.sampling, 2 * seed)
    contents = {
        "households": as_csv(household_answers(population, sample)),
        "appliances": as_csv(appliance_answers(population, sample, survey.answers, 2 * seed + 1)),
    }
    rows, tables = [], {}
    for group in (group for nth, group in WEIGHTINGS.items() if seed % nth == 0):
        frames = {}
        for name, settings in group.items():
            given = contents | ({"totals": totals} if "calibration" in settings else {})
            workspace = Workspace(Bundle({"study": {"name": "coverage", "seed": seed}, **settings}, given))
            workspace.tables, workspace.frames = tables, frames
            if not frames:
                weigh(workspace)
            estimate_all(workspace)
            rows.append({**workspace.load("estimates").iloc[0], "weighting": name})
    return rows


def main(folder):
    count, burnt = int(os.environ.get("COVERAGE_SAMPLES", "1000")), country()[0].appliances
    truth = burnt["energy_gj"][burnt["fuel"].isin(WOOD_FUELS)].sum()
    with ProcessPoolExecutor() as pool:
        found = pd.DataFrame(row for rows in pool.map(estimates, range(1, count + 1)) for row in rows)
    print(f"The truth is {truth / 1000:,.0f} TJ; ± is the simulation's own standard error")
    for name, rows in found.groupby("weighting", sort=False):
        errors = 100 * (rows["estimate"] / truth - 1)
        covered = ((rows["lower"] <= truth) & (truth <= rows["upper"])).mean()
        print(
            f"{name:<38} {len(rows):4} samples, bias {errors.mean():+6.2f} ± {errors.sem():.2f} %, "
            f"covered {100 * covered:4.1f} ± {100 * np.sqrt(covered * (1 - covered) / len(rows)):.1f} %, "
            f"SE / spread {np.sqrt(np.square(rows['se']).mean()) / rows['estimate'].std():.2f}"
        )
    imputation.report_all(count)
