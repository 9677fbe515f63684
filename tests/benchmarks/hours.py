"""A week of hours on 50,000 synthetic cells, as NetCDF. The memory is that of the whole command."""

import sys

import numpy as np
import pandas as pd

from tests.benchmarks.measure import once
from tests.emissions.hours.country import activity, weather

STUDY = """study = { name = "hours", year = 2024, synthetic = true }
activity.file = "activity.csv"
emissions.draws = 100
[local]
buildings = "places.csv"
epsg = 3067
temperatures = "temperatures.csv"
time_zone = "Europe/Helsinki"
"""
COMMAND = [sys.executable, "-c", "from config.cli import main; main()", "grid"]
CELLS, REGIONS = 50_000, [f"R{number}" for number in range(19)]
# Columns and rows of 1 km among which the cells lie, and what is asked for.
CASES = {
    "A full raster, all pollutants": (250, 200, ["--pollutant", "all"]),
    "A raster of 600 by 1,100, PM2.5": (600, 1100, []),
    "The same as a list of cells, PM2.5": (600, 1100, ["--layout", "cells"]),
}


def main(folder):
    random = np.random.default_rng(1)
    (folder / "study.toml").write_text(STUDY)
    activity(regions=REGIONS).to_csv(folder / "activity.csv", index=False)
    regional = [weather().assign(region=name) for name in REGIONS]
    pd.concat(regional).to_csv(folder / "temperatures.csv", index=False)
    for name, (columns, rows, options) in CASES.items():
        row, column = np.divmod(random.choice(columns * rows, CELLS, replace=False), columns)
        places = {
            "x": 150_500 + 1000 * column,
            "y": 6_650_500 + 1000 * row,
            "region": np.array(REGIONS)[row * len(REGIONS) // rows],
            "dwellings": random.geometric(0.05, CELLS),
        }
        pd.DataFrame(places).to_csv(folder / "places.csv", index=False)
        out = folder / "week.nc"
        seconds, memory = once(
            [*COMMAND, folder / "study.toml", "--out", out, "--start", "2024-01-08", *options]
        )
        print(
            f"{name}: {seconds:.1f} s, {memory:.0f} MB of memory, a file of {out.stat().st_size / 1e6:.0f} MB"
        )
        assert memory < 1000
