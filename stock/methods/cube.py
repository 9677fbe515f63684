"""A run's activity, filtered and grouped at will, with the households that each figure rests on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, cast

import numpy as np
import pandas as pd
from scipy import sparse

from core import outputs
from core.arrays import Floats, Ints, Mask, Texts, group_frame
from core.moved import DeprecatedMember
from core.withholding import POOLED, WEAK
from core.workspace import Workspace
from stock.methods.activity import Activity
from stock.methods.basis import basis_in
from stock.methods.pools import Filters as Filters
from stock.methods.regional_freedom import RegionalFreedom

DEPRECATED = "stock.methods.deprecated"


def save_members(workspace: Workspace, cells: pd.DataFrame, members: pd.DataFrame) -> None:
    """`members` pairs the surveys' cells, as `source`, with their households."""
    members = members.assign(household=group_frame(members, ["wave", "household"])[0]).drop(columns="wave")
    workspace.save(outputs.SURVEY_CELLS, cells[outputs.SURVEY_CELLS.column_names])
    workspace.save(outputs.SURVEY_MEMBERS, members)


def filtered(frame: pd.DataFrame, filters: Filters) -> pd.DataFrame:
    chosen = [frame[name].isin(list(values)).to_numpy() for name, values in filters.items() if name in frame]
    return frame[np.logical_and.reduce(chosen)] if chosen else frame


def _as_text(column: "pd.Series[Any]") -> Any:
    """Several times as fast as `astype(str)` on categories."""
    coded = pd.Categorical(column)
    return coded.categories.astype(str).array.take(coded.codes)


class Cube:
    """Ask for it through `workspace.once`."""

    def __init__(self, workspace: Workspace) -> None:
        self.activity, self.settings = Activity.load(workspace), workspace.settings.reporting
        self.catalogue, self.basis = workspace.catalogue, partial(basis_in, workspace)
        self.regional_freedom = partial(workspace.once, RegionalFreedom.stored)
        self.surveyed = pd.DataFrame(columns=outputs.SURVEY_CELLS.column_names)
        self.members: Any = sparse.csr_array((0, 0))
        self.weight: Floats = np.zeros(0)
        if workspace.has(outputs.SURVEY_CELLS):
            self.surveyed, pairs = (
                workspace.load(outputs.SURVEY_CELLS),
                workspace.load(outputs.SURVEY_MEMBERS),
            )
            self.weight = np.zeros(pairs["household"].to_numpy().max(initial=-1) + 1)
            self.weight[pairs["household"]] = pairs["weight"]
            entries = (np.ones(len(pairs), dtype=bool), (pairs["source"], pairs["household"]))
            self.members = sparse.csr_array(entries, shape=(len(self.surveyed), len(self.weight)))

    def grouping(self, filters: Filters, by: Sequence[str], guarded: bool = False) -> "Grouping":
        """`guarded` is deprecated. For what a compiler may see, take the cube of `protected_activity`."""
        if guarded:
            return cast(Grouping, self.guarded_grouping(filters, by))
        cells = filtered(self.activity.cells, filters)
        groups, keys = group_frame(cells, by)
        keys = keys.assign(**{name: _as_text(keys[name]) for name in by if name != "year"})
        return Grouping(self, replace(self.activity, cells=cells), groups, keys, filters)

    @cached_property
    def pool_sizes(self) -> Ints:
        """How many of the series' cells each pool has. Only a compiler's activity has pools."""
        pool = np.asarray(self.activity.cells.get("pool", []), dtype=np.intp)
        return np.bincount(pool[pool >= 0])

    guarded_grouping = DeprecatedMember(DEPRECATED)
    hidden = DeprecatedMember(DEPRECATED)
    veiled = DeprecatedMember(DEPRECATED)


@dataclass(frozen=True)
class Grouping:
    """`groups` gives each of the activity's cells its row in `keys`."""

    cube: Cube
    activity: Activity
    groups: Ints
    keys: pd.DataFrame
    filters: Filters
    guarded: bool = False  # deprecated

    def part(self, start: int, stop: int) -> "Grouping":
        if start == 0 and stop >= len(self.keys):
            return self
        own = (self.groups >= start) & (self.groups < stop)
        activity, keys = replace(self.activity, cells=self.activity.cells[own]), self.keys.iloc[start:stop]
        return replace(
            self, activity=activity, groups=self.groups[own] - start, keys=keys.reset_index(drop=True)
        )

    def membership(self, among: Mask | None = None) -> Any:
        """Groups by households, as a sparse matrix. `among` keeps to some of the cells."""
        source = self.activity.cells["source"].to_numpy()
        used = source >= 0 if among is None else (source >= 0) & among
        entries = (np.ones(used.sum(), dtype=bool), (self.groups[used], source[used]))
        return sparse.csr_array(entries, shape=(len(self.keys), len(self.cube.surveyed))) @ self.cube.members

    @cached_property
    def households(self) -> Ints:
        return np.asarray(np.diff(self.membership().indptr))

    @cached_property
    def degrees_of_freedom(self) -> Floats:
        """A group's domain is its region, or the chosen regions, with the homes that burn nothing of it.

        A year between two surveys has the fewer of theirs.
        """
        found = np.full(len(self.keys), float(self.activity.deviations.degrees_of_freedom))
        cells = self.activity.cells
        if "wave" not in cells or not ("region" in self.keys or "region" in self.filters):
            return found
        surveyed = cells["wave"].notna().to_numpy()
        place, places = group_frame(cells.loc[surveyed, ["wave", "region"]], ["wave", "region"])
        regional = self.cube.regional_freedom()
        if "region" in self.keys:
            freedom = regional.each(places["wave"], places["region"])
        else:
            freedom = regional.together(places["wave"], self.filters["region"])
        np.minimum.at(found, self.groups[surveyed], freedom[place])
        return found

    @cached_property
    def pooled(self) -> Mask:
        """The groups that take part of a pool, or lone cells only. A sum of whole pools is exact."""
        found, sizes = np.zeros(len(self.keys), dtype=bool), self.cube.pool_sizes
        if len(sizes):
            pool = self.activity.cells["pool"].to_numpy()
            groups, pool = self.groups[pool >= 0], pool[pool >= 0]
            pairs, counts = np.unique(groups * len(sizes) + pool, return_counts=True)
            found[pairs[counts < sizes[pairs % len(sizes)]] // len(sizes)] = True
            found[groups[self.households[groups] == 0]] = True
        return found

    def quality(self, households: Ints, value: Floats, se: Floats) -> Texts:
        """For figures in the order of the groups, with equally many of each."""
        settings = self.cube.settings
        few = (households > 0) & (households < settings.weak_households)
        marks = np.where(few | (se > settings.weak_error * np.abs(value)), WEAK, "").astype(object)
        if self.pooled.any():
            marks[np.repeat(self.pooled, len(marks) // len(self.keys))] = POOLED
        return marks

    def energy(self) -> pd.DataFrame:
        return self._marked(self.activity.of_groups(self.groups, self.keys, self.degrees_of_freedom))

    def bare_energy(self) -> pd.DataFrame:
        """`energy_tj` alone, which is far quicker than its errors."""
        energy_tj = np.bincount(self.groups, self.activity.cells["energy_tj"], len(self.keys))
        return self.keys.assign(energy_tj=energy_tj.astype(float))

    def _marked(self, rows: pd.DataFrame) -> pd.DataFrame:
        quality = self.quality(self.households, rows["energy_tj"].to_numpy(), rows["se"].to_numpy())
        rows = rows.assign(households=self.households, quality=pd.Series(quality, dtype=str))
        if "year" in rows:
            rows["basis"] = self.cube.basis(rows["year"])
        return rows

    def activity_rows(self) -> pd.DataFrame:
        """Rows of activity.csv, for a grouping by all dimensions."""
        se = self.activity.sampling_errors(self.groups, len(self.keys))
        rows = self._marked(self.bare_energy().assign(se=se))
        rows["held_constant"] = np.bincount(self.groups, self.activity.cells["held_constant"]) > 0
        return rows[outputs.ACTIVITY.column_names]

    of_cells = DeprecatedMember(DEPRECATED)
    withheld = DeprecatedMember(DEPRECATED)
