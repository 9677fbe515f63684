"""The gridded text that CEIP publishes for the EMEP grid.

The layout is that which public programs read, such as the EMEP model's converter. They take every line
that is no comment for data, so the column names are a comment too. No official template has been tried.
"""

import re
from pathlib import Path

import numpy as np

from core.problems import InputError, Problem
from emissions.methods.hours.gridded import Gridded

SECTOR = "N14 C_OtherStationaryComb"
COLUMNS = "ISO2;YEAR;SECTOR;POLLUTANT;LONGITUDE;LATITUDE;UNIT;EMISSION"
WEST, EAST, SOUTH, NORTH = -30, 90, 30, 82  # the EMEP domain, in degrees
KG_IN_MG = 1000


def write_ceip(path: Path, grid: Gridded, country: str | None, notes: list[str]) -> None:
    """A line for each pollutant and cell that has any. `notes` say what the file is and where it is from."""
    if not re.fullmatch("[A-Z]{2,3}", country or ""):
        remedy = "Give its two capital letters, such as EE, here or as the study's reporting.country."
        message = "CEIP's text needs the country's code."
        raise InputError(Problem(message, remedy, key="country", value=country or ""))
    longitude, latitude = (grid.column + 0.5) * grid.side, (grid.row + 0.5) * grid.side
    inside = (longitude > WEST) & (longitude < EAST) & (latitude > SOUTH) & (latitude < NORTH)
    if not inside.any():
        message = f"No cell lies on the EMEP grid, from {-WEST}° W to {EAST}° E and {SOUTH}° to {NORTH}° N."
        raise InputError(Problem(message, "Check local.epsg, or take the NetCDF file.", key="local.epsg"))

    comments = [
        *notes,
        f"Of the sector {SECTOR}, this file has 1A4bi only. It lacks 1A4ai, 1A4ci and 1A5a.",
        "Coordinates are the centres of cells of 0.1 degree.",
        "Totals in Mg: POLLUTANT;INVENTORY;IN_THIS_FILE;OF_WHICH_POOLED;OFF_THE_GRID",
    ]
    lines = []
    for pollutant in grid.pollutants:
        name, account = pollutant.replace(".", "_"), grid.account(pollutant)
        emission_kg = grid.national.cell_kg(pollutant)
        totals_kg = (
            account.inventory_kg,
            emission_kg[inside].sum(),
            emission_kg[inside & grid.pooled].sum(),
            account.off_grid_kg + emission_kg[~inside].sum(),
        )
        comments.append(";".join([name, *(_in_mg(each) for each in totals_kg)]))
        lines += [
            f"{country};{grid.year};{SECTOR};{name};{longitude[cell]:.2f};{latitude[cell]:.2f};Mg;"
            + _in_mg(emission_kg[cell])
            for cell in np.flatnonzero(inside & (emission_kg != 0))
        ]
    # A study's name may hold a line break or a quote, which would turn a comment into data.
    head = ["# " + " ".join(text.replace('"', "'").split()) for text in [*comments, f"Format: {COLUMNS}"]]
    path.write_text("\n".join([*head, *lines, ""]), encoding="utf-8", newline="\n")


def _in_mg(kg: float) -> str:
    return f"{kg / KG_IN_MG:.15g}"
