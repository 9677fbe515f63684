"""What the national grid spreads: a year's energy by region, appliance, fuel and purpose, and its factors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Floats, Ints, divide
from core.catalogues import SUBSTANCES, Catalogue
from core.workspace import Workspace
from emissions.methods.draws import Draws, Factors
from stock.methods.pools import KIND, PAIR

CELL = ["region", *KIND]
ENERGY = "energy"


@dataclass(frozen=True)
class Sources:
    """`rows` has region, appliance, fuel and purpose, which say where something is burnt.

    `amounts` has, for each row, the energy in TJ and each pollutant in kg, or NaN where there is no factor.
    """

    rows: pd.DataFrame
    amounts: dict[str, Floats]


def activity_in(results: Workspace, year: int) -> pd.DataFrame:
    rows = results.load(outputs.ACTIVITY)
    rows = rows.loc[(rows["year"] == year) & (rows["energy_tj"].fillna(0) != 0), [*CELL, "energy_tj"]]
    return rows.astype(dict.fromkeys(CELL, str)).reset_index(drop=True)


def of_inventory(results: Workspace, year: int, pollutants: Sequence[str]) -> Sources:
    rows = activity_in(results, year)
    factors = Factors(results.load(outputs.FACTORS_USED), Draws.of(results.settings), results.catalogue)
    table = factors.table_of(rows.assign(year=year)) if len(rows) else np.zeros(0, dtype=np.intp)
    energy_tj = rows["energy_tj"].to_numpy()
    emitted = {name: energy_tj * factors.central(name)[table] for name in pollutants}
    return Sources(rows[CELL], {ENERGY: energy_tj} | emitted)


def save_scenario_factors(workspace: Workspace, cells: pd.DataFrame, factors: Factors, table: Ints) -> None:
    """Part of the scenarios' stage. A finished run no longer has the tables that factors are made from."""
    if workspace.settings.local and workspace.settings.local.buildings:
        kg_per_tj = {name: factors.central(name)[table] for name in SUBSTANCES}
        workspace.save(outputs.SCENARIO_FACTORS, cells[["scenario", "year", *PAIR]].assign(**kg_per_tj))


def of_scenario(results: Workspace, scenario: str, year: int, pollutants: Sequence[str]) -> Sources:
    """A scenario is national, so its energy takes the regions and purposes of the base year."""
    rows, factors = results.load(outputs.SCENARIO_ACTIVITY), results.load(outputs.SCENARIO_FACTORS)
    base = activity_in(results, int(rows["year"].min()))
    base = base[base["energy_tj"] > 0].reset_index(drop=True)
    rows = rows[(rows["scenario"] == scenario) & (rows["year"] == year)]
    burnt = rows.groupby(PAIR, as_index=False, observed=True)["energy_tj"].sum()
    factors = burnt.merge(
        factors[(factors["scenario"] == scenario) & (factors["year"] == year)], how="left", on=PAIR
    )
    energy_tj = _in_base_cells(base, burnt, results.catalogue)
    pair, cell = np.nonzero(energy_tj)
    amounts = {name: energy_tj[pair, cell] * factors[name].to_numpy(dtype=float)[pair] for name in pollutants}
    return Sources(base[CELL].iloc[cell].reset_index(drop=True), {ENERGY: energy_tj[pair, cell]} | amounts)


def _in_base_cells(base: pd.DataFrame, burnt: pd.DataFrame, catalogue: Catalogue) -> Floats:
    """The TJ of each appliance and fuel in `burnt`, by the cells of the base year whose homes burn it.

    Each stays in its own cells. What it has gained goes to the homes that gave up another type of its family
    and fuel group, as far as their losses reach: a new stove stands where the old one stood. What the base
    year lacks follows the nearest thing that it has.
    """
    base_tj = base["energy_tj"].to_numpy()
    before_tj = base.groupby(PAIR)["energy_tj"].transform("sum").to_numpy()
    after_tj = base[PAIR].merge(burnt, how="left", on=PAIR)["energy_tj"].fillna(0).to_numpy()
    lost_tj = base_tj * np.clip(1 - after_tj / before_tj, 0, 1)

    def same(values: dict[str, str], column: str) -> Floats:
        ours, theirs = (rows[column].map(values).to_numpy(dtype=str) for rows in (burnt, base))
        return np.asarray(ours[:, None] == theirs, dtype=float)

    fuel = same({name: name for name in catalogue.fuels}, "fuel")
    own = fuel * same({name: name for name in catalogue.appliances}, "appliance")
    group = same({name: each.group for name, each in catalogue.fuels.items()}, "fuel")
    kin = group * same({name: catalogue.family(name) for name in catalogue.appliances}, "appliance")

    energy_tj = burnt["energy_tj"].to_numpy()
    gained_tj = np.maximum(energy_tj - own @ base_tj, 0)
    kin_gained_tj = (kin @ kin.T > 0) @ gained_tj
    replacing_tj = gained_tj * np.minimum(divide(kin @ lost_tj, kin_gained_tj, 0), 1)
    nearest = np.ones_like(own)
    for closer in (group, fuel, kin, own):
        nearest = np.where(closer.any(axis=1, keepdims=True), closer, nearest)

    def spread(amounts_tj: Floats, weights: Floats) -> Floats:
        return amounts_tj[:, None] * divide(weights, weights.sum(axis=1, keepdims=True), 0)

    return spread(energy_tj - replacing_tj, nearest * base_tj) + spread(replacing_tj, kin * lost_tj)
