"""The greenhouse gases of residential combustion, as in table 1.A(a) of the UNFCCC's Common Reporting Tables.

The rows are those of category 1.A.4.b.i. CO2 from biomass is a memo item: its row shows it, and the total
leaves it out. The consumption, CH4 and N2O of biomass are in the total.

A study's own fuel has the class of the fuel that it is like. In `reporting.notation`, `other` stands for the
other fossil fuels, and `solid` for both coal and peat.
"""

from collections import defaultdict
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from core import outputs
from core.catalogues import Catalogue
from core.problems import InputError, Problem
from core.workspace import Workspace
from emissions.methods.inventory import Inventory
from emissions.methods.unknown_fuels import unknown_fuels
from emissions.methods.yearly_fuel import yearly_fuel

BIOMASS, TOTAL = "biomass", "total"
CLASSES = {
    "liquid": "Liquid fuels",
    "solid": "Solid fuels",
    "gaseous": "Gaseous fuels",
    "other_fossil": "Other fossil fuels",
    "peat": "Peat",
    BIOMASS: "Biomass",
}
ROWS = CLASSES | {TOTAL: "Total"}
# The columns of Annex I whose keys in reporting.notation stand for these classes. The others have their own.
ANNEX_COLUMNS = {"other_fossil": "other", "peat": "solid"}
IMPLIED = {"co2": ("co2_t_per_tj", 1e3), "ch4": ("ch4_kg_per_tj", 1.0), "n2o": ("n2o_kg_per_tj", 1.0)}
KG_PER_KT = 1e6
Row = dict[str, Any]
Cell = float | str  # a figure, or the notation key in its place


def class_of(fuel: str, catalogue: Catalogue) -> str:
    found = catalogue.fuels[catalogue.built_in(fuel)].crt
    if found not in CLASSES:
        remedy = f"Give it a crt in the catalogue of fuels: {', '.join(CLASSES)}."
        raise InputError(Problem("This fuel has no class in the greenhouse gas table.", remedy, value=fuel))
    return found


def crt_table(results: Workspace) -> pd.DataFrame:
    """The rows of crt_1a4bi.csv: for each year, the six classes of fuel and their total."""
    parts, rows = _parts(results), []
    undivided, zeros = _years_of_undivided_solids(results), _zeros_of_balance(results)
    for year in sorted({year for year, _ in parts}):
        for name in CLASSES:
            own = parts.get((year, name), [])
            key = _key_for_no_fuel(results, year, name, has_rows=bool(own), zeros=zeros)
            notes = _notes_on_own_fuels(results.catalogue, own)
            if year in undivided and name in ("solid", "peat"):
                notes.append("The balance does not tell coal from peat, so any peat in it counts as coal.")
                key = "IE" if name == "peat" and key == "NE" else key
            rows.append({"year": year} | _row(name, own, key, notes))
        whole = [part for name in CLASSES for part in parts.get((year, name), [])]
        classes = rows[-len(CLASSES) :]
        rows.append({"year": year} | _total(whole, classes))
    return pd.DataFrame(rows)[outputs.CRT.column_names]


def _parts(results: Workspace) -> dict[tuple[int, str], list[Row]]:
    """By year and class, each appliance and fuel with its TJ, and for each gas its kg or its key."""
    rows, factors = results.once(yearly_fuel), results.once(Inventory).factors
    classes = {fuel: class_of(fuel, results.catalogue) for fuel in rows["fuel"].unique()}
    parts = rows[["year", "fuel", "energy_tj"]].assign(fuel_class=rows["fuel"].map(classes))
    table = rows["table"].to_numpy()

    def cells(substance: str) -> Any:
        kg = factors.central(substance)[table] * rows["energy_tj"].to_numpy()
        return np.where(np.isnan(kg), factors.of[substance]["notation"].to_numpy(dtype=object)[table], kg)

    co2 = np.where(parts["fuel_class"] == BIOMASS, cells("CO2_biomass"), cells("CO2"))
    found = defaultdict(list)
    for part in parts.assign(co2=co2, ch4=cells("CH4"), n2o=cells("N2O")).to_dict("records"):
        found[part["year"], part["fuel_class"]].append({str(name): cell for name, cell in part.items()})
    return found


def _row(name: str, parts: list[Row], key: str, notes: list[str]) -> Row:
    """`key` stands for all figures if nothing is burnt."""
    burnt = [part for part in parts if part["energy_tj"] != 0]
    row: Row = {
        "fuel_class": name,
        "consumption_tj": sum(part["energy_tj"] for part in burnt) if burnt else nan,
        "consumption_notation": "" if burnt else key,
        "co2_is_memo": name == BIOMASS,
        "fuels": "|".join(sorted({part["fuel"] for part in burnt})),
    }
    for gas, (implied, kg_per_unit) in IMPLIED.items():
        own = [
            part for part in burnt if not (gas == "co2" and name == TOTAL and part["fuel_class"] == BIOMASS)
        ]
        kg = _sum([part[gas] for part in own]) if own else key
        if isinstance(kg, str):
            row |= {implied: nan, f"{gas}_kt": nan, f"{gas}_notation": kg}
            continue
        per_tj = kg / kg_per_unit / sum(part["energy_tj"] for part in own)
        row |= {implied: per_tj, f"{gas}_kt": kg / KG_PER_KT, f"{gas}_notation": ""}
        lacking = sorted({part["fuel"] for part in own if part[gas] == "NE"})
        if lacking:
            notes = [*notes, f"{gas.upper()} leaves out what has no factor, of {', '.join(lacking)}."]
    return row | {"note": " ".join(notes)}


def _total(parts: list[Row], classes: list[Row]) -> Row:
    """Where no fossil fuel is burnt, its CO2 is NO only if that is known of every fossil class."""
    keys = [row["consumption_notation"] for row in classes if row["consumption_notation"]]
    return _row(TOTAL, parts, _weakest(keys), [])


def _sum(cells: list[Cell]) -> Cell:
    figures = [cell for cell in cells if not isinstance(cell, str)]
    return sum(figures) if figures else _weakest(cells)


def _weakest(keys: list[Cell]) -> str:
    return next((key for key in ("NE", "IE", "NO", "NA") if key in keys), "NE")


def _key_for_no_fuel(
    results: Workspace, year: int, name: str, has_rows: bool, zeros: set[tuple[int, str]]
) -> str:
    """As in Annex I: a survey that found no coal does not show that none is burnt."""
    fuels = {fuel for fuel in results.catalogue.fuels if class_of(fuel, results.catalogue) == name}
    places = {(year, fuel) for fuel in fuels}
    if (has_rows and not places & results.once(unknown_fuels)) or (places and places <= zeros):
        return "NO"
    stated = results.settings.reporting.notation.get(ANNEX_COLUMNS.get(name, name), "NE")
    return "NE" if stated == "NR" else stated  # the CRT has no NR


def _notes_on_own_fuels(catalogue: Catalogue, parts: list[Row]) -> list[str]:
    fuels = (catalogue.fuels[code] for code in sorted({part["fuel"] for part in parts if part["energy_tj"]}))
    return [
        f"{fuel.label} is classed like {catalogue.fuels[fuel.like].label}." for fuel in fuels if fuel.like
    ]


def _zeros_of_balance(results: Workspace) -> set[tuple[int, str]]:
    if not results.has(outputs.ENERGY_BALANCE):
        return set()
    balance, lines = results.load(outputs.ENERGY_BALANCE), results.catalogue.balance_lines
    zeros = balance.loc[balance["balance_tj"] == 0, ["year", "fuel"]].to_numpy()
    return {(int(year), fuel) for year, line in zeros for fuel in lines[line]}


def _years_of_undivided_solids(results: Workspace) -> set[int]:
    """Those in which the balance's line of coal and peat sets the energy, and nothing divides it."""
    if not results.has(outputs.ENERGY_BALANCE):
        return set()
    balance, fuels = results.load(outputs.ENERGY_BALANCE), results.catalogue.balance_lines["solid"]
    taken = balance["basis"].isin(["filled", "divided", "scaled", "carried"]) & (balance["balance_tj"] != 0)
    years = set(balance["year"][taken & (balance["fuel"] == "solid")])
    if results.has(outputs.ACTIVITY_SHARES):
        shares = results.load(outputs.ACTIVITY_SHARES)
        years -= set(shares["year"][shares["fuel"].isin(fuels)])
    cells = results.once(Inventory).cube.activity.cells
    peat = [fuel for fuel in fuels if class_of(fuel, results.catalogue) == "peat"]
    surveyed = cells["fuel"].isin(peat) & (cells["source"] >= 0) & (cells["energy_tj"] != 0)
    return years - set(cells["year"][surveyed])
