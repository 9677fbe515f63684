"""What each stage of a design adds to the variance.

With t a unit's weighted total and p its chance at that stage, a stratum of n units adds

    reach x n / (n - 1) x sum of (1 - p) (t - mean t)²

At a later stage the stratum is a unit of the stage before, and `reach` is the chance that this unit is in the
sample. With equal chances this is the unbiased estimator of Särndal, Swensson and Wretman (1992, chapter 4).
With unequal ones it is Brewer's approximation, in the form that the R package survey has.

A unit is certain if its probability is 1, or if all clusters of its stratum were taken. Only the stages
within it add variance. Among sampled units it shifts the mean in Brewer's formula, which overstates the error
as it does in R. A cluster with one responding unit at a later stage follows `lonely_strata`, where `collapse`
acts as `adjust` does.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from core import warnings
from core.arrays import Floats, Ints, Mask, divide
from core.problems import InputError, Problem, listing
from core.workspace import Warn
from surveys.methods.sample import Sample, units_in
from surveys.methods.stages import CERTAIN, Stage


@dataclass(frozen=True)
class VarianceStage:
    """Arrays have an entry for each sampled household."""

    stratum: Ints  # after any collapsing; at a later stage, the unit of the stage before
    unit: Ints
    responded: Mask
    fraction: Floats  # the unit's chance of being drawn at this stage and responding
    correction: Floats  # 1 - fraction, or 0 where a lonely unit is taken as certain
    reach: Floats  # the product of the fractions of the stages before

    @cached_property
    def sizes(self) -> Ints:
        """The responding units of each stratum."""
        return units_in(self.stratum[self.responded], self.unit[self.responded], self.stratum.max() + 1)

    @cached_property
    def varying(self) -> Mask:
        """The strata that add to the variance."""
        return np.bincount(self.stratum, self.correction * self.responded) > 0

    @property
    def lonely(self) -> Mask:
        return np.asarray((self.sizes == 1) & self.varying)


@dataclass(frozen=True)
class Counts:
    """The units in each group of a stage. The ineligible leave nothing unobserved, and are taken off."""

    responding: Ints
    sampled: Floats  # less the estimated ineligible
    population: Floats  # likewise

    @classmethod
    def of(cls, sample: Sample, stage: Stage) -> "Counts":
        def units(rows: Mask) -> Ints:
            return units_in(stage.within[rows], stage.unit[rows], len(stage.population))

        sampled, responding = units(np.ones(len(sample.ids), dtype=bool)), units(sample.responded)
        ineligible = sampled - units(~sample.ended["ineligible"])
        eligible = units(sample.eligible)

        def eligible_of(count: Floats) -> Floats:
            return np.maximum(divide(count * eligible, eligible + ineligible, count), responding)

        population = stage.population if np.isinf(stage.population).any() else eligible_of(stage.population)
        return cls(responding, eligible_of(sampled.astype(float)), population)


def variance_stage(
    sample: Sample,
    stage: Stage,
    counts: Counts,
    classes: Ints,
    strata: Ints,
    reach: Floats,
    policy: str | None,
) -> VarianceStage:
    """For each group of the stage, `classes` says where its response is pooled and `strata` its variance."""
    stratum, responding = strata[stage.within], np.bincount(strata, counts.responding)
    if stage.unequal:
        response = divide(np.bincount(classes, counts.responding), np.bincount(classes, counts.sampled), 1.0)
        fraction = stage.probability * response[classes[stage.within]]
        fraction[fraction >= CERTAIN] = 1
    else:
        fraction = divide(responding, np.bincount(strata, counts.population), 1.0)[stratum]
    correction = 1 - fraction
    if policy == "certainty":
        correction[responding[stratum] == 1] = 0
    return VarianceStage(stratum, stage.unit, sample.responded, fraction, correction, reach)


def with_later_stages(
    sample: Sample, first: VarianceStage, policy: str | None, warn: Warn
) -> tuple[VarianceStage, ...]:
    """After a stage without a population, which counts as drawn with replacement, none adds anything."""
    stages = [first]
    for number, stage in enumerate(sample.stages[1:], 2):
        reach = stages[-1].reach * stages[-1].fraction
        if not reach.any():
            if policy:
                warn(
                    warnings.LATER_STAGES_UNUSED(
                        f"Stage {number - 1} has no population or probability, so its clusters count as "
                        "drawn with replacement. Their spread holds the error of all later stages, whose "
                        "cluster columns change nothing. This errs on the safe side."
                    )
                )
            break
        groups = np.arange(len(stage.population))
        stages.append(variance_stage(sample, stage, Counts.of(sample, stage), groups, groups, reach, policy))
        if policy:
            _question_lonely_clusters(sample, stages[-1], number, policy, warn)
    if policy:
        _question_certain_units(sample, stages, warn)
    return tuple(stages)


def sampled_units(stages: tuple[VarianceStage, ...]) -> tuple[Ints, Ints]:
    """Each household's stratum and unit at the first stage that leaves anything to chance.

    A city that is taken with certainty is in effect a stratum, and what is drawn within it are the units.
    """
    stratum, unit = stages[0].stratum, stages[0].unit
    certain = np.ones(len(unit), dtype=bool)
    for before, stage in pairwise(stages):
        certain &= ~before.varying[before.stratum]
        stratum = np.where(certain, stratum.max() + 1 + stage.stratum, stratum)
        unit = np.where(certain, unit.max() + 1 + stage.unit, unit)
    return np.unique(stratum, return_inverse=True)[1], unit


def _question_lonely_clusters(
    sample: Sample, stage: VarianceStage, number: int, policy: str, warn: Warn
) -> None:
    rows = np.flatnonzero(sample.responded & (stage.sizes[stage.stratum] == 1) & (stage.fraction < 1))
    if not len(rows):
        return
    found = (
        f"{len(np.unique(stage.stratum[rows])):,} clusters have one responding unit at stage {number}, "
        f"in the strata {listing(map(sample.stratum_name, np.unique(sample.stratum[rows])), 20)}."
    )
    if policy == "fail":
        remedy = 'Join small clusters, or choose "collapse", "certainty" or "adjust".'
        raise InputError(Problem(f"{found} They show no variance.", remedy, key="design.lonely_strata"))
    effect = (
        "They add nothing to the variance of that stage, which understates it."
        if policy == "certainty"
        else "They are measured against zero for the variance of that stage, which overstates it."
    )
    warn(warnings.LONELY_CLUSTERS(f"{found} {effect}"))


def _question_certain_units(sample: Sample, stages: list[VarianceStage], warn: Warn) -> None:
    """Brewer's formula measures the other units against a mean that includes the certain ones."""
    mixed = np.zeros(len(sample.ids), dtype=bool)
    for drawn in sample.stages[: len(stages)]:
        if drawn.unequal:
            certain = drawn.probability >= CERTAIN
            mixed |= certain & (np.bincount(drawn.within, ~certain) > 0)[drawn.within]
    if mixed.any():
        names = listing(map(sample.stratum_name, np.unique(sample.stratum[mixed])), 20)
        warn(
            warnings.CERTAIN_AMONG_SAMPLED(
                f"Units with a probability of 1 share these strata with sampled units: {names}. The errors "
                "follow Brewer's formula, and are too large if the certain units differ from the rest. For "
                "the first stage, add a column that marks them to design.strata."
            )
        )
