"""A scenario's national energy, divided among the regions as the reader's own inventory is."""

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Floats, divide
from core.studyfile.sections.scenarios import BASELINE
from core.workspace import Workspace

KIND = ["appliance", "fuel", "purpose"]


def regional_energy(results: Workspace, scenario: str, year: int) -> pd.DataFrame:
    """Rows of region, appliance, fuel, purpose and energy_tj.

    Each appliance, fuel and purpose keeps the regional shares of the inventory's nearest year. What it has
    gained by replacing other appliances lies where those were. Heat growth and paths act alike everywhere.
    """
    cells, activity = results.load(outputs.SCENARIO_CELLS), results.load(outputs.ACTIVITY)
    known_year = int(activity["year"][activity["year"] <= year].max())
    inventory = activity[activity["year"] == known_year].astype(dict.fromkeys(["region", *KIND], str))
    inventory = inventory.assign(energy_tj=inventory["energy_tj"].clip(lower=0))

    def of(name: str, when: int) -> pd.DataFrame:
        return cells[(cells["scenario"] == name) & (cells["year"] == when)].set_index(KIND)

    now, before = of(scenario, year).align(of(BASELINE, known_year), axis=0)
    now_tj, before_tj = (each["stock_model_tj"].fillna(0).to_numpy() for each in (now, before))
    kinds, regions = now.index.to_frame(index=False), sorted(inventory["region"].unique())
    shares = _regional_shares(inventory, kinds, regions)
    gained_tj, lost_tj = np.maximum(now_tj - before_tj, 0), np.maximum(before_tj - now_tj, 0)
    if lost_tj.any() and gained_tj.any():
        # Gains beyond the losses are new users, who live where the type's other users do.
        replacing_tj = gained_tj * min(1, lost_tj.sum() / gained_tj.sum())
        moved = divide(replacing_tj, now_tj, 0)[:, None]
        shares = (1 - moved) * shares + moved * (lost_tj @ shares) / lost_tj.sum()
    energy_tj = now["energy_tj"].fillna(0).to_numpy()[:, None] * shares
    rows = kinds.loc[kinds.index.repeat(len(regions))]
    rows = rows.assign(region=np.tile(regions, len(kinds)), energy_tj=energy_tj.ravel())
    return rows.loc[rows["energy_tj"] != 0, ["region", *KIND, "energy_tj"]].reset_index(drop=True)


def _regional_shares(inventory: pd.DataFrame, kinds: pd.DataFrame, regions: list[str]) -> Floats:
    """Kinds by regions. A kind that the inventory lacks follows its pair, its fuel, or else all fuels."""
    overall_tj = inventory.groupby("region")["energy_tj"].sum()[regions].to_numpy()
    shares = np.tile(divide(overall_tj, overall_tj.sum(), 1 / len(regions)), (len(kinds), 1))
    for by in (["fuel"], ["appliance", "fuel"], KIND):
        table = inventory.pivot_table("energy_tj", by, "region", "sum", fill_value=0)[regions]
        energy_tj = table.reindex(kinds.set_index(by).index).fillna(0).to_numpy()
        known = energy_tj.sum(axis=1) > 0
        shares[known] = energy_tj[known] / energy_tj[known].sum(axis=1, keepdims=True)
    return shares
