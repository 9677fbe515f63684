"""Whether the households of a sample drawn here are still weighted and released as they were drawn."""

import numpy as np
import pandas as pd

from core import warnings
from core.arrays import Floats
from core.problems import listing
from core.tables.table import Table
from core.workspace import Warn
from surveys.methods.sampling.reserve import CLUSTERED

COLUMNS = ("stratum_number", "stratum_size", "reserve_order")
# The [design] of a sample in two stages, beside its strata.
TWO_STAGES = {
    "cluster": ["cluster_number", "household_id"],
    "probability": "cluster_probability",
    "population": "cluster_size",
}
ONE_STAGE_REMEDY = "Give design.strata as drawn, design.population = stratum_size, and no design.weight."
TWO_STAGES_REMEDY = (
    "Give design.strata as drawn and then cluster_certain, design.cluster = cluster_number, household_id, "
    "design.probability = cluster_probability, design.population = cluster_size, and no design.weight."
)
ROUNDING = 0.005  # a spreadsheet may have kept few decimals of a weight


def question_draw(households: Table, weight: Floats, warn: Warn) -> None:
    """`weight` is each row's design weight. A table from elsewhere lacks the columns, and is passed over."""
    if not all(map(households.has, COLUMNS)):
        return
    clustered = all(map(households.has, CLUSTERED))
    names = [*COLUMNS, "cluster_number", "cluster_size", "cluster_probability"] if clustered else COLUMNS
    rows = pd.DataFrame({name: pd.to_numeric(households.text(name), errors="coerce") for name in names})
    # What the weights of each stratum, or else of each cluster, stand for.
    size = rows["cluster_size"] / rows["cluster_probability"] if clustered else rows["stratum_size"]
    rows = rows.assign(weight=weight, size=size).dropna()
    number = "cluster_number" if clustered else "stratum_number"
    groups = rows.groupby(number)
    sums, sizes = groups["weight"].sum(), groups["size"].first()
    if (off := ~np.isclose(sums, sizes, rtol=ROUNDING)).any():
        found = [f"{n:.0f} ({sums[n]:,.0f} for {sizes[n]:,.0f})" for n in sums.index[off]]
        remedy = TWO_STAGES_REMEDY if clustered else ONE_STAGE_REMEDY
        warn(
            warnings.WEIGHTS_MISS_FRAME(
                f"The design weights do not add up to the frame in {number} {listing(found)}. {remedy}"
            )
        )
    if absent := [str(n) for n in range(1, len(sums) + 1) if n not in sums.index]:
        warn(
            warnings.STRATUM_ABSENT(
                f"No household is left of {number} {listing(absent)}, so the weights leave out its "
                "dwellings. Keep the rows that did not respond."
            )
        )
    reserve = rows[rows["reserve_order"] > 0].groupby(number)["reserve_order"]
    picked = [f"{n:.0f}" for n in reserve.size().index[reserve.size() < reserve.max()]]
    if picked and households.has("responded"):  # else the gaps may be those who did not answer
        warn(
            warnings.RESERVE_OUT_OF_ORDER(
                f"The reserve was not used in its order in {number} {listing(picked)}. "
                "Households that were chosen by hand are no random sample."
            )
        )


def question_unclustered(households: Table, warn: Warn) -> None:
    """For a design without clusters. Its weights may be right, so nothing else would show the fault."""
    if all(map(households.has, CLUSTERED)):
        warn(
            warnings.CLUSTERS_LEFT_OUT(
                "This sample was drawn in two stages, but the design has no clusters, so the errors are too "
                f"small. {TWO_STAGES_REMEDY}"
            )
        )
