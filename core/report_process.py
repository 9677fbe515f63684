"""A second process that draws a command's reports.

Matplotlib takes as long to load as pandas does. This process loads it while the run computes. It gets each
stage's tables, and draws a report's charts as soon as it has theirs.
"""

import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from io import BytesIO
from multiprocessing.connection import Connection
from typing import Any

import pandas as pd

from core import documents, outputs, result_files
from core.operating_system import can_fork_onto_spare_core, ignore_ctrl_c
from core.outputs import Output, ResultTable
from core.own_classes import using
from core.run_record import RunRecord
from core.studyfile.bundle import Bundle
from core.workspace import Workspace

# Name endings of the largest tables.
NOT_IN_REPORTS = tuple(
    each.name for each in (outputs.EMISSIONS, outputs.REPLICATES, outputs.KEY_PLACES, outputs.KEY_WEIGHTS)
)
# For each report, the module with its `TEMPLATE` and `pictures`, and the last table that those show.
PICTURES: dict[Output, tuple[str, ResultTable]] = {
    outputs.QUALITY_REPORT: ("surveys.quality.panel", outputs.WEIGHT_SUMMARY),
    outputs.REPORT: ("emissions.inventory.report", outputs.SUMMARY),
}


class ReportProcess:
    """Enter it before any thread is started. Where a second process would not help, it draws nothing."""

    def __init__(self, reports: list[Output]) -> None:
        self._reports = reports if can_fork_onto_spare_core() else []
        self._sent: dict[str, pd.DataFrame] = {}
        self._sender = ThreadPoolExecutor(1)  # so that the run does not wait while the process is busy

    def __enter__(self) -> "ReportProcess":
        if self._reports:
            context = multiprocessing.get_context("fork")
            self._pipe, theirs = context.Pipe()
            self._process = context.Process(
                target=_serve, args=(theirs, self._pipe, self._reports), daemon=True
            )
            self._process.start()
            theirs.close()
        return self

    def __exit__(self, *error: object) -> None:
        if self._reports:
            self._process.kill()
            self._sender.shutdown(cancel_futures=True)
            self._pipe.close()
            self._process.join()

    def listen(self, results: Workspace) -> None:
        """Follow within a stage too, whenever it calls `show_so_far`."""
        results.on_tables = partial(self.follow, results)

    def follow(self, results: Workspace) -> None:
        """Pass on the tables that are new or were saved again."""
        new = {
            name: frame
            for name, frame in results.frames.items()
            if self._sent.get(name) is not frame and not name.endswith(NOT_IN_REPORTS)
        }
        self._sent |= new
        if new:
            self._send((results.bundle.data, {name: results.load(name) for name in new}))

    def finish(self, record: RunRecord) -> None:
        """The run has ended, and all its tables were passed on."""
        self._send(replace(record, read_input=dict[str, bytes]().__getitem__))  # no report shows an input

    def collect(self) -> dict[str, bytes]:
        """Empty if the process has failed. The caller then draws, and meets the same fault in the open."""
        try:
            return dict(self._pipe.recv()) if self._reports else {}
        except (EOFError, OSError):
            return {}

    def _send(self, message: object) -> None:
        if self._reports:
            self._sender.submit(self._deliver, message)

    def _deliver(self, message: object) -> None:
        try:
            _send_uncopied(self._pipe, message)
        except Exception:  # a report must not be drawn from part of the tables
            self._process.kill()


def _serve(connection: Connection, other_end: Connection, reports: list[Output]) -> None:
    other_end.close()  # so that this process ends when the command does, however that happens
    ignore_ctrl_c()
    with suppress(Exception):
        _prepare(reports)
        record, results = _follow(connection, reports)
        made = result_files.available(results.has)
        files = {report.name: BytesIO() for report in reports if report in made}
        for name, file in files.items():
            result_files.write(outputs.DOWNLOADS[name], record, results, file)
        connection.send({name: file.getvalue() for name, file in files.items()})


def _prepare(reports: list[Output]) -> None:
    import_module("core.styled_figure")
    for report in reports:
        documents.load_templates(import_module(PICTURES[report][0]).TEMPLATE)


def _follow(connection: Connection, reports: list[Output]) -> tuple[RunRecord, Workspace]:
    settings, frames = _receive(connection)
    results = Workspace(Bundle(settings, {}))
    while True:
        results.frames |= frames
        for module, last_table in (PICTURES[report] for report in reports):
            if results.has(last_table):
                with using(results.catalogue):
                    results.once(import_module(module).pictures)
        message = _receive(connection)
        if isinstance(message, RunRecord):
            return message, results
        _, frames = message


def _send_uncopied(connection: Connection, message: object) -> None:
    """`connection.send` would hold two more copies of every array."""
    arrays: list[pickle.PickleBuffer] = []
    rest = pickle.dumps(message, protocol=5, buffer_callback=arrays.append)
    connection.send((rest, [each.raw().nbytes for each in arrays]))
    for each in arrays:
        connection.send_bytes(each.raw())


def _receive(connection: Connection) -> Any:
    rest, sizes = connection.recv()
    arrays = [bytearray(size) for size in sizes]
    for each in arrays:
        connection.recv_bytes_into(each)
    return pickle.loads(rest, buffers=arrays)
