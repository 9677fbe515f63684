"""The hours among a run's results: the link to their page, and its charts."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from core import outputs
from core.catalogues import SUBSTANCES
from core.charts import COLOURS, Chart, drawing
from core.panels import Panel
from core.workspace import Workspace
from emissions.inventory.charts import slug
from emissions.methods.calculation import reported
from emissions.methods.hours.courses import WEEK_HOURS, weather_years, zone_of
from emissions.methods.hours.profiles import COURSES
from emissions.units import in_handy_unit

SHADES = {
    "hot_water": COLOURS["other"],
    "cooking": COLOURS["ecolabelled_stove"],
    "sauna": COLOURS["conventional_boiler"],
    "heating": COLOURS["heating"],
    "cosiness": COLOURS["cosiness"],
}


def hourly_kg(results: Workspace, year: int, pollutant: str) -> pd.DataFrame:
    """A column for each course, by local time. Empty without that year's weather, or without a factor."""
    from emissions.methods.hours.files import national_hours
    from emissions.methods.hours.orders import Order

    if year not in weather_years(results) or pollutant not in reported(results.settings):
        return pd.DataFrame()
    rows = national_hours(results, Order(year=year, pollutants=[pollutant]))
    times = pd.DatetimeIndex(pd.to_datetime(rows["time_utc"])).tz_convert(zone_of(results))
    return rows[[f"{name}_kg" for name in COURSES]].set_axis(list(COURSES), axis=1).set_axis(times).dropna()


def _draw(period: str, pollutant: str, results: Workspace, year: int) -> Chart:
    hours = hourly_kg(results, year, pollutant)
    if hours.empty:
        raise KeyError(pollutant)
    times = pd.DatetimeIndex(hours.index)
    if period == "day":
        steps = hours.tz_convert("UTC").resample("D").sum()
        starts = pd.DatetimeIndex(steps.index)
        ticks, label = np.flatnonzero(starts.day == 1), "%b"
    else:
        week_kg = hours.sum(axis=1).rolling(WEEK_HOURS).sum().shift(1 - WEEK_HOURS)
        first = int(np.argmax(np.where(times.hour == 0, week_kg.fillna(0), -1)))
        steps = hours.iloc[first : first + WEEK_HOURS]
        starts = pd.DatetimeIndex(steps.index)
        ticks, label = np.flatnonzero(starts.hour == 0), "%a %d %b"
    steps = in_handy_unit(steps.assign(total=steps.sum(axis=1)), ["total", *COURSES])
    shown = [name for name in SHADES if steps[name].any()]
    with drawing(3.3) as (chart, axes):
        if shown:
            colours, labels = [SHADES[name] for name in shown], [COURSES[name] for name in shown]
            layers = steps[shown].to_numpy()[[*range(len(steps)), -1]].T  # the last step needs an end too
            axes.stackplot(
                range(len(steps) + 1), layers, colors=colours, labels=labels, step="post", linewidth=0
            )
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), reverse=True, fontsize=9)
        axes.set_xlim(0, len(steps))
        axes.set_xticks(ticks, list(starts[ticks].strftime(label)))
        axes.set_ylabel(
            f"{steps['unit'].iloc[0]} of {pollutant} in {'a day' if period == 'day' else 'an hour'}"
        )
        axes.yaxis.grid(visible=True)
    return chart


def context(results: Workspace, year: int) -> dict[str, Any]:
    return {"has_hours": results.has(outputs.HEATING_DAYS) and results.has(outputs.SUMMARY)}


CHARTS = {
    f"{slug(name)}-by-{period}": partial(_draw, period, name)
    for name in SUBSTANCES
    for period in ("day", "hour")
}
PANEL = Panel("emissions/hours/panel.html", lambda results, year: [], context, CHARTS)
