"""The UK methods: appliances in 500 m squares, and fuel in 1 km squares."""

from copy import copy

import numpy as np
import pandas as pd

from core import warnings
from core.arrays import Floats
from core.catalogues import UNITS
from core.problems import listing
from core.studyfile.sections import FuelFigures
from core.workspace import Workspace
from emissions.methods.factors import built_in
from emissions.methods.local.grids import Points
from emissions.methods.local.households import kg_per_tj
from surveys.methods.energy import Converter, UnitError

# Each column, the ending of its tables in the set uk, and how many of its units a factor is for.
MEASURES = {"households": ("_per_household", 1), "service_m2": ("_per_hectare", 10_000)}
SIZES = ("PM2.5", "PM10")
SQUARE_FUELS = {"coal": "coal", "wood": "wood", "firewood": "wood", "smokeless": "solid_smokeless_fuel"}
SMOKELESS_GROUPS = ("gas", "liquid")


def appliance_squares(workspace: Workspace) -> Points:
    """Table 3 of the review."""
    table, tables = workspace.table("squares", ["x", "y", "technology", "fuel"]), built_in("uk").tables
    known = sorted({kind.split("_per_")[0] for _, kind in tables if "_per_" in kind})
    technology, fuel = table.codes("technology", known), table.codes("fuel", SQUARE_FUELS)
    counts = {name: table.numbers(name, minimum=0, maximum=1e8) for name in MEASURES}
    table.check()
    table.refuse(
        np.isnan(list(counts.values())).all(axis=0),
        "households",
        "The row counts nothing.",
        "Give this or service_m2.",
    )
    figures = {size: np.zeros(len(table)) for size in SIZES}
    for name, (ending, per) in MEASURES.items():
        for pair in set(zip(fuel, technology, strict=True)):
            rows, found = (
                (fuel == pair[0]) & (technology == pair[1]) & (counts[name] > 0),
                tables.get((pair[0], pair[1] + ending)),
            )
            for size in SIZES:
                factor = found.factors.get(size) if found else None
                if found is None:
                    table.refuse(
                        rows,
                        name,
                        f"The UK table has no such factor for {pair[1]} with {pair[0]}.",
                        "Choose the nearest technology.",
                    )
                elif factor is None and rows.any():
                    # PM10 takes in PM2.5. Left out, it would fall below PM2.5 in a square with other rows.
                    factor = found.factors.get("PM2.5")
                    workspace.warn(
                        warnings.SQUARE_FACTOR_UNRESOLVED(
                            f"{table.name}: {size} of {pair[1]} with {pair[0]} is unresolved, so "
                            + ("only its PM2.5 is counted in it." if factor else "it is left out.")
                        )
                    )
                figures[size][rows] += counts[name][rows] / per * (factor.value if factor else np.nan)
    table.check()
    return Points("squares", table, figures, np.nan_to_num(counts["households"]))


def fuel_squares(workspace: Workspace) -> Points:
    """Sections 2.1 and 2.2.1 of the review. No coal, peat or wood is burnt in a smoke-control area."""
    catalogue = workspace.catalogue
    table = workspace.table("fuel_squares", ["x", "y", "fuel", "amount", "unit"])
    fuel, unit = table.codes("fuel", list(catalogue.fuels)), table.codes("unit", UNITS)
    amount = table.numbers("amount", True, 0, 1e13)
    plants = np.nan_to_num(table.numbers("point_sources", minimum=0))
    controlled = np.nan_to_num(
        table.numbers("smoke_control", minimum=0, maximum=1, percent="share", booleans=True)
    )
    dwellings = table.numbers("dwellings", True, 0) if table.has("dwellings") else None
    table.refuse(
        plants > amount,
        "point_sources",
        "This is more than the square's whole amount.",
        "Give it in the row's unit.",
    )
    table.check()
    tj: Floats = np.zeros(len(table))
    for name, own in set(zip(fuel, unit, strict=True)):
        rows = (fuel == name) & (unit == own)
        figures = workspace.settings.fuels.get(name, FuelFigures())
        converter = Converter(name, figures, name == "natural_gas", catalogue=catalogue)
        try:
            tj[rows] = converter.gj_per_unit(own, "", np.array([np.nan]))[0] / 1000
        except UnitError as error:
            table.refuse(rows, "unit", *error.args)
    table.check()
    smoky = np.array([catalogue.fuels[name].group not in SMOKELESS_GROUPS for name in fuel])
    taken = {"point sources": plants * tj, "smoke-control areas": (amount - plants) * tj * controlled * smoky}
    if notes := [
        f"{each.sum() / (amount @ tj):.1%} for {name}" for name, each in taken.items() if each.any()
    ]:
        workspace.warn(
            warnings.SQUARE_ENERGY_TAKEN_OUT(
                f"{table.name}: of the energy, this was taken out: {listing(notes)}."
            )
        )
    energy_tj = amount * tj - sum(taken.values())
    factors = kg_per_tj(
        workspace, pd.DataFrame({"appliance": "unknown", "fuel": fuel}), _with_uk_factors(workspace)
    )
    if dwellings is not None:  # a square's several fuels have the same dwellings
        dwellings = (
            dwellings * ~pd.DataFrame({name: table.text(name) for name in "xy"}).duplicated().to_numpy()
        )
    return Points(
        "fuel_squares",
        table,
        {"energy": energy_tj} | {name: energy_tj * each for name, each in factors.items()},
        dwellings,
    )


def _with_uk_factors(workspace: Workspace) -> Workspace:
    """The study's own national set comes first, if it has one."""
    own, emissions = copy(workspace), workspace.settings.emissions
    changed = emissions.model_copy(update={"overlay": emissions.overlay or "uk", "tier": 1})
    own.settings, own._made = workspace.settings.model_copy(update={"emissions": changed}), {}
    return own
