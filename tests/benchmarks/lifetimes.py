"""Bias and coverage of the fitted mean life and the stock, in seeded surveys of a synthetic country.

LIFETIME_SAMPLES sets the number of surveys, each of 4,000 households with 100 replicates.

Measured in 400 surveys each, where a true coverage of 95 % shows as 95 ± 1.1 %:

    Case                                                   Bias  Fits within 5 %  Coverage
    Weibull                                               0.0 %            100 %      96 %
    Normal                                               +0.1 %            100 %      95 %
    Lognormal                                             0.0 %            100 %      94 %
    Fixed                                                +0.1 %             99 %      96 %
    Half of the installation years rounded               +0.2 %            100 %      94 %
    Sales cover 70 % of the market, which is fitted too  -0.1 %             96 %      95 %
    Sales from 2000 only                                 -0.8 %             78 %      95 %
    No sales: every run warns that the data say little   -8.1 %             24 %     100 %
"""

import os
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

from tests.stock.populations import CASES, fitted, standing

EARLIER_YEAR = 2005


def outcomes(seed):
    results = fitted(list(CASES), seed)
    lives = results.load("stock_lifetimes").set_index("appliance")
    stock = results.load("stock_totals").query(f"year == {EARLIER_YEAR}").set_index("appliance")
    return [
        {
            "case": case.about,
            "error": 100 * (lives["mean"][name] / case.mean - 1),
            "covered": lives["lower"][name] <= case.mean <= lives["upper"][name],
            "stock": stock["lower"][name] <= len(standing(name, EARLIER_YEAR)) <= stock["upper"][name],
            "weak": lives["basis"][name] == "weak",
            "conflict": lives["conflict"][name],
        }
        for name, case in CASES.items()
    ]


def main(folder):
    count = int(os.environ.get("LIFETIME_SAMPLES", "400"))
    with ProcessPoolExecutor(1 + (count > 50)) as pool:
        found = pd.DataFrame(row for rows in pool.map(outcomes, range(1, count + 1)) for row in rows)
    print(
        f"{count} surveys; a true coverage of 95 % shows as 95 ± {100 * np.sqrt(0.95 * 0.05 / count):.1f} %"
    )
    for name, rows in found.groupby("case", sort=False):
        print(
            f"{name:<26} life: bias {rows['error'].mean():+5.1f} %, spread {rows['error'].std():4.1f} %, "
            f"within 5 % in {(rows['error'].abs() <= 5).mean():4.0%}, covered {rows['covered'].mean():6.1%}; "
            f"stock of {EARLIER_YEAR} covered {rows['stock'].mean():6.1%}; "
            f"warned of weak data {rows['weak'].mean():4.0%}, of a conflict {rows['conflict'].mean():5.1%}"
        )
