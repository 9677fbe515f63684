"""From a scenario's stock to its fuel.

The base year is first carried forwards as the series is, as if no measure had removed an appliance. A measure
picks nobody, so what it removes then takes its own type's use to the appliance that replaces it.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Floats, Ints, divide
from core.catalogues import PURPOSES
from core.moved import deprecated_names
from core.studyfile.sections.scenarios import OTHER_HEATING
from core.workspace import Workspace
from stock.methods.activity import Activity
from stock.methods.counts import survey_years
from stock.methods.pooling import by_key
from stock.methods.pools import KIND, Pools
from stock.methods.reconciling import FADE_YEARS, fading
from stock.methods.replacement import OWNER_SHARES, Family, transfers
from stock.methods.scenarios_stock import Outlook, type_places
from stock.methods.uses import IS_HEAT, Uses

UNSPLIT = list(PURPOSES).index("unsplit")
__getattr__ = deprecated_names("stock.methods.deprecated", "USUAL_FUELS", "Use", "kept", "usual_fuel")


@dataclass(frozen=True)
class Projector:
    """`unmeasured` is the outlook with no measure and no sales path. Fuel is types by purposes by fuels."""

    workspace: Workspace
    years: Ints
    modelled: list[str]
    unmeasured: Outlook
    baseline: Outlook

    @cached_property
    def _series(self) -> pd.DataFrame:
        cells, pools = self.workspace.load(outputs.ACTIVITY), Pools.of(self.workspace)
        by = ["year", "appliance", "purpose", "fuel"]
        if pools and len(pools.mixing(KIND)):  # or each scenario and year would be an equation for the cells
            cells = by_key(Activity.load(self.workspace), pools).cells.astype(dict.fromkeys(KIND, str))
        return pd.DataFrame(
            cells[cells["year"].isin(self.years)].groupby(by, as_index=False)["energy_tj"].sum()
        )

    @cached_property
    def base_tj(self) -> Floats:
        return np.asarray(self._inventory_tj[0])

    @cached_property
    def last_known_year(self) -> int:
        """The inventory may go on after the base year."""
        return int(self._series["year"].max())

    @cached_property
    def _inventory_tj(self) -> Floats:
        """Years by types by purposes by fuels. A year that the inventory lacks repeats the one before."""
        known_years = np.union1d(self.years[:1], self._series["year"].to_numpy(dtype=int))
        rows = self._series.set_index(["year", "appliance", "purpose", "fuel"])
        levels: list[list[Any]] = [list(known_years), list(self.place_of), list(PURPOSES), self.fuels]
        every = rows["energy_tj"].reindex(pd.MultiIndex.from_product(levels), fill_value=0.0)
        known_tj = np.asarray(every, dtype=float).reshape([len(level) for level in levels])
        return known_tj[np.searchsorted(known_years, self.years, side="right") - 1]

    @cached_property
    def place_of(self) -> dict[str, int]:
        return type_places(self.workspace.catalogue)

    @property
    def fuels(self) -> list[str]:
        return list(self.workspace.catalogue.fuels)

    @cached_property
    def uses(self) -> Uses:
        counts = self._counts(self.unmeasured)[0, :, 0]
        burning = {
            name: counts[self.place_of[name]]
            for name in self.modelled
            if self.base_tj[self.place_of[name]].any()
        }
        return Uses(self.workspace, self._series[self._series["year"] == self.years[0]], burning)

    def fuel_and_heat(self, outlook: Outlook, growth: float) -> tuple[Floats, Floats]:
        """Years by types by fuels, and the useful heat by types and years. All are in TJ."""
        fuel_tj, other_tj = (each * self.growth_factors(growth) for each in self.energy(outlook))
        return fuel_tj.sum(axis=2), self.useful_heat(fuel_tj, other_tj)

    def growth_factors(self, growth: float) -> Floats:
        """To multiply what `energy` gives. Only the purposes that are heat grow."""
        return np.where(IS_HEAT, (1 + growth) ** (self.years - self.years[0])[:, None], 1)[:, None, :, None]

    def useful_heat(self, fuel_tj: Floats, other_tj: Floats) -> Floats:
        """Types by years, in TJ, from the two arrays of `energy`."""
        heat_tj = (fuel_tj.sum(axis=(2, 3)) * [self.uses.efficiency.get(name, 0) for name in self.place_of]).T
        heat_tj[self.place_of[OTHER_HEATING]] = other_tj.sum(axis=(1, 2, 3))
        return np.asarray(heat_tj)

    def passed_tj(self, unmeasured_tj: Floats, fuel_tj: Floats, types: list[str]) -> float:
        """The fuel of all years that gives heat which measures have moved to these types, or from them.

        Both arrays are as `energy` gives the fuel. What a type burns beyond the unmeasured outlook has come
        from the types that burn less, in proportion to the heat that each has lost.
        """
        change_tj = (fuel_tj - unmeasured_tj)[:, :, IS_HEAT].sum(axis=(2, 3))
        efficiency = np.array([self.uses.efficiency.get(name, 0) for name in self.place_of])
        gained_tj, lost_heat_tj = np.maximum(change_tj, 0), np.maximum(-change_tj, 0) * efficiency
        is_listed = np.isin(list(self.place_of), types)
        from_listed = divide(lost_heat_tj[:, is_listed].sum(axis=1), lost_heat_tj.sum(axis=1), 0)
        return float((gained_tj * np.where(is_listed, 1, from_listed[:, None])).sum())

    def energy(self, outlook: Outlook) -> tuple[Floats, Floats]:
        """The fuel, and the useful heat that other heating has taken over, with no growth of heat.

        Both are years by types by purposes by fuels, in TJ. The second is by the type and fuel given up.
        """
        factors = self._to_series[:, :, None, None]
        assert outlook.outside is not None
        inside, outside = (outlook.places * each[:, :, None] for each in (~outlook.outside, outlook.outside))
        inside_shares = divide(inside, inside.sum(axis=0), np.eye(len(self.place_of))[:, :, None])
        outside_shares = divide(outside, outside.sum(axis=0), 0)
        staying_tj, gone_tj = (each * factors for each in self._staying_and_gone(outlook))
        fuel_tj, other_tj = np.zeros_like(staying_tj), np.zeros_like(staying_tj)
        for name, former in product(self.place_of, self.place_of):
            now, then = self.place_of[name], self.place_of[former]
            of_type_tj, shares = (
                (gone_tj, outside_shares) if outlook.outside[now, then] else (staying_tj, inside_shares)
            )
            moved_tj = of_type_tj[:, then] * shares[now, then, :, None, None]
            if moved_tj.any() and name == OTHER_HEATING:
                other_tj[:, then] += moved_tj * self.uses.efficiency[former]
            elif moved_tj.any():
                fuel_tj[:, self.place_of[name]] += self._converted(moved_tj, name, former)
        return fuel_tj, other_tj

    @cached_property
    def _to_series(self) -> Floats:
        """Years by types: what makes the unmeasured outlook meet the series for as long as that goes on."""
        own_tj = self._staying_and_gone(self.unmeasured)[0].sum(axis=(2, 3))
        by_type = self._series.pivot_table("energy_tj", "year", "appliance", "sum")
        series_tj = by_type.reindex(columns=list(self.place_of)).fillna(0).reindex(self.years)
        ratios = pd.DataFrame(divide(series_tj.to_numpy(), own_tj, np.nan))
        return ratios.ffill().fillna(1).to_numpy()

    def _staying_and_gone(self, outlook: Outlook) -> tuple[Floats, Floats]:
        """Years by former types by purposes by fuels: what the homes would burn with no replacement.

        The first is of those that stay in their family and fuel. The others keep the use that they left with.
        """
        # A type with no stock model has the inventory's own fuels for as long as that goes on.
        has_model = np.isin(list(self.place_of), self.modelled)[:, None, None]
        found = np.where(has_model, self.base_tj, self._inventory_tj)
        own_counts, usual_counts = self._counts(outlook), self._counts(self.baseline)
        for family in self._families:
            places = np.array([self.place_of[name] for name in family])
            groups = np.array([self.workspace.catalogue.fuel_group(name) for name in family])
            for group in set(groups):  # a sales path of one fuel leaves the types of another alone
                own = groups == group
                counts, removed = np.where(own[:, None], own_counts[:, places], usual_counts[:, places])
                found[:, places[own]] = self._carried(family, counts, removed)[:, own]
        assert outlook.outside is not None and outlook.exits is not None
        leaving_tj, gone_tj = found * own_counts[1].T[:, :, None, None], np.zeros_like(found)
        gone = (outlook.places * outlook.outside[:, :, None]).sum(axis=0)
        for step in range(1, len(self.years)):
            remaining = np.clip(divide(gone[:, step] - outlook.exits[:, step], gone[:, step - 1], 0), 0, 1)
            gone_tj[step] = gone_tj[step - 1] * remaining[:, None, None] + leaving_tj[step]
        return found - leaving_tj, gone_tj

    @cached_property
    def _families(self) -> list[list[str]]:
        """Energy with no stock stays as it is. A stock with no energy, or a given use, stands alone."""
        counts, found = self._counts(self.unmeasured)[0, :, 0], dict[str, list[str]]()
        for name in self.modelled:
            has_stock, has_energy = counts[self.place_of[name]] > 0, self.base_tj[self.place_of[name]].any()
            alone = (has_stock and not has_energy) or self._counted["use_from"].get(name) == "study"
            if has_stock or not has_energy:
                found.setdefault(
                    f"{name} alone" if alone else self.workspace.catalogue.family(name), []
                ).append(name)
        return list(found.values())

    def _carried(self, family: list[str], counts: Floats, removed: Floats) -> Floats:
        base_tj, per_fuel = (
            self.base_tj[[self.place_of[name] for name in family]],
            self.uses.heat_per_fuel(family),
        )
        borrowed_tj = np.zeros_like(base_tj)
        for place, name in enumerate(family):
            use = self.uses.borrowed(name)
            borrowed_tj[place, UNSPLIT, self.fuels.index(use.fuel)] = use.gj / 1000
        origins = np.concatenate([base_tj, borrowed_tj])
        heat = origins.sum(axis=2).T * np.tile(per_fuel, 2)
        lightest = np.array([self._lightest.get(name, OWNER_SHARES) for name in family])
        replacing = self.workspace.settings.activity.series == "homes"
        times = transfers(
            Family(counts[None], 0, heat[None], counts[:, 0] > 0, lightest, replacing, removed=removed[None])
        )[0]
        found = np.zeros((len(self.years), *base_tj.shape))
        for place, name in enumerate(family):
            for origin, former in enumerate(family * 2):
                moved_tj = times[:, :, place, origin].T[:, :, None] * origins[origin]
                found[:, place] += self._converted(moved_tj, name, former)
        return found

    def _converted(self, fuel_tj: Floats, appliance: str, former: str) -> Floats:
        """Years by purposes by fuels: what was burnt in the former type, as it is burnt in this one."""
        per_fuel = self.uses.heat_per_fuel([former, appliance])
        becomes = np.array([self.uses.fuels_in(appliance, former, fuel) for fuel in self.fuels])
        return np.asarray((fuel_tj * (per_fuel[:, :1] / per_fuel[:, 1:])) @ becomes)

    def _counts(self, outlook: Outlook) -> Floats:
        """Twice types by years: the homes before each year's measures, and the share that those take out.

        The homes are reconciled with the surveys as in the series.
        """
        assert outlook.outside is not None and outlook.exits is not None
        counted = self._counted.reindex(list(self.place_of))
        homes = (outlook.places * ~outlook.outside[:, :, None]).sum(axis=0) + outlook.exits
        stock = homes * counted["scale"].fillna(1).to_numpy(float)[:, None]
        since = min((abs(self.years[0] - year) for year in survey_years(self.workspace)), default=0)
        count = np.where(counted["count"].isna(), stock[:, 0], counted["count"]).astype(float)
        return np.array(
            [fading(stock, 0, count, max(1, FADE_YEARS - since)), divide(outlook.exits, homes, 0)]
        )

    @cached_property
    def _counted(self) -> pd.DataFrame:
        rows = pd.DataFrame(columns=outputs.ACTIVITY_COUNTS.column_names).astype(
            {"scale": float, "count": float}
        )
        if self.workspace.has(outputs.ACTIVITY_COUNTS):
            rows = self.workspace.load(outputs.ACTIVITY_COUNTS)
        return rows[rows["year"] == int(self.years[0])].set_index("appliance")

    @cached_property
    def _lightest(self) -> dict[str, Floats]:
        if not self.workspace.has(outputs.LIGHTEST_USERS):
            return {}
        curves = self.workspace.load(outputs.LIGHTEST_USERS).groupby("appliance")
        return {str(name): rows["energy"].to_numpy() for name, rows in curves}
