"""The national grid as the files need it: cells by column and row, and an account of each pollutant."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Ints, Mask
from core.problems import InputError, Problem, listing
from emissions.methods.local.national import NationalGrid


@dataclass(frozen=True)
class Account:
    """A pollutant's year in kg. The inventory is on the grid or off it, and what is pooled is on it."""

    inventory_kg: float
    on_grid_kg: float
    pooled_kg: float
    off_grid_kg: float


class Gridded:
    """`pollutants` are those that have a figure. A file leaves the others out, since zeros would be wrong."""

    def __init__(self, national: NationalGrid) -> None:
        self.national, self.epsg, self.side = national, national.epsg, national.side
        self.year, self.scenario = national.year, national.scenario
        self.column: Ints = np.rint(national.cells["x"].to_numpy() / self.side).astype(np.intp)
        self.row: Ints = np.rint(national.cells["y"].to_numpy() / self.side).astype(np.intp)
        self.pooled: Mask = national.cells["protected"].to_numpy(dtype=bool)
        self.pollutants = list(filter(national.has_figure, national.pollutants))
        self.not_estimated = [name for name in national.pollutants if name not in self.pollutants]
        if not self.pollutants:
            message = f"The inventory has no figure for {listing(self.not_estimated)} in {self.year}."
            raise InputError(Problem(message, "Choose another pollutant or year.", key="pollutant"))
        amounts = national.spread.sources.amounts
        self.partly_estimated = [name for name in self.pollutants if np.isnan(amounts[name]).any()]

    def account(self, pollutant: str) -> Account:
        cell_kg = self.national.cell_kg(pollutant)
        return Account(
            inventory_kg=self.national.total_kg(pollutant),
            on_grid_kg=float(cell_kg.sum()),
            pooled_kg=float(cell_kg[self.pooled].sum()),
            off_grid_kg=self.national.off_grid_kg(pollutant),
        )
