"""Read a table as ODK Central and KoboToolbox write it, where the table reader would refuse that."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from core.tables.body import find_body
from core.tables.grid import ROWS, Grid
from core.tables.header import header_index
from core.tables.reader import read_grid, unpacked
from core.tables.source import TableFile
from core.tables.table import Table

KOBO_COLUMNS = {"_uuid", "_index", "_parent_index"}


def read_export(file: TableFile, expected: Sequence[str]) -> Table | None:
    """None unless it has Central's short rows or Kobo's repeated headers."""
    grid = read_grid(file, unpacked(file), expected)
    header = header_index(file, grid, expected)
    mended = _with_short_rows_filled(_with_headers_numbered(grid, header), header)
    return None if mended is grid else Table(file, find_body(file, mended, header))


def _with_headers_numbered(grid: Grid, header: int) -> Grid:
    """Kobo's headers are labels, and two questions may have the same."""
    names = grid.row(header)
    counts = Counter(filter(None, names))
    if not KOBO_COLUMNS & counts.keys() or max(counts.values()) == 1:
        return grid
    numbered = [
        f"{name} (column {place})" if counts[name] > 1 else name for place, name in enumerate(names, 1)
    ]
    start, end = grid.offsets[header], grid.offsets[header + 1]
    parts = [grid.cells[:start], pa.array(numbered, grid.cells.type), grid.cells[end:]]
    return replace(grid, cells=pa.concat_arrays(parts))


def _with_short_rows_filled(grid: Grid, header: int) -> Grid:
    """Central leaves out the empty cells at the end of a row.

    Its KEY follows all answers. So a row whose key is in its place has lost no answer, and none has slipped
    into another column. Any other short row is still refused.
    """
    names = grid.row(header)
    if "KEY" not in names or not grid.delimiter:
        return grid
    key = names.index("KEY")
    ids = [place for place, name in enumerate(names) if name.endswith("instanceID")]
    short = np.flatnonzero((grid.widths > key) & (grid.widths < len(names)))
    if not len(short):
        return grid
    rows = [grid.row(index) for index in range(len(grid.widths))]
    for row in (rows[index] for index in short if index > header):
        filled = row + [""] * (len(names) - len(row))
        if row[key].startswith("uuid:") or (row[key] and row[key] in (filled[place] for place in ids)):
            row[:] = filled
    return Grid.of([pa.array(rows, ROWS)], grid.delimiter)
