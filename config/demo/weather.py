"""Synthetic daily temperatures, for the demo's hours."""

import numpy as np
import pandas as pd

from config.demo.parameters import read


def daily_temperatures(seed: int) -> pd.DataFrame:
    """A cosine for the seasons, and spells that fade from one day to the next."""
    weather, random = read("weather"), np.random.default_rng(seed)
    first, last = weather["years"]
    days = pd.date_range(f"{first}-01-01", f"{last}-12-31")
    phase = 2 * np.pi * (days.day_of_year.to_numpy() - weather["coldest_day"]) / 365.25
    persistence = weather["persistence"]
    spells = random.normal(0, weather["spells_sd_c"] * np.sqrt(1 - persistence**2), len(days))
    for day in range(1, len(days)):
        spells[day] += persistence * spells[day - 1]
    temperature_c = weather["mean_c"] - weather["amplitude_c"] * np.cos(phase) + spells
    return pd.DataFrame({"date": days.strftime("%Y-%m-%d"), "temperature_c": temperature_c.round(1)})
