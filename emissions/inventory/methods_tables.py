"""The tables of the methods chapter, laid out for reading: fuel by appliance and year, and the factors."""

from collections import defaultdict
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import spans
from core.catalogues import GREENHOUSE_GASES, POLLUTANTS
from core.figures import figure, printed
from core.workspace import Workspace
from emissions.methods.yearly_fuel import UNITS, burnt_fuel, factor_tables, fuel_by_appliance

YEARS_ACROSS = 7  # as many as fit a page
_NAMES = list(POLLUTANTS)
_METALS, _ORGANIC = _NAMES.index("Pb"), _NAMES.index("PCB")
FAMILIES = {
    "Main pollutants and particles": _NAMES[:_METALS],
    "Heavy metals": _NAMES[_METALS:_ORGANIC],
    "Persistent organic pollutants": _NAMES[_ORGANIC:],
    "Greenhouse gases": list(GREENHOUSE_GASES),
}
Pair = tuple[str, str]  # an appliance and a fuel


@dataclass(frozen=True)
class FactorLine:
    """One family's factors as printed, and the numbers of their sources."""

    cells: tuple[str, ...]
    sources: tuple[int, ...]


def fuel_blocks(results: Workspace) -> list[dict[str, Any]]:
    """Tables of TJ, with a row for each appliance and fuel and a column for each of a few years."""
    rows = fuel_by_appliance(results)
    cells = defaultdict[Pair, dict[int, str]](dict)
    names = ["year", "appliance", "fuel", "energy_tj", "notation", "quality"]
    for year, appliance, fuel, energy_tj, notation, quality in rows[names].to_numpy():
        cells[appliance, fuel][year] = notation or figure(energy_tj) + "*" * (quality == "pooled")
    largest_first = rows.groupby(["appliance", "fuel"])["energy_tj"].sum().sort_values(ascending=False).index
    totals = rows.groupby("year")["energy_tj"].sum(min_count=1)
    blocks = np.array_split(totals.index.to_numpy(), ceil(len(totals) / YEARS_ACROSS))
    return [
        {
            "years": years.tolist(),
            "rows": [(*pair, [cells[pair].get(year, "–") for year in years]) for pair in largest_first],
            "totals": totals[years].tolist(),
            "pooled": bool((rows["quality"][rows["year"].isin(years)] == "pooled").any()),
        }
        for years in blocks
    ]


def factor_families(results: Workspace) -> list[dict[str, Any]]:
    """A table for each family of substances. Years, appliances and fuels that agree share a row."""
    factors = factor_tables(results)
    burnt = burnt_fuel(results)[["year", "appliance", "fuel", "table"]].to_numpy()
    factors = factors[factors["table"].isin(set(burnt[:, 3]))]
    found = []
    for title, names in FAMILIES.items():
        lines, sources = _lines(factors[factors["pollutant"].isin(names)], names)
        years = defaultdict[Pair, dict[FactorLine, list[int]]](lambda: defaultdict(list))
        for year, appliance, fuel, table in burnt:
            years[appliance, fuel][lines[table]].append(year)
        heads = [(name, UNITS[name].replace("ug", "µg")) for name in names]
        found.append({"title": title, "heads": heads, "groups": _groups(years), "sources": sources})
    return found


def _lines(factors: pd.DataFrame, names: list[str]) -> tuple[dict[int, FactorLine], list[str]]:
    """By the number of their table of factors. Also gives the sources that they cite."""
    cells, cited = defaultdict[int, dict[str, str]](dict), defaultdict[int, set[int]](set)
    sources: dict[str, int] = {}
    columns = ["table", "pollutant", "factor", "notation", "factor_source", "factor_note"]
    for table, name, factor, notation, source, note in factors[columns].to_numpy():
        cells[table][name] = notation or printed(float(f"{factor:.4g}"))
        text = "; ".join(filter(None, [source, note]))
        if text:
            cited[table].add(sources.setdefault(text, len(sources) + 1))
    lines = {
        table: FactorLine(tuple(own[name] for name in names), tuple(sorted(cited[table])))
        for table, own in cells.items()
    }
    return lines, list(sources)


def _groups(years: dict[Pair, dict[FactorLine, list[int]]]) -> list[dict[str, Any]]:
    """Appliances and fuels that have the same lines in the same years are listed together."""
    alike = defaultdict[tuple[tuple[str, FactorLine], ...], dict[str, list[str]]](lambda: defaultdict(list))
    for (appliance, fuel), own in sorted(years.items()):
        lines = tuple((spans(np.array(each)), line) for line, each in own.items())
        alike[lines][fuel].append(appliance)
    return [{"fuels": dict(fuels), "lines": lines} for lines, fuels in alike.items()]


def context(results: Workspace) -> dict[str, Any]:
    """For the templates fuel_years.html and factor_years.html."""
    return {"fuel_blocks": fuel_blocks(results), "factor_families": factor_families(results)}


def years_across(rows: pd.DataFrame, keys: list[str], column: str) -> pd.DataFrame:
    """For a spreadsheet: a column for each year, with a notation key where there is no figure."""
    rows = rows.astype(dict.fromkeys([*keys, "notation"], str))
    cells = rows[column].astype(object).where(rows["notation"] == "", rows["notation"])
    wide = rows.assign(cell=cells).pivot(index=keys, columns="year", values="cell")
    in_order = rows[keys].drop_duplicates()
    return in_order.merge(wide.rename(columns=str).reset_index(), on=keys).rename_axis(columns=None)
