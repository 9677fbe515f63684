"""Norway's wood of 2016 carried back to 2005, beside the series that Statistics Norway published.

Published: the wood burnt in homes by technology, its PM10 factors, and Eurostat's degree days.
Holiday homes are left out, since their wood is not given by technology. We have no Norwegian counts, sales or
interviews, so all in ASSUMPTIONS is ours and has no source. The runs that follow the balance are given the
published total, so only their division by technology, and their PM10, test anything.

We assume a constant number of stoves, level sales, old stoves until 1997 and a mean life of 35 years. Lives
of 25 and 45 years move the changes by a point at most. Measured, with the wood of 2005 in kt:

                                          Fireplaces  Old stoves  New stoves  Wood to 2016  PM10 to 2016
    Published                                     48         864         468         -34 %         -57 %
    per_type                                      34         499         246         +16 %         -25 %
    homes                                         34         767         246         -13 %         -50 %
    homes, following the published total          45       1,010         324         -34 %         -62 %
"""

import os
from math import gamma
from pathlib import Path

import numpy as np
import pandas as pd

from tests.trends import run_series

FIRST, SURVEY_YEAR = 2005, 2016
NEW_STOVES_FROM = 1998  # where the statistics divide old stoves from new
PM10_G_KG = pd.Series({"open_fireplace": 17.3, "old_stove": 40, "new_stove": 6.2})

TYPES = {
    "open_fireplace": "open_fireplace",
    "old_stove": "conventional_stove",
    "new_stove": "efficient_stove",
}
STOVES, FIREPLACES, RESPONDENTS_OF_TYPE = 1_200_000, 100_000, 200
MEAN_LIFE, OTHER_LIVES, SHAPE, SALES_FROM = 35, (25, 45), 2.5, 1900
GJ_PER_TONNE = 15
ASSUMPTIONS = f"""Assumed, with no source:
- {STOVES:,} stoves and {FIREPLACES:,} open fireplaces in every year. Only the shares of the types matter.
- Level sales: old stoves before {NEW_STOVES_FROM}, and new ones since. The counts of {SURVEY_YEAR} follow.
- Weibull lives of shape {SHAPE}, and a mean of {MEAN_LIFE} years unless the row gives another.
- Old stoves are {TYPES["old_stove"]} and new ones {TYPES["new_stove"]}, with the catalogue's efficiencies.
- The owners of a type all burn the same. Stoves follow the degree days, and open fireplaces do not.
- {GJ_PER_TONNE} GJ in a tonne, which cancels out."""


def study(published_kt, degree_days, mean_life, **activity):
    """A made-up survey whose totals are the published ones."""
    years = np.arange(SALES_FROM, SURVEY_YEAR + 1)
    is_new = years >= NEW_STOVES_FROM
    sold = {"old_stove": ~is_new * STOVES / mean_life, "new_stove": is_new * STOVES / mean_life}
    scale = mean_life / gamma(1 + 1 / SHAPE)
    surviving = np.exp(-(((SURVEY_YEAR - years + 0.5) / scale) ** SHAPE))
    counts = pd.Series({name: units @ surviving for name, units in sold.items()})
    counts["open_fireplace"] = FIREPLACES

    owned = counts.index.repeat(RESPONDENTS_OF_TYPE)
    homes = np.arange(len(owned))
    gj_each = published_kt.loc[SURVEY_YEAR] * 1000 * GJ_PER_TONNE / counts
    tables = {
        "households": pd.DataFrame(
            {"household_id": homes, "w": counts[owned].to_numpy() / RESPONDENTS_OF_TYPE}
        ),
        "appliances": pd.DataFrame(
            {
                "household_id": homes,
                "appliance": owned.map(TYPES),
                "fuel": "firewood",
                "amount": gj_each[owned].to_numpy(),
                "unit": "gj",
                "cosiness_share": (owned == "open_fireplace").astype(float),
            }
        ),
        "sales": pd.concat(
            [pd.DataFrame({"year": years, "appliance": TYPES[name], "units": sold[name]}) for name in sold],
            ignore_index=True,
        ),
        "degree_days": degree_days,
    }
    if "follow_balance" in activity:
        total_tj = published_kt.sum(axis=1) * GJ_PER_TONNE
        tables["energy_balance"] = total_tj.reset_index(name="energy_tj").assign(fuel="wood")
    lifetime = {"distribution": "weibull", "shape": SHAPE, "mean": mean_life}
    settings = {
        "study": {"name": "Norway", "year": SURVEY_YEAR, "years": [FIRST, SURVEY_YEAR], "synthetic": True},
        "design": {"weight": "w", "replicates": {"method": "bootstrap", "count": 40}},
        "stock": {"lifetimes": {TYPES[name]: lifetime for name in sold}},
        "activity": {"geo": "NO", **activity},
    }
    return settings, tables


def wood_kt(workspace):
    """Years by technologies."""
    energy_tj = workspace.load("activity").groupby(["year", "appliance"])["energy_tj"].sum().unstack()
    return pd.DataFrame({name: energy_tj[code] / GJ_PER_TONNE for name, code in TYPES.items()})


def main(folder):
    if not os.environ.get("HEARTHCOUNT_REFERENCE_DIR"):
        print("Skipped: HEARTHCOUNT_REFERENCE_DIR does not name the folder of reference data.")
        return
    statistics = Path(os.environ["HEARTHCOUNT_REFERENCE_DIR"]) / "data" / "statistics"
    rows = pd.read_csv(statistics / "norway_wood_by_technology.csv").query("dwellings == 'homes'")
    published_kt = rows.pivot(index="year", columns="technology", values="wood_kt")[list(TYPES)]

    def carried_back(mean_life=MEAN_LIFE, **activity):
        given = study(published_kt, statistics / "eurostat_nrg_chdd_a.tsv", mean_life, **activity)
        return wood_kt(run_series(*given))

    series = {
        "published": published_kt,
        "per_type": carried_back(series="per_type"),
        "homes": carried_back(),
        "homes, balance": carried_back(follow_balance=["wood"]),
    }
    print(ASSUMPTIONS)
    print("\nWood in homes, kt")
    print(pd.DataFrame({name: kt.sum(axis=1) for name, kt in series.items()}).to_string(float_format="%.0f"))

    for life in OTHER_LIVES:
        series[f"homes, life {life}"] = carried_back(life)
        series[f"homes, balance, life {life}"] = carried_back(life, follow_balance=["wood"])
    print(
        f"\n{'':<24}{f'kt in {FIRST}: open':>17}{'old':>6}{'new':>6}{'wood':>8}{'PM10':>8}  to {SURVEY_YEAR}"
    )
    for name, kt in series.items():
        changes = [total[SURVEY_YEAR] / total[FIRST] - 1 for total in (kt.sum(axis=1), kt @ PM10_G_KG)]
        fireplaces, old, new = kt.loc[FIRST]
        print(f"{name:<24}{fireplaces:17.0f}{old:6.0f}{new:6.0f}{changes[0]:+8.0%}{changes[1]:+8.0%}")
