"""The error that imputation adds, after Rao and Shao (1992).

An imputed value moves with the mean of its donors. Each replicate therefore shifts it by as much as it
shifts that mean, and a linearised error charges each donor for the households that rest on it. The mean is
of what the estimate adds up: an amount, the outcome of the rules, or whether a sum is below a quantile.

The draw is not repeated in a replicate. The finite-population correction also shrinks this variance, so it is
too small where much of a stratum is observed. The report's variance from imputing is 1 - (se_as_observed /
se)², which can come out below zero in a small domain.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from core.arrays import Floats, Ints, Mask, divide, summing
from surveys.methods.donors import Donors

ROUNDING = 1e-9  # a sum that is so near a limit, as a share of it, is at the limit


@dataclass(frozen=True)
class Draws:
    """An entry for each value that was copied from a donor."""

    household: Ints
    taken_class: Ints
    counted: Floats  # how many times the value is in the household's variable
    value: Floats


@dataclass(frozen=True)
class Gaps:
    taking: Any  # sparse, respondents by classes: how many times the class's mean is in the household's value
    giver: Ints  # for each answer that could be copied: its household,
    giver_class: Ints  # its class,
    given: Floats  # and its value
    draws: Draws | None = None  # None where the means themselves were filled in

    @classmethod
    def of(cls, donors: Donors, household: Ints, counted: Floats, households: int) -> "Gaps | None":
        """`household` and `counted` are by row: whose it is, and how much of it the variable holds."""
        takers, givers, taken, given, count = [], [], [], [], 0
        for classes, rows in donors.steps:
            rows = rows[counted[rows] != 0]
            if not len(rows):
                continue
            used = np.unique(classes[rows])
            takers.append(rows)
            givers.append(np.flatnonzero(donors.giving & np.isin(classes, used)))
            taken.append(count + np.searchsorted(used, classes[rows]))
            given.append(count + np.searchsorted(used, classes[givers[-1]]))
            count += len(used)
        if not count:
            return None
        taker, taken_class, giver = np.concatenate(takers), np.concatenate(taken), np.concatenate(givers)
        entries = (counted[taker], (household[taker], taken_class))
        taking, draws = sparse.csr_array(entries, shape=(households, count)), None
        if donors.chosen is not None:
            draws = Draws(household[taker], taken_class, counted[taker], donors.values[donors.chosen[taker]])
        return Gaps(taking, household[giver], np.concatenate(given), donors.values[giver], draws)

    @property
    def parts(self) -> Sequence["Gaps"]:
        return [self]

    @property
    def imputed(self) -> Mask:
        return np.asarray(np.diff(self.taking.indptr) > 0)

    def of_indicator(self, indicator: Floats) -> "Gaps":
        """For a yes or no that follows from the variable: donors give their own household's."""
        once = sparse.diags_array(divide(1.0, self.taking.sum(axis=1), 0.0)) @ self.taking
        return replace(self, taking=once.tocsr(), given=indicator[self.giver], draws=None)

    def at_most(self, values: Floats, limit: float) -> "Gaps":
        """For whether the variable, of which the households have these `values`, is at most `limit`.

        A recipient keeps the rest of its sum, so each leaves its donors a room of its own.
        """
        if self.draws is None:
            return self.of_indicator((values <= limit).astype(float))
        draws = self.draws
        rest = values[draws.household] - draws.counted * draws.value
        room = (limit + ROUNDING * abs(limit) - rest) / draws.counted
        order = np.lexsort((self.given, self.giver_class))
        return Below(
            self.taking, self.giver[order], self.giver_class[order], self.given[order], draws, room=room
        )

    def shifts(self, weight: Floats, replicates: Floats) -> Floats:
        """Classes by replicates: how far the donors' mean moves. Without any donor, it stays."""
        values, counts = self._by_class(self.given), self._by_class(np.ones(len(self.given)))
        means = divide(values @ replicates, counts @ replicates)
        return np.nan_to_num(means - divide(values @ weight, counts @ weight)[:, None])

    def deviations(self, sums: Any, weight: Floats, replicates: Floats) -> Floats:
        """What each replicate adds to the totals that `sums`, domains by respondents, makes."""
        shifts, rows = self.shifts(weight, replicates), np.flatnonzero(self.imputed)
        return np.asarray(sums[:, rows] @ ((self.taking[rows] @ shifts) * replicates[rows]))

    def scores(self, sums: Any, weight: Floats) -> Any:
        """What each donor adds to the scores `sums`."""
        count, weights = self.taking.shape[1], weight[self.giver]
        whole = np.bincount(self.giver_class, weights, count)
        means = divide(np.bincount(self.giver_class, weights * self.given, count), whole, 0.0)
        pull = divide(self.given - means[self.giver_class], whole[self.giver_class], 0.0)
        return (sums @ (sparse.diags_array(weight) @ self.taking)) @ self._by_class(pull)

    def _by_class(self, values: Floats) -> Any:
        return sparse.csr_array((values, (self.giver_class, self.giver)), shape=self.taking.shape[::-1])


@dataclass(frozen=True)
class Outcomes(Gaps):
    """For an answer that the rules read. There is a class for each class of donors and each answer.

    A donor gives 1 for its own answer, and `taking` holds the recipient's value under each answer.
    """

    values: Floats = field(kw_only=True)  # the households' values as they are

    def of_indicator(self, indicator: Floats) -> Gaps:
        """An outcome has the yes or no of the household whose value is the nearest below it."""
        order = np.argsort(self.values)
        reach = self.taking.data + ROUNDING * np.abs(self.taking.data)
        nearest = np.maximum(np.searchsorted(self.values[order], reach, "right") - 1, 0)
        return self._with_outcomes(indicator[order[nearest]])

    def at_most(self, values: Floats, limit: float) -> Gaps:
        return self._with_outcomes(self.taking.data <= limit + ROUNDING * abs(limit))

    def _with_outcomes(self, outcomes: Floats | Mask) -> Gaps:
        taking = self.taking.copy()
        taking.data = outcomes.astype(float)
        return Gaps(taking, self.giver, self.giver_class, self.given)


@dataclass(frozen=True)
class Below(Gaps):
    """A draw moves with the share of its donors that fit its `room`. Donors stand by class and value."""

    room: Floats = field(kw_only=True)

    def deviations(self, sums: Any, weight: Floats, replicates: Floats) -> Floats:
        assert self.draws is not None
        sums = sums.tocsc()[:, self.draws.household]
        moved = np.zeros((sums.shape[0], replicates.shape[1]))
        for draws, givers, fitting in self._by_class_within(sums):
            weights = np.column_stack([weight[givers], replicates[givers]])
            shares = _running_shares(weights)[fitting]
            shifts = np.nan_to_num(shares[:, 1:] - shares[:, :1])
            moved += sums[:, draws] @ (shifts * replicates[self.draws.household[draws]])
        return moved

    def scores(self, sums: Any, weight: Floats) -> Any:
        assert self.draws is not None
        loads = sums.tocsc()[:, self.draws.household] @ sparse.diags_array(weight[self.draws.household])
        added = np.zeros((len(weight), sums.shape[0]))
        for draws, givers, fitting in self._by_class_within(loads.tocsc()):
            # The load of the draws that exactly so many donors fit, and of those that each donor fits.
            by_count = (summing(fitting, len(givers) + 1) @ loads[:, draws].T).toarray()
            fitted = np.cumsum(by_count[::-1], axis=0)[::-1][1:]
            whole = weight[givers].sum()
            mean = divide(weight[givers] @ fitted, whole, 0.0)
            np.add.at(added, givers, divide(fitted - mean, whole, 0.0))
        return sparse.csr_array(added.T)

    def _by_class_within(self, sums: Any) -> Iterator[tuple[Ints, Ints, Ints]]:
        """For each class that `sums` draws on: those draws, its donors, and how many of them fit each."""
        assert self.draws is not None
        inside = np.flatnonzero(np.diff(sums.indptr))
        classes = self.draws.taken_class[inside]
        for number in np.unique(classes):
            draws = inside[classes == number]
            pool = slice(*np.searchsorted(self.giver_class, [number, number + 1]))
            yield draws, self.giver[pool], np.searchsorted(self.given[pool], self.room[draws], "right")


def _running_shares(weights: Floats) -> Floats:
    """The share of each column's weight that is in its first 0, 1, 2, ... rows."""
    running = np.cumsum(np.vstack([np.zeros(weights.shape[1]), weights]), axis=0)
    return divide(running, running[-1])


@dataclass(frozen=True)
class Several(Gaps):
    """A variable that rests on several imputations. Its own fields are those of the first."""

    of_each: Sequence[Gaps] = field(kw_only=True)

    @property
    def parts(self) -> Sequence[Gaps]:
        return self.of_each

    @property
    def imputed(self) -> Mask:
        return np.asarray(np.any([part.imputed for part in self.parts], axis=0))

    def of_indicator(self, indicator: Floats) -> Gaps:
        return replace(self, of_each=[part.of_indicator(indicator) for part in self.parts])

    def at_most(self, values: Floats, limit: float) -> Gaps:
        return replace(self, of_each=[part.at_most(values, limit) for part in self.parts])

    def deviations(self, sums: Any, weight: Floats, replicates: Floats) -> Floats:
        return np.asarray(sum(part.deviations(sums, weight, replicates) for part in self.parts))

    def scores(self, sums: Any, weight: Floats) -> Any:
        first, *others = (part.scores(sums, weight) for part in self.parts)
        return sum(others, first)


def joined(parts: Sequence[Gaps | None]) -> Gaps | None:
    found = [part for part in parts if part]
    if len(found) < 2:
        return found[0] if found else None
    first = found[0]
    return Several(first.taking, first.giver, first.giver_class, first.given, of_each=found)


@dataclass(frozen=True)
class Measure:
    """A number for each respondent, NaN where it is empty, and the imputation behind it."""

    values: Floats
    gaps: Gaps | None = None

    @property
    def imputed(self) -> Mask:
        return self.gaps.imputed if self.gaps else np.zeros(len(self.values), dtype=bool)

    def indicator(self, holds: Mask) -> "Measure":
        values = holds.astype(float)
        return Measure(values, self.gaps and self.gaps.of_indicator(values))

    def at_most(self, limit: float) -> "Measure":
        """Whether the value is at or below the limit: the share behind a quantile."""
        return Measure(
            (self.values <= limit).astype(float), self.gaps and self.gaps.at_most(self.values, limit)
        )
