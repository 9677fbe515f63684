import socket
from contextlib import ExitStack

import pytest

from config.serving import shared_listener
from config.serving.shared_listener import SharedListener


@pytest.fixture
def waits(monkeypatch):
    seconds = []
    monkeypatch.setattr(shared_listener.time, "sleep", seconds.append)
    return seconds


@pytest.fixture
def listener():
    with SharedListener(socket.create_server(("127.0.0.1", 0)).detach()) as listening:
        yield listening


@pytest.fixture
def connect(listener):
    with ExitStack() as opened:

        def accepted():
            opened.enter_context(socket.create_connection(listener.getsockname()))
            return opened.enter_context(listener.accept()[0])

        yield accepted


def test_a_process_waits_longer_the_more_connections_it_holds(connect, waits):
    first, second, _ = connect(), connect(), connect()
    first.close()
    second.close()
    connect()

    assert waits == pytest.approx([0, 0.0002, 0.0004, 0.0002])


def test_no_connection_waits_over_a_hundredth_of_a_second(connect, waits):
    for _ in range(60):
        connect()

    assert max(waits) == waits[-1] == 0.01


def test_a_connection_that_another_process_took_does_not_hold_this_one_up(listener):
    listener.setblocking(False)

    with pytest.raises(BlockingIOError):
        listener.accept()
