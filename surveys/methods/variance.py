"""The strata and units on which variance rests, and the linearised variance of totals."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from core import warnings
from core.arrays import Floats, Ints, Mask, divide, summing
from core.problems import InputError, Problem, listing
from core.workspace import Warn
from surveys.methods.collapsing import collapse
from surveys.methods.linear import large_margin, solve
from surveys.methods.multistage import Counts, VarianceStage, sampled_units, variance_stage, with_later_stages
from surveys.methods.sample import Sample
from surveys.methods.stages import first_rows

LONELY = {
    "collapse": "were joined with a neighbour for the variance",
    "certainty": "add nothing to the variance, which understates it",
    "adjust": "are measured against zero for the variance, which overstates it",
}


@dataclass(frozen=True)
class Layout:
    """Variance strata, after any collapsing, and the responding units in them.

    The units are those of the first stage. Only where all of a stratum's clusters are certain does each count
    as a stratum, with the units of the next stage. The variance itself comes from `stages`.
    """

    stratum_of_household: Ints  # for every sampled household
    unit: Ints  # for each respondent, numbered from 0
    stratum: Ints  # for each responding unit
    correction: Floats  # 1 - the share observed over all stages, by stratum; 0 where it adds no variance
    stages: tuple[VarianceStage, ...] = ()
    weighs: Mask | None = None  # for each responding unit: whether it has any weight

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.stratum, minlength=len(self.correction))

    @property
    def lonely(self) -> Mask:
        return np.asarray((self.sizes == 1) & (self.correction > 0))

    @property
    def degrees_of_freedom(self) -> int:
        strata = self.stratum if self.weighs is None else self.stratum[self.weighs]
        return max(1, len(strata) - int(np.count_nonzero(np.bincount(strata))))


def lay_out(sample: Sample, classes: Ints, policy: str | None, warn: Warn) -> Layout:
    """`policy` is that for lonely strata; None where supplied replicates carry the variance."""
    responded = sample.responded
    counts = Counts.of(sample, sample.stages[0])
    units, population = counts.responding, counts.population
    sizes = np.bincount(classes, units)[classes]
    census = sizes >= np.bincount(classes, population)[classes]
    lonely = (sizes == 1) & ~census
    groups = classes
    if policy and lonely.any():
        names = listing(map(sample.stratum_name, np.flatnonzero(lonely & (units > 0))), 20)
        if policy == "fail":
            remedy = 'Use coarser strata, or choose "collapse", "certainty" or "adjust".'
            message = f"These strata have one responding unit, so no variance: {names}."
            raise InputError(Problem(message, remedy, key="design.lonely_strata"))
        if policy == "collapse":
            groups = collapse(sample.strata, classes, units, 2, census | (sizes == 0))
        share = sample.weight[lonely[sample.stratum]].sum() / (sample.weight.sum() or 1)
        text = f"Strata with one responding unit {LONELY[policy]}: {names}."
        warn(warnings.LONELY_STRATA(text, share=share))
    first = variance_stage(sample, sample.stages[0], counts, classes, groups, np.ones(len(responded)), policy)
    if policy == "collapse" and first.lonely.any():
        message = "Only one sampling unit responded, so no error can be estimated."
        raise InputError(
            Problem(
                message, 'Add more households, or set design.lonely_strata to "certainty".', sample.table.name
            )
        )
    stages = with_later_stages(sample, first, policy, warn)
    of_household, of_unit = sampled_units(stages)
    _, rows, unit = np.unique(of_unit[responded], return_index=True, return_inverse=True)
    unobserved = np.sum([stage.reach * stage.correction for stage in stages], axis=0)
    correction = np.zeros(of_household.max() + 1)
    np.maximum.at(correction, of_household[responded], unobserved[responded])
    weighs = np.bincount(unit, sample.weight[responded]) > 0
    return Layout(of_household, unit, of_household[responded][rows], correction, stages, weighs)


@dataclass(frozen=True)
class _Squares:
    """A stage's variance as `per_unit` x the units' squared totals, less `per_stratum` x those of sums."""

    unit: Ints  # for each respondent
    per_unit: Floats
    to_strata: Any  # sparse: from the units' totals to the sums
    per_stratum: Floats

    @classmethod
    def of(cls, unit: Ints, stratum: Ints, correction: Floats) -> "_Squares":
        """`stratum` and `correction` are by unit.

        With c a unit's factor and r = c / mean c, the sum of c (t - mean t)² over a stratum is
        sum c t² - mean c / n x ((sum r t)² - (sum (r - 1) t)²). Equal chances have no last term.
        """
        sizes = np.bincount(stratum)
        per_unit = correction * divide(sizes, np.maximum(sizes - 1, 0), 1.0)[stratum]
        mean = np.zeros(len(sizes))
        mean[stratum] = per_unit
        equal = np.array_equal(mean[stratum], per_unit)
        if not equal:
            mean = divide(np.bincount(stratum, per_unit), sizes, 0.0)
        per_stratum = np.where(sizes > 1, mean / np.maximum(sizes, 1), 0.0)
        if equal:
            return cls(unit, per_unit, summing(stratum, len(sizes)), per_stratum)
        relative = divide(per_unit, mean[stratum], 1.0)
        sums = [summing(stratum, len(sizes), values) for values in (relative, relative - 1)]
        return cls(unit, per_unit, sparse.vstack(sums), np.concatenate([per_stratum, -per_stratum]))

    @classmethod
    def by_stage(cls, layout: Layout) -> list["_Squares"]:
        if not layout.stages:
            return [cls.of(layout.unit, layout.stratum, layout.correction[layout.stratum])]
        found = []
        for stage in layout.stages:
            unit = np.unique(stage.unit[stage.responded], return_inverse=True)[1]
            rows = np.flatnonzero(stage.responded)[first_rows(unit)]
            found.append(cls.of(unit, stage.stratum[rows], (stage.reach * stage.correction)[rows]))
        return found


class Linearisation:
    """The variance of weighted totals. What all estimates of a design share is computed once.

    With calibration variables `known` (X), scores U give way to their residuals U - XB from the regression
    weighted by `base`. Those are dense, so the variance V(U) - 2 B'C(X, U) + B'V(X)B is taken term by term.

    With a margin of thousands of levels, B is too large as well. So the regression has two steps (Frisch and
    Waugh): U loses its mean in each of those levels, which is sparse, and is then regressed on the other
    variables less their own means. Without such a margin, the first step does nothing.
    """

    def __init__(self, layout: Layout, weight: Floats, base: Floats, known: Any = None) -> None:
        # The stages' variances add up, so the units of all are listed one below the other.
        stages = _Squares.by_stage(layout)
        self._per_unit = np.concatenate([stage.per_unit for stage in stages])
        self._per_stratum = np.concatenate([stage.per_stratum for stage in stages])
        to_units = [summing(stage.unit, len(stage.per_unit), weight) for stage in stages]
        self._to_units = sparse.vstack(to_units, format="csr")
        unclustered = len(stages) == 1 and np.array_equal(stages[0].unit, np.arange(len(weight)))
        self._own_weight = weight if unclustered else None
        self._to_strata = sparse.block_diag([stage.to_strata for stage in stages], format="csr")
        self._calibrated = known is not None
        if known is not None:
            self._prepare_regression(known.tocsr(), base)

    def _prepare_regression(self, known: Any, base: Floats) -> None:
        self._weighted = _scaled(known, base).T.tocsr()
        self._to_means, others, self._normal = _two_steps(self._weighted @ known)
        self._to_others = others.T.tocsr()
        units = self._in_units(known)
        self._of_units = _scaled(units, self._per_unit).T.tocsr()
        self._unit_products = self._of_units @ units
        self._known_in_strata = self._to_strata @ units
        self._others_in_strata = self._known_in_strata @ others
        self._of_strata = _scaled(self._others_in_strata, self._per_stratum).T.tocsr()
        self._other_products = self._to_others @ self._unit_products @ others

    def variance(self, scores: Any) -> Floats:
        """`scores` is sparse, with a row for each total and a column for each respondent."""
        scores = scores.T.tocsr()  # so that the products below pass through the respondents in their order
        units = self._in_units(scores)
        strata = self._to_strata @ units
        squares = self._per_unit @ _squared(units)
        variance = squares
        if self._calibrated:
            sums, with_known = self._weighted @ scores, self._of_units @ units
            # The first step: the means of the large margin's levels.
            means = self._to_means @ sums
            explained = self._unit_products @ means
            variance = variance + (means * (explained - 2 * with_known)).sum(axis=0)
            strata = strata - self._known_in_strata @ means
            # The second step: the other variables.
            slopes = solve(self._normal, (self._to_others @ sums).toarray())
            across = (self._to_others @ (with_known - explained) - self._of_strata @ strata).toarray()
            variance = variance + (slopes * (self._covariance_times(slopes) - 2 * across)).sum(axis=0)
        variance = variance - self._per_stratum @ _squared(strata)
        # What is left of an exact cancellation is rounding noise.
        return np.where(variance > 1e-13 * squares, variance, 0.0)

    def _covariance_times(self, slopes: Floats) -> Floats:
        """V(X)B of the second step. The strata's part is multiplied in the order that keeps it small."""
        variables, totals = slopes.shape
        if variables < totals:
            of_strata = (self._of_strata @ self._others_in_strata).toarray() @ slopes
        else:
            of_strata = self._of_strata @ (self._others_in_strata @ slopes)
        return np.asarray(self._other_products @ slopes - of_strata)

    def _in_units(self, values: Any) -> Any:
        return self._to_units @ values if self._own_weight is None else _scaled(values, self._own_weight)


def _two_steps(normal: Any) -> tuple[Any, Any, Any]:
    """From X'WX, three sparse matrices for a regression in two steps.

    The first turns X'WU into U's mean in each level of the large margin. X times the second gives the other
    variables less their means. The third is X'WX of those.
    """
    levels, diagonal = large_margin(normal), normal.diagonal()
    to_means = sparse.diags_array(divide(levels, diagonal, 0.0), format="csr")
    others = sparse.eye_array(len(levels), format="csr") - to_means @ normal
    others = others[:, np.flatnonzero(~levels)]
    reduced = (others.T @ normal @ others).tocsr()
    # Of a variable that is constant within each level, as a county is within towns, only noise is left.
    varying = np.flatnonzero(reduced.diagonal() > 1e-12 * diagonal[~levels])
    return to_means, others[:, varying], reduced[varying][:, varying]


def _scaled(matrix: Any, by_row: Floats) -> Any:
    return _holding(matrix, matrix.data * np.repeat(by_row, np.diff(matrix.indptr)))


def _squared(matrix: Any) -> Any:
    """No entry is there twice, so the sorting that `power` starts with is spared."""
    return _holding(matrix, np.square(matrix.data))


def _holding(matrix: Any, values: Floats) -> Any:
    """Both are in compressed rows."""
    return sparse.csr_array((values, matrix.indices, matrix.indptr), matrix.shape)
