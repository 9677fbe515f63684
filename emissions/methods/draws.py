"""Random draws of factors and activity, for the intervals.

Survey activity is normal, with the replicates' covariance, widened from z to t. Lifetimes, filled sales,
calorific values, the balance and ready-made activity are normal with their own errors. The drawn energy of a
class is cut at zero.

A factor's value is its median. Tables of one fuel group that print the same value and bounds are assumed to
share a draw, and other factors to be independent. TSP, PM10 and PM2.5 of a table move together, and so do the
years of a dated factor and the parts of one that follows the year of installation.

In every draw TSP >= PM10 >= PM2.5 >= BC. Where printed bounds forbid that, PM2.5 keeps its own and the
coarser sizes are raised.
"""

import hashlib
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from scipy import special

from core.arrays import Floats, Ints, Texts, divide, group_frame
from core.catalogues import CATALOGUE, PARTICLES, Catalogue
from core.replicates import Z_95
from core.studyfile.schema import Settings
from emissions.methods.factors import SHARE_OF_FINE


@dataclass(frozen=True)
class Draws:
    seed: int
    count: int
    assumed_range: float

    @classmethod
    def of(cls, settings: Settings) -> "Draws":
        return cls(settings.study.seed, settings.emissions.draws, settings.emissions.assumed_range)

    @cached_property
    def _slices(self) -> Floats:
        return np.asarray(special.ndtri((np.arange(self.count) + 0.5) / self.count))

    def normal(self, *name: object) -> Floats:
        """One standard normal value from each of `count` equal slices, in an order fixed by seed and name.

        So a quantity has the same draws whichever worker asks, and whatever else the study holds.
        """
        return self._slices[_order(self.seed, self.count, repr(name))]

    def multiples(self, factors: pd.DataFrame) -> Floats:
        """Factors by draws: lognormal either side of the value, each side reaching its own 95 % bound."""
        low, high = (
            divide(factors[end].to_numpy(), factors["value"].to_numpy()) for end in ("lower", "upper")
        )
        sound = (low <= 1) & (high >= 1)
        down = np.where(sound & (low > 0), divide(1, low), self.assumed_range)
        normal = np.array([self.normal(name) for name in factors["draw"]])
        spread = np.where(normal < 0, down[:, None], np.where(sound, high, self.assumed_range)[:, None])
        return np.asarray(spread ** (normal / Z_95))


@lru_cache(maxsize=1024)
def _order(seed: int, count: int, name: str) -> Ints:
    """It is kept, since the stages, the charts and every query of a run ask for the same ones."""
    digest = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])
    return np.random.default_rng([seed, digest]).permutation(count).astype(np.int32)


def interval(drawn: Floats) -> tuple[Floats, Floats]:
    """The 2.5th and 97.5th percentiles along the last axis, after Hazen."""
    ordered, count = np.sort(drawn), drawn.shape[-1]
    ends = []
    for place in (0.025 * count - 0.5, 0.975 * count - 0.5):
        below, above = ordered[..., int(place)], ordered[..., int(place) + 1]
        ends.append(below + (place % 1) * (above - below))
    return ends[0], ends[1]


class Factors:
    """The rows of `applied_factors` as arrays, with one column for each of their tables."""

    def __init__(self, rows: pd.DataFrame, draws: Draws, catalogue: Catalogue = CATALOGUE) -> None:
        self.rows, self._draws, self._catalogue = rows, draws, catalogue
        distinct = rows.drop_duplicates(["table", "pollutant"]).sort_values("table", kind="stable")
        self.of = {str(name): own for name, own in distinct.groupby("pollutant", sort=False)}
        self.count = int(rows["table"].max()) + 1
        self._by = [name for name in ("appliance", "fuel", "technology") if name in rows]
        self._drawn: dict[str, Floats] = {}
        self._columns: dict[tuple[str, str], Texts] = {}

    @cached_property
    def groups(self) -> Texts:
        """The group of fuels of each table."""
        return np.array([self._catalogue.fuels[fuel].group for fuel in next(iter(self.of.values()))["fuel"]])

    def table_of(self, cells: pd.DataFrame) -> Ints:
        """For cells with a year, an appliance and a fuel."""
        group, keys = group_frame(cells, [*self._by, "year"])
        tables = []
        for *names, year in zip(*(keys[name].tolist() for name in keys), strict=True):
            # With none or two, later cells would quietly take another cell's factors.
            (table,) = (table for first, last, table in self._spans[tuple(names)] if first <= year <= last)
            tables.append(table)
        return np.array(tables, dtype=np.intp)[group]

    @cached_property
    def _spans(self) -> dict[tuple[str, ...], list[tuple[int, int, int]]]:
        """For each appliance and fuel, the first and last year of each of its tables."""
        rows, spans = self.rows.drop_duplicates([*self._by, "first_year"]), defaultdict(list)
        columns = (rows[name].tolist() for name in [*self._by, "first_year", "last_year", "table"])
        for *names, first, last, table in zip(*columns, strict=True):
            spans[tuple(names)].append((first, last, table))
        return dict(spans)

    def column(self, pollutant: str, name: str) -> Texts:
        """For each table. It is kept, since every year asks again."""
        if (pollutant, name) not in self._columns:
            self._columns[pollutant, name] = self.of[pollutant][name].to_numpy()
        return self._columns[pollutant, name]

    def central(self, pollutant: str) -> Floats:
        """kg per TJ, and NaN where there is a notation key."""
        return self.column(pollutant, "kg_per_tj").astype(float)

    def drawn(self, pollutant: str) -> Floats:
        """Tables by draws, with zeros where there is a notation key."""
        if pollutant not in self._drawn:
            own, central = self.of[pollutant], np.nan_to_num(self.central(pollutant))
            values = central[:, None] * self._draws.multiples(own)
            if (share := (own["unit"] == SHARE_OF_FINE).to_numpy()).any():
                fine = np.nan_to_num(self.central(PARTICLES[0]))[:, None]
                shared = np.minimum(divide(values, fine, 0), 1) * self.drawn(PARTICLES[0])
                values = np.where(share[:, None], shared, values)
            for finer in PARTICLES[: PARTICLES.index(pollutant)] if pollutant in PARTICLES else ():
                values = np.maximum(values, self.drawn(finer) * (central > 0)[:, None])
            self._drawn[pollutant] = values
        return self._drawn[pollutant]
