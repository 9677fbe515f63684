"""Repeated draws in two stages from a synthetic frame: the inclusion probabilities and the stated errors.

Each draw goes through the sampler and then through the weighting, with the design that its cases would get.
The truth is the frame's own total.
"""

import os
from dataclasses import dataclass

import numpy as np
import pandas as pd
import tomli_w

from core.workspace import Workspace
from surveys.methods.estimates import estimate_all
from surveys.methods.sampling.agreement import TWO_STAGES
from surveys.methods.sampling.draw import draw_sample
from surveys.methods.weighting import weigh
from tests.studies import bundle

DRAWS = 200
PLAN = """
[sampling]
frame = "frame.csv"
strata = ["region"]
cluster = "village"
per_cluster = 8
variable = "wood"
precision = 0.1
region_precision = 0.2
"""


def synthetic_frame(villages=(120, 60, 40)):
    """Villages of very unequal size that differ in their use of wood, and a city that burns little."""
    random, parts = np.random.default_rng(1), []
    for region, count in zip("ABC", villages, strict=False):
        sizes = np.ceil(random.lognormal(3, 0.9, count)).astype(int)
        levels = random.gamma(6, 5, count)
        if region == "A":
            sizes[0], levels[0] = sizes.sum() // 2, 8
        village = np.repeat(np.arange(count), sizes)
        wood = (levels[village] * random.gamma(2, 0.5, len(village))).round(1)
        parts.append(
            pd.DataFrame({"region": region, "village": [f"{region}{n}" for n in village], "wood": wood})
        )
    return pd.concat(parts, ignore_index=True).rename_axis("household_id").reset_index()


def drawn(frame_csv, seed, plan=PLAN):
    workspace = Workspace(bundle(f"{plan}seed = {seed}", frame=frame_csv))
    draw_sample(workspace)
    return workspace


def estimated(sample, method, seed):
    design = {"strata": ["region", "cluster_certain"], **TWO_STAGES}
    if method == "bootstrap":
        design["replicates"] = {"count": 100}
    totals = [{"statistic": "total", "variable": "wood", "by": [by]} for by in ("everywhere", "region")]
    toml = tomli_w.dumps({"study": {"seed": seed}, "design": design, "estimates": totals})
    workspace = Workspace(bundle(toml, households=sample.to_csv(index=False)))
    weigh(workspace)
    estimate_all(workspace)
    return workspace.load("estimates").assign(method=method)


@dataclass
class Outcome:
    estimates: pd.DataFrame  # a row for each draw, method and level
    planned: pd.Series  # the precision that the sampler stated, by level
    truth: pd.Series
    hits: pd.DataFrame  # by village: its stated chance, and the share of the draws that took it
    weight_per_draw: pd.Series  # by dwelling: its design weight over all draws, which should average 1


def simulate(draws, response=1.0, methods=("linearised",)):
    frame, random = synthetic_frame(), np.random.default_rng(2)
    text, samples, estimates = frame.to_csv(index=False), [], []
    for seed in range(draws):
        results = drawn(text, seed, f"{PLAN}response_rate = {response}\n")
        sample = results.load("sample").assign(everywhere="all")
        samples.append(sample)
        sample = sample.assign(responded=random.random(len(sample)) < response)
        estimates += [estimated(sample, method, seed) for method in methods]
    planned = results.load("region_precision").set_index("region")["precision"]
    planned["all"] = results.load("draw")["precision"][0]
    truth = frame.groupby("region")["wood"].sum()
    truth["all"] = truth.sum()
    villages = pd.concat(each.drop_duplicates("village") for each in samples).groupby("village")
    hits = pd.DataFrame({"chance": villages["cluster_probability"].first(), "share": villages.size() / draws})
    weights = pd.concat(samples).groupby("household_id")["design_weight"].sum() / draws
    weights = weights.reindex(frame["household_id"].astype(str), fill_value=0)
    return Outcome(pd.concat(estimates), planned, truth, hits, weights)


def summary(outcome):
    """By method and level. The errors are over the true one, which is the spread of the estimates."""
    truth = outcome.estimates["level"].map(outcome.truth)
    rows = outcome.estimates.assign(
        relative=outcome.estimates["estimate"] / truth,
        variance=(outcome.estimates["se"] / truth) ** 2,
        covered=truth.between(outcome.estimates["lower"], outcome.estimates["upper"]),
    ).groupby(["method", "level"])
    spread = rows["relative"].std()
    planned = outcome.planned[spread.index.get_level_values("level")].to_numpy() / 1.96
    return pd.DataFrame(
        {
            "bias": rows["relative"].mean() - 1,
            "planned_error": planned / spread,
            "stated_error": np.sqrt(rows["variance"].mean()) / spread,
            "coverage": rows["covered"].mean(),
        }
    )


def main(folder):
    draws = int(os.environ.get("HEARTHCOUNT_DRAWS", DRAWS))
    for response, methods in ((1.0, ["linearised"]), (0.6, ["linearised", "bootstrap"])):
        outcome = simulate(draws, response, methods)
        chance, share = outcome.hits.query("chance < 1").to_numpy().T
        z = (share - chance) / np.sqrt(chance * (1 - chance) / draws)
        print(f"\n{draws} draws, of which {response:.0%} of the households answer")
        print(f"Villages' hits against chances: z has the spread {z.std():.2f}, at most {abs(z).max():.1f}")
        print(f"A dwelling's weight per draw: {outcome.weight_per_draw.mean():.4f} on average")
        print(summary(outcome).round(3).to_string(), flush=True)
