"""A million synthetic buildings, modelled from a survey and added up in a 1 km grid.

The same study is run by the last revision whose grid had wood alone, and by this one, in turns.
"""

import os
import statistics
import sys

import numpy as np
import pandas as pd

from tests.benchmarks.measure import once
from tests.benchmarks.released import CURRENT, unpack

WOOD_ALONE = "a92efac"
STUDY = """study = { name = "buildings", year = 2024, synthetic = true }
households.file = "homes.csv"
appliances.file = "stoves.csv"
design.weight = "w"
local = { buildings = "register.csv", epsg = 3067, grid = "1km", grid_epsg = 3035 }
"""


def homes(random, count):
    kinds = {"region": 19, "dwelling_type": 4, "main_heating": 5, "settlement_size": 4}
    columns = {
        name: np.char.add(name[0], random.integers(0, n, count).astype(str)) for name, n in kinds.items()
    }
    return pd.DataFrame(columns | {"degree_days": random.integers(3800, 6500, count)})


def main(folder, buildings=10**6, turns=3):
    random, count = np.random.default_rng(1), 5000
    homes(random, count).assign(household_id=range(count), w=buildings / count).to_csv(
        folder / "homes.csv", index=False
    )
    stoves = {
        "appliance": "conventional_stove",
        "fuel": "firewood",
        "amount": random.gamma(1, 30, count),
        "unit": "gj",
    }
    pd.DataFrame({"household_id": range(count), **stoves}).to_csv(folder / "stoves.csv", index=False)
    place = {
        "x": random.integers(300_000, 600_000, buildings),
        "y": random.integers(6_700_000, 7_000_000, buildings),
    }
    homes(random, buildings).assign(**place).to_csv(folder / "register.csv", index=False)
    (folder / "study.toml").write_text(STUDY)
    floor, _ = once([sys.executable, "-c", f"import pandas; pandas.read_csv('{folder}/register.csv')"])
    print(f"pandas reads the register {floor:.1f} s")
    versions = {WOOD_ALONE: unpack(folder, WOOD_ALONE), "now": CURRENT}
    measured = {name: [] for name in versions}
    for turn in range(turns):
        for name, code in versions.items():
            env = os.environ | code.env | {"HEARTHCOUNT_HOME": str(folder / "home")}
            out = folder / f"out-{name}-{turn}"
            measured[name].append(once([*code.command, "run", folder / "study.toml", "--out", out], env))
    before = statistics.median(seconds for seconds, _ in measured[WOOD_ALONE])
    for name, runs in measured.items():
        seconds, memory = map(statistics.median, zip(*runs, strict=True))
        cells = pd.read_csv(folder / f"out-{name}-0" / "grid.csv").query("quantity == 'PM2.5'")
        print(
            f"{name}: whole run {seconds:.1f} s, {seconds / before:.2f} x {WOOD_ALONE}, {memory:.0f} MB, "
            f"{len(cells):,} cells, {cells['value'].sum() / 1000:,.1f} t of PM2.5"
        )
