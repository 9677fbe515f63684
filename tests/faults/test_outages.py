"""The broker, the database and the disk fail under a running service."""

import signal
import sys
from contextlib import contextmanager

import psutil
import pytest

from tests.faults.site import (
    assert_finishes,
    assert_stored_once,
    caught_running,
    prepared,
    start,
    tablets,
)
from tests.installation import Installation, eventually
from tests.services import own_database


@contextmanager
def frozen(processes):
    for process in processes:
        process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        for process in processes:
            process.send_signal(signal.SIGCONT)


def waiting_messages(broker):
    return broker.ask("KEYS", "hearthcount-????????")


def test_interviews_are_accepted_while_redis_is_down_and_a_run_waits_for_it(ready, broker):
    ready.env["REDIS_URL"] = broker.url
    ready.serve()
    eventually(lambda: ready.health()["status"] == "ok")

    broker.stop()
    run_id, sending = start(ready), tablets(ready, each=5)

    assert len(sending.wait()) == 30 and not sending.refusals
    assert ready.health().items() >= {"status": "degraded", "broker": False, "queued_jobs": 1}.items()
    broker.start()
    assert_finishes(ready, run_id)
    assert_stored_once(ready, sending.acknowledged)


def test_a_job_whose_message_is_flushed_runs_and_one_delivered_many_times_runs_once(ready, broker):
    ready.env["REDIS_URL"] = broker.url
    ready.serve()
    assert_finishes(ready, start(ready))

    with frozen(ready.processes("serving.worker")):
        start(ready)  # its message goes to the read that the frozen worker has open
        flushed = start(ready)
        assert waiting_messages(broker)
        broker.ask("FLUSHALL")
        repeated = start(ready)
        (queue,) = waiting_messages(broker)
        broker.ask("LPUSH", queue, *broker.ask("LRANGE", queue, 0, -1) * 3)

    assert_finishes(ready, flushed)
    assert_finishes(ready, repeated)
    assert ready.shell(f"print({{job.attempts for job in Job.objects.filter(run={repeated})}})") == "{1}"


def test_the_database_crashes_during_a_run_and_submissions(tmp_path):
    with own_database() as database, Installation(tmp_path, database.url) as site:
        prepared(site).serve()
        run_id, sending = caught_running(site), tablets(site)
        eventually(lambda: len(sending.acknowledged) >= 10)

        database.crash()
        eventually(lambda: sending.refusals[503])
        assert (site.status("/health/"), site.status("/api/v1/studies/")) == (503, 503)
        database.start()

        assert len(sending.wait()) == 120 and 500 not in sending.refusals
        assert_finishes(site, run_id)
        assert_stored_once(site, sending.acknowledged)


def test_interviews_are_checked_while_every_worker_of_runs_is_held_up(tmp_path):
    with own_database() as database, Installation(tmp_path, database.url) as site:
        prepared(site).serve()
        eventually(lambda: len(site.processes("serving.worker")) == 5)
        of_runs = [each for each in site.processes("serving.worker") if "-checks" not in each.cmdline()[-1]]

        with frozen(of_runs):
            run_id = start(site)
            assert_stored_once(site, tablets(site, each=5).wait())

        assert_finishes(site, run_id)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can change another process's limits")
def test_a_full_disk_refuses_interviews_and_fails_a_run_until_there_is_room(ready):
    """No file may grow past a limit, which fails a write just as a full disk does."""

    def allow(size, word):
        for process in ready.processes(word):
            process.rlimit(psutil.RLIMIT_FSIZE, (size, psutil.RLIM_INFINITY))

    ready.serve()
    assert_finishes(ready, start(ready))
    eventually(lambda: len(ready.processes("serving.web")) == 3)
    allow(1000, "serving.worker")
    run_id = start(ready)
    allow(1000, "serving.web")
    sending = tablets(ready, each=2, photo_bytes=50_000)

    eventually(lambda: sending.refusals[503] >= 12)
    assert not sending.acknowledged and not list((ready.home / "files/runs" / str(run_id)).glob("*"))
    allow(psutil.RLIM_INFINITY, "serving.")

    assert len(sending.wait()) == 12 and set(sending.refusals) == {503}
    assert_stored_once(ready, sending.acknowledged)
    assert (
        len([path for path in (ready.home / "files/uploads").glob("*/*") if b"uuid:" in path.read_bytes()])
        == 12
    )
    if (run := ready.finished(run_id))["state"] == "failed":  # with SQLite, it could not even be claimed
        assert "Check the disk" in run["error"] and ready.status(f"/api/v1/summary/?run={run_id}") >= 400
        run_id = start(ready)
    assert_finishes(ready, run_id)
