"""A study's table while fieldwork is written into it. It keeps the file's own column names."""

import csv
import io
import re
from collections.abc import Collection, Mapping

from core.tables.cells import noted, with_points
from core.tables.names import code
from core.tables.numerals import TWO_WAYS
from core.tables.table import Table
from surveys.forms.rows import Row
from surveys.methods.origins import ORIGIN

READING = {"encoding": "utf-8", "delimiter": ",", "decimal": ".", "header_row": 1}


class Ledger:
    def __init__(self, table: Table | None = None, aliases: Mapping[str, str] | None = None) -> None:
        self.columns = [name for name in table.columns if name != ORIGIN] if table else []
        self.rows: list[Row] = []
        self._table = table
        self._found = {name: name for name in self.columns}
        self._by_code = {code(name): name for name in reversed(self.columns) if code(name)}
        for ours, theirs in (aliases or {}).items():
            self._found[ours] = self._by_code[code(ours)] = (table and table.find(theirs)) or theirs

    def find(self, name: str) -> str | None:
        """As the table reader would."""
        return self._found.get(name) or self._by_code.get(code(name))

    def column(self, name: str) -> str:
        """The header for a name. It is added if it is new."""
        if name not in self._found:
            if not (header := self.find(name)):
                self.columns.append(header := name)
                self._by_code[code(name) or name] = name
            self._found[name] = header
        return self._found[name]

    def read(self, key: str, labels: Collection[str | None]) -> None:
        """Take the file's rows. Those in `labels` are headers whose cells are names, however they look."""
        if table := self._table:
            columns = {name: _cells(table, name, name in labels) for name in table.columns if name != key}
            columns[key] = table.identifiers(key).tolist()
            columns[ORIGIN] = [f"{table.name}, row {row}" for row in table.rows]
            self.rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def to_csv(self) -> bytes:
        """With every text as it was typed. `core.own_tables` guards it on download."""
        text = io.StringIO()
        writer = csv.DictWriter(text, [*self.columns, ORIGIN])
        writer.writeheader()
        writer.writerows(self.rows)
        return text.getvalue().encode("utf-8-sig")


def _cells(table: Table, header: str, label: bool) -> list[str]:
    """What the file's reader would refuse must still be refused, should a run come to use it."""
    texts: list[str] = table.text(header).tolist()
    faults = {problem.row: problem.value for problem in noted(table)}
    pointed = texts if label else with_points(table, header, texts)
    unread = {problem.row for problem in noted(table)}
    rows = table.origin(header)[1]  # a joined column's faults name the rows of its own file
    if not (faults or unread):
        return pointed
    # Of the numbers that can be read in two ways, the reader notes only the first.
    doubtful = any(row in unread and _two_ways(text) for row, text in zip(rows, texts, strict=True))
    return [
        f"{text} (decimal mark unclear)"
        if row in unread or (doubtful and _two_ways(text))
        else faults.get(row, plain)
        for row, text, plain in zip(rows, texts, pointed, strict=True)
    ]


def _two_ways(text: str) -> bool:
    return re.fullmatch(TWO_WAYS, text) is not None
