"""The key of the national grid. It holds no emissions, so it serves every year, scenario and pollutant."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from core import outputs
from core.arrays import Floats, Ints, divide, group_frame, sum_by, summing
from core.catalogues import ALL
from core.studyfile.sections.local import EMEP
from core.tables.names import label_key
from core.withholding import with_complements
from core.workspace import Workspace
from emissions.methods.local import grids
from emissions.methods.local.patterns import Patterns
from emissions.methods.local.register import Register
from stock.methods.pools import KIND

OWN, MUNICIPALITY, OFF = "grid", "municipality", "off"  # with EMEP, the kinds of place
NO_MUNICIPALITY = "Not given"
TABLES = (outputs.KEY_WEIGHTS, outputs.KEY_COLUMNS, outputs.KEY_MIXES)


@dataclass(frozen=True)
class Places:
    """The rows of key_places, and the sparse matrix that adds the register's rows up in them."""

    rows: pd.DataFrame
    of_register: Any

    @classmethod
    def of(cls, workspace: Workspace, register: Register, region: Ints) -> "Places":
        settings, placed = workspace.settings.local, register.placed
        assert settings and settings.epsg
        epsg, side = grids.grid_of(settings, "buildings")
        systems = {
            EMEP: (grids.DEGREES, grids.SIZES[EMEP], register.longitude[placed], register.latitude[placed])
        }
        if settings.grid != EMEP:
            systems[OWN] = (
                epsg,
                side,
                *grids.transform(settings.epsg, epsg, register.x[placed], register.y[placed]),
            )
        parts, fewest = [], workspace.settings.reporting.min_households
        for kind, system in systems.items():
            cell = np.full(len(placed), -1)
            cell[placed], cells = grids.cells_of(*system)
            pool = _pools(cell[placed], region[placed], np.nan_to_num(register.dwellings[placed]), fewest)
            parts.append((cell, cells.assign(kind=kind, name="", pool=pool)))
        faults = {name: rows for name, rows in register.faults.items() if rows.any()}
        if faults:
            fault = np.select(list(faults.values()), list(range(len(faults))), -1)
            parts.append((fault, pd.DataFrame({"kind": OFF, "name": list(faults), "pool": -1})))
        if register.table.has("municipality"):
            names, town = register.labels("municipality")
            lacking = (town < 0) & (register.size > 0)
            register.warn_of_gaps(
                workspace, lacking, f'have no municipality, and are listed as "{NO_MUNICIPALITY}"'
            )
            town[lacking] = len(names)
            names += [NO_MUNICIPALITY] * bool(lacking.any())
            parts.append((town, pd.DataFrame({"kind": MUNICIPALITY, "name": names, "pool": -1})))
        of_register = sparse.vstack([summing(place, len(rows)) for place, rows in parts], format="csr")
        rows = pd.concat([rows for _, rows in parts], ignore_index=True)
        rows = rows.assign(dwellings=of_register @ register.dwellings, epsg=rows["epsg"].astype("Int64"))
        return cls(rows[outputs.KEY_PLACES.column_names], of_register)


def _pools(cell: Ints, region: Ints, dwellings: Floats, fewest: int) -> Ints:
    """Each cell's pool, or -1. A region's small cells form one, with enough others to cover them.

    A region that is too small for that has its pool joined with another.
    """
    counts = sum_by(cell, int(cell.max()) + 1, dwellings)
    home = np.zeros(len(counts), dtype=np.intp)
    np.maximum.at(home, cell[dwellings > 0], region[dwellings > 0])  # a cell on a border goes with one side
    homes, cells = np.bincount(home, counts), np.bincount(home, counts > 0)
    is_small = (counts > 0) & (counts < fewest)
    too_small = (np.bincount(home, is_small) > 0) & ((homes < fewest) | (cells < 2))
    if too_small.any():
        others = np.flatnonzero(~too_small & (homes > 0))
        home[too_small[home]] = others[homes[others].argmin()] if len(others) else 0
    pool = np.full(len(counts), -1)
    for each in np.unique(home[is_small]):
        own = np.flatnonzero(home == each)
        pool[own[with_complements(pd.DataFrame({"cell": own}), counts[own], fewest)]] = each
    return pool


@dataclass(frozen=True)
class Key:
    """`weights` is a sparse matrix of `places` by `columns`. The frames are those of the tables key_*."""

    places: pd.DataFrame
    weights: Any
    columns: pd.DataFrame
    mixes: pd.DataFrame

    @classmethod
    def of(cls, places: Places, patterns: Patterns, regions: list[str], region: Ints, scaled: bool) -> "Key":
        """Unless `scaled`, the survey's totals stand for the inventory, and the register gets its part."""
        measures, classes = patterns.measures.shape[1], len(patterns.classes)
        count, complete = measures * classes, patterns.heating >= 0
        shape = len(region), len(regions) * count
        column = (region * count + np.maximum(patterns.heating, 0))[:, None] + np.arange(measures) * classes
        values = patterns.measures * complete[:, None]
        by_row = sparse.csr_array(
            (values.ravel(), column.ravel(), np.arange(len(region) + 1) * measures), shape
        )
        weights = places.of_register @ by_row
        totals = np.asarray(by_row.sum(axis=0)).reshape(-1, count)

        gaps = patterns.measures[:, 0] * ~complete
        if gaps.any():
            sizes = totals[:, :classes].sum(axis=1, keepdims=True)
            means = divide(totals, sizes, totals.sum(axis=0) / sizes.sum())
            gaps_by_region = (
                places.of_register @ summing(np.where(complete, -1, region), len(regions), gaps).T
            )
            weights = weights + gaps_by_region @ sparse.block_diag(list(means[:, None, :]), format="csr")
            totals = totals + means * sum_by(region, len(regions), gaps)[:, None]
        if not scaled:
            assert patterns.surveyed is not None and regions == [ALL]
            totals = patterns.surveyed
        columns = pd.DataFrame(
            {
                "region": np.repeat(regions, count),
                "pattern": np.tile(np.arange(count), len(regions)),
                "total": totals.ravel(),
            }
        )
        mixes = [
            (number, mix.appliance, mix.fuel, mix.purpose, mix.measure * classes + own, mix.shares[own])
            for number, mix in enumerate(patterns.mixes)
            for own in np.flatnonzero(mix.shares)
        ]
        return cls(places.rows, weights, columns, pd.DataFrame(mixes, columns=outputs.KEY_MIXES.column_names))

    def save(self, workspace: Workspace, for_compilers: bool = False) -> None:
        entries = self.weights.tocoo()
        place, column = entries.row.astype(np.int32), entries.col.astype(np.int32)
        weights = pd.DataFrame({"place": place, "column": column, "weight": entries.data}, copy=False)
        workspace.save(outputs.KEY_PLACES, self.places)
        for table, rows in zip(TABLES, (weights, self.columns, self.mixes), strict=True):
            workspace.save(outputs.POOLED_LOCAL[table] if for_compilers else table, rows)

    @classmethod
    def load(cls, workspace: Workspace, for_compilers: bool = False) -> "Key":
        """Compilers have a key of their own if the survey's would tell of a few households."""
        is_pooled = for_compilers and workspace.has(outputs.POOLED_LOCAL[outputs.KEY_WEIGHTS])
        places = workspace.load(outputs.KEY_PLACES)
        entries, columns, mixes = (
            workspace.load(outputs.POOLED_LOCAL[table] if is_pooled else table) for table in TABLES
        )
        starts = np.append(
            0, np.bincount(entries["place"], minlength=len(places)).cumsum()
        )  # they are in order
        arrays = entries["weight"].to_numpy(copy=True), entries["column"].to_numpy(copy=True), starts
        return cls(places, sparse.csr_array(arrays, (len(places), len(columns))), columns, mixes)

    @cached_property
    def regions(self) -> list[str]:
        return list(self.columns["region"].unique())

    def spreading(self, sources: pd.DataFrame) -> tuple[Any, Ints]:
        """For rows of region, appliance, fuel and purpose: a sparse matrix of columns by rows, and mixes.

        `weights` times the matrix is each place's share of each row. A row whose region has no place gets
        nothing, and the mix -1. A row for the whole country goes to all regions.
        """
        totals = self.columns["total"].to_numpy().reshape(len(self.regions), -1)
        shares = np.zeros((self.mixes["mix"].max() + 1, totals.shape[1]))
        shares[self.mixes["mix"], self.mixes["pattern"]] = self.mixes["share"]
        fitting = defaultdict(list)
        for number, *kind in self.mixes.drop_duplicates("mix")[["mix", *KIND]].itertuples(index=False):
            fitting[tuple(kind)].append(number)
        number_of = {label_key(name): number for number, name in enumerate(self.regions)}
        sums = totals @ shares.T  # regions by mixes

        group, distinct = group_frame(sources, ["region", *KIND])
        chosen, entries = np.full(len(distinct), -1), [(np.zeros(0), np.zeros(0, int), np.zeros(0, int))]
        for place, (region, appliance, fuel, purpose) in enumerate(distinct.itertuples(index=False)):
            own = [number_of[label_key(region)]] if label_key(region) in number_of else []
            if region == ALL or self.regions == [ALL]:
                own = list(range(len(self.regions)))
            kinds = (appliance, fuel, purpose), (appliance, fuel, ALL), (ALL, fuel, ALL), (ALL, ALL, ALL)
            within = sums[own].sum(axis=0)
            mix = chosen[place] = next((n for kind in kinds for n in fitting[kind] if within[n] > 0), -1)
            if mix >= 0:
                used = np.flatnonzero(shares[mix])
                columns = (np.array(own)[:, None] * totals.shape[1] + used).ravel()
                values = np.tile(shares[mix, used] / within[mix], len(own))
                entries.append((values, columns, np.full(len(columns), place)))
        values, columns, rows = map(np.concatenate, zip(*entries, strict=True))
        matrix = sparse.csc_array((values, (columns, rows)), (len(self.columns), len(distinct)))
        return matrix[:, group], chosen[group]
