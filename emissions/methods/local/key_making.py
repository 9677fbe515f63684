"""Makes a run's key from its register and survey, and warns of what the key cannot place."""

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Ints, divide, sum_by
from core.catalogues import ALL
from core.problems import InputError, Problem, listing, suggestion
from core.tables.names import label_key
from core.warnings import grids as grid_warnings
from core.workspace import Workspace
from emissions.methods.local import buildings, grids
from emissions.methods.local.households import energy_by_purpose
from emissions.methods.local.key import Key, Places
from emissions.methods.local.national import NO_PLACES, NOT_IN_REGISTER, NationalGrid
from emissions.methods.local.patterns import by_main_heating
from emissions.methods.local.protection import pooled_energy
from emissions.methods.local.register import Register
from emissions.methods.local.sources import ENERGY
from stock.methods.pools import Pools
from stock.methods.regions import refuse_respelt
from stock.methods.survey_year import household_regions
from surveys.methods.design import Design
from surveys.methods.weighting import weighted_design


def is_modelled(workspace: Workspace) -> bool:
    """A table that has a weight of its own is taken at its word."""
    return workspace.settings.has_survey_activity and not workspace.once(Register.of).table.has("weight")


def check_register(workspace: Workspace) -> None:
    assert workspace.settings.local
    if is_modelled(workspace):
        workspace.once(Register.of).table.require(*workspace.settings.local.predictors or ())
    elif not workspace.settings.local.scale_to_survey:
        message = (
            "Only a survey and a register of dwellings can tell what part of the country a table covers."
        )
        remedy = "Set this to true, and give places for the whole country."
        raise InputError(Problem(message, remedy, key="local.scale_to_survey"))


def save_key(workspace: Workspace) -> None:
    settings, register = workspace.settings.local, workspace.once(Register.of)
    assert settings
    scaled = settings.scale_to_survey
    regions, region = [ALL], np.zeros(len(register.size), dtype=np.intp)
    design = weighted_design(workspace) if is_modelled(workspace) else None
    if scaled:
        regions, region = register.regions(workspace)
        _question_regions(workspace, register, regions, region, design)
    places = Places.of(workspace, register, region)
    if design is None:
        Key.of(places, by_main_heating(workspace, register), regions, region, scaled).save(workspace)
        return
    predictors, burnt = (
        buildings.read_predictors(workspace, design.table, register),
        energy_by_purpose(workspace),
    )
    patterns = buildings.modelled_patterns(workspace, design, register, predictors, burnt)
    Key.of(places, patterns, regions, region, scaled).save(workspace)

    fewest = workspace.settings.reporting.min_households
    classes = [each.ours for each in predictors.classes]
    pooled = pooled_energy(workspace, burnt, Pools.of(workspace), predictors.heating.ours, classes)
    if pooled is not None:
        aside = workspace.branch(workspace.settings)  # the statisticians' coefficients stay as they are
        patterns = buildings.modelled_patterns(aside, design, register, predictors, pooled, fewest)
        Key.of(places, patterns, regions, region, scaled).save(workspace, for_compilers=True)


def _question_regions(
    workspace: Workspace, register: Register, regions: list[str], region: Ints, design: Design | None
) -> None:
    table, known = register.table, set(map(str, workspace.load(outputs.ACTIVITY)["region"].unique()))
    if design is not None:
        surveyed = household_regions(design)
        known |= set(surveyed)
        by_region = regions != [ALL] and design.table.has("region")
        own, names = pd.factorize(surveyed if by_region else np.full(len(surveyed), ALL))
        number_of = {label_key(name): number for number, name in enumerate(names)}
        theirs = np.array([number_of.get(label_key(name), -1) if by_region else 0 for name in regions])[
            region
        ]
        listed = sum_by(theirs, len(names), register.size)
        stood_for = sum_by(own, len(names), design.weight)
        buildings.question_coverage(workspace, table, list(names), listed, stood_for)
    known.discard(ALL)
    keys = set(map(label_key, known))
    strange = [name for name in regions if label_key(name) not in keys]
    refuse_respelt(table.name, strange, known)
    if regions == [ALL] and len(known) > 1:
        text = f"{table.name} has no regions, so each region's emissions are spread over all its places."
        workspace.warn(grid_warnings.REGISTER_REGIONS_DIFFER(text))
    elif regions != [ALL] and known and strange == regions:
        message, remedy = "The activity has none of these regions.", suggestion(strange[0], sorted(known))
        raise InputError(Problem(message, remedy, table.name, column="region", value=strange[0]))
    elif regions != [ALL] and known and strange:
        workspace.warn(
            grid_warnings.REGISTER_REGIONS_DIFFER(
                f"{table.name} has places in {listing(strange)}, where there is no activity. They get no "
                f"region's emissions. The activity has {listing(sorted(known))}."
            )
        )


def report_unplaced(workspace: Workspace, grid: NationalGrid, quantity: str) -> None:
    """The shares are of this pollutant, in the grid's year."""
    register, spread = workspace.once(Register.of), grid.spread
    name, off_kg = register.table.name, grid.off_grid_by_reason_kg(quantity)
    shares = {reason: float(divide(kg, grid.total_kg(quantity), 0)) for reason, kg in off_kg.items()}
    for fault, rows in register.faults.items():
        grids.warn_off_grid(workspace, register.table, fault, rows, quantity, shares.get(fault, 0))

    # Other years may have regions that this one has not.
    activity = workspace.load(outputs.ACTIVITY)
    columns = spread.key.columns
    with_places = {label_key(each) for each in columns["region"][columns["total"] > 0]}
    burning = sorted(map(str, activity["region"][activity["energy_tj"] != 0].unique()))
    lacking = [each for each in burning if each != ALL and label_key(each) not in with_places]
    if lacking and ALL not in with_places:
        workspace.warn(
            warnings.REGION_WITHOUT_BUILDINGS(
                f"{name} has no places in {listing(lacking)}, whose emissions are off the grid. "
                f"{outputs.GRID_TOTALS.file_name} has them as {NO_PLACES}."
            )
        )
    if NOT_IN_REGISTER in shares:
        rest = shares[NOT_IN_REGISTER]
        workspace.warn(
            grid_warnings.REGISTER_COVERS_PART(
                f"{name} is not scaled, and has {1 - rest:.1%} of the inventory's {quantity}. "
                f"{outputs.GRID_TOTALS.file_name} has the difference as {NOT_IN_REGISTER}.",
                share=abs(rest),
            )
        )
    anywhere = spread.mix == spread.key.mixes["mix"].max()
    if anywhere.any() and register.table.has("main_heating"):
        share = float(divide(spread.amounts(ENERGY)[anywhere].sum(), grid.total_kg(ENERGY), 0))
        rows = spread.sources.rows[anywhere].drop_duplicates(["fuel", "region"])
        fuels = rows["fuel"] + (" in " + rows["region"]).where(rows["region"] != ALL, "")
        workspace.warn(
            grid_warnings.FUEL_SPREAD_OVER_ALL_PLACES(
                f"No main heating in {name} points to {listing(fuels)}. That is {share:.1%} of the energy, "
                "and it is spread over all places alike.",
                share=share,
            )
        )
