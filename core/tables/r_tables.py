"""A Eurostat table from R's write.table, which parts cells by spaces and has no heading over its row names.

No other table is read so: there, a cell too many in each row may as well be a decimal comma.
"""

import csv
import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from core.tables.eurostat import TELLING
from core.tables.grid import ROWS, Grid, matches

SPACED_NAMES = re.compile(r'(?>(?:"[^"\n]+" )+)"[^"\n]+"(?=\r?\n)')


def split_at_spaces(text: str) -> Grid | None:
    names = SPACED_NAMES.match(text)
    if not names or not TELLING & set(names[0].split('"')):
        return None
    try:
        rows = list(csv.reader(text.splitlines(), delimiter=" ", strict=True))
    except csv.Error:
        return None
    # R's decimal mark is a point, as in a file with commas.
    return Grid.of([pa.array(rows, ROWS)], ",")


def with_corner(grid: Grid) -> Grid:
    """The grid with an empty heading over R's row numbers, if it lacks one."""
    if not grid.delimiter or len(grid.widths) < 2 or not TELLING & set(grid.row(0)):
        return grid
    rows = np.flatnonzero(grid.filled)[1:]
    if (grid.widths[rows] != grid.widths[0] + 1).any() or not matches(
        grid.column(0, rows).text, r"\d+"
    ).all():
        return grid
    cells = pa.concat_arrays([pa.array([""], grid.cells.type), grid.cells])
    return replace(grid, cells=cells, offsets=np.r_[0, grid.offsets[1:] + 1])
