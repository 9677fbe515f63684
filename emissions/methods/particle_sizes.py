"""BC is part of PM2.5, which is part of PM10, which is part of TSP. So none may exceed the next.

The run only warns where one table's own sizes cross, or where a coarser size has a factor for only some of
the fuels.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from math import isnan

import pandas as pd

from core import warnings
from core.catalogues import PARTICLES
from core.problems import listing
from core.workspace import Workspace
from emissions.methods.factors import SHARE_OF_FINE
from emissions.methods.used import Used

SIZES = ("BC", *PARTICLES)  # the finest first
MOVED = "set equal to"  # begins the note of a factor that gave way
ROUNDING = 1e-9


def _has_mass(factor: Used) -> bool:
    """A share of PM2.5 follows PM2.5 by itself."""
    return not isnan(factor.kg_per_tj) and factor.unit != SHARE_OF_FINE


def _cross(used: Mapping[str, Used], one: str, other: str) -> bool:
    finer, coarser = (used[size] for size in sorted((one, other), key=SIZES.index))
    return _has_mass(finer) and _has_mass(coarser) and finer.kg_per_tj > coarser.kg_per_tj * (1 + ROUNDING)


def crossing(used: Mapping[str, Used]) -> bool:
    return any(_cross(used, *pair) for pair in combinations(SIZES, 2))


def in_order(
    used: Mapping[str, Used], firmest_first: Sequence[str], tables: Mapping[str, object] | None = None
) -> dict[str, Used]:
    """The same factors, where a size that crosses a firmer one is set equal to it.

    Two sizes that have the same entry in `tables` are left as they are.
    """
    found = dict(used)
    for number, size in enumerate(firmest_first):
        # From the finest up, so that the note names the same size whatever the order of a set's rows.
        for firm in sorted(firmest_first[:number], key=SIZES.index):
            same_table = tables is not None and tables[size] == tables[firm]
            if _cross(found, size, firm) and not same_table:
                moved = replace(found[size], kg_per_tj=found[firm].kg_per_tj)
                if "BC" not in (size, firm):
                    moved = replace(moved, condensables=found[firm].condensables)
                found[size] = moved.noted(f"{MOVED} {firm}")
    return found


def warn_of_crossing_totals(workspace: Workspace, totals_kg: pd.DataFrame) -> None:
    """`totals_kg` has a column for each size, and its index names the totals."""
    for finer, coarser in combinations(SIZES, 2):
        crossed = totals_kg.index[totals_kg[finer] > totals_kg[coarser] * (1 + ROUNDING)]
        if len(crossed):
            workspace.warn(
                warnings.PARTICLE_SIZES_CROSS(
                    f"The total of {finer} is above {coarser}, which includes it: {listing(crossed)}. "
                    f"Give every fuel that has a factor for {finer} one for {coarser} that is no lower."
                )
            )
            return
