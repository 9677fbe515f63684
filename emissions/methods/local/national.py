"""The national grid of a finished run: its own emissions in any year or scenario, spread by its key."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from core import outputs
from core.arrays import Floats, Ints, Mask, group_frame, spans, sum_by, summing
from core.catalogues import SUBSTANCES
from core.problems import InputError, Problem, suggestion
from core.studyfile.sections.local import EMEP
from core.workspace import Workspace
from emissions.methods.calculation import reported
from emissions.methods.local import sources
from emissions.methods.local.key import MUNICIPALITY, OFF, OWN, Key
from emissions.methods.local.sources import ENERGY, Sources
from emissions.methods.protection import ProtectedWorkspace

NO_PLACES, NOT_IN_REGISTER = "region_without_places", "not_in_the_register"


@dataclass(frozen=True)
class Spread:
    """A year's sources with their shares of a key. `shares` and `mix` are what `Key.spreading` gives."""

    key: Key
    sources: Sources
    shares: Any
    mix: Ints
    scaled: bool

    def amounts(self, quantity: str) -> Floats:
        return np.nan_to_num(self.sources.amounts[quantity])

    def at(self, kind: str, quantity: str) -> Floats:
        """The amount in each place of a kind."""
        everywhere = self.key.weights @ (self.shares @ self.amounts(quantity))
        return np.asarray(everywhere[(self.key.places["kind"] == kind).to_numpy()])


@dataclass(frozen=True)
class NationalGrid:
    """Emissions by cell and part, where a part is a region and a purpose. They are multiplied on demand.

    `cells` has x and y of the south-west corner, longitude and latitude of the centre, dwellings and
    protected. For compilers, the protected cells of a pool share its emissions evenly and have no dwellings,
    so national totals are the same for every reader. Each method also takes "energy", and then gives TJ.
    """

    epsg: int
    side: float
    cells: pd.DataFrame
    parts: pd.DataFrame
    pollutants: tuple[str, ...]
    year: int
    scenario: str | None
    for_compilers: bool
    spread: Spread = field(repr=False)
    _places: Mask = field(repr=False)  # which of the key's places are the cells
    _part: Ints = field(repr=False)  # of each source

    def emission_kg(self, pollutant: str) -> Any:
        """A sparse array of cells by parts. A fuel with no factor adds nothing."""
        by_part = summing(self._part, len(self.parts), self.spread.amounts(pollutant)).T
        return sparse.csr_array(self._protected(self._weights @ (self.spread.shares @ by_part)))

    def cell_kg(self, pollutant: str) -> Floats:
        """The same for all parts together, as a plain array. It is NaN if no fuel has a factor."""
        values = self._protected(self._weights @ (self.spread.shares @ self.spread.amounts(pollutant)))
        return np.asarray(values if self.has_figure(pollutant) else values * np.nan)

    def has_figure(self, pollutant: str) -> bool:
        """If not, the inventory has a notation key for it."""
        return not np.isnan(self.spread.sources.amounts[pollutant]).all()

    def total_kg(self, pollutant: str) -> float:
        """The inventory's, on the grid and off it."""
        return float(self.spread.amounts(pollutant).sum())

    def off_grid_kg(self, pollutant: str) -> float:
        return float(sum(self.off_grid_by_reason_kg(pollutant).values()))

    def off_grid_by_reason_kg(self, pollutant: str) -> dict[str, float]:
        """By the names that grid_totals.csv has in its column part."""
        spread, amounts = self.spread, self.spread.amounts(pollutant)
        faults = spread.key.places["name"][spread.key.places["kind"] == OFF]
        found = dict(zip(faults, spread.at(OFF, pollutant).tolist(), strict=True)) if len(faults) else {}
        if (spread.mix < 0).any():
            found[NO_PLACES] = float(amounts[spread.mix < 0].sum())
        if not spread.scaled:
            on_grid = (self._weights @ (spread.shares @ amounts)).sum()
            found[NOT_IN_REGISTER] = float(amounts.sum() - on_grid - sum(found.values()))
        return found

    def municipality_kg(self, pollutant: str) -> "pd.Series[float]":
        """By name, if the register has municipalities. They take in the rows that are off the grid."""
        places = self.spread.key.places
        values = self.spread.at(MUNICIPALITY, pollutant) * (1 if self.has_figure(pollutant) else np.nan)
        return pd.Series(values, places["name"][places["kind"] == MUNICIPALITY].to_numpy())

    @cached_property
    def _weights(self) -> Any:
        first, last = np.flatnonzero(self._places)[[0, -1]]
        return self.spread.key.weights[first : last + 1]

    def _protected(self, values: Any) -> Any:
        """For values with a row for each cell."""
        pool = self.spread.key.places["pool"].to_numpy()[self._places]
        if not self.for_compilers or (pool < 0).all():
            return values
        count = int(pool.max()) + 1
        members, sizes = summing(pool, count), sum_by(pool, count, np.ones(len(pool)))
        means = summing(pool, count, 1 / np.maximum(sizes[pool], 1)) @ values
        return sparse.diags_array((pool < 0).astype(float)) @ values + members.T @ means


def has_national_grid(results: Workspace) -> bool:
    """A run that an earlier version stored has its map of buildings, but no key."""
    return results.has(outputs.KEY_PLACES) and results.has(outputs.ACTIVITY)


def grid_years(results: Workspace) -> dict[str | None, list[int]]:
    """The years that have a grid: those of the inventory under None, and then each scenario's."""
    years: dict[str | None, list[int]] = {
        None: sorted(map(int, results.load(outputs.ACTIVITY)["year"].unique()))
    }
    if results.has(outputs.SCENARIO_FACTORS):
        for name, rows in results.load(outputs.SCENARIO_FACTORS).groupby("scenario", sort=False):
            years[str(name)] = sorted(map(int, rows["year"].unique()))
    return years


def usual_year(results: Workspace) -> int:
    """That of grid.csv: the study's year if the inventory has it, else its last."""
    years, own = grid_years(results)[None], results.settings.study.year
    return own if own is not None and own in years else years[-1]


def national_grid(
    results: Workspace,
    year: int,
    scenario: str | None = None,
    pollutants: Sequence[str] | None = None,
    grid: str | None = None,
) -> NationalGrid:
    """By default it has all of the run's pollutants, on the study's cells. `grid` may be "emep".

    A compiler's workspace gives the compilers' version. What the run does not have raises InputError.
    """
    _check(results, year, scenario, pollutants or (), grid)
    assert results.settings.local
    names = tuple(
        name for name in (reported(results.settings) if pollutants is None else pollutants) if name != ENERGY
    )
    if scenario:
        emitted = sources.of_scenario(results, scenario, year, names)
    else:
        emitted = sources.of_inventory(results, year, names)
    key, for_compilers = results.once(_key), isinstance(results, ProtectedWorkspace)
    kinds = key.places["kind"]
    places = (kinds == (OWN if grid is None and (kinds == OWN).any() else EMEP)).to_numpy()
    own = key.places[places].reset_index(drop=True)
    cells = own[["x", "y", "longitude", "latitude", "dwellings"]].assign(protected=own["pool"] >= 0)
    if for_compilers:
        cells["dwellings"] = cells["dwellings"].mask(cells["protected"])
    part, parts = group_frame(emitted.rows, ["region", "purpose"])
    spread = Spread(key, emitted, *key.spreading(emitted.rows), results.settings.local.scale_to_survey)
    epsg, side = int(own["epsg"].iloc[0]), float(own["side"].iloc[0])
    return NationalGrid(
        epsg, side, cells, parts, names, year, scenario or None, for_compilers, spread, places, part
    )


def _key(results: Workspace) -> Key:
    return Key.load(results, for_compilers=isinstance(results, ProtectedWorkspace))


def _check(
    results: Workspace, year: int, scenario: str | None, pollutants: Sequence[str], grid: str | None
) -> None:
    if not has_national_grid(results):
        remedy = "Give a table of buildings or other places under Towns and maps, and start a new run."
        raise InputError(Problem("This run has no national grid.", remedy, key="local.buildings"))
    years = grid_years(results)
    if scenario and scenario not in years:
        names = [name for name in years if name]
        remedy = suggestion(scenario, names) if names else "Leave it out."
        raise InputError(Problem("This run has no such scenario.", remedy, key="scenario", value=scenario))
    if year not in years[scenario or None]:
        message = f"{f'The scenario {scenario}' if scenario else 'The inventory'} has no such year."
        remedy = f"Give one of {spans(years[scenario or None])}."
        raise InputError(Problem(message, remedy, key="year", value=str(year)))
    for name in pollutants:
        if name not in (ENERGY, *SUBSTANCES):
            remedy = suggestion(name, SUBSTANCES)
            raise InputError(Problem("There is no such pollutant.", remedy, key="pollutant", value=name))
    if grid not in (None, EMEP):
        remedy = "Give emep, or leave it out for the study's own."
        raise InputError(Problem("This run has no such grid.", remedy, key="grid", value=grid))
