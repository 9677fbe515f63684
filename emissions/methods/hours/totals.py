"""A year's emissions by region, purpose and course, and the hours that they give."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from core.arrays import Floats, divide
from core.catalogues import Catalogue
from core.workspace import Workspace
from emissions.methods.hours.courses import Courses, courses_of
from emissions.methods.hours.profiles import COURSES
from emissions.methods.local import sources
from emissions.methods.local.sources import Sources

PART = ["region", "purpose"]


class CourseTotals:
    def __init__(self, emitted: Sources, catalogue: Catalogue) -> None:
        self._emitted = emitted
        course = courses_of(emitted.rows, catalogue)
        self._follows = course[:, None] == np.array(list(COURSES), dtype=object)  # sources by courses

    @classmethod
    def of(
        cls, results: Workspace, year: int, scenario: str | None, pollutants: Sequence[str]
    ) -> "CourseTotals":
        if scenario:
            return cls(sources.of_scenario(results, scenario, year, pollutants), results.catalogue)
        return cls(sources.of_inventory(results, year, pollutants), results.catalogue)

    def _by_course(self, pollutant: str, keys: list[str]) -> pd.DataFrame:
        """In kg, with a column for each course. A fuel with no factor adds nothing."""
        emission_kg = np.nan_to_num(self._emitted.amounts[pollutant])[:, None] * self._follows
        index = pd.MultiIndex.from_frame(self._emitted.rows[keys])
        return pd.DataFrame(emission_kg, index).groupby(level=keys).sum()

    def hourly_kg(self, pollutant: str, courses: Courses) -> pd.DataFrame:
        """The country's hours by courses. All are NaN if no fuel has a factor."""
        is_estimated = not np.isnan(self._emitted.amounts[pollutant]).all()
        emission_kg = np.full((len(COURSES), len(courses.hours)), 0.0 if is_estimated else np.nan)
        regional = self._by_course(pollutant, ["region"])
        for region, by_course in zip(regional.index, regional.to_numpy(), strict=True):
            emission_kg += by_course[:, None] * courses.shares(region)
        return pd.DataFrame(emission_kg.T, courses.hours, list(COURSES))

    def shares_of_parts(self, pollutant: str, parts: pd.DataFrame, courses: Courses, span: slice) -> Floats:
        """Parts by hours: the share of a region's and purpose's year that falls in each hour of the span."""
        keys = pd.MultiIndex.from_frame(parts[PART].astype(str))
        by_course = self._by_course(pollutant, PART).reindex(keys).to_numpy()
        mixes = divide(by_course, by_course.sum(axis=1, keepdims=True), 0)
        regions = keys.get_level_values("region")
        return np.array(
            [mix @ courses.shares(region)[:, span] for mix, region in zip(mixes, regions, strict=True)]
        )
