"""Amounts of fuel as net energy."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from core import warnings
from core.arrays import Floats, Mask
from core.catalogues import CATALOGUE, EVAPORATION_MJ_KG, SPECIES, Catalogue
from core.problems import listing
from core.studyfile.sections import FuelFigures, figures_of
from core.workspace import Warn

GJ_PER = {"gj": 1.0, "mwh": 3.6, "kwh": 0.0036}
KG_PER = {"kg": 1.0, "t": 1000.0}
# The figure without which a fuel cannot be measured in a unit.
NEEDS = {
    "solid_m3": "dry_density_kg_m3",
    "stacked_m3": "stacked_solid_share",
    "loose_m3": "bulk_density_kg_m3",
    "litre": "density_kg_litre",
    "m3": "ncv_mj_m3",
    "cylinder": "cylinder_kg",
}


class UnitError(Exception):
    """The fuel cannot be measured in this unit. Its arguments are the message and the remedy."""


def wet_ncv_mj_kg(dry_ncv_mj_kg: float, moisture: Floats) -> Floats:
    """`moisture` is a fraction of the wet mass."""
    return dry_ncv_mj_kg * (1 - moisture) - EVAPORATION_MJ_KG * moisture


@dataclass
class Converter:
    """Converts one fuel by the study's figures, else the catalogue's, and notes the assumptions it used."""

    fuel: str
    given: FuelFigures = field(default_factory=FuelFigures)
    gross: bool = False
    assumed: dict[str, float | str] = field(default_factory=dict)
    catalogue: Catalogue = CATALOGUE

    def __post_init__(self) -> None:
        if stated := self.catalogue.fuels[self.fuel].stated:
            self.given = FuelFigures(**{**stated, **self.given.model_dump(exclude_none=True)})

    def gj_per_unit(self, unit: str, species: str, moisture_percent: Floats) -> Floats:
        """One factor for each moisture, which is NaN where the respondent gave none."""
        ones = np.ones(len(moisture_percent))
        if unit in GJ_PER:
            return ones * GJ_PER[unit] / (self._figure("gross_to_net", unit) if self.gross else 1)
        if self.catalogue.fuels[self.fuel].group == "wood":
            return self._wood_mj(unit, species, moisture_percent) / 1000
        if unit == "m3":
            return ones * self._figure("ncv_mj_m3", unit) / 1000
        kg = KG_PER.get(unit) or self._figure(NEEDS[unit], unit)
        return ones * kg * self._figure("ncv_mj_kg", unit) / 1000

    def assumes(self, unit: str, species: str, moisture_percent: Floats) -> Mask:
        """For each moisture, whether `gj_per_unit` takes an assumed figure. Only an empty one differs."""
        found = np.zeros(len(moisture_percent), dtype=bool)
        is_empty = np.isnan(moisture_percent)
        for rows in (is_empty, ~is_empty):
            if rows.any():
                trial = replace(self, assumed={})
                trial.gj_per_unit(unit, species, moisture_percent[rows][:1])
                found[rows] = bool(trial.assumed)
        return found

    def figures_in_force(self) -> dict[str, float]:
        """By their keys in `[fuels.<fuel>]`, for an amount that has no species or moisture of its own."""
        entry = self.catalogue.fuels[self.fuel]
        found = {name: figure.value for name, figure in entry.figures.items()}
        found |= self.given.model_dump(exclude_none=True)
        if entry.species:
            found["dry_ncv_mj_kg"], found["dry_density_kg_m3"] = replace(self, assumed={})._dry_wood("")
        return {name: value for name, value in found.items() if name not in ("species", "sulphur_percent")}

    def _wood_mj(self, unit: str, species: str, moisture_percent: Floats) -> Floats:
        if np.isnan(moisture_percent).any():
            moisture_percent = np.nan_to_num(moisture_percent, nan=self._figure("moisture", unit))
        moisture = moisture_percent / 100
        logs = bool(self.catalogue.fuels[self.fuel].species)
        dry_ncv, dry_density = self._dry_wood(species) if logs else (self._figure("dry_ncv_mj_kg", unit), 0.0)
        ncv = wet_ncv_mj_kg(dry_ncv, moisture)
        if unit in KG_PER or not logs:
            return ncv * (KG_PER.get(unit) or self._figure(NEEDS[unit], unit))
        share = {"loose_m3": "loose_solid_share"}.get(unit, NEEDS[unit])
        solid_m3 = 1.0 if unit == "solid_m3" else self._figure(share, unit)
        return solid_m3 * dry_density / (1 - moisture) * ncv

    def _dry_wood(self, species: str) -> tuple[float, float]:
        """Dry MJ/kg and dry kg per solid m3. A species on the row comes before the study's figures."""
        given = FuelFigures() if species else self.given
        name = species or given.species
        if not name:
            name = self.catalogue.fuels[self.fuel].species
            if not (given.dry_ncv_mj_kg and given.dry_density_kg_m3):
                self.assumed["species"] = name
        entry = SPECIES[name]
        return given.dry_ncv_mj_kg or entry.dry_ncv_mj_kg, given.dry_density_kg_m3 or entry.dry_density_kg_m3

    def _figure(self, name: str, unit: str) -> float:
        if (value := getattr(self.given, name)) is not None:
            return float(value)
        figure = self.catalogue.fuels[self.fuel].figures.get(name)
        if figure is None:
            raise self._refusal(name, unit)
        if figure.assumed:
            self.assumed[name] = figure.value
        return figure.value

    def _refusal(self, name: str, unit: str) -> UnitError:
        if unit == "m3" and self.catalogue.fuels[self.fuel].group == "wood":
            message = "A cubic metre of wood may be solid, stacked or loose, which differ by up to 2.5 times."
            return UnitError(message, "Write solid_m3, stacked_m3 or loose_m3.")
        remedy = "Give the amount in another unit, such as gj or kwh"
        if name in figures_of(self.fuel, self.catalogue):
            remedy += f", or set fuels.{self.fuel}.{name}"
        return UnitError(f"There is no figure to turn {unit} of {self.fuel} into energy.", f"{remedy}.")


def assumed_figures(converters: Iterable[Converter]) -> list[str]:
    return [f"fuels.{c.fuel}.{name} = {value}" for c in converters for name, value in c.assumed.items()]


def report_assumed(converters: Iterable[Converter], warn: Warn, share: float | None = None) -> None:
    """`share` is the part of the energy that these figures converted."""
    if assumed := assumed_figures(converters):
        text = f"Energy rests on these assumed figures, which you can set: {listing(assumed, 30)}."
        warn(warnings.FUEL_FIGURES_ASSUMED(text, share=share))
