"""The number of each type in each year: the modelled stock, brought to agree with the surveys' counts.

A gap beyond sampling error means that the sales cover more or less than the market, and scales all years. The
rest is noise, which fades with the years from the survey.

These cases differ, and their limits are assumptions:

- If other types of the family make up for the gap, owners have named the wrong type, and the gap is noise.
- In a type whose stock is under a quarter of its largest, the gap is noise, unless 20 respondents should have
  the type and the gap is under fourfold.
- A type whose past was estimated takes the scale of the family's commonest type with complete sales.

Only the activity is brought to agree: stock.csv stays the model's own.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from core import outputs
from core.arrays import Floats, Ints, divide
from core.catalogues import ALL
from core.problems import InputError, Problem, listing
from core.replicates import Replicates
from core.tables.names import label_key
from core.workspace import Workspace
from stock.methods.counts import survey_counts
from stock.methods.observations import LEAST_ERROR
from stock.methods.surveyed import Surveyed, Wave

FADE_YEARS = 10
SHIFT_STEP = 0.01  # of a shift of the stock model, for the derivative along it
FAMILY_GAP, TYPE_GAP = 1.96, 2.58  # standard errors; a type has a stricter test, since there are many
THIN = 0.25  # of its largest stock. A type's first and last years say little about its market.
LEAST_EXPECTED = 20  # respondents, for such a year's count to be trusted all the same
LARGEST_THIN_SCALE = 4


def fading(stock: Floats, start: int, count: Floats, fade_years: float = FADE_YEARS) -> Floats:
    """A stock that meets `count` at its place `start`. Years are the last axis, and none is negative."""
    then, count = stock[..., [start]], np.asarray(count)[..., None]
    nearness = np.maximum(1 - np.abs(np.arange(stock.shape[-1]) - start) / fade_years, 0)
    found = np.maximum(stock + (count - then) * nearness * np.minimum(divide(stock, then, 1), 1), 0)
    found[..., start] = count[..., 0]
    return found


class Stocks:
    """The modelled types, with what the surveys counted of them.

    A national figure has a row for each column of errors: the full sample, each replicate, and each of the
    stock model's `shifts`, of which only a SHIFT_STEP is taken.
    """

    def __init__(self, workspace: Workspace, surveyed: Surveyed, years: Ints) -> None:
        self._workspace, self.waves, self.years = workspace, surveyed.waves, years
        self._scale = surveyed.deviations.scale
        self._by_region: dict[str, pd.DataFrame] = {}
        if workspace.has(outputs.STOCK_LEVELS):
            for name, rows in workspace.load(outputs.STOCK_LEVELS).groupby("appliance"):
                table = rows.pivot(index="region", columns="year", values="stock")
                self._by_region[str(name)] = table[years].rename(index=label_key)
        self.types, self.past_estimated = list(self._by_region), set[str]()
        if self.types:
            lifetimes = workspace.load(outputs.STOCK_LIFETIMES)
            self.past_estimated = set(lifetimes["appliance"][lifetimes["past_estimated"]])
        self._counted = survey_counts(workspace, self.types).by_appliance if self.types else {}
        self._errors, self.shifts = self._stock_errors()
        self.columns = 1 + len(self._scale) + self.shifts

    def national(self, appliance: str) -> Floats:
        """Columns by years."""
        relative = self._errors.get(appliance, np.zeros((self.columns, len(self.years))))
        return np.asarray(self._by_region[appliance].to_numpy().sum(axis=0) * np.maximum(1 + relative, 0))

    def count(self, appliance: str, wave: Wave) -> Floats:
        """By column. It is 0 if the wave saw none."""
        found = np.zeros(self.columns)
        for each in self._counted.get(appliance, []):
            if each.year == wave.year:
                found[:] = each.owned[0]
                found[1:][each.columns] = each.owned[1:]
        return found

    def variance(self, counts: Floats) -> float:
        return float(np.square(counts[1 : 1 + len(self._scale)] - counts[0]) @ self._scale)

    def place(self, wave: Wave) -> int:
        return int(wave.year - self.years[0])

    def is_regional(self, appliance: str) -> bool:
        return ALL not in self._by_region[appliance].index

    def regional_counts(self, appliance: str, wave: Wave) -> Floats:
        """For each of the wave's regions."""
        own = [each for each in self._counted.get(appliance, []) if each.year == wave.year]
        counted = {
            label_key(name): n
            for each in own
            for name, n in zip(each.regions, each.by_region[:, 0], strict=True)
        }
        return np.array([counted.get(label_key(region), 0.0) for region in wave.household_shares.index])

    def regional(self, appliance: str, wave: Wave) -> Floats:
        """The wave's regions by years. A national stock is shared out as the wave's count is."""
        table, counted = self._by_region[appliance], self.regional_counts(appliance, wave)
        if not self.is_regional(appliance):
            return np.outer(divide(counted, counted.sum(), wave.household_shares.to_numpy()), table.iloc[0])
        keys = [label_key(region) for region in wave.household_shares.index]
        for region, key, count in zip(wave.household_shares.index, keys, counted, strict=True):
            if count > 0 and key not in table.index:
                levels = self._workspace.load(outputs.STOCK_LEVELS)
                sold = listing(levels["region"][levels["appliance"] == appliance].unique())
                message = f"The survey has {appliance} in {region}, but there are no such sales."
                remedy = f"Add them, or spell the region alike. Sales are for {sold}."
                file = self._workspace.settings.files.get("sales", "")
                raise InputError(Problem(message, remedy, file, column="region"))
        return table.reindex(keys, fill_value=0.0).to_numpy()

    def _stock_errors(self) -> tuple[dict[str, Floats], int]:
        if not self._workspace.has(outputs.STOCK_DEVIATIONS):
            return {}, 0
        keys = self._workspace.load(outputs.STOCK_DEVIATION_KEYS)
        stock = Replicates.load(self._workspace, outputs.STOCK_DEVIATIONS)
        errors, steps = {}, np.where(np.arange(len(stock.scale)) < len(self._scale), 1, SHIFT_STEP)
        for name, rows in keys[keys["year"].isin(self.years)].groupby("appliance"):
            errors[str(name)] = np.pad((stock.values[rows.index] * steps).T, ((1, 0), (0, 0)))
        return errors, len(stock.scale) - len(self._scale)


@dataclass(frozen=True)
class Reconciled:
    """The stocks as some of the waves show them."""

    workspace: Workspace
    stocks: Stocks
    waves: Sequence[Wave]

    @cached_property
    def seen(self) -> set[str]:
        stocks = self.stocks
        return {name for name in stocks.types if any(stocks.count(name, wave)[0] > 0 for wave in self.waves)}

    @cached_property
    def given(self) -> set[str]:
        """The types whose use the study gives."""
        return (set(self.workspace.settings.activity.use) & set(self.stocks.types)) - self.seen

    @cached_property
    def families(self) -> list[list[str]]:
        """A type whose use is given takes no heat from others, and so stands alone."""
        found: dict[tuple[str, bool], list[str]] = {}
        for name in self.stocks.types:
            alone = name in self.given
            found.setdefault((name if alone else self.workspace.catalogue.family(name), alone), []).append(
                name
            )
        return list(found.values())

    @cached_property
    def scales(self) -> dict[str, Floats]:
        """By type and column: the market over what the sales cover."""
        found = {name: np.ones(self.stocks.columns) for name in self.stocks.types}
        for family in self.families:
            if family[0] not in self.given:
                found |= self._family_scales(family)
        return found

    def national(self, appliance: str, wave: Wave) -> Floats:
        """Columns by years, as they follow from this wave."""
        stock = self.stocks.national(appliance) * self.scales[appliance][:, None]
        if appliance in self.given:
            return stock
        return fading(stock, self.stocks.place(wave), self.stocks.count(appliance, wave))

    def regional(self, appliance: str, wave: Wave) -> Floats:
        """The wave's regions by years.

        A region's own count is too rough to replace its stock, unless that stock is nearly gone or hardly
        begun. Otherwise the region takes its share of the country's gap.
        """
        stock, start = (
            self.stocks.regional(appliance, wave) * self.scales[appliance][0],
            self.stocks.place(wave),
        )
        if appliance in self.given:
            return np.asarray(stock)
        counted, then = self.stocks.regional_counts(appliance, wave), stock[:, start]
        shared = then * divide(counted.sum(), then.sum(), 0)
        thin = then <= THIN * stock.max(axis=1)
        return fading(stock, start, np.where(thin & ((counted > 0) | (then == 0)), counted, shared))

    def _family_scales(self, family: list[str]) -> dict[str, Floats]:
        catalogue, ones = self.workspace.catalogue, np.ones(self.stocks.columns)
        group = {name: catalogue.fuel_group(name) for name in family}
        # A survey may leave a fuel out, so only types whose fuel it found count towards the family's gap.
        asked = [name for name in family if group[name] in {group[each] for each in self.seen & set(family)}]
        # An estimated past says nothing of the market, so such a type follows one with complete sales.
        guessed = set(asked) & self.stocks.past_estimated
        if guessed and (set(asked) & self.seen) - guessed:
            known = self._family_scales([name for name in family if name not in guessed])
            largest = max(
                set(asked) - guessed, key=lambda name: (self.stocks.count(name, self.waves[-1])[0], name)
            )
            return known | dict.fromkeys(guessed, known[largest])
        whole = self._gap(asked, ones)
        common = (
            whole.scale if whole.errors > FAMILY_GAP and self._tells_of_market(asked, whole, True) else ones
        )
        scales = {}
        for name in family:
            usual = common if name in asked else ones
            own = self._gap([name], usual)
            # Where other types make up for the gap, owners have named the wrong type. The market is covered.
            misnamed = name in asked and common is ones and abs(whole.size) < abs(own.size) / 2
            stands_out = (
                own.errors > TYPE_GAP and not misnamed and self._tells_of_market([name], own, name in asked)
            )
            scales[name] = usual * own.scale if stands_out else usual
        return scales

    def _gap(self, names: list[str], scale: Floats) -> "_Gap":
        """Over all waves that saw any of these, each counting by its precision."""
        counted, modelled, size = np.zeros(self.stocks.columns), np.zeros(self.stocks.columns), 0.0
        for wave in self.waves if names else ():
            count = np.sum([self.stocks.count(name, wave) for name in names], axis=0)
            if count[0] == 0 and self.seen & set(names):
                continue
            stock = scale * np.sum(
                [self.stocks.national(name)[:, self.stocks.place(wave)] for name in names], 0
            )
            variance = max(self.stocks.variance(count), (LEAST_ERROR * count[0]) ** 2)
            dispersion = variance / count[0] if count[0] else wave.typical_weight
            counted, modelled = counted + count / dispersion, modelled + stock / dispersion
            size += count[0] - stock[0]
        # The deviance of a Poisson count, since a few respondents are far from normally distributed.
        deviance = 2 * special.kl_div(counted[0], modelled[0]) if modelled[0] > 0 else 0
        return _Gap(divide(counted, modelled, 1), float(np.sqrt(max(deviance, 0))), size)

    def _tells_of_market(self, names: list[str], gap: "_Gap", asked: bool) -> bool:
        """Whether the surveys met these types at a time when their count can say what the sales cover."""
        stock = np.sum([self.stocks.national(name)[0] for name in names], axis=0)
        best = max(self.waves, key=lambda wave: stock[self.stocks.place(wave)])
        then = stock[self.stocks.place(best)]
        thin, many = then <= THIN * stock.max(), then >= LEAST_EXPECTED * best.typical_weight
        if not self.seen & set(names):  # the answer would be that they do not exist, in any year
            return bool(not thin and (many or not asked))
        return bool(not thin or (many and 1 / LARGEST_THIN_SCALE < gap.scale[0] < LARGEST_THIN_SCALE))


@dataclass(frozen=True)
class _Gap:
    scale: Floats  # by column: counted over modelled
    errors: float  # its size in standard errors
    size: float  # counted less modelled, in appliances
