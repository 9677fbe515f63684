"""A run's stored frames, and the result files made from them."""

import io
from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from typing import IO, cast

import pandas as pd
from django.core.files.storage import default_storage
from django.utils.module_loading import import_string
from django.utils.timezone import localtime
from pyarrow import parquet

from core import outputs, panels
from core import result_files as files
from core.formats import spooled, write_csv
from core.models import Run, State
from core.outputs import Output, ResultTable
from core.run_record import RunRecord
from core.studyfile.bundle import Bundle
from core.warnings import RunWarning, for_compilers
from core.workspace import Named, Workspace

# It lies above this app, and so is named.
PROTECTED = "emissions.methods.protection.ProtectedWorkspace"


class StoredWorkspace(Workspace):
    """Reads what the run's finished stages saved. Without a bundle it has no input tables."""

    def __init__(self, run: Run, bundle: Bundle | None = None) -> None:
        super().__init__(bundle or Bundle(run.settings, {}))
        self.look_up(run)

    def look_up(self, run: Run) -> None:
        """Find the tables that the run has stored by now."""
        self._run = run
        self._stored = {entry.name: str(entry.file) for entry in run.files.all()}

    def has(self, name: Named) -> bool:
        return super().has(name) or str(name) in self._stored

    def load(self, name: Named) -> pd.DataFrame:
        if super().has(name):
            return super().load(name)
        try:
            return self._read(self._stored[str(name)])
        except FileNotFoundError:  # an erasure in another process may have put a new file in its place
            self.look_up(self._run)
            return self._read(self._stored[str(name)])

    def _read(self, stored: str) -> pd.DataFrame:
        with default_storage.open(stored) as file:
            # Most tables are small, and for those `pd.read_parquet` takes twice as long.
            return cast(pd.DataFrame, parquet.ParquetFile(file).read().to_pandas())


@lru_cache(maxsize=3)
def _remembered(run: Run, finished_at: datetime | None) -> StoredWorkspace:
    """A finished run never changes, so what was made `once` of it serves the next request too."""
    return StoredWorkspace(run)


def results_for(run: Run, households: bool) -> Workspace:
    """Pages and API read a run through this. `households` is whether the reader may see their rows."""
    whole = _remembered(run, run.finished_at) if run.state == State.DONE else StoredWorkspace(run)
    return whole if households else cast(Workspace, whole.once(import_string(PROTECTED)))


def warnings_for(run: Run, households: bool) -> list[RunWarning]:
    """Pages, API and reports read a run's warnings through this."""
    return run.coded_warnings if households else for_compilers(run.coded_warnings)


def objections(run: Run) -> list[str]:
    """What someone must accept before the run is published."""
    return panels.objections(StoredWorkspace(run))


def result_files(
    run: Run, households: bool, listed_only: bool = False, among: Sequence[Output] | None = None
) -> dict[str, str]:
    """File names and what they hold. A run that did not finish has none, so no half result is served."""
    if run.state != State.DONE:
        return {}
    found = _downloads(run, households)
    if among is not None:
        return {each.file_name: each.about for each in among if each in found}
    named = {each.file_name: each.about for each in found if each.listed or not listed_only}
    return {**named, files.RECORD: files.RECORD_ABOUT}


def _downloads(run: Run, households: bool) -> list[Output]:
    stored = set(run.files.values_list("name", flat=True))
    if not households:
        stored = set(filter(results_for(run, households).has, stored))
    return files.available(stored.__contains__, households)


def open_result(run: Run, name: str, households: bool = True) -> IO[bytes]:
    if name == files.RECORD:
        return io.BytesIO(files.record_json(record_of(run, households), _downloads(run, households=True)))
    output, results = outputs.DOWNLOADS[name], results_for(run, households)
    if isinstance(output, ResultTable):
        return spooled(write_csv, [results.load(output)])
    if not output.made_from:  # a stage attached it
        return default_storage.open(str(run.files.get(name=name).file))
    files.write(output, record_of(run, households), results, made := io.BytesIO())
    made.seek(0)
    return made


def record_of(run: Run, households: bool = True) -> RunRecord:
    uploads = {entry.table: entry.upload for entry in run.inputs.select_related("upload")}
    return RunRecord(
        settings=Bundle(run.settings, {}).settings,
        version=run.version,
        started_at=localtime(run.created_at),
        finished_at=localtime(run.finished_at),
        warnings=warnings_for(run, households),
        hashes={table: upload.sha256 for table, upload in uploads.items()},
        read_input=lambda table: uploads[table].read(),
        number=run.pk,
        published_at=run.published_at and localtime(run.published_at),
        withdrawn_at=run.withdrawn_at and localtime(run.withdrawn_at),
        withdrawn_reason=run.withdrawn_reason,
        accepted_at=run.accepted_at and localtime(run.accepted_at),
        accepted_reason=run.accepted_reason,
    )
