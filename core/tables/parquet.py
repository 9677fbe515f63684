"""Parquet files. A null reads as empty, and the first record is row 1."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core.problems import listing
from core.tables.book import UNPACKED_LIMIT_BYTES
from core.tables.columnar import Columns, number_cells, text_cells
from core.tables.grid import PADDING, Cells, flags
from core.tables.refusal import refusal
from core.tables.source import TableFile

SIGNATURE = b"PAR1\x15"  # the letters alone could begin a column's name
ROW_NUMBERS = re.compile(r"__index_level_\d+__")  # pandas' index, where it has no name


def names_in(file: TableFile, content: bytes) -> list[str]:
    with _opened(file, content) as source:
        names = [name for name in source.schema_arrow.names if not ROW_NUMBERS.fullmatch(name)]
        names += _counted_indexes(source)
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise refusal(file, f"Several columns have one name: {listing(repeated)}.", "Rename them.")
    return names


def read_records(
    file: TableFile, content: bytes, wanted: Sequence[str] | None, chosen: Any, most_cells: int
) -> Columns:
    all_names = names_in(file, content)
    names = list(all_names if wanted is None else wanted)
    with _opened(file, content) as source:
        about = source.metadata
        size = sum(about.row_group(number).total_byte_size for number in range(about.num_row_groups))
        if about.num_rows * len(names) > most_cells or size > UNPACKED_LIMIT_BYTES:
            message = f"The file is too large: it has {about.num_rows:,} rows of {len(names):,} columns."
            raise refusal(file, message, "Leave out the columns that the study does not use.")
        if not about.num_rows:
            raise refusal(file, "The file has no rows.", "Save it again with its data.")
        counted = _counted_indexes(source)
        records = source.read([name for name in names if name not in counted], use_threads=False)
        rows = np.arange(about.num_rows) if chosen is None else np.asarray(chosen)
        cells = {name: _cells(records[name].take(rows).combine_chunks()) for name in records.column_names}
        for name in counted.keys() & names:
            start, step = counted[name]
            cells[name] = _cells(pa.array(start + step * rows))
    return Columns(all_names, cells, rows, header=-1)


def _counted_indexes(source: Any) -> dict[str, tuple[int, int]]:
    """Of a named index such as 101, 102, 103, pandas stores only the start and the step."""
    schema = source.schema_arrow
    try:
        indexes = [each for each in (schema.pandas_metadata or {})["index_columns"] if isinstance(each, dict)]
        return {
            each["name"]: (int(each["start"]), int(each["step"]))
            for each in indexes
            if isinstance(each["name"], str)
            and each["name"] not in schema.names
            # Another program may have dropped rows, and kept the note as it was.
            and len(range(each["start"], each["stop"], each["step"])) == source.metadata.num_rows
        }
    except (KeyError, TypeError, ValueError):
        return {}


@contextmanager
def _opened(file: TableFile, content: bytes) -> Iterator[Any]:
    from pyarrow import parquet

    try:
        yield parquet.ParquetFile(pa.BufferReader(content))
    except (pa.ArrowException, OSError, ValueError, OverflowError):
        raise refusal(file, "The Parquet file is damaged or cut short.", "Save or copy it again.") from None


def _cells(column: Any) -> Cells:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    kind = column.type
    if pa.types.is_floating(kind):
        return number_cells(column.to_numpy(zero_copy_only=False))
    if pa.types.is_nested(kind) or isinstance(kind, pa.BaseExtensionType) or "binary" in str(kind):
        return text_cells([_as_text(each) for each in column.to_pylist()])
    text = column.cast(pa.large_string()).fill_null("")
    if pa.types.is_integer(kind) or pa.types.is_decimal(kind):
        return Cells(text, flags(column.is_valid()))
    if not pc.all(pc.string_is_ascii(text)).as_py():
        text = pa.array([unicodedata.normalize("NFC", each) for each in text.to_pylist()], text.type)
    return Cells(pc.utf8_trim(text, PADDING), np.zeros(len(text), np.bool_))


def _as_text(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value is None else str(value)
