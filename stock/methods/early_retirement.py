"""Retirement earlier than the lifetime gives: past scrappage schemes, and falls that the counts show.

They are part of `retirements`, and `early_retirements` shows them alone. Say that 100 stoves are sold a year
and last 20 years. A scheme of 250 at the end of 2015 takes the stoves of 1996 and 1997 and half of those of
1998, so none wears out in 2016.

The standard error of a fall includes those of both counts and of whatever is fitted. An opening stock serves
as the earlier count for one mean life. Every region loses the same share of a cohort. Scenarios leave out the
early retirements after their base year.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats, divide
from core.studyfile.sections import Lifetime
from core.studyfile.sections.stock import PastScrappage
from stock.methods.cohorts import Cohorts, by_cohort, oldest_first, retire_early
from stock.methods.fit import Estimate, estimate
from stock.methods.observations import Observation
from stock.methods.solver import System
from stock.methods.supply import COUNTED_SPREAD, Removal, Supply, with_removal

BEYOND_ERROR = 2.5  # standard errors
FARTHEST_RATIO = 3.0  # a count that is further than this from the model is no base for a comparison
ODDS_FALL = -3.0  # prior log odds against each fall that only the counts show


def divide_schemes(
    schemes: Sequence[PastScrappage], pasts: Mapping[str, tuple[Cohorts, Lifetime]], last: int
) -> dict[str, dict[int, float]]:
    """Appliances scrapped by type and year, up to the year `last`.

    A scheme takes the oldest of all its types together. In any year, narrow schemes choose first.
    """
    scrapped: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    rounds = [(year, scheme) for scheme in schemes for year in scheme.years if year <= last]
    for year, scheme in sorted(rounds, key=lambda each: (each[0], len(each[1].appliances))):
        names = sorted(set(scheme.appliances) & set(pasts))
        if not names:
            continue
        standing, installed = [], []
        for name in names:
            cohorts, lifetime = pasts[name]
            cohorts = retire_early(cohorts, lifetime, scrapped[name])
            standing.append(by_cohort(cohorts, lifetime, np.array([year]))[0] * cohorts.in_homes_before(year))
            installed.append(cohorts.installed)
        units = np.concatenate(standing)
        taken = units * oldest_first(units, np.concatenate(installed), np.array(scheme.units))
        owner = np.repeat(np.arange(len(names)), [len(each) for each in standing])
        # All the units are handed out even if too few are standing, since the fit may yet find more.
        shares = divide(np.bincount(owner, taken), taken.sum(), 1 / len(names))
        for name, share in zip(names, shares, strict=True):
            if share > 0:
                scrapped[name][year] += share * scheme.units
    return scrapped


@dataclass(frozen=True)
class _Fall:
    """A count that lies `units` below the stock that an earlier count and the lifetime lead to."""

    units: float
    se: float
    base_agrees: bool  # the earlier count is within its error of the model


def with_counted_falls(system: System) -> System:
    """Adds extra retirements wherever a count shows that the stock fell faster than the lifetime gives."""
    for appliances in sorted({each.appliances for each in system.observations}, key=lambda n: (len(n), n)):
        counts = _whole_counts(system, appliances)
        opened = _opening_year(system, appliances)
        last_agreed = opened if opened is not None else min((each.year for each in counts), default=0)
        for number, count in enumerate(counts):
            if count.year <= last_agreed:
                continue
            bases = counts[:number]
            has_opening = opened is not None and count.year - opened <= _shortest_life(system, appliances)
            if not bases and not has_opening:
                last_agreed = count.year
                continue
            # The model must not have seen this count, or a fit would have bent to meet it.
            known = [each for each in system.observations if each.year < count.year]
            found = estimate(replace(system, observations=known))
            fall = _fall(found, _most_precise(bases), count)
            if fall is not None and fall.units > BEYOND_ERROR * fall.se:
                system = replace(system, supplies=_retiring(found, count, fall, last_agreed + 1))
                last_agreed = count.year
            elif fall is None or fall.units < fall.se / 2:
                last_agreed = count.year
    return system


def _whole_counts(system: System, appliances: tuple[str, ...]) -> list[Observation]:
    """Each year's most precise count of these types, whatever their age, in the order of the years."""
    counts = [
        each
        for each in system.observations
        if each.appliances == appliances
        and not each.is_share
        and np.isinf([each.installed_from, each.installed_to]).all()
    ]
    by_year = {each.year: each for each in sorted(counts, key=lambda each: (each.year, -each.se))}
    return list(by_year.values())


def _most_precise(counts: list[Observation]) -> Observation | None:
    """The earliest among equals, so that a slow fall adds up until it shows."""
    above_zero = [each for each in counts if each.value > 0]
    return min(above_zero, key=lambda each: round(each.se / each.value, 2), default=None)


def _members(system: System, appliances: tuple[str, ...]) -> list[Supply]:
    return [supply for supply in system.supplies if supply.appliance in appliances]


def _opening_year(system: System, appliances: tuple[str, ...]) -> int | None:
    """The year at whose end all these types have an opening stock."""
    cohorts = [supply.cohorts for supply in _members(system, appliances)]
    if any(each.sold.all() for each in cohorts):
        return None
    return int(max(np.nanmax(each.counted) for each in cohorts))


def _shortest_life(system: System, appliances: tuple[str, ...]) -> float:
    return min(supply.lifetime.mean_years for supply in _members(system, appliances))


def _fall(found: Estimate, base: Observation | None, count: Observation) -> _Fall | None:
    """Without a `base`, the opening stock is the base, and it is exact.

    Counts are compared as ratios to the model, so sales that cover part of the market show no fall.
    """
    compared = replace(found.system, observations=[count] if base is None else [count, base])
    figures, slopes = (each[0] for each in compared.model(found.z[None]))
    modelled, slope = figures[0], slopes[0]
    ratio, variance, base_agrees = 1.0, 0.0, True
    if base is not None:
        if not base.value / FARTHEST_RATIO < figures[1] < base.value * FARTHEST_RATIO:
            return None
        growth = modelled / figures[1]
        ratio, variance = base.value / figures[1], (growth * base.se) ** 2
        slope = ratio * (slope - growth * slopes[1])
        base_agrees = abs(base.value - figures[1]) < BEYOND_ERROR * base.se
        if base_agrees:  # a base that came out high by chance must not make a fall
            ratio = min(ratio, 1.0)
    expected = ratio * modelled
    variance += count.dispersion * expected if count.is_sampled else count.se**2
    free = slope[found.system.fitted]
    if len(free):
        variance += free @ found.covariance @ free if found.system.observations else free @ free
    return _Fall((expected - count.value) / ratio, float(np.sqrt(variance)) / ratio, bool(base_agrees))


def _retiring(found: Estimate, count: Observation, fall: _Fall, first: int) -> list[Supply]:
    """The supplies, with the same extra retirements in each year from `first` to the count's.

    Types that were counted together lose the same share of their stock.
    """
    system, year = found.system, np.array([count.year])
    own_z = {
        each.appliance: found.z[place] for each, place in zip(system.supplies, system.places, strict=True)
    }
    stocks = {
        each.appliance: by_cohort(*each.at(own_z[each.appliance]), year).sum()
        for each in _members(system, count.appliances)
    }
    share_left = max(0.0, 1 - fall.units / sum(stocks.values()))
    supplies = []
    for supply in system.supplies:
        stock = stocks.get(supply.appliance, 0.0)
        units = (
            _yearly_units(supply, own_z[supply.appliance], first, count.year, stock * share_left)
            if stock
            else 0
        )
        if units > 0:
            # Where the model misses the earlier count, a fit to this one would retire that gap as well.
            fitted = fall.base_agrees or bool(supply.fitted.any())
            spread = COUNTED_SPREAD if fitted else fall.se / fall.units
            supply = with_removal(supply, Removal(first, count.year, units, spread), fitted)
        supplies.append(supply)
    return supplies


def _yearly_units(supply: Supply, z: Floats, first: int, last: int, wanted: float) -> float:
    """The extra retirements a year that leave the `wanted` stock at the end of `last`.

    They are more than the fall, since some of the oldest would have gone by then anyway.
    """

    def stock(units: float) -> float:
        trial = with_removal(supply, Removal(first, last, units))
        return float(by_cohort(*trial.at(z), np.array([last])).sum())

    everything = float(supply.at(z)[0].units.sum())
    most, least = stock(0), stock(everything)  # the last year's sales cannot go
    wanted = max(wanted, least + 1e-6 * (most - least))
    if wanted >= most:
        return 0.0
    from scipy.optimize import brentq  # slow to import, and few studies need it

    return float(brentq(lambda units: stock(units) - wanted, 0, everything))
