"""A study's table of households, written again without its personal cells."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core.arrays import Mask
from core.own_tables import stored_name
from core.problems import InputError
from core.studyfile.bundle import base_name
from core.tables.downloaded import has_our_columns
from core.tables.reader import read_table
from core.tables.source import Reading, TableFile
from core.tables.table import Table
from surveys.methods.personal_columns import ANALYSIS, FEWEST_DISTINCT, Columns
from surveys.privacy.statistical import as_statistical

# Those from `personal_columns` were once defined here, and stay importable.
__all__ = ["ANALYSIS", "FEWEST_DISTINCT", "Columns", "cells_of", "emptied", "erased_id"]
BLOCK_ROWS = 50_000


def cells_of(table: Table, header: str, stored: bool) -> list[str]:
    words, index = table.distinct(header, stored)
    return [words[place] for place in index]


def emptied(
    file: TableFile,
    table: Table,
    headers: Collection[str],
    rows: Collection[int],
    by_codes: bool,
    ids: Collection[str] = (),
    numbered: Collection[str] = (),
) -> TableFile | None:
    """A file with these cells empty, and nothing but the table. None unless all else reads exactly as it did.

    Args:
        by_codes: Rules may read the codes behind value labels, which CSV cannot hold beside them.
        ids: Columns in which no cell is a code for no answer.
        numbered: Those of `headers` that must stay filled and unique. They get `erased_id` of the row.
    """
    for header in ids:
        table.identifiers(header)
    kept = [header for header in table.columns if header not in headers]
    chosen = np.zeros(len(table), np.bool_)
    chosen[list(rows)] = True
    candidates = chain(
        _as_csv(file, table, headers, chosen, numbered),
        [] if numbered else as_statistical(file, headers, chosen),
    )
    for written in candidates:
        try:
            again = read_table(written)
        except InputError:
            continue
        if again.columns != table.columns or len(again) != len(table):
            continue
        for header in ids:
            again.identifiers(header)
        if all(_reads_alike(table, again, header, by_codes) for header in kept):
            return written
    return None


def erased_id(row: int) -> str:
    return f"erased-{row + 1}"


def _as_csv(
    file: TableFile, table: Table, headers: Collection[str], chosen: Mask, numbered: Collection[str]
) -> Iterator[TableFile]:
    """Each way to write and read it that might give the same table."""
    stem = re.sub(r"(-hc[0-9a-f]{8})?(\.\w+)?(\.gz|\.zip)?$", "", base_name(file.name), count=1) or file.table
    for stored in (True, False):
        columns = {header: table.peek(header, stored) for header in table.columns}
        for header in headers:
            fill = pa.array(map(erased_id, range(len(table)))) if header in numbered else ""
            columns[header] = pc.if_else(chosen, fill, columns[header])
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(columns)
        for start in range(0, len(table), BLOCK_ROWS):  # a frame has millions
            block = (cells[start : start + BLOCK_ROWS].to_pylist() for cells in columns.values())
            writer.writerows(zip(*block, strict=True))
        content = text.getvalue().encode("utf-8-sig")
        # A download that came back was read without its guard, and must have one again when it next leaves.
        name = stored_name(stem, content) if has_our_columns(table.columns) else f"{stem}.csv"
        keys = {"missing", "missing_in", "personal", "not_personal"}
        if file.shared is file.reading:
            keys |= {"value_labels", "unlabelled"}
        codes = file.reading.model_dump(include=keys, exclude_defaults=True)
        for decimal in dict.fromkeys([file.reading.decimal, ".", ","]):
            layout = {"encoding": "utf-8", "delimiter": ",", "header_row": 1, "decimal": decimal}
            reading = Reading.model_validate(layout | codes)
            # The household table's codes may name columns of its joined files, and hold in those too.
            shared = reading if file.shared is file.reading else file.shared
            yield TableFile(file.table, name, content, reading, shared)


def _reads_alike(one: Table, other: Table, header: str, by_codes: bool) -> bool:
    for stored in (False, True) if by_codes else (False,):
        first, second = (table.peek(header, stored).cast(pa.large_string()) for table in (one, other))
        if not first.equals(second):
            return False
    numbers = (table.numbers(header, percent="points") for table in (one, other))
    return np.array_equal(next(numbers), next(numbers), equal_nan=True)
