"""How far each interviewer is from the team, given chance and the differences between honest people.

It is a funnel plot with additive over-dispersion (Spiegelhalter 2005). A figure has the variance of its own
sampling, plus one between interviewers. The centre and that second variance are found without the person
who is judged and without those who are far out, so that a cheat hides neither their own work nor another's.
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
    between: float  # the variance between interviewers, with that of the centre
    limit: float  # in standard deviations

    def deviation(self, figure: Figure) -> float:
        return math.sqrt(figure.variance + self.between)

    def z(self, figure: Figure) -> float:
        return (figure.value - self.centre) / self.deviation(figure)


def funnels(figures: Sequence[Figure], assumed_spread: float, measures: int) -> list[Funnel]:
    """For each figure, the funnel of the others. There must be FEWEST_INTERVIEWERS.

    `assumed_spread` is the least standard deviation between honest interviewers. `measures` is how many
    topics are read together. The limit allows for all topics and people, as Bonferroni's does.
    """
    from scipy.special import stdtrit

    least, median = assumed_spread**2, statistics.median(each.value for each in figures)
    # Each figure has |z| = NORMAL_MAD at one variance. At the median of those, half of them are within it.
    variances = [((each.value - median) / NORMAL_MAD) ** 2 - each.variance for each in figures]
    rough = Funnel(median, max(statistics.median(variances), least), FAR_OUT)
    usual = [each for each in figures if abs(rough.z(each)) <= FAR_OUT]
    tail, found = FALSE_ALARM / (2 * measures * len(figures)), []
    for figure in figures:
        others = [each for each in usual if each is not figure]
        weights = [1 / (each.variance + rough.between) for each in others]
        centre = statistics.fmean([each.value for each in others], weights)
        freedom = len(others) - 1
        correction = len(others) / max(freedom, 1)  # Bessel's
        excess = [correction * (each.value - centre) ** 2 - each.variance for each in others]
        between = max(statistics.fmean(excess, [weight**2 for weight in weights]), least)
        of_centre = 1 / sum(1 / (each.variance + between) for each in others)
        found.append(Funnel(centre, between + of_centre, float(-stdtrit(freedom + ASSUMED_FREEDOM, tail))))
    return found


def shares(groups: Sequence[Sequence[tuple[float, float]]]) -> list[Figure]:
    """For each interviewer, the angle asin(sqrt(share)). An interview gives a count and its base.

    Anscombe's 3/8 is added, so that the variance also holds for rare things such as flags.
    The answers of one interview go together. The design effect for that is pooled over the team.
    """
    totals = [(sum(count for count, _ in group), sum(base for _, base in group)) for group in groups]
    scatter = binomial = 0.0
    for group, (count, base) in zip(groups, totals, strict=True):
        share = count / base
        scatter += sum((own - share * own_base) ** 2 for own, own_base in group)
        binomial += base * share * (1 - share)
    effect = max(scatter / binomial, 1) if binomial else 1
    figures = []
    for count, base in totals:
        share = (count / effect + 3 / 8) / (base / effect + 3 / 4)
        figures.append(Figure(math.asin(math.sqrt(share)), 1 / (4 * base / effect + 2)))
    return figures


def share_of(figure: Figure) -> float:
    """The way back from `shares`."""
    base = (1 / figure.variance - 2) / 4
    count = math.sin(min(max(figure.value, 0), math.pi / 2)) ** 2 * (base + 3 / 4) - 3 / 8
    return round(min(max(count / base, 0), 1), 9)


def exponential_of(figure: Figure) -> float:
    """The way back from `means` of logarithms."""
    return math.exp(figure.value)


def means(groups: Sequence[Sequence[float]]) -> list[Figure]:
    """For each interviewer, the mean. The variance within interviewers is pooled."""
    centres = [statistics.fmean(group) for group in groups]
    squares = sum((x - centre) ** 2 for group, centre in zip(groups, centres, strict=True) for x in group)
    within = squares / max(sum(len(group) - 1 for group in groups), 1)
    return [Figure(centre, within / len(group)) for group, centre in zip(groups, centres, strict=True)]
