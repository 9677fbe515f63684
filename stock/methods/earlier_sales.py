"""The pasts that a type may have had before its sales figures begin. The fit keeps the likeliest.

They are steady sales at the mean of the first three years, sales that rose to that level, steady sales at the
level that the count needs, and none. With `earlier_sales = "auto"`:

- A type seems new if its sales start at 0, below a quarter of their first 20 years' mean, or later than the
  table. It gets no past unless the survey's ages show older appliances. Without ages, a count must exceed the
  sales' stock by 2.5 standard errors. After a start at or near 0, the count sets the level only if it is
  twice that stock.
- A type that was counted but has no sales above 0 gets the level that the count needs.
- If under 15 % of a steady stock would be older than the sales at the first count, and nothing is fitted, the
  pasts are compared but not bent to meet the count.
- If under 5 % would be, the type gets steady sales where its first reported year would otherwise lack over
  5 % of its stock.

The logarithm of these installations is a smooth curve, so they are never negative. Its yearly growth has the
standard deviation `growth_uncertainty`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from core.arrays import Floats, Ints, divide
from core.studyfile.sections import Stock
from core.tables.names import label_key
from core.workspace import Workspace
from stock.methods.cohorts import Cohorts, remaining, share_missing
from stock.methods.counts import Counts, regional_shares
from stock.methods.efficiencies import efficiencies
from stock.methods.findings import NOTABLE_SHARE
from stock.methods.observations import Observation
from stock.methods.solver import System
from stock.methods.supply import JOINING_SPREAD, Supply, with_earlier_sales

YOUNG = 2  # a young technology's sales are expected to have grown by this many times the usual change
# Prior log odds against steady sales before the table: of a young technology, of no earlier sales, of none
# where they would be too small a part of any observed stock to be seen, and of a level unlike the table's.
ODDS_YOUNG, ODDS_NONE, ODDS_NONE_SEEN, ODDS_OTHER_LEVEL = -1.0, -1.0, 3.0, -2.0
# Sales that were level before the table are those of a settled market. Where the study asks for no fit,
# their growth is assumed to be so many times less uncertain than that of a technology in general.
SETTLED = 5
# A count cannot measure a smaller part of the stock: any gap in coverage would be blown up into a vast past.
MEASURABLE_SHARE = 0.15
BEYOND_ERROR = 2.5  # standard errors
BEYOND_COVERAGE = 2.0  # a count of this many times the modelled stock is not put down to market coverage
SMALL_START = 0.25  # of the later sales: a series that starts below this is a technology on its way in

Candidate = tuple[Supply, float]  # with its prior log odds


@dataclass(frozen=True)
class Context:
    """What the whole study says about the past of any one type."""

    settings: Stock
    counts: Counts
    first_needed: int
    table_begins: int
    first_survey: int | None
    successors: Mapping[str, Sequence[Supply]] = field(default_factory=dict)  # by the type that they followed
    fitted: Mapping[str, Cohorts] = field(default_factory=dict)  # the types that have their past already


@dataclass(frozen=True)
class Excess:
    """A count of the whole stock, beside what the model gives for it."""

    count: Observation
    modelled: float

    @property
    def units(self) -> float:
        return self.count.value - self.modelled

    @property
    def standard_errors(self) -> float:
        """One respondent proves nothing, even where the model has no stock at all."""
        count = self.count
        if count.is_sampled:
            return self.units / float(np.sqrt(count.dispersion * (self.modelled + count.dispersion)))
        return self.units / count.se


def candidates(system: System, supply: Supply, context: Context) -> list[Candidate]:
    """The pasts to try for one of the system's types. The first is the one to assume meanwhile."""
    as_given = [(supply, 0.0)]
    if supply.first_sales is None or supply.market.earlier_sales == "none" or not supply.cohorts.sold.all():
        return as_given
    begins = int(supply.first_sales.max())
    if begins <= (supply.market.since or 0):
        return as_given

    own = [each for each in system.observations if supply.appliance in each.appliances]
    seen = min((each.year for each in own), default=context.first_survey)
    earliest = min(context.first_needed, seen or context.first_needed)
    settings, asked = context.settings, supply.market.earlier_sales == "estimate"
    begins_high = bool(supply.lacks_earlier_sales.any())
    starts_small = not begins_high or _starts_small(supply)
    seems_new = starts_small or supply.first_sales.min() > context.table_begins
    is_successor = any(
        each.appliance == supply.appliance for own in context.successors.values() for each in own
    )
    # The part of a steady stock that would be older than the sales, when it was first counted.
    unrecorded = share_missing(supply.lifetime, seen - begins + 1) if seen else 0.0

    def continued(measured: bool) -> list[Candidate]:
        """The first sales carried back, level or rising. Unless `measured`, no observation moves them."""
        if not begins_high:
            return []
        rising = YOUNG * settings.growth_uncertainty
        growths = [(rising, ODDS_YOUNG)] if is_successor else [(0.0, 0.0), (rising, ODDS_YOUNG)]
        pasts = [
            (
                with_earlier_sales(
                    supply, earliest, settings if growth else _settled(supply, settings), growth
                ),
                odds,
            )
            for growth, odds in growths
        ]
        return (
            pasts if measured and not is_successor else [(_held(past, supply), odds) for past, odds in pasts]
        )

    # The counts do not bend these pasts. What they leave unexplained may as well be coverage or a long life.
    if supply.appliance in context.successors:
        return [(_held(_rest_of_family(supply, earliest, context), supply), 0.0)]
    if not own and asked:
        return continued(True)[:1] or as_given
    is_fitted = bool(own) and bool(supply.fitted.any())
    if unrecorded <= NOTABLE_SHARE and not asked:
        # The counts come too late to tell, but the first reported years may still need a past.
        if seen is None or seems_new:
            return as_given
        if share_missing(supply.lifetime, earliest - begins + 1) > NOTABLE_SHARE:
            return continued(is_fitted)[:1]
        return [(supply, ODDS_NONE_SEEN), *continued(True)] if is_fitted else as_given
    if not own:
        return as_given

    excess = _largest_excess(system, supply)
    ages_show = _ages_show_earlier(own, begins)
    count_shows = excess is not None and excess.standard_errors > BEYOND_ERROR
    never_sold = not supply.cohorts.units.any()
    measured = asked or is_fitted or unrecorded > MEASURABLE_SHARE
    if seems_new and not (asked or ages_show or never_sold):
        if not count_shows or any(each.is_share for each in own):
            return as_given
        if starts_small and excess is not None and excess.count.value < BEYOND_COVERAGE * excess.modelled:
            return [(supply, 0.0), *continued(is_fitted)]

    tried = continued(measured)
    if excess is not None and (not begins_high or (count_shows and measured and not is_successor)):
        tried += _from_count(supply, excess, earliest, context)
    if not tried or not (asked or never_sold):
        tried.append((supply, ODDS_NONE))
    return tried


def successions(systems: list[System], context: Context, workspace: Workspace) -> dict[str, list[Supply]]:
    """The types whose sales had already passed to others of their family when the table began, with those.

    It is the least efficient type of a family and fuel, if even its first sales carried back level leave its
    count unexplained. Carrying the others' sales back level too would then count the same homes twice.
    """
    catalogue, efficiency = workspace.catalogue, efficiencies(workspace.settings, workspace.catalogue)
    markets: dict[tuple[str, str], list[tuple[System, Supply]]] = {}
    for system in systems:
        for supply in system.supplies:
            if supply.first_sales is not None and supply.cohorts.sold.all():
                name = supply.appliance
                markets.setdefault((catalogue.family(name), catalogue.fuel_group(name)), []).append(
                    (system, supply)
                )
    found = {}
    for members in markets.values():
        (system, oldest), *others = sorted(members, key=lambda each: efficiency[each[1].appliance])
        if others and len(system.supplies) == 1 and system.observations:
            steady = with_earlier_sales(oldest, context.first_needed, context.settings)
            excess = _largest_excess(replace(system, supplies=[steady]), steady)
            if (
                excess
                and excess.standard_errors > BEYOND_ERROR
                and excess.count.value > BEYOND_COVERAGE * excess.modelled
            ):
                found[oldest.appliance] = [supply for _, supply in others]
    return found


def _rest_of_family(supply: Supply, earliest: int, context: Context) -> Supply:
    """Earlier sales that, with its successors', make up what the whole family sold in the first years."""
    assert supply.first_sales is not None
    successors, begins = context.successors[supply.appliance], int(supply.first_sales.max())

    def sold(cohorts: Cohorts, years: Ints) -> Floats:
        return np.asarray(cohorts.units.sum(axis=0) @ (cohorts.installed[:, None] == years))

    first_years = np.arange(begins, begins + 3)
    whole = sum(sold(each.cohorts, first_years).mean() for each in (supply, *successors))
    weights = _regional_weights(supply, None, context.counts)
    past = with_earlier_sales(
        supply, earliest, _settled(supply, context.settings), level=weights * whole, spread=JOINING_SPREAD
    )
    years = past.cohorts.installed
    theirs = sum(sold(context.fitted.get(each.appliance, each.cohorts), years) for each in successors)
    rest = np.where(years < begins, np.maximum(1 - divide(theirs, whole, 0), NOTABLE_SHARE), 1)
    return replace(past, cohorts=replace(past.cohorts, units=past.cohorts.units * rest))


def _settled(supply: Supply, settings: Stock) -> Stock:
    if supply.fitted.any() or supply.market.earlier_sales == "estimate":
        return settings
    return settings.model_copy(update={"growth_uncertainty": settings.growth_uncertainty / SETTLED})


def _starts_small(supply: Supply) -> bool:
    assert supply.first_sales is not None
    begun = supply.cohorts.installed >= supply.first_sales.max()
    sales = supply.cohorts.units.sum(axis=0)[begun]
    return bool(sales[:3].mean() < SMALL_START * sales[:20].mean())


def _held(extended: Supply, given: Supply) -> Supply:
    """The earlier sales keep their error, but are not fitted."""
    added = len(extended.fitted) - len(given.fitted)
    return replace(extended, fitted=np.pad(given.fitted, (0, added)))


def _ages_show_earlier(observations: list[Observation], begins: int) -> bool:
    return any(each.installed_to < begins and each.value > 2 * each.se for each in observations)


def _largest_excess(system: System, supply: Supply) -> Excess | None:
    """Of the counts that lie above the study's own figures, the one that does so most clearly."""
    modelled = system.model(np.zeros((1, len(system.fitted))))[0][0]
    found = [
        Excess(each, float(figure))
        for each, figure in zip(system.observations, modelled, strict=True)
        if supply.appliance in each.appliances and not each.is_share and each.value > figure
    ]
    return max(found, key=lambda excess: excess.standard_errors, default=None)


def _from_count(supply: Supply, excess: Excess, earliest: int, context: Context) -> list[Candidate]:
    """Level earlier sales that would leave just the excess, whatever the first figures of the table are."""
    count, weights = excess.count, _regional_weights(supply, excess, context.counts)
    trial = with_earlier_sales(supply, earliest, context.settings, level=weights)
    added = len(trial.cohorts.installed) - len(supply.cohorts.installed)
    installed = trial.cohorts.installed[:added]
    counted = (installed >= count.installed_from) & (installed <= count.installed_to)
    left = remaining(trial.cohorts, supply.lifetime, np.array([count.year]))[0, :added]
    standing = (trial.cohorts.units[:, :added] @ (left * counted)).sum()
    if standing < NOTABLE_SHARE:  # of one year's sales: so few survive that they cannot be what was counted
        return []
    level = weights * excess.units / standing
    return [
        (
            with_earlier_sales(supply, earliest, _settled(supply, context.settings), level=level),
            ODDS_OTHER_LEVEL,
        )
    ]


def _regional_weights(supply: Supply, excess: Excess | None, counts: Counts) -> Floats:
    """Where the survey found more than the sales leave; failing that, where the sales are; or else evenly."""
    surveyed = regional_shares(counts.by_appliance.get(supply.appliance, []))["share"]
    by_key = {label_key(str(region)): share for region, share in surveyed.items()}
    shares = np.array([by_key.get(label_key(region), 0.0) for region in supply.regions])
    weights = shares
    if excess:
        left = remaining(supply.cohorts, supply.lifetime, np.array([excess.count.year]))[0]
        weights = np.maximum(shares * excess.count.value - supply.cohorts.units @ left, 0)
    if not weights.any():
        weights = supply.cohorts.units.sum(axis=1)
    if not weights.any():
        weights = np.ones(len(supply.regions))
    return np.asarray(weights / weights.sum())
