"""`serve` with real processes, each of which is killed in turn."""

import os
import signal
from urllib.parse import urlsplit

import pytest

from tests.faults.site import alive, assert_finishes, assert_stored_once, caught_running, kill, start, tablets
from tests.installation import eventually


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_job_runs_on_the_embedded_broker_and_nothing_outlives_the_command(ready, how):
    ready.env["HEARTHCOUNT_SILENT_SECONDS"] = "3600"  # so that no sweep can stand in for the message
    ready.serve()
    assert_finishes(ready, start(ready))
    assert all(ready.processes(word) for word in ("valkey", "serving.worker", "serving.web"))
    children = ready.processes()

    assert ready.stop(how) == (0 if how == signal.SIGINT else -9)

    assert eventually(lambda: not any(map(alive, children)))


def test_a_job_runs_on_redis(ready):
    if not os.environ.get("REDIS_URL"):
        pytest.skip("REDIS_URL names no Redis")
    ready.env |= {"REDIS_URL": os.environ["REDIS_URL"], "HEARTHCOUNT_SILENT_SECONDS": "3600"}
    ready.serve()

    assert_finishes(ready, start(ready))
    assert not ready.processes("valkey")


@pytest.mark.database
def test_a_run_survives_the_death_of_its_worker_with_the_default_patience(ready):
    del ready.env["HEARTHCOUNT_SILENT_SECONDS"]
    ready.serve()
    run_id = caught_running(ready)

    kill(ready.processes("serving.worker"))

    assert ready.status(f"/api/v1/summary/?run={run_id}") >= 400  # no half result
    assert_finishes(ready, run_id)


def test_a_run_started_as_the_broker_dies_still_finishes(ready):
    ready.serve()
    ready.api("studies/")
    kill(ready.processes("valkey"))

    assert_finishes(ready, start(ready))


@pytest.mark.database
def test_no_interview_is_lost_or_doubled_when_the_web_server_is_killed_twice(ready):
    ready.serve()
    sending = tablets(ready)

    for so_far in (10, 60):
        eventually(lambda so_far=so_far: len(sending.acknowledged) >= so_far)
        kill(ready.processes("serving.web"))

    assert len(sending.wait()) == 120 and sending.refusals
    assert_stored_once(ready, sending.acknowledged)


def test_a_run_and_the_interviews_go_on_after_the_supervisor_is_killed(ready):
    ready.serve()
    run_id, children = caught_running(ready), ready.processes()
    sending = tablets(ready)
    eventually(lambda: sending.acknowledged)

    ready.stop(signal.SIGKILL)
    eventually(lambda: not any(map(alive, children)))
    ready.serve(port=urlsplit(ready.url).port)

    assert len(sending.wait()) == 120
    assert_finishes(ready, run_id)
    assert_stored_once(ready, sending.acknowledged)
