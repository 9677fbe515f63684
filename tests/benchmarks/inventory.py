"""290 regions x 35 years x 12 appliances x 3 purposes x 25 pollutants: a whole run, and queries of it.

The time is a whole `hearthcount run` with 1,000 draws, which writes the 9,135,000 rows as CSV. The survey has
30,000 households and 200 replicates. Queries are a compiler's, as JSON, and each time is the median of five.
"""

import os
import shutil
import statistics
import time
from itertools import product

import numpy as np
import pandas as pd

from core.catalogues import APPLIANCES
from tests.benchmarks import released
from tests.benchmarks.measure import once

REGIONS, KINDS, YEARS, HOUSEHOLDS = (
    [f"R{n:03}" for n in range(290)],
    list(APPLIANCES)[:12],
    range(1990, 2025),
    30_000,
)
QUERIES = [
    "emissions/?group_by=year&pollutant=PM2.5",
    "emissions/?group_by=year,appliance&pollutant=PM2.5",
    "emissions/?group_by=region&pollutant=PM2.5&year=2024",
    "emissions/?group_by=year",
    "activity/?group_by=year,purpose",
    "emissions/?group_by=region&year=2024",
]


def ready_made(folder, random):
    keys = ["year", "region", "appliance", "purpose"]
    rows = pd.DataFrame(product(YEARS, REGIONS, KINDS, ["heating", "cosiness", "other"]), columns=keys)
    energy_tj = random.gamma(2, 2, len(rows)).round(3)
    rows.assign(fuel="firewood", energy_tj=energy_tj, se=(energy_tj / 10).round(3)).to_csv(
        folder / "given.csv", index=False
    )
    return 'activity.file = "given.csv"'


def survey(folder, random):
    ids = np.arange(HOUSEHOLDS)
    pd.DataFrame({"household_id": ids, "region": np.array(REGIONS)[ids % 290], "w": 100}).to_csv(
        folder / "homes.csv", index=False
    )
    rows = pd.DataFrame(
        {"household_id": ids, "appliance": random.choice(KINDS, HOUSEHOLDS), "fuel": "firewood"}
    )
    rows = rows.assign(
        amount=random.gamma(2, 3, HOUSEHOLDS).round(1), unit="stacked_m3", cosiness_share=0.2, other_share=0.1
    )
    rows.to_csv(folder / "stoves.csv", index=False)
    design = 'design = { weight = "w", strata = ["region"] }'
    return f'study.year = 2024\nhouseholds.file = "homes.csv"\nappliances.file = "stoves.csv"\n{design}'


def whole_run(folder, code, home):
    env = os.environ | code.env | {"HEARTHCOUNT_HOME": str(home)}
    once([*code.command, "migrate"], env)
    shutil.rmtree(folder / "out", ignore_errors=True)
    return once([*code.command, "run", folder / "study.toml", "--out", folder / "out"], env)


def main(folder):
    os.environ |= {"HEARTHCOUNT_HOME": str(folder / "home"), "DJANGO_SETTINGS_MODULE": "config.settings"}
    os.environ.pop("DATABASE_URL", None)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    earlier = released.unpack(folder)
    for make in (ready_made, survey):
        head = f'study.name = "{make.__name__}"\nstudy.years = [1990, 2024]\nstudy.synthetic = true\n'
        (folder / "study.toml").write_text(head + make(folder, np.random.default_rng(1)))
        before = whole_run(folder, earlier, folder / "earlier-home")
        after = whole_run(folder, released.CURRENT, folder / "home")
        with (folder / "out" / "emissions.csv").open("rb") as file:
            rows = sum(1 for _ in file) - 1
        print(
            f"{make.__name__:<12} {rows:,} rows: {after[0]:.1f} s and {after[1]:.0f} MB. "
            f"{released.RELEASE}: {before[0]:.1f} s and {before[1]:.0f} MB, "
            f"{before[0] / after[0]:.2f} x the time"
        )
    queries()


def queries():
    import django

    django.setup()
    from django.contrib.auth.models import User
    from django.test import Client

    from core.actions.runs import publish_run
    from core.models import Run

    client, user = Client(headers={"Host": "localhost"}), User.objects.create(username="compiler")
    client.force_login(user)
    client.get("/api/v1/studies/")

    def milliseconds(query):
        started = time.perf_counter()
        assert client.get(f"/api/v1/{query}").status_code == 200
        return 1000 * (time.perf_counter() - started)

    for run in Run.objects.order_by("pk"):
        run.study.memberships.create(user=user, role="compiler")
        publish_run(run=run, user=None)
        print(f"{run.study}: the first query, which reads the run, {milliseconds(QUERIES[0]):.0f} ms")
        for query in QUERIES:
            print(f"  {query:<56} {statistics.median(milliseconds(query) for _ in range(5)):5.0f} ms")
