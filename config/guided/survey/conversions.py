"""What one of each unit in the survey weighs and gives, and each fuel's total in those units."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from config.guided.survey import units
from core.own_classes import label_of
from core.workspace import Workspace
from surveys.methods.appliance_rules import built_table
from surveys.methods.appliances import UNITS, fuel_converters, given_table
from surveys.methods.energy import Converter, UnitError

SINGULARS = {
    **{"t": "tonne", "litre": "litre", "cylinder": "cylinder", "quintal": "quintal", "cord": "cord"},
    **{"therm": "therm", "lb": "pound", "gallon": "US gallon"},
}


@dataclass(frozen=True)
class Conversion:
    equation: str  # such as "1 tonne of coal = 1,000 kg = 25.3 GJ"
    total: float  # of all the fuel, in this unit, whatever unit each household answered in
    unit: str


def conversions(workspace: Workspace, rows: pd.DataFrame) -> list[Conversion]:
    """`rows` are the appliances, with `weighted_gj` after imputation."""
    converters, found = fuel_converters(workspace), []
    for fuel, unit in _units_used(workspace):
        label, ours, size = units.OFFERED[unit]
        converter, total = converters[fuel], 0.0
        for species, own in rows[rows["fuel"] == fuel].groupby("species"):
            gj = size * converter.gj_per_unit(ours, str(species), own["moisture"].to_numpy(dtype=float))
            total += float((own["weighted_gj"] / gj).sum())
        found.append(Conversion(_equation(converter, unit), total, label))
    return found


def _units_used(workspace: Workspace) -> list[tuple[str, str]]:
    """Each fuel with each offered unit in which some row has an amount of it."""
    section, catalogue = workspace.settings.appliances, workspace.catalogue
    assert section is not None
    table = built_table(workspace) if section.rules else given_table(workspace)
    fuels = table.codes("fuel", catalogue.spellings(catalogue.fuels))
    given_units = table.codes("unit", UNITS, required=False)
    has_amount = table.numbers("amount", units=given_units) > 0
    found = set()
    for fuel, ours in set(zip(fuels[has_amount], given_units[has_amount], strict=True)):
        picks = [units.as_picked([rule]) for rule in section.rules if (rule.fuel, rule.unit) == (fuel, ours)]
        found |= {(fuel, picked[1][0] if picked else ours) for picked in picks or [None]}
    return sorted(found)


def _equation(converter: Converter, unit: str) -> str:
    label, ours, size = units.OFFERED[unit]
    no_moisture = np.array([np.nan])
    gj = size * converter.gj_per_unit(ours, "", no_moisture)[0]
    fuel = label_of(converter.fuel)
    sides = [f"1 {SINGULARS.get(unit, label)} of {fuel if fuel.isupper() else fuel.lower()}"]
    if unit != "kg":
        with suppress(UnitError):  # natural gas has no figure by mass
            sides.append(f"{_short(gj / converter.gj_per_unit('kg', '', no_moisture)[0])} kg")
    return " = ".join([*sides, f"{_short(gj)} GJ"])


def _short(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"
