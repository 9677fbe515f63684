"""The columns of a table: how they are found by name, joined, and read under a file's codes and labels.

Nothing here checks a cell. That is the work of `Table`, which is what readers are given.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from copy import copy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from core import warnings
from core.problems import InputError, Problem, listing, suggestion
from core.tables.body import Body
from core.tables.coding import decoded
from core.tables.columnar import Columns
from core.tables.grid import Cells, Ints, Strings
from core.tables.lookalikes import Candidates
from core.tables.names import code
from core.tables.numerals import DecimalMarks
from core.tables.refusal import setting
from core.tables.source import Reading, TableFile
from core.tables.vocabulary import MEANINGS
from core.usage.recording import COLUMN, Read, note, note_all, recording

SAMPLED_ROWS = 1000  # enough to tell what a column holds


def _about_layout(name: str, body: Body) -> Iterator[str]:
    hidden, far = (body.rows[np.isin(body.rows, rows)] + 1 for rows in (body.grid.hidden, body.grid.far))
    if len(hidden):
        yield warnings.HIDDEN_ROWS(
            f"{name}: these rows are hidden or filtered out, and were read too: {listing(hidden)}. "
            "Delete them if they should not count."
        )
    if len(far):
        yield warnings.FAR_ROWS(
            f"{name}: these rows stand far below the others, and were read too: {listing(far)}. "
            "Delete them if they should not count."
        )
    if body.grid.strays:
        yield warnings.STRAY_CELLS(
            f"{name}: these cells stand alone, far from the table, and were left out: "
            f"{listing(body.grid.strays)}. Delete them, or move them into the table if they are data."
        )


@dataclass(frozen=True)
class _Added:
    """A column that a table has from a joined file, or that was made for it."""

    home: "TableColumns"
    header: str  # in its home
    places: Ints  # for each row of the file, its place in the home's file, or -1
    reads: frozenset[Read] | None = None  # what was read to make it. None for a joined one.


class TableColumns:
    def __init__(self, file: TableFile, body: Body | Columns) -> None:
        self.name = file.name
        self.columns = list(body.positions)
        self.rows: Ints = body.rows + 1
        self._file, self._body = file, body
        self._kept: Ints = np.arange(len(body.rows))
        self._aliases: dict[str, str] = {}
        self._by_code: dict[str, list[str]] = defaultdict(list)
        for header in self.columns:
            self._by_code[code(header)].append(header)
        self._marks = DecimalMarks(body.all_cells(), body.delimiter)
        # Shared with the tables made from this one:
        # the headers whose cells were asked for, and the plain names that have a use.
        self._read: set[str] = set()
        self._reserved: set[str] = set()
        self._added: dict[str, _Added] = {}
        self._missing: dict[str, list[str]] = {}
        labels, plain = body.labels if isinstance(body, Columns) else {}, set[str]()
        for reading in filter(None, (file.shared, file.reading)):
            codes = reading.missing_in
            self._missing |= {header: codes[name] for name, header in self._named(reading, "missing_in")}
            with (
                nullcontext() if labels else recording()
            ):  # checked in any file, but of no use without labels
                plain |= {header for _, header in self._named(reading, "unlabelled")}
                labels = labels if reading.value_labels == "labels" else {}
        self._labels = {header: given for header, given in labels.items() if header not in plain}
        self._decoded: dict[str, Cells] = {}
        self.warnings: list[str] = list(_about_layout(self.name, body)) if isinstance(body, Body) else []

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def role(self) -> str:
        """The table's name in the study, such as `households`."""
        return self._file.table

    @property
    def has_added_columns(self) -> bool:
        return bool(self._added)

    def find(self, name: str) -> str | None:
        """The header as the file writes it. Raises if several match and none matches exactly."""
        if name in self._aliases:
            return self._aliases[name]
        if name in self._body.positions or name in self._added:
            return name
        for alias, header in self._aliases.items():
            if code(alias) == code(name):
                return header
        headers = self._by_code.get(code(name), []) if code(name) else []
        if len(headers) > 1:
            message = f"Several columns could be meant: {listing(headers)}."
            raise InputError(Problem(message, "Rename all but one.", self.name, self._body.header + 1, name))
        return headers[0] if headers else None

    def has(self, name: str) -> bool:
        return self.find(name) is not None

    def require(self, *names: str) -> None:
        row, key = self._body.header + 1, setting(self._file, "header_row")
        missing = [name for name in dict.fromkeys(names) if not self.has(name)]
        if missing:
            likely = self.lookalikes(names)
            remedies = {name: f"Add it, or rename a column. {self._hint(name, likely)}" for name in missing}
            if len(missing) == len(set(names)) > 1:
                remedies[missing[0]] += f" If the column names are in another row, set {key}."
            raise InputError(
                *(Problem("The column is missing.", remedies[n], self.name, row, n) for n in missing)
            )

    @property
    def unread(self) -> list[str]:
        """The columns whose cells nobody has asked for, here or in any table made from this one."""
        return [header for header in self.columns if header not in self._read]

    def account_for(self, header: str) -> None:
        """The column is read, or a warning names it. So the run does not list it as unused."""
        added = self._added.get(header)
        if added is None:
            note(COLUMN, self._file.table, header)
        elif added.reads is None:
            added.home.account_for(added.header)
        else:
            note_all(added.reads)

    def reserve(self, names: Iterable[str]) -> None:
        """These columns have a use, though they may not have been read yet. They stand for no other."""
        self._reserved.update(map(code, names))

    def lookalikes(self, names: Sequence[str]) -> dict[str, str]:
        """For each of these columns that is missing, the unused one that may stand for it, if any."""
        missing = [name for name in names if name not in self._aliases and code(name) not in self._by_code]
        taken = self._reserved | set(map(code, [*names, *self._aliases.values()]))
        free = [header for header in self.unread if code(header) not in taken]
        return Candidates(free, self.columns, self._sample).standing_for(missing)

    def aliased(self, mapping: Mapping[str, str]) -> Self:
        """The same table, in which each key of `mapping` also finds the column that its value names."""
        self.require(*mapping.values())
        table = copy(self)
        table._aliases = self._aliases | {ours: self.find(theirs) or "" for ours, theirs in mapping.items()}
        return table

    def with_columns_of(self, other: "TableColumns", names: Mapping[str, str], places: Ints) -> Self:
        """With columns of another table. `names` gives the header there of each new name.

        `places` has the other's row for each of ours, or -1. A column keeps its own file's decimal mark,
        codes and labels, and a fault in it names that file and its row.
        """
        in_file = np.full(len(self._body.rows), -1)
        in_file[self._kept] = np.where(places < 0, -1, other._kept[places])
        return self._with({name: _Added(other, header, in_file) for name, header in names.items()})

    def with_column(self, name: str, cells: Cells, reads: Iterable[Read] = (), derived: bool = False) -> Self:
        """With a new column, or new cells in one that it has. To read them counts as the `reads`."""
        places = np.full(len(self._body.rows), -1)
        places[self._kept] = np.arange(len(self))
        old, header = self._home(name)
        rows = self.origin(name)[1]
        reading = Reading(decimal=old._file.reading.decimal)
        body = Columns([name], {name: cells}, rows - 1)
        home = TableColumns(replace(old._file, reading=reading, shared=None), body)
        home._marks = old._marks
        if derived or old._missing.get(header) == []:  # so that its numbers are not questioned
            home._missing[name] = []
        return self._with({name: _Added(home, name, places, frozenset(reads))})

    def origin(self, name: str) -> tuple[str, Ints]:
        """The file that a column is from, and each row's number there. It is 0 where that file has none."""
        table, header, places = self, self.find(name) or name, self._kept
        while added := table._added.get(header):
            table, header = added.home, added.header
            places = np.where(places < 0, -1, added.places[places])
        return table.name, np.where(places < 0, 0, table._body.rows[places] + 1)

    def take(self, mask_or_indices: ArrayLike) -> Self:
        chosen = np.asarray(mask_or_indices)
        chosen = chosen if chosen.size else chosen.astype(np.intp)
        table = copy(self)
        table.rows, table._kept = self.rows[chosen], self._kept[chosen]
        return table

    def cells(self, name: str) -> Cells:
        """A column as it reads, with no check."""
        return self._whole(name, False).take(self._kept)

    def peek(self, header: str, stored: bool) -> Strings:
        """A column's text, which does not count as read for that."""
        with recording():
            return self._cells(header, stored).text.take(self._kept)

    def _hint(self, name: str, likely: Mapping[str, str]) -> str:
        """One of our own columns may also be the only one that is left without a use."""
        left = [header for header in self.unread if code(header) not in self._reserved]
        guess = likely.get(name)
        if not likely and len(left) == 1 and code(name) in self._reserved & MEANINGS.keys():
            guess = left[0]
        if guess:
            return f"Did you mean {guess}? Use one of: {listing(self.columns, 20)}."
        return suggestion(name, self.columns)

    def _sample(self, header: str) -> Strings:
        """Cells from all parts of a column, which does not count as read for that."""
        body, count = self._body, len(self._body.rows)
        places = np.linspace(0, count - 1, min(count, SAMPLED_ROWS)).astype(np.intp)
        if header in self._added:
            with recording():
                return self._cells(header, False).text.take(places)
        if isinstance(body, Body):
            return body.grid.column(body.positions[header], body.rows[places]).text
        if header not in body.read:
            return pa.repeat("", len(places))
        return decoded(body.cells(header).take(places), self._labels.get(header, {}), ()).text

    def _with(self, added: Mapping[str, _Added]) -> Self:
        table, new = copy(self), [name for name in added if name not in self.columns]
        table._added, table.columns = self._added | dict(added), [*self.columns, *new]
        table._by_code = defaultdict(list, self._by_code)
        for name in new:
            table._by_code[code(name)] = [*table._by_code[code(name)], name]
        return table

    def _home(self, header: str) -> tuple["TableColumns", str]:
        """The table whose file says how a column is read, and the column's header there."""
        added = self._added.get(header)
        return added.home._home(added.header) if added else (self, header)

    def _named(self, reading: Reading, key: str) -> Iterator[tuple[str, str]]:
        """Each column that this key names, with its header. A misspelt one would leave its -9 to count."""
        for name in getattr(reading, key):
            if header := self.find(name):
                yield name, header
            elif reading is not self._file.shared:  # or the column may be in another of the files
                remedy, place = suggestion(name, self.columns), setting(self._file, key)
                raise InputError(
                    Problem("The file has no such column.", remedy, self.name, key=place, value=name)
                )

    def _codes(self, header: str) -> list[str]:
        if header in self._missing:
            return self._missing[header]
        file = self._file
        return file.reading.missing or (file.shared.missing if file.shared else [])

    def _whole(self, name: str, required: bool, stored: bool = False) -> Cells:
        """A column in all the file's rows, whichever of them this table has kept."""
        if required:
            self.require(name)
        header, count = self.find(name), len(self._body.rows)
        if not header:
            return Cells(pa.repeat("", count), np.zeros(count, np.bool_))
        self._read.add(header)
        home, own = self._home(header)
        home._read.add(own)
        self.account_for(header)
        return self._cells(header, stored)

    def _cells(self, header: str, stored: bool) -> Cells:
        if added := self._added.get(header):
            there, absent = added.home._cells(added.header, stored), added.places < 0
            text = there.text.take(pa.array(added.places, mask=absent)).fill_null("")
            return Cells(text, there.numeric[added.places] & ~absent)
        cells = self._body.cells(header)
        labels, codes = self._labels.get(header, {}), self._codes(header)
        if stored or not (labels or codes):
            return cells
        if header not in self._decoded:
            self._decoded[header] = decoded(cells, labels, codes)
        return self._decoded[header]
