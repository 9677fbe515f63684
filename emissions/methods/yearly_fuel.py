"""National fuel use by year, appliance and fuel, and the factors that it is multiplied by."""

import numpy as np
import pandas as pd

from core import outputs
from core.catalogues import SUBSTANCES
from core.workspace import Workspace
from emissions.methods.factors import KG_PER_TJ
from emissions.methods.inventory import Inventory
from emissions.methods.unknown_fuels import unknown_fuels, unknown_rows

KEYS = ["year", "appliance", "fuel"]
# The units of the Guidebook's tables, and for greenhouse gases those of the IPCC's.
UNITS = {
    **dict.fromkeys(SUBSTANCES, "mg/GJ"),
    **dict.fromkeys(["NOx", "CO", "NMVOC", "SOx", "NH3", "TSP", "PM10", "PM2.5", "BC"], "g/GJ"),
    **dict.fromkeys(["PCB", "HCB"], "ug/GJ"),
    "PCDD/F": "ng I-TEQ/GJ",
    **dict.fromkeys(["CO2", "CH4", "N2O", "CO2_biomass"], "kg/TJ"),
}
KG_PER_TJ_IN_UNIT = {substance: KG_PER_TJ[unit] for substance, unit in UNITS.items()}


def yearly_fuel(results: Workspace) -> pd.DataFrame:
    """TJ with intervals, and the number of each row's table of factors. Ask for it through `results.once`."""
    inventory = results.once(Inventory)
    rows = inventory.cube.grouping({}, KEYS).energy()
    return rows.assign(table=inventory.factors.table_of(rows))


def fuel_by_appliance(results: Workspace) -> pd.DataFrame:
    """The rows of fuel_by_appliance.csv."""
    rows = results.once(yearly_fuel).copy()
    not_known = unknown_rows(results.once(unknown_fuels), rows)
    rows.loc[not_known, ["energy_tj", "se", "lower", "upper"]] = np.nan
    rows["notation"] = np.select([not_known, rows["energy_tj"] == 0], ["NE", "NO"], "")
    return rows[outputs.FUEL_BY_APPLIANCE.column_names]


def burnt_fuel(results: Workspace) -> pd.DataFrame:
    """The rows of `yearly_fuel` that have any energy."""
    rows = results.once(yearly_fuel)
    return rows[rows["energy_tj"] != 0]


def factor_tables(results: Workspace) -> pd.DataFrame:
    """A row for each table of factors and substance, with the factor in its usual unit."""
    rows = results.once(Inventory).factors.rows.drop_duplicates(["table", "pollutant"])
    factor = rows["kg_per_tj"] / rows["pollutant"].map(KG_PER_TJ_IN_UNIT)
    return rows.assign(factor=factor, unit=rows["pollutant"].map(UNITS))


def factors_by_year(results: Workspace) -> pd.DataFrame:
    """The rows of factors_by_year.csv: every substance, for each year, appliance and fuel that is burnt."""
    columns = [name for name in outputs.FACTORS_BY_YEAR.column_names if name not in KEYS]
    # Texts that are repeated so often are quicker to join and to write as categories.
    burnt = burnt_fuel(results)[[*KEYS, "table"]].astype(dict.fromkeys(KEYS[1:], "category"))
    texts = ["pollutant", "unit", "notation", "factor_source", "factor_note"]
    factors = factor_tables(results)[["table", *columns]].astype(dict.fromkeys(texts, "category"))
    return burnt.merge(factors, on="table", how="left").drop(columns="table")
