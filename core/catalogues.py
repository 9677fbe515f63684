"""The codes that every stage shares: appliances, fuels, species, pollutants, units and purposes."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from core.paths import FIXTURES

ALL = "all"  # stands for a dimension that the study lacks
EVAPORATION_MJ_KG = 2.443
BOILERS = "boilers"  # the family whose appliances heat a whole home


@dataclass(frozen=True)
class Appliance:
    label: str
    classes: Mapping[str, str]
    family: str = ""
    fuel: str = "firewood"
    assumed_gj: float = 20
    like: str = ""  # for a study's own type, the built-in one whose defaults it takes
    about: str = ""  # what counts as this type


@dataclass(frozen=True)
class Figure:
    """A default with its publication, or with what it assumes."""

    value: float
    source: str = ""
    assumed: str = ""


@dataclass(frozen=True)
class Fuel:
    label: str
    group: str
    annex1: str
    figures: Mapping[str, Figure]
    species: str = ""
    like: str = ""  # for a study's own fuel, the built-in one whose defaults it takes
    stated: Mapping[str, Any] = field(default_factory=dict)  # the figures that a study gave with its own fuel
    crt: str = ""  # its row in the greenhouse gas table


@dataclass(frozen=True)
class Species:
    label: str
    density_12_kg_m3: float
    ncv_40_mj_kg: float

    @property
    def dry_ncv_mj_kg(self) -> float:
        return (self.ncv_40_mj_kg + 0.4 * EVAPORATION_MJ_KG) / 0.6

    @property
    def dry_density_kg_m3(self) -> float:
        """TKP 17.08-01-2006, annex Ж.1: the dry mass of a solid m3 is the density at 12 % over 1.24."""
        return self.density_12_kg_m3 / 1.24


@dataclass(frozen=True)
class HeatDemand:
    label: str
    mj_m2: float
    doubt: str = ""


@dataclass(frozen=True)
class Catalogue:
    """The appliances and fuels of one study. A stage takes it from `workspace.catalogue`."""

    appliances: Mapping[str, Appliance]
    fuels: Mapping[str, Fuel]
    efficiencies: Mapping[str, Figure]

    @cached_property
    def wood_fuels(self) -> tuple[str, ...]:
        return tuple(code for code, fuel in self.fuels.items() if fuel.group == "wood")

    @cached_property
    def balance_lines(self) -> dict[str, tuple[str, ...]]:
        """What each line of a balance covers. Where only the balance knows a group, it is its first fuel."""
        solid = (code for code, fuel in self.fuels.items() if fuel.annex1 == "solid" and code != "coal")
        return {
            "wood": self.wood_fuels,
            "solid": ("coal", *solid),
            "liquid": tuple(code for code, fuel in self.fuels.items() if fuel.annex1 == "liquid"),
            **{code: (code,) for code in self.fuels},
        }

    def fuel_group(self, appliance: str) -> str:
        """That of the fuel which the type usually burns."""
        return self.fuels[self.appliances[appliance].fuel].group

    def family(self, appliance: str) -> str:
        """A type that stands alone is a family of its own."""
        return self.appliances[appliance].family or appliance

    def built_in(self, code: str) -> str:
        """The built-in appliance or fuel that a study's own is like. Any other code is given back."""
        entry = self.appliances.get(code) or self.fuels.get(code)
        return (entry and entry.like) or code

    def codes_like(self, *built_in: str) -> list[str]:
        """These built-in codes, and the study's own that are like them."""
        return [code for code in (*self.appliances, *self.fuels) if self.built_in(code) in built_in]

    @cached_property
    def own_labels(self) -> dict[str, str]:
        entries: dict[str, Appliance | Fuel] = {**self.appliances, **self.fuels}
        return {code: entry.label for code, entry in entries.items() if entry.like}

    def spellings(self, codes: Iterable[str]) -> dict[str, str]:
        """What a table may write for each of these codes. A study's own class also goes by its label."""
        exact = {code: code for code in codes}
        return {label: code for code, label in self.own_labels.items() if code in exact} | exact


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((FIXTURES / "catalogues" / f"{name}.toml").read_text(encoding="utf-8"))


def _fuel(figures: dict[str, Any], **entry: Any) -> Fuel:
    return Fuel(figures={name: Figure(**figure) for name, figure in figures.items()}, **entry)


APPLIANCES = {code: Appliance(**entry) for code, entry in _read("appliances").items()}
FUELS = {code: _fuel(**entry) for code, entry in _read("fuels").items()}
SPECIES = {code: Species(**entry) for code, entry in _read("species").items()}
EFFICIENCIES = {code: Figure(**entry) for code, entry in _read("efficiencies").items()}
_HEAT = _read("heat_demand")
HEAT_DEMANDS = {code: HeatDemand(**entry) for code, entry in _HEAT["demands"].items()}
HEAT_DEMANDS_SOURCE: str = _HEAT["demands_source"]
WOOD_SHARES = {
    code: Figure(value, _HEAT["wood_shares_source"]) for code, value in _HEAT["wood_shares"].items()
}
BOILER_CODE = _read("boiler_code")
FLUE_GASES = _read("flue_gases")
POLLUTANTS: dict[str, str] = _read("pollutants")
GREENHOUSE_GASES = {
    "CO2": "Carbon dioxide from fossil fuels and peat",
    "CH4": "Methane",
    "N2O": "Nitrous oxide",
    "CO2_biomass": "Carbon dioxide from wood, a memo item outside the national total",
}
SUBSTANCES = POLLUTANTS | GREENHOUSE_GASES
PARTICLES = ("PM2.5", "PM10", "TSP")
PAHS = ("BaP", "BbF", "BkF", "IcdP")
NOTATIONS = {
    "NE": "Not estimated",
    "NA": "Not applicable",
    "NO": "Not occurring",
    "IE": "Included elsewhere",
    "NR": "Not relevant",
    "C": "Confidential",
}
GREENHOUSE_SET = "ipcc-2006"  # lies under every study's factors
PLANT_SET = "emep-2013-plants"
FACTOR_SETS = sorted(
    {path.stem for path in (FIXTURES / "factors").glob("*.toml")} - {GREENHOUSE_SET, PLANT_SET}
)
FUEL_GROUPS = {"wood": "Wood", "solid": "Coal and peat", "liquid": "Oil", "gas": "Natural gas and LPG"}
ANNEX_FUELS = ("liquid", "solid", "gaseous", "biomass", "other")
CATALOGUE = Catalogue(APPLIANCES, FUELS, EFFICIENCIES)  # the built-in one
WOOD_FUELS, BALANCE_LINES = CATALOGUE.wood_fuels, CATALOGUE.balance_lines
PURPOSES = {
    "heating": "Heating",
    "cosiness": "Cosiness",
    "other": "Cooking, sauna, water",
    "unsplit": "Not split",
}
UNITS = ("gj", "kwh", "mwh", "kg", "t", "solid_m3", "stacked_m3", "loose_m3", "litre", "m3", "cylinder")

LABELS = {
    **{code: appliance.label for code, appliance in APPLIANCES.items()},
    **{code: fuel.label for code, fuel in FUELS.items()},
    **PURPOSES,
    "wood": "Wood",
    "solid": "Coal and peat",
    "liquid": "Oil and LPG",
    "gas": FUEL_GROUPS["gas"],
    "other_heating": "Other heating",
}
