"""Fit a system to its observations, again for each replicate, and find what is left uncertain.

The observations conflict if the chi-squared test of the residuals has p below CONFLICT_LEVEL. The fit's
intervals are then widened by the root of chi-squared per degree of freedom.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from core.arrays import Floats
from core.replicates import Replicates
from stock.methods.solver import System
from stock.methods.supply import LIFE

STARTS = (0.0, -2.0, 2.0)  # of the lifetimes' parameters, against a false minimum
BLOCK = 200  # replicates at a time
CONFLICT_LEVEL = 0.005


@dataclass(frozen=True)
class Estimate:
    """The fit to the full sample. `slopes` is observations by parameters, in standard errors."""

    system: System
    z: Floats
    modelled: Floats
    residuals: Floats
    slopes: Floats
    converged: bool = True

    @property
    def covariance(self) -> Floats:
        """Of the fitted parameters, by the weights of the fit."""
        _, sizes, vectors = np.linalg.svd(np.vstack([self._free, np.eye(self._free.shape[1])]), False)
        return np.asarray((vectors.T / sizes**2) @ vectors)

    @property
    def _free(self) -> Floats:
        return self.slopes[:, self.system.fitted]

    @property
    def misfit(self) -> float:
        return float(np.square(self.residuals).sum())

    @property
    def log_evidence(self) -> float:
        """How likely the observations are under this system, by Laplace's approximation."""
        return float(np.linalg.slogdet(self.covariance)[1] - self.misfit - self.z @ self.z) / 2

    @property
    def freedom(self) -> float:
        """The observations, less one for each set of shares and less the parameters that they determine."""
        if not self.system.observations:
            return 1.0
        sets = (1 / self.system.wholes.sum(axis=1)[self.system.shares]).sum()
        determined = len(self.covariance) - np.trace(self.covariance)
        return float(max(1, len(self.residuals) - sets - determined))

    @property
    def conflicts(self) -> bool:
        return bool(special.chdtrc(self.freedom, self.misfit) < CONFLICT_LEVEL)

    @property
    def widening(self) -> float:
        """Birge's ratio: observations that conflict cannot all be as good as their errors say."""
        return (
            float(np.sqrt(self.misfit / self.freedom)) if self.conflicts and self.system.fitted.any() else 1.0
        )


@dataclass(frozen=True)
class Fit:
    """Changes of the parameters: `sampled` has a row for each replicate, `shifts` for each other error."""

    estimate: Estimate
    sampled: Floats
    shifts: Floats


def estimate(system: System) -> Estimate:
    z = np.zeros((1, len(system.fitted)))
    if not system.observations:
        return Estimate(system, z[0], np.zeros(0), np.zeros(0), z[:0])
    converged = True
    if system.fitted.any():
        lives = np.isin(np.arange(z.size), [place.start + LIFE for place in system.places]) & system.fitted
        starts = np.outer(STARTS if lives.any() else STARTS[:1], lives)
        found = system.solve(starts, np.tile(system.values, (len(starts), 1)))
        best = found.cost.argmin()
        z, converged = found.z[[best]], bool(found.converged[best])
    figures, slopes = (each[0] for each in system.model(z))
    residuals = np.sign(system.values - figures) * np.sqrt(system.misfits(figures, system.values))
    return Estimate(system, z[0], figures, residuals, slopes / system.errors(figures)[:, None], converged)


def with_errors(found: Estimate, replicates: Replicates) -> Fit:
    sampled = _refitted(found, len(replicates.scale))
    system, free = found.system, found.system.fitted
    # A fitted parameter moves with its prior's centre, with each outside observation, and against each
    # parameter that is held as given. Each of these is shifted by one standard error.
    gain = found.covariance @ found.slopes[:, free].T
    moves = np.hstack([found.covariance, gain[:, ~system.sampled], -gain @ found.slopes[:, ~free]])
    shifts = np.zeros((moves.shape[1], len(free)))
    shifts[:, free] = moves.T
    shifts[len(shifts) - (~free).sum() :, ~free] = np.eye((~free).sum())
    if found.widening > 1:
        extra = np.zeros((gain.shape[1], len(free)))
        extra[:, free] = gain.T * np.sqrt(found.widening**2 - 1)
        shifts = np.vstack([shifts, extra])
    return Fit(found, sampled, _fewest(shifts, system))


def _refitted(found: Estimate, columns: int) -> Floats:
    system = found.system
    changes = np.zeros((columns, len(found.z)))
    if system.fitted.any() and system.sampled.any():
        values = np.tile(system.values, (columns, 1))
        for place, observation in enumerate(system.observations):
            values[observation.columns, place] = observation.replicates
        for start in range(0, columns, BLOCK):
            block = values[start : start + BLOCK]
            changes[start : start + BLOCK] = (
                system.solve(np.tile(found.z, (len(block), 1)), block).z - found.z
            )
    return changes


def _fewest(shifts: Floats, system: System) -> Floats:
    """The same covariance in no more rows than there are parameters with any effect."""
    effective = np.concatenate([supply.effective for supply in system.supplies])
    fewest = np.zeros((effective.sum(), len(effective)))
    if effective.any():
        triangle = np.linalg.qr(shifts[:, effective], mode="r")
        fewest[:, effective] = triangle * np.where(np.diag(triangle) < 0, -1, 1)[:, None]
    return fewest
