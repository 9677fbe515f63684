"""An invented register of the whole country's dwellings, for the demo's national grid."""

import numpy as np
import pandas as pd

from config.demo.parameters import read
from config.demo.population import Population

COLUMNS = ["x", "y", "region", "dwelling_type", "main_heating"]


def dwelling_register(population: Population, seed: int) -> pd.DataFrame:
    """Every dwelling, counted by square, type and main heating."""
    plan, random, dwellings = read("places"), np.random.default_rng(seed), population.dwellings
    towns = plan["towns"]
    centres_m = np.array([towns[name] for name in dwellings["region"].cat.categories])
    spreads_m = np.array([plan["spread_m"][name] for name in dwellings["dwelling_type"].cat.categories])
    offsets = random.normal(size=(len(dwellings), 2))
    reach = np.hypot(*offsets.T)
    offsets *= np.where(reach > plan["reach"], random.random(len(reach)) * plan["reach"] / reach, 1)[:, None]
    place_m = centres_m[dwellings["region"].cat.codes] + plan["centre"]
    place_m = place_m + offsets * spreads_m[dwellings["dwelling_type"].cat.codes, None]
    x, y = ((place_m // plan["square_m"] + 0.5) * plan["square_m"]).astype(int).T
    return dwellings.assign(x=x, y=y).groupby(COLUMNS, observed=True).size().reset_index(name="dwellings")
