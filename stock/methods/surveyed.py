"""All that the series takes from the surveys.

A panel's wave shares its replicates with the study's own survey, so the change between the two is paired.
Homes that leave or join count as independent, and so does a stratum of under ten sampling units that is not
the same in both. Supplied replicates are paired by their numbers. A wave is not paired with a third one, and
the backcast does not use the pairing.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, divide
from core.problems import listing
from core.replicates import Replicates
from core.tables.names import label_key
from core.workspace import Workspace
from stock.methods.cube import save_members
from stock.methods.pools import Pools
from stock.methods.regional_freedom import RegionalFreedom, survey_units
from stock.methods.replacement import OWNER_SHARES
from stock.methods.survey_year import household_regions, survey_cells
from surveys.methods.appliances import read_appliances
from surveys.methods.design import Design
from surveys.methods.waves import surveys_of
from surveys.methods.weighting import weighted_design


@dataclass(frozen=True)
class Wave:
    year: int
    household_shares: "pd.Series[float]"  # by region
    typical_weight: float
    lightest: dict[str, Floats]  # by type, at OWNER_SHARES


@dataclass(frozen=True)
class Surveyed:
    """A cell's place is its row of `deviations`. Its `weather_share` follows the weather."""

    cells: pd.DataFrame
    deviations: Replicates
    waves: list[Wave]
    lone: tuple[int, ...] = ()  # the cells whose region compilers must not learn

    @property
    def dwellings(self) -> pd.DataFrame:
        """Rows of survey_dwellings."""
        shares = {wave.year: wave.household_shares for wave in self.waves}
        return pd.concat(shares, names=["wave", "region"]).rename("share").reset_index()

    def by_key(self, pools: Pools) -> "Surveyed":
        """With each pool divided among its cells by the public key."""
        cells, values, pooled = self.cells.copy(), self.deviations.values.copy(), pools.cells.index
        own = cells.loc[pooled]
        # How far unsplit energy is main heating would tell the cells apart, so they take their pool's share.
        unsplit_tj = (own["energy_tj"] * (own["purpose"] == "unsplit")).to_numpy()
        main_share = divide(
            pools.spread(unsplit_tj * own["weather_share"].to_numpy()), pools.spread(unsplit_tj), 0
        )
        cells.loc[pooled, "weather_share"] = np.where(unsplit_tj != 0, main_share, own["weather_share"])
        cells.loc[pooled, "energy_tj"] = pools.spread(own["energy_tj"].to_numpy())
        values[pooled] = pools.spread(values[pooled])
        lone = tuple(pooled[pools.cells["alone"]])
        return Surveyed(cells, replace(self.deviations, values=values), self.waves, lone)


def read_surveys(workspace: Workspace) -> Surveyed:
    """Independent surveys have columns of their own among the replicates, and a panel's share theirs."""
    found, copies, members, waves = list[pd.DataFrame](), [], [], []
    for survey in surveys_of(workspace):
        with survey.named() as own:
            design = weighted_design(own)
            cells, deviations, own_members = survey_cells(own, design)
            waves.append(_wave(own, design, survey.year))
        first = sum(map(len, found))
        members.append(own_members.assign(source=own_members["source"] + first, wave=survey.year))
        found.append(cells.assign(wave=survey.year))
        copies.append(deviations)
    cells = pd.concat(found, ignore_index=True)
    latest = {label_key(region): region for wave in waves for region in wave.household_shares.index}
    cells["region"] = [latest[label_key(region)] for region in cells["region"]]
    for wave in waves:
        wave.household_shares.index = pd.Index(
            [latest[label_key(each)] for each in wave.household_shares.index]
        )
    main_share = np.clip(divide(cells.pop("main_tj"), cells["energy_tj"], 0), 0, 1)
    cells["weather_share"] = np.where(
        cells["purpose"] == "unsplit", main_share, cells["purpose"] == "heating"
    )
    save_members(workspace, cells, pd.concat(members, ignore_index=True))
    workspace.save(outputs.SURVEY_UNITS, workspace.once(survey_units))
    workspace.once(RegionalFreedom.of_surveys).report(workspace)
    _question_regions(workspace, cells)
    return Surveyed(cells, _side_by_side(copies, [survey.draw for survey in surveys_of(workspace)]), waves)


def _wave(workspace: Workspace, design: Design, year: int) -> Wave:
    weight = np.maximum(design.weight, 0)
    households = pd.Series(weight).groupby(household_regions(design)).sum()
    rows = read_appliances(workspace).dropna(subset="energy_gj").sort_values("energy_gj", kind="stable")
    lightest = {}
    for appliance, own in rows.groupby("appliance"):
        owners = weight[own["household"]]
        energy = np.cumsum(np.r_[0, owners * own["energy_gj"]])
        if energy[-1] > 0:
            owners = np.cumsum(np.r_[0, owners])
            lightest[str(appliance)] = np.interp(OWNER_SHARES, owners / owners[-1], energy / energy[-1])
    return Wave(year, households / households.sum(), float(weight @ weight / weight.sum()), lightest)


def _side_by_side(copies: list[Replicates], draws: list[int]) -> Replicates:
    scales = {draw: each.scale for draw, each in zip(draws, copies, strict=True)}
    starts = dict(zip(scales, np.cumsum([0, *map(len, scales.values())]), strict=False))
    scale = np.concatenate(list(scales.values()))
    values, row = np.zeros((sum(len(each.values) for each in copies), len(scale))), 0
    for draw, each in zip(draws, copies, strict=True):
        values[row : row + len(each.values), starts[draw] : starts[draw] + len(each.scale)] = each.values
        row += len(each.values)
    return Replicates(values, scale, min(each.degrees_of_freedom for each in copies))


def _question_regions(workspace: Workspace, cells: pd.DataFrame) -> None:
    regions = cells.groupby("region")["wave"].nunique()
    if len(odd := regions.index[regions < cells["wave"].nunique()]):
        workspace.warn(
            warnings.REGIONS_IN_SOME_WAVES(
                "These regions have energy in some waves only, so their series fade in or out: "
                f"{listing(odd)}. The national figures hold, but check that the waves name their regions "
                "alike."
            )
        )
