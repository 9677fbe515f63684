"""The stage that keeps what the hours are made from: the weekly profiles and each day's degree days."""

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import spans
from core.catalogues import ALL
from core.panels import main_year
from core.problems import InputError, Problem, listing
from core.workspace import Workspace
from emissions.methods.hours.courses import courses_of, series_of, zone_of
from emissions.methods.hours.profiles import read_profiles
from emissions.methods.hours.temperatures import (
    COLUMN,
    Temperatures,
    degree_days,
    no_whole_year,
    read_temperatures,
    where,
)
from stock.methods.regions import refuse_respelt

FEW_COLD_DAYS = 20  # in a year; an assumption


def check_hours(workspace: Workspace) -> None:
    settings = workspace.settings.local
    if settings and settings.temperatures:
        workspace.once(read_temperatures)
    if settings and settings.profiles:
        workspace.once(read_profiles)


def prepare_hours(workspace: Workspace) -> None:
    settings = workspace.settings.local
    assert settings
    activity, given = workspace.load(outputs.ACTIVITY), workspace.once(read_temperatures)
    for doubt in given.doubts:
        workspace.warn(doubt)
    regions = set(activity["region"].unique())
    if workspace.has(outputs.SURVEY_DWELLINGS):  # a pool may be spread to a region where nobody burns
        regions |= set(workspace.load(outputs.SURVEY_DWELLINGS)["region"])
    needed = _needed_series(workspace, given, sorted(map(str, regions)))
    days = given.days[given.days["region"].isin(needed)]
    days = days.assign(degree_days=degree_days(days[COLUMN].to_numpy(), settings.heating_rule))
    days = days[days["date"].dt.year.isin(_usable_years(workspace, given, days, needed))]
    if not settings.time_zone:
        workspace.warn(
            warnings.NO_TIME_ZONE(
                "There is no local.time_zone, so the mornings and evenings of the hours are those of UTC. "
                "Give the country's zone, such as Europe/Tallinn."
            )
        )
    midnights = pd.DatetimeIndex(days["date"]).tz_localize(
        zone_of(workspace), ambiguous=np.ones(len(days), dtype=bool), nonexistent="shift_forward"
    )
    days = days.assign(
        date=days["date"].dt.strftime("%Y-%m-%d"),
        starts_utc=midnights.tz_convert("UTC").strftime("%Y-%m-%dT%H:%MZ"),
    )
    workspace.save(outputs.HEATING_DAYS, days[outputs.HEATING_DAYS.column_names])
    workspace.save(outputs.HOUR_PROFILES, workspace.once(read_profiles))
    _warn_of_unsplit(workspace, activity)


def _needed_series(workspace: Workspace, given: Temperatures, regions: list[str]) -> list[str]:
    """Those of the table's regions that the run's own regions follow."""
    serving = {region: series_of(region, given.regions) for region in regions}
    if lacking := [region for region, series in serving.items() if series is None]:
        whose = "the country as a whole, which the emissions are for" if ALL in lacking else listing(lacking)
        remedy = (
            f"Add rows for it, or rows without a region, which serve all. It has {listing(given.regions)}."
        )
        raise InputError(
            Problem(f"There are no temperatures for {whose}.", remedy, given.file, column="region")
        )
    national = [region for region, series in serving.items() if series == ALL and region != ALL]
    if national and given.regions != [ALL]:
        workspace.warn(
            warnings.TEMPERATURE_REGIONS(
                f"{given.file} has no rows for {listing(national)}, which take the national temperatures."
            )
        )
    if unused := [name for name in given.regions if name not in {ALL, *serving.values()}]:
        refuse_respelt(given.file, unused, serving)
        workspace.warn(
            warnings.TEMPERATURE_REGIONS(
                f"{given.file}: the run has no region {listing(unused)}, so those temperatures were not used."
            )
        )
    return [name for name in given.regions if name in serving.values()]


def _usable_years(
    workspace: Workspace, given: Temperatures, days: pd.DataFrame, needed: list[str]
) -> list[int]:
    """Those in which every region has all its days, and a cold one among them."""
    counts = (days["degree_days"] > 0).groupby([days["region"], days["date"].dt.year]).sum()
    cold_days: dict[tuple[str, int], int] = dict(zip(counts.index, counts, strict=True))
    years = sorted({year for region, year in [*cold_days, *given.incomplete] if region in needed})
    incomplete, warm = {}, {}
    for year in years:
        for region in needed:
            if (region, year) not in cold_days:
                absent = f"{year}{where(region)} has no rows."
                incomplete[year] = given.incomplete.get((region, year), absent)
            elif not cold_days[region, year]:
                warm[year] = f"{year}{where(region)} has no cold day, so its heating has no hour to fall in."
    usable = [year for year in years if year not in incomplete and year not in warm]
    if not usable and warm:
        remedy = "Check that these are daily means in °C. A region without rows takes the national ones."
        raise InputError(Problem(" ".join(list(warm.values())[:4]), remedy, given.file, column=COLUMN))
    if not usable:
        raise no_whole_year(given.file, list(incomplete.values()))

    reasons, reported = incomplete | warm, main_year(workspace)
    if reported and reported not in years:
        reasons = {reported: f"It has {spans(usable)}, and not {reported}."} | reasons
    if reasons:
        workspace.warn(
            warnings.YEAR_WITHOUT_HOURS(
                f"{given.file}: the hours of {spans(sorted(reasons))} need another year's weather. "
                + " ".join(list(reasons.values())[:4])
            )
        )
    few = [
        f"{count} in {year}{where(region)}"
        for (region, year), count in cold_days.items()
        if year in usable and count < FEW_COLD_DAYS
    ]
    if few:
        workspace.warn(
            warnings.FEW_COLD_DAYS(
                f"{given.file}: a whole year's heating and cosiness fall on a few cold days: {listing(few)}. "
                "Check that these are daily means in °C."
            )
        )
    return usable


def _warn_of_unsplit(workspace: Workspace, activity: pd.DataFrame) -> None:
    """Without a share, which might be that of a few households."""
    unsplit = activity[(activity["purpose"] == "unsplit") & (activity["energy_tj"] > 0)]
    if "heating" in courses_of(unsplit.drop_duplicates("appliance"), workspace.catalogue):
        workspace.warn(
            warnings.UNSPLIT_HOURS(
                "Energy that is not split by purpose follows the hours of heating, unless it is burnt in a "
                "cooking range or a sauna stove. So none of it falls on warm days."
            )
        )
