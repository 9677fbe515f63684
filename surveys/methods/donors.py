"""Fill empty answers from similar rows: with their weighted mean, or with one of them drawn at random."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints, Mask, divide, numbered, summing


@dataclass(frozen=True)
class Donors:
    """For each classing, narrowest first: every row's class, and the rows that are filled from it."""

    values: Floats
    giving: Mask
    steps: list[tuple[Ints, Ints]]
    classings: Sequence[Sequence[str]]
    chosen: Ints | None = None  # in a hot deck, the row whose value each row has

    @classmethod
    def find(
        cls,
        rows: pd.DataFrame,
        column: str,
        classings: Sequence[Sequence[str]],
        able: Mask,
        least: int | Sequence[int] = 1,
    ) -> "Donors":
        """A class serves if it has `least` donors, which may be given for each classing.

        In the widest classing, one will do.
        """
        values = rows[column].to_numpy(dtype=float)
        giving, waiting, steps = ~np.isnan(values) & able, np.isnan(values), []
        needed = [*np.broadcast_to(least, len(classings))[:-1], 1]

        @cache
        def levels(name: str) -> Ints:
            return pd.factorize(rows[name], sort=True, use_na_sentinel=False)[0]

        for columns, enough in zip(classings, needed, strict=True):
            classes = np.zeros(len(rows), dtype=np.intp)
            for name in columns if waiting.any() else []:
                classes = numbered(classes * (levels(name).max() + 1) + levels(name))[0]
            served = waiting & (np.bincount(classes, giving)[classes] >= enough)
            steps.append((classes, np.flatnonzero(served)))
            waiting = waiting & ~served
        return cls(values, giving, steps, classings)

    @property
    def filled(self) -> Mask:
        return np.isin(np.arange(len(self.values)), np.concatenate([rows for _, rows in self.steps]))

    @property
    def unfilled(self) -> Mask:
        return np.isnan(self.values) & ~self.filled

    @property
    def choice(self) -> Ints:
        """How many donors each filled row had to go by; 0 for the other rows."""
        counts = np.zeros(len(self.values), dtype=np.intp)
        for classes, rows in self.steps:
            counts[rows] = np.bincount(classes[self.giving], minlength=len(classes))[classes[rows]]
        return counts

    def drawn(self, weight: Floats, random: np.random.Generator, order: Ints | None = None) -> "Donors":
        """A hot deck: donors are drawn with replacement and in proportion to their weight.

        The draw goes through the rows in this `order`, or else as they stand.
        """
        chosen = np.arange(len(self.values))
        order = chosen.copy() if order is None else order
        givers, rank = order[self.giving[order]], np.argsort(order)
        # A weight that linear calibration made negative leaves its donor next to no chance.
        chance = np.maximum(weight, 1e-6 * np.abs(weight).max(initial=0))
        for classes, rows in self.steps:
            if not len(rows):
                continue
            rows = rows[np.argsort(rank[rows])]
            pool = givers[np.argsort(classes[givers], kind="stable")]
            first, end = (np.searchsorted(classes[pool], classes[rows], side) for side in ("left", "right"))
            edges = np.concatenate([[0], np.cumsum(chance[pool])])
            points = edges[first] + random.random(len(rows)) * (edges[end] - edges[first])
            chosen[rows] = pool[np.clip(np.searchsorted(edges, points, "right") - 1, first, end - 1)]
        return replace(self, chosen=chosen)

    def completed(self, weight: Floats) -> Floats:
        return self.fill(weight[:, None])[:, 0]

    def fill(self, weights: Floats) -> Floats:
        """The values under each column of `weights`, of which the first is the full sample's."""
        values = np.repeat(self.values[:, None], weights.shape[1], axis=1)
        for classes, rows in self.steps:
            if len(rows):
                giving, count = np.where(self.giving, classes, -1), classes.max() + 1
                means = divide(
                    summing(giving, count, self.values) @ weights, summing(giving, count) @ weights
                )
                # A replicate that drops every donor of a class keeps the full sample's mean.
                values[rows] = np.where(np.isnan(means), np.nan_to_num(means[:, :1]), means)[classes[rows]]
        if self.chosen is not None:  # a drawn value moves as its class's mean does (Rao and Shao, 1992)
            return np.asarray(self.values[self.chosen, None] + (values - values[:, :1]))
        return values
