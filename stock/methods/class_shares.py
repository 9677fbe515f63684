"""A split whose shares are estimated for classes of appliances, as by the weather and the heat balance.

Each replicate repeats the regressions and the balances. Which classes are split is decided once, on the full
sample.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints, Mask, divide, summing
from core.replicates import Replicates, t_95

NOT_FOR_COSINESS = ("sauna_stove", "cooking_range")


def rest_purpose(appliance: str) -> str:
    """What the wood that is not heating is burnt for."""
    return "other" if appliance in NOT_FOR_COSINESS else "cosiness"


def within_bounds(fitted: Floats, replicates: Replicates) -> Floats:
    """A share cut to 0 to 1, and then its replicates. `fitted` has the full sample's first.

    Cutting each replicate would hide the error of a share that lies near a bound, and a jackknife would
    find none at all. So replicates keep their deviations. Those of a cut share are shrunk until its interval
    ends where that of the fitted share does.
    """
    share, deviations = float(np.clip(fitted[0], 0, 1)), fitted - fitted[0]
    if cut := abs(fitted[0] - share):
        margin = t_95(replicates.degrees_of_freedom) * np.sqrt(replicates.variance(deviations[1:]))
        deviations = deviations * (min(margin - cut, 1) / margin if margin > cut else 0)
    return np.asarray(share + deviations)


@dataclass(frozen=True)
class ClassSplit:
    """The rest is what is neither heating nor unsplit."""

    member: Ints  # each row's class, or -1
    rest: Floats  # each row's share in the full sample
    class_rest: Floats  # classes by the full sample and each replicate
    for_other: Mask  # rows whose rest is no cosiness
    unsplit: Mask
    classes: pd.DataFrame  # how each share came about
    notes: list[str]
    # Under the heat balance: a second split of the same rows, whose rest is the heating above the need.
    above_need: "ClassSplit | None" = None

    def shares(self, energy: Floats, columns: Ints) -> dict[str, Floats]:
        by_class, rest = summing(self.member, len(self.class_rest)), self.rest[:, None]
        # A replicate moves all rows of a class alike, as far as gives the class its share in that replicate.
        held = divide(by_class @ (energy * rest), by_class @ energy)
        shift = np.nan_to_num(self.class_rest[:, columns] - held)
        rest = rest + by_class.T @ (shift - shift[:, :1])
        unsplit = np.broadcast_to(self.unsplit[:, None], energy.shape).astype(float)
        other = rest * self.for_other[:, None]
        return {"heating": 1 - rest - unsplit, "cosiness": rest - other, "other": other, "unsplit": unsplit}
