"""A process of the service: it is started again if it dies, and never outlives its parent."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO

from django.conf import settings

from core.guards.logs import append_to_log
from core.operating_system import child_options, kill_group
from core.paths import PACKAGES
from core.problems import InputError, Problem

PYTHON = [sys.executable, "-P"]  # -P: a `config` or `core` in the current folder must not stand in for ours
MOST_QUICK_DEATHS = 3


class Child:
    def __init__(
        self,
        name: str,
        command: Sequence[str],
        sockets: Sequence[int] = (),
        defaults: Mapping[str, str] | None = None,
    ) -> None:
        """`defaults` are variables that it gets unless our own environment sets them."""
        self._defaults = defaults or {}
        self.name, self._command, self._sockets = name, command, sockets
        self.log = Path(settings.HOME) / "logs" / f"{name}.log"
        self._deaths: list[float] = []
        self.start()

    def start(self) -> None:
        paths = [str(PACKAGES), *filter(None, [os.environ.get("PYTHONPATH")])]
        tether = [*PYTHON, str(Path(__file__).with_name("tether.py")), *map(str, self._sockets), "--"]
        ours = {"PYTHONPATH": os.pathsep.join(paths), "PYTHONIOENCODING": "utf-8"}
        self._process = subprocess.Popen(
            [*tether, *self._command],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**self._defaults, **os.environ, **ours},
            **child_options(self._sockets, own_group=True),
        )
        threading.Thread(target=self._copy_to_log, args=[self._process.stdout], daemon=True).start()

    def _copy_to_log(self, output: IO[bytes]) -> None:
        """The child never holds the file, since Windows could not rotate it then."""
        with output:
            for line in output:
                append_to_log(self.log, line)

    def release(self) -> None:
        assert self._process.stdin is not None
        self._process.stdin.close()

    def stop(self) -> None:
        self.release()
        self._process.wait()
        kill_group(self._process.pid)

    def keep_alive(self) -> None:
        if self._process.poll() is None:
            return
        self.stop()
        self._deaths = [
            *(moment for moment in self._deaths if time.monotonic() - moment < 20),
            time.monotonic(),
        ]
        if len(self._deaths) > MOST_QUICK_DEATHS:
            raise InputError(Problem(f"The {self.name} keeps stopping.", f"Its log says why: {self.log}"))
        print(f"The {self.name} stopped, and is being started again.", file=sys.stderr)
        self.start()
