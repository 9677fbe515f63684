"""What the respondents say: the truth in their own units, rounded, and with gaps."""

from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd
from numpy.random import Generator

from config.demo.amounts import Amounts
from config.demo.parameters import Answers
from config.demo.population import Population
from config.demo.rounding import two_digits
from core.arrays import Mask, Texts

SHARE_STEPS = 20  # shares are given to the nearest 5 %


def household_answers(population: Population, sample: pd.DataFrame) -> pd.DataFrame:
    answering = sample["dwelling"][sample["responded"] == "yes"]
    homes = population.dwellings.iloc[answering.to_numpy()].set_axis(answering.index)
    return sample.drop(columns="dwelling").join(homes.drop(columns=["region", "building_period"]))


def appliance_answers(
    population: Population, sample: pd.DataFrame, answers: Answers, seed: int
) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    respondents = sample.loc[sample["responded"] == "yes", ["household_id", "dwelling"]]
    owned = population.appliances[np.isin(population.appliances["dwelling"], respondents["dwelling"])]
    rows = respondents.merge(owned, on="dwelling")
    fuels, energy_gj = rows["fuel"].to_numpy(dtype=object), rows["energy_gj"].to_numpy()

    def some(share: float) -> Mask:
        return random.random(len(rows)) < share

    units = np.full(len(rows), "", dtype=object)
    for fuel in sorted(set(fuels)):
        units[fuels == fuel] = _pick(answers.units[fuel], int((fuels == fuel).sum()), random)
    logs = fuels == "firewood"
    species = np.where(logs & some(answers.with_species), _pick(answers.species, len(rows), random), "")
    moisture = np.where(logs & some(answers.with_moisture), random.choice(answers.moisture, len(rows)), 0)
    mj_per_unit = np.array(list(map(cache(Amounts().mj_per_unit), fuels, units, species, moisture)))

    # Rounding the running sum keeps the two shares from exceeding the whole.
    cosiness = np.rint(rows["cosiness_gj"] / energy_gj * SHARE_STEPS)
    other = np.rint((rows["cosiness_gj"] + rows["other_gj"]) / energy_gj * SHARE_STEPS) - cosiness
    unknown = logs & some(answers.unknown_appliance)
    # A gap in a rare class could leave it with no donor of its own type.
    no_amount, no_shares = some(answers.no_amount) & logs & ~unknown, some(answers.no_shares)
    return pd.DataFrame(
        {
            "household_id": rows["household_id"],
            "appliance": rows["appliance"].mask(unknown, "unknown"),
            "role": rows["role"],
            "installed_year": rows["installed_year"].mask(some(answers.no_installed_year)),
            "fuel": fuels,
            "amount": np.where(no_amount, np.nan, two_digits(1000 * energy_gj / mj_per_unit)),
            "unit": np.where(no_amount, "", units),
            "species": species,
            "moisture": np.where(moisture > 0, moisture, np.nan),
            "cosiness_share": np.where(no_shares, np.nan, cosiness / SHARE_STEPS),
            "other_share": np.where(no_shares, np.nan, other / SHARE_STEPS),
        }
    )


def _pick(shares: Mapping[str, float], count: int, random: Generator) -> Texts:
    return random.choice(np.array(list(shares), dtype=object), count, p=list(shares.values()))
