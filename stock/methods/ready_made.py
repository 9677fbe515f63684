"""Activity that the study brings as a table: alone, or for what the survey leaves out.

The errors of its rows are taken as independent, and a row without `se` as exact. An amount may have the units
of a survey, or tj, pj, gwh, twh, kt, and thousands of tonnes or of any cubic metre.
"""

import numpy as np
import pandas as pd

from core import catalogues, warnings
from core.arrays import Floats, Mask, Texts, spans
from core.problems import InputError, Problem
from core.studyfile.sections import FuelFigures
from core.studyfile.sections.activity import CALORIFIC_ERRORS
from core.tables.table import Table
from core.workspace import Workspace
from stock.methods.activity import Activity
from stock.methods.regions import read_regions, refuse_totals_among_regions
from surveys.methods.appliances import UNITS
from surveys.methods.energy import GJ_PER, Converter, UnitError, report_assumed

REQUIRED = ("year", "appliance", "fuel", "energy_tj")
MOST_TJ = 1e9  # more than the world uses in a year
# The units of national tables, each as a multiple of a household's unit.
LARGE_UNITS = {
    "tj": ("gj", 1e3),
    "pj": ("gj", 1e6),
    "gwh": ("mwh", 1e3),
    "twh": ("mwh", 1e6),
    "kt": ("t", 1e3),
    **{f"1000_{unit}": (unit, 1e3) for unit in ("t", "m3", "solid_m3", "stacked_m3", "loose_m3")},
}


def read_ready_made(workspace: Workspace) -> pd.DataFrame:
    """Cells with `energy_tj` and `given_se`. `converted` marks those that came as a mass or a volume."""
    table = workspace.table("activity", REQUIRED[:3])
    table.require(*REQUIRED[:3], *(("amount", "unit") if table.has("amount") else ("energy_tj",)))
    years = table.numbers("year", required=True, minimum=1900, maximum=2100, whole=True)
    purposes = table.codes("purpose", list(catalogues.PURPOSES), required=False)
    keys = {
        "region": read_regions(table),
        "appliance": table.codes("appliance", workspace.catalogue.spellings(workspace.catalogue.appliances)),
        "fuel": table.codes("fuel", workspace.catalogue.spellings(workspace.catalogue.fuels)),
        "purpose": np.where(purposes == "", "unsplit", purposes).astype(object),
    }
    series = workspace.settings.study.series
    energy_tj, se, converted = _energy_tj(workspace, table, keys["fuel"], np.isin(years, series or years))
    table.check()
    table.unique("cell", years, *keys.values(), column="year")
    refuse_totals_among_regions(table, keys["region"], years, keys["appliance"], keys["fuel"])
    table.check()
    rows = pd.DataFrame(
        {"year": years.astype(int), **keys, "energy_tj": energy_tj, "given_se": np.nan_to_num(se)}
    ).assign(converted=converted)
    inside = rows["year"].isin(series or rows["year"])
    if not inside.any():
        remedy = "Add rows, or change study.year or study.years."
        raise InputError(Problem("No row lies within the study's years.", remedy, table.name, column="year"))
    if not inside.all():
        workspace.warn(
            warnings.ACTIVITY_OUTSIDE_YEARS(
                f"{table.name}: {spans(rows['year'][~inside].to_numpy())} lie outside the study's years."
            )
        )
    if series and not workspace.settings.has_survey_activity and (lacking := set(series) - set(rows["year"])):
        workspace.warn(
            warnings.ACTIVITY_LACKS_YEARS(
                f"{table.name} has no rows for {spans(sorted(lacking))}, so those years have no results."
            )
        )
    if np.isnan(se[inside]).any():
        share = energy_tj[inside & np.isnan(se)].sum() / (energy_tj[inside].sum() or 1)
        text = f"{table.name}: rows without an se count as exact."
        workspace.warn(warnings.ACTIVITY_TAKEN_AS_EXACT(text, share=share))
    return rows[inside]


def _energy_tj(
    workspace: Workspace, table: Table, fuels: Texts, reported: Mask
) -> tuple[Floats, Floats, Mask]:
    """Each row's energy, its standard error, and whether a calorific value made them.

    `se` has the row's unit. `reported` marks the rows of the study's years.
    """
    in_amounts = table.has("amount")
    energy_tj = table.numbers("energy_tj", required=not in_amounts, minimum=0, maximum=MOST_TJ)
    se = table.numbers("se", minimum=0, maximum=1e15 if in_amounts else MOST_TJ)
    converted = np.zeros(len(fuels), dtype=bool)
    if not in_amounts:
        return energy_tj, se, converted
    amount = table.numbers("amount", required=not table.has("energy_tj"), minimum=0, maximum=1e15)
    units = table.codes("unit", UNITS | {unit: unit for unit in LARGE_UNITS}, required=False)
    table.check()
    measured = ~np.isnan(amount)
    message = "A row needs either an amount or energy_tj."
    table.refuse(measured != np.isnan(energy_tj), "amount", message, "Give one of the two.")
    table.refuse(measured & (units == ""), "unit", "The amount has no unit.", "Fill it in.")
    table.check()
    tj_per_unit, assumed = np.ones(len(fuels)), np.zeros(len(fuels), dtype=bool)
    converters = {
        fuel: Converter(
            fuel, workspace.settings.fuels.get(fuel, FuelFigures()), catalogue=workspace.catalogue
        )
        for fuel in sorted(set(fuels))
    }
    for fuel, written in sorted(set(zip(fuels[measured], units[measured], strict=True))):
        rows = measured & (fuels == fuel) & (units == written)
        unit, times = LARGE_UNITS.get(written, (written, 1))
        converted[rows] = unit not in GJ_PER
        try:
            tj_per_unit[rows] = times * converters[fuel].gj_per_unit(unit, "", np.full(1, np.nan)) / 1000
            assumed[rows] = converters[fuel].assumes(unit, "", np.full(1, np.nan))
        except UnitError as error:
            table.refuse(rows, "unit", *error.args)
    energy_tj = np.where(measured, amount * tj_per_unit, energy_tj)
    share = energy_tj[reported & assumed].sum() / (energy_tj[reported].sum() or 1)
    report_assumed(converters.values(), workspace.warn, share)
    table.refuse(energy_tj > MOST_TJ, "amount", "This is more than the world uses.", "Check the unit.")
    return energy_tj, se * tj_per_unit, converted


def with_ready_made(workspace: Workspace, activity: Activity, cells: pd.DataFrame) -> Activity:
    """The cells that came as a mass or a volume share the error of their group's calorific value."""
    errors = CALORIFIC_ERRORS | workspace.settings.activity.calorific_uncertainty
    converted = cells["converted"].to_numpy()
    groups = [workspace.catalogue.fuels[fuel].group for fuel in cells["fuel"][converted]]
    driver = np.full(len(cells), -1)
    driver[converted], distinct = pd.factorize(np.array(groups, dtype=object))
    shifts = np.diag([float(errors[group]) for group in distinct])
    cells = cells.drop(columns="converted").assign(driver=driver, held_constant=False)
    return activity.with_cells(cells, np.zeros((len(shifts), 0)), shifts, ["calorific"] * len(shifts))
