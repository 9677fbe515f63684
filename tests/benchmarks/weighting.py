"""Raking and domain totals of 100,000 synthetic households, beside R survey and svy.

360 strata, margins of 8 + 9 + 5 levels, and totals of 10 variables in 290 domains. Each program runs in a
process of its own. A computation is timed from a table in memory to estimates with errors; ours starts from
text cells, and the others' from numbers.

The same households are also taken as a sample in two stages, with villages of 20. R is stopped after
HEARTHCOUNT_R_SECONDS, and the ratio is then a lower bound.

A whole run is `hearthcount run` from its start to the result files, and is set beside the other program's
computation alone. HEARTHCOUNT_HOUSEHOLDS sets another size. The bootstrap's errors were on average 0.993 of
svy's, which draws other replicates.
"""

import json
import os
import shutil
import subprocess
import sys
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

from tests.benchmarks.measure import median, once
from tests.installation import COMMAND

HOUSEHOLDS, DOMAINS, REPLICATES = 100_000, 290, 200
PER_VILLAGE, R_SECONDS, ROUNDS = 20, 180, 9
MARGINS = {"region": 8, "age": 9, "type": 5}
VARIABLES = [f"y{number}" for number in range(1, 11)]


def write_study(folder, count, staged=False):
    folder.mkdir()
    random, shape = np.random.default_rng(1), tuple(MARGINS.values())
    stratum = random.permutation(count) % np.prod(shape)
    sizes = np.rint(np.bincount(stratum) * random.uniform(10, 80, np.prod(shape)))
    rows = pd.DataFrame({"household_id": np.arange(count), "size": sizes[stratum].astype(int)})
    known = np.rint(sizes * random.uniform(0.7, 1.3, len(sizes))).reshape(shape)
    totals = []
    for axis, (name, levels) in enumerate(MARGINS.items()):
        labels = np.array([f"{name[0]}{level}" for level in range(levels)])
        rows[name] = labels[np.unravel_index(stratum, shape)[axis]]
        sums = np.moveaxis(known, axis, 0).sum(axis=(1, 2))
        totals.append(pd.DataFrame({"variable": name, "level": labels, "total": sums}))
    # Domains cut across the strata, which leaves no zeros for a sparse product to skip.
    rows["municipality"] = np.array([f"m{n:03d}" for n in range(DOMAINS)])[
        random.permutation(count) % DOMAINS
    ]
    for name in VARIABLES:
        rows[name] = random.gamma(2, 10, count).round(2)
    if staged:
        rows = in_villages(rows, stratum)
    rows.to_csv(folder / "households.csv", index=False)
    pd.concat(totals).to_csv(folder / "totals.csv", index=False)
    study = {
        "study": {"name": "benchmark", "synthetic": True},
        "households": {"file": "households.csv"},
        "design": {"strata": list(MARGINS), "population": "size"},
        "calibration": {"method": "raking", "totals": "totals.csv"},
        "estimates": [{"statistic": "total", "variable": name, "by": ["municipality"]} for name in VARIABLES],
    }
    if staged:
        study["design"] |= {"cluster": ["village", "household_id"], "population": ["villages", "homes"]}
    (folder / "linearised.toml").write_text(tomli_w.dumps(study))
    study["design"]["replicates"] = {"method": "bootstrap", "count": REPLICATES}
    (folder / "bootstrap.toml").write_text(tomli_w.dumps(study))
    return folder


def in_villages(rows, stratum):
    """A fifth of each stratum's villages is drawn, and at least two."""
    drawn = np.maximum(np.bincount(stratum) // PER_VILLAGE, 2)[stratum]
    village = stratum * len(rows) + rows.groupby(stratum).cumcount() % drawn
    homes = np.ceil(rows["size"] / (5 * drawn)).astype(int)
    return rows.drop(columns="size").assign(village=village, villages=5 * drawn, homes=homes)


def ours(folder, method):
    from core.studyfile.bundle import from_path
    from core.workspace import Workspace
    from surveys.methods.estimates import estimate_all
    from surveys.methods.weighting import weigh

    workspace = Workspace(from_path(folder / f"{method}.toml"))
    workspace.table("households")

    def work():
        weigh(workspace)
        estimate_all(workspace)
        return workspace.load("estimates")

    return work


def with_svy(folder):
    import polars as pl
    import svy

    rows = pl.read_csv(folder / "households.csv").with_columns(stratum=pl.concat_str(list(MARGINS)))
    rows = rows.with_columns(weight=pl.col("size") / pl.len().over("stratum"))
    margins = pd.read_csv(folder / "totals.csv").set_index("level").groupby("variable")["total"]
    controls = {name: totals.to_dict() for name, totals in margins}

    def work():
        sample = svy.Sample(rows, svy.Design(stratum="stratum", psu="household_id", wgt="weight"))
        sample = sample.weighting.create_bs_wgts(REPLICATES, rstate=1).weighting.rake(controls=controls)
        found = sample.estimation.total(
            VARIABLES, by="municipality", method="replication", variance_center="estimate"
        )
        frames = [each.to_polars().sort("municipality").select(estimate="est", se="se") for each in found]
        return pd.DataFrame(pl.concat(frames).to_dict(as_series=False))

    return work


def compute(folder, name):
    """What a child process does."""
    work = with_svy(folder) if name == "svy" else ours(folder, name)
    clock, cpu = time.perf_counter(), time.process_time()
    found = work()
    (folder / "seconds.json").write_text(json.dumps([time.perf_counter() - clock, time.process_time() - cpu]))
    found.to_csv(folder / f"{name}.csv", index=False)


def computation(folder, name, times=3):
    """Seconds on the clock and of the processor, and the process's peak memory in MB."""

    def measure(_):
        memory = once([sys.executable, "-m", "tests.benchmarks.weighting", folder, name])[1]
        return *json.loads((folder / "seconds.json").read_text()), memory

    return median(measure, times)


def whole_run(folder, method, times=3, flags=()):
    """From start-up to the result files, in a data folder that exists."""
    env = os.environ | {"HEARTHCOUNT_HOME": str(folder / "home")}
    for name in ("DATABASE_URL", "PYTHONDONTWRITEBYTECODE"):  # an installed package has its bytecode
        env.pop(name, None)
    if not (folder / "home").exists():
        once([COMMAND, "migrate"], env)

    def measure(number):
        before = sum(os.times()[2:4])
        command = [COMMAND, "run", folder / f"{method}.toml", "--out", folder / "out", *flags]
        seconds, memory = once(command, env)
        return seconds, sum(os.times()[2:4]) - before, memory

    return median(measure, times)


def with_r(folder, *arguments):
    script = Path(__file__).with_suffix(".R")
    printed = subprocess.run(
        ["Rscript", script, *arguments], cwd=folder, capture_output=True, check=True
    ).stdout
    return *map(float, printed.split()), np.nan


def show(name, figures, beside=None, what=""):
    seconds, cpu, memory = figures
    ratio = f"{beside[0] / seconds:6.1f} x ({beside[1] / cpu:.1f} x by CPU) {what}" if beside else ""
    print(f"{name:<36} {seconds:7.2f} s {cpu:7.2f} s CPU {memory:5.0f} MB {ratio}".replace("nan MB", " " * 6))
    return figures


def beside_svy(folder):
    """They take turns, so that a slow spell of the machine meets both."""
    ratios = [
        computation(folder, "svy", times=1)[0] / whole_run(folder, "bootstrap", times=1)[0]
        for _ in range(ROUNDS)
    ]
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    print(f"bootstrap, whole run, in turns with svy: {np.median(ratios):.2f} x ({spread})")


def compare(folder, name, other):
    found, expected = (pd.read_csv(folder / f"{each}.csv")[["estimate", "se"]] for each in (name, other))
    ratios = found / expected
    worst = (ratios - 1).abs().max()
    print(
        f"  against {other}: estimates differ by at most {worst['estimate']:.0e}, "
        f"errors by {worst['se']:.0e} (mean ratio {ratios['se'].mean():.3f})"
    )


def two_stages(folder, count):
    study, in_r = write_study(folder / "stages", count, staged=True), None
    if shutil.which("Rscript"):
        in_r = with_r(study, "stages", os.environ.get("HEARTHCOUNT_R_SECONDS", str(R_SECONDS)))
    finished = (study / "r.csv").exists()
    if in_r:
        show("R survey, two stages" + ("" if finished else ", stopped"), in_r)
    what = "as fast as r computes" + ("" if finished else ", at least")
    show("two stages, computation", computation(study, "linearised"), in_r, what)
    show("two stages, bootstrap", computation(study, "bootstrap"))
    if finished:
        compare(study, "linearised", "r")


def main(folder):
    count = int(os.environ.get("HEARTHCOUNT_HOUSEHOLDS", HOUSEHOLDS))
    study = write_study(folder / "study", count)
    others = {"linearised": None, "bootstrap": None}
    if shutil.which("Rscript"):
        others["linearised"] = show("R survey, linearised", with_r(study))
    else:
        print("R is not installed.")
    if find_spec("svy"):
        others["bootstrap"] = show("svy, bootstrap", computation(study, "svy"))
    else:
        print("svy is not installed: it comes with the extra named benchmark.")
    bare = partial(whole_run, flags=["--no-store", "--no-report"])
    measures = {"computation": computation, "whole run": whole_run, "with both flags": bare}
    for (method, other), name in zip(others.items(), ("r", "svy"), strict=True):
        for title, measure in measures.items():
            show(f"{method}, {title}", measure(study, method), other, f"as fast as {name} computes")
        if other:
            compare(study, method, name)
    if others["bootstrap"]:
        beside_svy(study)
    two_stages(folder, count)


if __name__ == "__main__":
    compute(Path(sys.argv[1]), sys.argv[2])
