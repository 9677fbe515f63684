"""The change over twenty years, and its intervals, against simulated countries whose truth is known.

HEARTHCOUNT_SEEDS sets the number of seeds of each country. The default is 20.

`tests/country.py` simulates 60,000 single homes that buy, replace and give up stoves and boilers. The table
gives the measured error of the change from 2005 to 2025, in percentage points, as the mean of 20 seeds. The
survey is of 2025 unless the row says otherwise. The other switches are leavers, new users, falling demand,
weather, unknown types and sales that cover part of the market.

    Country                               True wood, %  homes  per_type  True PM2.5, %  homes  per_type
    Heavy users replace first                      -24   -0.2       +57            -77   -0.4       +20
    A quarter of the types are unknown             -24   -0.7       +49            -77   -0.6       +42
    The survey is of 2015                          -24   +0.2       +37            -77   -1.4       +19
    The survey is of 2005                          -24   +0.2       +21            -77   -1.9       +17
    Every switch on, with follow_balance           -41   -0.8       +62            -81   -0.6       +45

Here `per_type` divides no unknown types and follows no balance. With every switch on and no balance, the
intervals of wood and PM2.5 cover the truth in all 20 years of every seed. Wood's upper bound in 2005 is on
average 3.3 times its lower, and 4.1 times at most.
"""

import os

import pandas as pd

from tests import trends
from tests.country import EVERY_SWITCH, FIRST, LAST, MIDDLE, simulate

HEAVY = {"heavy_first": True}
# The title, the country's switches, the study, and the mean error allowed in points.
CASES = (
    ("Heavy users replace first", HEAVY, {}, 4),
    ("  a quarter unknown", HEAVY | {"unknown_types": True}, {}, 5),
    ("  survey in the middle year", HEAVY, {"survey_year": MIDDLE}, 7),
    ("  survey in the first year", HEAVY, {"survey_year": FIRST}, 7),
    ("Every switch, follow_balance", EVERY_SWITCH, {"follow_balance": ["wood"]}, 4),
)
LEAST_YEARS_COVERED, LARGEST_RATIO = 17, 3.5


def verdict(is_met):
    return "met" if is_met else "MISSED"


def errors(seed, switches, study):
    country = simulate(seed, **switches)
    truth = country.truth()
    homes = trends.run_series(*country.study(**study))
    # The comparison is with the bare formula, which has no balance to follow.
    survey_year = study.get("survey_year", LAST)
    per_type = trends.run_series(*country.study(survey_year, series="per_type", divide_unknown=False))
    surveyed = trends.totals(homes).loc[survey_year] / trends.totals(per_type).loc[survey_year] - 1
    if switches.get("unknown_types"):
        surveyed["pm25_kg"] = 0  # dividing them is meant to change it
    parts = {
        "truth": trends.change_percent(truth),
        "homes": trends.miss_points(homes, truth),
        "per_type": trends.miss_points(per_type, truth),
        "surveyed": surveyed,
    }
    return pd.concat(parts)


def coverage(seed):
    country = simulate(seed, **EVERY_SWITCH)
    truth = country.truth()
    workspace = trends.run_series(*country.study(), intervals=True)
    found = {"ratio": trends.ratio_of_bounds(workspace)}
    for name in trends.QUANTITIES:
        found[f"{name} total"] = trends.years_covered(workspace, truth, name)
        found[f"{name} change"] = trends.changes_covered(workspace, truth, name)
    return found


def pair(figures, form="+6.1f"):
    return " ".join(format(figure, form) for figure in figures)


def main(folder):
    seeds = range(1, int(os.environ.get("HEARTHCOUNT_SEEDS", "20")) + 1)
    print(f"Change from {FIRST} to {LAST} over {len(seeds)} seeds. Each pair is wood, then PM2.5.")
    print(f"{'':<29}{'truth, %':>15}{'per_type error':>15}{'homes error':>15}{'absolute':>15}  limit")
    largest_difference = 0
    for title, switches, study, limit in CASES:
        found = pd.DataFrame([errors(seed, switches, study) for seed in seeds])
        means = found.mean()
        cells = [pair(means[part]) for part in ("truth", "per_type", "homes")]
        cells.append(pair(found["homes"].abs().mean(), "6.1f"))
        is_met = (means["homes"].abs() <= limit).all()
        print(f"{title:<29}  {'  '.join(cells)}  {limit} {verdict(is_met)}", flush=True)
        largest_difference = max(largest_difference, found["surveyed"].abs().to_numpy().max())
    print(f"The survey's year differs from per_type's by {largest_difference:.0e} at most:", end=" ")
    print(verdict(largest_difference < 1e-9))

    found = pd.DataFrame([coverage(seed) for seed in seeds])
    print("Every switch, no balance. Years of 20 whose interval covers the truth:")
    for name, label in (("wood_tj", "wood"), ("pm25_kg", "PM2.5")):
        for figure in ("total", "change"):
            years = found[f"{name} {figure}"]
            is_met = years.mean() >= LEAST_YEARS_COVERED
            print(f"  {label:<6}{figure:<7} mean {years.mean():4.1f}, least {years.min():2}", verdict(is_met))
    ratio = found["ratio"]
    print(f"Wood's upper bound over its lower in {FIRST}: mean {ratio.mean():.2f},", end=" ")
    print(f"largest {ratio.max():.2f}", verdict(ratio.max() < LARGEST_RATIO))
