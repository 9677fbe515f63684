"""The table of buildings or other places that the national grid is spread by, and its gaps."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints, Mask
from core.catalogues import ALL
from core.problems import InputError, Problem, listing
from core.tables.names import label_key
from core.tables.table import Table
from core.warnings import grids as grid_warnings
from core.workspace import Workspace
from emissions.methods.local.grids import coordinates, located, placed_points

USUAL = ("dwelling_type", "main_heating", "settlement_size", "degree_days")


@dataclass(frozen=True)
class Register:
    """Its arrays have a value for each row. `size` is the row's weight if it has one, else its dwellings.

    A table of weights need not count dwellings. They are then NaN, and its cells are public.
    """

    table: Table
    size: Floats
    dwellings: Floats
    x: Floats
    y: Floats
    longitude: Floats
    latitude: Floats
    faults: dict[str, Mask]
    placed: Mask

    @classmethod
    def of(cls, workspace: Workspace) -> "Register":
        """Ask for it through `workspace.once`."""
        assert workspace.settings.local
        table = workspace.table("buildings", ["x", "y", *USUAL])
        measure = "weight" if table.has("weight") else "dwellings"
        dwellings = np.full(len(table), np.nan if table.has("weight") else 1.0)
        if table.has("dwellings"):
            dwellings = table.numbers("dwellings", minimum=0, maximum=1e8)
        size = table.numbers("weight", minimum=0, maximum=1e15) if table.has("weight") else dwellings
        x, y = coordinates(table)
        if not (size > 0).any():
            raise InputError(Problem("No row has any.", "Fill the column in.", table.name, column=measure))
        if (empty := np.isnan(size)).any():
            workspace.warn(
                grid_warnings.REGISTER_HAS_GAPS(
                    f"{table.name}: {empty.sum():,} rows have no {measure}, and get no emissions: rows "
                    f"{listing(table.rows[empty])}."
                )
            )
        size = np.nan_to_num(size)
        if table.has("dwellings"):  # a row that emits and is not counted may be a single home
            dwellings = np.where(np.isnan(dwellings), size > 0, dwellings)
        faults, longitude, latitude = located(workspace.settings.local, x, y)
        return cls(table, size, dwellings, x, y, longitude, latitude, faults, placed_points(table, faults))

    def labels(self, name: str) -> tuple[list[str], Ints]:
        """A column's labels, however they are capitalised, and which of them each row has, or -1."""
        words, index = self.table.distinct(name)
        first = {label_key(word): word for word in reversed(words) if word}
        number_of = {key: number for number, key in enumerate(sorted(first))}
        numbers = np.array([number_of.get(label_key(word), -1) for word in words], dtype=np.intp)
        return [first[key] for key in number_of], numbers[index]

    def regions(self, workspace: Workspace) -> tuple[list[str], Ints]:
        """The regions, and that of each row. A row with none takes that of the nearest row that has one."""
        names, region = self.labels("region")
        if not names:
            return [ALL], np.zeros(len(region), dtype=np.intp)
        lacking, known = region < 0, (region >= 0) & self.placed
        if not lacking.any():
            return names, region
        self.warn_of_gaps(workspace, lacking, "have no region, and take that of the nearest row")
        region[lacking] = np.bincount(region[~lacking]).argmax()  # for those that are off the grid
        if known.any():
            from scipy.spatial import KDTree

            east = self.longitude * np.cos(np.radians(self.latitude[known].mean()))
            points = np.column_stack([east, self.latitude])
            nearest = KDTree(points[known]).query(points[lacking & self.placed])[1]
            region[lacking & self.placed] = region[known][nearest]
        return names, region

    def share(self, rows: Mask) -> float:
        return float(self.size[rows].sum() / self.size.sum())

    def described(self, rows: Mask) -> str:
        """The end of a warning about these rows."""
        measure = "weight" if self.table.has("weight") else "dwellings"
        return f"They have {self.share(rows):.1%} of the {measure}: rows {listing(self.table.rows[rows])}."

    def warn_of_gaps(self, workspace: Workspace, rows: Mask, what: str) -> None:
        """Rows with no dwellings add nothing, so their gaps do not matter."""
        rows = rows & (self.size > 0)
        if rows.any():
            text = f"{self.table.name}: {rows.sum():,} rows {what}. {self.described(rows)}"
            workspace.warn(grid_warnings.REGISTER_HAS_GAPS(text, share=self.share(rows)))
