"""Each purpose's weights for the hours of a week: the built-in assumptions, or the study's own."""

import tomllib

import numpy as np
import pandas as pd

from core.arrays import Floats
from core.paths import FIXTURES
from core.problems import InputError, Problem, listing
from core.tables.table import Table
from core.workspace import Workspace

COURSES = {
    "heating": "Heating",
    "cosiness": "Cosiness",
    "cooking": "Cooking",
    "hot_water": "Hot water",
    "sauna": "Sauna",
}
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# From the widest to the narrowest, since a narrower one takes a wider one's place.
DAY_GROUPS = {"all": DAYS, "weekday": DAYS[:5], "weekend": DAYS[5:], **{day: (day,) for day in DAYS}}
_SPELLINGS = {name: name for name in DAY_GROUPS} | {day[:3]: day for day in DAYS}
_SPELLINGS |= {"weekdays": "weekday", "weekends": "weekend"}
ASSUMED = "Assumed: "


def read_profiles(workspace: Workspace) -> pd.DataFrame:
    """The rows of hour_profiles.csv. A purpose that the study's table leaves out keeps the built-in week."""
    settings = workspace.settings.local
    assert settings
    weeks, sources = _built_in()
    if settings.profiles:
        table = workspace.table("profiles", ["purpose", "hour", "weight"])
        own = _own_weeks(table)
        sources |= {name: table.name for name in own if not np.array_equal(own[name], weeks[name])}
        weeks |= own
    index = pd.MultiIndex.from_product([list(COURSES), DAYS, range(24)], names=["purpose", "day", "hour"])
    rows = index.to_frame(index=False)
    weights = np.array([weeks[name] for name in COURSES])
    return rows.assign(weight=weights.ravel(), source=rows["purpose"].map(sources))


def weekly_weights(profiles: pd.DataFrame) -> Floats:
    """The rows of `read_profiles` as an array of courses by days by hours."""
    return profiles["weight"].to_numpy(dtype=float).reshape(len(COURSES), len(DAYS), 24)


def _built_in() -> tuple[dict[str, Floats], dict[str, str]]:
    entries = tomllib.loads((FIXTURES / "hours" / "profiles.toml").read_text(encoding="utf-8"))
    weeks = {name: np.full((len(DAYS), 24), np.nan) for name in COURSES}
    for name, week in weeks.items():
        for group in filter(entries[name].__contains__, DAY_GROUPS):
            week[_places(group)] = entries[name][group]
    return weeks, {name: ASSUMED + entries[name]["assumed"] for name in COURSES}


def _places(group: str) -> list[int]:
    return [DAYS.index(day) for day in DAY_GROUPS[group]]


def _own_weeks(table: Table) -> dict[str, Floats]:
    table.require("purpose", "hour", "weight")
    purposes = table.codes("purpose", list(COURSES))
    groups = table.codes("day", _SPELLINGS, required=False)
    hours = table.numbers("hour", required=True, minimum=0, whole=True)
    weights = table.numbers("weight", required=True, minimum=0, maximum=1e15, percent="share")
    table.refuse(
        hours > 23, "hour", "There is no such hour.", "Number each hour by its beginning, from 0 to 23."
    )
    table.check()
    groups[groups == ""] = "all"
    table.unique("purpose, day and hour", purposes, groups, hours)
    table.check()
    weeks = {}
    for name in dict.fromkeys(purposes):
        week = weeks[name] = np.full((len(DAYS), 24), np.nan)
        for group in DAY_GROUPS:
            rows = (purposes == name) & (groups == group)
            week[np.ix_(_places(group), hours[rows].astype(int))] = weights[rows]
    if problems := [each for name, week in weeks.items() for each in _faults(table, name, week)]:
        raise InputError(*problems)
    return weeks


def _faults(table: Table, name: str, week: Floats) -> list[Problem]:
    if np.isnan(week).any():
        lacking = listing(f"{DAYS[day].title()} {hour}:00" for day, hour in np.argwhere(np.isnan(week)))
        remedy = "Give every hour of the week a weight, and write 0 where nothing burns."
        return [Problem(f"The profile of {name} lacks {lacking}.", remedy, table.name, column="hour")]
    if not week.any():
        remedy = "Give some hour a weight, or delete the purpose's rows to keep the built-in profile."
        return [Problem(f"Every weight of {name} is zero.", remedy, table.name, column="weight")]
    return []
