"""Emissions for any grouping of the activity, each with an interval of its own.

Skewed errors can put a sum outside the middle 95 % of its draws. Its interval is then widened to reach it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Floats, Ints, Mask, Texts, divide, numbered
from core.basis import made_by_first_method
from core.intervals import t_values
from core.moved import DeprecatedMember
from core.replicates import Z_95
from core.workspace import Workspace
from emissions.methods.draws import Draws, Factors, interval
from emissions.methods.unknown_fuels import unknown_fuels, unknown_groups, unknown_rows
from stock.methods.activity import LARGEST_LOG
from stock.methods.basis import basis_in
from stock.methods.cube import Cube, Filters, Grouping

BLOCK = 2_000_000  # rows x draws at a time
FIGURES = ["emission_kg", "sampling_se", "lower", "upper", "not_estimated_share"]


@dataclass(frozen=True)
class Burnt:
    """One group's energy under each of the factor tables that it uses."""

    tables: Ints
    energy_tj: Floats
    deviations: Floats
    given_variance: Floats
    drawn_tj: Floats


class Inventory:
    """Ask for it through `workspace.once`."""

    def __init__(self, workspace: Workspace) -> None:
        self.draws, self.cube = Draws.of(workspace.settings), workspace.once(Cube)
        self.factors = Factors(workspace.load(outputs.FACTORS_USED), self.draws, workspace.catalogue)
        self._workspace = workspace
        self._table = self.factors.table_of(self.cube.activity.cells)
        self._given: dict[tuple[int, int], Floats] = {}

    @cached_property
    def _mix(self) -> Floats:
        """A normal mix of the scaled deviations has the replicates' covariance, whatever their method.

        It is widened from z to t, as the interval of an estimate is.
        """
        reach = self.cube.activity.reach
        return (
            np.array([self.draws.normal("replicate", n) for n in range(len(reach))]) * reach[:, None] / Z_95
        )

    def table_of(self, grouping: Grouping) -> Ints:
        return self._table[grouping.activity.cells.index]

    def burnt(self, grouping: Grouping) -> Iterator[Burnt]:
        """For each group in turn."""
        whole = len(grouping.activity.cells) == len(self.cube.activity.cells)
        return iter(self._by_year) if whole and list(grouping.keys) == ["year"] else self._burnt(grouping)

    @cached_property
    def _by_year(self) -> list[Burnt]:
        """Every stage of intervals asks for this one."""
        return list(self._burnt(self.cube.grouping({}, ["year"])))

    def _burnt(self, grouping: Grouping) -> Iterator[Burnt]:
        activity, count = grouping.activity, self.factors.count
        tables, multiplying = self.table_of(grouping), activity.multiplying
        pair, example = numbered(grouping.groups * count + tables)
        owner, table, year = grouping.groups[example], tables[example], np.zeros(len(example), dtype=int)
        np.maximum.at(year, pair, activity.cells["year"].to_numpy())
        energy, mixing, given = activity.mixing(pair, len(example))
        edges = np.searchsorted(owner, np.arange(len(grouping.keys) + 1))
        # The mix has the t of the whole surveys. A region's own is larger. With none, it gets no bounds.
        widening = t_values(grouping.degrees_of_freedom) / t_values(activity.deviations.degrees_of_freedom)
        widening, sampled = np.nan_to_num(widening, nan=1)[owner], len(multiplying) - activity.shifts
        step = max(1, BLOCK // (self.draws.count * count))
        for start in range(0, len(grouping.keys), step):
            own = edges[start : start + step + 1]
            block = slice(own[0], own[-1])
            deviations, central = mixing[block] @ activity.deviations.values, energy[block, None]
            adding = deviations[:, ~multiplying]
            adding[:, :sampled] *= widening[block, None]
            drawn = central + adding @ self._mix[~multiplying]
            for row in np.flatnonzero(given[block]) + own[0]:
                drawn[row - own[0]] += np.sqrt(given[row]) * self._error(int(table[row]), int(year[row]))
            if activity.skewed:
                margin = np.sqrt(
                    np.square(adding) @ activity.reach[~multiplying] ** 2 + given[block] * Z_95**2
                )
                _keep_positive(drawn, energy[block], margin)
            # A draw of negative fuel would turn the order of the particle sizes round.
            np.maximum(drawn, np.minimum(central, 0), out=drawn)
            if multiplying.any():
                logs = divide(deviations[:, multiplying], np.abs(central), 0) @ self._mix[multiplying]
                drawn *= np.exp(np.minimum(logs, LARGEST_LOG))
            for rows, local in zip(_slices(own), _slices(own - own[0]), strict=True):
                yield Burnt(table[rows], energy[rows], deviations[local], given[rows], drawn[local])

    def _error(self, table: int, year: int) -> Floats:
        if (table, year) not in self._given:
            self._given[table, year] = self.draws.normal("ready-made", table, year)
        return self._given[table, year]

    def emitted(self, grouping: Grouping, pollutants: Sequence[str]) -> Iterator[tuple[Burnt, Floats]]:
        """For each group, pollutants by draws."""
        drawn = np.stack([self.factors.drawn(name) for name in pollutants], axis=1)
        for burnt in self.burnt(grouping):
            emitted = np.zeros(drawn.shape[1:])
            for table, energy in zip(burnt.tables, burnt.drawn_tj, strict=True):
                emitted += drawn[table] * energy
            yield burnt, emitted

    def with_basis(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Rows by year end in what their year rests on, unless version 0.1 stored the run."""
        if "year" not in rows or made_by_first_method(self._workspace):
            return rows
        return rows.assign(basis=basis_in(self._workspace, rows["year"]))

    def partly_unknown(self, grouping: Grouping) -> Mask:
        """For each group, whether it takes in a fuel whose energy is not known."""
        return unknown_groups(self._workspace.once(unknown_fuels), grouping)

    def totals(self, grouping: Grouping, pollutants: Sequence[str]) -> pd.DataFrame:
        """A row for each group and pollutant."""
        central = np.array([self.factors.central(name) for name in pollutants])
        keys = np.array([self.factors.of[name]["notation"].to_numpy(dtype=object) for name in pollutants])
        lacking, has, central = keys == "NE", ~np.isnan(central), np.nan_to_num(central)
        figures = np.zeros((len(grouping.keys), len(pollutants), len(FIGURES)))
        notation = np.full(figures.shape[:2], "", dtype=object)
        for group, (burnt, emitted) in enumerate(self.emitted(grouping, pollutants)):
            factors, energy, tables = central[:, burnt.tables], burnt.energy_tj, burnt.tables
            variance = grouping.activity.sampling_variance(factors @ burnt.deviations)
            share = divide(lacking[:, tables] @ energy, energy.sum(), 0)
            se = np.sqrt(variance + factors**2 @ burnt.given_variance)
            emission_kg = factors @ energy
            ends = np.maximum(interval_around(emission_kg, emitted), 0)
            figures[group] = np.column_stack([emission_kg, se, *ends, share])
            if not energy.any():
                notation[group] = "NO"
            elif (none := ~has[:, tables[energy != 0]].any(axis=1)).any():
                figures[group, none, :4] = np.nan
                notation[group, none] = [_weakest(each) for each in keys[none][:, tables[energy != 0]]]
        figures[grouping.degrees_of_freedom == 0, :, 2:4] = np.nan
        nothing = (figures[:, :, 0] == 0) | (notation == "NO")
        not_known = nothing & self.partly_unknown(grouping)[:, None]
        figures[not_known], notation[not_known] = np.nan, "NE"
        rows = grouping.keys.iloc[np.repeat(np.arange(len(figures)), len(pollutants))].reset_index(drop=True)
        rows["pollutant"] = np.tile(np.array(pollutants, dtype=object), len(figures))
        rows[FIGURES] = figures.reshape(-1, len(FIGURES))
        rows.insert(len(rows.columns) - 1, "notation", notation.ravel())
        households = np.repeat(grouping.households, len(pollutants))
        quality = grouping.quality(households, rows["emission_kg"].to_numpy(), rows["sampling_se"].to_numpy())
        rows = self.with_basis(rows.assign(households=households, quality=quality))
        return cast(pd.DataFrame, self.with_blanks(grouping, pollutants, rows)) if grouping.guarded else rows

    def query(
        self, filters: Filters, by: Sequence[str], pollutants: Sequence[str], guarded: bool = False
    ) -> pd.DataFrame:
        """`guarded` is deprecated, as in `Cube.grouping`."""
        return self.totals(self.cube.grouping(filters, by, guarded), pollutants)

    with_blanks = DeprecatedMember("emissions.methods.deprecated")
    withheld = DeprecatedMember("emissions.methods.deprecated")

    def cells(self, rows: pd.DataFrame, pollutants: Sequence[str]) -> pd.DataFrame:
        """Rows of activity.csv times their factors, with no intervals."""
        table, count = self.factors.table_of(rows), len(pollutants)

        def column(name: str) -> Texts:
            """Factor tables by pollutants."""
            return np.column_stack([self.factors.of[each][name] for each in pollutants])

        def repeated(texts: Texts, places: Ints) -> Any:
            coded: Any = pd.Categorical(texts.ravel())
            codes = coded.codes.reshape(-1, count)[places].ravel()
            return pd.Categorical.from_codes(codes, dtype=coded.dtype, validate=False)

        energy = rows["energy_tj"].to_numpy()
        emission_kg = column("kg_per_tj")[table]
        emission_kg *= energy[:, None]
        emission_kg[energy == 0] = 0
        not_known = unknown_rows(self._workspace.once(unknown_fuels), rows)
        emission_kg[not_known] = np.nan
        keys = rows[["year", "region", "appliance", "fuel", "purpose"]]
        keys = keys.astype("category").astype({"year": "int16"})
        # The last two rows are for energy that is not known, and for no energy.
        notations = np.vstack([column("notation"), np.full(count, "NE"), np.full(count, "NO")])
        return pd.DataFrame(
            {
                **{name: keys[name].array.repeat(count) for name in keys.columns},
                "pollutant": pd.Categorical.from_codes(
                    np.tile(np.arange(count, dtype=np.int8), len(rows)), pd.Index(pollutants)
                ),
                "emission_kg": emission_kg.ravel(),
                "notation": repeated(notations, np.select([not_known, energy == 0], [-2, -1], table)),
                **{name: repeated(column(name), table) for name in ("factor_source", "factor_note")},
                "quality": pd.Categorical(rows["quality"]).repeat(count),
            },
            copy=False,
        )


def interval_around(figure: Floats, drawn: Floats) -> tuple[Floats, Floats]:
    """The draws' interval, widened where need be to take in the figure.

    Skewed errors add up to more than their central values do, so a sum can fall outside its own draws.
    """
    lower, upper = interval(drawn)
    return np.minimum(lower, figure), np.maximum(upper, figure)


def _keep_positive(drawn: Floats, energy: Floats, margin: Floats) -> None:
    """Where a row's interval would reach zero, its draws below the estimate move to the log scale.

    So they give the lower bound of `core.intervals.amount_bounds`.
    """
    rows = (energy > 0) & (margin >= energy)
    central = energy[rows, None]
    fall = np.minimum(drawn[rows] / central - 1, 0)
    drawn[rows] = np.where(fall < 0, central * np.exp(fall), drawn[rows])


def _slices(edges: Ints) -> Iterator[slice]:
    return map(slice, edges[:-1], edges[1:])


def _weakest(keys: Texts) -> str:
    """The key of a total with no figure: what is not estimated in part is not estimated."""
    return next(key for key in ("NE", "IE", "NA", "NO") if key in keys)
