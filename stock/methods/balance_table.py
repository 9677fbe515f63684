"""The households' part of an energy balance, from a table of our own or from Eurostat."""

import re

import numpy as np
import pandas as pd

from core.arrays import Floats, spans
from core.catalogues import ALL, Catalogue
from core.problems import InputError, Problem, listing
from core.tables import eurostat
from core.tables.table import Table
from core.workspace import Workspace
from stock.methods.eurostat_balance import PRODUCTS as PRODUCTS
from stock.methods.eurostat_balance import TJ_PER_UNIT as TJ_PER_UNIT
from stock.methods.eurostat_balance import read_eurostat_balance
from stock.methods.regions import read_regions, refuse_totals_among_regions

REQUIRED = ("year", "fuel", "energy_tj")
UNIT_NAMES = {"terajoule": "TJ", "terajoules": "TJ", "gigawatt hours": "GWH", "gigawatt-hour": "GWH"}
# One calorific value cannot serve a whole line such as wood, so a balance is never converted.
NOT_ENERGY = (
    "This is a mass or a volume, and a balance must be in energy.",
    "Multiply it by the fuel's net calorific value, and give it in TJ. Or add it as ready-made activity, "
    "which converts tonnes and cubic metres by the study's fuel figures.",
)
_WORD = r"(?<![^\W\d_])(?:{})(?![^\W_])"  # a digit may come before it, as in 1000t
_AMOUNT = re.compile(
    _WORD.format(
        r"k?t|(?-i:Mt|Gg)|kg|(?:kilo|mega)?ton(?:s|n|ne[sn]?|ni[a]?)?|[kmns]?m\^?[3³]|[mb]cm|cubic|lit(?:re|er)s?"
        r"|тонн|м[3³]|т"
    ),
    re.IGNORECASE,
)
_ENERGY = re.compile(_WORD.format(r"[mgtp]j|[kmgt]wh|[km]?toe|\w*joules?|equivalents?"), re.IGNORECASE)


def names_energy(text: str) -> bool:
    """Whether a header or a cell names a unit of energy, as "Gas, TJ" and "tonnes of oil equivalent" do."""
    return bool(_ENERGY.search(text))


def names_mass_or_volume(text: str) -> bool:
    """Whether a header or a cell such as "Firewood, 1000 m3" names such a unit, and none of energy."""
    return bool(_AMOUNT.search(text)) and not names_energy(text)


def read_balance(workspace: Workspace) -> pd.DataFrame:
    """`year`, `fuel`, `energy_tj` and `flags`, for the whole country. A year with no figure has no row."""
    rows = _read(workspace).dropna()
    if (rows["region"] != ALL).any():
        rows = rows.groupby(["year", "fuel"], as_index=False).agg({"energy_tj": "sum", "flags": "first"})
    return rows.drop(columns="region", errors="ignore")


def read_balance_by_region(workspace: Workspace) -> pd.DataFrame:
    """The balance where it becomes activity: as `read_balance`, with `region`.

    A year that Eurostat lacks would pass for one in which nothing was burnt. So it takes a figure on a line
    between the nearest years, or that of the nearest.
    """
    rows = _read(workspace)
    if not eurostat.is_eurostat(workspace.table("energy_balance", REQUIRED)):
        return rows
    parts = [rows.dropna()]
    for line, own in rows.groupby("fuel"):
        known = own.dropna()
        lacking = np.setdiff1d(workspace.settings.study.series or own["year"], known["year"])
        if len(known) and len(lacking):
            carried = {"year": lacking, "energy_tj": np.interp(lacking, known["year"], known["energy_tj"])}
            parts.append(pd.DataFrame({**carried, "fuel": line, "region": ALL, "flags": ""}))
    return pd.concat(parts).sort_values(["fuel", "year"], ignore_index=True)


def _read(workspace: Workspace) -> pd.DataFrame:
    table = workspace.table("energy_balance", REQUIRED)
    if eurostat.is_eurostat(table):
        rows = workspace.once(read_eurostat_balance)
    else:
        rows = _from_own(table, workspace.catalogue)
    lines = rows.dropna()["fuel"].unique()
    for key in ("scale_to_balance", "follow_balance"):
        if lacking := set(getattr(workspace.settings.activity, key)) - set(lines):
            message = f"The balance has no {listing(sorted(lacking))}."
            raise InputError(Problem(message, f"It has {listing(lines)}.", table.name, key=f"activity.{key}"))
    return rows


def _from_own(table: Table, catalogue: Catalogue) -> pd.DataFrame:
    known = catalogue.balance_lines
    is_dataset = table.has(eurostat.VALUE) and not table.has("energy_tj")
    table.require(*(("year", "fuel", "unit") if is_dataset else REQUIRED))
    years = table.numbers("year", required=True, minimum=1900, maximum=2100, whole=True)
    lines = table.codes("fuel", {**catalogue.spellings(known), "biomass": "wood"})
    energy_tj = _in_tj(table) if is_dataset else table.numbers("energy_tj", minimum=0)
    regions = read_regions(table)
    table.check()
    table.unique("year and fuel", years, lines, regions, column="year")
    refuse_totals_among_regions(table, regions, years, lines)
    inner = [line for line in set(lines) if any(line in known[other] for other in set(lines) - {line})]
    message = "Another line of the balance includes this fuel."
    table.refuse(np.isin(lines, inner), "fuel", message, "Keep either the group or its fuels.")
    table.check()
    rows = pd.DataFrame(
        {"year": years.astype(int), "region": regions, "fuel": lines, "energy_tj": energy_tj, "flags": ""}
    ).dropna()
    _refuse_lacking_regions(table, rows[rows["region"] != ALL])
    return rows


def _refuse_lacking_regions(table: Table, rows: pd.DataFrame) -> None:
    """The sum of a year that lacks a region would pass for the whole country's."""
    problems = []
    for line, of_line in rows.groupby("fuel"):
        for region, own in of_line.groupby("region"):
            if lacking := sorted(set(of_line["year"]) - set(own["year"])):
                message = f"{region} has no {line} in {spans(lacking)}, as other regions have."
                problems.append(Problem(message, "Add it, or write 0.", table.name, column="region"))
    if problems:
        raise InputError(*problems)


def _in_tj(table: Table) -> Floats:
    """The figures of a statistics office's JSON-stat or PC-Axis file, which states their unit."""
    table.refuse([names_mass_or_volume(text) for text in table.text("unit")], "unit", *NOT_ENERGY)
    table.check()
    units = table.codes("unit", {unit: unit for unit in TJ_PER_UNIT} | UNIT_NAMES)
    tj_per_unit = [TJ_PER_UNIT.get(unit, np.nan) for unit in units]
    return np.asarray(table.numbers(eurostat.VALUE, minimum=0) * tj_per_unit)
