"""Trimming that keeps the totals: calibrate again, with every weight held within limits.

A weight becomes min(max(d F(x'λ), smallest), largest), and λ is found anew. What the cut weights lose
thereby goes to the other households of the same levels.

Limits that cannot keep the totals are refused. Where they disagree with the bounds of logit calibration, the
limits hold. A replicate has the full sample's limits, times its own multiplier for the household. One that
cannot keep them gets limits up to eight times as wide, and then none.
"""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.problems import InputError, Problem
from core.studyfile import sections


@dataclass(frozen=True)
class Limits:
    smallest: float
    largest: float

    @classmethod
    def of(cls, settings: sections.Trimming, untrimmed: Floats) -> "Limits":
        untrimmed = untrimmed[untrimmed != 0]  # these count for nothing, and stay so
        by_median = (settings.times_median or np.inf) * abs(float(np.median(untrimmed)))
        limits = cls(settings.smallest or -np.inf, min(settings.largest or np.inf, by_median))
        if not limits.smallest <= untrimmed.mean() <= limits.largest:
            message = f"Weights {limits} cannot keep the total, since their mean is {untrimmed.mean():,.6g}."
            raise InputError(Problem(message, "Widen the limits.", key="trimming"))
        return limits

    def __str__(self) -> str:
        parts = {"at least": self.smallest, "at most": self.largest}
        return "of " + " and ".join(
            f"{how} {limit:,.6g}" for how, limit in parts.items() if np.isfinite(limit)
        )

    def around(self, copies: Floats, slack: float = 1.0) -> tuple[Floats, Floats]:
        """A household that a replicate draws twice is two households, each within the limits."""
        low, high = (
            copies * limit if np.isfinite(limit) else np.full(len(copies), limit)
            for limit in (self.smallest / slack, self.largest * slack)
        )
        return low, high
