"""What a stage of a run sees: the study's settings and tables, and the frames of earlier stages.

It holds no Django, so a notebook can compute a stage with `Workspace(bundle)` alone.
"""

from collections.abc import Callable, Sequence
from copy import copy
from pathlib import Path
from typing import Any, TypeVar, cast

import pandas as pd
import pyarrow as pa

from core import outputs, warnings
from core.arrays import Floats
from core.catalogues import Catalogue
from core.operating_system import return_freed_memory
from core.outputs import ResultFile, ResultTable
from core.problems import InputError, Problem
from core.studyfile.bundle import Bundle
from core.studyfile.columns import expected_to_be_used, misnamed_columns, reserve_columns
from core.studyfile.schema import Settings, catalogue_of, dotted, table_paths
from core.studyfile.sections.reshaping import is_joined
from core.tables.reader import read_table
from core.tables.source import Reading, TableFile
from core.tables.table import Table
from core.usage.recording import HEADERS, SETTING, TABLE, Read, note, note_all, recording, watch

Warn = Callable[[str], None]
Made = TypeVar("Made")
Named = ResultTable | str  # the product names tables by their declarations, and a script may give the name


class Workspace:
    def __init__(self, bundle: Bundle) -> None:
        self.bundle, self.settings = bundle, bundle.settings
        watch(self.settings)
        self.frames: dict[str, pd.DataFrame] = {}
        self.attachments: dict[str, Callable[[Path], object]] = {}
        self.warnings: list[str] = []  # each a RunWarning
        self.on_progress: Callable[[float, str], None] | None = None
        self.on_tables: Callable[[], None] | None = None
        self.tables: dict[str, Table] = {}
        # What is kept remembers what was read to make it, which counts again for each stage that takes it.
        self._made: dict[Any, tuple[Any, set[Read]]] = {}
        self._read_for_table: dict[str, set[Read]] = {}

    @property
    def catalogue(self) -> Catalogue:
        return catalogue_of(self.settings)

    def for_bundle(self, bundle: Bundle) -> "Workspace":
        """Itself if the input is the same, so that no table is read and checked again."""
        return self if bundle == self.bundle else Workspace(bundle)

    def branch(self, settings: Settings) -> "Workspace":
        """A copy that starts from what is computed here, to answer another question about the same tables."""
        other = copy(self)
        other.settings, other.warnings = settings, []
        other.frames, other._made = dict(self.frames), dict(self._made)
        return other

    def once(self, make: Callable[["Workspace"], Made]) -> Made:
        """For what follows from the input alone, and is asked for by several checks and stages."""
        if make not in self._made:
            with recording(passed_on=True) as reads:
                self._made[make] = make(self), reads
        made, reads = self._made[make]
        note_all(reads)
        return cast(Made, made)

    def forget(self, *makers: Callable[["Workspace"], object]) -> None:
        """Frees what was made `once` for one stage alone."""
        for make in makers:
            self._made.pop(make, None)

    def keep_results_only(self) -> None:
        """Frees what the stages worked with, since writing the result files needs memory too."""
        self.tables.clear()
        self._made.clear()
        self.frames.pop(outputs.REPLICATES.name, None)
        pa.default_memory_pool().release_unused()
        return_freed_memory()

    def file(self, name: str) -> TableFile:
        """An input file as it was given."""
        file = self.settings.files.get(name)
        if file is None or name not in self.bundle.contents:
            key = dotted(table_paths(self.settings)[name])
            raise InputError(Problem(f"The {name} table is needed and missing.", "Add it.", key=key))
        note(TABLE, name)
        note(SETTING, "reading", name, "decimal")  # it holds for the table, even if no number is asked for
        reading, shared = self.settings.reading.get(name, Reading()), None
        if is_joined(name) or (name == "households" and "joined_1" in self.settings.files):
            shared = self.settings.reading.get("households")
        return TableFile(name, file, self.bundle.contents[name], reading, shared)

    def table(self, name: str, expected: Sequence[str] = ()) -> Table:
        if name not in self.tables:
            with recording() as self._read_for_table[name]:
                table = self.tables[name] = read_table(self.file(name), expected)
                reserve_columns(self.settings, name, table)
                for warning in [*table.warnings, *misnamed_columns(self.bundle, self.settings, name, table)]:
                    self.warn(warning)
                note(HEADERS, name, *expected_to_be_used(self.settings, name, table))
        note_all(self._read_for_table.get(name, ()))
        return self.tables[name]

    def save(self, name: Named, frame: pd.DataFrame) -> None:
        """Rows go by their place, as they do in a stored run."""
        self.frames[str(name)] = frame.reset_index(drop=True)

    def attach(self, name: ResultFile | str, write: Callable[[Path], object]) -> None:
        """A finished file of household rows. Whoever stores or saves the run calls `write` with a path."""
        self.attachments[str(name)] = write

    def has(self, name: Named) -> bool:
        return str(name) in self.frames

    def load(self, name: Named) -> pd.DataFrame:
        return self.frames[str(name)].copy(deep=False)  # so that a reader's change stays its own

    def save_matrix(self, name: Named, matrix: Floats) -> None:
        self.save(name, pd.DataFrame({"value": matrix.ravel()}, copy=False))

    def load_matrix(self, name: Named, columns: int) -> Floats:
        return self.load(name)["value"].to_numpy(dtype=float).reshape(-1, columns)

    def warn(self, text: str) -> None:
        if text in self.warnings:
            place = self.warnings.index(text)
            (self.warnings[place],) = warnings.distinct([self.warnings[place], text])
        else:
            self.warnings.append(warnings.coded(text))

    def progress(self, fraction: float, doing: str) -> None:
        """Say how far the stage has come. In a job this is also where a cancelled run stops."""
        if self.on_progress:
            self.on_progress(fraction, doing)

    def show_so_far(self) -> None:
        """Before long work. A command may draw the charts of the tables that are saved, on another core."""
        if self.on_tables:
            self.on_tables()
