"""The export of the EEA's emission factor database, as it is downloaded.

Tables 3-49 replace the usual ones when a study asks for particles without condensables, and are never added
to them. They have no Tier 1, so an unknown appliance keeps its condensables. Rows for regions outside the EU
are left aside, and so are repeated rows.
"""

import re
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.problems import listing
from core.tables.names import code
from core.tables.table import Table
from emissions.methods.factor_names import POLLUTANT_SPELLINGS, kg_per_tonne_of_product, nfr_of, unit_of
from emissions.methods.factors import (
    EXCLUDED,
    INCLUDED,
    KG_PER_TJ,
    RESIDENTIAL,
    SHARE_OF_FINE,
    TIER_1,
    UNKNOWN,
    Entry,
    Factor,
)

COLUMNS = ("NFR", "Table", "Type", "Technology", "Fuel", "Pollutant", "Value", "Unit")
ALTERNATIVE_TABLES = "3-49"
# The first pattern that a name holds decides.
FUEL_WORDS = {
    r"not biomass|^(hard |brown |coking )?coal(?!/(gas|pet))|^solid fuel": "solid",
    r"^biomass|^wood": "wood",
    r"^natural gas|^gaseous": "gas",
    r"^gas oil|liquid fuels|fuel oil|^residual oil": "liquid",
}
CLASS_WORDS = {
    "wood": {
        "open fireplace": "open_fireplace",
        "conventional stove": "conventional_stove",
        "efficien": "efficient_stove",
        "conventional boiler": "conventional_boiler",
        "ecolabelled": "ecolabelled",
        "pellet": "pellet",
    },
    "solid": {
        "fireplace": "open_fireplace",
        "advanced stove": "advanced_stove",
        "^stoves": "conventional_stove",
        "single household": "conventional_boiler",
    },
    "liquid": {"^stoves": "conventional_stove", "single household": "conventional_boiler"},
    "gas": {"fireplace": "fireplace", "single household": "conventional_boiler"},
}
REGIONAL = ("us_region", "non_eu")  # alternatives to the EU's figure
STATIONARY = ("1A1", "1A2", "1A4", "1A5")


def is_export(table: Table) -> bool:
    return all(map(table.has, ("NFR", "Table", "Type")))


def read_export(table: Table) -> tuple[list[Entry], list[str]]:
    """Its entries, and remarks on what was set aside. One bad row never stops the rest."""
    table.require(*COLUMNS)
    factors = np.array(["emission factor" in kind.lower() for kind in table.text("Type")])
    wanted = factors & np.array([nfr_of(nfr).startswith(STATIONARY) for nfr in table.text("NFR")])
    remarks = [f"{(~wanted).sum():,} rows are no factors of combustion, and were passed over."] * bool(
        (~wanted).any()
    )
    table = table.take(wanted)
    texts = {name: table.text(name) for name in (*COLUMNS, "Abatement", "Reference", "CI_lower", "CI_upper")}
    figures = np.column_stack([_lenient(table, name) for name in ("Value", "CI_lower", "CI_upper")])
    spellings = {code(spelling): name for spelling, name in POLLUTANT_SPELLINGS.items()}
    entries, first = list[Entry](), dict[object, Entry]()
    for place, row in enumerate(table.rows):
        cells = {name: str(column[place]) for name, column in texts.items()}
        entry = _entry(cells, spellings.get(code(cells["Pollutant"]), cells["Pollutant"]), figures[place])
        entry = replace(entry, row=int(row))
        earlier = first.setdefault((entry.table, entry.pollutant), entry)
        if earlier is not entry and not entry.alternative:
            entry = replace(entry, alternative=True)
            if earlier.factor != entry.factor:
                fault = f"row {row} has another figure for the same, which is not used"
                entries[entries.index(earlier)] = noted = replace(earlier, faults=(*earlier.faults, fault))
                first[earlier.table, entry.pollutant] = noted
        entries.append(entry)
    if others := sorted(
        {entry.source.removeprefix("table ").split("_")[0] for entry in entries if entry.alternative}
    ):
        remarks.append(
            f"{sum(entry.alternative for entry in entries)} rows of the tables {listing(others)} are "
            "alternatives to other rows, and are never added to them."
            + f" Tables {ALTERNATIVE_TABLES} are a second, lower set of particle factors, probably without "
            "condensables: emissions.particles = without_condensables takes them instead."
            * (ALTERNATIVE_TABLES in others)
        )
    return entries, remarks


def _lenient(table: Table, name: str) -> Floats:
    """NaN for words, which the row's own check then points out."""
    numeric = np.array([bool(re.fullmatch(r"[\d.,\s]+([eE][-+]?\d+)?", cell)) for cell in table.text(name)])
    values = np.full(len(table), np.nan)
    if numeric.any():
        values[numeric] = table.take(numeric).numbers(name)
    table.check()
    return values


def _first(words: dict[str, str], text: str) -> str:
    return next((name for pattern, name in words.items() if re.search(pattern, text.lower())), "")


def _entry(cells: dict[str, str], pollutant: str, figures: Floats) -> Entry:
    nfr, number = nfr_of(cells["NFR"]), cells["Table"].removeprefix("Table_")
    fuel, kind = _first(FUEL_WORDS, cells["Fuel"]) or cells["Fuel"], cells["Technology"]
    if "tier 1" in cells["Type"].lower():
        kind = TIER_1
    elif nfr == RESIDENTIAL:
        kind = _first(CLASS_WORDS.get(fuel, {}), kind) or kind
    value, lower, upper = map(float, figures)
    unit, fault = unit_of(cells["Unit"]), ""
    if re.fullmatch(r"[\d.,]+", unit):
        fault = f"its columns are shifted: the unit reads {unit}, and the bounds {lower:g} and {upper:g}"
    elif np.isnan(value):
        fault = f'its value, "{cells["Value"]}", is no number'
    elif unit not in (*KG_PER_TJ, SHARE_OF_FINE) and not kg_per_tonne_of_product(unit):
        fault = f"its unit, {unit}, cannot be turned into a mass per GJ or per tonne"
    bounds = None if np.isnan(lower + upper) else (lower, upper)
    return Entry(
        fuel,
        kind,
        pollutant,
        None if fault else Factor(value, unit, bounds),
        f"table {number}",
        notation="NE" if fault else "",
        nfr=nfr,
        printed_fuel=cells["Fuel"] if nfr != RESIDENTIAL else "",
        reference=cells["Reference"],
        alternative=number.startswith(ALTERNATIVE_TABLES) or code(cells["Abatement"]) in REGIONAL,
        faults=(f"{fault}, so it counts as not estimated",) if fault else (),
        condensables=_condensables(nfr, fuel, number),
    )


def _condensables(nfr: str, fuel: str, number: str) -> str:
    """The export does not say. This is what the built-in set `emep-2023` infers of the same tables."""
    if number.startswith(ALTERNATIVE_TABLES):
        return EXCLUDED
    return INCLUDED if (nfr, fuel) == (RESIDENTIAL, "wood") else UNKNOWN
