"""What a statistician must be told of the pools before publishing.

An appliance and fuel that is thin in the whole country and shares its factors with no other cannot be hidden.
Compilers see its energy spread over all regions, with no interviews counted, and it follows the country's
mean weather for every reader.
"""

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import divide
from core.problems import listing
from core.workspace import Workspace
from stock.methods.pools import Pools

NOTABLE_SHIFT = 0.001  # of a year's energy


def too_few_in_all(workspace: Workspace, pools: Pools) -> bool:
    """Whether a wave has too few households even in all its cells together. Nothing can then be pooled."""
    if pools.lone_pairs.empty:
        return False
    members = workspace.load(outputs.SURVEY_MEMBERS)
    waves = workspace.load(outputs.SURVEY_CELLS)["wave"].to_numpy()[members["source"]]
    return bool(
        members["household"].groupby(waves).nunique().min() < workspace.settings.reporting.min_households
    )


def report_lone(workspace: Workspace, pools: Pools) -> None:
    fewest = workspace.settings.reporting.min_households
    if too_few_in_all(workspace, pools):
        text = f"Fewer than {fewest} respondents burn any fuel, so compilers get no activity or emissions."
        workspace.warn(warnings.TOO_FEW_TO_POOL(text))
    elif len(pools.lone_pairs):
        names = [f"{appliance} with {fuel} ({wave})" for wave, appliance, fuel in pools.lone_pairs.to_numpy()]
        workspace.warn(
            warnings.TOO_FEW_TO_POOL(
                f"These rest on fewer than {fewest} households, even with all that share their factors: "
                f"{listing(names, 16)}. The national totals give their energy away, so compilers see it, "
                "though not its region or its interviews. For that, they follow the country's mean weather. "
                "If it tells too much, enter them under a commoner appliance and fuel before you publish."
            )
        )


def report_shift(workspace: Workspace, pools: Pools, cells: pd.DataFrame) -> None:
    """`cells` are those of the series that was carried with its pools divided by the key."""
    pooled = cells[cells["source"].isin(pools.cells.index)]
    own_tj = pools.cells["energy_tj"].loc[pooled["source"]].to_numpy() * pooled["scale"]
    moved_tj = (pooled["energy_tj"] - own_tj).groupby(pooled["year"]).sum()
    whole_tj = cells["energy_tj"].groupby(cells["year"]).sum().loc[moved_tj.index]
    shares = np.abs(divide(moved_tj, whole_tj, 0))
    if shares.max(initial=0) > NOTABLE_SHIFT:
        workspace.warn(
            warnings.POOLING_MOVES_SERIES(
                "Thin cells are carried to other years together with their pools, so that the yearly totals "
                f"do not give them away. That moves the energy of {moved_tj.index[shares.argmax()]} by about "
                f"{shares.max():.1%}. If nobody but statisticians will read the run, set "
                "reporting.min_households to 1.",
                share=shares.max(),
            )
        )
