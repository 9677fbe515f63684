import socket
import threading
from datetime import timedelta

import pytest
from celery import Celery
from django.utils import timezone
from kombu import Connection

from config.serving.broker import celery_url
from core.jobs import states
from core.jobs.sweep import sweep
from core.models import Job
from surveys.checks.waking import send_message
from tests import village


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("unix:///run/redis.sock", {"path": "/run/redis.sock", "db": 0, "password": None}),
        (
            "unix://:p%40ss@/run/my%20redis.sock?db=3",
            {"path": "/run/my redis.sock", "db": 3, "password": "p@ss"},
        ),
        ("unix:///r.sock?username=me&password=a%2Fb", {"username": "me", "password": "a/b"}),
        ("redis://127.0.0.1:7000/2", {"host": "127.0.0.1", "port": 7000, "db": 2}),
    ],
)
def test_celery_reads_the_address_as_redis_means_it(url, expected):
    transport = Connection(celery_url(url)).transport
    channel = object.__new__(transport.Channel)  # a whole one would connect
    channel.connection = transport

    assert channel._connparams().items() >= expected.items()


@pytest.fixture
def silent_redis(monkeypatch):
    """It takes connections and says nothing. It closes after a minute, or a failing test would hang."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        monkeypatch.setenv("CELERY_BROKER_URL", f"redis://127.0.0.1:{listener.getsockname()[1]}/0")
        app = Celery(set_as_current=False)
        app.config_from_object("django.conf:settings", namespace="CELERY")
        monkeypatch.setattr("celery.current_app", app)
        monkeypatch.setattr(states, "_resting_until", 0.0)
        monkeypatch.setattr(states, "REST_SECONDS", 3600)
        last_resort = threading.Timer(60, listener.close)
        last_resort.start()
        yield listener
        last_resort.cancel()


def connections(listener):
    listener.setblocking(False)
    count = 0
    while True:
        try:
            listener.accept()[0].close()
        except BlockingIOError:
            return count
        count += 1


def test_runs_start_while_redis_is_silent_and_only_the_first_waits_for_it(
    study, page_as, api_as, silent_redis, django_capture_on_commit_callbacks, monkeypatch
):
    with django_capture_on_commit_callbacks(execute=True):
        assert page_as("statistician").post("/studies/village/start/").status_code == 302
        assert api_as("statistician").post("/api/v1/studies/village/runs/").status_code == 202
    assert connections(silent_redis) == 1

    sent = []
    Job.objects.update(heartbeat_at=timezone.now() - timedelta(hours=1))
    monkeypatch.setattr(states, "send", sent.append)
    with django_capture_on_commit_callbacks(execute=True):
        sweep()
    assert sorted(sent) == [job.pk for job in Job.objects.filter(state="queued")] and len(sent) == 2
    assert village.finish(study.runs.first()).state == "done"


def test_the_message_that_wakes_the_checker_gives_up_too(silent_redis):
    send_message()
    assert connections(silent_redis) == 1
