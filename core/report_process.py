"""A second process that draws a command's reports.

Matplotlib takes as long to load as pandas does. This process loads it while the run computes, and then draws
while the tables are written.
"""

import multiprocessing
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib import import_module
from io import BytesIO
from multiprocessing.connection import Connection

import pandas as pd

from core import charts, documents, outputs, result_files
from core.operating_system import can_fork_onto_spare_core, ignore_ctrl_c
from core.outputs import Output
from core.run_record import RunRecord
from core.studyfile.bundle import Bundle
from core.workspace import Workspace

NOT_IN_REPORTS = (outputs.EMISSIONS.name, outputs.REPLICATES.name)  # name endings of the largest tables
PREPARED: dict[Output, tuple[str, ...]] = {
    outputs.REPORT: ("emissions.panel", "stock.panel", "surveys.panel"),
    outputs.QUALITY_REPORT: ("surveys.quality.panel",),
}


@contextmanager
def drawing_aside(reports: list[Output]) -> Iterator[result_files.Drawer | None]:
    """Enter it before any thread is started. It gives None where a second process would not help."""
    if not reports or not can_fork_onto_spare_core():
        yield None
        return
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs, ours, reports), daemon=True)
    process.start()
    theirs.close()

    def begin(wanted: list[Output], record: RunRecord, results: Workspace) -> Callable[[], dict[str, bytes]]:
        frames = {name: frame for name, frame in results.frames.items() if not name.endswith(NOT_IN_REPORTS)}
        record = replace(record, read_input=dict[str, bytes]().__getitem__)  # no report shows an input
        with suppress(OSError):
            ours.send(([each.name for each in wanted], record, results.bundle.data, frames))
        return collect

    def collect() -> dict[str, bytes]:
        """Empty if the process has failed. The caller then draws, and meets the same fault in the open."""
        try:
            return dict(ours.recv())
        except (EOFError, OSError):
            return {}

    try:
        yield begin
    finally:
        ours.close()
        process.kill()
        process.join()


def _serve(connection: Connection, other_end: Connection, reports: list[Output]) -> None:
    other_end.close()  # so that this process ends when the command does, however that happens
    ignore_ctrl_c()
    with suppress(Exception):
        _prepare(reports)
        names, record, settings, frames = connection.recv()
        results = Workspace(Bundle(settings, {}))
        results.frames = frames
        files = {name: BytesIO() for name in names}
        for name, file in files.items():
            result_files.write(outputs.DOWNLOADS[name], record, results, file)
        connection.send({name: file.getvalue() for name, file in files.items()})


def _prepare(reports: list[Output]) -> None:
    with charts.drawing(1, pd.DataFrame(), {}) as (chart, axes):
        axes.set_title("The first chart loads the fonts")
    chart.svg()
    documents.load_templates()
    for report in reports:
        for module in PREPARED[report]:
            import_module(module)
