"""95 % intervals that keep to the range of what they estimate."""

from typing import Any

import numpy as np
from scipy import special

from core.arrays import Floats, divide


def t_values(degrees_of_freedom: Any) -> Floats:
    """Student's t for each of these. With no degrees of freedom it is NaN, and so is the interval."""
    freedom = np.asarray(degrees_of_freedom, dtype=float)
    distinct, place = np.unique(freedom, return_inverse=True)
    values = special.stdtrit(np.where(distinct > 0, np.minimum(distinct, 1e15), np.nan), 0.975)
    return np.asarray(values[place].reshape(freedom.shape))


def amount_bounds(estimate: Floats, margin: Floats) -> tuple[Floats, Floats]:
    """`estimate` less and plus `margin`, for an amount that cannot be negative.

    A lower bound that would not be above zero is that of the logarithm, whose margin is margin / estimate by
    the delta method. An estimate that is not positive has no logarithm, and is its own lower bound.
    """
    lower = estimate - margin
    on_log_scale = estimate * np.exp(-divide(margin, np.maximum(estimate, 0), 0))
    return np.where(lower <= 0, on_log_scale, lower), estimate + margin


def share_bounds(share: Floats, margin: Floats) -> tuple[Floats, Floats]:
    """`share` less and plus `margin`. A bound that would not lie between 0 and 1 is that of the logit.

    The logit's margin is margin / (share x (1 - share)) by the delta method. A share of 0 or 1 has no logit,
    so its interval runs from that end.
    """
    lower, upper = share - margin, share + margin
    inner = np.clip(share, 0, 1)
    centre, reach = special.logit(inner), divide(margin, inner * (1 - inner), 0)
    at_end = np.isinf(centre)
    lowest = np.where(at_end, 0, special.expit(centre - reach))
    highest = np.where(at_end, 1, special.expit(centre + reach))
    return (
        np.where(lower <= 0, lowest, np.minimum(lower, 1)),
        np.where(upper >= 1, highest, np.maximum(upper, 0)),
    )
