"""The local stage. Each method gives a layer of its own, since two of them may describe the same homes."""

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.problems import InputError, Problem, listing
from core.warnings import grids as grid_warnings
from core.workspace import Workspace
from emissions.methods import factor_warnings
from emissions.methods.calculation import flagged
from emissions.methods.local import chimneys, grids, key_making, municipalities, national_tables, squares
from emissions.methods.local.households import Households, year_of
from emissions.methods.local.national import NationalGrid, has_national_grid, national_grid, usual_year
from emissions.methods.local.protection import pooled_households
from emissions.methods.local.sources import ENERGY, activity_in
from emissions.methods.protection import ProtectedWorkspace
from stock.methods.pools import PAIR

LAYERS = {
    "buildings": "National grid, modelled",
    "chimneys": "Chimney-sweep register",
    "squares": "Appliances by square",
    "fuel_squares": "Fuel by square",
}
NOTABLE_SHARE = 0.001  # of the energy


def check_local(workspace: Workspace) -> None:
    if not (settings := workspace.settings.local):
        return
    if settings.epsg:
        grids.system(settings.epsg)
        grids.grid_of(settings, "")
    readers = {
        "municipalities": municipalities.read_municipalities,
        "buildings": key_making.check_register,
        "chimneys": chimneys.read_chimneys,
        "squares": squares.appliance_squares,
    }
    for name in (name for name in readers if getattr(settings, name)):
        readers[name](workspace)
    for name in (name for name in LAYERS if name != "buildings" and getattr(settings, name)):
        grids.coordinates(workspace.table(name))


def localise(workspace: Workspace) -> None:
    settings = workspace.settings.local
    assert settings
    pooled = workspace.branch(workspace.settings)  # takes the compilers' copy of what comes from the survey
    compilers = ProtectedWorkspace(workspace)
    if settings.municipalities:
        _save_rates(workspace, pooled, compilers)
    if settings.buildings:
        _save_national_grid(workspace, pooled, compilers)
    for table, copy in outputs.POOLED_LOCAL.items():
        if pooled.has(table):
            workspace.save(copy, pooled.load(table))
    makers = {
        "chimneys": chimneys.point_emissions,
        "squares": squares.appliance_squares,
        "fuel_squares": squares.fuel_squares,
    }
    workspace.progress(0.7, "Adding up the grid")
    for name in (name for name in makers if getattr(settings, name)):
        year = None if name == "squares" else workspace.settings.study.year  # their factors have no year
        cells, totals = grids.to_grid(workspace, makers[name](workspace))
        _add_layer(workspace, cells.assign(year=year), totals.assign(year=year))
    if workspace.has(outputs.LOCAL_FACTORS):
        used = workspace.load(outputs.LOCAL_FACTORS)
        if objections := flagged(workspace, used):
            workspace.save(outputs.OBJECTIONS_TO_LOCAL_FACTORS, pd.DataFrame({"text": objections}))
        for warning in factor_warnings.of_local_factors(workspace, used):
            workspace.warn(warning)
        if len(lacking := used["pollutant"][used["notation"] == "NE"].unique()):
            workspace.warn(
                warnings.LOCAL_FACTORS_MISSING(
                    f"Local figures of {listing(lacking, 25)} leave out fuels that have no factor."
                )
            )


def _save_rates(workspace: Workspace, pooled: Workspace, compilers: ProtectedWorkspace) -> None:
    year = year_of(workspace)
    if not workspace.settings.has_survey_activity:
        remedy = "Add the households and their appliances, or give a municipality for each place of a key."
        raise InputError(
            Problem("Rates for municipalities need a survey.", remedy, key="local.municipalities")
        )
    surveyed, activity = Households.of(workspace), activity_in(workspace, year)
    homes = surveyed.scaled_to(activity) if len(activity) else surveyed
    municipalities.apply_rates(workspace, homes)
    if len(activity):
        _compare_with_inventory(workspace, surveyed, homes, activity)
    if compilers.pools:
        homes = pooled_households(workspace, surveyed, compilers.pools)
        if len(activity) and compilers.has(outputs.ACTIVITY):
            homes = homes.scaled_to(activity_in(compilers, year))
        municipalities.apply_rates(pooled, homes)


def _compare_with_inventory(
    workspace: Workspace, surveyed: Households, scaled: Households, activity: pd.DataFrame
) -> None:
    total_tj, fuel = activity["energy_tj"].sum(), surveyed.rows["fuel"].to_numpy()
    before_tj, after_tj = (pd.Series(each.weighted_tj).groupby(fuel).sum() for each in (surveyed, scaled))
    if len(moved := before_tj.index[~np.isclose(after_tj, before_tj, rtol=NOTABLE_SHARE, atol=0)]):
        workspace.warn(
            grid_warnings.MUNICIPALITIES_FOLLOW_INVENTORY(
                f"The inventory differs from the survey in {listing(moved)}, as it does with a balance. The "
                "municipalities' rates are scaled to the inventory."
            )
        )
    lacking_tj = activity.groupby("fuel")["energy_tj"].sum().sub(after_tj, fill_value=0)
    if (share := lacking_tj.sum() / total_tj) > NOTABLE_SHARE:
        fuels = lacking_tj.index[lacking_tj > 1e-9 * total_tj]
        workspace.warn(
            grid_warnings.MUNICIPALITIES_LACK_ENERGY(
                f"The municipalities' rates leave out {share:.1%} of the inventory's energy, which is in "
                f"appliances that no respondent has: {listing(fuels)}.",
                share=share,
            )
        )


def _save_national_grid(workspace: Workspace, pooled: Workspace, compilers: ProtectedWorkspace) -> None:
    settings = workspace.settings.local
    assert settings
    if not workspace.settings.has_activity:
        remedy = "Add a survey with its appliances and its year, or ready-made activity."
        raise InputError(
            Problem("The national grid needs emissions to spread.", remedy, key="local.buildings")
        )
    workspace.progress(0.2, "Making the key of the national grid")
    key_making.save_key(workspace)
    year = usual_year(workspace)
    grid = national_grid(workspace, year, pollutants=settings.pollutants)
    key_making.report_unplaced(workspace, grid, next(filter(grid.has_figure, grid.pollutants), ENERGY))
    _add_national_layer(workspace, grid)
    _list_national_factors(workspace, grid)
    if not has_national_grid(compilers):  # the survey is too small for them to get any emissions
        _add_national_layer(pooled, grid)
        for table in filter(pooled.has, (outputs.GRID, outputs.GRID_TOTALS, outputs.MUNICIPALITIES)):
            pooled.save(table, pooled.load(table).assign(value=np.nan))
    elif (
        compilers.pools
        or grid.cells["protected"].any()
        or workspace.has(outputs.POOLED_LOCAL[outputs.KEY_WEIGHTS])
    ):
        _add_national_layer(pooled, national_grid(compilers, year, pollutants=settings.pollutants))


def _list_national_factors(workspace: Workspace, grid: NationalGrid) -> None:
    """In local_factors.csv, beside those of the other layers. The rates have listed the survey's own."""
    used = workspace.load(outputs.FACTORS_USED).merge(grid.spread.sources.rows[PAIR].drop_duplicates())
    in_year = (used["first_year"] <= grid.year) & (used["last_year"] >= grid.year)
    used = used[in_year & used["pollutant"].isin(grid.pollutants)]
    before = [workspace.load(outputs.LOCAL_FACTORS)] if workspace.has(outputs.LOCAL_FACTORS) else []
    rows = pd.concat([*before, used.assign(first_year=grid.year, last_year=grid.year)])
    if len(rows):
        workspace.save(outputs.LOCAL_FACTORS, rows.drop_duplicates([*PAIR, "pollutant"]))


def _add_national_layer(workspace: Workspace, grid: NationalGrid) -> None:
    quantities = [ENERGY, *dict.fromkeys(grid.pollutants)]
    cells = pd.concat([national_tables.cell_rows(grid, name) for name in quantities])
    _add_layer(workspace, cells, national_tables.total_rows(grid, quantities))
    towns = pd.concat([national_tables.municipality_rows(grid, name) for name in quantities])
    if len(towns):
        municipalities.add_municipalities(workspace, towns)


def _add_layer(workspace: Workspace, cells: pd.DataFrame, totals: pd.DataFrame) -> None:
    for table, rows in ((outputs.GRID, cells), (outputs.GRID_TOTALS, totals)):
        before = [workspace.load(table)] if workspace.has(table) else []
        workspace.save(table, pd.concat([*before, rows.astype({"year": "Int64"})], ignore_index=True))
