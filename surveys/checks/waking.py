"""Tell a worker that interviews wait for their check. Its task is in `surveys.tasks`."""

import logging
import threading
import time
from functools import cache

from django.conf import settings

from core.jobs.broker import celery_app

PAUSE_SECONDS, RETRY_SECONDS = 0.5, 600
log = logging.getLogger(__name__)


def wake_checker() -> None:
    """Returns at once, however the broker fares."""
    _bell().set()


@cache
def _bell() -> threading.Event:
    rung = threading.Event()

    def relay() -> None:
        while rung.wait():
            rung.clear()
            send_message()
            time.sleep(PAUSE_SECONDS)

    threading.Thread(target=relay, daemon=True).start()
    return rung


def send_message() -> None:
    try:
        queue = settings.HEARTHCOUNT_CHECKS_QUEUE
        celery_app().send_task("surveys.tasks.check_waiting", queue=queue, retry=False, expires=RETRY_SECONDS)
    except Exception:  # a sweep sends it again
        log.warning("The broker does not answer, so new interviews are not checked yet.")
