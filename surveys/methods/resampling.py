"""The bootstrap and the jackknife: how many times each replicate counts each sampled household.

For a total, both give the variance of `multistage`: the jackknife exactly, and the bootstrap on average.
"""

import numpy as np

from core.arrays import Floats, Ints, Mask, divide
from surveys.methods.multistage import VarianceStage
from surveys.methods.stages import first_rows


def bootstrap(
    stages: tuple[VarianceStage, ...], whole: bool, count: int, random: np.random.Generator
) -> Floats:
    """Each stage is drawn by itself, and the multipliers are multiplied (Beaumont and Émond, 2022).

    A later stage's deviations are thereby magnified by the mean square of the multipliers before it. So its
    own are shrunk by as much, and by the chance of reaching it.
    """
    multipliers, mean_square = None, np.ones(len(stages[0].unit))
    for stage in stages:
        groups, alone = stage.stratum, stage.lonely
        if not whole:
            # Responding units are drawn apart from the rest, so that no replicate leaves a stratum empty.
            silent = np.bincount(stage.unit, stage.responded)[stage.unit] == 0
            groups, alone = 2 * groups + silent, np.column_stack([alone, np.zeros_like(alone)]).ravel()
        correction = stage.correction * stage.reach / mean_square
        drawn = rescaled_draw(stage.unit, groups, correction, alone, count, random)
        multipliers = drawn if multipliers is None else np.multiply(multipliers, drawn, out=multipliers)
        mean_square *= 1 + _variance_of_draw(stage.unit, groups, correction, alone)
    assert multipliers is not None
    return multipliers


def rescaled_draw(
    unit: Ints, groups: Ints, correction: Floats, alone: Mask, count: int, random: np.random.Generator
) -> Floats:
    """Rao, Wu and Yue (1992): draw n - 1 of a group's n units, and shrink by the root of the correction.

    `alone` is by group, and the other arrays by household.
    """
    rows = first_rows(unit)
    group_of_unit, shrinks = groups[rows], np.sqrt(correction[rows])
    multipliers = np.empty((len(rows), count))
    by_group = np.argsort(group_of_unit, kind="stable")
    numbers, starts = np.unique(group_of_unit[by_group], return_index=True)
    for group, members in zip(numbers, np.split(by_group, starts[1:]), strict=True):
        size, shrink = len(members), shrinks[members[0]]
        if size > 1:
            picks = random.integers(size, size=(size - 1, count)) * count + np.arange(count)
            times = np.bincount(picks.ravel(), minlength=size * count).reshape(size, count)
            if (shrinks[members] == shrink).all():
                multipliers[members] = (1 - shrink + shrink * np.arange(size) * size / (size - 1))[times]
            else:
                multipliers[members] = _with_unequal_chances(times, shrinks[members], random)
        elif alone[group]:  # "adjust": the unit's whole value is its deviation
            multipliers[members] = 1 + shrink * random.choice([-1.0, 1.0], count)
        else:
            multipliers[members] = 1
    return multipliers if np.array_equal(unit, np.arange(len(unit))) else multipliers[unit]


def _with_unequal_chances(times: Ints, shrinks: Floats, random: np.random.Generator) -> Floats:
    """The multipliers of one group, from how many times each replicate drew each of its units.

    A shared random sign makes the units' deviations uncorrelated, each with the variance n / (n - 1). Shrunk
    and then centred, they give a total the variance n / (n - 1) x sum of shrink² (t - mean t)².
    """
    size, count = times.shape
    deviations = times * size / (size - 1) - 1 + random.choice([-1.0, 1.0], count) / np.sqrt(size - 1)
    deviations *= shrinks[:, None]
    # Centring can take a unit that was not drawn a little below zero, which no later step could weigh.
    multipliers = np.maximum(1 + deviations - deviations.mean(axis=0), 0)
    return np.asarray(multipliers / multipliers.mean(axis=0))


def _variance_of_draw(unit: Ints, groups: Ints, correction: Floats, alone: Mask) -> Floats:
    """That of each household's multiplier. With equal chances it is the correction."""
    rows = first_rows(unit)
    size = np.bincount(groups[rows])[groups]
    mean = np.bincount(groups[rows], correction[rows])[groups] / size
    return divide(correction * (size - 2) + mean, size - 1, correction * alone[groups])


def left_out(stage: VarianceStage, whole: bool) -> Ints:
    """A row of each unit that the jackknife leaves out in turn. A certain unit needs no replicate."""
    rows = _rows_of_units(stage, whole)
    return rows[stage.reach[rows] * stage.correction[rows] > 0]


def jackknife(stages: tuple[VarianceStage, ...], whole: bool) -> tuple[Floats, Floats]:
    """The multipliers and each replicate's scale. A census gets one replicate, which changes nothing."""
    blocks, scales = [], []
    for stage in stages:
        units, dropped = _rows_of_units(stage, whole), left_out(stage, whole)
        strata = stage.stratum[dropped]
        sizes = np.bincount(stage.stratum[units])[strata]
        beside = (stage.stratum[:, None] == strata) & np.isin(stage.unit, stage.unit[units])[:, None]
        multipliers = np.where(beside, sizes / np.maximum(sizes - 1, 1), 1.0)
        multipliers[stage.unit[:, None] == stage.unit[dropped]] = 0
        blocks.append(multipliers)
        scales.append((stage.reach * stage.correction)[dropped] * np.maximum(sizes - 1, 1) / sizes)
    if not sum(map(len, scales)):
        return np.ones((len(stages[0].unit), 1)), np.zeros(1)
    return np.hstack(blocks) if blocks[1:] else blocks[0], np.concatenate(scales)


def _rows_of_units(stage: VarianceStage, whole: bool) -> Ints:
    """Of the responding units, or with `whole` of all."""
    rows = np.flatnonzero(stage.responded | whole)
    return rows[first_rows(stage.unit[rows])]
