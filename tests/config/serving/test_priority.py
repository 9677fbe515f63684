"""A worker pauses for a busy web server alone. Pauses are counted, and never timed."""

import os
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from django.db import connections, transaction

from config.serving import priority
from tests.installation import eventually

NOW = 1_700_000_000
MOST_SLEEPS = round(priority.LONGEST_PAUSE_SECONDS / priority.LOOK_SECONDS)


@pytest.fixture(autouse=True)
def _own_home(settings, tmp_path):
    settings.HOME = tmp_path


@pytest.fixture
def sleeps(monkeypatch):
    """The sleeps of a worker on a machine whose cores are short, and whose clock stands still."""
    taken = []
    monkeypatch.setattr(priority, "time", SimpleNamespace(time=lambda: NOW, sleep=taken.append))
    monkeypatch.setattr(priority, "cores_are_short", lambda: True)
    return taken


def leave_sign(age_seconds=0):
    priority.sign_file().touch()
    os.utime(priority.sign_file(), (NOW - age_seconds,) * 2)


def pause_if_needed():
    return priority.pause_if_needed(connections["default"])


def test_a_web_process_leaves_a_sign_only_when_it_computes():
    priority.announce(cpu_seconds=0.02)  # a few requests for a run's progress
    assert not priority.sign_file().exists()
    priority.announce(cpu_seconds=0.1)
    assert priority.sign_file().exists()


def test_a_sign_that_cannot_be_written_stops_nothing(settings, tmp_path):
    settings.HOME = tmp_path / "gone"
    priority.announce(cpu_seconds=0.1)
    assert not priority.web_is_busy()


@pytest.mark.parametrize("age_seconds", [None, 1, -3600], ids=["no sign", "old sign", "clock set back"])
def test_a_worker_does_not_pause_for_other_programs(sleeps, age_seconds):
    if age_seconds:
        leave_sign(age_seconds)
    assert pause_if_needed() == priority.TURN_CPU_SECONDS
    assert not sleeps


def test_a_worker_does_not_pause_while_there_are_cores_for_all(sleeps, monkeypatch):
    monkeypatch.setattr(priority, "cores_are_short", lambda: False)
    leave_sign()
    pause_if_needed()
    assert not sleeps


def test_a_worker_gets_a_turn_although_the_web_server_stays_busy(sleeps):
    leave_sign()
    assert pause_if_needed() == priority.TURN_CPU_SECONDS
    assert len(sleeps) == MOST_SLEEPS


def test_a_pause_ends_when_the_web_server_is_done(sleeps):
    def sleep(seconds):
        sleeps.append(seconds)
        leave_sign(age_seconds=1)

    priority.time.sleep = sleep
    leave_sign()
    pause_if_needed()
    assert len(sleeps) == 1


def test_a_worker_finishes_its_transaction_before_it_pauses(transactional_db, django_user_model, sleeps):
    leave_sign()
    with transaction.atomic():
        django_user_model.objects.create_user("someone")
        assert pause_if_needed() == priority.RETRY_CPU_SECONDS
        assert not sleeps
    pause_if_needed()
    assert len(sleeps) == MOST_SLEEPS


def test_a_connection_that_is_being_closed_is_in_no_transaction(db):
    database = connections.create_connection("default")
    database.ensure_connection()
    database.connection.close()
    assert not priority.in_transaction(database)


@pytest.mark.parametrize(("wanting", "short"), [(2, False), (3, True)])
def test_cores_are_short_when_more_threads_want_one_than_there_are(monkeypatch, wanting, short):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    monkeypatch.setattr(Path, "read_text", lambda *_, **__: f"9.00 9.00 9.00 {wanting}/412 9071\n")
    assert priority.cores_are_short() is short

    monkeypatch.delattr(os, "sched_getaffinity")  # as on macOS
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    monkeypatch.setattr(os, "getloadavg", lambda: (wanting, 0, 0))
    assert priority.cores_are_short() is short


@pytest.mark.parametrize("answer", ["priority.TURN_CPU_SECONDS", "1 / 0"], ids=["sound", "faulty"])
def test_a_computation_is_interrupted_again_and_again_and_never_broken(answer):
    program = f"""
from config.serving import priority
asked = []
priority.pause_if_needed = lambda database: asked.append(database) or {answer}
priority.give_way_to_web()
while len(asked) < 3:
    pass
"""
    subprocess.run([sys.executable, "-c", program], check=True, timeout=90)


def test_a_worker_starts_on_a_system_without_the_timer():
    program = """
import signal
del signal.SIGVTALRM, signal.ITIMER_VIRTUAL, signal.setitimer, signal.siginterrupt
from config.serving import priority
priority.give_way_to_web()
"""
    subprocess.run([sys.executable, "-c", program], check=True, timeout=90)


@pytest.mark.skipif(sys.platform != "linux", reason="It reads /proc")
def test_served_workers_have_the_normal_priority_and_the_web_server_announces_its_work(installation):
    installation.add_superuser()
    installation.serve()
    sign = installation.home / "web-busy"
    # The schema takes long to write, so that asking for it makes the web server busy.
    eventually(lambda: installation.status("/api/v1/schema/") == 200 and sign.exists())

    def takes_the_timer(process):
        caught = Path(f"/proc/{process.pid}/status").read_text().partition("SigCgt:")[2].split()[0]
        return int(caught, 16) >> (signal.SIGVTALRM - 1) & 1

    eventually(lambda: sum(map(takes_the_timer, installation.processes("serving.worker"))) >= 2)
    assert {process.nice() for process in installation.processes()} == {psutil.Process().nice()}
