"""A draw in two stages: clusters, such as villages, with chances by their size, then dwellings in each.

A stratum draws at least two clusters, and a cluster gives at least two dwellings if it has them. A cluster
that lies in several strata is a cluster in each. Each cluster has its own reserve, and a release is rounded
up in each.
"""

from dataclasses import dataclass, field, replace
from hashlib import sha256

import numpy as np
import pyarrow as pa

from core import warnings
from core.arrays import Floats, Ints, Mask, divide
from core.problems import listing
from core.studyfile.sections import Sampling
from core.workspace import Warn
from surveys.methods.sampling.allocation import Strata
from surveys.methods.sampling.frame import UNKNOWN, Frame, levels_of
from surveys.methods.sampling.selection import random_numbers
from surveys.methods.stages import CERTAIN


@dataclass(frozen=True)
class Clusters:
    """The frame's clusters, stratum by stratum. All but `of_dwelling` have an entry for each cluster."""

    of_dwelling: Ints
    stratum: Ints
    size: Ints
    names: list[str]

    @classmethod
    def of(cls, frame: Frame, column: str, warn: Warn) -> "Clusters":
        level, levels, empty = levels_of(frame.table, column)
        frame.table.check()
        if empty:
            text = f"Dwellings with no {column} form the cluster {UNKNOWN} of their stratum: {empty:,}."
            warn(warnings.FRAME_LEVEL_UNKNOWN(text, setting="sampling.cluster"))
        keys, of_dwelling = np.unique(frame.stratum * len(levels) + level, return_inverse=True)
        stratum, named = np.divmod(keys, len(levels))
        if len(repeated := np.flatnonzero(np.bincount(named) > 1)):
            warn(
                warnings.CLUSTERS_ACROSS_STRATA(
                    f"These values of {column} occur in several strata, and are a cluster of their own in "
                    f"each: {listing(levels[number] for number in repeated)}. If each is one place, "
                    "stratify only by columns that are the same for a whole cluster, to visit fewer places."
                )
            )
        return cls(of_dwelling, stratum, np.bincount(of_dwelling), [levels[number] for number in named])

    @property
    def by_stratum(self) -> list[Ints]:
        return np.split(np.arange(len(self.size)), np.bincount(self.stratum).cumsum()[:-1])


def plan(sizes: Ints, dwellings: int, per_cluster: int) -> tuple[Floats, Ints]:
    """For the clusters of one stratum: each one's chance, and the dwellings to take from it if it is drawn.

    Together they give every dwelling about the same chance, and the stratum about `dwellings`. A cluster
    that would be hit at least once is certain, and gives its full share. A small one is taken whole, and so
    is drawn as if it had `per_cluster` dwellings.
    """
    rate, measure = dwellings / sizes.sum(), np.maximum(sizes, per_cluster)
    chance = np.ones(len(sizes))
    sampled = rate * measure / per_cluster < CERTAIN
    count = min(max(round(rate * measure[sampled].sum() / per_cluster), 2), int(sampled.sum()))
    chance[sampled] = _by_size(measure[sampled], count)
    while round(chance[chance < 1].sum()) == 1:  # a single cluster left to chance would show no variance
        count += 1
        chance[sampled] = _by_size(measure[sampled], count)
    return chance, np.clip(np.rint(rate * sizes / chance).astype(np.intp), np.minimum(sizes, 2), sizes)


def _by_size(measure: Ints, count: int) -> Floats:
    """Chances in proportion to `measure` that add up to `count`, as far as none passes 1."""
    certain = np.zeros(len(measure), dtype=bool)
    while True:
        chance = np.where(certain, 1.0, divide((count - certain.sum()) * measure, measure[~certain].sum()))
        if not (passing := ~certain & (chance >= CERTAIN)).any():
            return chance
        certain |= passing


def draw_clusters(
    clusters: Clusters, sampled: Ints, per_cluster: int, seed: int
) -> tuple[Ints, Floats, Ints]:
    """The clusters drawn, with their chances and the dwellings to take from each.

    The draw is systematic along the chances, in a random order (Goodman and Kish, 1950). That gives each
    cluster exactly its chance, and each stratum a fixed number of them.
    """
    keys = [f"{stratum + 1}/{name}" for stratum, name in zip(clusters.stratum, clusters.names, strict=True)]
    numbers = random_numbers(seed, pa.array(keys, pa.large_string()))[:, 0]
    chance, take = np.ones(len(keys)), np.zeros(len(keys), np.intp)
    drawn = np.zeros(len(keys), dtype=bool)
    for stratum, own in enumerate(clusters.by_stratum):
        chance[own], take[own] = plan(clusters.size[own], int(sampled[stratum]), per_cluster)
        drawn[own] = chance[own] == 1
        listed = own[np.argsort(numbers[own])]
        listed = listed[chance[listed] < 1]
        ends = chance[listed].cumsum()
        start = int.from_bytes(sha256(f"{seed}/clusters/{stratum + 1}".encode()).digest()[:6]) / 2**48
        hits = np.searchsorted(ends[:-1], start + np.arange(round(chance[listed].sum())), side="right")
        drawn[listed[hits]] = True
    return np.flatnonzero(drawn), chance[drawn], take[drawn]


@dataclass(frozen=True)
class _Spread:
    """What is known of the variable in the clusters of one stratum."""

    size: Ints
    deviation: Floats  # of each cluster's mean from the stratum's, as far as it is known
    unknown: Floats  # the variance of that mean, where only a correlation describes it
    within: Floats  # the variance among each cluster's dwellings
    mean: float
    response: float
    per_cluster: int
    _known: dict[int, tuple[float, float]] = field(default_factory=dict)

    def expected(self, dwellings: int) -> tuple[float, float]:
        """The sample's size and the variance of the total. A search for a size asks for the same again."""
        if dwellings not in self._known:
            chance, take = plan(self.size, dwellings, self.per_cluster)
            self._known[dwellings] = float(chance @ take), self._between(chance) + self._within(chance, take)
        return self._known[dwellings]

    def _between(self, chance: Floats) -> float:
        """Hájek's (1964) approximation, with the factor that makes it exact for equal chances."""
        left = chance * (1 - chance)
        count = np.count_nonzero(left)
        if not count:
            return 0.0
        totals = self.size * (self.mean + self.deviation) / chance
        known = left @ np.square(totals - left @ totals / left.sum()) * count / (count - 1)
        return float(known + left @ (np.square(self.size / chance) * self.unknown))

    def _within(self, chance: Floats, take: Ints) -> float:
        """Nonresponse adds a term, since clusters above and below the mean answer in unequal numbers."""
        answering = take * self.response
        uneven = (1 - self.response) / answering * (self.deviation**2 + self.unknown)
        return float((self.size**2.0 / chance) @ (self.within * (1 / answering - 1 / self.size) + uneven))


@dataclass(frozen=True)
class ClusteredStrata(Strata):
    """Strata whose precision is that of a draw in two stages."""

    spreads: tuple[_Spread, ...]

    @classmethod
    def of(cls, strata: Strata, clusters: Clusters, frame: Frame, settings: Sampling) -> "ClusteredStrata":
        assert settings.per_cluster is not None
        deviation, unknown, within = _spread_by_cluster(strata, clusters, frame, settings)
        spreads = tuple(
            _Spread(
                clusters.size[own],
                deviation[own],
                unknown[own],
                within[own],
                mean,
                response,
                settings.per_cluster,
            )
            for own, mean, response in zip(clusters.by_stratum, strata.mean, strata.response, strict=True)
        )
        return cls(strata.size, strata.response, strata.mean, strata.sd, spreads)

    def only(self, chosen: Mask) -> "ClusteredStrata":
        return replace(super().only(chosen), spreads=tuple(self.spreads[n] for n in np.flatnonzero(chosen)))

    def dwellings(self, sampled: Ints) -> Floats:
        return self._expected(sampled)[:, 0]

    def variances(self, sampled: Ints) -> Floats:
        return self._expected(sampled)[:, 1]

    def _expected(self, sampled: Ints) -> Floats:
        return np.array([each.expected(n) for each, n in zip(self.spreads, sampled.tolist(), strict=True)])


def _spread_by_cluster(
    strata: Strata, clusters: Clusters, frame: Frame, settings: Sampling
) -> tuple[Floats, Floats, Floats]:
    """The `deviation`, `unknown` and `within` of `_Spread`, from the frame's values or a correlation."""
    variance, none = strata.sd[clusters.stratum] ** 2, np.zeros(len(clusters.size))
    if np.isnan(variance).all():
        return none, variance, variance
    if settings.cluster_correlation is not None or settings.variances:
        alike = np.nan if settings.cluster_correlation is None else settings.cluster_correlation
        return none, variance * (alike + (1 - alike) / clusters.size), variance * (1 - alike)
    assert settings.variable is not None
    values = frame.table.numbers(settings.variable, booleans=True)
    # Sorted, so that the sums round alike in any order of the rows.
    rows = np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
    own, count = clusters.of_dwelling[rows], len(clusters.size)
    centred, known = values[rows] - strata.mean[frame.stratum[rows]], np.bincount(own, minlength=count)
    deviation = divide(np.bincount(own, centred, count), known, 0.0)
    squares = np.bincount(own, np.square(centred - deviation[own]), count)
    # A cluster with too few values is taken to vary as its stratum does.
    within = divide(squares, np.maximum(known - 1, 0), np.where(known < clusters.size, variance, 0.0))
    return deviation, np.where(known == 0, variance / clusters.size, 0.0), within
