"""When the appliances that burn a fuel in some year were installed: by the stock model, or by the survey.

The survey serves a type that has no stock model, and its appliances without a year are divided like the
others. With neither, the factors that need a year are passed over. Appliances older than a factor's first row
or newer than its last take the next factor, and the run stops if there is none. A change in the shares counts
under the factors in jumps and recalculations.

A trial of factors takes the years from the stock model only, since a survey's could single out a home.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Floats, Ints, interpolating
from core.workspace import Workspace
from stock.methods.survey_year import read_rows
from stock.methods.unknown import divided_energy
from surveys.methods.waves import surveys_of
from surveys.methods.weighting import weighted_design

STOCK, SURVEY = "stock", "survey"
SURVEYED_COLUMNS = ["wave", "household", "appliance", "fuel", "installed_year", "energy"]


@dataclass(frozen=True)
class Mix:
    """Years of installation, and each one's share of the energy. What the shares leave of 1 is not known."""

    installed: Ints
    shares: Floats
    source: str = ""


NOT_KNOWN = Mix(np.zeros(0, dtype=np.intp), np.zeros(0))


class InstallationYears:
    """Ask for it through `workspace.once`. It reads nothing until a factor needs it."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._dated: dict[tuple[str, str], dict[int, pd.DataFrame]] = {}

    def mix(self, appliance: str, fuel: str, year: int) -> Mix:
        if appliance in self._stock:
            return self._of_stock(appliance, year)
        return self._of_surveys(appliance, fuel, year)

    @cached_property
    def _stock(self) -> dict[str, pd.DataFrame]:
        if not self._workspace.has(outputs.STOCK_AGES):
            return {}
        return {
            str(name): rows for name, rows in self._workspace.load(outputs.STOCK_AGES).groupby("appliance")
        }

    def _of_stock(self, appliance: str, year: int) -> Mix:
        """Old and new appliances are taken to burn as much. A year with no stock takes the nearest."""
        rows = self._stock[appliance]
        distance = (rows["year"] - year).abs()
        rows = rows[distance == distance.min()]
        installed, stock = rows["installed_year"].to_numpy(dtype=np.intp), rows["stock"].to_numpy()
        return Mix(np.minimum(installed, year), stock / stock.sum(), STOCK)

    @cached_property
    def surveyed(self) -> pd.DataFrame:
        """Every survey's appliances that burn anything, with `wave` and their weighted `energy` in GJ."""
        parts = []
        for survey in surveys_of(self._workspace):
            with survey.named() as own:
                design = weighted_design(own)
                rows, amounts = read_rows(own, design)
                weight = design.weight[rows["household"].to_numpy()]
                energy_gj = amounts.fill(weight[:, None])[:, 0]
                rows = divided_energy(rows, energy_gj, weight, own.settings)
            rows["energy"] *= design.weight[rows["household"].to_numpy()]
            rows["installed_year"] = rows["installed_year"].clip(upper=survey.year)
            parts.append(rows[rows["energy"] > 0].assign(wave=survey.year)[SURVEYED_COLUMNS])
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=SURVEYED_COLUMNS)

    def dated(self, appliance: str, fuel: str) -> dict[int, pd.DataFrame]:
        """By survey, the rows with a year of installation: of this fuel, or else of the type's others."""
        if (appliance, fuel) not in self._dated:
            rows = self.surveyed[self.surveyed["appliance"] == appliance].dropna(subset="installed_year")
            found = {}
            for wave in sorted(set(rows["wave"])):
                of_type = rows[rows["wave"] == wave]
                of_fuel = of_type[of_type["fuel"] == fuel]
                found[int(wave)] = of_fuel if len(of_fuel) else of_type
            self._dated[appliance, fuel] = found
        return self._dated[appliance, fuel]

    def _of_surveys(self, appliance: str, fuel: str, year: int) -> Mix:
        """Straight lines between the surveys, and level after the last.

        Before the first, the appliances that were not yet installed are left out, unless that leaves none.
        """
        waves = self.dated(appliance, fuel)
        if not waves:
            return NOT_KNOWN
        (nearness,) = interpolating(np.array(list(waves)), np.array([year]))
        installed = np.concatenate(
            [rows["installed_year"].to_numpy(dtype=np.intp) for rows in waves.values()]
        )
        shares = np.concatenate(
            [
                near * rows["energy"].to_numpy() / rows["energy"].sum()
                for near, rows in zip(nearness, waves.values(), strict=True)
            ]
        )
        if year < min(waves) and shares[installed <= year].any():
            shares[installed > year] = 0
        return Mix(np.minimum(installed, year), shares / shares.sum(), SURVEY)


class ScenarioInstallationYears(InstallationYears):
    """A scenario's own cohorts. A type with no stock model keeps the survey's, beside its replacements."""

    def __init__(self, workspace: Workspace, scenario: str) -> None:
        super().__init__(workspace)
        rows = workspace.load(outputs.SCENARIO_AGES)
        self._cohorts = dict(iter(rows[rows["scenario"] == scenario].groupby(["appliance", "year"])))

    def mix(self, appliance: str, fuel: str, year: int) -> Mix:
        rows = self._cohorts.get((appliance, year))
        if rows is None:
            return self._workspace.once(InstallationYears).mix(appliance, fuel, year)
        installed, shares = rows["installed_year"].to_numpy(dtype=np.intp), rows["share"].to_numpy()
        if np.isclose(shares.sum(), 1, rtol=1e-9, atol=0):
            return Mix(installed, shares, STOCK)
        held = self._workspace.once(InstallationYears).mix(appliance, fuel, year)
        return Mix(
            np.r_[installed, held.installed], np.r_[shares, held.shares * (1 - shares.sum())], held.source
        )
