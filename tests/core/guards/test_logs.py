import logging
import sys
from contextlib import suppress

import pytest
from django.db import IntegrityError
from django.test import Client

from core.guards import logs
from core.guards.logs import Discreet, LogFile


@pytest.fixture
def logged(caplog):
    return lambda: "\n".join(map(Discreet().format, caplog.records))


def test_a_request_is_logged_by_its_route_alone(page_as, logged):
    page_as("supervisor").get("/studies/village/cases/?q=Secret+Street")
    Client().get("/odk/SecretToken/formList")
    Client().get("/s/SecretCode/")
    Client().get("/Secret")

    assert "Secret" not in logged()
    for line in (
        "GET /studies/<slug:slug>/cases/ 200",
        "GET /odk/<str:key>/formList 403",
        "/s/<str:code>/ 404",
    ):
        assert line in logged()


def test_a_fault_is_logged_with_its_place_but_without_the_values_that_it_quotes(study, logged, monkeypatch):
    def fail(request, code):
        try:
            float(code)
        except ValueError as error:
            raise IntegrityError(f"Key (code)=({code}) exists") from error

    monkeypatch.setattr("surveys.tablet.respond.invited", fail)

    assert Client(raise_request_exception=False).get("/s/SecretCode/").status_code == 500

    assert "SecretCode" not in logged()
    assert all(word in logged() for word in ("ValueError", "IntegrityError", "respond.py", "Error: /s/.../"))


def test_a_message_cannot_forge_a_line():
    record = logging.makeLogRecord({"msg": "one\n2030-01-01 ERROR two"})

    assert "\n" not in Discreet().format(record)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has /dev/full")
def test_a_log_on_a_full_disk_neither_raises_nor_prints_its_lines(capsys):
    handler = LogFile("/dev/full")

    for _ in range(3):
        handler.handle(logging.makeLogRecord({"msg": "GET /odk/SecretToken/formList"}))
    with suppress(OSError):
        handler.close()

    assert capsys.readouterr().err == ""


def test_a_line_that_cannot_be_formatted_is_reported_without_its_values(capsys, tmp_path):
    handler = LogFile(tmp_path / "log")

    handler.handle(logging.makeLogRecord({"name": "faulty", "msg": "%d", "args": ("Secret",)}))
    handler.close()

    assert capsys.readouterr().err == "faulty could not log: TypeError\n"


def test_a_log_rotates_and_keeps_its_newest_lines_in_order(tmp_path, monkeypatch):
    monkeypatch.setattr(logs, "LARGEST_LOG_BYTES", 39)  # the tenth line of four bytes passes it
    two_processes = [LogFile(tmp_path / "web.log") for _ in range(2)]

    for number in range(103):
        two_processes[number % 2].handle(logging.makeLogRecord({"msg": f"{number:03}"}))

    oldest_first = ["web.log.5", "web.log.4", "web.log.3", "web.log.2", "web.log.1", "web.log"]
    assert {path.name for path in tmp_path.glob("web*")} == set(oldest_first)
    kept = "".join((tmp_path / name).read_text() for name in oldest_first)
    assert list(map(int, kept.split())) == list(range(50, 103))
