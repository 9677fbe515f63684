"""CSV and its relatives: find the separator and split the text into cells."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core.own_tables import is_as_stored
from core.tables.grid import PADDING, ROWS, Grid, Strings, flags
from core.tables.header import SEARCHED, hits, looks_numeric
from core.tables.refusal import refusal, setting
from core.tables.source import TableFile

# In order of preference: commas are the likeliest to be part of a cell.
DELIMITERS = "\t;|,"
SEP_LINE = re.compile(r'"?sep=([^\n])"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
MARKUP = re.compile(r'\s*(<[?!]?(xml|html|doctype|table)|%PDF|\[?\s*\{\s*")', re.IGNORECASE)
BLOCK_CHARACTERS = 1 << 20
BLOCK_ROWS = 2000
MOST_ROWS = 20_000_000


def allow_long_cells() -> None:
    """Python stops at 131,072 characters, which a polygon exceeds. The size of the file is limit enough."""
    csv.field_size_limit(2**31 - 1)


def split(file: TableFile, text: str, expected: Sequence[str]) -> Grid:
    if "\0" in text or MARKUP.match(text):
        remedy = "Open it in a spreadsheet program and save it as CSV or XLSX."
        raise refusal(file, "The file is not a table in CSV, XLSX, XLS or ODS form.", remedy)
    # Old Windows programs end a file with Ctrl-Z.
    text = unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"))
    if text.count("\n") > MOST_ROWS:
        raise refusal(file, f"The file has over {MOST_ROWS:,} rows.", "Keep only those that the study needs.")
    delimiter = (file.reading.delimiter or "").replace("tab", "\t")
    if declared := SEP_LINE.match(text):
        # The line stays, empty, so that rows keep the numbers that an editor shows.
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = delimiter or _delimiter(text, expected, file.reading.header_row or 1)
    return _split_simply(text, delimiter) or _split_quoted(file, text, delimiter)


def _blocks(text: str) -> Iterator[list[str]]:
    """Lines, a block at a time, so that a large file never exists as Python strings all at once."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + BLOCK_CHARACTERS)
        end = len(text) if end < 0 else end
        yield text[start:end].split("\n")
        start = end + 1


def _records(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    allow_long_cells()
    lines = (line + "\n" for block in _blocks(text) for line in block)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter(text: str, expected: Sequence[str], first_row: int) -> str:
    def merit(delimiter: str) -> tuple[int, float]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows.extend(islice(_records(text, delimiter, False), first_row - 1, first_row + 2 * SEARCHED))
        wide = [row for row in rows if len(row) > 1]
        # A single column of decimal commas splits too, but into nothing that could be a header.
        if all(looks_numeric(cell) for row in wide for cell in row):
            return 0, 0
        agreeing = Counter(len(row) for row in wide).most_common(1)[0][1]
        return max(hits(row, expected) for row in wide), agreeing / sum(map(bool, rows))

    return max(DELIMITERS, key=merit)


def _split_plain(text: str, delimiter: str) -> Grid:
    """Each cell is first cut with the separator that ends it, so that the text need not be copied."""
    content = (text if text.endswith("\n") else text + "\n").encode()
    octets = np.frombuffer(content, np.uint8)
    ends = np.flatnonzero((octets == ord(delimiter)) | (octets == ord("\n")))
    offsets = np.concatenate([[0], ends + 1]).astype(np.int64)
    cells = pa.LargeStringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(content))
    rows = np.concatenate([[0], np.flatnonzero(octets[ends] == ord("\n")) + 1])
    return Grid(_trimmed(cells, delimiter, text.isascii()), rows, delimiter)


def _trimmed(cells: Strings, extra: str, is_ascii: bool) -> Strings:
    if is_ascii:
        return pc.ascii_trim(cells, extra + "".join(filter(str.isascii, PADDING)))
    return pc.utf8_trim(cells, extra + PADDING)


def _split_simply(text: str, delimiter: str) -> Grid | None:
    """None unless every pair of quotation marks encloses a whole cell, with no separator or line break."""
    if not delimiter.isascii():
        return None
    grid = _split_plain(text, delimiter)
    if '"' not in text:
        return grid
    enclosed = flags(pc.starts_with(grid.cells, '"')) & flags(pc.ends_with(grid.cells, '"'))
    enclosed &= flags(pc.not_equal(grid.cells, '"'))
    if 2 * enclosed.sum() != text.count('"'):
        return None
    return replace(grid, cells=_trimmed(grid.cells, '"', text.isascii()))


def _split_quoted(file: TableFile, text: str, delimiter: str) -> Grid:
    if '" ' in text:
        # Spaces after a quoted cell go. Whole cells are matched, so that none inside one are touched.
        ends = f"{re.escape(delimiter)}\n"
        text = re.sub(f'(?<![^{ends}])( *+"(?>(?:[^"]++|"")*)")(?: +(?![^{ends}]))?', r"\1", text)
    blocks, rows, count = [], [], 0
    try:
        for row in _records(text, delimiter, True):
            rows.append(row)
            count += 1
            if "\n" in "".join(row) and swallows_rows(row, delimiter):
                message = "A quoted cell that starts here seems to hold whole rows of the table."
                raise refusal(file, message, "Remove the stray quotation marks, or save as XLSX.", count)
            if len(rows) == BLOCK_ROWS:
                blocks.append(pa.array(rows, ROWS))
                rows = []
    except csv.Error:
        raise refusal(
            file,
            "A quotation mark opens a cell here and none closes it at the cell's end.",
            f'Close or remove it; inside quotes, write it twice (""). '
            f"If the columns are not separated by {delimiter!r}, set {setting(file, 'delimiter')}.",
            count + 1,
        ) from None
    grid = Grid.of([*blocks, pa.array(rows, ROWS)], delimiter)
    if '="' in text and not is_as_stored(file.name, file.content):
        # ="007" is how exports keep Excel from dropping the zeros.
        grid = replace(grid, cells=pc.replace_substring_regex(grid.cells, '^="([^"]*)"$', r"\1"))
    return grid


def swallows_rows(row: list[str], delimiter: str) -> bool:
    """Two stray quotation marks are valid CSV, and turn the rows between them into one cell."""
    for cell in row:
        if "\n" in cell and len(row) > 1:
            # Prose has a space after its commas.
            separators = cell.count(delimiter) - cell.count(delimiter + " ")
            lines = len(re.findall("\n+", cell))
            if separators >= lines * (len(row) - 1):
                return True
    return False
