"""The degrees of freedom of a region's figures: its own clusters less its strata, in each survey."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats
from core.problems import listing
from core.tables.names import label_key
from core.workspace import Workspace
from stock.methods.survey_year import household_regions
from surveys.methods.freedom import enumerated
from surveys.methods.waves import surveys_of
from surveys.methods.weighting import weighted_design


def survey_units(workspace: Workspace) -> pd.DataFrame:
    """Rows of survey_units. Supplied replicates and regions that were counted in full have none."""
    parts = [pd.DataFrame(columns=outputs.SURVEY_UNITS.column_names)]
    for survey in surveys_of(workspace):
        method = survey.workspace.settings.design.replicates
        if method and method.prefix:
            continue
        with survey.named() as own:
            design = weighted_design(own)
            regions = pd.Series(household_regions(design), dtype=str)
        unit = design.layout.unit
        rows = pd.DataFrame(
            {"wave": survey.year, "region": regions, "stratum": design.layout.stratum[unit], "unit": unit}
        )
        weighs = design.weight != 0
        is_sampled = regions.isin(regions[weighs & ~enumerated(design)].unique())
        parts.append(rows[is_sampled & weighs].drop_duplicates())
    return pd.concat(parts[1:] or parts, ignore_index=True)


class RegionalFreedom:
    """Where nothing is known of a region it gives infinity, so the whole survey's degrees of freedom hold."""

    def __init__(self, units: pd.DataFrame) -> None:
        regions = units["region"].astype(str)
        self._units = units.assign(key=regions.map({name: label_key(name) for name in regions.unique()}))
        self._of_one: dict[Any, int] = self._counted(self._units, ["wave", "key"]).to_dict()

    @classmethod
    def of_surveys(cls, workspace: Workspace) -> "RegionalFreedom":
        """For a stage, which has the surveys at hand."""
        return cls(workspace.once(survey_units))

    @classmethod
    def stored(cls, workspace: Workspace) -> "RegionalFreedom":
        """For the results of a run. One of version 0.1 has no units, and keeps its intervals."""
        if workspace.has(outputs.SURVEY_UNITS):
            return cls(workspace.load(outputs.SURVEY_UNITS))
        return cls(pd.DataFrame(columns=outputs.SURVEY_UNITS.column_names))

    def each(self, waves: Iterable[float], regions: Iterable[str]) -> Floats:
        """Of each region by itself, in the wave beside it."""
        pairs = zip(waves, regions, strict=True)
        return np.array(
            [self._of_one.get((wave, label_key(region)), np.inf) for wave, region in pairs], float
        )

    def in_wave(self, wave: object, regions: Iterable[str]) -> dict[str, float]:
        return {region: self._of_one.get((wave, label_key(region)), np.inf) for region in regions}

    def together(self, waves: Iterable[float], regions: Collection[str]) -> Floats:
        """Of these regions as one domain, in each of the waves."""
        chosen = self._units[self._units["key"].isin([label_key(region) for region in regions])]
        by_wave = self._counted(chosen, ["wave"]).to_dict()
        return np.array([by_wave.get(wave, np.inf) for wave in waves], dtype=float)

    def over_waves(self, regions: Iterable[str]) -> Floats:
        """Of each region, for a mean over all waves: those of the wave that has most, which errs safely."""
        most: dict[str, float] = {}
        for (_, key), freedom in self._of_one.items():
            most[key] = max(most.get(key, 0), freedom)
        return np.array([most.get(label_key(region), np.inf) for region in regions], dtype=float)

    def report(self, workspace: Workspace) -> None:
        regions = self._units.drop_duplicates(["wave", "key"])
        bare = regions[self.each(regions["wave"], regions["region"]) == 0]
        if len(bare):
            names = [f"{region} in {wave}" for wave, region in bare[["wave", "region"]].to_numpy()]
            workspace.warn(
                warnings.REGION_WITHOUT_INTERVAL(
                    f"These regions have no more sampling units than strata, so their own figures have no "
                    f"interval: {listing(names, 12)}. Join them with others, or use coarser strata."
                )
            )

    @staticmethod
    def _counted(units: pd.DataFrame, by: list[str]) -> "pd.Series[int]":
        counts = units.groupby(by)[["unit", "stratum"]].nunique()
        return counts["unit"] - counts["stratum"]
