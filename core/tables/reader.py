"""The one way in for every table file. The format is told from the content, never from the name."""

import gzip
import io
import zlib
from collections.abc import Sequence

from core.tables import archives, delimited, jsonstat, pcaxis, r_tables, statistical, workbook
from core.tables.body import find_body
from core.tables.book import UNPACKED_LIMIT_BYTES as UNPACKED_LIMIT_BYTES
from core.tables.dataset import Dataset
from core.tables.encoding import decode
from core.tables.grid import Grid
from core.tables.header import header_index
from core.tables.refusal import refusal
from core.tables.source import TableFile
from core.tables.table import Table

GZIP = b"\x1f\x8b"


def read_table(file: TableFile, expected: Sequence[str] = ()) -> Table:
    """`expected` names columns that are likely to be there. They help to find the sheet and the header."""
    content = unpacked(file)
    if statistical.is_statistical(content):
        return Table(file, statistical.read_variables(file, content))
    if dataset := read_dataset(file, content):
        return dataset.table()
    grid = read_grid(file, content, expected)
    return Table(file, find_body(file, grid, header_index(file, grid, expected)))


def read_dataset(file: TableFile, content: bytes) -> Dataset | None:
    """None unless the file is JSON-stat or PC-Axis."""
    if jsonstat.is_jsonstat(content):
        return jsonstat.read_jsonstat(file, content)
    return pcaxis.read_dataset(file, content) if pcaxis.is_pcaxis(content) else None


def read_grid(file: TableFile, content: bytes, expected: Sequence[str] = ()) -> Grid:
    if content.startswith(workbook.SIGNATURES):
        return workbook.read_sheet(file, content, expected, UNPACKED_LIMIT_BYTES)
    text = decode(file, content)
    return r_tables.with_corner(r_tables.split_at_spaces(text) or delimited.split(file, text, expected))


def unpacked(file: TableFile) -> bytes:
    if archives.is_archive(file.content):
        return archives.only_table(file)
    return _gunzip(file) if file.content.startswith(GZIP) else file.content


def _gunzip(file: TableFile) -> bytes:
    buffer = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(file.content)) as stream:
            while block := stream.read(1 << 20):
                buffer.write(block)
                if buffer.tell() > UNPACKED_LIMIT_BYTES:
                    message = f"Unpacked, the file is larger than {UNPACKED_LIMIT_BYTES / 1e6:g} MB."
                    raise refusal(file, message, "Leave out the columns that the study does not use.")
    except (OSError, EOFError, zlib.error):
        raise refusal(file, "The gzip file is damaged or cut short.", "Pack or copy it again.") from None
    return buffer.getvalue()
