"""How many households to draw from each stratum."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from core.arrays import Floats, Ints, Mask
from core.problems import InputError, Problem

Z_95 = 1.959963984540054


@dataclass(frozen=True)
class Strata:
    """What is known of each stratum before the draw. `mean` and `sd` are NaN where nothing is."""

    size: Ints
    response: Floats
    mean: Floats
    sd: Floats

    def shares(self, method: str) -> Floats:
        # Minimising sum N² S² / (n r) for a given sum of n makes n proportional to N S / sqrt(r).
        neyman = self.size * self.sd / np.sqrt(self.response)
        shares = {"equal": np.ones(len(self.size)), "proportional": self.size, "neyman": neyman}
        return np.asarray(shares[method], dtype=float)

    def only(self, chosen: Mask) -> Self:
        return replace(
            self,
            size=self.size[chosen],
            response=self.response[chosen],
            mean=self.mean[chosen],
            sd=self.sd[chosen],
        )

    def dwellings(self, sampled: Ints) -> Floats:
        """How many a draw takes on average when each stratum is allocated `sampled`."""
        return sampled.astype(float)

    def variances(self, sampled: Ints) -> Floats:
        """Of each stratum's total, if the expected numbers answer."""
        return np.asarray(self.size**2.0 * self.sd**2 * (1 / (sampled * self.response) - 1 / self.size))

    def precision(self, sampled: Ints) -> float:
        """Half the 95 % interval of the total, over the total."""
        variance = self.variances(sampled).sum()
        total = abs((self.size * self.mean).sum())
        return float(Z_95 * np.sqrt(variance) / total) if total else float("nan")


def allocate(size: int, shares: Floats, available: Ints, minimum: int | Ints) -> Ints:
    """In proportion to `shares` as far as the limits allow, and rounded by the largest remainders."""
    least = np.minimum(minimum, available)
    if size > available.sum():
        message = f"The frame has only {available.sum():,} eligible dwellings."
        raise InputError(Problem(message, "Lower the size.", key="sampling.size", value=str(size)))
    if size < least.sum():
        message = f"The minimums of the {len(least):,} strata alone come to {least.sum():,}."
        remedy = "Raise the size, lower sampling.minimum, or use fewer strata."
        raise InputError(Problem(message, remedy, key="sampling.size", value=str(size)))
    # Strata with no share get more than their minimum only when all others are taken whole.
    most = np.where(shares > 0, available, least)
    if size > most.sum():
        shares, least, most = np.where(shares > 0, 0.0, available), most, available
    exact = _bounded(size, shares, least, most)
    whole = np.floor(exact + 1e-9).astype(np.intp)
    remainders = np.where(whole < most, np.round(exact - whole, 9), -1)
    whole[np.argsort(-remainders, kind="stable")[: size - whole.sum()]] += 1
    return whole


def _bounded(size: int, shares: Floats, least: Ints, most: Ints) -> Floats:
    """The sum of clip(rate x share) is linear in the rate between those at which a stratum meets a limit."""
    if not (moving := shares > 0).any():
        return least.astype(float)
    rates = np.unique([least[moving] / shares[moving], most[moving] / shares[moving]])

    def at(rate: float) -> Floats:
        return np.asarray(np.clip(rate * shares, least, most))

    upper = min(bisect_left(rates, size, key=lambda rate: at(rate).sum()), len(rates) - 1)
    low, high = at(rates[max(upper - 1, 0)]), at(rates[upper])
    gap = high.sum() - low.sum()
    return low + (high - low) * min((size - low.sum()) / gap, 1) if gap > 0 else high


def size_for(precision: float, strata: Strata, method: str, minimum: int | Ints) -> int:
    """The size that meets the target, and one below which it is missed."""
    best = strata.precision(strata.size)
    if np.isnan(best):
        remedy = "Give a variable whose total is not zero; a table of variances needs the column mean."
        raise InputError(Problem("The precision has no total to refer to.", remedy, key="sampling.precision"))
    if best > precision:
        message = f"At this response, even the whole frame gives only ±{best:.2%}."
        raise InputError(
            Problem(message, "Raise the figure.", key="sampling.precision", value=str(precision))
        )
    shares = strata.shares(method)
    sizes = range(np.minimum(minimum, strata.size).sum(), strata.size.sum() + 1)

    def enough(size: int) -> bool:
        return strata.precision(allocate(size, shares, strata.size, minimum)) <= precision

    return sizes[bisect_left(sizes, True, key=enough)]
