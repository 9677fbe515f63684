"""Allocation for a precision in each region as well as in the nation, and what that costs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Ints, Mask
from core.problems import InputError, Problem
from core.studyfile.sections import Sampling
from surveys.methods.sampling.allocation import Strata, allocate, size_for
from surveys.methods.sampling.frame import Frame

KEY = "sampling.region_precision"


@dataclass(frozen=True)
class Regions:
    """Each region is a set of whole strata."""

    strata: Strata
    members: dict[str, Mask]
    settings: Sampling

    @classmethod
    def of(cls, frame: Frame, strata: Strata, settings: Sampling) -> "Regions":
        assert settings.region_column is not None
        levels = frame.strata.iloc[:, settings.strata.index(settings.region_column)].to_numpy()
        return cls(strata, {name: levels == name for name in dict.fromkeys(levels)}, settings)

    def allocate(self) -> Ints:
        """Each region first gets what its own precision needs. Those sizes are minimums for the nation's.

        With Neyman's shares in one stage, no smaller sample meets all the targets, but for rounding.
        """
        target = self.settings.region_precision
        assert target is not None
        least = sampled = np.minimum(self.settings.minimum, self.strata.size)
        while True:
            for name, own in self.members.items():
                if not self.strata.only(own).precision(sampled[own]) <= target:
                    least[own] = self._for_region(name, sampled[own], target)
            sampled = self._for_nation(least)
            # Whole clusters can make a slightly larger sample the less precise, so look again.
            if max(self.precisions(sampled)) <= target:
                return sampled

    def precisions(self, sampled: Ints) -> list[float]:
        return [self.strata.only(own).precision(sampled[own]) for own in self.members.values()]

    def described(self, sampled: Ints) -> pd.DataFrame:
        """Beside a sample for the nation alone, which meets its target or else is as precise as this one."""
        strata, method, minimum = self.strata, self.settings.allocation, self.settings.minimum
        size = size_for(self.settings.precision or strata.precision(sampled), strata, method, minimum)
        national = allocate(size, strata.shares(method), strata.size, minimum)

        def by_region(values: np.ndarray) -> np.ndarray:
            return np.array([values[own].sum() for own in self.members.values()])

        columns = {"region": list(self.members), "dwellings": by_region(strata.size)}
        for ending, each in {"": sampled, "_national": national}.items():
            dwellings = strata.dwellings(each)
            columns[f"sample_size{ending}"] = np.rint(by_region(dwellings)).astype(int)
            columns[f"expected_respondents{ending}"] = by_region(dwellings * strata.response)
            columns[f"precision{ending}"] = self.precisions(each)
        return pd.DataFrame(columns)

    def _for_region(self, name: str, least: Ints, target: float) -> Ints:
        own, method = self.strata.only(self.members[name]), self.settings.allocation
        try:
            size = size_for(target, own, method, least)
        except InputError as error:
            (problem,) = error.problems
            raise InputError(Problem(f"{name}: {problem.message}", problem.remedy, key=KEY)) from None
        return allocate(size, own.shares(method), own.size, least)

    def _for_nation(self, least: Ints) -> Ints:
        settings, strata, size = self.settings, self.strata, int(least.sum())
        if settings.size and settings.size < size:
            message = f"This precision in every region takes {size:,} households, not {settings.size:,}."
            raise InputError(Problem(message, "Raise one of the two, or remove the size.", key=KEY))
        if settings.precision:
            size = size_for(settings.precision, strata, settings.allocation, least)
        return allocate(settings.size or size, strata.shares(settings.allocation), strata.size, least)
