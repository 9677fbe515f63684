"""A Celery worker: `worker.py PROCESSES QUEUE,...`. `celery -A` would look in the current folder first."""

import os
import sys

import django
from celery.signals import worker_process_init

from config.celery import app
from config.serving.priority import give_way_to_web
from core.operating_system import can_fork


def start_pool_process(**_: object) -> None:
    give_way_to_web()


if __name__ == "__main__":
    django.setup()
    worker_process_init.connect(start_pool_process)
    # Else a busy worker takes one more job, which waits behind its run while another worker is idle.
    app.conf.worker_disable_prefetch = can_fork()
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    pool = ["--concurrency", sys.argv[1]] if can_fork() else ["--pool", "solo"]
    work = [*pool, "--queues", sys.argv[2]]
    app.worker_main(["worker", *work, "--hostname", f"hearthcount-{os.getpid()}@%h", *quiet])
