"""A study's table of households, written again without its personal cells."""

import csv
import io
from collections.abc import Collection
from pathlib import PurePath

import numpy as np

from core.own_tables import stored_name
from core.problems import InputError
from core.studyfile.bundle import base_name
from core.tables.downloaded import has_our_columns
from core.tables.reader import read_table
from core.tables.source import Reading, TableFile
from core.tables.table import Table
from surveys.methods.personal_columns import ANALYSIS, FEWEST_DISTINCT, Columns

# Those from `personal_columns` were once defined here, and stay importable.
__all__ = ["ANALYSIS", "FEWEST_DISTINCT", "Columns", "cells_of", "emptied"]


def cells_of(table: Table, header: str, stored: bool) -> list[str]:
    words, index = table.distinct(header, stored)
    return [words[place] for place in index]


def emptied(
    file: TableFile, table: Table, headers: Collection[str], rows: Collection[int], by_codes: bool
) -> TableFile | None:
    """A CSV file with these cells empty. None unless every other column reads exactly as it did.

    `by_codes` says that rules may read the codes behind value labels, which CSV cannot hold beside them.
    """
    kept, stem = [h for h in table.columns if h not in headers], PurePath(base_name(file.name)).stem
    before = [_as_read(table, header, by_codes) for header in kept]
    for stored in (True, False):
        columns = {header: cells_of(table, header, stored) for header in table.columns}
        for header in headers:
            for row in rows:
                columns[header][row] = ""
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([list(columns), *zip(*columns.values(), strict=True)])
        content = text.getvalue().encode("utf-8-sig")
        # A download that came back was read without its guard, and must have one again when it next leaves.
        name = stored_name(stem, content) if has_our_columns(table.columns) else f"{stem}.csv"
        codes = file.reading.model_dump(include={"missing", "missing_in"}, exclude_defaults=True)
        if file.shared is file.reading:
            codes |= file.reading.model_dump(include={"value_labels", "unlabelled"}, exclude_defaults=True)
        for decimal in dict.fromkeys([file.reading.decimal, ".", ","]):
            layout = {"encoding": "utf-8", "delimiter": ",", "header_row": 1, "decimal": decimal}
            reading = Reading.model_validate(layout | codes)
            # The household table's codes may name columns of its joined files, and hold in those too.
            shared = reading if file.shared is file.reading else file.shared
            written = TableFile(file.table, name, content, reading, shared)
            try:
                again = read_table(written)
            except InputError:
                continue
            if again.columns == table.columns and before == [_as_read(again, h, by_codes) for h in kept]:
                return written
    return None


def _as_read(table: Table, header: str, by_codes: bool) -> tuple[object, ...]:
    numbers = np.nan_to_num(table.numbers(header, percent="points"), nan=np.inf).tolist()
    return cells_of(table, header, False), numbers, by_codes and cells_of(table, header, True)
