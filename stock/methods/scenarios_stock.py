"""The stock of one scenario: sales paths, then scrappage and bans, year by year.

A replacement takes the place of the old appliance for as long as that would have lasted. After that the
home's next purchase is among the ordinary sales, so counting the replacement too would count the home twice.
But a home that has left its family or its fuel stays out: that purchase comes off the sales.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from core import warnings
from core.arrays import Floats, Ints, Mask, divide, spans
from core.catalogues import CATALOGUE, Catalogue
from core.studyfile.sections import Lifetime
from core.studyfile.sections.scenarios import (
    BASELINE,
    Ban,
    Replacement,
    SalesPoint,
    Scenarios,
    Scrappage,
    successors,
)
from core.workspace import Warn
from stock.methods.cohorts import Cohorts, by_cohort

Past = tuple[Cohorts, Lifetime]


def type_places(catalogue: Catalogue) -> dict[str, int]:
    """Where each type stands in the arrays of an outlook."""
    return {name: place for place, name in enumerate(successors(catalogue))}


PLACE = type_places(CATALOGUE)  # for scripts; a stage derives those of its study


@dataclass(frozen=True)
class Outlook:
    """Types by years, from the base year on. `places` is the stock by the type that each stands in for."""

    places: Floats  # types by former types by years
    sales: Floats
    removed: Floats
    outside: Mask | None = None  # types by former types: whether such a home has left its family or its fuel
    exits: Floats | None = None  # former types by years: the homes that measures took outside
    cohorts: Floats | None = None  # types by years of installation by years; both end in the same year

    @property
    def stock(self) -> Floats:
        return np.asarray(self.places.sum(axis=1))

    @property
    def retirements(self) -> Floats:
        """Those that wore out. The base year has no year before it here."""
        change = np.diff(self.stock, prepend=np.nan)
        return np.asarray(np.maximum(self.sales - self.removed - change, 0))


def sales_path(cohorts: Cohorts, points: Sequence[SalesPoint], years: Ints) -> Floats:
    """From the base year on. Without points they are the model's sales, and its last year's after those."""
    sold = np.flatnonzero(cohorts.sold)
    sales = np.interp(years, cohorts.installed[sold], cohorts.units.sum(axis=0)[sold], left=0)
    start = 0
    for point in sorted(points, key=lambda point: point.year):
        span = point.year - years[start]
        gone = np.minimum(years[start:] - years[start], span)
        if point.units is None:
            sales[start:] = sales[start] * (1 + (point.growth or 0)) ** gone
        else:
            sales[start:] = sales[start] + (point.units - sales[start]) * gone / span
        if (start := point.year - years[0]) >= len(years):
            break
    return np.asarray(sales)


def project(
    pasts: Mapping[str, Past],
    settings: Scenarios,
    name: str,
    years: Ints,
    warn: Warn,
    catalogue: Catalogue = CATALOGUE,
) -> Outlook:
    oldest = min([years[0], *(cohorts.installed.min() for cohorts, _ in pasts.values())])
    place_of = type_places(catalogue)
    homes = _Homes(years, np.arange(oldest, years[-1] + 1), place_of)
    for appliance, (cohorts, lifetime) in pasts.items():
        points = [point for point in settings.sales if point.appliance == appliance]
        own = [point for point in points if point.scenario == name]
        sales = sales_path(cohorts, own or [point for point in points if point.scenario == BASELINE], years)
        homes.add(appliance, cohorts, lifetime, sales)
    bans = settings.bans_of(name)
    schemes = [each for each in settings.scrappage if each.scenario in (BASELINE, name)]
    short: dict[int, list[int]] = {}
    unmeasured = Outlook(homes.units.sum(axis=2), homes.sales.copy(), homes.removed.copy())
    market_of = {name: (catalogue.family(name), catalogue.fuel_group(name)) for name in catalogue.appliances}
    outside = np.array(
        [[market_of.get(name) != market_of.get(former) for former in place_of] for name in place_of]
    )
    families = [
        [place_of[name] for name in pasts if catalogue.family(name) == family]
        for family in sorted(set(map(catalogue.family, pasts)))
    ]
    exits = np.zeros_like(homes.sales)
    for step in range(1, len(years)):
        for family in families:
            homes.keep_out(family, outside, step, unmeasured)
        before = homes.gone(outside, step).sum(axis=0)
        for ban in bans:
            homes.ban_old(ban, step)
        for number, scheme in enumerate(schemes):
            if not homes.scrap(scheme, step):
                short.setdefault(number, []).append(years[step])
        for ban in bans:
            homes.ban_new(ban, step)
        exits[:, step] = np.maximum(homes.gone(outside, step).sum(axis=0) - before, 0)
    for number, when in short.items():
        warn(
            warnings.TOO_FEW_TO_SCRAP(
                f"In the scenario {name}, too few of {', '.join(schemes[number].appliances)} qualify for "
                f"scrappage in {spans(when)}. All that do are scrapped."
            )
        )
    return Outlook(
        homes.units.sum(axis=2), homes.sales, homes.removed, outside, exits, homes.units.sum(axis=1)
    )


def _purchases(family: list[int], outside: Mask, step: int, unmeasured: Outlook) -> Floats:
    """Former types by types of a family: what a home whose appliance wears out would buy in this year.

    It buys among the sales of its own fuel. Where those are below the retirements, it may be one of the homes
    that turn to another fuel, or one that gives up.
    """
    sales, retired = unmeasured.sales[family, step], unmeasured.retirements[family, step]
    same = ~outside[np.ix_(family, family)]
    own_sales, own_retired = same @ sales, same @ retired
    within = same * divide(sales, np.maximum(own_sales, own_retired)[:, None], 0)
    spare = sales * divide(np.maximum(own_sales - own_retired, 0), own_sales, 0)
    uncovered = divide(np.maximum(own_retired - own_sales, 0), own_retired, 0)
    turning = divide(spare, max(spare.sum(), uncovered @ retired), 0)
    return np.asarray(within + np.outer(uncovered, turning))


class _Homes:
    """`units` is types by former types by years of installation by years: what will stand if left alone."""

    def __init__(self, years: Ints, installed: Ints, place_of: Mapping[str, int]) -> None:
        self.years, self.installed, self.place_of = years, installed, place_of
        self.units = np.zeros((len(self.place_of), len(self.place_of), len(installed), len(years)))
        self.sales, self.removed = np.zeros((2, len(self.place_of), len(years)))

    def add(self, appliance: str, cohorts: Cohorts, lifetime: Lifetime, sales: Floats) -> None:
        kept = cohorts.installed <= self.years[0]
        past = Cohorts(cohorts.installed[kept], cohorts.counted[kept], cohorts.units[:, kept].sum(0)[None])
        whole, place = past + Cohorts.of_sales(self.years[1:], sales[1:]), self.place_of[appliance]
        left = by_cohort(whole, lifetime, self.years).T
        np.add.at(self.units[place, place], whole.installed - self.installed[0], left)
        self.sales[place] = sales

    def gone(self, outside: Mask, step: int) -> Floats:
        """Types by former types: the homes that have left their family or their fuel."""
        return np.asarray(self.units[..., step].sum(axis=2) * outside)

    def keep_out(self, family: list[int], outside: Mask, step: int, unmeasured: Outlook) -> None:
        """Homes that have left, and would have bought in this year, renew what they have instead."""
        due = np.maximum(self.gone(outside, step - 1) - self.gone(outside, step), 0)[:, family]
        if not due.any():
            return
        new = self.years[step] - self.installed[0]
        for place, chances in zip(family, _purchases(family, outside, step, unmeasured).T, strict=True):
            sales, wanted = self.sales[place, step], due * chances
            shares = divide(wanted, max(sales, wanted.sum()), 0)
            bought, left = self.units[place, place, new].copy(), max(1 - shares.sum(), 0)
            self.units[place, place, new], self.sales[place, step] = bought * left, sales * left
            self.units[:, family, new] += shares[:, :, None] * bought
            self.sales[:, step] += shares.sum(axis=1) * sales

    def ban_old(self, ban: Ban, step: int) -> None:
        """Each cohort meets the ban once, so those who do not comply keep their appliance."""
        year = self.years[step]
        if ban.of == "use" and year >= ban.year:
            caught = self._qualifying(ban, year)
            if year > ban.year:
                caught &= ~self._qualifying(ban, year - 1) & (not ban.stops_sales)
            self._remove(ban, caught, step, ban.compliance)

    def ban_new(self, ban: Ban, step: int) -> None:
        if ban.stops_sales and self.years[step] >= ban.year:
            types = self._types(ban)
            unsold = self.sales[types, step] * ban.compliance
            self.sales[types, step] -= unsold
            self._replace(ban, self.installed == self.years[step], step, ban.compliance, unsold.sum())

    def scrap(self, scheme: Scrappage, step: int) -> bool:
        """Evenly among those that qualify. False if they are too few."""
        year = self.years[step]
        if not scheme.year <= year <= (scheme.last_year or scheme.year):
            return True
        cohorts = self._qualifying(scheme, year)
        standing = self.units[..., step][self._types(scheme)][..., cohorts].sum()
        wanted = standing * scheme.share if scheme.share else scheme.units or 0
        if standing > 0:
            self._remove(scheme, cohorts, step, min(1, wanted / standing))
        return bool(wanted <= standing * (1 + 1e-9))

    def _qualifying(self, measure: Replacement, year: int) -> Mask:
        old = year - self.installed >= (measure.min_age or 1)
        return np.asarray(old & (self.installed < (measure.installed_before or year)))

    def _remove(self, measure: Replacement, cohorts: Mask, step: int, share: float) -> None:
        types = self._types(measure)
        removed = share * self.units[..., step][types][..., cohorts].sum(axis=(1, 2))
        self.removed[types, step] += removed
        self._replace(measure, cohorts, step, share, removed.sum())

    def _replace(self, measure: Replacement, cohorts: Mask, step: int, share: float, bought: float) -> None:
        freed = np.zeros((len(self.place_of), len(self.years) - step))
        for place in self._types(measure):
            ahead = self.units[place, :, :, step:]
            freed += share * ahead[:, cohorts].sum(axis=1)
            ahead[:, cohorts] *= 1 - share
        new, whole = self.years[step] - self.installed[0], sum(measure.replaced_by.values())
        for name, part in measure.replaced_by.items():
            self.units[self.place_of[name], :, new, step:] += freed * part / whole
            self.sales[self.place_of[name], step] += bought * part / whole

    def _types(self, measure: Replacement) -> list[int]:
        return sorted({self.place_of[name] for name in measure.appliances})
