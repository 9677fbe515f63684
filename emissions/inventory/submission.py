"""Annex I, its list of changes and its recalculation, as downloads."""

import pandas as pd

from core import outputs
from core.formats import to_csv
from core.run_record import RunRecord
from core.studyfile.bundle import base_name
from core.warnings import RunWarning
from core.workspace import Workspace
from emissions.methods.annex1 import workbook
from emissions.methods.annex1_changes import Filling
from emissions.methods.annex1_filling import Workbook
from emissions.methods.annex1_projections import Marks
from emissions.methods.previous_submission import Submitted, recalculation
from emissions.methods.submission import annex_rows, projections_of


def annex1(record: RunRecord, results: Workspace) -> bytes:
    settings = results.settings.reporting
    return workbook(annex_rows(results), settings.notation, settings.country or "", record.finished_at.date())


def fill(
    results: Workspace,
    name: str,
    content: bytes,
    overwrite_keys: bool | None = None,
    marks: Marks | None = None,
    projection: str | None = None,
) -> Filling:
    """A workbook with the run's rows. For each option that is not given, the run's setting decides."""
    settings = results.settings.reporting
    overwrite = settings.overwrite_keys if overwrite_keys is None else overwrite_keys
    book, projections = Workbook(base_name(name), content), projections_of(results, marks, projection)
    return book.fill(annex_rows(results), settings.notation, overwrite, projections)


def compare(results: Workspace, name: str, content: bytes) -> tuple[pd.DataFrame, list[RunWarning]]:
    """The rows of recalculation.csv against a submitted workbook, and the warnings about that workbook."""
    book, rows = Submitted(base_name(name), content), annex_rows(results)
    return recalculation(book.figures_for(rows), rows, results.settings.reporting.notation), book.warnings()


def compare_with_own(results: Workspace) -> pd.DataFrame:
    """The same rows against the study's `reporting.previous`."""
    previous = results.load(outputs.PREVIOUS_SUBMISSION)
    return recalculation(previous, annex_rows(results), results.settings.reporting.notation)


def own_workbook(record: RunRecord, results: Workspace) -> bytes:
    return _fill_own(record, results).content()


def own_changes(record: RunRecord, results: Workspace) -> bytes:
    return to_csv(_fill_own(record, results).table())


def own_recalculation(record: RunRecord, results: Workspace) -> bytes:
    return to_csv(compare_with_own(results))


def _fill_own(record: RunRecord, results: Workspace) -> Filling:
    return fill(results, results.settings.files["workbook"], record.read_input("workbook"))
