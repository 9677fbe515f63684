"""Where cores are short, a worker pauses for our web server, and for nothing else.

The system's priorities cannot say that. A nice process gives way to every other, and without root it can
never take its priority back. So workers keep the normal priority. A busy web process touches a file in the
data folder, and a worker that computes looks at that file many times a second. A worker with
a home of its own never sees the sign, which is right on another machine.
"""

import sqlite3
import threading
import time
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.backends.base.base import BaseDatabaseWrapper

from core.operating_system import cores_are_short, interrupt_computing

MEASURE_SECONDS = 0.25  # long enough that a script which keeps asking for a run's progress is no load
BUSY_SHARE = 0.15  # of a core; a web process that uses more is busy
SIGN_SECONDS = 0.4  # how long one touch of the file counts
LOOK_SECONDS = 0.05  # how often a paused worker looks at the file again
TURN_CPU_SECONDS = 0.02  # what a worker computes between pauses
LONGEST_PAUSE_SECONDS = 0.4  # so that it keeps about 5 % of a core, and every run ends
RETRY_CPU_SECONDS = 0.002  # how soon a worker tries again when it cannot pause


def sign_file() -> Path:
    return Path(settings.HOME) / "web-busy"


def announce_when_busy() -> None:
    """For each web process. CPU time is measured, since a request that waits on a slow line needs no core."""

    def watch() -> None:
        while True:
            before = time.process_time()
            time.sleep(MEASURE_SECONDS)
            announce(cpu_seconds=time.process_time() - before)

    threading.Thread(target=watch, daemon=True).start()


def announce(cpu_seconds: float) -> None:
    if cpu_seconds > BUSY_SHARE * MEASURE_SECONDS:
        with suppress(OSError):  # the disk may be full
            sign_file().touch()


def web_is_busy() -> bool:
    try:
        age_seconds = time.time() - sign_file().stat().st_mtime
    except OSError:
        return False
    return abs(age_seconds) < SIGN_SECONDS  # a clock that was set back leaves a sign in the future


def give_way_to_web() -> None:
    """For each process of a worker's pool. A timer of CPU time interrupts its task, wherever that is.

    Python runs the handler between two steps of the main thread, so a long call into NumPy ends first.
    """
    database = connections[DEFAULT_DB_ALIAS]

    def interrupt() -> float:
        with suppress(Exception):  # it would be raised in the middle of the task, and fail a sound run
            return pause_if_needed(database)
        return TURN_CPU_SECONDS

    interrupt_computing(TURN_CPU_SECONDS, interrupt)


def pause_if_needed(database: BaseDatabaseWrapper) -> float:
    """Returns the CPU seconds after which to ask again."""
    if not (web_is_busy() and cores_are_short()):
        return TURN_CPU_SECONDS
    if in_transaction(database):  # the web server may be waiting for one of its locks
        return RETRY_CPU_SECONDS
    for _ in range(round(LONGEST_PAUSE_SECONDS / LOOK_SECONDS)):
        time.sleep(LOOK_SECONDS)
        if not web_is_busy():
            break
    return TURN_CPU_SECONDS


def in_transaction(database: BaseDatabaseWrapper) -> bool:
    """The driver is asked, since the timer can ring between a BEGIN and Django's note of it."""
    driver = database.connection
    if driver is None:
        return False
    if isinstance(driver, sqlite3.Connection):
        try:
            return driver.in_transaction
        except sqlite3.ProgrammingError:  # it has just been closed
            return False
    return driver.info.transaction_status.name in ("ACTIVE", "INTRANS", "INERROR")
