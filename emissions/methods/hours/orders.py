"""What a file for models is asked to hold, checked against the run. Pages, API and Python all come here."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime

import pandas as pd

from core.arrays import spans
from core.problems import InputError, Problem
from core.queries import matching
from core.workspace import Workspace
from emissions.methods.calculation import reported
from emissions.methods.hours.courses import hours_of
from emissions.methods.local.national import grid_years, usual_year

EVERY = "all"
GRIDS, LAYOUTS = ("study", "emep"), ("raster", "cells")


@dataclass(frozen=True)
class Order:
    """Whatever is None takes its default. docs/hours.md describes each."""

    year: int | None = None
    scenario: str | None = None
    pollutants: Sequence[str] | str | None = None
    grid: str | None = None
    layout: str | None = None
    start: str | date | None = None
    hours: int | None = None
    weather_year: int | None = None
    country: str | None = None


def scenarios_of(results: Workspace) -> dict[str, list[int]]:
    """The years of each scenario that has emissions."""
    return {name: years for name, years in grid_years(results).items() if name}


def year_and_scenario(results: Workspace, order: Order) -> tuple[int, str | None]:
    scenarios, scenario, years = scenarios_of(results), None, grid_years(results)[None]
    default = usual_year(results)
    if order.scenario:
        if not scenarios:
            remedy = "Leave it out, or give the study scenarios."
            raise InputError(Problem("This run has no scenarios.", remedy, key="scenario"))
        scenario, *others = matching("scenario", [order.scenario], scenarios)
        if others:
            raise InputError(Problem("A file has one scenario.", "Ask for each in turn.", key="scenario"))
        years = scenarios[scenario]
        default = years[-1]
    start = _moment(order.start) if order.start else None
    if start and order.year not in (None, start.year):
        message = f"The first hour, {start:%Y-%m-%d %H:%M} UTC, is not in {order.year}."
        raise InputError(Problem(message, "Change one of them, or give only the first hour.", key="start"))
    year = start.year if start else default if order.year is None else order.year
    if year not in years:
        remedy = f"Use one of {spans(years)}."
        if not scenario and any(year in each for each in scenarios.values()):
            remedy += " Or name a scenario, such as baseline."
        message = f"{'That scenario' if scenario else 'The inventory'} has no year {year}."
        raise InputError(Problem(message, remedy, key="start" if start else "year"))
    return year, scenario


def pollutants_of(results: Workspace, order: Order, default: Sequence[str]) -> list[str]:
    asked = [order.pollutants] if isinstance(order.pollutants, str) else list(order.pollutants or default)
    known = reported(results.settings)
    chosen = matching("pollutant", asked, [EVERY, *known])
    return list(known) if EVERY in chosen else chosen


def chosen(name: str, value: str | None, choices: Sequence[str]) -> str:
    """The first of the choices is the default."""
    if value and value not in choices:
        raise InputError(
            Problem(f"There is no such {name}.", f"Use {' or '.join(choices)}.", key=name, value=value)
        )
    return value or choices[0]


def span_of(order: Order, year: int, default_hours: int | None) -> slice:
    """Which of the year's hours are asked for. The default is cut at the year's end, and None is all."""
    hours = hours_of(year)
    first = int(hours.searchsorted(pd.Timestamp(_moment(order.start)))) if order.start else 0
    left = len(hours) - first
    if order.hours is None:
        return slice(first, first + min(default_hours or left, left))
    if not 1 <= order.hours <= left:
        message = f"From the first hour, {year} has {left:,} hours left."
        remedy = f"Ask for 1 to {left:,}. Another year needs a file of its own."
        raise InputError(Problem(message, remedy, key="hours", value=str(order.hours)))
    return slice(first, first + order.hours)


def _moment(given: str | date) -> datetime:
    """In UTC, which is also what a time without an offset is taken to be."""
    text = given if isinstance(given, str) else given.isoformat()
    try:
        moment = datetime.fromisoformat(text.strip())
        moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        remedy = "Write it like 2024-01-31 or 2024-01-31T18:00, in UTC."
        raise InputError(Problem("This is no date or time.", remedy, key="start", value=text)) from None
    if moment.minute or moment.second or moment.microsecond:
        remedy = "Give a whole hour of UTC."
        raise InputError(Problem("This is not the beginning of an hour.", remedy, key="start", value=text))
    return moment
