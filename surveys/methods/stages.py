"""The stages of a design as the household table gives them: the units of each, and their chances.

A probability is the chance at that stage alone, in a draw without replacement. A stage with neither a
probability nor a population needs a weight, and counts as drawn with replacement, so later stages change
nothing. Ids count within the stage before.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints, Mask, group
from core.studyfile import sections
from core.studyfile.sections.weighting import HOUSEHOLDS
from core.tables.table import Table

CERTAIN = 1 - 1e-9  # a chance from here on is 1 but for rounding


@dataclass(frozen=True)
class Stage:
    """One draw of units. Arrays have an entry for each sampled household, but `population` for each group."""

    within: Ints  # the group that was drawn from: the stratum, or the unit of the stage before
    unit: Ints
    population: Floats  # infinite where unknown; with unequal chances, the sampled units over their mean
    probability: Floats  # that of the unit, once its group is in the sample; 0 where unknown
    unequal: bool = False


def read_stages(table: Table, design: sections.Design, stratum: Ints) -> tuple[Stage, ...]:
    """A design without clusters has one stage, whose units are the households."""
    clusters = [*design.clusters, None]  # a stage beyond the clusters draws households
    populations = dict(enumerate(design.populations, len(design.probabilities)))
    stages: list[Stage] = []
    for number in range(design.stage_count):
        within = stages[-1].unit if stages else stratum
        unit = _units(table, clusters[number], within, first=not stages)
        if number < len(design.probabilities):
            stage = _by_probability(table, design.probabilities[number], within, unit)
        elif number in populations:
            stage = _by_population(table, populations[number], within, unit, first=not stages)
        else:
            stage = Stage(within, unit, np.full(within.max(initial=0) + 1, np.inf), np.zeros(len(table)))
        stages.append(stage)
    return tuple(stages)


def design_weight(stages: tuple[Stage, ...]) -> Floats:
    """One over the product of the stages' chances. A stage whose chance is unknown counts as 1."""
    weight = np.ones(len(stages[0].unit))
    for stage in stages:
        if stage.unequal:
            weight = weight / stage.probability
        elif np.isfinite(stage.population).all():
            weight = weight * (stage.population / _sampled(stage.within, stage.unit))[stage.within]
    return weight


def first_rows(codes: Ints) -> Ints:
    """The first row with each code, in the order of the codes."""
    rows = np.full(codes.max(initial=-1) + 1, len(codes))
    np.minimum.at(rows, codes, np.arange(len(codes)))  # faster than sorting
    return rows[rows < len(codes)]


def _units(table: Table, column: str | None, within: Ints, first: bool) -> Ints:
    """Ids count within their group, so two villages may each have a house 1."""
    if column is None or (column == HOUSEHOLDS and not table.has(column)):
        return np.arange(len(table))
    table.require(column)
    ids = table.text(column, required=True)
    if first:
        return group([within, ids], len(table))[0]
    # Later stages have about as many units as rows, which would take long to sort by name.
    codes, distinct = pd.factorize(ids)
    return np.asarray(pd.factorize(within * len(distinct) + codes)[0])


def _sampled(within: Ints, unit: Ints) -> Ints:
    return np.bincount(within[first_rows(unit)])


def _by_population(table: Table, column: str, within: Ints, unit: Ints, first: bool) -> Stage:
    sizes = table.numbers(column, required=True, positive=True)
    table.check()
    rows, sampled = first_rows(within), _sampled(within, unit)
    what = "stratum" if first else "cluster"
    remedy = (
        "Give every row of a stratum the same number, and list all stratum columns in design.strata."
        if first
        else "Give every row of a cluster the same number, and list the stages in order, the first first."
    )
    message = f"This differs from the population on the first row of the same {what}."
    table.refuse(sizes != sizes[rows][within], column, message, remedy)
    too_few: Mask = np.zeros(len(table), dtype=bool)
    too_few[rows] = sizes[rows] < sampled
    table.refuse(
        too_few,
        column,
        f"The {what} has fewer units than were sampled from it.",
        f"Give the number of units in the whole {what}, not a fraction.",
    )
    return Stage(within, unit, sizes[rows], (sampled / sizes[rows])[within])


def _by_probability(table: Table, column: str, within: Ints, unit: Ints) -> Stage:
    chances = table.numbers(column, required=True, positive=True, maximum=1, percent="share")
    table.check()
    rows = first_rows(unit)
    table.refuse(
        ~np.isclose(chances, chances[rows][unit], rtol=1e-9, atol=0),
        column,
        "This differs from the probability on the first row of the same cluster.",
        "Give the cluster's own chance here, and each later stage a column of its own.",
    )
    sampled = _sampled(within, unit)
    mean = np.bincount(within[rows], chances[rows]) / sampled
    return Stage(within, unit, sampled / mean, chances[rows][unit], unequal=True)
