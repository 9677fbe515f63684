"""One survey carried to other years: the heat of its homes, family by family, and then the weather.

This is done for each purpose and in every replicate. Regions follow their own sales where the table has them,
and else the country's. A type without a stock model keeps its number, and is marked `held_constant`.

Heating follows the degree days. So does `unsplit` energy in main heating, and a boiler with no stated role
counts as main heating.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from core.arrays import Floats, Ints, divide, numbered
from core.catalogues import ALL, BOILERS, PURPOSES
from core.workspace import Workspace
from stock.methods.degree_days import weather_ratios
from stock.methods.reconciling import SHIFT_STEP, Reconciled
from stock.methods.replacement import OWNER_SHARES, Family, transfers
from stock.methods.surveyed import Surveyed, Wave
from stock.methods.use_index import index_ratios
from stock.methods.uses import Uses

UNSPLIT = list(PURPOSES).index("unsplit")
NEGLIGIBLE = 1e-12
ELASTICITY_ERROR = 0.25
SELECTION_TIMES = 3  # who replaces first is taken as so many times less sure than the heat they need
REPLACEMENT_SHIFTS = 2  # of who replaces first, and of the heat that arrives


@dataclass(frozen=True)
class Path:
    """`cells` are as an Activity's, and their `driver` is a row of `groups` and of `errors`.

    `errors` are relative, by column: replicates, the stock's shifts, and the REPLACEMENT_SHIFTS. `groups` has
    the year, the relative error from the weather's elasticity, and the type whose use is borrowed, if any.
    """

    cells: pd.DataFrame
    groups: pd.DataFrame
    errors: Floats


@dataclass(frozen=True)
class Carrier:
    """`weights` says how far each of the `years` rests on this wave."""

    workspace: Workspace
    surveyed: Surveyed
    counts: Reconciled
    uses: Uses
    wave: Wave
    years: Ints
    weights: Floats

    def paths(self) -> list[Path]:
        cells = self.surveyed.cells[self.surveyed.cells["wave"] == self.wave.year]
        cells = cells.drop(columns="converted_tj").assign(source=cells.index)
        held = sorted(set(cells["appliance"]) - set(self.counts.stocks.types))
        groups = [*self.counts.families, *([name] for name in held)]
        moves = [self._moves(cells[cells["appliance"].isin(types)], types) for types in groups]
        origins = pd.concat([cells[:0], *(each.origins for each in moves)], ignore_index=True)
        ratios = weather_ratios(self.workspace, origins, self.years, self.wave.year)
        lone = (origins["source"].isin(self.surveyed.lone) & (origins["weather_share"] > 0)).to_numpy()
        if lone.any():  # its region's own weather would tell where it is
            ratios[lone] = self._national_weather(origins)
        edges = np.cumsum([0, *(len(each.origins) for each in moves)])
        return [
            self._path(each, ratios[start:stop])
            for each, start, stop in zip(moves, edges, edges[1:], strict=False)
            if stop > start
        ]

    def _national_weather(self, origins: pd.DataFrame) -> Floats:
        """By year: the mean ratio of degree days in the regions that have heating, by their dwellings."""
        shares = self.wave.household_shares
        shares = shares[shares.index.isin(origins["region"][origins["weather_share"] > 0])].clip(lower=1e-9)
        regions = pd.DataFrame({"region": shares.index, "purpose": "heating"})
        ratios = weather_ratios(self.workspace, regions, self.years, self.wave.year)
        return np.asarray(np.average(ratios, axis=0, weights=shares))

    def _moves(self, cells: pd.DataFrame, types: list[str]) -> "_Moves":
        stocks, regions = self.counts.stocks, self.wave.household_shares
        cells = cells.assign(origin=_places(cells["appliance"], types), area=0)
        if types[0] not in stocks.types:
            same = np.zeros((1, len(PURPOSES), len(self.years), 1, 2))
            same[..., 0] = 1
            return _Moves(types, cells, same, None)
        borrowed_heat = np.zeros((len(PURPOSES), len(types)))
        per_fuel = self.uses.heat_per_fuel(types)
        borrowed_heat[UNSPLIT] = [self.uses.borrowed(name).gj / 1000 for name in types] * per_fuel[UNSPLIT]
        purpose = _places(cells["purpose"], PURPOSES)

        def carried(counts: Floats, energy_tj: Floats, **errors: Floats) -> Floats:
            heat = np.concatenate([energy_tj * per_fuel, np.broadcast_to(borrowed_heat, energy_tj.shape)], 2)
            family = Family(
                counts,
                stocks.place(self.wave),
                np.maximum(heat, 0),
                np.array([stocks.count(name, self.wave)[0] > 0 for name in types]),
                np.array([self.wave.lightest.get(name, OWNER_SHARES) for name in types]),
                self.workspace.settings.activity.series == "homes",
                **errors,
            )
            return transfers(family)[:, :, self.years - stocks.years[0]]

        # The whole country under each column of errors. The last two repeat the full sample, to be shifted.
        columns = np.r_[np.arange(stocks.columns), [0] * REPLACEMENT_SHIFTS]
        by_column = np.zeros((len(PURPOSES), len(types), len(columns)))
        moved = self.surveyed.deviations.values[cells["source"]]
        np.add.at(by_column[..., 1 : 1 + moved.shape[1]], (purpose, cells["origin"]), moved)
        np.add.at(by_column, (purpose, cells["origin"]), cells["energy_tj"].to_numpy()[:, None])
        selection, arrival = np.ones((2, len(columns)))
        error = self.workspace.settings.activity.replacement_uncertainty
        selection[-2], arrival[-1] = 1 + SELECTION_TIMES * error, 1 + error
        counts = np.stack([self.counts.national(name, self.wave)[columns] for name in types], axis=1)
        national = carried(counts, by_column.transpose(2, 0, 1), selection=selection, arrival=arrival)

        if list(regions.index) == [ALL] or not any(map(stocks.is_regional, types)):
            by_area, shares, areas = (
                national[:1],
                regions.to_numpy(np.float64),
                np.zeros(len(regions), dtype=np.intp),
            )
        else:
            cells = cells.assign(area=_places(cells["region"], regions.index))
            by_region = np.zeros((len(regions), len(PURPOSES), len(types)))
            np.add.at(by_region, (cells["area"], purpose, cells["origin"]), cells["energy_tj"])
            counts = np.stack([self.counts.regional(name, self.wave) for name in types], axis=1)
            by_area, shares, areas = (
                carried(counts, by_region),
                np.ones(len(regions)),
                np.arange(len(regions)),
            )
        borrowed = [
            self._borrowed_cells(name, np.asarray(shares, dtype=np.float64)).assign(
                origin=len(types) + place, area=areas
            )
            for place, name in enumerate(types)
            if by_area[:, UNSPLIT, :, :, len(types) + place].any()
        ]
        # A transfer's change counts with that same replicate's energy, which may lack a rare type.
        drawn = divide(by_column[..., 1:], by_column[..., :1], 1).transpose(2, 0, 1)
        drawn = np.concatenate([drawn, np.ones_like(drawn)], axis=2)[:, :, None, None]
        deviations = (national[1:] - national[0]) * drawn
        deviations[moved.shape[1] : -REPLACEMENT_SHIFTS] /= SHIFT_STEP
        return _Moves(types, pd.concat([cells, *borrowed]), by_area, deviations)

    def _borrowed_cells(self, appliance: str, shares: Floats) -> pd.DataFrame:
        """One appliance, shared among the regions. A boiler follows the weather, and others as is usual."""
        use, cells = self.uses.borrowed(appliance), self.surveyed.cells
        usual = divide(cells["weather_share"] @ cells["energy_tj"], cells["energy_tj"].sum(), 0)
        figures = {
            "energy_tj": use.gj / 1000 * shares,
            "weather_share": 1.0 if self.workspace.catalogue.family(appliance) == BOILERS else float(usual),
        }
        keys = {"region": self.wave.household_shares.index, "appliance": appliance, "fuel": use.fuel}
        return pd.DataFrame({**keys, "purpose": "unsplit", "wave": self.wave.year, "source": -1, **figures})

    def _path(self, moves: "_Moves", degree_days: Floats) -> Path:
        """`degree_days` is origin cells by years: those of the year over those of the wave."""
        origins, types = moves.origins, moves.types
        purpose, origin = (
            _places(origins["purpose"], PURPOSES),
            origins["origin"].to_numpy(),
        )
        times = moves.by_area[origins["area"].to_numpy(), purpose, :, :, origin]  # cells by years by types
        times[np.abs(times) <= NEGLIGIBLE] = 0  # what rounding leaves of a type that has no stock yet
        own_type = (origin[:, None] == np.arange(len(types)))[:, None]  # listed even where it has no stock
        cell, year, kind = np.nonzero(((times > NEGLIGIBLE) | own_type) & (self.weights > 0)[:, None])
        # A home that takes another type's mix of fuels gets a cell for each.
        pair, pairs = pd.factorize(pd.MultiIndex.from_frame(origins[["appliance", "fuel"]]))
        mixes = sparse.csr_array(
            np.array([self.uses.fuels_in(name, *each) for each in pairs for name in types])
        )
        fuels = mixes[pair[cell] * len(types) + kind]
        cell, year, kind = (np.repeat(each, np.diff(fuels.indptr)) for each in (cell, year, kind))
        times, former = times[cell, year, kind] * fuels.data, origin[cell] % len(types)

        elasticity = self.workspace.settings.activity.weather_elasticity
        following = origins["weather_share"].to_numpy()[:, None] * degree_days**elasticity
        weather = following + 1 - origins["weather_share"].to_numpy()[:, None]
        changed = weather * index_ratios(self.workspace, origins["fuel"], self.years, self.wave.year)
        per_fuel = self.uses.heat_per_fuel(types)
        scale = times * per_fuel[purpose[cell], former] / per_fuel[purpose[cell], kind]
        scale *= changed[cell, year] * self.weights[year]
        surveyed_tj = origins["energy_tj"].to_numpy()
        energy_tj = surveyed_tj[cell] * scale

        shape = (len(PURPOSES), len(self.years), len(types), 2 * len(types))
        driver, first = numbered(np.ravel_multi_index((purpose[cell], year, kind, origin[cell]), shape))
        errors = np.zeros((len(first), self.counts.stocks.columns - 1 + REPLACEMENT_SHIFTS))
        if moves.deviations is not None:
            # Regions share the country's error, so it is measured against the mean of their transfers.
            of_origin = np.zeros((len(PURPOSES), 2 * len(types)))
            np.add.at(of_origin, (purpose, origin), surveyed_tj)
            of_origin[UNSPLIT, len(types) :] = [self.uses.borrowed(name).gj / 1000 for name in types]
            place = purpose[cell[first]], year[first], kind[first], origin[cell[first]]
            mean_times = divide(
                np.bincount(driver, surveyed_tj[cell] * times), of_origin[place[0], place[3]], 0
            )
            errors = divide(moves.deviations[:, *place].T, mean_times[:, None], 0)
        slope = divide(following * np.log(degree_days), weather, 0)[cell, year]
        groups = {
            "year": self.years[year[first]],
            "weather": ELASTICITY_ERROR
            * divide(np.bincount(driver, energy_tj * slope), np.bincount(driver, energy_tj), 0),
            "borrowed": np.array([""] * len(types) + types)[origin[cell[first]]],
        }

        catalogue, waves = self.workspace.catalogue, [wave.year for wave in self.counts.waves]
        cells = {
            "year": self.years[year],
            "region": _coded(origins["region"], self._regions)[cell],
            "appliance": _coded(types, catalogue.appliances)[kind],
            "fuel": _coded(list(catalogue.fuels), catalogue.fuels)[fuels.indices],
            "purpose": _coded(origins["purpose"], PURPOSES)[cell],
            "energy_tj": energy_tj,
            "wave": self.wave.year,
            "source": origins["source"].to_numpy()[cell],
            "scale": scale,
            "driver": driver,
            "given_se": 0.0,
            "held_constant": (moves.deviations is None) & ~np.isin(self.years, waves)[year],
        }
        return Path(pd.DataFrame(cells, copy=False), pd.DataFrame(groups), errors)

    @property
    def _regions(self) -> set[str]:
        return {region for wave in self.surveyed.waves for region in wave.household_shares.index}


@dataclass(frozen=True)
class _Moves:
    """What becomes of one family's cells. Each of `origins` has its `origin` and `area` in `by_area`."""

    types: list[str]
    origins: pd.DataFrame
    by_area: Floats  # as `transfers` gives it: for the whole country, or by region where the sales are
    deviations: Floats | None  # of the whole country's, in each column; None for a type with no stock model


def _coded(values: Any, known: Iterable[str]) -> pd.Categorical:
    """With the same categories in every path, so that joining them costs little."""
    return pd.Categorical(values, sorted(known))


def _places(values: "pd.Series[str]", among: Iterable[str]) -> Ints:
    return pd.Index(list(among)).get_indexer(pd.Index(values))
