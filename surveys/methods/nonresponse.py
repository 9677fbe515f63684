"""Give the weight of households that did not answer to those of the same class that did."""

import numpy as np

from core import warnings
from core.arrays import Floats, Ints, divide, summing
from core.problems import InputError, Problem, listing
from core.workspace import Warn
from surveys.methods.collapsing import collapse, hosts_of
from surveys.methods.sample import Sample


def response_classes(sample: Sample, policy: str, warn: Warn, adjusting: bool = True) -> Ints:
    """The class of each stratum: itself, or a neighbour where nobody answered.

    Not `adjusting`, they serve the variance, and the weight follows the study's own classes or model.
    """
    count = len(sample.strata)
    respondents = np.bincount(sample.stratum[sample.responded], minlength=count)
    eligible = np.bincount(sample.stratum[~sample.ended["ineligible"]], minlength=count) > 0
    silent = np.flatnonzero(eligible & (respondents == 0))
    if len(silent) and policy == "fail":
        message = f"Nobody responded in these strata: {listing(map(sample.stratum_name, silent))}."
        remedy = 'Use coarser strata, or set this to "collapse".'
        raise InputError(Problem(message, remedy, key="design.lonely_strata"))
    # Respondents whose weights are all zero cannot take a neighbour's weight over.
    weightless = (respondents > 0) & (np.bincount(sample.stratum, sample.weight * sample.responded) == 0)
    classes = collapse(sample.strata, np.arange(count), respondents, 1, ~eligible | weightless)
    if len(silent):
        hosts = hosts_of(classes, respondents)[silent]
        pairs = [
            f"{sample.stratum_name(s)} to {sample.stratum_name(h)}"
            for s, h in zip(silent, hosts, strict=True)
        ]
        effect = (
            "gave their weight to a neighbour" if adjusting else "were joined to a neighbour for the variance"
        )
        warn(
            warnings.STRATA_WITHOUT_RESPONDENTS(
                f"Strata where nobody responded {effect}: {listing(pairs, 20)}."
            )
        )
    return classes


def eligible_share(sample: Sample, classes: Ints, weights: Floats) -> Floats:
    """By class, among households whose eligibility is known. `classes` and `weights` are by household."""
    count = classes.max() + 1
    known = summing(np.where(~sample.ended["unknown"], classes, -1), count) @ weights
    eligible = summing(np.where(sample.eligible, classes, -1), count) @ weights
    return divide(eligible, known)


def eligible_weight(sample: Sample, classes: Ints) -> Floats:
    """After the step for unknown eligibility; zero for all but the eligible."""
    own = classes[sample.stratum]
    known = np.bincount(own, sample.weight * ~sample.ended["unknown"])
    factor = divide(np.bincount(own, sample.weight), known, 0.0)
    return np.asarray(sample.weight * factor[own] * sample.eligible)


def adjust(sample: Sample, classes: Ints) -> Floats:
    """The respondents' weights, which sum in each class to its estimated eligible households."""
    of_household = classes[sample.stratum]
    eligible = np.bincount(of_household, sample.weight) * eligible_share(sample, of_household, sample.weight)
    factor = divide(eligible, np.bincount(of_household, sample.weight * sample.responded), 0.0)
    return np.asarray((sample.weight * factor[of_household])[sample.responded])
