"""Each respondent's fuel and emissions in the survey year, which the local methods carry to other places."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Floats, divide, sum_by
from core.catalogues import PURPOSES
from core.problems import InputError, Problem
from core.workspace import Workspace
from emissions.methods.applied import applied_factors
from stock.methods.pools import PAIR
from stock.methods.survey_year import household_regions, read_burnt
from stock.methods.unknown import divided_energy
from surveys.methods.design import Design
from surveys.methods.weighting import weighted_design


def year_of(workspace: Workspace) -> int:
    if not workspace.settings.study.year:
        raise InputError(
            Problem("Local emissions need a year, for their factors.", "Give it.", key="study.year")
        )
    return workspace.settings.study.year


def kg_per_tj(
    workspace: Workspace, rows: pd.DataFrame, settings_of: Workspace | None = None
) -> dict[str, Floats]:
    """For rows with an appliance, a fuel and perhaps a technology, by the study's local pollutants."""
    assert workspace.settings.local
    keys, year = [name for name in ("appliance", "fuel", "technology") if name in rows], year_of(workspace)
    used = applied_factors(settings_of or workspace, rows[keys].drop_duplicates().to_numpy(), (year, year))
    used = used[used["pollutant"].isin(workspace.settings.local.pollutants)]
    before = [workspace.load(outputs.LOCAL_FACTORS)] if workspace.has(outputs.LOCAL_FACTORS) else []
    workspace.save(outputs.LOCAL_FACTORS, pd.concat([*before, used], ignore_index=True))
    return {
        name: rows[keys].merge(used[used["pollutant"] == name], how="left")["kg_per_tj"].to_numpy(dtype=float)
        for name in workspace.settings.local.pollutants
    }


def _respondents_energy(workspace: Workspace) -> tuple[Design, pd.DataFrame]:
    """Rows of an appliance and fuel, with `energy` in TJ. `place` is their row in appliance_purposes."""
    design = weighted_design(workspace)
    burnt = read_burnt(workspace, design)
    weight = design.weight[burnt.household]
    rows = burnt.rows.assign(place=np.arange(len(burnt.rows)))
    return design, divided_energy(rows, burnt.amounts.completed(weight) / 1000, weight, workspace.settings)


def energy_by_purpose(workspace: Workspace) -> pd.DataFrame:
    """Each respondent's own energy_tj by appliance, fuel and purpose, with its region and weight."""
    design, parts = workspace.once(_respondents_energy)
    shares = workspace.load(outputs.APPLIANCE_PURPOSES).iloc[parts["place"]]
    rows = pd.concat(
        parts[["household", "region", "appliance", "fuel"]].assign(
            purpose=purpose, energy_tj=parts["energy"].to_numpy() * shares[purpose].to_numpy()
        )
        for purpose in PURPOSES
    )
    rows = rows.assign(weight=design.weight[rows["household"]])
    # Linear calibration can give negative weights, and no place burns less than nothing.
    return rows[(rows["energy_tj"] > 0) & (rows["weight"] > 0)].reset_index(drop=True)


@dataclass(frozen=True)
class Households:
    design: Design
    rows: pd.DataFrame  # an appliance and fuel each, with its household and energy_tj
    factors: dict[str, Floats]

    @classmethod
    def of(cls, workspace: Workspace) -> "Households":
        design, parts = workspace.once(_respondents_energy)
        rows = parts[["household", "appliance", "fuel"]].assign(energy_tj=parts["energy"])
        return cls(design, rows, kg_per_tj(workspace, rows))

    @property
    def weighted_tj(self) -> Floats:
        """What each row stands for."""
        return np.asarray(self.rows["energy_tj"] * self.design.weight[self.rows["household"]])

    def scaled_to(self, activity: pd.DataFrame) -> "Households":
        """With each appliance and fuel adding up to these rows of activity, by region where they have one."""
        regions = household_regions(self.design)[self.rows["household"]]
        keys, homes = self.rows[PAIR].assign(region=regions), self
        activity = activity.astype(dict.fromkeys(keys.columns, str))
        for by in (["region", *PAIR], PAIR):
            wanted = activity.groupby(by)["energy_tj"].sum()
            rows = keys.assign(weighted_tj=homes.weighted_tj).join(wanted, on=by)
            surveyed_tj = rows.groupby(by)["weighted_tj"].transform("sum")
            if "region" in by:  # a region with none may have its energy in a national row
                wanted_tj = rows["energy_tj"].where(rows["energy_tj"] > 0, surveyed_tj)
            else:
                wanted_tj = rows["energy_tj"].fillna(0)
            energy_tj = homes.rows["energy_tj"] * divide(wanted_tj, surveyed_tj, 1)
            homes = replace(homes, rows=homes.rows.assign(energy_tj=energy_tj))
        return homes

    def each(self, per_tj: Floats) -> Floats:
        """By household, its energy times a figure of each row. NaN throughout if no row has one."""
        values = np.nan_to_num(per_tj) * self.rows["energy_tj"].to_numpy()
        sums = sum_by(self.rows["household"].to_numpy(), len(self.design.weight), values)
        return sums * (np.nan if np.isnan(per_tj).all() else 1)
