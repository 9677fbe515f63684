"""Log lines without credentials and without anything that a household told us."""

import logging
import re
import sys
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.db import OperationalError
from filelock import FileLock

SECRET_IN_ADDRESS = re.compile(r"(/(?:odk|s|respond|link)/)[^/\s<]+")
QUERY = re.compile(r"(?<=/)\?\S+")
LARGEST_LOG_BYTES, OLD_LOGS = 20 * 2**20, 5


def append_to_log(log: Path, line: bytes) -> None:
    """A line that cannot be written is dropped, so that a full disk still lets a request be answered.

    Several processes write one log, and Windows renames no file that is open. So none keeps it open.
    """
    with suppress(OSError):
        with log.open("ab", buffering=0) as file:
            file.write(line)
            full = file.tell() > LARGEST_LOG_BYTES
        if full:
            _rotate(log)


def _rotate(log: Path) -> None:
    """`web.log` becomes `web.log.1`, that one `web.log.2`, and the oldest goes."""
    with FileLock(log.with_name(".rotation.lock"), timeout=0):  # if another has it, Timeout is an OSError
        if log.stat().st_size <= LARGEST_LOG_BYTES:  # another has just done it
            return
        set_aside = log.replace(f"{log}.0")  # first, since this is the step that can fail on Windows
        for number in reversed(range(1, OLD_LOGS)):
            with suppress(FileNotFoundError):
                Path(f"{log}.{number}").replace(f"{log}.{number + 1}")
        set_aside.replace(f"{log}.1")


class LogFile(logging.Handler):
    def __init__(self, filename: str | Path) -> None:
        super().__init__()
        self._log = Path(filename)

    def emit(self, record: logging.LogRecord) -> None:
        try:
            append_to_log(self._log, f"{self.format(record)}\n".encode(errors="replace"))
        except Exception:
            self.handleError(record)

    def handleError(self, record: logging.LogRecord) -> None:
        """The default prints the record and its exception unfiltered."""
        with suppress(OSError):
            print(f"{record.name} could not log: {type(sys.exception()).__name__}", file=sys.stderr)


class Discreet(logging.Formatter):
    """An exception's own text is left out, as it often quotes a value. Its type and place are kept."""

    def __init__(self) -> None:
        super().__init__("{asctime} {levelname} [{process}] {name}: {message}", style="{")

    def formatMessage(self, record: logging.LogRecord) -> str:
        line = QUERY.sub("", SECRET_IN_ADDRESS.sub(r"\1...", super().formatMessage(record)))
        return line.replace("\r", " ").replace("\n", " ")

    def format(self, record: logging.LogRecord) -> str:
        record.exc_text = None  # another handler may have left the full text there
        return super().format(record)

    def formatException(self, caught: Any) -> str:
        error: BaseException | None = caught[1]
        parts: dict[int, str] = {}
        while error and id(error) not in parts:
            parts[id(error)] = "".join(traceback.format_tb(error.__traceback__)) + _described(error)
            error = error.__cause__ or error.__context__
        return "\nwhich led to\n".join(reversed(parts.values()))


def _described(error: BaseException) -> str:
    name = type(error).__name__
    if isinstance(error, OSError) and error.strerror:
        return f"{name}: {error.strerror}"
    if isinstance(error, OperationalError):  # the first line is the server's state, and never a row
        return f"{name}: {str(error).partition(chr(10))[0]}"
    return name
