"""A run through an S3 server beside one through a folder, and eight runs on two workers beside one.

It starts its own PostgreSQL, broker and SeaweedFS on loopback. Each worker has one process and a home of its
own. HEARTHCOUNT_MACHINES_HOUSEHOLDS sets the size of the study, and HEARTHCOUNT_MACHINES_ROUNDS the repeats.
"""

import os
import statistics
import time
from contextlib import ExitStack

import numpy as np
import pandas as pd
import psycopg
from django.conf import settings

from tests.benchmarks.measure import once
from tests.installation import COMMAND, Installation, eventually
from tests.services import Broker, own_database, own_store

HOUSEHOLDS = int(os.environ.get("HEARTHCOUNT_MACHINES_HOUSEHOLDS", 10_000))
ROUNDS, RUNS, REGIONS = int(os.environ.get("HEARTHCOUNT_MACHINES_ROUNDS", 3)), 8, 15
STUDY = """
study = { name = "Machines", year = 2024, years = [2005, 2024], synthetic = true }
households.file = "households.csv"
appliances.file = "appliances.csv"
design = { strata = ["region"], population = "dwellings", replicates = { method = "bootstrap", count = 200 } }
estimates = [{ statistic = "total", variable = "wood_gj", by = ["region"] }]
"""
# The runs are queued in one transaction, so that the workers meet all of them at once.
QUEUE = """
import time
from django.db import transaction
from core.actions.runs import start_run
with transaction.atomic():
    for _ in range({count}):
        start_run(study=Study.objects.get(), user=None, check_later=True)
    print(time.time())
"""


def write_study(folder):
    random, ids = np.random.default_rng(1), np.arange(HOUSEHOLDS)
    homes = pd.DataFrame({"household_id": ids, "region": [f"R{n % REGIONS}" for n in ids]})
    homes.assign(dwellings=50_000).to_csv(folder / "households.csv", index=False)
    kinds = random.choice(["conventional_stove", "open_fireplace", "ecolabelled_stove"], HOUSEHOLDS)
    stoves = pd.DataFrame({"household_id": ids, "appliance": kinds, "fuel": "firewood", "unit": "stacked_m3"})
    stoves = stoves.assign(amount=random.gamma(2, 3, HOUSEHOLDS).round(1))
    stoves.to_csv(folder / "appliances.csv", index=False)
    (folder / "study.toml").write_text(STUDY)
    return folder / "study.toml"


def main(folder):
    settings.configure()  # django-storages looks into them, and this process needs none
    study = write_study(folder)
    with ExitStack() as stack:
        database, store = stack.enter_context(own_database()), stack.enter_context(own_store())
        stack.callback((broker := Broker(folder)).stop)
        sites = {}
        for name, variables in {"folder": {}, "store": store.environment()}.items():
            (folder / name).mkdir()
            site = sites[name] = stack.enter_context(Installation(folder / name, database.url))
            site.env |= variables | {"REDIS_URL": broker.url, "HEARTHCOUNT_SECRET_KEY": "shared" * 10}
            for unwanted in ("PYTHONDONTWRITEBYTECODE", "OMP_NUM_THREADS"):  # as a user's machine has it
                site.env.pop(unwanted, None)
        by_command(sites, study)
        by_worker(sites)
        on_two_workers(sites["store"])


def report(title, rounds, names, target):
    """They took turns, so the ratio is the median of those within a round."""
    first, second = np.median(rounds, axis=0)
    ratio = statistics.median(later / earlier for earlier, later in rounds)
    print(
        f"{title}: {names[0]} {first:.2f} s, {names[1]} {second:.2f} s, {ratio:.2f} x ({target})", flush=True
    )


def by_command(sites, study):
    def seconds(site):
        return once([COMMAND, "run", study, "--out", site.folder / "out"], site.env)[0]

    rounds = [[seconds(site) for site in sites.values()] for _ in range(ROUNDS + 1)][1:]  # the first migrates
    report("hearthcount run", rounds, list(sites), "at most 1.5")
    tables = [
        {path.name: path.read_bytes() for path in site.folder.glob("out/*.csv")} for site in sites.values()
    ]
    print(f"  the same {len(tables[0])} tables, byte for byte: {tables[0] == tables[1]}")


def queued(site, count):
    """The seconds from queueing that many runs to the end of the last."""
    queued_at = float(site.shell(QUEUE.format(count=count)))
    with psycopg.connect(site.env["DATABASE_URL"], autocommit=True) as database:

        def ended():
            time.sleep(0.25)  # the end is read from the rows, so looking seldom costs no precision
            return not database.execute("SELECT 1 FROM core_run WHERE finished_at IS NULL").fetchone()

        eventually(ended, 900)
        assert not database.execute("SELECT error FROM core_run WHERE state <> 'done'").fetchall()
        return database.execute("SELECT max(finished_at) FROM core_run").fetchone()[0].timestamp() - queued_at


def by_worker(sites):
    with sites["folder"].other_machine("worker") as local, sites["store"].other_machine("worker") as remote:
        local.env = sites["folder"].env  # a folder has to be shared
        local.work(), remote.work()
        rounds = [[queued(site, 1) for site in sites.values()] for _ in range(ROUNDS + 1)][1:]
    report("One run on a worker", rounds, list(sites), "at most 1.5")


def on_two_workers(site):
    rounds = []
    with site.other_machine("first") as first:
        first.work()
        queued(site, 1)  # a worker's first run loads the libraries
        for number in range(ROUNDS):
            alone = queued(site, RUNS)
            with site.other_machine(f"second-{number}") as second:
                second.work()
                queued(site, RUNS)
                rounds.append([queued(site, RUNS), alone])
    report(f"{RUNS} runs through the store", rounds, ["two workers", "one"], "at least 1.6")
