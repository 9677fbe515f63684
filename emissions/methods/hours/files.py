"""The files for air models. They are made to be passed on, so every reader gets the compilers' version."""

from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Floats
from core.catalogues import POLLUTANTS
from core.problems import InputError, Problem, listing
from core.run_record import RunRecord
from core.tables.names import code
from core.workspace import Workspace
from emissions.methods.hours import ceip, netcdf, orders
from emissions.methods.hours.courses import WEEK_HOURS, Courses
from emissions.methods.hours.gridded import Gridded
from emissions.methods.hours.orders import Order
from emissions.methods.hours.profiles import ASSUMED
from emissions.methods.hours.totals import CourseTotals
from emissions.methods.local.national import national_grid
from emissions.methods.protection import ProtectedWorkspace


def write_year(path: Path, record: RunRecord, results: Workspace, order: Order) -> str:
    """A year's NetCDF. Each of these functions gives a name that suits its file."""
    results = _protected(results)
    grid = _gridded(results, order, orders.pollutants_of(results, order, [orders.EVERY]), order.grid)
    edges = pd.DatetimeIndex([pd.Timestamp(year, 1, 1, tz="UTC") for year in (grid.year, grid.year + 1)])

    def steps_of(pollutant: str) -> Callable[[slice], Floats]:
        return lambda _: grid.national.cell_kg(pollutant)[None, :]

    netcdf.write_netcdf(path, _layout(grid, order), edges, steps_of, _attributes(record, grid, []))
    return f"{stem('grid', grid.year, grid.scenario)}.nc"


def write_hours(path: Path, record: RunRecord, results: Workspace, order: Order) -> str:
    """A NetCDF of some hours. Only those are ever multiplied with the cells."""
    results = _protected(results)
    year, _ = orders.year_and_scenario(results, order)
    span, courses = orders.span_of(order, year, WEEK_HOURS), Courses(results, year, order.weather_year)
    pollutants = orders.pollutants_of(results, order, _usual_pollutants(results))
    grid = _gridded(results, order, pollutants, order.grid)
    totals = CourseTotals(grid.national.spread.sources, results.catalogue)
    edges = pd.date_range(courses.hours[span.start], periods=span.stop - span.start + 1, freq="h")

    def steps_of(pollutant: str) -> Callable[[slice], Floats]:
        shares = totals.shares_of_parts(pollutant, grid.national.parts, courses, span)
        emission_kg = grid.national.emission_kg(pollutant)
        return lambda steps: np.asarray(emission_kg @ shares[:, steps]).T

    about = _attributes(record, grid, _about_hours(results, courses))
    about |= {"time_zone_of_profiles": str(courses.zone), "weather_year": str(courses.weather_year)}
    netcdf.write_netcdf(path, _layout(grid, order), edges, steps_of, about)
    return f"{stem('hours', grid.year, grid.scenario)}-{edges[0]:%m%dT%H}-{len(edges) - 1}h.nc"


def write_ceip(path: Path, record: RunRecord, results: Workspace, order: Order) -> str:
    results = _protected(results)
    grid = _gridded(results, order, orders.pollutants_of(results, order, list(POLLUTANTS)), "emep")
    country = (order.country or results.settings.reporting.country or "").strip().upper()
    ceip.write_ceip(path, grid, country, [_title(record, grid), _source(record), *_notes(record, grid)])
    return f"{stem(f'ceip-{country}', grid.year, grid.scenario)}.txt"


def national_hours(results: Workspace, order: Order) -> pd.DataFrame:
    """The whole country's emission in each hour, by course. It needs no grid."""
    results = _protected(results)
    year, scenario = orders.year_and_scenario(results, order)
    span, courses = orders.span_of(order, year, None), Courses(results, year, order.weather_year)
    pollutants = orders.pollutants_of(results, order, _usual_pollutants(results))
    totals, hours = CourseTotals.of(results, year, scenario, pollutants), courses.hours[span]
    times: dict[str, Any] = {
        "time_utc": hours.strftime("%Y-%m-%dT%H:%MZ"),
        "local_time": [hour.isoformat(timespec="minutes") for hour in hours.tz_convert(courses.zone)],
    }
    tables = []
    for pollutant in pollutants:
        by_course = totals.hourly_kg(pollutant, courses)[span].add_suffix("_kg").reset_index(drop=True)
        emission_kg = by_course.sum(axis=1, skipna=False)
        tables.append(by_course.assign(**times, pollutant=pollutant, emission_kg=emission_kg))
    return pd.concat(tables, ignore_index=True)[[column.name for column in outputs.HOURLY_COLUMNS]]


def _protected(results: Workspace) -> Workspace:
    whole = results.whole if isinstance(results, ProtectedWorkspace) else results
    if not whole.has(outputs.SUMMARY):
        remedy = "Give the study a survey with appliances, or ready-made activity."
        raise InputError(Problem("This run has no yearly totals.", remedy))
    protected = whole.once(ProtectedWorkspace)
    if not protected.has(outputs.SUMMARY):
        message = "The survey has too few households that burn fuel, so a file would give them away."
        raise InputError(Problem(message, "Lower the limit, if you may.", key="reporting.min_households"))
    return protected


def _usual_pollutants(results: Workspace) -> list[str]:
    return results.settings.local.pollutants if results.settings.local else ["PM2.5"]


def _gridded(results: Workspace, order: Order, pollutants: list[str], grid: str | None) -> Gridded:
    year, scenario = orders.year_and_scenario(results, order)
    on_emep = orders.chosen("grid", grid, orders.GRIDS) == "emep"
    return Gridded(national_grid(results, year, scenario, pollutants, "emep" if on_emep else None))


def _layout(grid: Gridded, order: Order) -> netcdf.Layout:
    return netcdf.Layout(grid, orders.chosen("layout", order.layout, orders.LAYOUTS) == "raster")


def stem(kind: str, year: int, scenario: str | None) -> str:
    """Of a file's name, such as grid-scrappage-2030."""
    return "-".join(filter(None, [kind, code(scenario or ""), str(year)]))


def _title(record: RunRecord, grid: Gridded) -> str:
    study = record.settings.study
    title = f"{study.name}: emissions of residential combustion (NFR 1A4bi) in {grid.year}"
    return title + f", scenario {grid.scenario}" * bool(grid.scenario) + " (synthetic data)" * study.synthetic


def _source(record: RunRecord) -> str:
    run = f"run {record.number}" if record.number else "a run"
    return f"Hearthcount {record.version}, {run} of {record.finished_at.astimezone(UTC):%Y-%m-%d}"


def _notes(record: RunRecord, grid: Gridded) -> list[str]:
    fewest = record.settings.reporting.min_households
    notes = ["The cells are modelled: the inventory is spread by a key, and no cell has an interval."]
    if record.withdrawn_at:
        notes.insert(0, f"THIS RELEASE IS WITHDRAWN: {record.withdrawn_reason}")
    if grid.pooled.any():
        notes.append(
            f"To protect cells with under {fewest} dwellings, {grid.pooled.sum():,} cells each show the mean "
            "of a pool of such cells. Their emission stays in the total, and nothing is withheld."
        )
    elif grid.national.cells["dwellings"].isna().all():
        notes.append("The key does not count dwellings, so no cell is pooled or withheld.")
    else:
        notes.append("No cell has too few dwellings, so none is pooled or withheld.")
    if grid.not_estimated:
        notes.append(f"Not estimated, and so left out: {listing(grid.not_estimated, 40)}.")
    if grid.partly_estimated:
        notes.append(f"Some fuels have no factor for: {listing(grid.partly_estimated, 40)}.")
    return notes


def _about_hours(results: Workspace, courses: Courses) -> list[str]:
    profiles = results.load(outputs.HOUR_PROFILES)
    assumed = profiles["purpose"][profiles["source"].str.startswith(ASSUMED)].unique()
    notes = [
        f"Times are in UTC. The profiles go by the clock of {courses.zone}. "
        f"Heating and cosiness follow the daily temperatures of {courses.weather_year}."
    ]
    if courses.filled_days:
        notes.append(
            f"{courses.filled_days} days had no temperature, and took one from the days around them."
        )
    if len(assumed):
        notes.append(f"These profiles are assumptions, and were not measured: {listing(assumed)}.")
    return notes


def _attributes(record: RunRecord, grid: Gridded, more_notes: list[str]) -> dict[str, Any]:
    accounts = (
        "Each variable's attributes give its whole year in kg: year_inventory_kg is year_on_grid_kg plus "
        "year_off_grid_kg, and year_pooled_kg is part of year_on_grid_kg."
    )
    return {
        "title": _title(record, grid),
        "source": _source(record),
        "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} written by Hearthcount",
        "comment": " ".join([*_notes(record, grid), *more_notes, accounts]),
        "year": str(grid.year),
        "scenario": grid.scenario or "none",
        "synthetic": "yes" if record.settings.study.synthetic else "no",
        "grid_crs": f"EPSG:{grid.epsg}",
        "grid_side": float(grid.side),
    }
