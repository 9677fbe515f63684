"""An invented country that burns 1 TJ for each course. Its one factor makes each TJ 1,000 kg of PM2.5."""

import math
import tomllib
from functools import cache

import pandas as pd
import tomli_w

import hearthcount as hc

STUDY = """
study = { name = "Hourland", year = 2024, years = [2023, 2024], synthetic = true }
emissions = { draws = 100 }
local = { time_zone = "Europe/Tallinn" }
"""
USES = [
    ("conventional_stove", "heating"),
    ("open_fireplace", "cosiness"),
    ("cooking_range", "other"),
    ("conventional_boiler", "other"),
    ("sauna_stove", "other"),
]
FACTOR = pd.DataFrame({"fuel": ["wood"], "pollutant": "PM2.5", "value": 1000, "unit": "g/GJ"})
# Cells of 1 km in EPSG:3301. The last three are too small to be shown, and have 1, 2 and 1 dwellings.
PLACES = pd.DataFrame(
    {
        "x": [600_500, 601_500, 603_500, 620_500, 640_500],
        "y": [6_500_500, 6_500_500, 6_502_500, 6_510_500, 6_530_500],
        "dwellings": [60, 36, 1, 2, 1],
    }
)


def activity(uses=USES, regions=("all",)):
    rows = [(year, region, *use) for year in (2023, 2024) for region in regions for use in uses]
    rows = pd.DataFrame(rows, columns=["year", "region", "appliance", "purpose"])
    return rows.assign(fuel="firewood", energy_tj=1.0)


def weather(first="2024-01-01", last="2024-12-31"):
    """From -6 °C in January to 20 °C in July."""
    days = pd.date_range(first, last)
    seasons = [7 - 13 * math.cos(2 * math.pi * (day - 20) / 365) + day % 2 / 5 for day in days.day_of_year]
    return pd.DataFrame({"date": days.strftime("%Y-%m-%d"), "temperature_c": seasons}).round(1)


def cold_on(days, year=2024):
    """A year of about 20 °C but for these dates, each with its temperature."""
    rows = weather(f"{year}-01-01", f"{year}-12-31")
    return rows.assign(temperature_c=rows["date"].map(days).fillna(pd.Series(20 + rows.index % 2)))


def study(**local):
    settings = tomllib.loads(STUDY)
    settings["local"] = {key: value for key, value in (settings["local"] | local).items() if value}
    return settings


def run(local=None, **tables):
    tables = {"activity": activity(), "overlay": FACTOR, "temperatures": weather()} | tables
    settings = study(**{"epsg": 3301 if "buildings" in tables else None} | (local or {}))
    return hc.run(
        settings, progress=False, **{name: rows for name, rows in tables.items() if rows is not None}
    )


@cache
def mapped():
    return run(buildings=PLACES, temperatures=weather("2023-01-01"))


def by_local_time(hours):
    return hours.set_index(pd.to_datetime(hours["local_time"].str[:16]))


def files():
    """The mapped country as a study file with its tables."""
    tables = {"activity": activity(), "factor": FACTOR, "places": PLACES, "temperatures": weather()}
    settings = study(epsg=3301, buildings="places.csv", temperatures="temperatures.csv")
    settings |= {"activity": {"file": "activity.csv"}, "emissions": {"draws": 100, "overlay": "factor.csv"}}
    written = {f"{name}.csv": rows.to_csv(index=False) for name, rows in tables.items()}
    return written | {"study.toml": tomli_w.dumps(settings)}


def write(folder):
    for name, text in files().items():
        (folder / name).write_text(text)
