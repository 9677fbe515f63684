"""Heating degree days by year and region, and how they move heating from one year to another."""

from typing import Any

import numpy as np
import pandas as pd

from core import warnings
from core.arrays import Floats, Ints, spans
from core.catalogues import ALL
from core.problems import InputError, Problem
from core.tables import eurostat
from core.tables.names import label_key
from core.workspace import Workspace
from stock.methods.degree_day_table import MOST as MOST
from stock.methods.degree_day_table import read_degree_days as read_degree_days

NORMAL_YEARS = 30


def _surveyed_share(cells: pd.DataFrame, part: "pd.Series[Any]") -> float | None:
    """`part` of each cell, as a share of the energy. Cells with no source are types that no survey saw."""
    if "energy_tj" not in cells:
        return None
    energy_tj = cells["energy_tj"] * (cells["source"] >= 0 if "source" in cells else 1)
    return float((energy_tj * part).sum() / (energy_tj.sum() or 1))


def weather_ratios(workspace: Workspace, cells: pd.DataFrame, years: Ints, survey_year: int) -> Floats:
    """Cells by years: degree days over the survey year's for cells that follow the weather, and else 1."""
    settings, ratios = workspace.settings.activity, np.ones((len(cells), len(years)))
    following = cells["weather_share"] if "weather_share" in cells else cells["purpose"] == "heating"
    heating, file = (following > 0).to_numpy(), settings.degree_days
    normal = settings.weather == "normal"
    if not normal and (years == survey_year).all():
        return ratios
    if not file:
        if normal:
            message, remedy = "A normal year needs degree days.", "Add them, or take the actual weather."
            raise InputError(Problem(message, remedy, key="activity.degree_days"))
        if heating.any():
            workspace.warn(
                warnings.NO_DEGREE_DAYS(
                    "There are no degree days, so heating does not follow the weather of each year.",
                    share=_surveyed_share(cells, following),
                )
            )
        return ratios
    if not heating.any():
        workspace.warn(
            warnings.DEGREE_DAYS_UNUSED(
                "The degree days have no effect: only heating follows them, and no energy is heating."
            )
        )
    elif ((cells["purpose"] == "unsplit") & (following < 1 - 1e-9)).any():
        workspace.warn(
            warnings.UNSPLIT_IGNORES_WEATHER(
                "Energy that is not split by purpose does not follow the degree days, unless it is the main "
                "heating.",
                share=_surveyed_share(cells, (cells["purpose"] == "unsplit") * (1 - following)),
            )
        )
    table = workspace.once(read_degree_days)
    latest = workspace.settings.study.year or survey_year
    first, last = settings.normal_years or (latest - NORMAL_YEARS + 1, latest)
    asked = np.arange(first, last + 1) if normal else years
    for region in cells["region"][heating].unique():
        series = _series(workspace, table, region, {*asked, survey_year})
        days = series[asked].mean() if normal else series[asked]
        ratios[heating & (cells["region"] == region).to_numpy()] = days / series[survey_year]
    if normal and heating.any():
        workspace.warn(
            warnings.NORMAL_WEATHER(
                f"Heating is that of a normal year, the mean of {spans(asked)}. An inventory reports each "
                "year's actual weather."
            )
        )
    if len(odd := years[np.asarray(((ratios < 0.5) | (ratios > 2)).any(axis=0))]):
        workspace.warn(
            warnings.DEGREE_DAYS_IMPLAUSIBLE(
                f"{file}: the degree days of {spans(odd)} are under half or over twice those of "
                f"{survey_year}. Check that each figure is for a whole year."
            )
        )
    return ratios


def _series(workspace: Workspace, table: pd.DataFrame, region: str, needed: set[int]) -> "pd.Series[float]":
    settings = workspace.settings.activity
    file, own = settings.degree_days or "", table[table["region"] == label_key(region)]
    if own.empty:
        own = table[table["region"] == ALL]
        if len(own) and len(own) < len(table):
            workspace.warn(
                warnings.NATIONAL_DEGREE_DAYS(
                    f"{file} has no rows for {region}, which takes the national degree days."
                )
            )
    if missing := sorted(needed - set(own["year"])):
        where = "" if region == ALL else f" in {region}"
        shorten = "set activity.normal_years" if settings.weather == "normal" else "shorten study.years"
        remedy = (
            f"Add them, or {shorten}. Rows without a region, or those of activity.geo, serve every region. "
            "A year that lacks a month, or that Eurostat prints as 0, is missing."
        )
        raise InputError(Problem(f"There are no degree days for {spans(missing)}{where}.", remedy, file))
    if doubts := eurostat.doubts(own[own["year"].isin(needed)]):
        workspace.warn(
            warnings.EUROSTAT_FLAGS(
                f"{file}: Eurostat flags these degree days: {doubts}.", setting="activity.degree_days"
            )
        )
    return own.set_index("year")["degree_days"]
