"""Activity beside the energy balance, and scaled to it or following it where the study asks.

Each year of a line has a `basis`:

- compared: it is not scaled.
- scaled: the survey's cells take one factor, so that they and the ready-made activity meet the balance.
- followed: its ratio to the survey's year is the balance's. If the balance ends before the survey, its last
  year stands in.
- carried: it has no figure, and takes a factor on a line between the nearest years that have. Where the
  balance itself is the activity, it takes their energy.
- divided: it is the balance, divided by shares.
- filled: only the balance has the fuel. It enters as `unknown`, and a group as firewood, coal or fuel oil.

A scaled total has the error `balance_uncertainty`, the same in all years. Its parts keep the error of their
shares.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, Ints, divide, group_frame, interpolating, spans
from core.catalogues import ALL
from core.problems import InputError, Problem
from core.tables import eurostat
from core.workspace import Workspace
from stock.methods.activity import Activity
from stock.methods.balance_table import read_balance, read_balance_by_region
from stock.methods.balance_trend import Course, course_error
from stock.methods.divided_balance import divided_lines

NOTABLE_FACTOR = 2


def with_balance(workspace: Workspace, activity: Activity) -> Activity:
    settings, balance, parts = workspace.settings.activity, read_balance(workspace), []
    years = np.array(workspace.settings.study.series or np.unique(activity.cells["year"]))
    for name, given in balance[balance["year"].isin(years)].groupby("fuel"):
        line = str(name)
        course = Course.of(workspace, activity, line, balance)
        rows = _compared(workspace, activity, line, course)
        if doubts := eurostat.doubts(given):
            workspace.warn(
                warnings.EUROSTAT_FLAGS(
                    f"{settings.energy_balance}: Eurostat flags these figures of {line}: {doubts}.",
                    setting="activity.energy_balance",
                )
            )
        reported = rows["year"].isin(years)
        if settings.shares and line in workspace.once(divided_lines):
            rows = rows.assign(
                basis=np.where(rows["year"].isin(_carried_years(workspace, line)), "carried", "divided")
            )
        elif line in settings.scale_to_balance:
            activity, rows = _scaled(workspace, activity, line, course, rows)
            _report(workspace, line, rows[reported])
        elif line in settings.follow_balance:
            activity, rows = _followed(workspace, activity, line, course, rows)
        parts.append(rows[reported].drop(columns="ready_made_tj"))
    for line in sorted(workspace.once(divided_lines)) if settings.shares else ():
        if len(carried := np.intersect1d(_carried_years(workspace, line), years)):
            text = f"The balance has no {line} in {spans(carried)}, which take the nearest years' energy."
            workspace.warn(warnings.BALANCE_LACKS_YEARS(text))
    asked = {*settings.scale_to_balance, *settings.follow_balance}
    if not parts or asked - {rows["fuel"].iloc[0] for rows in parts}:
        message = f"The balance has no figure for {spans(years)}" + " for a fuel to be scaled" * bool(parts)
        raise InputError(
            Problem(f"{message}.", "Add some, or change study.years.", settings.energy_balance or "")
        )
    if settings.scale_to_balance and not settings.balance_uncertainty:
        workspace.warn(
            warnings.BALANCE_TAKEN_AS_EXACT(
                "The energy balance counts as exact, so the totals that were scaled to it have no error. "
                "Give its own in activity.balance_uncertainty. Balances often miss self-supplied wood."
            )
        )
    workspace.save(outputs.ENERGY_BALANCE, pd.concat(parts).sort_values(["year", "fuel"], ignore_index=True))
    return activity


def _with_carried_years(workspace: Workspace, line: str) -> "pd.Series[float]":
    """The line's TJ by year, with figures for the years that Eurostat lacks."""
    rows = read_balance_by_region(workspace)
    return rows[rows["fuel"] == line].groupby("year")["energy_tj"].sum()


def _carried_years(workspace: Workspace, line: str) -> Ints:
    given = read_balance(workspace)
    return np.setdiff1d(_with_carried_years(workspace, line).index, given["year"][given["fuel"] == line])


def _compared(workspace: Workspace, activity: Activity, line: str, course: Course) -> pd.DataFrame:
    cells = activity.cells[activity.cells["fuel"].isin(workspace.catalogue.balance_lines[line])]
    rows = (
        replace(activity, cells=cells).total(["year"]).set_index("year").reindex(course.years, fill_value=0.0)
    )
    rows = rows.rename(columns={"energy_tj": "unscaled_tj"})
    gap = rows["unscaled_tj"] - course.balance_tj
    rows = rows.assign(ready_made_tj=course.given_tj, balance_tj=course.balance_tj, gap_tj=gap)
    rows = rows.assign(gap_share=divide(gap, course.balance_tj), factor=1.0, basis="compared")
    rows.insert(0, "fuel", line)
    return rows.assign(trend_gap_share=course.gap).rename_axis("year").reset_index()


def _scaled(
    workspace: Workspace, activity: Activity, line: str, course: Course, rows: pd.DataFrame
) -> tuple[Activity, pd.DataFrame]:
    """The survey's part is scaled so that the whole is the balance. Ready-made activity stands."""
    years, carried_tj = course.years, course.carried_tj
    wanted_tj = np.maximum(course.balance_tj - course.given_tj, 0)
    filling_tj = _with_carried_years(workspace, line).reindex(years).to_numpy() - course.given_tj
    filled = (filling_tj > 0) & (carried_tj <= 0)
    # Each replicate is scaled to the same balance, which takes its share of the total's error away.
    # The new last column moves the balance itself.
    error = workspace.settings.activity.balance_uncertainty
    relative = np.column_stack(
        [-divide(course.deviations, carried_tj[:, None], 0), np.full(len(years), error)]
    )
    factors = np.where(course.known, divide(wanted_tj, carried_tj), np.nan)
    activity, factors = _multiplied(workspace, activity, line, years, factors, relative)
    if filled.any():
        values = activity.deviations.values
        fuel = workspace.catalogue.balance_lines[line][0]
        keys = {"region": ALL, "appliance": "unknown", "fuel": fuel, "purpose": "unsplit"}
        rest = {"source": -1, "scale": 0.0, "driver": len(values), "given_se": 0.0, "held_constant": False}
        added = pd.DataFrame({"year": years[filled], "energy_tj": filling_tj[filled], **keys, **rest})
        alone = np.r_[np.zeros(values.shape[1] - 1), error]
        activity = replace(
            activity,
            cells=pd.concat([activity.cells, added], ignore_index=True),
            deviations=replace(activity.deviations, values=np.vstack([values, alone])),
        )
    lacking = np.isnan(wanted_tj) & (filled | ((carried_tj > 0) & course.known.any()))
    basis = np.select([course.known, lacking, filled], ["scaled", "carried", "filled"], "compared")
    return activity, rows.assign(factor=np.where(carried_tj > 0, factors, np.nan), basis=basis)


def _followed(
    workspace: Workspace, activity: Activity, line: str, course: Course, rows: pd.DataFrame
) -> tuple[Activity, pd.DataFrame]:
    """Each year takes the balance's figure at the survey's level. The balance's error replaces the drift."""
    if not len(course.anchors):
        text = (
            f"No survey has {line} in a year of the balance, so it has no level to follow the balance from."
        )
        workspace.warn(warnings.BALANCE_LACKS_YEARS(text, setting="activity.follow_balance"))
        return activity, rows
    whole_tj, error = course.balance_tj * course.level, course_error(workspace)
    wanted_tj = np.maximum(whole_tj - course.given_tj, 0)
    of_whole = np.hstack([course.level_deviations, error * course.balance_errors])
    own = np.pad(divide(course.deviations, course.carried_tj[:, None], 0), ((0, 0), (0, len(course.years))))
    relative = of_whole * np.nan_to_num(divide(whole_tj, wanted_tj, 0))[:, None] - own
    factors = np.where(course.usable, divide(wanted_tj, course.carried_tj), np.nan)
    surveyed = np.isin(course.years, course.waves)
    factors[surveyed], relative[surveyed] = 1, 0
    activity, factors = _multiplied(workspace, activity, line, course.years, factors, relative)
    if not workspace.settings.activity.balance_uncertainty:
        text = f"Each year's figure in the balance is assumed to have a standard error of {error:.0%}."
        workspace.warn(warnings.BALANCE_ERROR_ASSUMED(text))
    if (lacking := ~course.usable & (course.carried_tj > 0)).any():
        text = (
            f"The balance has no {line}, or zero, in {spans(course.years[lacking])}, which follow the "
            "study's own course."
        )
        workspace.warn(warnings.BALANCE_LACKS_YEARS(text))
    basis = np.select([course.usable, lacking], ["followed", "carried"], "compared")
    return activity, rows.assign(factor=np.where(course.carried_tj > 0, factors, np.nan), basis=basis)


def _multiplied(
    workspace: Workspace, activity: Activity, line: str, years: Ints, factors: Floats, relative: Floats
) -> tuple[Activity, Floats]:
    """The carried cells of a line, times a factor for each year. Also gives the factors that it used.

    A year whose factor is NaN takes one on a line between the others. `relative` is years by columns: each
    factor's relative deviation, in the activity's columns and then in new ones for the balance's errors.
    """
    known, between = ~np.isnan(factors), np.zeros((len(years), 0))
    if known.any():
        between = interpolating(years[known], years) * factors[known]
    factors = between.sum(axis=1) if known.any() else np.ones(len(years))
    by_year = divide(between @ relative[known], factors[:, None], 0)

    cells, added = activity.cells.copy(), relative.shape[1] - len(activity.deviations.scale)
    own = cells["fuel"].isin(workspace.catalogue.balance_lines[line]).to_numpy() & ~activity.given
    year, values = (
        np.searchsorted(years, cells["year"][own]),
        np.pad(activity.deviations.values, ((0, 0), (0, added))),
    )
    driver, pairs = group_frame(pd.DataFrame({"old": cells["driver"][own], "year": year}), ["old", "year"])
    old = pairs["old"].to_numpy()
    drivers = np.where((old >= 0)[:, None], values[old], 0) + by_year[pairs["year"].to_numpy()]
    cells.loc[own, ["energy_tj", "scale"]] *= factors[year][:, None]
    cells.loc[own, "driver"] = len(values) + driver
    scale = np.r_[activity.deviations.scale, np.ones(added)]
    deviations = replace(activity.deviations, values=np.vstack([values, drivers]), scale=scale)
    return Activity(cells, deviations, activity.causes + ("balance",) * added), factors


def _report(workspace: Workspace, line: str, rows: pd.DataFrame) -> None:
    def when(chosen: "pd.Series[bool]") -> str:
        return spans(rows["year"][chosen].to_numpy()) if chosen.any() else ""

    fuel = workspace.catalogue.balance_lines[line][0]
    factor = rows["factor"][rows["basis"] == "scaled"]
    if len(factor):
        far = factor.max() > NOTABLE_FACTOR or factor.min() < 1 / NOTABLE_FACTOR
        workspace.warn(
            warnings.SCALED_TO_BALANCE(
                f"The survey's {line} was scaled to the balance, by {factor.min():.2f} to {factor.max():.2f}."
                + " That is a wide gap: check the balance's unit, and which uses it covers." * bool(far)
            )
        )
    if years := when(rows["basis"] == "carried"):
        workspace.warn(
            warnings.BALANCE_LACKS_YEARS(
                f"The balance has no {line} in {years}, which are carried from the nearest years."
            )
        )
    if years := when(rows["basis"] == "filled"):
        gaps = when(rows["balance_tj"].isna() & (rows["basis"] != "carried"))
        workspace.warn(
            warnings.FUEL_FROM_BALANCE(
                f"The survey has no {line} in {years}, so the balance's stands as {fuel} "
                "in an unknown appliance." + (f" There is none in {gaps}." if gaps else "")
            )
        )
    if years := when(rows["ready_made_tj"] > rows["balance_tj"]):
        workspace.warn(
            warnings.ACTIVITY_EXCEEDS_BALANCE(
                f"Ready-made {line} alone exceeds the balance in {years}, so the survey's is left out."
            )
        )
