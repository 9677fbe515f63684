"""The reserve is no part of the sample until it is released. Then it is as much a part as the rest."""

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Ints
from core.tables.table import Table

# The columns that only a sample in two stages has.
CLUSTERED = tuple(column.name for column in outputs.SAMPLE.columns if column.optional)
RELEASED = {"yes": "yes", "true": "yes", "1": "yes", "no": "no", "false": "no", "0": "no"}


def drawn_within(sample: pd.DataFrame) -> str:
    """What the dwellings were drawn from, and so what has a reserve of its own: stratum or cluster."""
    return "cluster" if all(name in sample for name in CLUSTERED) else "stratum"


def with_reserve(sample: pd.DataFrame, released: Ints) -> pd.DataFrame:
    """The sample with the first `released` of each stratum's or cluster's reserve, and its new chances."""
    within = drawn_within(sample)
    group, size = sample[f"{within}_number"].to_numpy() - 1, sample[f"{within}_size"].to_numpy()
    if within == "cluster":
        size = size / sample["cluster_probability"].to_numpy()
    inside = sample["reserve_order"].to_numpy() <= released[group]
    sampled = np.where(inside, np.bincount(group, inside)[group], np.nan)
    return sample.assign(
        inclusion_probability=sampled / size,
        design_weight=size / sampled,
        released=np.where(inside, "yes", "no"),
    )


def without_reserve(households: Table) -> Table:
    """A household table made from sample.csv, less the reserve that nobody has approached."""
    if not (households.has("reserve_order") and households.has("released")):
        return households
    held = households.codes("released", RELEASED) == "no"
    stated = np.array([word.casefold() not in ("", "no", "unknown") for word in households.text("responded")])
    message = "This household has an outcome, but is in the reserve and not released."
    remedy = "Write yes for every reserve household that was approached, whether or not it answered."
    households.refuse(held & stated, "released", message, remedy)
    return households.take(~held)
