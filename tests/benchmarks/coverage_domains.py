"""Coverage in domains of three clusters, in seeded samples from a synthetic country whose figures are known.

Each of its 10 regions has 300 villages of 60 homes. A sample takes 3 villages of each region and 20 homes of
each village. Villages differ in how many burn wood and in how much, and amounts are skewed. In one home of 50
there is also a rare use. COVERAGE_SAMPLES sets the number of samples.
"""

import os

import numpy as np
import pandas as pd
from scipy import special

from core.studyfile.bundle import Bundle
from core.workspace import Workspace
from stock.methods.cube import Cube
from stock.methods.series import build_activity
from surveys.methods.estimates import estimate_all
from surveys.methods.weighting import weigh

REGIONS, VILLAGES, HOMES = 10, 300, 60
DRAWN_VILLAGES, DRAWN_HOMES = 3, 20
TOGETHER = 10  # regions are sampled apart, so one study can hold those of several samples
ASKED = {
    "total": {"statistic": "total", "variable": "wood_gj"},
    "mean": {"statistic": "mean", "variable": "wood_gj"},
    "mean among users": {"statistic": "mean", "variable": "wood_gj", "where": {"has_wood": 1}},
    "median among users": {"statistic": "median", "variable": "wood_gj", "where": {"has_wood": 1}},
    "90 % quantile": {"statistic": "quantile", "variable": "wood_gj", "probability": 0.9},
    "share of users": {"statistic": "proportion", "variable": "has_wood"},
    "total of the rare use": {"statistic": "total", "variable": "rare"},
}
ACTIVITY = "activity, bootstrap"
STUDY = {
    "study": {"name": "coverage", "year": 2024, "synthetic": True},
    "households": {"file": "households.csv"},
    "appliances": {"file": "appliances.csv"},
    "design": {"strata": ["region"], "cluster": "village", "weight": "w"},
    "reporting": {"min_households": 1},
    "activity": {"split": "none"},
    "estimates": [keys | {"by": ["region"]} for keys in ASKED.values()],
}


def country():
    """Wood in GJ and the rare use, each as regions by villages by homes."""
    random, villages = np.random.default_rng(1), (REGIONS, VILLAGES, 1)
    homes = (REGIONS, VILLAGES, HOMES)
    burns = random.random(homes) < special.expit(random.normal(0.3, 0.6, villages))
    wood = burns * random.lognormal(0, 0.3, villages) * random.gamma(2, 15, homes)
    return wood.round(2), ((random.random(homes) < 0.02) * random.gamma(2, 15, homes)).round(2)


def truths(wood, rare):
    wood, rare = wood.reshape(REGIONS, -1), rare.reshape(REGIONS, -1)
    users = np.where(wood > 0, wood, np.nan)
    figures = [
        *(wood.sum(axis=1), wood.mean(axis=1), np.nanmean(users, axis=1), np.nanmedian(users, axis=1)),
        *(np.quantile(wood, 0.9, axis=1), (wood > 0).mean(axis=1), rare.sum(axis=1)),
    ]
    return dict(zip(ASKED, figures, strict=True)) | {ACTIVITY: wood.sum(axis=1) / 1000}


def intervals(wood, rare, seed):
    """For `TOGETHER` samples. Region 23 is the population's region 3, in the third sample."""
    random, parts = np.random.default_rng(seed), []
    for region in range(TOGETHER * REGIONS):
        for village in random.choice(VILLAGES, DRAWN_VILLAGES, replace=False):
            homes = region % REGIONS, village, random.choice(HOMES, DRAWN_HOMES, replace=False)
            parts.append(np.column_stack(np.broadcast_arrays(region, village, wood[homes], rare[homes])))
    rows = pd.DataFrame(np.vstack(parts), columns=["region", "village", "amount", "rare"])
    rows = rows.astype({"region": int, "village": int}).reset_index(names="household_id")
    stoves = rows.loc[rows["amount"] > 0, ["household_id", "amount"]]
    tables = {
        "households": rows.drop(columns="amount").assign(w=VILLAGES * HOMES / DRAWN_VILLAGES / DRAWN_HOMES),
        "appliances": stoves.assign(appliance="conventional_stove", fuel="firewood", unit="gj"),
    }
    data = STUDY | {"study": STUDY["study"] | {"seed": seed}}
    study = Workspace(
        Bundle(data, {name: each.to_csv(index=False).encode() for name, each in tables.items()})
    )
    for stage in (weigh, build_activity, estimate_all):
        stage(study)
    found = study.load("estimates").assign(
        name=np.array(list(ASKED))[study.load("estimates_withheld")["asked"]]
    )
    found = found[(found["statistic"] != "proportion") | (found["category"] == "1")]
    energy = study.once(Cube).grouping({}, ["region"]).energy().rename(columns={"region": "level"})
    return pd.concat([found, energy.assign(name=ACTIVITY)])[["name", "level", "lower", "upper"]]


def coverage(samples):
    """By figure: the share of domains with an interval, and the share of those that hold the truth."""
    wood, rare = country()
    true = truths(wood, rare)
    rows = pd.concat(intervals(wood, rare, seed) for seed in range(1, samples // TOGETHER + 1))
    truth = [
        true[name][int(level) % REGIONS] for name, level in zip(rows["name"], rows["level"], strict=True)
    ]
    given = rows[["lower", "upper"]].notna().all(axis=1)
    covered = ((rows["lower"] <= truth) & (truth <= rows["upper"])).astype(float).where(given)
    return rows.assign(given=given, covered=covered).groupby("name", sort=False)[["given", "covered"]].mean()


def main(folder):
    samples = int(os.environ.get("COVERAGE_SAMPLES", "1000"))
    print(f"{samples} samples of {REGIONS} domains, each with {DRAWN_VILLAGES} clusters")
    for name, row in coverage(samples).iterrows():
        print(
            f"{name:<24} covered {100 * row.covered:4.1f} %, of the {100 * row.given:5.1f} % with an interval"
        )
