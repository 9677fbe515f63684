"""Activity by year, in a form that gives any grouping its own error."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from core import outputs
from core.arrays import Floats, Ints, Mask, divide, group_frame
from core.intervals import amount_bounds, t_values
from core.replicates import Z_95, Replicates, t_95
from core.workspace import Workspace

DIMENSIONS = ["year", "region", "appliance", "fuel", "purpose"]
BLOCK = 500_000  # groups x columns at a time
# These errors are large, and multiply. Their columns move the logarithm, so their intervals are skewed.
MULTIPLYING = ("stock", "drift", "use", "replacement", "weather")
LARGEST_LOG = 5


@dataclass(frozen=True)
class Activity:
    """A cell deviates by `scale` times the row `source` of `deviations`, plus its energy times row `driver`.

    The first is its survey's cell, in TJ. The second is the relative error of what carried it to its year.
    Row -1 is none, as for a type whose use is borrowed. A ready-made cell has a `given_se` instead, which
    is taken as independent of all others.

    The columns of `deviations` are each survey's replicates. After them comes one for each of `causes`,
    which moves one assumption by its standard error.
    """

    cells: pd.DataFrame
    deviations: Replicates
    causes: tuple[str, ...] = ()
    skewed: bool = True  # a run of version 0.1 added all its errors, and keeps its intervals

    @property
    def shifts(self) -> int:
        return len(self.causes)

    @property
    def reach(self) -> Floats:
        """For each column, how many of its deviations make half a 95 % interval."""
        scale = self.deviations.scale
        sampling = np.arange(len(scale)) < len(scale) - self.shifts
        return np.asarray(np.sqrt(scale) * np.where(sampling, t_95(self.deviations.degrees_of_freedom), Z_95))

    @property
    def multiplying(self) -> Mask:
        """For each column, whether it moves the logarithm."""
        sampled = len(self.deviations.scale) - self.shifts
        return np.array([False] * sampled + [self.skewed and cause in MULTIPLYING for cause in self.causes])

    @property
    def given(self) -> Mask:
        """The cells that no survey was carried to: ready-made ones, and those that a balance filled in."""
        carried = self.cells["wave"].notna() if "wave" in self.cells else self.cells["source"] >= 0
        return ~carried.to_numpy()

    def with_cells(
        self, cells: pd.DataFrame, sampling: Floats, shifts: Floats, causes: Sequence[str]
    ) -> "Activity":
        """Adds cells that no survey was carried to, and whose errors are independent of the others'.

        A cell's `driver` is its row in `sampling` and `shifts`, or -1. Those hold relative deviations: a
        column for each independent sampling error, and one for each of `causes`.
        """
        old, rows = self.deviations, len(self.deviations.values)
        sampled = len(old.scale) - self.shifts
        before = np.insert(old.values, [sampled] * sampling.shape[1], 0, axis=1)
        added = np.hstack(
            [np.zeros((len(shifts), sampled)), sampling, np.zeros((len(shifts), self.shifts)), shifts]
        )
        values = np.vstack([np.pad(before, ((0, 0), (0, len(causes)))), added])
        scale = np.r_[np.insert(old.scale, [sampled] * sampling.shape[1], 1), np.ones(len(causes))]
        driver = np.where(cells["driver"] >= 0, cells["driver"] + rows, -1)
        cells = cells.assign(source=-1, scale=0.0, driver=driver)
        return Activity(
            pd.concat([self.cells, cells], ignore_index=True) if len(self.cells) else cells,
            Replicates(values, scale, old.degrees_of_freedom),
            (*self.causes, *causes),
        )

    def mixing(self, groups: Ints, count: int) -> tuple[Floats, Any, Floats]:
        """As `sums`, with the sparse matrix that turns the rows of `deviations` into the groups'."""
        cells = self.cells
        rows = np.concatenate([cells["source"], cells["driver"]])
        factors, used = np.concatenate([cells["scale"], cells["energy_tj"]]), rows >= 0
        entries = (factors[used], (np.tile(groups, 2)[used], rows[used]))
        mixing = sparse.csr_array(entries, shape=(count, len(self.deviations.values)))
        energy = np.bincount(groups, cells["energy_tj"], count).astype(float)
        return energy, mixing, np.bincount(groups, cells["given_se"] ** 2, count).astype(float)

    def sums(self, groups: Ints, count: int) -> tuple[Floats, Floats, Floats]:
        """By group: energy in TJ, its deviation in each column, and the variance of ready-made cells."""
        energy, mixing, given = self.mixing(groups, count)
        return energy, mixing @ self.deviations.values, given

    def sampling_variance(self, deviations: Floats) -> Floats:
        count = len(self.deviations.scale) - self.shifts
        return np.asarray(np.square(deviations[..., :count]) @ self.deviations.scale[:count])

    def sampling_errors(self, groups: Ints, count: int) -> Floats:
        """The `se` of `of_groups`. Where most groups have one cell, this is several times as quick."""
        _, mixing, given = self.mixing(groups, count)
        of_rows = self.sampling_variance(self.deviations.values)
        mixing.data *= of_rows[mixing.indices] != 0
        mixing.eliminate_zeros()
        variance = mixing.power(2) @ of_rows
        covarying, step = np.flatnonzero(np.diff(mixing.indptr) > 1), max(1, BLOCK // len(self.reach))
        for rows in (covarying[start : start + step] for start in range(0, len(covarying), step)):
            variance[rows] = self.sampling_variance(mixing[rows] @ self.deviations.values)
        return np.asarray(np.sqrt(given + variance))

    def total(self, by: list[str]) -> pd.DataFrame:
        return self.of_groups(*group_frame(self.cells, by))

    def of_groups(self, groups: Ints, keys: pd.DataFrame, freedom: Floats | None = None) -> pd.DataFrame:
        """`se` is the sampling error. The interval covers the assumptions too.

        `freedom` has each group's own degrees of freedom. The default is those of the whole surveys.
        """
        energy, mixing, given = self.mixing(groups, len(keys))
        step = max(1, BLOCK // len(self.reach))
        sampled = np.arange(len(self.reach)) < len(self.reach) - self.shifts
        weights = [
            self.deviations.scale * sampled,
            *(self.reach**2 * m for m in (~sampled & ~self.multiplying, self.multiplying)),
        ]
        squares = np.zeros((len(keys), len(weights)))
        for rows in (slice(start, start + step) for start in range(0, len(keys), step)):
            deviations = mixing[rows] @ self.deviations.values
            squares[rows] = np.square(deviations, out=deviations) @ np.column_stack(weights)
        t = t_values(self.deviations.degrees_of_freedom if freedom is None else freedom)
        margin = np.sqrt(squares[:, 0] * t**2 + squares[:, 1] + given * Z_95**2)
        times = np.exp(np.minimum(divide(np.sqrt(squares[:, 2]), np.abs(energy), 0), LARGEST_LOG))
        # The two kinds of error are joined on each side by itself (Zou and Donner, 2008).
        below, above = np.hypot(margin, energy * (1 - 1 / times)), np.hypot(margin, energy * (times - 1))
        lower = amount_bounds(energy, below)[0] if self.skewed else energy - below
        return keys.assign(
            energy_tj=energy,
            se=np.sqrt(given + squares[:, 0]),
            lower=np.maximum(lower, 0),
            upper=energy + above,
        )

    def save(self, workspace: Workspace) -> None:
        coded = {name: self.cells[name].astype("category") for name in DIMENSIONS[1:]}
        used = {name: column.cat.remove_unused_categories() for name, column in coded.items()}
        workspace.save(outputs.ACTIVITY_CELLS, self.cells.assign(**used))
        columns = pd.DataFrame({"cause": pd.Series(self.causes, dtype=str), "skewed": self.skewed})
        workspace.save(outputs.ACTIVITY_COLUMNS, columns)
        self.deviations.save(workspace, outputs.ACTIVITY_DEVIATIONS)

    @classmethod
    def load(cls, workspace: Workspace) -> "Activity":
        columns = workspace.load(outputs.ACTIVITY_COLUMNS)
        return cls(
            workspace.load(outputs.ACTIVITY_CELLS),
            Replicates.load(workspace, outputs.ACTIVITY_DEVIATIONS),
            tuple(columns["cause"]),
            skewed="skewed" in columns,
        )
