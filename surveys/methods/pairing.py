"""Replicates of a panel. A home counts as often in its wave as in the study's own survey, so errors cancel.

The wave then repeats its own nonresponse step and calibration on those counts, as any survey does.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from core import warnings
from core.arrays import Floats, Ints, Mask, divide, summing
from core.problems import InputError, Problem
from core.studyfile import sections
from core.workspace import Workspace
from surveys.methods.design import Design
from surveys.methods.replicates import Draws
from surveys.methods.weighting import drawn_replicates, prepare

# Where the waves have different units, a stratum is scaled back to its size. That distorts a smaller one.
LEAST_UNITS = 10


def check_panel(study: Workspace, wave: Workspace, key: str) -> None:
    """`key` is that of the wave's `panel`."""
    method, own = _method(study), _method(wave)
    if method.model_dump(exclude={"prefix"}) != own.model_dump(exclude={"prefix"}) or (
        bool(method.prefix) != bool(own.prefix)
    ):
        message = "A panel needs the same replicates as the study's own survey."
        raise InputError(Problem(message, "Give the wave the study's design.replicates.", key=key))
    if method.prefix:
        return
    design = prepare(wave)
    _, is_shared = _matches(prepare(study), design)
    if not is_shared[design.sample.responded].any():
        message = "No respondent has the id of a household in the same cluster of the study's own survey."
        raise InputError(Problem(message, "Give each home the same id in both, or remove this.", key=key))
    if method.method == "jackknife" and not is_shared[design.sample.responded].all():
        message = "The study's jackknife has no replicates for the sampling units that only this wave has."
        raise InputError(Problem(message, 'Set design.replicates.method to "bootstrap".', key=key))


def paired(study: Workspace, wave: Workspace, draws: Draws) -> Draws:
    """The wave's draws, with the study's in their place for the sampling units that both have."""
    method, first, design = _method(study), prepare(study), prepare(wave)
    theirs = drawn_replicates(first, method, study.settings.study.seed, lambda _: None)
    if method.prefix:  # whoever made the weights has paired them
        if len(theirs.scale) != len(draws.scale):
            message = f"It has {len(draws.scale)} replicate weights, and the study {len(theirs.scale)}."
            raise InputError(Problem(message, "A panel needs the same in both.", design.sample.table.name))
        return draws
    sample, strata = design.sample, design.layout.stratum_of_household
    is_jackknife = method.method == "jackknife"
    own = np.ones((len(sample.ids), len(theirs.scale))) if is_jackknife else draws.multipliers
    match, is_shared = _matches(first, design)
    is_same = _same_units(first, design, match)[strata]
    is_shared &= is_same | is_jackknife | (design.layout.sizes[strata] >= LEAST_UNITS)

    found = np.where(is_shared[:, None], _taken(first, design, theirs, match, not is_jackknife), own)
    # Units that responded and those that did not each keep the number that the wave's own draw gave them.
    group = 2 * strata + np.isin(sample.unit, sample.unit[sample.responded])
    units = summing(group, int(group.max()) + 1, 1 / np.bincount(sample.unit)[sample.unit])
    factor = divide(units @ own, units @ found)[group[~is_same]]
    found[~is_same] = np.where(np.isnan(factor), own[~is_same], found[~is_same] * factor)

    if alone := int((sample.responded & ~is_shared).sum()):
        wave.warn(
            warnings.PANEL_PARTLY_PAIRED(
                f"{alone:,} of {sample.responded.sum():,} respondents count as independent of the study's "
                f"own survey. They are not in it, or their stratum has under {LEAST_UNITS} sampling units "
                "and not the same in both.",
                share=alone / sample.responded.sum(),
            )
        )
    return replace(draws, multipliers=found, scale=theirs.scale)


def _method(workspace: Workspace) -> sections.Replicates:
    return workspace.settings.design.replicates or sections.Replicates()


def _matches(first: Design, design: Design) -> tuple[Ints, Mask]:
    """For each of the wave's households: its row in the study's sample or -1, and whether its unit is there.

    Clusters are matched through their homes. One that has homes of two clusters of the other is not matched.
    """
    match, unit = pd.Index(first.sample.ids).get_indexer(pd.Index(design.sample.ids)), design.sample.unit
    pairs = pd.DataFrame({"own": unit, "theirs": first.sample.unit[match]})[match >= 0].drop_duplicates()
    is_clear = ~(pairs["own"].duplicated(keep=False) | pairs["theirs"].duplicated(keep=False))
    is_shared = np.isin(unit, pairs["own"][is_clear])
    return np.where(is_shared, match, -1), is_shared


def _same_units(first: Design, design: Design, match: Ints) -> Mask:
    """For each of the wave's strata, whether its responding units are just those of one of the study's."""
    count, strata = len(design.layout.correction), design.layout.stratum_of_household
    in_both = (match >= 0) & _in_responding_unit(design) & _in_responding_unit(first)[match]
    rows = np.flatnonzero(in_both)[np.unique(design.sample.unit[in_both], return_index=True)[1]]
    theirs = first.layout.stratum_of_household[match[rows]]
    example = np.zeros(count, dtype=np.intp)
    example[strata[rows]] = theirs
    shared = np.bincount(strata[rows], theirs == example[strata[rows]], count)
    return np.asarray((shared == design.layout.sizes) & (shared == first.layout.sizes[example]))


def _in_responding_unit(design: Design) -> Mask:
    return np.isin(design.sample.unit, design.sample.unit[design.sample.responded])


def _taken(first: Design, design: Design, theirs: Draws, match: Ints, shrunk: bool) -> Floats:
    """The study's multipliers for the wave's households. A new home in an old cluster takes the cluster's.

    A bootstrap's are `shrunk` by the root of the finite-population correction, so they get the wave's own.
    """
    rows, unit = np.flatnonzero(match >= 0), design.sample.unit
    deviations = theirs.multipliers[match[rows]] - 1
    if shrunk:
        before = first.layout.correction[first.layout.stratum_of_household[match[rows]]]
        after = design.layout.correction[design.layout.stratum_of_household[rows]]
        deviations *= np.sqrt(divide(after, before, 1))[:, None]
    by_unit = summing(unit[rows], int(unit.max()) + 1)
    found = divide(by_unit @ deviations, by_unit.sum(axis=1)[:, None], 0)[unit]
    found[rows] = deviations
    return np.maximum(found + 1, 0)
