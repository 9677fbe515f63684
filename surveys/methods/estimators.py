"""Estimates for all domains at once. `domain` is -1 for a row that is left out.

A bound that would leave its range comes from another scale, and the other bound stays as it is. At a share of
0 or 1, Korn and Graubard's interval rests on Kish's effective size. If all clusters have the same share below
a quantile, that share takes the error of a simple random sample. A median's interval is centred on the share
at or below it, as in R.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import special

from core.arrays import Floats, Ints, divide, sum_by, summing
from core.intervals import amount_bounds, share_bounds, t_values
from surveys.methods.design import Design
from surveys.methods.freedom import degrees_of_freedom
from surveys.methods.gaps import Gaps, Measure
from surveys.methods.replicate_totals import Summed, replicate_totals

BLOCK = 4_000_000  # domains x respondents at a time, where donors reach across domains
Bounds = Callable[[Floats, Floats], tuple[Floats, Floats]]  # from the estimates and their margins


@dataclass(frozen=True)
class Result:
    estimate: Floats
    se: Floats
    lower: Floats
    upper: Floats
    se_as_observed: Floats  # as if imputed values had been answered
    deff: Floats
    thin_replicates: bool = False  # some replicate left a domain empty
    degrees_of_freedom: Floats = field(default_factory=lambda: np.zeros(0))


def total(
    design: Design, measure: Measure, domain: Ints, count: int, in_replicates: Sequence[Floats] = ()
) -> Result:
    """`in_replicates` has the measure's `replicate_totals`, if they were found together with others."""
    sums = summing(domain, count, measure.values)
    estimate = sums @ design.weight
    if copies := design.replicates:
        (plain,) = in_replicates or replicate_totals(copies, [Summed(measure.values, domain, count)])
        adjusted = _moving_with_donors(design, measure, plain, domain)
        variances = [copies.variance(totals - estimate[:, None]) for totals in (plain, adjusted)]
    else:
        variances = _linearised(design, sums, [(measure.gaps, np.ones(len(domain)))], domain, count)
    simple = _simple_variance(design, measure.values, domain, count)
    return _result(design, domain, _bounds_of(measure.values), estimate, variances, simple)


def ratio(
    design: Design,
    top: Measure,
    bottom: Measure,
    domain: Ints,
    count: int,
    in_replicates: Sequence[Floats] = (),
) -> Result:
    """`in_replicates` is as for a total, with the top's and then the bottom's."""
    tops, bottoms = summing(domain, count, top.values), summing(domain, count, bottom.values)
    below = bottoms @ design.weight
    estimate = divide(tops @ design.weight, below)
    scores = np.nan_to_num(divide(top.values - estimate[domain] * bottom.values, below[domain]))
    simple = _simple_variance(design, scores, domain, count)
    bounds = _bounds_of(top.values, bottom.values)
    if not (copies := design.replicates):
        slope = divide(1.0, below, 0.0)
        gaps = [(top.gaps, slope[domain]), (bottom.gaps, -(np.nan_to_num(estimate) * slope)[domain])]
        variances = _linearised(design, summing(domain, count, scores), gaps, domain, count)
        return _result(design, domain, bounds, estimate, variances, simple)
    variances = []
    both = [Summed(each.values, domain, count) for each in (top, bottom)]
    over, under = in_replicates or replicate_totals(copies, both)
    moving = (
        _moving_with_donors(design, top, over, domain),
        _moving_with_donors(design, bottom, under, domain),
    )
    for above, beneath in ((over, under), moving):
        deviations = divide(above, beneath) - estimate[:, None]
        lost = np.isnan(deviations)
        # A replicate without the domain has no ratio; the others stand in for it.
        variances.append(divide(copies.variance(np.nan_to_num(deviations)), 1 - lost.mean(axis=1)))
    thin = bool(lost[~np.isnan(estimate)].any())
    return _result(design, domain, bounds, estimate, variances, simple, thin)


def mean(design: Design, measure: Measure, domain: Ints, count: int) -> Result:
    return ratio(design, measure, Measure(np.ones(len(domain))), domain, count)


def proportion(design: Design, indicator: Measure, domain: Ints, count: int) -> Result:
    """Korn and Graubard's interval: Clopper and Pearson's, on the effective number of households."""
    result, weight, layout = mean(design, indicator, domain, count), design.weight, design.layout
    inside = summing(domain, count)
    share, n = np.clip(result.estimate, 0, 1), inside.sum(axis=1)
    # Where none or all are in the category, the variance is zero and tells nothing. Kish's size stands in.
    extreme = (inside @ indicator.values == 0) | (inside @ indicator.values == n)
    kish = divide(np.square(inside @ weight), inside @ np.square(weight))
    size = np.where(extreme, kish, divide(share * (1 - share), np.square(result.se)))
    size *= np.minimum(1, t_values(np.maximum(n - 1, 1)) / t_values(result.degrees_of_freedom)) ** 2
    yes, no = size * share, size * (1 - share)
    lower = np.where(share == 0, 0.0, special.betaincinv(yes, no + 1, 0.025))
    upper = np.where(share == 1, 1.0, special.betaincinv(yes + 1, no, 0.975))
    census = inside @ layout.correction[layout.stratum[layout.unit]] == 0
    exact = np.where(extreme, census, result.se < 1e-9)
    none = result.degrees_of_freedom == 0
    lower, upper = (np.select([none, exact], [np.nan, share], bound) for bound in (lower, upper))
    return replace(result, lower=lower, upper=upper)


def median(design: Design, measure: Measure, domain: Ints, count: int) -> Result:
    return quantile(design, measure, 0.5, domain, count)


def quantile(design: Design, measure: Measure, probability: float, domain: Ints, count: int) -> Result:
    """The lowest value with this share of the weight at or below it. Its interval is Woodruff's (1952)."""
    values = measure.values
    order = np.lexsort((values, domain))
    edges = np.searchsorted(domain[order], np.arange(count + 1))

    def quantiles(shares: Floats) -> Floats:
        found = np.full(count, np.nan)
        for index, share in enumerate(shares):
            rows = order[edges[index] : edges[index + 1]]
            if len(rows) and 0 <= share <= 1 + 1e-12:
                below = np.cumsum(design.weight[rows])
                found[index] = values[rows[np.argmax(below >= (share - 1e-12) * below[-1])]]
        return found

    estimate = quantiles(np.full(count, probability))
    below = mean(design, Measure((values <= estimate[domain]).astype(float)), domain, count)
    error, t = below.se.copy(), t_values(below.degrees_of_freedom)
    # Donors come from other domains too, and must be measured against this one's quantile.
    for index in np.unique(domain[measure.imputed & (domain >= 0)]):
        alone = np.where(domain == index, 0, -1)
        error[index] = mean(design, measure.at_most(estimate[index]), alone, 1).se[0]
    # A few clusters often have the same share by chance. That shows no error, so a simple sample's stands in.
    n, size = np.diff(edges), sum_by(domain, count, design.weight)
    simple = divide(below.estimate * (1 - below.estimate) * (1 - divide(n, size, 1)), n - 1, 0)
    used, observed = (np.where(se < 1e-9, np.sqrt(np.maximum(simple, 0)), se) for se in (error, below.se))
    lower, upper = map(quantiles, _woodruff_shares(below.estimate, t * used, probability, n))
    ends = _woodruff_shares(below.estimate, t * observed, probability, n)
    se, plain = (upper - lower) / (2 * t), (quantiles(ends[1]) - quantiles(ends[0])) / (2 * t)
    deff = below.deff * np.square(divide(error, below.se, 1.0))
    return Result(estimate, se, lower, upper, plain, deff, below.thin_replicates, below.degrees_of_freedom)


def _woodruff_shares(share: Floats, margin: Floats, probability: float, n: Ints) -> tuple[Floats, Floats]:
    """The shares of the weight at a quantile's bounds.

    A share beyond 0 or 1 comes from the logit. But where all `n` households would fall on one side of the
    true quantile in over 2.5 % of samples, not even the outermost of them is a bound, and there is none.
    """
    lower, upper = share_bounds(share, margin)
    no_lower = (share - margin < 0) & ((1 - probability) ** n > 0.025)
    no_upper = (share + margin > 1 + 1e-12) & (probability**n > 0.025)
    return np.where(no_lower, np.nan, lower), np.where(no_upper, np.nan, upper)


def _bounds_of(top: Floats, bottom: Floats | None = None) -> Bounds:
    """The range is judged by the answers: none is negative, or each is a part of its denominator."""
    if top.min(initial=0) < 0 or (bottom is not None and bottom.min(initial=0) < 0):
        return lambda estimate, margin: (estimate - margin, estimate + margin)
    return share_bounds if bottom is not None and (top <= bottom).all() else amount_bounds


def _moving_with_donors(design: Design, measure: Measure, totals: Floats, domain: Ints) -> Floats:
    """Each replicate's totals if imputed values move with their donors. In `totals` they are held still."""
    assert design.replicates is not None
    if not measure.gaps:
        return totals
    inside = summing(domain, len(totals))
    return totals + measure.gaps.deviations(inside, design.weight, design.replicates.values)


def _linearised(
    design: Design, scores: Any, gaps: list[tuple[Gaps | None, Floats]], domain: Ints, count: int
) -> list[Floats]:
    """Variances without and with imputation. Each of `gaps` comes with the estimate's slope in it."""
    plain = design.linearisation.variance(scores)
    moving = [(each, summing(domain, count, slopes)) for each, slopes in gaps if each]
    if not moving:
        return [plain, plain]
    step, parts = max(1, BLOCK // len(domain)), []
    for start in range(0, count, step):
        block = slice(start, start + step)
        added = [each.scores(slopes[block], design.weight) for each, slopes in moving]
        parts.append(design.linearisation.variance(sum(added, scores[block])))
    return [plain, np.concatenate(parts)]


def _simple_variance(design: Design, scores: Floats, domain: Ints, count: int) -> Floats:
    """Of the scores' total, had each domain's respondents been a simple random sample of it."""
    rows = np.flatnonzero(domain >= 0)
    own, weight, scores = domain[rows], design.weight[rows], scores[rows]
    n, size = np.bincount(own, minlength=count), np.bincount(own, weight, count)
    centred = scores - divide(np.bincount(own, weight * scores, count), size, 0.0)[own]
    squares = np.bincount(own, weight * np.square(centred), count)
    varying = squares > 1e-24 * np.bincount(own, weight * np.square(scores), count)
    return np.where(varying & (size > n * (1 + 1e-9)), divide(squares * (size - n), n - 1), np.nan)


def _result(
    design: Design,
    domain: Ints,
    bounds: Bounds,
    estimate: Floats,
    variances: list[Floats],
    simple: Floats,
    thin: bool = False,
) -> Result:
    plain, se = (np.where(np.isnan(estimate), np.nan, np.sqrt(variance)) for variance in variances)
    freedom = degrees_of_freedom(design, domain, len(estimate))
    lower, upper = bounds(estimate, t_values(freedom) * se)
    return Result(estimate, se, lower, upper, plain, divide(se**2, simple), thin, freedom)
