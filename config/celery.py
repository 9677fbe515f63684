"""The Celery app. Each worker also sweeps for jobs and checks that were lost."""

import os
from importlib import import_module
from typing import Any

from celery import Celery, bootsteps
from django.conf import settings

from config.serving.broker import FILE_BROKER

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")


class Sweeper(bootsteps.StartStopStep):  # type: ignore[misc]
    requires = ("celery.worker.components:Timer",)

    def start(self, worker: Any) -> None:
        sweep = import_module("core.jobs.sweep").sweep_safely
        checks = import_module("surveys.tasks").sweep
        deletions = import_module("core.store.deletions").catch_up
        worker.timer.call_repeatedly(settings.HEARTHCOUNT_SILENT_SECONDS / 3, sweep, [checks, deletions])


app = Celery("hearthcount", include=["core.tasks", "surveys.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
if os.environ.get("CELERY_BROKER_URL", "").startswith(FILE_BROKER):  # as `serve` sets it on Windows
    from kombu.transport.sqlalchemy import Transport

    Transport.polling_interval = 0.1  # seconds; as an option it would be passed on to SQLAlchemy
    app.conf.broker_transport_options = {"max_retries": 0}
app.conf.worker_hijack_root_logger = False
app.steps["worker"].add(Sweeper)
app.set_default()
