"""A domain's degrees of freedom: its clusters less its strata, as R's degf gives for a subset.

Only clusters and strata with a respondent in the domain count, and a respondent with a weight of zero is in
no domain. With no degrees of freedom there is no interval. A bootstrap of R replicates has at most R - 1.
"""

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints, Mask, sum_by
from surveys.methods.design import Design


def degrees_of_freedom(design: Design, domain: Ints, count: int) -> Floats:
    """For each domain. `domain` is -1 for a household that is left out.

    Supplied replicates keep their own, since their file does not show the real clusters and strata.
    """
    copies, layout = design.replicates, design.layout
    if copies and copies.supplied:
        return np.full(count, float(copies.degrees_of_freedom))
    rows = domain >= 0
    own, unit = domain[rows], layout.unit[rows]
    is_clustered = len(layout.stratum) < len(domain)
    units = _distinct(own, unit, count) if is_clustered else np.bincount(own, minlength=count)
    freedom = (units - _distinct(own, layout.stratum[unit], count)).astype(float)
    if copies:
        freedom = np.minimum(freedom, copies.degrees_of_freedom)
    if not layout.correction.all():
        # A domain that was counted in full has no error to estimate, so one household is enough for it.
        is_sampled = sum_by(domain, count, (~enumerated(design)).astype(float)) > 0
        freedom[(freedom == 0) & (units > 0) & ~is_sampled] = 1
    return freedom


def enumerated(design: Design) -> Mask:
    """The respondents of strata that were counted in full, who stand for themselves alone."""
    layout = design.layout
    return np.asarray((layout.correction[layout.stratum[layout.unit]] == 0) & (design.adjusted < 1 + 1e-9))


def _distinct(domain: Ints, member: Ints, count: int) -> Ints:
    """How many different members each domain has."""
    size = int(member.max(initial=0)) + 1
    pairs = domain * size + member
    if count * size > 20 * len(pairs):
        return np.bincount(pd.unique(pairs) // size, minlength=count)
    found = np.zeros(count * size, dtype=bool)  # faster than hashing, while the grid is small
    found[pairs] = True
    return np.asarray(np.count_nonzero(found.reshape(count, size), axis=1))
