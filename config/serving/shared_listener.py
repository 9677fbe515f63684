"""The socket on which all web processes listen. It spreads the connections evenly among them.

A connection stays with the process that accepted it. Left to the system, the first process to wake takes most
of a team's tablets, and works through them while the others idle.
"""

import socket
import time
from typing import Any

WAIT_SECONDS_A_CONNECTION, LONGEST_WAIT_SECONDS = 0.0002, 0.01


class SharedListener(socket.socket):
    def __init__(self, fileno: int) -> None:
        super().__init__(fileno=fileno)
        self._held: list[socket.socket] = []

    def accept(self) -> tuple[socket.socket, Any]:
        """A process waits a moment for each connection that it holds, so the one with fewest comes first."""
        self._held = [each for each in self._held if each.fileno() != -1]
        time.sleep(min(len(self._held) * WAIT_SECONDS_A_CONNECTION, LONGEST_WAIT_SECONDS))
        connection, address = super().accept()
        self._held.append(connection)
        return connection, address
