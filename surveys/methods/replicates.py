"""Replicate weights before calibration: made by bootstrap or jackknife, or supplied with the survey.

R supplied columns have the scale 1 / R for brr, 1 / (R (1 - rho)²) for fay, (R - 1) / R for a jackknife and 1
/ (R - 1) for a bootstrap, unless the study gives its own. Where [nonresponse] names classes or a model, our
own replicates take all sampled units, so that response varies between them.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core import warnings
from core.arrays import Floats, Ints, Mask, divide, summing
from core.problems import InputError, Problem
from core.studyfile import sections
from core.studyfile.sections.weighting import MOST_REPLICATES
from core.tables.names import code
from core.workspace import Warn
from surveys.methods import resampling
from surveys.methods.adjustment import Adjustment
from surveys.methods.nonresponse import eligible_share
from surveys.methods.sample import Sample
from surveys.methods.stages import first_rows
from surveys.methods.variance import Layout

MOST_WEIGHTS = 200_000_000  # households x replicates; 1.6 GB
BLOCK = 2_000_000  # households x replicates at a time


@dataclass(frozen=True)
class Draws:
    """How many times each replicate counts each sampled household."""

    multipliers: Floats
    scale: Floats
    degrees_of_freedom: int
    lonely: Mask  # first-stage strata whose one unit is measured against zero, and so is not adjusted again
    for_eligibility: Floats | None = None


def draw(
    sample: Sample, layout: Layout, settings: sections.Replicates, seed: int, whole: bool, warn: Warn
) -> Draws:
    """With `whole`, units are drawn whether or not they responded, so that response varies by stratum too."""
    first = layout.stages[0]
    if settings.prefix:
        multipliers = supplied(sample, settings.prefix, warn)
        count = multipliers.shape[1]
        scale = supplied_scale(settings, count, warn)
        freedom = settings.degrees_of_freedom or count - 1
        return Draws(multipliers, scale, freedom, np.zeros_like(first.lonely))
    lonely = _lonely(layout)
    if settings.method == "jackknife":
        _check_size(sample, sum(len(resampling.left_out(stage, whole)) for stage in layout.stages))
        return Draws(*resampling.jackknife(layout.stages, whole), layout.degrees_of_freedom, lonely)
    count, random = settings.count, np.random.default_rng(seed)
    _check_size(sample, count)
    scale, freedom = np.full(count, 1 / (count - 1)), min(layout.degrees_of_freedom, count - 1)
    multipliers = resampling.bootstrap(layout.stages, whole, count, random)
    for_eligibility = None
    if not whole and not sample.clustered and sample.ended["ineligible"].any():
        # That draw holds the number of respondents fixed, so the eligible share needs one of its own.
        unsampled, never = 1 - _sampled_share(sample, first.stratum), np.zeros_like(lonely)
        for_eligibility = resampling.rescaled_draw(
            sample.unit, first.stratum, unsampled, never, count, random
        )
    return Draws(multipliers, scale, freedom, lonely, for_eligibility)


def within_strata(sample: Sample, layout: Layout, adjusted: Floats, draws: Draws, warn: Warn) -> Floats:
    """Respondents' replicate weights, with the usual adjustment repeated. It may overwrite the draws."""
    weights = draws.multipliers
    if not sample.responded.all():
        weights = weights[sample.responded]
        weights *= _readjustment(sample, layout, adjusted, draws, warn)
    weights *= adjusted[:, None]
    return weights


def as_adjusted(
    adjustment: Adjustment,
    layout: Layout,
    adjusted: Floats,
    draws: Draws,
    warn: Warn,
    progress: Callable[[float], None],
) -> Floats:
    """Respondents' replicate weights, with the study's own classes or model repeated."""
    responded, count = adjustment.sample.responded, len(draws.scale)
    weights, failed = np.empty((len(adjusted), count)), 0
    step = max(1, BLOCK // len(responded))
    for start in range(0, count, step):
        progress(start / count)
        weights[:, start : start + step], failures = adjustment.repeat(
            draws.multipliers[:, start : start + step]
        )
        failed += failures
    # Under "adjust", a class of its own would give a lonely unit its weight back, and so no variance.
    lonely = draws.lonely[layout.stages[0].stratum]
    weights[lonely[responded]] = draws.multipliers[lonely & responded] * adjusted[lonely[responded], None]
    if failed:
        warn(
            warnings.PROPENSITY_NOT_CONVERGED(
                f"In {failed} of {count} replicates the propensity model did not converge; the sample's "
                "stood in.",
                share=failed / count,
            )
        )
    return weights


def supplied(sample: Sample, prefix: str, warn: Warn) -> Floats:
    """The supplied weights as multiples of the full-sample weight."""
    table = sample.table.unquestioned()
    pattern = re.compile(re.escape(code(prefix)) + r"_?(\d+)")
    # Some surveys name the full-sample weight like the replicates, with the number 0.
    found = {name: pattern.fullmatch(code(name)) for name in table.columns if name != sample.weight_column}
    numbers = {name: int(match[1]) for name, match in found.items() if match}
    names = sorted(numbers, key=numbers.__getitem__)
    if len(names) < 2:
        message = f"Fewer than two columns are named {prefix} and a number."
        remedy = "Give what the replicate weights' names have in common."
        raise InputError(Problem(message, remedy, table.name, key="design.replicates.prefix", value=prefix))
    if sorted(numbers.values()) != list(range(1, len(names) + 1)):
        warn(
            warnings.REPLICATES_MISNUMBERED(
                f"The {len(names)} replicate weights from {names[0]} to {names[-1]} are not numbered 1 to "
                f"{len(names)}. A missing or stray column makes the errors wrong."
            )
        )
    for name in names:  # a check may have read them already
        table.account_for(name)
    weights = sample.read_numbers.get(tuple(names))
    if weights is None:
        weights = np.zeros((len(table), len(names)))  # a household without a weight needs none here either
        counting = table.take(sample.weight > 0)
        for place, name in enumerate(names):
            given = counting.numbers(name, required=True, minimum=0)
            weights[sample.weight > 0, place] = given * sample.weight_scale
        table.check()
        sample.read_numbers[tuple(names)] = weights
    ratio = np.median(weights.sum(axis=0)) / sample.weight.sum()
    if not 0.7 < ratio < 1.4:
        message = f"The replicate weights sum to {ratio:.3g} times the full-sample weights."
        remedy = "Supply whole weights, not factors, and name their full-sample weight in design.weight."
        raise InputError(Problem(message, remedy, table.name, column=names[0]))
    return divide(weights, sample.weight[:, None], 0.0)


def supplied_scale(settings: sections.Replicates, count: int, warn: Warn) -> Floats:
    if settings.scales and len(settings.scales) != count:
        message = f"There are {len(settings.scales)} scales for {count} replicate weights."
        raise InputError(Problem(message, "Give one for each.", key="design.replicates.scales"))
    if settings.method == "jackknife" and not (settings.scale or settings.scales):
        warn(
            warnings.JACKKNIFE_SCALE_ASSUMED(
                f"The supplied jackknife is taken as unstratified (JK1), with a scale of "
                f"{count - 1}/{count}. If the survey's guide gives another, such as 1 for a paired "
                "jackknife, set design.replicates.scale."
            )
        )
    return np.array(settings.scales or [settings.scale or _usual_scale(settings, count)] * count, dtype=float)


def _usual_scale(settings: sections.Replicates, count: int) -> float:
    if settings.method == "jackknife":
        return (count - 1) / count
    if settings.method == "bootstrap":
        return 1 / (count - 1)
    return 1 / (count * (1 - (settings.rho or 0)) ** 2)


def _check_size(sample: Sample, count: int) -> None:
    if len(sample.ids) * count > MOST_WEIGHTS:
        message = f"{count:,} replicates of {len(sample.ids):,} households are too many."
        most = min(MOST_WEIGHTS // len(sample.ids), MOST_REPLICATES)
        remedy = f"Use a bootstrap with a count of at most {most}."
        raise InputError(Problem(message, remedy, key="design.replicates"))


def _lonely(layout: Layout) -> Mask:
    """With several stages, these include a certain cluster that has the only respondent of its stratum."""
    first = layout.stages[0]
    unobserved = first.responded * layout.correction[layout.stratum_of_household]
    single = np.bincount(first.stratum, first.responded) == 1
    return np.asarray(first.lonely | (single & (np.bincount(first.stratum, unobserved) > 0)))


def _sampled_share(sample: Sample, strata: Ints) -> Floats:
    """Each household's chance in an unclustered sample. Equal chances are pooled within `strata`."""
    if sample.stages[0].unequal:
        return sample.stages[0].probability
    population = np.bincount(strata[first_rows(sample.stratum)], sample.population)
    return np.asarray((np.bincount(strata) / population)[strata])


def _readjustment(sample: Sample, layout: Layout, adjusted: Floats, draws: Draws, warn: Warn) -> Floats:
    """What brings each replicate's respondents to that replicate's count of eligible households."""
    multipliers, for_eligibility = draws.multipliers, draws.for_eligibility
    strata, count = layout.stages[0].stratum, len(draws.lonely)
    weight, own = sample.weight[:, None], strata[sample.responded]
    drawn = summing(strata, count, sample.weight)
    size = divide(drawn @ multipliers, drawn.sum(axis=1)[:, None], 1.0)
    share = eligible_share(
        sample, strata, weight * (multipliers if for_eligibility is None else for_eligibility)
    )
    share = np.nan_to_num(divide(share, eligible_share(sample, strata, weight)), nan=1.0)
    answered = summing(own, count, adjusted)
    target, reached = answered.sum(axis=1)[:, None] * size * share, answered @ multipliers[sample.responded]
    varying = ~draws.lonely[:, None]
    if lost := int(((reached == 0) & (target > 0) & varying).any(axis=0).sum()):
        warn(
            warnings.REPLICATES_EMPTY_A_STRATUM(
                f"{lost} replicates leave a stratum without respondents, which overstates the errors.",
                share=lost / multipliers.shape[1],
            )
        )
    return np.where(varying, divide(target, reached, 1.0), 1.0)[own]
