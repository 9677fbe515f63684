"""Weights as a survey publishes them: some zero, none for nonrespondents, or scaled to a mean of 1.

A respondent with a weight of zero stays a sampled unit for the variance, as in R's survey. It counts in no
sample size, degrees of freedom or small cell, is no donor, and takes over no nonrespondent's weight. A file
in which only some nonrespondents have a weight is refused.

`design.scale_to` multiplies supplied replicate weights too. A wave without a design of its own is scaled to
the same number, with a warning.
"""

import numpy as np

from core import warnings
from core.arrays import Floats, Ints, Mask, Texts, divide
from core.problems import InputError, Problem
from core.studyfile.schema import Settings
from core.tables.table import Table
from core.workspace import Warn

NEAR_ONE = 1.25  # an assumption: no survey reaches four in five households


def read_weights(
    table: Table, column: str, outcome: Texts, stratum: Ints, settings: Settings, warn: Warn
) -> Floats:
    """Zero for a nonrespondent without a weight, who so passes nothing on. Faults are noted on the table."""
    responded = outcome == "yes"
    weight = np.empty(len(table))
    weight[responded] = table.take(responded).numbers(column, required=True, minimum=0)
    weight[~responded] = table.take(~responded).numbers(column, minimum=0)
    table.check()
    if responded.any() and not weight[responded].any():
        raise InputError(
            Problem("Every respondent has a weight of zero.", "Check design.weight.", table.name)
        )

    silent = (outcome == "no") | (outcome == "unknown")
    lacking = silent & np.isnan(weight)
    if (weight[silent] > 0).any():
        message = "This nonrespondent has no weight, though others have."
        remedy = (
            "Give all nonrespondents their weights, or none if the weights allow for nonresponse already."
        )
        table.refuse(lacking, column, message, remedy)
        weightless = (np.bincount(stratum, responded) > 0) & (
            np.bincount(stratum, np.where(responded, weight, 0)) == 0
        )
        message = (
            "Nobody can take over this weight, since every respondent of its stratum has a weight of zero."
        )
        table.refuse(silent & (weight > 0) & weightless[stratum], column, message, "Use coarser strata.")
    elif silent.any() and settings.nonresponse:
        message = "Nonrespondents have no weights, so there is nothing to pass on to the respondents."
        remedy = "Give their design weights, or remove [nonresponse] if the weights allow for it already."
        raise InputError(Problem(message, remedy, table.name, column=column, key="nonresponse"))
    elif silent.any():
        text = (
            f"{table.name}: the nonrespondents ({silent.sum():,}) have no weight in {column}, so the weights "
            "were taken as adjusted for nonresponse already. If they are not, give each its weight."
        )
        warn(warnings.WEIGHTS_TAKEN_AS_ADJUSTED(text))
    if (zeros := responded & (weight == 0)).any():
        text = f"{table.name}: respondents with a weight of zero ({zeros.sum():,}) count for nothing."
        warn(warnings.ZERO_WEIGHTS(text, share=zeros.sum() / responded.sum()))
    return np.nan_to_num(weight)


def weightless(households: Table, settings: Settings) -> Mask:
    """The households whose weight is given as zero."""
    column = settings.design.weight
    if not (column and households.has(column)):
        return np.zeros(len(households), dtype=bool)
    return np.asarray(households.numbers(column) == 0)


def scale_factor(weight: Floats, outcome: Texts, stratum: Ints, settings: Settings, warn: Warn) -> float:
    """What makes the weights add up to `design.scale_to` after the usual step for nonresponse."""
    design = settings.design
    if design.scale_to:
        known = np.bincount(stratum, weight * (outcome != "unknown"))
        eligible = np.bincount(stratum, weight * ((outcome == "yes") | (outcome == "no")))
        share = divide(eligible, known, eligible.sum() / known.sum())
        return design.scale_to / float(np.bincount(stratum, weight) @ share)
    mean = weight[weight > 0].mean()
    is_census = bool(design.population) and (weight >= 1).all()
    if design.weight and mean < NEAR_ONE and not (settings.calibration or is_census):
        text = (
            f"The weights in {design.weight} have a mean of {mean:.3g}, so totals, energy and emissions "
            f"describe {weight.sum():,.0f} households. If the weights were scaled to the sample, set "
            "design.scale_to to the number of households in the population."
        )
        warn(warnings.WEIGHTS_NEAR_ONE(text))
    return 1.0
