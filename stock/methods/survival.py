"""Lifetimes: the share of appliances that are still in homes at an age.

A normal lifetime is not truncated at zero. In a fit, a fixed life of 20.3 years keeps 0.3 of the 21st cohort.
"""

import math

import numpy as np
from scipy import special

from core.arrays import Floats
from core.studyfile.sections import Lifetime


def log_survival(lifetime: Lifetime, age: Floats, stretch: Floats | float = 1.0) -> Floats:
    """With every life `stretch` times as long.

    Logarithms keep the conditional survival of very old appliances from becoming 0 / 0.
    """
    mean, sd, scaled = lifetime.mean_years, lifetime.sd or 0.0, age / stretch
    if lifetime.shape:
        scale = lifetime.scale or mean / math.gamma(1 + 1 / lifetime.shape)
        with np.errstate(over="ignore"):
            return np.asarray(-((scaled / scale) ** lifetime.shape))
    if lifetime.distribution == "normal":
        return np.asarray(special.log_ndtr((mean - scaled) / sd))
    if lifetime.distribution == "lognormal":
        # The mean and sd are those of the lifetime, not of its logarithm.
        variance = math.log1p((sd / mean) ** 2)
        return np.asarray(
            special.log_ndtr((math.log(mean) - variance / 2 - np.log(scaled)) / math.sqrt(variance))
        )
    if lifetime.fit:  # a step has no slope to fit by, so a life of 20.3 keeps 0.3 of the 21st cohort
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(np.clip(mean * stretch - age + 0.5, 0, 1)))
    return np.where(scaled < mean, 0.0, -np.inf)


def survival(lifetime: Lifetime, age: Floats) -> Floats:
    return np.exp(log_survival(lifetime, age))


def stretched(lifetime: Lifetime, stretch: float) -> Lifetime:
    """The same distribution with every life `stretch` times as long."""
    years = {key: getattr(lifetime, key) for key in ("mean", "sd", "scale")}
    return lifetime.model_copy(update={key: value * stretch for key, value in years.items() if value})
