"""The stock of 100 years x 290 regions x 12 types beside flodym, and the time of the demo's fit.

Each figure comes from a process of its own, and leaves out the imports. flodym is in the `benchmark` extra.

Measured on two cores of an AMD EPYC. Fitting the demo's 14 lifetimes to its two waves, with 200 replicates
each, took 1.4 s.

                                                           Seconds  Times as fast     MB
    flodym                                                     3.3              1  1,232
    The same arrays                                          0.076             43    149
    The whole stage, from CSV to intervals and all tables     0.72            4.6    286
"""

import json
import resource
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np

YEARS, REGIONS, TYPES = np.arange(1951, 2051), 290, 12
SHAPE, SCALES = 2.5, np.linspace(15, 45, TYPES)
REPLICATES = 200


def sales():
    """Invented: years by regions by types."""
    return np.random.default_rng(1).integers(1, 2000, (len(YEARS), REGIONS, TYPES)).astype(float)


def flodym(folder):
    import flodym as fd

    items = {"t": YEARS.tolist(), "r": list(range(REGIONS)), "a": list(range(TYPES))}
    dims = fd.DimensionSet(dim_list=[fd.Dimension(name=k * 2, letter=k, items=v) for k, v in items.items()])
    inflow = fd.StockArray(dims=dims, values=sales())
    yield
    scale = fd.FlodymArray(dims=dims.get_subset(("a",)), values=SCALES)
    lifetime = fd.WeibullLifetime(dims=dims, weibull_shape=SHAPE, weibull_scale=scale)
    model = fd.InflowDrivenDSM(dims=dims, inflow=inflow, lifetime_model=lifetime)
    model.compute()
    yield np.array([model.stock.values, model.outflow.values])


def arithmetic(folder):
    from core.studyfile.sections import Lifetime
    from stock.methods.cohorts import Cohorts, balance

    sold = sales()
    yield
    lives = [Lifetime(distribution="weibull", shape=SHAPE, scale=scale) for scale in SCALES]
    found = [balance(Cohorts.of_sales(YEARS, sold[:, :, n].T), life, YEARS) for n, life in enumerate(lives)]
    yield np.array([[each.stock, each.retirements] for each in found]).transpose(1, 3, 2, 0)


def stage(folder):
    from core.catalogues import APPLIANCES
    from core.studyfile.bundle import Bundle
    from core.workspace import Workspace
    from stock.methods.model import model_stock

    names, sold = sorted(APPLIANCES)[:TYPES], sales().astype(int)
    rows = (
        f"{year},R{region:03},{name},{units}\n"
        for year, table in zip(YEARS, sold, strict=True)
        for region, row in enumerate(table.tolist())
        for name, units in zip(names, row, strict=True)
    )
    with (folder / "sales.csv").open("w") as file:
        file.write("year,region,appliance,units\n")
        file.writelines(rows)
    lives = {
        name: {"distribution": "weibull", "shape": SHAPE, "scale": float(scale)}
        for name, scale in zip(names, SCALES, strict=True)
    }
    settings = {"study": {"name": "large"}, "stock": {"sales": "sales.csv", "lifetimes": lives}}
    workspace = Workspace(Bundle(settings, {"sales": (folder / "sales.csv").read_bytes()}))
    yield
    model_stock(workspace)
    yield workspace.load("stock")[["stock", "retirements"]].to_numpy().T.reshape(2, *sold.shape)


def fit(folder):
    from config.demo.study import demo_study
    from config.pipeline import STAGES
    from core.studyfile.bundle import Bundle
    from core.workspace import Workspace
    from stock.methods.model import model_stock

    demo = demo_study().bundle
    lives = {name: life | {"fit": True} for name, life in demo.data["stock"]["lifetimes"].items()}
    changes = {
        "design": demo.data["design"] | {"replicates": {"method": "bootstrap", "count": REPLICATES}},
        "stock": demo.data["stock"] | {"lifetimes": lives},
    }
    workspace = Workspace(Bundle(demo.data | changes, demo.contents))
    for each in STAGES[: [each.name for each in STAGES].index("stock")]:
        if each.applies(workspace.settings):
            each.compute(workspace)
    yield
    model_stock(workspace)
    found = workspace.load("stock_lifetimes")
    yield (found["mean"] / found["given_mean"]).to_numpy()


def measured(name, folder):
    """Seconds, the process's peak memory in MB, and the result."""
    command = [sys.executable, "-m", "tests.benchmarks.stock", name, str(folder)]
    seconds, megabytes = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return seconds, megabytes, np.load(folder / f"{name}.npy")


def main(folder):
    theirs = measured("flodym", folder) if find_spec("flodym") else None
    print(f"{len(YEARS)} years x {REGIONS} regions x {TYPES} types: stock and retirements")
    print(f"{'flodym':<44}" + (f"{theirs[0]:7.3f} s {theirs[1]:6.0f} MB" if theirs else "not installed"))
    for name, about in (
        ("arithmetic", "the same arrays"),
        ("stage", "whole stage: CSV in, intervals, all tables"),
    ):
        seconds, megabytes, found = measured(name, folder)
        print(f"{about:<44}{seconds:7.3f} s {megabytes:6.0f} MB", end="")
        if theirs:
            np.testing.assert_allclose(found, theirs[2], rtol=1e-9, atol=1e-9)
        print(f", {theirs[0] / seconds:.1f} times as fast, the same figures" if theirs else "")
    seconds, _, ratios = measured("fit", folder)
    print(f"The demo's {len(ratios)} lifetimes, fitted over {REPLICATES} replicates: {seconds:.1f} s")


if __name__ == "__main__":
    name, folder = sys.argv[1], Path(sys.argv[2])
    steps = {"flodym": flodym, "arithmetic": arithmetic, "stage": stage, "fit": fit}[name](folder)
    next(steps)
    started = time.perf_counter()
    result = next(steps)
    seconds, peak = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    np.save(folder / f"{name}.npy", result)
    print(json.dumps([seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)]))
