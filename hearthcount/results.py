"""What a run gives in Python."""

import hashlib
import io
import os
import tempfile
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from core import documents, figures, outputs, panels, result_files
from core.formats import read_back
from core.outputs import Output, ResultTable
from core.own_classes import using
from core.problems import InputError, Problem, listing, suggestion
from core.run_record import RunRecord
from core.warnings import RunWarning, coded
from core.workspace import Workspace
from hearthcount.model_files import ModelFiles

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WARNINGS_SHOWN = 5


class Results(ModelFiles, Mapping[str, pd.DataFrame]):
    """The tables of a run, by the names of their files: `results["activity"]` is activity.csv.

    docs/results.md describes their columns. No small cell is pooled. A table that you change stays as it
    was here.
    """

    def __init__(self, workspace: Workspace, record: RunRecord, input_paths: Collection[Path] = ()) -> None:
        self._workspace, self._record, self._input_paths = workspace, record, input_paths
        files = result_files.available(lambda name: workspace.has(name) or name in workspace.attachments)
        self._tables = {
            each.file_name.removesuffix(".csv"): each for each in files if each.file_name.endswith(".csv")
        }

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self:
            raise KeyError(f"This run has no table {name}. {suggestion(str(name), self._tables)}")
        output = self._tables[name.removesuffix(".csv")]
        return self._workspace.load(output) if isinstance(output, ResultTable) else self._read(output)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name.removesuffix(".csv") in self._tables

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    @property
    def warnings(self) -> list[RunWarning]:
        """What to read before the figures are used. docs/warnings.md lists the codes."""
        return list(self._record.warnings)

    @property
    def settings(self) -> dict[str, Any]:
        """The study's settings, with every default written out."""
        return self._record.settings.with_defaults()

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> list[Path]:
        """Write the files of `hearthcount run`. Those of an earlier run in the folder are removed.

        Args:
            folder: It is made if it is missing.
            report: Whether to write report.html and quality.html, which take a second or two.

        Returns:
            The files that were written.
        """
        return result_files.save(Path(folder), self._record, self._workspace, self._input_paths, report)

    def chart(self, name: str = "pm25-by-appliance", year: int | None = None) -> "Figure":
        """Draw one of the charts of the results pages.

        Args:
            name: Such as `pm25-by-appliance`, `nox-by-year`, `wood-by-year`, `stock-by-year` or
                `quality-weights`.
            year: For a chart of one year. The default is the survey's year, or else the last.

        Returns:
            A Matplotlib figure. A notebook shows it, and its `savefig` writes it.
        """
        with using(self._workspace.catalogue):
            return self._chart(name, year)

    def _chart(self, name: str, year: int | None) -> "Figure":
        results = self._workspace
        charts = {key: draw for panel in panels.panels_of(results) for key, draw in panel.charts.items()}
        if name not in charts:
            raise InputError(Problem("This run has no such chart.", suggestion(name, charts), value=name))
        years = panels.years_of(results)
        if year is not None and year not in years:
            remedy = f"Use one of: {listing(years, 40)}."
            raise InputError(Problem("This run has no results for that year.", remedy, value=str(year)))
        try:
            return charts[name](results, year or panels.main_year(results)).figure
        except KeyError:
            raise InputError(
                Problem("This run has no figures for it.", "Choose another.", value=name)
            ) from None

    def change(self, first: int, last: int) -> pd.DataFrame:
        """The change between any two years, with its own interval. Errors that the years share cancel.

        Args:
            first: The year to compare with, which the rows call `base_year`.
            last: The year that is compared.

        Returns:
            A row for energy and for each substance, with the columns of trend.csv.
        """
        from emissions.methods.changes import change_between

        if not self._workspace.has(outputs.SUMMARY):
            remedy = "Give the study a survey with appliances, or ready-made activity."
            raise InputError(Problem("This run has no yearly totals.", remedy))
        return change_between(self._workspace, first, last)

    def __repr__(self) -> str:
        lines = [self._title(), *map(figures.headline, self._headlines()), f"Tables: {', '.join(self)}"]
        lines += [f"Warning: {warning}" for warning in self.warnings[:WARNINGS_SHOWN]]
        if len(self.warnings) > WARNINGS_SHOWN:
            lines.append(f"See .warnings for {len(self.warnings) - WARNINGS_SHOWN} more.")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        context = {"title": self._title(), "headlines": self._headlines(), "warnings": self.warnings}
        return documents.render("notebook.html", context | {"tables": list(self)})

    def _title(self) -> str:
        study = self._record.settings.study
        return f"{study.name} (synthetic data)" if study.synthetic else study.name

    def _headlines(self) -> list[panels.Headline]:
        return panels.headlines(self._workspace, panels.main_year(self._workspace))

    def _read(self, output: Output) -> pd.DataFrame:
        """A CSV file that is not simply one stored table."""
        if output.name in self._workspace.attachments:
            with tempfile.TemporaryDirectory() as folder:
                self._workspace.attachments[output.name](Path(folder) / output.name)
                written = io.BytesIO((Path(folder) / output.name).read_bytes())
        else:
            written = io.BytesIO()
            result_files.write(output, self._record, self._workspace, written)
            written.seek(0)
        texts = ["household_id", *(column.name for column in output.columns if column.kind == "text")]
        return read_back(
            written,
            dtype=dict.fromkeys(texts, str),
            keep_default_na=False,
            na_values=[""],
        )


def record_of(workspace: Workspace, started_at: datetime) -> RunRecord:
    """Of a run that has just ended, and that no database holds."""
    from importlib.metadata import version

    contents = workspace.bundle.contents
    return RunRecord(
        settings=workspace.settings,
        version=version("hearthcount"),
        started_at=started_at,
        finished_at=datetime.now().astimezone(),
        warnings=[coded(warning) for warning in workspace.warnings],
        hashes={table: hashlib.sha256(content).hexdigest() for table, content in contents.items()},
        read_input=contents.__getitem__,
    )
