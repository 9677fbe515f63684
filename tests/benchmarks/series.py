"""The activity stage alone for 290 regions, 35 years, 12 types and 200 replicates, beside the release's.

Time and memory each come from a process of their own, since tracing memory slows the stage. The memory is
the most that the stage itself held at once. The input is invented.

Measured on two cores of an AMD EPYC, it took 3.0 s and 222 MB: 0.76 times the processor time of version 0.1,
and 1.4 times its memory.
"""

import json
import os
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

REGIONS, HOMES_IN_REGION, REPLICATES = 290, 36, 200
FIRST, LAST, SALES_FROM = 1990, 2024, 1960
WEIGHT, MEAN_LIFE = 200, 25
FUELS = {
    **dict.fromkeys(("open_fireplace", "closed_fireplace", "masonry_heater", "cooking_range"), "firewood"),
    **dict.fromkeys(("conventional_stove", "efficient_stove", "ecolabelled_stove"), "firewood"),
    **dict.fromkeys(("conventional_boiler", "ecolabelled_boiler"), "firewood"),
    **dict.fromkeys(("pellet_stove", "pellet_boiler"), "wood_pellets"),
    "gas_boiler": "natural_gas",
}
LIFETIME = {"distribution": "weibull", "shape": 2.5, "mean": MEAN_LIFE}
SETTINGS = {
    "study": {"name": "large", "year": LAST, "years": [FIRST, LAST]},
    "households": {"file": "households.csv"},
    "appliances": {"file": "appliances.csv"},
    "design": {"weight": "weight", "replicates": {"method": "bootstrap", "count": REPLICATES}},
    "stock": {"sales": "sales.csv", "lifetimes": dict.fromkeys(FUELS, LIFETIME)},
    "activity": {"degree_days": "degree_days.csv"},
}


def write_tables(folder):
    """Every region has every type, with two purposes, and sales that roughly agree with the survey."""
    random = np.random.default_rng(1)
    regions = [f"R{number:03}" for number in range(REGIONS)]
    homes = np.arange(REGIONS * HOMES_IN_REGION)
    households = pd.DataFrame(
        {"household_id": homes, "region": np.repeat(regions, HOMES_IN_REGION), "weight": WEIGHT}
    )
    appliances = pd.DataFrame(
        {
            "household_id": homes,
            "appliance": np.resize(list(FUELS), len(homes)),
            "fuel": np.resize(list(FUELS.values()), len(homes)),
            "amount": random.gamma(2, 15, len(homes)),
            "unit": "gj",
            "cosiness_share": random.uniform(0, 0.4, len(homes)),
        }
    )
    cells = [range(SALES_FROM, LAST + 1), regions, list(FUELS)]
    sales = pd.MultiIndex.from_product(cells, names=["year", "region", "appliance"]).to_frame(index=False)
    sales["units"] = random.poisson(WEIGHT * HOMES_IN_REGION / len(FUELS) / MEAN_LIFE, len(sales))
    degree_days = pd.DataFrame({"year": range(FIRST, LAST + 1)})
    degree_days["degree_days"] = random.normal(4200, 300, len(degree_days)).round()
    tables = {"households": households, "appliances": appliances, "sales": sales, "degree_days": degree_days}
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)


def measure_stage(folder, what):
    """Seconds or MB. It uses only names that both revisions have."""
    import stock.methods.series  # noqa: F401  (so that the import is not measured)
    from config.pipeline import STAGES
    from core.studyfile.bundle import Bundle
    from core.workspace import Workspace

    workspace = Workspace(Bundle(SETTINGS, {path.stem: path.read_bytes() for path in folder.glob("*.csv")}))
    stages = {stage.name: stage for stage in STAGES}
    stages["weights"].compute(workspace)
    stages["stock"].compute(workspace)
    if what == "memory":
        tracemalloc.start()
    started = time.process_time()
    stages["activity"].compute(workspace)
    seconds = time.process_time() - started
    return tracemalloc.get_traced_memory()[1] / 2**20 if what == "memory" else seconds


def measured(code, folder, what):
    command = [sys.executable, "-P", __file__, str(folder), what]
    done = subprocess.run(command, env=os.environ | code.env, stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout)


def main(folder):
    from tests.benchmarks.released import CURRENT, RELEASE, unpack  # the release does not have this module

    write_tables(folder)
    print(f"{REGIONS} regions x {LAST - FIRST + 1} years x {len(FUELS)} types x {REPLICATES} replicates")
    found = []
    for name, code in ((RELEASE, unpack(folder)), ("current", CURRENT)):
        seconds, megabytes = (measured(code, folder, what) for what in ("time", "memory"))
        print(f"{name:<10}{seconds:7.2f} CPU s {megabytes:7.0f} MB", flush=True)
        found.append(np.array([seconds, megabytes]))
    slower, larger = found[1] / found[0]
    print(f"{slower:.2f} times the time and {larger:.2f} times the memory. The limit of each is 2.")


if __name__ == "__main__":
    print(json.dumps(measure_stage(Path(sys.argv[1]), sys.argv[2])))
