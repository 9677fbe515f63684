"""A web server and workers with separate homes, which share only PostgreSQL, Redis and the store."""

import signal
import subprocess
from contextlib import ExitStack

import psycopg
import pytest

from config.home import MIGRATION_LOCK
from tests.faults.site import (
    assert_finishes,
    assert_stored_once,
    impatient,
    kill,
    prepared,
    start,
    tablets,
)
from tests.installation import COMMAND, Installation, eventually
from tests.services import Broker, own_database, own_store


@pytest.fixture(scope="module")
def machines(tmp_path_factory):
    folder = tmp_path_factory.mktemp("machines")
    with ExitStack() as stack:
        database, store = stack.enter_context(own_database()), stack.enter_context(own_store())
        stack.callback((broker := Broker(folder)).stop)
        web = impatient(stack.enter_context(Installation(folder, database.url)))
        web.env |= store.environment() | {"REDIS_URL": broker.url, "HEARTHCOUNT_SECRET_KEY": "shared" * 10}
        prepared(web).serve("web", options=["--processes", "1"])
        workers = [stack.enter_context(web.other_machine(name)).work() for name in ("one", "two")]
        eventually(lambda: web.health()["status"] == "ok")
        yield web, workers, store


def job_in_hand(web, run_id):
    return eventually(
        lambda: [job for job in web.api(f"runs/{run_id}/")["jobs"] if job["state"] == "running"]
    )


def test_a_run_leaves_no_file_in_any_home(machines):
    web, workers, _ = machines

    assert_finishes(web, run_id := start(web))

    assert b"PM2.5" in web.download(f"runs/{run_id}/files/summary.csv")
    for machine in (web, *workers):
        kept = {path.name for path in machine.home.rglob("*") if path.is_file() and path.stat().st_size}
        assert all(name.endswith(".log") for name in kept), kept


def test_another_worker_finishes_the_run_of_one_that_is_killed(machines):
    web, workers, _ = machines
    with psycopg.connect(web.env["DATABASE_URL"], autocommit=True) as database:
        with database.transaction():  # no job can commit a result, so the worker is surely within one
            database.execute("LOCK TABLE core_runfile IN EXCLUSIVE MODE")
            run_id = start(web)
            waiting = "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'core_runfile'::regclass"
            eventually(lambda: database.execute(waiting).fetchone())
            ports = "SELECT client_port FROM pg_stat_activity WHERE wait_event = 'relation'"
            (port,) = database.execute(ports).fetchone()
            (busy,) = [each for each in workers if port in ports_of(each)]
            processes = busy.processes()
            busy.stop(signal.SIGKILL)
            kill(processes)

        assert_finishes(web, run_id)
        attempts = database.execute("SELECT max(attempts) FROM core_job WHERE run_id = %s", [run_id])
        assert attempts.fetchone()[0] >= 2


def ports_of(worker):
    return {each.laddr.port for process in worker.processes() for each in process.net_connections("tcp")}


def test_while_the_store_is_down_nothing_is_acknowledged_and_a_run_fails_visibly(machines):
    web, _, store = machines
    done, sending = start(web), tablets(web, count=3, each=10)
    eventually(lambda: len(sending.acknowledged) >= 5)
    assert_finishes(web, done)
    with psycopg.connect(web.env["DATABASE_URL"]) as database:  # it holds the run at its first results
        database.execute("LOCK TABLE core_runfile IN EXCLUSIVE MODE")
        run_id = start(web)
        job_in_hand(web, run_id)
        store.stop()
    late = tablets(web, count=2, each=2)

    run = web.finished(run_id)
    eventually(lambda: late.refusals[503] >= 2)

    assert run["state"] == "failed" and "The store does not answer" in run["error"]
    assert not late.acknowledged
    assert web.status(f"/api/v1/runs/{done}/files/weights.csv") == 503
    assert web.health().items() >= {"status": "degraded", "store": False}.items()
    store.start()
    names = [*sending.wait(), *late.wait()]
    assert len(names) == 34 and set(sending.refusals + late.refusals) == {503}
    assert_stored_once(web, names)
    assert_finishes(web, start(web))


def test_a_worker_without_the_store_or_the_secret_key_does_not_start(machines):
    web, _, _ = machines
    other = web.other_machine("three")

    del other.env["HEARTHCOUNT_SECRET_KEY"]
    assert "same HEARTHCOUNT_SECRET_KEY" in other.command("worker", status=2).stderr
    other.env = {name: value for name, value in other.env.items() if "_STORE_" not in name}
    assert "Set HEARTHCOUNT_STORE_URL" in other.command("worker", status=2).stderr


def test_a_machine_waits_while_another_migrates(machines):
    web, _, _ = machines
    waiting = "SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
    with psycopg.connect(web.env["DATABASE_URL"], autocommit=True) as database:
        database.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        command = subprocess.Popen([COMMAND, "shell", "-c", "pass"], env=web.other_machine("four").env)
        eventually(lambda: database.execute(waiting).fetchone())

    assert command.wait(120) == 0
