"""A table in which some cells are copies from other rows of their column."""

import numpy as np

from core.tables.grid import Cells, Ints
from core.tables.table import Table


class FilledTable(Table):
    """Every getter reads a copied cell as it reads the original, with its value label or stored code."""

    def __init__(self, table: Table, header: str, origins: Ints) -> None:
        """Each row takes the cell of the row whose position in `table` it has in `origins`."""
        self.__dict__.update(table.__dict__)
        self._origins: dict[str, Ints] = dict(table._origins) if isinstance(table, FilledTable) else {}
        in_file = self._origins.get(header, np.arange(len(self._body.rows))).copy()
        in_file[self._kept] = in_file[self._kept[origins]]
        self._origins[header] = in_file

    def _cells(self, header: str, stored: bool) -> Cells:
        cells, origins = super()._cells(header, stored), self._origins.get(header)
        return cells if origins is None else cells.take(origins)
