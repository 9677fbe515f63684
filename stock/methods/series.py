"""The activity stage: the surveys carried through the series, with ready-made activity and the balance."""

from dataclasses import replace

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import spans
from core.problems import InputError, Problem, listing
from core.replicates import Replicates
from core.tables.names import label_key
from core.workspace import Workspace
from stock.methods import pool_findings
from stock.methods.activity import DIMENSIONS, Activity
from stock.methods.backcast import against_waves
from stock.methods.balance import with_balance
from stock.methods.balance_trend import against_balance, anchor_years
from stock.methods.carrying import Series, surveyed_series
from stock.methods.cube import Cube
from stock.methods.divided_balance import with_divided_balance
from stock.methods.pools import FactorsOf, form_pools
from stock.methods.ready_made import read_ready_made, with_ready_made
from stock.methods.surveyed import read_surveys


def build_activity(workspace: Workspace, factors_of: FactorsOf | None = None) -> None:
    """`factors_of` tells which appliances and fuels share their factors, and so can be pooled."""
    settings = workspace.settings
    activity = Activity(pd.DataFrame(), Replicates(np.zeros((0, 1)), np.zeros(1), np.inf))
    backcasts = []
    if settings.has_survey_activity:
        workspace.progress(0, "Turning amounts into energy")
        pools = form_pools(workspace, workspace.once(read_surveys).dwellings, factors_of)
        if pools:
            pools.save(workspace)
            pool_findings.report_lone(workspace, pools)
        years = np.array(settings.study.series)
        if settings.activity.energy_balance:  # its trend is measured from each survey's year
            years = np.union1d(years, anchor_years(workspace))
        activity = surveyed_series(workspace, years)
        backcasts = against_waves(workspace)
    if settings.activity.file:
        cells = workspace.once(read_ready_made)
        if len(activity.cells):
            cells = _beside(workspace, cells, activity.cells)
        activity = with_ready_made(workspace, activity, cells)
    if settings.activity.shares:
        activity = with_divided_balance(workspace, activity)
    if activity.cells.empty:
        remedy = "Add the respondents' appliances."
        raise InputError(Problem("No respondent has an appliance.", remedy, settings.appliance_file))
    if settings.activity.energy_balance:
        backcasts += against_balance(workspace, activity)
        activity = with_balance(workspace, activity)
        reported = activity.cells["year"].isin(settings.study.series or activity.cells["year"].unique())
        activity = replace(activity, cells=activity.cells[reported])
    if backcasts:
        workspace.save(outputs.BACKCAST, pd.concat(backcasts))
    activity.save(workspace)
    workspace.forget(read_surveys, Series.of)
    workspace.save(outputs.ACTIVITY, workspace.once(Cube).grouping({}, DIMENSIONS).activity_rows())


def _beside(workspace: Workspace, given: pd.DataFrame, surveyed: pd.DataFrame) -> pd.DataFrame:
    """Ready-made rows in the survey's spelling of regions, with a warning where the two may overlap."""
    keys = ["year", "fuel"]  # not the appliance: a total for a fuel is likely to be filed under unknown
    both = (
        given[keys].drop_duplicates().merge(surveyed.loc[surveyed["energy_tj"] != 0, keys].drop_duplicates())
    )
    if len(both):
        fuels = [f"{fuel} ({spans(rows['year'].to_numpy())})" for fuel, rows in both.groupby("fuel")]
        workspace.warn(
            warnings.ACTIVITY_MAY_COUNT_TWICE(
                f"The ready-made activity was added to the survey's, though both have {listing(fuels, 12)}. "
                "Check that nothing is counted twice."
            )
        )
    spelling = {label_key(region): region for region in surveyed["region"].unique()}
    return given.assign(region=[spelling.get(label_key(region), region) for region in given["region"]])
