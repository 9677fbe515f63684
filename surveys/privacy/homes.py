"""A table of homes, as erasure sees it: whose each row is, and which columns a run needs."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow.compute as pc

from core.actions.personal_columns import likely_columns
from core.arrays import Mask
from core.problems import InputError
from core.studyfile.columns import KNOWN
from core.studyfile.schema import Settings
from core.studyfile.sections import APPLIANCE_COLUMNS, HOUSEHOLD_COLUMNS
from core.studyfile.sections.reshaping import is_joined
from core.tables.ids import has_id, id_name, with_id
from core.tables.personal import POSITION, guesses
from core.tables.reader import read_table
from core.tables.source import TableFile
from core.tables.table import Table
from surveys.methods.sampling.frame import needed_columns
from surveys.privacy.scope import Scope
from surveys.privacy.traces import MOST_SHARING, Traces

REGISTERS = ("buildings", "chimneys")
# A run reads these of a household, and those of an appliance, without being told to.
OF_ANY_RUN = (*(name for name in HOUSEHOLD_COLUMNS if name not in POSITION), *APPLIANCE_COLUMNS)


def kind_of(table: str) -> str:
    return "households" if is_joined(table) else table.partition("_")[0]


def id_choices(table: str, settings: Settings) -> list[list[str]]:
    """The columns that may make up the household's id in this table, the likeliest first."""
    kind, own = kind_of(table), settings.households.id_columns if settings.households else ["household_id"]
    of_frame = [[settings.sampling.id]] if settings.sampling else []
    if kind == "frame":
        return of_frame
    if settings.households and settings.households.id_columns_in(table):
        return [settings.households.id_columns_in(table)]
    if kind in REGISTERS:
        return [own, ["household_id"], *of_frame, ["id"]]
    renamed = section.columns if (section := getattr(settings, kind)) else {}
    return [*([[renamed["household_id"]]] if "household_id" in renamed else []), own, ["household_id"]]


def needed_in(table: str, settings: Settings) -> list[str]:
    """Beyond those that the settings of the analysis name."""
    if table in REGISTERS:
        return [name for name in (*KNOWN[table].optional, *KNOWN[table].others) if name != "id"]
    needed = [*OF_ANY_RUN, *(name for choice in id_choices(table, settings) for name in choice)]
    if table == "frame" and settings.sampling:  # an address may give the order, but the draw works without
        needed += needed_columns(settings.sampling.model_copy(update={"sort_by": []}))
    return needed


def words_in(file: TableFile) -> list[str]:
    """Of a table of known totals, in whatever layout. Among them are the columns that calibrate."""
    with suppress(InputError):
        table = read_table(file, ["variable", "total"])
        cells = [*table.columns, *(cell for h in table.columns for cell in table.distinct(h)[0])]
        return [name for cell in cells for name in cell.split("|")]
    return []


@dataclass(frozen=True)
class Homes:
    """`ids` is empty if the table has none. `rows` are those whose id is in the scope."""

    file: TableFile
    table: Table
    id_headers: list[str]
    ids: list[str]
    rows: Mask
    guessed: Collection[str]

    @classmethod
    def read(cls, file: TableFile, settings: Settings, data: Mapping[str, Any], scope: Scope) -> "Homes":
        table = read_table(file, likely_columns(file.table, data))
        columns = next((each for each in id_choices(file.table, settings) if has_id(table, each)), [])
        ids: list[str] = with_id(table, columns).identifiers(id_name(columns)).tolist() if columns else []
        rows = np.full(len(table), scope.everyone)
        if ids and not scope.everyone:
            rows = np.fromiter(map(scope.has, ids), np.bool_, len(ids))
        headers = [header for header in map(table.find, columns) if header]
        return cls(file, table, headers, ids, rows, guesses(table))

    def own_texts(self, header: str, rows: Mask) -> list[str]:
        """What these rows have in a column, without what many have."""
        cells = self.table.peek(header, stored=False)
        values, counts = pc.value_counts(cells.filter(pc.is_in(cells, cells.filter(rows)))).flatten()
        return list(values.filter(pc.less_equal(counts, MOST_SHARING)).to_pylist())

    def rows_with(self, traces: Traces, headers: Collection[str]) -> Mask:
        found = np.zeros(len(self.table), np.bool_)
        for header in headers if traces else ():
            texts, index = self.table.distinct(header)
            found |= np.array([traces.are_in(text) for text in texts], np.bool_)[index]
        return found

    def is_filled(self, header: str, rows: Mask) -> bool:
        return bool(pc.any(pc.not_equal(self.table.peek(header, stored=True).filter(rows), "")).as_py())
