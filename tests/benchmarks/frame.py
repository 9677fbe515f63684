"""7,000 households in 8 x 9 x 5 strata from a synthetic register, beside a bare pandas script.

The script checks nothing, and takes a fixed share of each stratum.

Measured on two cores of an AMD EPYC, with 5,000,000 dwellings in a file of 435 MB:

                          Seconds  Ratio     MB
    pandas script             9.2      1  1,886
    run, random draw         21.5    2.3  2,158
    run, systematic draw     17.6    1.9  2,255
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

from tests.benchmarks.measure import once
from tests.installation import COMMAND

SIZES, BLOCK = (500_000, 5_000_000), 250_000
STUDY = """
[study]
name = "Register"
synthetic = true
[sampling]
frame = "register.csv"
id = "dwelling_id"
eligible = { use = ["permanent"], area_m2 = ["> 15"] }
strata = ["region", "year_built", "type"]
classes = { year_built = [1941, 1961, 1971, 1981, 1991, 2001, 2011, 2021] }
size = 7000
allocation = "neyman"
variable = "area_m2"
minimum = 4
reserve = 0.2
seed = 1
"""
SCRIPT = """
import sys, numpy, pandas
frame = pandas.read_csv(sys.argv[1]).query("use == 'permanent' and area_m2 > 15")
age = numpy.digitize(frame.year_built, [1941, 1961, 1971, 1981, 1991, 2001, 2011, 2021])
frame.groupby(["region", age, "type"]).sample(frac=7000 / len(frame), random_state=1).to_csv(sys.argv[2])
"""


def write_register(path, rows):
    random = np.random.default_rng(1)
    with path.open("w", encoding="utf-8") as file:
        for start in range(0, rows, BLOCK):
            numbers = range(start, start + BLOCK)
            block = {
                "dwelling_id": [f"D{number:09}" for number in numbers],
                "region": random.choice([f"Län {number}" for number in range(1, 9)], BLOCK),
                "year_built": random.integers(1900, 2026, BLOCK),
                "type": random.choice(["detached", "linked", "terraced", "farmhouse", "flat"], BLOCK),
                "area_m2": random.lognormal(4.5, 0.5, BLOCK).round(1),
                "use": random.choice(["permanent", "holiday"], BLOCK, p=[0.9, 0.1]),
                "postcode": random.integers(10_000, 99_999, BLOCK),
                "address": [f"Sample Street {number}, Northtown" for number in numbers],
            }
            pd.DataFrame(block).to_csv(file, header=not start, index=False)


def main(folder):
    register, study, out = folder / "register.csv", folder / "study.toml", folder / "out"
    for rows in SIZES:
        with ProcessPoolExecutor(1) as pool:  # a child's peak memory starts from its parent's
            pool.submit(write_register, register, rows).result()
        print(f"{rows:,} dwellings, {register.stat().st_size / 1e6:.0f} MB")
        floor, memory = once([sys.executable, "-c", SCRIPT, register, folder / "bare.csv"])
        print(f"  {'pandas script':<28} {floor:6.1f} s {1:5.1f} x {memory:6.0f} MB")
        for method, keys in {"random": "", "systematic": 'sort_by = ["postcode"]'}.items():
            study.write_text(f'{STUDY}method = "{method}"\n{keys}')
            env = os.environ | {"HEARTHCOUNT_HOME": str(folder / f"home-{rows}-{method}")}
            seconds, memory = once([COMMAND, "run", study, "--out", out], env)
            allocation = pd.read_csv(out / "allocation.csv")
            assert (len(allocation), allocation["sample_size"].sum()) == (360, 7000)
            print(
                f"  hearthcount run, {method:<11} {seconds:6.1f} s {seconds / floor:5.1f} x {memory:6.0f} MB"
            )
