"""Fuel in the units that offices publish, and pollutants: each is a multiple of an appliance's energy."""

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, divide
from core.catalogues import UNITS, Catalogue
from core.figures import EMITTED as EMITTED
from core.figures import UNIT_LABELS as UNIT_LABELS
from core.studyfile.schema import Settings
from core.studyfile.sections import FuelFigures
from core.tables.names import code
from core.workspace import Workspace
from surveys.methods.appliances import converters_used
from surveys.methods.energy import Converter, assumed_figures, report_assumed


def fuel_lines(catalogue: Catalogue) -> dict[str, tuple[str, ...]]:
    """What may stand for <fuel> in a variable's name, and the fuels that it covers."""
    return {"wood": catalogue.wood_fuels, **{fuel: (fuel,) for fuel in catalogue.fuels}}


def fuel_amounts(catalogue: Catalogue) -> dict[str, tuple[tuple[str, ...], str]]:
    """Each variable such as wood_t or firewood_stacked_m3, with its fuels and its unit."""
    lines = fuel_lines(catalogue).items()
    return {f"{name}_{unit}": (fuels, unit) for name, fuels in lines for unit in UNITS if unit != "gj"}


def fuel_users(catalogue: Catalogue) -> dict[str, tuple[str, ...]]:
    """Each variable such as has_wood, with its fuels."""
    return {f"has_{name}": fuels for name, fuels in fuel_lines(catalogue).items()}


def asked_pollutants(settings: Settings) -> list[str]:
    """Those that the study's estimates name."""
    named = {code(name) for wanted in settings.estimates for name in wanted.names}
    return [pollutant for name, pollutant in EMITTED.items() if name in named]


def units_per_gj(
    workspace: Workspace,
    rows: pd.DataFrame,
    fuels: tuple[str, ...],
    unit: str,
    weighted_gj: Floats | None = None,
) -> Floats:
    """For each appliance row, and 0 for other fuels. It raises UnitError if a fuel has no such unit.

    A row's own species and moisture count, so an amount that was given in this unit comes back as it was.
    With each row's `weighted_gj`, the warning of assumed figures has a share.
    """
    found, assumed, converters = np.zeros(len(rows)), np.zeros(len(rows), dtype=bool), []
    moisture = rows["moisture"].to_numpy(dtype=float)
    burning = (rows["energy_gj"] != 0).to_numpy()
    for fuel in fuels:
        given = workspace.settings.fuels.get(fuel, FuelFigures())
        converters.append(Converter(fuel, given, catalogue=workspace.catalogue))
        of_fuel = burning & (rows["fuel"] == fuel).to_numpy()
        for species in rows["species"][of_fuel].unique():
            own = of_fuel & (rows["species"] == species).to_numpy()
            found[own] = 1 / converters[-1].gj_per_unit(unit, species, moisture[own])
            assumed[own] = converters[-1].assumes(unit, species, moisture[own])
    share = None
    if weighted_gj is not None:
        share = float(divide(np.nansum(weighted_gj[assumed]), np.nansum(weighted_gj), 0))
    used = converters_used(workspace)
    if (figures := set(assumed_figures(converters))) and figures <= set(assumed_figures(used)):
        converters = used  # their warning names these figures already, and is not to stand twice
    report_assumed(converters, workspace.warn, share)
    return found


def kg_per_gj(workspace: Workspace, rows: pd.DataFrame, name: str, weight: Floats) -> Floats:
    """For each appliance row. With no factor it is 0, as in the summary; if no row has one, NaN."""
    factors = workspace.load(outputs.APPLIANCE_FACTORS)[EMITTED[name]].to_numpy(dtype=float)
    energy = np.nan_to_num(rows["energy_gj"].to_numpy()) * weight[rows["household"].to_numpy()]
    lacking = np.isnan(factors)
    share = float(divide(energy[lacking].sum(), energy.sum(), 0))
    if share:
        text = f"{name} leaves out {share:.1%} of the energy, which has no factor for {EMITTED[name]}."
        workspace.warn(warnings.ESTIMATE_LACKS_FACTORS(text, share=share))
    return factors if lacking.all() else np.nan_to_num(factors)
