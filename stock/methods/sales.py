"""Each appliance's sales in every year: shared figures split, gaps filled, and every value's basis kept.

A split's shares stay level outside its years. A type that has a figure of its own keeps it, and the others
share the rest. If the parts exceed the total, the parts are used, with a warning.

The basis is `given` for the table's figure over its coverage, `chosen` for one settled among several, and
`split` for a share of a wider figure. `interpolated` lies between two figures, and `held` repeats the last.
`zero` is taken as none, and `estimated` is derived by the model.
"""

from collections import defaultdict
from dataclasses import dataclass
from enum import IntEnum
from itertools import combinations

import numpy as np
import pandas as pd

from core import warnings
from core.arrays import Floats, Ints, divide, spans
from core.catalogues import ALL
from core.problems import InputError, Problem, listing
from core.studyfile.sections import Stock
from core.tables.names import code
from core.warnings import WarningKind
from core.workspace import Workspace
from stock.methods.figures import stock_settings

TOLERANCE = 0.01  # between a total and its parts, which are often rounded
FILLED = {
    "fill": "Years without sales were interpolated, or hold the last figure",
    "zero": "Years without sales count as none sold",
}


class Basis(IntEnum):
    """Where a year's sales come from. From INTERPOLATED on, the table has no figure for the year."""

    GIVEN = 0
    CHOSEN = 1
    SPLIT = 2
    INTERPOLATED = 3
    HELD = 4
    ZERO = 5
    ESTIMATED = 6


BASES = np.array([basis.name.lower() for basis in Basis], dtype=object)


@dataclass(frozen=True)
class Sales:
    """Regions by years. `first` is each region's first year with a figure; earlier years are ZERO."""

    regions: list[str]
    years: Ints
    units: Floats
    basis: Ints
    first: Ints


def named(appliance: str, region: str) -> str:
    return appliance if region == ALL else f"{appliance} in {region}"


def shares_of(settings: Stock, target: str, years: Ints) -> dict[str, Floats]:
    """The appliances that a name stands for, with their shares: straight lines between the stated years."""
    splits = sorted((s for s in settings.splits if code(s.name) == code(target)), key=lambda s: s.year or 0)
    if not splits:
        return {target: np.ones(len(years))}
    stated = [split.year or 0 for split in splits]
    return {
        appliance: np.interp(
            years, stated, [s.shares.get(appliance, 0) / sum(s.shares.values()) for s in splits]
        )
        for appliance in dict.fromkeys(name for split in splits for name in split.shares)
    }


def yearly_sales(workspace: Workspace, figures: pd.DataFrame, last: int) -> dict[str, Sales]:
    """From each appliance's first figure to the year `last`, or its last figure if that is later."""
    settings = stock_settings(workspace)
    rows = figures[(figures["measure"] == "sales") & figures["units"].notna()]
    if rows.empty:
        return {}
    years = np.arange(rows["year"].min(), max(last, rows["year"].max()) + 1)
    found, regions = pd.factorize(rows["region"])
    grid = _Grid(settings, list(regions), years)
    tables = {str(target): own for target, own in rows.assign(place=found).groupby("target")}
    shares = {target: shares_of(settings, target, years) for target in tables}
    for one, other in combinations(tables, 2):
        left, right = set(shares[one]), set(shares[other])
        crossing = left & right and not (left <= right or right <= left)
        if crossing and set(tables[one]["year"]) & set(tables[other]["year"]):
            message = f"Both {one} and {other} include {listing(sorted(left & right))}, so they may overlap."
            remedy = "Keep each type in one of them, or make one include all the types of the other."
            raise InputError(Problem(message, remedy, key="stock.splits"))
    for target in sorted(tables, key=lambda target: (len(shares[target]), target not in shares[target])):
        grid.enter(target, tables[target], shares[target])
    sales = {appliance: grid.filled(appliance, last) for appliance in sorted(grid.units)}
    for (kind, heading), names in grid.notes.items():
        workspace.warn(kind(f"{heading}: {listing(names, 16)}."))
    return sales


class _Grid:
    """Narrow names are entered first, so a wider figure only gives what is left to the types without one."""

    def __init__(self, settings: Stock, regions: list[str], years: Ints) -> None:
        self.settings, self.regions, self.years = settings, regions, years
        shape = len(regions), len(years)
        self.units: dict[str, Floats] = defaultdict(lambda: np.full(shape, np.nan))
        self.basis: dict[str, Ints] = defaultdict(lambda: np.zeros(shape, dtype=np.intp))
        # For a type that only ever had a share of one figure: that figure and the share, to fill gaps by.
        self.wholes: dict[str, list[tuple[Floats, Floats]]] = defaultdict(list)
        self.notes: dict[tuple[WarningKind, str], list[str]] = defaultdict(list)

    def enter(self, target: str, rows: pd.DataFrame, shares: dict[str, Floats]) -> None:
        cells = rows["place"].to_numpy(), rows["year"].to_numpy() - self.years[0]
        total = np.full((len(self.regions), len(self.years)), np.nan)
        basis = np.full(total.shape, Basis.SPLIT)
        total[cells] = rows["units"]
        if list(shares) == [target]:
            basis[cells] = np.where(rows["chosen"], Basis.CHOSEN, Basis.GIVEN)
        lacking = {name: np.isnan(self.units[name]) & ~np.isnan(total) for name in shares}
        rest = total - np.nansum([self.units[name] for name in shares], axis=0)
        room = np.sum([lacking[name] * share for name, share in shares.items()], axis=0)
        clash = np.where(room > 0, -rest, abs(rest)) > TOLERANCE * total
        if clash.any():
            heading = "These totals disagree with the figures for their parts, and the parts were used"
            self.notes[warnings.SALES_DISAGREE, heading].append(
                f"{target} ({spans(self.years[clash.any(axis=0)])})"
            )
        whole = divide(np.maximum(rest, 0), room)
        for name, share in shares.items():
            if (own := lacking[name]).any():
                self.units[name][own] = np.nan_to_num(whole * share)[own]
                self.basis[name][own] = basis[own]
                self.wholes[name].append((np.where(own, whole, np.nan), share))

    def filled(self, appliance: str, last: int) -> Sales:
        known = ~np.isnan(self.units[appliance])
        places = np.flatnonzero(known.any(axis=1))
        regions, known = [self.regions[place] for place in places], known[places]
        if ALL in regions and len(regions) > 1:
            message = f"{appliance} has sales both for the whole country and by region."
            remedy = "Give it, and the names that include it, in one of the two ways."
            raise InputError(Problem(message, remedy, self.settings.sales or "", column="region"))
        begun = known.cumsum(axis=1) > 0
        ended = known[:, ::-1].cumsum(axis=1)[:, ::-1] == 0
        units, basis = np.nan_to_num(self.units[appliance][places]), self.basis[appliance][places]
        gaps, zero = begun & ~known, self.settings.missing_sales == "zero"
        for row in np.flatnonzero(gaps.any(axis=1)):
            self._note_gaps(named(appliance, regions[row]), self.years[gaps[row] & (self.years <= last)])
            if not zero:
                units[row, gaps[row]] = self._between(appliance, places[row])[gaps[row]]
        basis[gaps] = np.where(ended, Basis.HELD, Basis.INTERPOLATED)[gaps]
        basis[~begun | (gaps & zero)] = Basis.ZERO
        kept = begun.any(axis=0)
        return Sales(
            regions, self.years[kept], units[:, kept], basis[:, kept], self.years[known.argmax(axis=1)]
        )

    def _between(self, appliance: str, place: int) -> Floats:
        whole, share = self.wholes[appliance][0]
        line = whole[place]
        if len(self.wholes[appliance]) > 1 or np.isnan(line).all():
            line, share = self.units[appliance][place], np.ones(len(line))
        known = ~np.isnan(line)
        return np.asarray(np.interp(self.years, self.years[known], line[known]) * share)

    def _note_gaps(self, name: str, years: Ints) -> None:
        policy = self.settings.missing_sales
        if len(years) and policy == "fail":
            message = f"There are no sales of {name} for {spans(years)}."
            remedy = 'Add them, or set stock.missing_sales to "fill".'
            raise InputError(Problem(message, remedy, self.settings.sales or ""))
        if len(years):
            self.notes[warnings.SALES_FILLED, FILLED[policy]].append(f"{name} ({spans(years)})")
