"""A run as compilers may see it: its thin cells are pooled, and all else follows from those pools.

docs/small-cells.md describes the method. A table that is not named here has national totals or public data
only, which are the same for every reader.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.outputs import ResultTable
from core.studyfile.bundle import Bundle
from core.withholding import POOLED, marked, withhold
from core.workspace import Made, Named, Workspace
from emissions.methods.calculation import reported
from emissions.methods.installation_years import SURVEYED_COLUMNS, InstallationYears
from emissions.methods.inventory import Inventory
from emissions.methods.local import protection as local
from stock.methods import unpooled
from stock.methods.activity import DIMENSIONS, Activity
from stock.methods.cube import Cube
from stock.methods.pool_findings import too_few_in_all
from stock.methods.pooled_purposes import pooled_purposes
from stock.methods.pooled_stock import pooled_stock
from stock.methods.pooling import protected
from stock.methods.pools import PAIR, Pools

OF_EMISSIONS = {each.name for each in outputs.declared_in(outputs.inventory)}
FROM_ACTIVITY = OF_EMISSIONS | {
    *(each.name for each in outputs.declared_in(outputs.activity)),
    *(each.name for each in outputs.declared_in(outputs.purposes)),
    *(each.name for each in outputs.declared_in(outputs.scenarios)),
}


def protected_activity(results: Workspace, bundle: Bundle) -> Workspace:
    """A run's activity and replicates as compilers may see them, ready for the emission stages.

    `results` is a finished run, whole or protected. `bundle` has its settings with the factors to be tried,
    and any tables of those factors; it needs no other table. The workspace has none of the run's emission
    tables until the stages make them again. Whatever they make may be shown to a compiler.
    """
    whole = results.whole if isinstance(results, ProtectedWorkspace) else results
    return _WithoutEmissions(bundle, whole.once(ProtectedWorkspace))


class ProtectedWorkspace(Workspace):
    """Ask for it through `whole.once`, so that the pools are applied once for all requests."""

    def __init__(self, whole: Workspace) -> None:
        super().__init__(whole.bundle)
        self.whole = whole

    @cached_property
    def pools(self) -> Pools | None:
        return Pools.of(self.whole)

    @cached_property
    def _is_too_small(self) -> bool:
        return self.pools is not None and too_few_in_all(self.whole, self.pools)

    def has(self, name: Named) -> bool:
        return self.whole.has(name) and not (str(name) in FROM_ACTIVITY and self._is_too_small)

    def load(self, name: Named) -> pd.DataFrame:
        if not self.has(name):
            raise KeyError(str(name))
        table = _TABLES.get(str(name))
        if table in _ALWAYS:
            return _ALWAYS[table](self.whole, self.pools, self.whole.load(name))
        if table in _WITH_POOLS and self.pools:
            return _WITH_POOLS[table](self.whole, self.pools, self.whole.load(name))
        if table in _MADE_AGAIN and self.pools:
            return _MADE_AGAIN[table](self, self.pools).copy(deep=False)
        return self.whole.load(name)

    @cached_property
    def series(self) -> Activity:
        assert self.pools
        return protected(Activity.load(self.whole), self.pools)

    @cached_property
    def purposes(self) -> dict[str, pd.DataFrame]:
        assert self.pools
        return pooled_purposes(self.whole, self.pools)

    @cached_property
    def activity(self) -> pd.DataFrame:
        """The stored rows, of which only those that a pool reaches are computed again."""
        stored, finest = self.whole.load(outputs.ACTIVITY), self.once(Cube).grouping({}, DIMENSIONS)
        cells, groups, count = finest.activity.cells, finest.groups, len(finest.keys)
        is_pooled = np.bincount(groups, cells["pool"] >= 0, count) > 0
        own = is_pooled[groups]
        pooled = replace(
            finest,
            activity=replace(finest.activity, cells=cells[own]),
            groups=(np.cumsum(is_pooled) - 1)[groups[own]],
            keys=finest.keys[is_pooled].reset_index(drop=True),
        )
        # Lone cells were spread to further regions, in cells that come after the run's own.
        is_stored = np.bincount(groups[: len(self.whole.load(outputs.ACTIVITY_CELLS))], minlength=count) > 0
        parts = [
            stored.set_axis(np.flatnonzero(is_stored))[~is_pooled[is_stored]],
            pooled.activity_rows()[stored.columns].set_axis(np.flatnonzero(is_pooled)),
        ]
        return pd.concat(parts).sort_index(ignore_index=True)


class _WithoutEmissions(Workspace):
    def __init__(self, bundle: Bundle, release: Workspace) -> None:
        super().__init__(bundle)
        self._release = release

    def once(self, make: Callable[[Workspace], Made]) -> Made:
        if cast(object, make) is InstallationYears:
            return cast(Made, super().once(_ModelledYears))
        return super().once(make)

    def has(self, name: Named) -> bool:
        return super().has(name) or (str(name) not in OF_EMISSIONS and self._release.has(name))

    def load(self, name: Named) -> pd.DataFrame:
        is_own = super().has(name) or str(name) in OF_EMISSIONS
        return super().load(name) if is_own else self._release.load(name)


class _ModelledYears(InstallationYears):
    """Only the stock model's.

    With the survey's, two trials whose spans differ by a year would single out a home.
    """

    @cached_property
    def surveyed(self) -> pd.DataFrame:
        if self._workspace.settings.has_survey_activity:
            text = (
                "A trial cannot use the survey's years of installation. Types with no stock model take the "
                "factors for an unknown year here, so a whole run will differ."
            )
            self._workspace.warn(warnings.TRIAL_LACKS_INSTALLATION_YEARS(text))
        return pd.DataFrame(columns=SURVEYED_COLUMNS)


def _emissions(results: ProtectedWorkspace, pools: Pools) -> pd.DataFrame:
    return results.once(Inventory).cells(results.activity, reported(results.settings))


def _deviations(results: ProtectedWorkspace, pools: Pools) -> pd.DataFrame:
    return pd.DataFrame({"value": results.series.deviations.values.ravel()}, copy=False)


def _survey_cells(whole: Workspace, pools: Pools, rows: pd.DataFrame) -> pd.DataFrame:
    rows.loc[pools.cells.index, "energy_tj"] = pools.spread(pools.cells["energy_tj"].to_numpy())
    return rows


def _members(whole: Workspace, pools: Pools, rows: pd.DataFrame) -> pd.DataFrame:
    """A pooled cell rests on all its pool's households. Those of a lone cell are not counted."""
    pool = pools.cells.loc[~pools.cells["alone"], "pool"]
    homes = rows.join(pool, on="source", how="inner").drop(columns="source").drop_duplicates()
    shared = pool.rename_axis("source").reset_index().merge(homes)[rows.columns]
    return pd.concat([rows[~rows["source"].isin(pools.cells.index)], shared], ignore_index=True)


def _scenario_rows(whole: Workspace, pools: Pools, rows: pd.DataFrame) -> pd.DataFrame:
    """Scenarios start from the protected cells, but those that an earlier version stored did not."""
    mixed = rows["appliance"].isin(pools.mixing([name for name in PAIR if name in rows])["appliance"])
    if whole.has(outputs.SURVEY_POOLS):
        return marked(rows, mixed.to_numpy(), POOLED)
    return withhold(rows, mixed.to_numpy(), ["year", "stock", "sales", "removed", "retirements"])


# If the run has pools, these are made from them, and what it stored is not even read.
_MADE_AGAIN: dict[ResultTable, Callable[[ProtectedWorkspace, Pools], pd.DataFrame]] = {
    outputs.ACTIVITY_CELLS: lambda results, _: results.series.cells,
    outputs.ACTIVITY_DEVIATIONS: _deviations,
    outputs.ACTIVITY: lambda results, _: results.activity,
    outputs.EMISSIONS: _emissions,
    outputs.PURPOSES: lambda results, _: results.purposes[outputs.PURPOSES.name],
    outputs.PURPOSE_TOTALS: lambda results, _: results.purposes[outputs.PURPOSE_TOTALS.name],
}
# If the run has pools, these are changed to agree with them.
_WITH_POOLS: dict[ResultTable, Callable[[Workspace, Pools, pd.DataFrame], pd.DataFrame]] = {
    outputs.SURVEY_CELLS: _survey_cells,
    outputs.SURVEY_MEMBERS: _members,
    outputs.STOCK: pooled_stock,
    outputs.SCENARIO_ACTIVITY: _scenario_rows,
    outputs.SCENARIO_STOCK: _scenario_rows,
    outputs.ACTIVITY_WAVES: unpooled.waves,
    outputs.BACKCAST: unpooled.backcast,
    outputs.ENERGY_BALANCE: unpooled.balance,
}
# These can rest on too few households even where no cell is thin.
_ALWAYS: dict[ResultTable, Callable[[Workspace, Pools | None, pd.DataFrame], pd.DataFrame]] = {
    outputs.ESTIMATES: unpooled.estimates,
    outputs.PUBLICATION_TABLES: unpooled.publication_tables,
    outputs.TREATMENT: unpooled.treatment,
    outputs.ACTIVITY_COUNTS: unpooled.counts,
    outputs.PURPOSE_CLASSES: unpooled.purpose_classes,
    outputs.PURPOSE_METHODS: unpooled.purpose_methods,
    outputs.STOCK_FIT: unpooled.stock_fit,
    outputs.STOCK_SURVEYED: unpooled.surveyed_stock,
    outputs.GRID: local.grid,
    outputs.GRID_TOTALS: local.grid_totals,
    outputs.LOCAL_RATES: local.rates,
    outputs.MUNICIPALITIES: local.municipalities,
}
_TABLES = {table.name: table for table in (*_MADE_AGAIN, *_WITH_POOLS, *_ALWAYS)}
