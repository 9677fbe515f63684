"""Where in a register each appliance, fuel and purpose is burnt, before the rows are added up in cells.

A pattern is one measure, such as dwellings or modelled wood, of the rows that have one main heating. A mix
is a weighted sum of patterns.
"""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.catalogues import ALL, Catalogue
from core.problems import listing
from core.tables.names import code
from core.warnings import grids as grid_warnings
from core.workspace import Workspace
from emissions.methods.local.register import Register

# Everyday words for main heating, and the fuel or line of the balance that each means.
EVERYDAY = {
    "gas": "natural_gas",
    "mains_gas": "natural_gas",
    "oil": "liquid",
    "heating_oil": "liquid",
    "pellets": "wood_pellets",
    "chips": "wood_chips",
    "biomass": "wood",
    "peat": "peat_briquettes",
    "solid_fuel": "solid",
}
BURN_NOTHING = (
    "district_heating",
    "district_heat",
    "district",
    "electricity",
    "electric",
    "heat_pump",
    "none",
)


@dataclass(frozen=True)
class Mix:
    """`ALL` stands for any appliance, fuel or purpose. `shares` has a figure for each main heating."""

    appliance: str
    fuel: str
    purpose: str
    measure: int
    shares: Floats


@dataclass(frozen=True)
class Patterns:
    """`measures` has rows by measures, of which the first is the register's own size.

    `heating` is each row's class of main heating, or -1 where the row takes the mean of its region.
    `surveyed` has the survey's totals as measures by classes, if there is a survey.
    """

    measures: Floats
    heating: Ints
    classes: list[str]
    mixes: list[Mix]
    surveyed: Floats | None = None


def by_main_heating(workspace: Workspace, register: Register) -> Patterns:
    """With no model, a fuel goes to the rows whose main heating names it, in proportion to their size."""
    classes, heating = register.labels("main_heating")
    if not (register.size[heating >= 0] > 0).any():
        classes, heating = [ALL], np.zeros(len(heating), dtype=np.intp)
    register.warn_of_gaps(workspace, heating < 0, "have no main_heating, and take the mean of their region")
    catalogue = workspace.catalogue
    unclear = [
        word for word in classes if code(word) not in (ALL, *BURN_NOTHING) and not _fuels_in(word, catalogue)
    ]
    if unclear:
        workspace.warn(
            grid_warnings.MAIN_HEATING_NAMES_NO_FUEL(
                f"{register.table.name}: these words for main_heating name no fuel, and are taken to burn "
                f"none: {listing(unclear)}. Write a fuel's code, or wood, solid, liquid or gas."
            )
        )
    return Patterns(register.size[:, None], heating, classes, named_mixes(classes, catalogue))


def named_mixes(classes: list[str], catalogue: Catalogue) -> list[Mix]:
    """For each fuel, the classes that name it, and then those that name one of its group. Last come all."""
    named, mixes = [_fuels_in(word, catalogue) for word in classes], []
    for name, fuel in catalogue.fuels.items():
        kin = {other for other, each in catalogue.fuels.items() if each.group == fuel.group}
        for wanted in ({name}, kin):
            mixes.append(Mix(ALL, name, ALL, 0, np.array([float(bool(own & wanted)) for own in named])))
    return [*mixes, Mix(ALL, ALL, ALL, 0, np.ones(len(classes)))]


def _fuels_in(word: str, catalogue: Catalogue) -> set[str]:
    """The fuels that a word for main heating names. An appliance names the fuel that it usually burns."""
    meanings = {code(name): each.fuel for name, each in catalogue.appliances.items() if name != "unknown"}
    meanings |= EVERYDAY | {code(each.label): name for name, each in catalogue.fuels.items()}
    meanings |= {code(line): line for line in catalogue.balance_lines}
    return set(catalogue.balance_lines.get(meanings.get(code(word), ""), ()))
