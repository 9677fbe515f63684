"""Bias and coverage after imputation, in seeded samples from a synthetic country whose sums are the truth.

The country shares no code with the method. Its regions, dwellings, types and roles burn different amounts.
It is a section of the benchmark `coverage`. For every five samples with empty amounts, one has empty answers
that the rules read.

The interval of emissions is that of their sampling error alone, since the truth has the run's own factors.

A sample has 250 households in each of four regions, whose use differs fourfold. About 30 % of answers are
empty, at rates that depend on the region and, for amounts, on the role. Each measured cell gives the per cent
of regional 95 % intervals that cover the truth, linearised and then with 200 bootstrap replicates, and the
bias in per cent.

    Empty                              Samples           Total wood          Median wood         PM2.5
    Amounts                              1,000   94.7 / 94.7 (+0.6)   94.4 / 94.6 (+1.2)   94.8 (+0.5)
    Types that a rule reads                 76   95.1 / 95.4 (+0.1)   93.4 / 92.4 (-0.2)   95.7 (+0.2)
    A stove, with its type and amount       76   95.1 / 95.4 (+0.9)   92.4 / 92.4 (+0.9)   96.4 (+0.8)

The last two rows rest on the first 76 of their 200 samples, and are good to about 1.5 points.
"""

from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd

from core.replicates import t_95
from core.studyfile.bundle import Bundle
from core.workspace import Workspace
from hearthcount.stages import STAGES
from stock.methods.split import chosen_split
from stock.methods.survey_year import read_burnt, split_cells
from surveys.methods.weighting import weighted_design

HOMES = {"east": 30_000, "north": 20_000, "south": 90_000, "west": 60_000}
USE = {"east": 1.4, "north": 2.4, "south": 0.6, "west": 1.0}
EMPTY = {"east": 0.25, "north": 0.42, "south": 0.15, "west": 0.3}  # and a third more for secondary stoves
TYPES = {"conventional_stove": 0.5, "ecolabelled_stove": 0.3, "conventional_boiler": 0.2}
SAMPLED = 250  # in each region
REPLICATES = 200
ESTIMATES = [
    {"statistic": statistic, "variable": "wood_gj", "by": ["region"]} for statistic in ("total", "median")
]
OWNERS = {"statistic": "total", "variable": "has_conventional_stove", "by": ["region"]}
MAIN = {
    "fuel": "firewood",
    "unit": "gj",
    "role": "main",
    "amount": "main_gj",
    "columns": {"appliance": "type"},
}
SECOND = {"appliance": "open_fireplace", "fuel": "firewood", "unit": "gj", "role": "secondary"}
RULES = [MAIN | {"when": {"stove": "yes"}}, SECOND | {"amount": "second_gj"}]


@cache
def country():
    random = np.random.default_rng(2024)
    region = np.repeat(list(HOMES), list(HOMES.values()))
    count = len(region)
    house = random.random(count) < 0.65
    stove = random.random(count) < np.where(house, 0.85, 0.55)
    kind = random.choice(list(TYPES), count, p=list(TYPES.values()))
    level = (
        pd.Series(region).map(USE).to_numpy() * np.where(house, 1.2, 0.6) * random.lognormal(0, 0.3, count)
    )
    main_gj = 30 * level * np.where(kind == "conventional_boiler", 2, 1) * random.lognormal(0, 0.45, count)
    second_gj = 7 * level * random.lognormal(0, 0.6, count) * (random.random(count) < 0.4)
    return pd.DataFrame(
        {
            "household_id": np.arange(count),
            "region": region,
            "dwelling_type": np.where(house, "house", "flat"),
            "stove": np.where(stove, "yes", "no"),
            "type": np.where(stove, kind, ""),
            "main_gj": np.where(stove, main_gj, 0).round(2),
            "second_gj": second_gj.round(2),
        }
    )


def appliances_of(homes):
    main = homes.assign(appliance=homes["type"], role="main", amount=homes["main_gj"])
    second = homes.assign(appliance="open_fireplace", role="secondary", amount=homes["second_gj"])
    rows = pd.concat([main, second], ignore_index=True)
    return rows[rows["amount"] > 0].assign(fuel="firewood", unit="gj")


def sample_of(random):
    """Houses are half again as likely to be drawn as flats, so the weights differ within a region."""
    homes, parts = country(), []
    edges = np.cumsum([0, *HOMES.values()])
    size = np.where(homes["dwelling_type"] == "house", 1.5, 1.0)
    for start, end in pairwise(edges):
        chance = size[start:end] / size[start:end].sum()
        drawn = random.choice(end - start, SAMPLED, p=chance)
        parts.append(homes.iloc[start + drawn].assign(w=1 / (SAMPLED * chance[drawn])))
    return pd.concat(parts, ignore_index=True).assign(household_id=np.arange(SAMPLED * len(HOMES)))


def empty_amounts(homes, random):
    rows = appliances_of(homes)
    chance = rows["region"].map(EMPTY) * np.where(rows["role"] == "main", 0.96, 1.28)
    rows = rows.assign(amount=rows["amount"].mask(random.random(len(rows)) < chance))
    columns = ["household_id", "appliance", "fuel", "role", "amount", "unit"]
    tables = {
        "households": homes[["household_id", "region", "dwelling_type", "w"]],
        "appliances": rows[columns],
    }
    return {"appliances": {"file": "appliances.csv"}, "estimates": ESTIMATES}, tables


def empty_answers(*columns):
    """The first column is imputed. The others are empty in the same households."""

    def emptied(homes, random):
        homes = homes.copy()
        homes.loc[random.random(len(homes)) < 1.07 * homes["region"].map(EMPTY), list(columns)] = np.nan
        imputation = {"variables": [name for name in columns if name != "main_gj"]}
        settings = {
            "appliances": {"rules": RULES},
            "imputation": imputation,
            "estimates": [*ESTIMATES, OWNERS],
        }
        return settings, {"households": homes}

    return emptied


CASES = {
    "empty amounts": (empty_amounts, 1),
    "empty types": (empty_answers("type"), 5),
    "empty yes or no, type and amount": (empty_answers("stove", "type", "main_gj"), 5),
}


def compute(workspace, *stages):
    for stage in STAGES:
        if stage.name in stages:
            stage.compute(workspace)


def study(case, seed):
    """A weighted sample with bootstrap errors, and the settings that linearise them instead."""
    random = np.random.default_rng([seed, 1])
    settings, tables = CASES[case][0](sample_of(random), random)
    design = {"strata": ["region"], "weight": "w"}
    settings |= {"study": {"name": "imputation", "year": 2024, "seed": seed}, "households": {"file": "h.csv"}}
    contents = {name: table.to_csv(index=False).encode() for name, table in tables.items()}
    bootstrap = design | {"replicates": {"method": "bootstrap", "count": REPLICATES}}
    workspace = Workspace(Bundle(settings | {"design": bootstrap}, contents))
    compute(workspace, "weights")
    return workspace, Bundle(settings | {"design": design}, contents).settings


@cache
def factors_kg_tj():
    workspace, _ = study("empty amounts", 0)
    compute(workspace, "activity", "emissions")
    used = workspace.load("factors_used")
    return used[used["pollutant"] == "PM2.5"].set_index("appliance")["kg_per_tj"]


def emissions(workspace):
    """By region, from the activity's replicates. A test shows that the whole run gives the same."""
    burnt = read_burnt(workspace, weighted_design(workspace))
    cells, deviations = split_cells(burnt, chosen_split(burnt)[1])
    kg_per_tj = cells["appliance"].map(factors_kg_tj()).to_numpy()
    to_regions = np.array([kg_per_tj * (cells["region"] == region) for region in HOMES])
    estimate, se = (
        to_regions @ cells["energy_tj"],
        np.sqrt(deviations.variance(to_regions @ deviations.values)),
    )
    margin = t_95(deviations.degrees_of_freedom) * se
    interval = {"estimate": estimate, "se": se, "lower": estimate - margin, "upper": estimate + margin}
    return pd.DataFrame({"figure": "PM2.5", "errors": "bootstrap", "region": list(HOMES), **interval})


def figures(case, seed):
    workspace, linearising = study(case, seed)
    found = [emissions(workspace)]
    for errors, each in {"linearised": workspace.branch(linearising), "bootstrap": workspace}.items():
        compute(each, "estimates")
        rows = each.load("estimates").rename(columns={"level": "region"})
        found.append(rows.assign(figure=rows["statistic"] + " " + rows["variable"], errors=errors))
    return pd.concat(found, join="inner")


def truths():
    homes, rows = country(), appliances_of(country())
    wood = (homes["main_gj"] + homes["second_gj"]).groupby(homes["region"])
    emitted_kg = rows["amount"] / 1000 * rows["appliance"].map(factors_kg_tj())
    found = {
        "total wood_gj": wood.sum(),
        "median wood_gj": wood.median(),
        "total has_conventional_stove": (homes["type"] == "conventional_stove")
        .groupby(homes["region"])
        .sum(),
        "PM2.5": emitted_kg.groupby(rows["region"]).sum(),
    }
    return pd.concat(found, names=["figure", "region"]).rename("truth").reset_index()


def measured(case, count):
    """For each figure: its bias, coverage and SE over the spread, as means over the regions."""
    rows = pd.concat(figures(case, seed) for seed in range(1, count + 1)).merge(truths())
    rows["bias"] = rows["estimate"] / rows["truth"] - 1
    rows["covered"] = (rows["lower"] <= rows["truth"]) & (rows["truth"] <= rows["upper"])
    rows["variance"] = np.square(rows["se"])
    regions = rows.groupby(["figure", "errors", "region"]).agg(
        bias=("bias", "mean"),
        covered=("covered", "mean"),
        variance=("variance", "mean"),
        spread=("estimate", "std"),
    )
    regions["ratio"] = np.sqrt(regions["variance"]) / regions["spread"]
    return regions.groupby(["figure", "errors"]).agg(
        bias=("bias", "mean"),
        covered=("covered", "mean"),
        least=("covered", "min"),
        most=("covered", "max"),
        ratio=("ratio", "mean"),
    )


def report(case, count):
    print(f"{case}: {count} samples of {len(HOMES)} regions", flush=True)
    for (figure, errors), row in measured(case, count).iterrows():
        print(
            f"  {figure:<29} {errors:<11} bias {100 * row.bias:+5.2f} %, covered {100 * row.covered:4.1f} % "
            f"(regions {100 * row.least:4.1f} to {100 * row.most:4.1f}), SE / spread {row.ratio:.2f}",
            flush=True,
        )


def report_all(count):
    for case, (_, nth) in CASES.items():
        report(case, count // nth)
