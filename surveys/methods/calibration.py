"""Calibration (Deville and Särndal, 1992): move the weights as little as will meet the known totals.

Each weight is multiplied by F(x'λ). Households with the same x share a factor, so Newton's method runs
on the distinct cells alone.

A replicate that cannot meet the totals gets wider bounds, then raking, then linear calibration. One that
loses every respondent of a level meets the totals as nearly as it can. Neither is dropped, since that would
hide part of the error.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from core import warnings
from core.arrays import Floats, summing
from core.problems import InputError, Problem
from core.workspace import Warn
from surveys.methods.linear import MANY_COLUMNS, distinct_rows, solve
from surveys.methods.margins import Margins
from surveys.methods.trimming import Limits

TOLERANCE = 1e-11
MOST_STEPS = 60
SMALLEST_STEP = 1e-13
LARGEST_DENSE = 500_000
SLACKS = (1, 1.25, 1.5, 2, 4, 8)  # how far a replicate may widen the limits of trimming


@dataclass(frozen=True)
class Distance:
    method: str
    low: float = 0.0
    high: float = np.inf

    def factors(self, u: Floats) -> tuple[Floats, Floats]:
        """F(u) and its derivative."""
        if self.method == "linear":
            return 1 + u, np.ones_like(u)
        if self.method == "raking":
            return (power := np.exp(np.minimum(u, 100))), power
        width = self.high - self.low
        slope = width / ((self.high - 1) * (1 - self.low))
        part = special.expit(slope * u + np.log((1 - self.low) / (self.high - 1)))
        return self.low + width * part, width * slope * part * (1 - part)

    def fallbacks(self) -> list["Distance"]:
        """Ever looser distances, for a replicate that this one cannot calibrate."""
        wider = [Distance("logit", self.low**power, self.high**power) for power in (1.5, 2, 4, 8)]
        looser = {"logit": [*wider, Distance("raking")], "raking": [], "linear": []}[self.method]
        return [*looser, Distance("linear")]


@dataclass(frozen=True)
class Fit:
    u: Floats  # x'λ, by cell
    misses: Floats  # by total, relative
    history: list[float]  # the largest miss at the start and after each step

    @property
    def converged(self) -> bool:
        return bool(np.abs(self.misses).max() < 100 * TOLERANCE)


@dataclass(frozen=True)
class Calibrated:
    untrimmed: Floats
    weight: Floats
    limits: Limits | None
    histories: dict[str, list[float]]


@dataclass
class Tally:
    """Replicates that could not be weighted quite as the full sample was."""

    loosened: int = 0
    unmet: int = 0


class Calibrator:
    """Without `margins` there is only trimming, which keeps the sum of the weights."""

    def __init__(self, margins: Margins | None, distance: Distance, rows: int) -> None:
        self._margins, self._distance = margins, distance
        self._cell, cells = distinct_rows(margins.matrix if margins else sparse.csr_array(np.ones((rows, 1))))
        small = np.prod(cells.shape) <= LARGEST_DENSE and cells.shape[1] <= MANY_COLUMNS
        self._matrix = cells.toarray() if small else cells
        self._magnitudes = abs(self._matrix).T

    def calibrate(self, weight: Floats, limits_for: Callable[[Floats], Limits] | None = None) -> Calibrated:
        """It raises where the totals cannot be met."""
        by_cell = np.bincount(self._cell, weight).astype(float)
        fit = self._fit(by_cell, self._distance)
        if self._margins and not fit.converged:
            raise InputError(_failure(self._margins, self._distance, fit))
        untrimmed = weight * self._distance.factors(fit.u)[0][self._cell]
        histories = {"calibration": fit.history} if self._margins else {}
        if limits_for is None:
            return Calibrated(untrimmed, untrimmed, None, histories)
        limits = limits_for(untrimmed)
        trimmed, fit = self._trim(weight, self._distance, fit.u, *limits.around(1.0 * (weight != 0)))
        if not fit.converged:
            message = f"No weights {limits} keep the totals. {_miss(self._margins, fit)}"
            raise InputError(Problem(message, "Widen the limits, or join small levels.", key="trimming"))
        return Calibrated(untrimmed, trimmed, limits, histories | {"trimming": fit.history})

    def repeat(
        self, weights: Floats, limits: Limits | None, copies: Floats | None, progress: Callable[[float], None]
    ) -> Tally:
        """Weigh each column in place: a copy would double the largest array of the run.

        For trimming, `copies` says how many times each replicate drew each household.
        """
        factors = summing(self._cell, self._matrix.shape[0]) @ weights
        tally, middle = Tally(), self._fit(factors.mean(axis=1), self._distance)
        for column in range(weights.shape[1]):
            progress(column / weights.shape[1])
            attempt, fit = self._fit_replicate(factors[:, column].copy(), middle)
            factors[:, column], as_asked = attempt.factors(fit.u)[0], attempt == self._distance
            if limits and copies is not None and fit.converged:
                weight = weights[:, column].copy()
                # One that was not drawn has a weight only where it is the last of its nonresponse class.
                drawn = np.where(copies[:, column] > 0, copies[:, column], 1) * (weight != 0)
                for slack in SLACKS:
                    trimmed, again = self._trim(weight, attempt, fit.u, *limits.around(drawn, slack))
                    if again.converged:
                        weights[:, column], factors[:, column] = trimmed, 1
                        break
                    as_asked = False
            tally.loosened += fit.converged and not as_asked
            tally.unmet += not fit.converged
        for start in range(0, len(self._cell), 4096):
            weights[start : start + 4096] *= factors[self._cell[start : start + 4096]]
        return tally

    def _fit_replicate(self, by_cell: Floats, middle: Fit) -> tuple[Distance, Fit]:
        """By the first distance that meets the totals, or else by the last. `middle` is where to start."""
        fallbacks = self._distance.fallbacks()
        if self._margins and self._margins.totals[self._magnitudes @ np.abs(by_cell) == 0].any():
            # It has lost a level, as nearly every replicate does where levels are small. No distance helps.
            return fallbacks[-1], self._fit(by_cell, fallbacks[-1])
        attempt = self._distance
        fit = self._fit(by_cell, attempt, middle.u if middle.converged else None)
        for looser in fallbacks:
            if not fit.converged:
                attempt, fit = looser, self._fit(by_cell, looser)
        return attempt, fit

    def _fit(self, by_cell: Floats, distance: Distance, start: Floats | None = None) -> Fit:
        def moved(u: Floats) -> tuple[Floats, Floats]:
            factors, slopes = distance.factors(u)
            return by_cell * factors, by_cell * slopes

        return self._newton(by_cell, moved, np.zeros(len(by_cell)) if start is None else start)

    def _trim(
        self, weight: Floats, distance: Distance, u: Floats, low: Floats, high: Floats
    ) -> tuple[Floats, Fit]:
        cell = self._cell

        def moved(u: Floats) -> tuple[Floats, Floats]:
            factors, slopes = distance.factors(u)
            held = np.clip(free := weight * factors[cell], low, high)
            # A held weight keeps a trace of its slope, or a level that is wholly held could never come free.
            moving = np.bincount(cell, np.where(held == free, weight, 1e-6 * weight))
            return np.bincount(cell, held).astype(float), moving * slopes

        fit = self._newton(np.bincount(cell, weight).astype(float), moved, u)
        return np.clip(weight * distance.factors(fit.u)[0][cell], low, high), fit

    def _newton(self, before: Floats, moved: Callable[[Floats], tuple[Floats, Floats]], u: Floats) -> Fit:
        """`moved` gives each cell's weight at u, and its derivative."""
        matrix = self._matrix
        totals = self._margins.totals if self._margins else before
        size = np.maximum(np.maximum(self._magnitudes @ np.abs(before), np.abs(totals)), 1e-300)

        def at(u: Floats) -> tuple[Floats, Floats]:
            weights, slopes = moved(u)
            return (totals - matrix.T @ weights) / size, slopes

        misses, slopes = at(u)
        history = [float(np.abs(misses).max())]
        while history[-1] >= TOLERANCE and len(history) <= MOST_STEPS:
            curvature = matrix.T @ (matrix * slopes[:, None])
            step = matrix @ solve(curvature, misses * size)
            if np.abs(step).max() < SMALLEST_STEP:  # the totals are met as nearly as they can be
                break
            for _ in range(30):  # halve a step that overshoots
                trial, trial_slopes = at(u + step)
                if trial @ trial < misses @ misses:
                    break
                step = step / 2
            else:
                break
            u, misses, slopes = u + step, trial, trial_slopes
            history.append(float(np.abs(misses).max()))
        return Fit(u, misses, history)


def report(tally: Tally, count: int, warn: Warn) -> None:
    if tally.loosened:
        warn(
            warnings.REPLICATE_BOUNDS_WIDENED(
                f"{tally.loosened} of {count} replicates needed wider bounds to meet the totals.",
                share=tally.loosened / count,
            )
        )
    if tally.unmet:
        warn(
            warnings.REPLICATES_MISS_TOTALS(
                f"{tally.unmet} of {count} replicates lost every respondent of a level, and meet the totals "
                "only as nearly as they can. Joining small levels gives steadier errors.",
                share=tally.unmet / count,
            )
        )


def _miss(margins: Margins | None, fit: Fit) -> str:
    worst = int(np.abs(fit.misses).argmax())
    name = margins.names[worst] if margins else "the number of households"
    return f"The largest miss is {abs(fit.misses[worst]):.2%}, for {name}."


def _failure(margins: Margins, distance: Distance, fit: Fit) -> Problem:
    miss = _miss(margins, fit)
    if distance.method == "logit":
        message = (
            f"No weights within the bounds {distance.low:g} and {distance.high:g} meet the totals. {miss}"
        )
        return Problem(message, "Widen the bounds, or join small levels.", key="calibration.bounds")
    message = f"The calibration did not converge: these respondents cannot meet all the totals. {miss}"
    return Problem(message, "Check that total, or join small levels.", key="calibration.totals")
