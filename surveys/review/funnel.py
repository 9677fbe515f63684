"""How far each interviewer is from the team, given chance and the differences between honest people.

It is a funnel plot with additive over-dispersion (Spiegelhalter 2005). A figure has the variance of its own
sampling, plus one between interviewers. The centre and that second variance are found without those who
are far out, so that one cheat does not hide another.
"""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

FEWEST_INTERVIEWERS = 3
FALSE_ALARM = 0.05  # that anybody in an honest team stands out in anything
ASSUMED_FREEDOM = 2  # degrees of freedom for the assumed spread, without which a small team shows nothing
FAR_OUT = 4  # standard deviations
NORMAL_MAD = 0.6745  # the median of |z|


@dataclass(frozen=True)
class Figure:
    """One interviewer's figure on a scale where it is near normal, with its sampling variance."""

    value: float
    variance: float


@dataclass(frozen=True)
class Funnel:
    centre: float
    between: float  # the variance between interviewers
    limit: float  # in standard deviations

    def deviation(self, figure: Figure) -> float:
        return math.sqrt(figure.variance + self.between)

    def z(self, figure: Figure) -> float:
        return (figure.value - self.centre) / self.deviation(figure)


def funnel(figures: Sequence[Figure], assumed_spread: float, measures: int) -> Funnel | None:
    """`assumed_spread` is the least standard deviation between honest interviewers.

    `measures` is how many funnels are read together. The limit allows for them all, as Bonferroni's does.
    """
    from scipy.special import stdtrit

    if len(figures) < FEWEST_INTERVIEWERS:
        return None
    least, median = assumed_spread**2, statistics.median(each.value for each in figures)
    # Each figure has |z| = NORMAL_MAD at one variance. At the median of those, half of them are within it.
    variances = [((each.value - median) / NORMAL_MAD) ** 2 - each.variance for each in figures]
    rough = Funnel(median, max(statistics.median(variances), least), FAR_OUT)
    usual = [each for each in figures if abs(rough.z(each)) <= FAR_OUT]
    weights = [rough.deviation(each) ** -2 for each in usual]
    centre = statistics.fmean([each.value for each in usual], weights)
    freedom = len(usual) - 1
    excess = [(each.value - centre) ** 2 * len(usual) / max(freedom, 1) - each.variance for each in usual]
    between = max(statistics.fmean(excess, [weight**2 for weight in weights]), least)
    tail = FALSE_ALARM / (2 * measures * len(figures))
    return Funnel(centre, between, float(-stdtrit(freedom + ASSUMED_FREEDOM, tail)))


def shares(groups: Sequence[Sequence[tuple[float, float]]]) -> list[Figure]:
    """For each interviewer, the angle asin(sqrt(share)). An interview gives a count and its base.

    The answers of one interview go together. The design effect for that is pooled over the team.
    """
    totals = [(sum(count for count, _ in group), sum(base for _, base in group)) for group in groups]
    scatter = binomial = 0.0
    for group, (count, base) in zip(groups, totals, strict=True):
        share = count / base
        scatter += sum((own - share * own_base) ** 2 for own, own_base in group)
        binomial += base * share * (1 - share)
    effect = max(scatter / binomial, 1) if binomial else 1
    return [Figure(math.asin(math.sqrt(count / base)), effect / (4 * base)) for count, base in totals]


def share_of(angle: float) -> float:
    return math.sin(min(max(angle, 0), math.pi / 2)) ** 2


def means(groups: Sequence[Sequence[float]]) -> list[Figure]:
    """For each interviewer, the mean. The variance within interviewers is pooled."""
    centres = [statistics.fmean(group) for group in groups]
    squares = sum((x - centre) ** 2 for group, centre in zip(groups, centres, strict=True) for x in group)
    within = squares / max(sum(len(group) - 1 for group in groups), 1)
    return [Figure(centre, within / len(group)) for group, centre in zip(groups, centres, strict=True)]
