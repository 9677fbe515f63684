"""All that differs between Windows and the Unix systems. No other module uses signals, fork or POSIX paths.

Where it can, a function asks whether the system has a thing, rather than which system it is.
"""

import atexit
import ctypes
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

WINDOWS = sys.platform == "win32"


def can_fork() -> bool:
    return hasattr(os, "fork")


def can_fork_onto_spare_core() -> bool:
    """On macOS, a process that has loaded NumPy is not safe to fork."""
    return can_fork() and hasattr(os, "sched_getaffinity") and len(os.sched_getaffinity(0)) >= 2


def cores_are_short() -> bool:
    """Whether more threads want a core than there are cores, the one that asks included."""
    try:
        # Such as "0.52 0.58 0.59 3/412 9071", where 3 threads can run just now.
        wanting = float(Path("/proc/loadavg").read_text(encoding="ascii").split()[3].partition("/")[0])
        return wanting > len(os.sched_getaffinity(0))
    except (OSError, AttributeError):  # not Linux, so there is at most the last minute's mean
        return hasattr(os, "getloadavg") and os.getloadavg()[0] > (os.cpu_count() or 1)


def flush_to_disk(file: Path) -> None:
    """So that it survives a power cut. Windows flushes only what is open to write, and no folder."""
    for entry in (file,) if WINDOWS else (file, file.parent):
        descriptor = os.open(entry, os.O_RDWR if WINDOWS else os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def flush_all_to_disk() -> None:
    """Windows has no such call for ordinary users, and writes its cache out within seconds."""
    if not WINDOWS:
        os.sync()


def folder_for_sockets() -> str:
    """A socket's path may have about 100 bytes, which a deep TMPDIR would exceed."""
    return tempfile.gettempdir() if len(tempfile.gettempdir()) < 70 or WINDOWS else "/tmp"


def ignore_ctrl_c() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def end_as_on_ctrl_c() -> None:
    """`kill`, Ctrl-Break and a closed terminal raise KeyboardInterrupt too."""
    for name in ("SIGINT", "SIGTERM", "SIGBREAK", "SIGHUP"):
        ending = getattr(signal, name, None)
        under_nohup = name == "SIGHUP" and ending and signal.getsignal(ending) == signal.SIG_IGN
        if ending and not under_nohup:
            signal.signal(ending, signal.default_int_handler)


def interrupt_computing(first_cpu_seconds: float, act: Callable[[], float]) -> None:
    """Calls `act` in the main thread after that much CPU time, and again after the time that it returns.

    Windows has no such timer, so nothing happens there.
    """
    if not hasattr(signal, "SIGVTALRM"):
        return

    def ring(*_: object) -> None:
        # The timer rings once and is set again afterwards, so that no call begins within a call.
        signal.setitimer(signal.ITIMER_VIRTUAL, act())

    signal.signal(signal.SIGVTALRM, ring)
    signal.siginterrupt(signal.SIGVTALRM, False)  # a library's system call goes on, and does not fail
    atexit.register(signal.signal, signal.SIGVTALRM, signal.SIG_IGN)  # else a last ring kills the process
    signal.setitimer(signal.ITIMER_VIRTUAL, first_cpu_seconds)


def child_options(sockets: Sequence[int], own_group: bool) -> dict[str, Any]:
    """For Popen. In a group of its own, the child does not get our Ctrl-C. Windows hands on no sockets."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP * own_group}
    return {"pass_fds": sockets, "start_new_session": own_group}


def kill_group(leader: int) -> None:
    """Ends all that the leader started, and itself. On Windows our children start none of their own."""
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)


def write_any_text_to_pipes() -> None:
    """Windows gives redirected output the encoding of its region, which may lack a study's letters."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def return_freed_memory() -> None:
    """The C library of Linux keeps what a stage has freed, which can be a quarter of a large run's memory."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
