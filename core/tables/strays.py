"""Cells that stand alone, far below a sheet's table or far to its right. They are never read as data.

A stray stands alone in its row below at least 100 empty rows (1,000 in a form), or beyond at least 10 empty
columns in a column without both a name and values. A form keeps its strays on the sheet "Stray cells", and
Annex I leaves them where they are.
"""

from collections.abc import Sequence

import numpy as np

from core.tables.body import letters
from core.tables.gaps import FAR_COLUMNS, FAR_ROWS
from core.tables.grid import Ints, Mask

MOST_STRAYS = 10  # in one place. More are a list, and no slip of the hand.


def address(row: int, column: int) -> str:
    """As a spreadsheet names the cell. Both count from zero."""
    return f"{letters(column)}{row + 1}"


def stray_cells(filled: Mask, rows: Sequence[int], columns: Sequence[int], far_rows: int = FAR_ROWS) -> Mask:
    """Which of the filled cells are strays. `rows` and `columns` are the places of `filled` in its sheet."""
    stray = np.zeros_like(filled)
    if not filled.any():
        return stray
    in_row = filled.sum(axis=1)
    header = np.argmax(2 * in_row > in_row.max())
    for stretch in far_stretches(filled.sum(axis=0), columns, FAR_COLUMNS):
        for column in stretch:
            count = filled[:, column].sum()
            # A column with a name and values belongs to the table, wherever it stands.
            if count == 1 or (count <= MOST_STRAYS and not filled[header, column]):
                stray[:, column] = filled[:, column]
    in_row = in_row - stray.sum(axis=1)
    for stretch in far_stretches(in_row, rows, far_rows):
        if len(stretch) <= MOST_STRAYS and (in_row[stretch] == 1).all():
            stray[stretch] = filled[stretch]
    return stray


def far_stretches(counts: Ints, places: Sequence[int], far: int) -> list[Ints]:
    """The filled rows or columns that a long gap parts from the table, which is the fullest stretch."""
    used = np.flatnonzero(counts)
    empty_between = np.diff(np.asarray(places)[used]) - 1
    stretches = np.split(used, np.flatnonzero(empty_between >= far) + 1)
    table = int(np.argmax([counts[stretch].sum() for stretch in stretches]))
    return stretches[table + 1 :]
