"""The share of a year's emission that falls in each hour, by region and course.

A year is that of UTC, so it has 8,760 or 8,784 hours. The profiles go by the local clock. Each local day gets
its amount first, and its 23, 24 or 25 hours then divide that amount.
"""

from collections.abc import Collection
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Floats, Texts, divide, spans
from core.catalogues import ALL, Catalogue
from core.problems import InputError, Problem
from core.tables.names import label_key
from core.workspace import Workspace
from emissions.methods.hours.profiles import COURSES, weekly_weights

HEATING, COSINESS = (list(COURSES).index(name) for name in ("heating", "cosiness"))
OWN_COURSES = {"cooking_range": "cooking", "sauna_stove": "sauna"}
WEEK_HOURS = 168
QUARTERS = 4  # some zones are a half or three quarters of an hour from UTC


def courses_of(rows: pd.DataFrame, catalogue: Catalogue) -> Texts:
    """The course of each row of `appliance` and `purpose`.

    Heating and cosiness keep their own. The appliance tells the rest apart: a cooking range cooks and a sauna
    stove heats a sauna. In any other appliance, `other` is hot water and `unsplit` is heating.
    """
    purposes = rows["purpose"].to_numpy(dtype=object)
    own = np.array([OWN_COURSES.get(catalogue.built_in(code), "") for code in rows["appliance"]], object)
    by_appliance = np.where(own != "", own, np.where(purposes == "other", "hot_water", "heating"))
    return np.where(np.isin(purposes, ["heating", "cosiness"]), purposes, by_appliance).astype(object)


def hours_of(year: int) -> pd.DatetimeIndex:
    return pd.date_range(f"{year}-01-01", f"{year + 1}-01-01", freq="h", inclusive="left", tz="UTC")


def series_of(region: str, named: Collection[str]) -> str | None:
    """Which of the regions that the temperatures name serves this one: its own, or else the country."""
    by_key = {label_key(name): name for name in named}
    return by_key.get(label_key(region), by_key.get(ALL))


def zone_of(results: Workspace) -> ZoneInfo:
    assert results.settings.local
    return ZoneInfo(results.settings.local.time_zone or "UTC")


def weather_years(results: Workspace) -> list[int]:
    """The years whose temperatures the run has."""
    if not results.has(outputs.HEATING_DAYS):
        return []
    return sorted(map(int, results.load(outputs.HEATING_DAYS)["date"].str[:4].unique()))


class Courses:
    """The hours of one year. With `weather_year`, each date takes the temperature of that year's."""

    def __init__(self, results: Workspace, year: int, weather_year: int | None = None) -> None:
        self.year, self.weather_year = year, year if weather_year is None else weather_year
        _check_weather(results, self.weather_year, is_chosen=weather_year is not None)
        self.hours, self.zone = hours_of(year), zone_of(results)
        days = results.load(outputs.HEATING_DAYS)
        days = days[days["date"].str.startswith(str(self.weather_year))]
        self.filled_days = int(days["date"][days["filled"]].nunique())
        self._degree_days = days.pivot(index="date", columns="region", values="degree_days")
        self._shares: dict[str, Floats] = {}

        # A day more at each end, so that the local days around New Year are whole.
        margin = pd.Timedelta(days=1)
        moments = pd.date_range(self.hours[0] - margin, self.hours[-1] + 2 * margin, freq="15min")
        local = moments.tz_convert(self.zone).tz_localize(None)
        day, dates = pd.factorize(local.normalize())
        weeks = weekly_weights(results.load(outputs.HOUR_PROFILES))
        weights = weeks[:, local.day_of_week, local.hour]
        day_sums = np.array([np.bincount(day, each) for each in weights])
        # Where a day's only hour of burning is the one that the clocks skip, all its hours share alike.
        within_day = np.where(
            day_sums[:, day] > 0, divide(weights, day_sums[:, day], 0), 1 / np.bincount(day)[day]
        )
        weights = within_day * weeks.sum(axis=2)[:, local.day_of_week]
        inside = moments.year == year
        self._weights: Floats = weights[:, inside]
        self._day, self._dates = day[inside], self._dates_of_weather(pd.DatetimeIndex(dates))

    def _dates_of_weather(self, dates: pd.DatetimeIndex) -> list[str]:
        """A local day just outside the year takes the nearest day's, and a missing 29 February the 28th's."""
        first, last = pd.Timestamp(self.year, 1, 1), pd.Timestamp(self.year, 12, 31)
        wanted = (f"{self.weather_year}-{min(max(date, first), last):%m-%d}" for date in dates)
        return [date if date in self._degree_days.index else f"{self.weather_year}-02-28" for date in wanted]

    def shares(self, region: str) -> Floats:
        """Courses by hours of the year. Each course adds up to 1."""
        series = series_of(region, self._degree_days.columns)
        if series is None:
            remedy = "Add its rows, or rows without a region, and repeat the run."
            raise InputError(Problem(f"{region} has no temperatures.", remedy, key="local.temperatures"))
        if series not in self._shares:
            cold = self._degree_days[series].loc[self._dates].to_numpy()[self._day]
            weights = self._weights.copy()
            weights[HEATING] *= cold
            weights[COSINESS] *= cold > 0
            hourly = weights.reshape(len(COURSES), -1, QUARTERS).sum(axis=2)
            for name, total in zip(COURSES, hourly.sum(axis=1), strict=True):
                if total == 0:
                    message = f"No hour of {self.year} is both cold and in the profile of {name}."
                    remedy = "Give the profile weights on more days, or check the temperatures."
                    raise InputError(Problem(message, remedy, key="local.profiles"))
            self._shares[series] = hourly / hourly.sum(axis=1, keepdims=True)
        return self._shares[series]


def _check_weather(results: Workspace, year: int, is_chosen: bool) -> None:
    years = weather_years(results)
    if not years:
        remedy = "Add a table of date and temperature_c under Towns and maps, and repeat the run."
        raise InputError(Problem("Hours need daily temperatures.", remedy, key="local.temperatures"))
    if year not in years:
        message = f"The run has the temperatures of {spans(years)}, and not of {year}."
        remedy = "Choose one of those as the weather year, or add that year's days and repeat the run."
        raise InputError(Problem(message, remedy, key="weather_year" if is_chosen else "year"))
