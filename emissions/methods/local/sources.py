"""What the national grid spreads: a year's energy by region, appliance, fuel and purpose, and its factors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Floats, divide
from core.catalogues import Catalogue
from core.studyfile.sections.scenarios import BASELINE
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


def of_scenario(results: Workspace, scenario: str, year: int, pollutants: Sequence[str]) -> Sources:
    """A scenario is national, so its energy takes the regions and purposes of the base year.

    The baseline is placed first, and the scenario's measures then move energy from where that has it.
    """
    rows, factors = results.load(outputs.SCENARIO_ACTIVITY), results.load(outputs.SCENARIO_FACTORS)
    base = activity_in(results, int(rows["year"].min()))
    base = base[base["energy_tj"] > 0].reset_index(drop=True)
    rows = rows[rows["year"] == year]
    pairs = pd.MultiIndex.from_frame(pd.concat([base[PAIR], rows[PAIR]]).drop_duplicates())
    placed_tj = np.zeros((len(pairs), len(base)))
    placed_tj[pairs.get_indexer(pd.MultiIndex.from_frame(base[PAIR])), base.index] = base["energy_tj"]
    for name in (BASELINE, scenario):
        energy_tj = rows[rows["scenario"] == name].groupby(PAIR)["energy_tj"].sum()
        placed_tj = _moved(pairs, placed_tj, energy_tj.reindex(pairs).fillna(0).to_numpy(), results.catalogue)
    own = (
        factors[(factors["scenario"] == scenario) & (factors["year"] == year)].set_index(PAIR).reindex(pairs)
    )
    pair, cell = np.nonzero(placed_tj)
    amounts = {name: placed_tj[pair, cell] * own[name].to_numpy(dtype=float)[pair] for name in pollutants}
    return Sources(base[CELL].iloc[cell].reset_index(drop=True), {ENERGY: placed_tj[pair, cell]} | amounts)


def _moved(pairs: pd.MultiIndex, placed_tj: Floats, energy_tj: Floats, catalogue: Catalogue) -> Floats:
    """`placed_tj` is appliances and fuels by cells of the base year. The result adds up to `energy_tj`.

    Each pair stays in its own cells. What it gains goes to the homes that gave up another type of its family
    and fuel group, as far as their losses reach: a new stove stands where the old one stood. A pair that had
    nothing follows the nearest one that had.
    """

    def same(values: Sequence[object]) -> Floats:
        return np.array([[one == other for other in values] for one in values], dtype=float)

    def spread(amounts_tj: Floats, weights: Floats) -> Floats:
        return amounts_tj[:, None] * divide(weights, weights.sum(axis=1, keepdims=True), 0)

    fuel = same([fuel for _, fuel in pairs])
    group = same([catalogue.fuels[fuel].group for _, fuel in pairs])
    kin = group * same([catalogue.family(appliance) for appliance, _ in pairs])
    nearest_tj = np.ones_like(kin) @ placed_tj
    for closer in (group, fuel, kin, np.eye(len(pairs))):
        closer_tj = closer @ placed_tj
        nearest_tj = np.where(closer_tj.any(axis=1, keepdims=True), closer_tj, nearest_tj)

    change_tj = energy_tj - placed_tj.sum(axis=1)
    gained_tj, lost_tj = np.maximum(change_tj, 0), kin @ spread(np.maximum(-change_tj, 0), placed_tj)
    replacing_tj = gained_tj * np.minimum(divide(lost_tj.sum(axis=1), kin @ gained_tj, 0), 1)
    return spread(energy_tj - replacing_tj, nearest_tj) + spread(replacing_tj, lost_tj)
