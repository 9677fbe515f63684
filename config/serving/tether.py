"""Run a command that cannot outlive the process that started this one: `tether.py SOCKET... -- COMMAND`.

Standard input is a pipe whose other end only the parent holds. It closes when the parent ends, by kill -9
too. This process leads its own group, so the command's children go with it. Sockets are handed on by number.
"""

import os
import subprocess
import sys
import threading
from contextlib import suppress

from core.operating_system import child_options, kill_group

GRACE_SECONDS = 3


def main() -> None:
    divide = sys.argv.index("--")
    sockets = [int(number) for number in sys.argv[1:divide]]
    child = subprocess.Popen(
        sys.argv[divide + 1 :], stdin=subprocess.DEVNULL, **child_options(sockets, own_group=False)
    )

    def watch_parent() -> None:
        os.read(0, 1)
        child.terminate()
        with suppress(subprocess.TimeoutExpired):
            child.wait(GRACE_SECONDS)
        kill_group(os.getpid())

    threading.Thread(target=watch_parent, daemon=True).start()
    child.wait()
    kill_group(os.getpid())
    os._exit(0)  # on Windows, an orderly exit would wait for the thread that reads the pipe


if __name__ == "__main__":
    main()
