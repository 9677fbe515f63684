"""A national grid as rows of grid.csv, grid_totals.csv and municipalities.csv."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from core import outputs
from core.withholding import POOLED, marked
from emissions.methods.local.grids import unit_of
from emissions.methods.local.key import OFF
from emissions.methods.local.national import NationalGrid

LAYER = "buildings"


def cell_rows(grid: NationalGrid, quantity: str) -> pd.DataFrame:
    rows = grid.cells.assign(layer=LAYER, epsg=grid.epsg, side=grid.side, modelled=True, year=grid.year)
    rows = rows.assign(quantity=quantity, value=grid.cell_kg(quantity), unit=unit_of(quantity))
    return rows[outputs.GRID.column_names]


def marked_cell_rows(grid: NationalGrid, quantity: str) -> pd.DataFrame:
    """For a reader: the cells that are pooled say so."""
    rows = cell_rows(grid, quantity)
    return marked(rows, rows["protected"].to_numpy() & grid.for_compilers, POOLED)


def total_rows(grid: NationalGrid, quantities: Sequence[str]) -> pd.DataFrame:
    places = grid.spread.key.places
    cells = places[places["epsg"].eq(grid.epsg).fillna(False)]
    dwellings = dict(places.loc[places["kind"] == OFF, ["name", "dwellings"]].itertuples(index=False))
    dwellings["on_the_grid"] = cells["dwellings"].sum(min_count=1)
    dwellings["total"] = sum(dwellings.values())
    if grid.for_compilers and (places["kind"] == OFF).any():  # a few homes may be off the grid
        dwellings = {"on_the_grid": dwellings["on_the_grid"]}
    by_quantity = {
        name: {"total": grid.total_kg(name), "on_the_grid": grid.cell_kg(name).sum()}
        | grid.off_grid_by_reason_kg(name)
        for name in quantities
    }
    rows = [
        {
            "layer": LAYER,
            "part": part,
            "quantity": name,
            "value": by_quantity[name][part] if grid.has_figure(name) else np.nan,
            "unit": unit_of(name),
            "dwellings": dwellings.get(part, np.nan),
            "year": grid.year,
        }
        for part in by_quantity[quantities[0]]
        for name in quantities
    ]
    return pd.DataFrame(rows)


def municipality_rows(grid: NationalGrid, quantity: str) -> pd.DataFrame:
    values = grid.municipality_kg(quantity)
    about = {"layer": LAYER, "basis": "register", "quantity": quantity, "unit": unit_of(quantity)}
    return pd.DataFrame({"municipality": values.index, **about, "value": values.to_numpy(), "se": np.nan})
