"""Whole commands in a data folder that exists, beside the time of importing pandas.

The commands take turns for seven rounds, and the ratio is the median of those within a round. The RECS row
needs HEARTHCOUNT_REFERENCE_DIR. The reports are drawn on the second core.
"""

import os
import statistics
import sys

import numpy as np
import pandas as pd

from tests.benchmarks.measure import once
from tests.installation import COMMAND

HOUSEHOLDS, ROUNDS = 100, 7
STUDY = """
study = { name = "A hundred homes", year = 2024, synthetic = true }
households.file = "households.csv"
appliances.file = "appliances.csv"
design = { strata = ["region"], population = "dwellings" }
estimates = [{ statistic = "total", variable = "wood_gj", by = ["region"] }]
"""


def write_study(folder):
    random, ids = np.random.default_rng(1), np.arange(HOUSEHOLDS)
    households = pd.DataFrame({"household_id": ids, "region": np.array(["North", "South"])[ids % 2]})
    households.assign(dwellings=50_000).to_csv(folder / "households.csv", index=False)
    kinds = random.choice(["conventional_stove", "open_fireplace", "ecolabelled_stove"], HOUSEHOLDS)
    stoves = pd.DataFrame({"household_id": ids, "appliance": kinds, "fuel": "firewood", "unit": "stacked_m3"})
    stoves.assign(amount=random.gamma(2, 3, HOUSEHOLDS).round(1)).to_csv(
        folder / "appliances.csv", index=False
    )
    (folder / "study.toml").write_text(STUDY)
    return folder / "study.toml"


def main(folder):
    small = [COMMAND, "run", write_study(folder), "--out", folder / "out"]
    commands = {
        "import pandas": [sys.executable, "-c", "import pandas"],
        "import hearthcount": [sys.executable, "-c", "import hearthcount"],
        "run, 100 households": small,
        "  --no-store --no-report": [*small, "--no-store", "--no-report"],
    }
    if reference := os.environ.get("HEARTHCOUNT_REFERENCE_DIR"):
        commands["run, RECS"] = [COMMAND, "run", f"{reference}/cases/recs-2015/study.toml", *small[3:]]
    env = os.environ | {"HEARTHCOUNT_HOME": str(folder / "home")}
    for name in ("DATABASE_URL", "PYTHONDONTWRITEBYTECODE"):  # an installed package has its bytecode
        env.pop(name, None)
    # They take turns, so that a slow spell of the machine meets them all. The first round makes the home.
    rounds = [[once(command, env) for command in commands.values()] for _ in range(ROUNDS + 1)][1:]
    for number, name in enumerate(commands):
        seconds, memory = np.median([each[number] for each in rounds], axis=0)
        ratio = statistics.median(each[number][0] / each[0][0] for each in rounds)
        print(f"{name:<26} {seconds:6.2f} s {ratio:6.2f} x {memory:6.0f} MB")
