"""From the surveys' years to all years. Between two surveys, the paths from both are blended.

Each path counts by the nearness of its survey, so the series meets both. The errors of other years multiply,
so their intervals reach further up than down.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints, interpolating
from core.studyfile.sections.activity import CALORIFIC_ERRORS
from core.workspace import Workspace
from stock.methods import pool_findings, series_findings
from stock.methods.activity import Activity
from stock.methods.paths import REPLACEMENT_SHIFTS, Carrier
from stock.methods.pooling import redivided
from stock.methods.pools import Pools
from stock.methods.reconciling import Reconciled, Stocks
from stock.methods.series_findings import NOTABLE_CHANGE as NOTABLE_CHANGE
from stock.methods.surveyed import Surveyed, Wave, read_surveys
from stock.methods.uses import Uses


@dataclass(frozen=True)
class Series:
    """A study's surveys and stocks, from which any of its years can be computed.

    Where cells are thin, it is their `pools` that are carried, divided by the public key. Otherwise each
    year's total would be one more equation for the cells.
    """

    workspace: Workspace
    surveyed: Surveyed
    stocks: Stocks
    pools: Pools | None = None

    @classmethod
    def of(cls, workspace: Workspace) -> "Series":
        surveyed = workspace.once(read_surveys)
        known = [*(workspace.settings.study.series or ()), *(wave.year for wave in surveyed.waves)]
        stocks = Stocks(workspace, surveyed, np.arange(min(known), max(known) + 1))
        pools = Pools.of(workspace)
        if pools and pool_findings.too_few_in_all(workspace, pools):  # compilers then get no series at all
            pools = None
        return cls(workspace, surveyed, stocks, pools)

    @cached_property
    def by_key(self) -> Surveyed:
        return self.surveyed.by_key(self.pools) if self.pools else self.surveyed

    @cached_property
    def counts(self) -> Reconciled:
        return Reconciled(self.workspace, self.stocks, self.surveyed.waves)

    def uses(self, waves: Sequence[Wave]) -> Uses:
        cells = self.by_key.cells[self.by_key.cells["wave"].isin([wave.year for wave in waves])]
        counts = {name: sum(self.stocks.count(name, wave)[0] for wave in waves) for name in self.stocks.types}
        return Uses(self.workspace, cells, counts)

    def carried(self, years: Ints, waves: Sequence[Wave] | None = None) -> Activity:
        """These years as they follow from all waves, or from some."""
        counts = self.counts if waves is None else Reconciled(self.workspace, self.stocks, waves)
        uses, wave_years = self.uses(counts.waves), np.array([wave.year for wave in counts.waves])
        paths = [
            path
            for wave, weights in zip(counts.waves, interpolating(wave_years, years).T, strict=True)
            if weights.any()
            for path in Carrier(self.workspace, self.by_key, counts, uses, wave, years, weights).paths()
        ]
        own = self.surveyed.deviations
        if not paths:
            return Activity(pd.DataFrame(), own)
        first_rows = len(own.values) + np.cumsum([0, *(len(path.groups) for path in paths)])
        parts = [
            path.cells.assign(driver=path.cells["driver"] + first)
            for path, first in zip(paths, first_rows, strict=False)
        ]
        groups = pd.concat([path.groups for path in paths], ignore_index=True)
        errors, sampled = np.vstack([path.errors for path in paths]), len(own.scale)

        # Calorific values move the surveys' cells, and every other cause the drivers.
        borrowed = groups["borrowed"].to_numpy()
        of_use = [(borrowed == name) * uses.borrowed(name).error for name in sorted(set(borrowed) - {""})]
        drift = self.workspace.settings.activity.drift * _random_walk(self.stocks.years, wave_years)
        shifts = {
            "stock": errors[:, sampled:-REPLACEMENT_SHIFTS],
            "calorific": self._calorific_errors(),
            "replacement": _effective(errors[:, -REPLACEMENT_SHIFTS:]),
            "use": _effective(np.reshape(of_use, (-1, len(groups))).T),
            "weather": _effective(groups[["weather"]].to_numpy()),
            "drift": _effective(drift[groups["year"] - self.stocks.years[0]]),
        }
        causes = tuple(cause for cause, block in shifts.items() for _ in block.T)
        values = np.zeros((len(own.values) + len(groups), sampled + len(causes)))
        of_cells, of_drivers = values[: len(own.values)], values[len(own.values) :]
        of_cells[:, :sampled], of_drivers[:, :sampled] = own.values, errors[:, :sampled]
        for cause, block in shifts.items():
            columns = sampled + np.flatnonzero(np.array(causes, dtype=str) == cause)
            (of_cells if cause == "calorific" else of_drivers)[:, columns] = block
        deviations = replace(own, values=values, scale=np.r_[own.scale, np.ones(len(causes))])
        activity = Activity(pd.concat(parts, ignore_index=True), deviations, causes)
        if not self.pools:
            return activity
        found = values[self.pools.cells.index]
        values[self.pools.cells.index] = self.pools.spread(found)
        if waves is None:
            pool_findings.report_shift(self.workspace, self.pools, activity.cells)
        return redivided(activity, self.pools, self.pools.cells["energy_tj"].to_numpy(), found)

    def _calorific_errors(self) -> Floats:
        """A column for each group of fuels, which moves what was not given as energy, in all waves alike."""
        errors = CALORIFIC_ERRORS | self.workspace.settings.activity.calorific_uncertainty
        cells, fuels = self.surveyed.cells, self.workspace.catalogue.fuels
        group = cells["fuel"].map(lambda fuel: fuels[fuel].group)
        moved = [error * cells["converted_tj"] * (group == name) for name, error in errors.items()]
        return _effective(np.column_stack(moved))


def surveyed_series(workspace: Workspace, years: Ints | None = None) -> Activity:
    """The surveys in these years, or in the study's. It also saves and reports what they rest on."""
    series = workspace.once(Series.of)
    activity = series.carried(np.array(workspace.settings.study.series) if years is None else years)
    if len(activity.cells):
        uses = series.uses(series.surveyed.waves)
        series_findings.save(workspace, series.surveyed, series.counts, uses, series.by_key)
        series_findings.report(workspace, series.surveyed, series.counts, uses, activity.cells)
    return activity


def _random_walk(years: Ints, waves: Ints) -> Floats:
    """Years by steps: how a unit step between two years moves each year, once the waves are held still.

    Its variance grows by one for each year from the nearest wave, and between two waves it is a bridge.
    """
    walk = np.tri(len(years), len(years) - 1, -1)
    return np.asarray(walk - interpolating(waves, years) @ walk[waves - years[0]])


def _effective(columns: Floats) -> Floats:
    return columns[:, np.abs(columns).max(axis=0, initial=0) > 1e-12]
