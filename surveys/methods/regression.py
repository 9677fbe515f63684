"""Logistic and Poisson regression by Newton's method, for where importing statsmodels would take longer."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from core.arrays import Floats
from surveys.methods.linear import solve

MOST_STEPS = 50
TOLERANCE = 1e-12  # of the score, as a share of all the weight


@dataclass(frozen=True)
class Family:
    """`mean` is the derivative of `cumulant`, and `variance` gives that of the mean from the mean."""

    cumulant: Callable[[Floats], Floats]
    mean: Callable[[Floats], Floats]
    variance: Callable[[Floats], Floats]
    tolerance: float = TOLERANCE


def _exp(linear: Floats) -> Floats:
    """A step that overshoots must not overflow before it is halved."""
    return np.asarray(np.exp(np.minimum(linear, 300)))


LOGISTIC = Family(lambda odds: np.logaddexp(0, odds), special.expit, lambda chance: chance * (1 - chance))
# Homes that burn nothing can drive a mean towards zero, and rounding stops it short of TOLERANCE.
POISSON = Family(_exp, _exp, lambda mean: mean, tolerance=1e-10)


def fit(
    family: Family, matrix: Floats, share: Floats, observed: Floats, start: Floats
) -> tuple[Floats, bool]:
    """The coefficients, and whether they converged.

    `share` is each row's part of all the weight, and `observed` is that times the row's outcome.
    """

    def likelihood(coefficients: Floats) -> float:
        linear = matrix @ coefficients
        return float(observed @ linear - share @ family.cumulant(linear))

    found, reached = start, likelihood(start)
    for _ in range(MOST_STEPS):
        means = family.mean(matrix @ found)
        score = matrix.T @ (observed - share * means)
        if np.abs(score).max() < family.tolerance:
            return found, True
        step = solve(matrix.T @ (matrix * (share * family.variance(means))[:, None]), score)
        while (trial := likelihood(found + step)) < reached - 1e-14:
            step = step / 2
        found, reached = found + step, trial
    return found, False
