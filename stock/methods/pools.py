"""Which of the surveys' cells are pooled, so that none that a compiler gets rests on too few households.

docs/small-cells.md describes the method. Nothing here looks at a pooled cell's energy, so the pools and their
key tell nothing of it.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Floats, Mask, group_frame, summing
from core.workspace import Workspace

PAIR = ["appliance", "fuel"]
KIND = [*PAIR, "purpose"]
Filters = Mapping[str, Collection[Any]]
# Takes rows of appliance and fuel, and gives their rows of factors_used.
FactorsOf = Callable[[pd.DataFrame], pd.DataFrame]


@dataclass(frozen=True)
class Pools:
    """The pooled cells of all waves.

    `cells` has their rows of survey_cells, under the same index, with the columns of survey_pools. A cell
    that is `alone` found no pool with enough households. `dwellings` has the rows of survey_dwellings.
    """

    cells: pd.DataFrame
    dwellings: pd.DataFrame

    @classmethod
    def of(cls, workspace: Workspace) -> "Pools | None":
        """Those of a run, or None if it has no thin cell. Version 0.1 stored none, so they are formed now."""
        if workspace.has(outputs.SURVEY_POOLS):
            rows = workspace.load(outputs.SURVEY_POOLS).set_index("source")
            cells = workspace.load(outputs.SURVEY_CELLS).join(rows, how="inner")
            return cls(cells, workspace.load(outputs.SURVEY_DWELLINGS))
        if not workspace.has(outputs.SURVEY_CELLS):
            return None
        if workspace.has(outputs.FACTORS_USED):
            return form_pools(workspace, None, lambda pairs: workspace.load(outputs.FACTORS_USED))
        return form_pools(workspace, None, None)

    def save(self, workspace: Workspace) -> None:
        rows = self.cells.reset_index(names="source")
        workspace.save(outputs.SURVEY_POOLS, rows[outputs.SURVEY_POOLS.column_names])
        workspace.save(outputs.SURVEY_DWELLINGS, self.dwellings)

    def spread(self, values: Floats) -> Floats:
        """For values with a row for each of `cells`: each pool's sum, divided among its cells by the key."""
        pool, share = self.cells["pool"].to_numpy(), self.cells["share"].to_numpy()
        sums = summing(pool, int(pool.max()) + 1) @ values
        return np.asarray((sums[pool].T * share).T)

    def mixing(self, names: list[str]) -> pd.DataFrame:
        """The cells of the pools whose cells differ in any of these columns."""
        distinct = self.cells.drop_duplicates(["pool", *names])["pool"]
        return self.cells[self.cells["pool"].isin(distinct[distinct.duplicated()])]

    def are_split(self, filters: Filters) -> bool:
        """Whether the sum of the chosen cells takes part of a pool."""
        chosen = self.chosen(filters)
        pool = self.cells["pool"].to_numpy()
        return bool(np.isin(pool[chosen], pool[~chosen]).any())

    def chosen(self, filters: Filters) -> Mask:
        found = np.ones(len(self.cells), dtype=bool)
        for name, values in filters.items():
            found &= self.cells[name].isin(list(values)).to_numpy()
        return found

    @cached_property
    def lone_pairs(self) -> pd.DataFrame:
        """The waves, appliances and fuels that national totals give away."""
        return self.cells.loc[self.cells["alone"], ["wave", *PAIR]].drop_duplicates()


@dataclass
class _Pool:
    cells: list[int]
    households: set[int]

    def take(self, other: "_Pool") -> None:
        self.cells += other.cells
        self.households |= other.households
        other.cells, other.households = [], set()


def form_pools(
    workspace: Workspace, dwellings: pd.DataFrame | None, factors_of: FactorsOf | None
) -> Pools | None:
    """From survey_cells and survey_members. It gives None if no cell is thin.

    `dwellings` has wave, region and share. Without it, the homes that burn any fuel stand in. Without
    `factors_of`, no two appliances or fuels are pooled.
    """
    cells, members = workspace.load(outputs.SURVEY_CELLS), workspace.load(outputs.SURVEY_MEMBERS)
    fewest = workspace.settings.reporting.min_households
    counts = np.bincount(members["source"], minlength=len(cells))
    if not ((counts > 0) & (counts < fewest)).any():
        return None
    if dwellings is None:
        dwellings = burning_homes(cells, members)

    households = defaultdict(set)
    for source, household in zip(members["source"].tolist(), members["household"].tolist(), strict=True):
        households[source].add(household)
    pools = [_Pool([source], set(households[source])) for source in sorted(households)]
    purposes = cells["purpose"].tolist()
    for names in (KIND, PAIR):
        _join(pools, group_frame(cells, ["wave", *names])[0].tolist(), purposes, fewest)
    if factors_of and any(0 < len(pool.households) < fewest for pool in pools):
        classes = cells.assign(factors=_factor_classes(workspace, cells, factors_of))
        for names in (["factors", "fuel"], ["factors"]):
            _join(pools, group_frame(classes, ["wave", *names])[0].tolist(), purposes, fewest)

    found: list[tuple[list[int], bool]] = []
    for pool in pools:
        if len(pool.households) < fewest:
            found += [([source], True) for source in pool.cells]
        elif len(pool.cells) > 1:
            found.append((pool.cells, False))
    rows = [(source, number, alone) for number, (sources, alone) in enumerate(found) for source in sources]
    pooled = cells.join(
        pd.DataFrame(rows, columns=["source", "pool", "alone"]).set_index("source"), how="inner"
    )
    return Pools(pooled.assign(share=_key(pooled, cells, members, dwellings)), dwellings)


def burning_homes(cells: pd.DataFrame, members: pd.DataFrame) -> pd.DataFrame:
    """Rows like those of survey_dwellings, of the homes that burn any fuel."""
    homes = members.drop_duplicates("household").join(cells[["wave", "region"]], on="source")
    sums = homes["weight"].abs().groupby([homes["wave"], homes["region"]]).sum()
    return (sums / sums.groupby("wave").transform("sum")).rename("share").reset_index()


def _join(pools: list[_Pool], group_of: list[int], purposes: list[str], fewest: int) -> None:
    """In each group of cells, the thin pools become one. If that is thin too, it takes one more."""
    groups = defaultdict(list)
    for pool in pools:
        if pool.cells:
            groups[group_of[pool.cells[0]]].append(pool)
    for own in groups.values():
        thin = [pool for pool in own if len(pool.households) < fewest]
        others = [pool for pool in own if len(pool.households) >= fewest]
        for pool in thin[1:]:
            thin[0].take(pool)
        if thin and others and len(thin[0].households) < fewest:
            thin[0].take(_nearest(thin[0], others, purposes))


def _nearest(thin: _Pool, others: list[_Pool], purposes: list[str]) -> _Pool:
    """One of the same purpose if there is any, then one that is pooled already, and then the smallest."""
    wanted = {purposes[cell] for cell in thin.cells}
    return min(
        others,
        key=lambda pool: (purposes[pool.cells[0]] not in wanted, len(pool.cells) == 1, len(pool.households)),
    )


def _factor_classes(workspace: Workspace, cells: pd.DataFrame, factors_of: FactorsOf) -> list[int]:
    """A number for each cell. Energy can move between cells with the same one, and no total changes."""
    used, settings = factors_of(cells[PAIR].drop_duplicates()), workspace.settings.activity
    told = ["first_year", "last_year", "pollutant", "kg_per_tj", "notation", "draw"]
    factors = {pair: repr(rows[told].to_numpy().tolist()) for pair, rows in used.groupby(PAIR, observed=True)}
    balanced = {*settings.scale_to_balance, *settings.follow_balance}
    numbers, found = dict[Hashable, int](), []
    for appliance, name in zip(cells["appliance"], cells["fuel"], strict=True):
        fuel = workspace.catalogue.fuels[name]
        own_factors = factors.get((appliance, name), (appliance, name))
        traits = (own_factors, fuel.group, fuel.annex1, fuel.crt, name if name in balanced else "")
        found.append(numbers.setdefault(traits, len(numbers)))
    return found


def _key(pooled: pd.DataFrame, cells: pd.DataFrame, members: pd.DataFrame, dwellings: pd.DataFrame) -> Floats:
    """Each cell's share of its pool.

    Each appliance, fuel and purpose in it gets what its interviews would usually burn for that purpose, and
    that is spread over its regions by their dwellings.
    """
    kind = group_frame(pooled, ["pool", *KIND])[0]
    homes = members.join(pd.Series(kind, pooled.index, name="kind"), on="source", how="inner")
    interviews = homes.groupby("kind")["household"].nunique().to_numpy()
    shown = cells.assign(interviews=np.bincount(members["source"], minlength=len(cells))).drop(pooled.index)
    sums = shown[shown["energy_tj"] > 0].groupby("purpose")[["energy_tj", "interviews"]].sum()
    usual_tj = sums["energy_tj"] / sums["interviews"].clip(lower=1)
    each_tj = usual_tj.reindex(pooled["purpose"]).fillna(usual_tj.min() if len(usual_tj) else 1).to_numpy()
    of_region = pooled[["wave", "region"]].merge(dwellings, how="left")["share"].fillna(0).to_numpy()
    of_region = np.maximum(of_region, 1e-9)  # a region may have no positive weight
    size = interviews[kind] * each_tj * of_region / np.bincount(kind, of_region)[kind]
    return np.asarray(size / np.bincount(pooled["pool"], size)[pooled["pool"]])
