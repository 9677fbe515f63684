"""A factor from a concentration or a limit value: EMEP/EEA Guidebook 2013, 1.A.4, annex B.

The steps are from wet to dry gas, from ppm to mg/m3, to the reference oxygen, and then the flue-gas volume of
US EPA method 19. Peat and LPG have no volume there, so they need `dry_gas_m3_gj` or another fuel's
`flue_gas`.

Table B1 prints wood's ratio of gross to net energy as 1.08, beside 11.9 and 10 GJ/t. Table 4-2 follows 1.19,
which is used here.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from core.catalogues import CATALOGUE, FLUE_GASES, Catalogue
from core.problems import InputError, Problem, suggestion
from core.studyfile.schema import Settings
from core.studyfile.sections.emissions import Measured
from core.studyfile.validation import parse
from emissions.methods.annex1 import SECTORS
from emissions.methods.factor_checks import checked, findings
from emissions.methods.factor_names import nfr_of
from emissions.methods.factors import ANY, RESIDENTIAL, TIER_1, Entry, Factor, FactorSet

KEY = "emissions.measured"
AIR_OXYGEN, MOLAR_M3 = 20.9, 22.4
MG = {"mg/m3": 1.0, "ug/m3": 1e-3, "ng/m3": 1e-6}
# NOx counts as NO2, and volatile organic compounds as carbon.
MOLAR_MASS = {"NOx": 46, "SOx": 64, "CO": 28, "NMVOC": 12, "NH3": 17, "CH4": 16, "N2O": 44}
USUAL_FLUE_GAS = {
    **dict.fromkeys(["wood", *CATALOGUE.wood_fuels], "wood"),
    **dict.fromkeys(["solid", "coal"], "bituminous_coal"),
    **dict.fromkeys(["liquid", "fuel_oil", "shale_oil"], "oil"),
    **dict.fromkeys(["gas", "natural_gas"], "natural_gas"),
}


@dataclass(frozen=True)
class Conversion:
    dry_mg_m3: float
    reference_oxygen: float
    reference_mg_m3: float
    flue_gas_m3_gj: float
    g_per_gj: float


def parse_measured(given: Any) -> Measured:
    return with_measured(given).emissions.measured[0]


def with_measured(given: Any, study: Mapping[str, Any] | None = None) -> Settings:
    """Settings with this one concentration, which may name the own appliances and fuels of `study`."""
    own = {name: section for name, section in (study or {}).items() if name == "catalogue"}
    return parse({"study": {"name": "conversion"}, "emissions": {"measured": [given]}, **own})


def convert(given: Measured, catalogue: Catalogue = CATALOGUE) -> Conversion:
    if given.unit == "ppm" and given.pollutant not in MOLAR_MASS:
        raise InputError(
            Problem(f"{given.pollutant} is no gas, so it has no ppm.", "Give a mass per m3.", key=KEY)
        )
    dry = given.concentration * 100 / (100 - given.water)
    dry *= MG.get(given.unit) or MOLAR_MASS[given.pollutant] / MOLAR_M3
    oxygen = given.oxygen if given.reference_oxygen is None else given.reference_oxygen
    restated = dry * (AIR_OXYGEN - oxygen) / (AIR_OXYGEN - given.oxygen)
    volume = (given.dry_gas_m3_gj or _dry_gas_m3_gj(given, catalogue)) * AIR_OXYGEN / (AIR_OXYGEN - oxygen)
    return Conversion(dry, oxygen, restated, volume, restated * volume / 1000)


def _dry_gas_m3_gj(given: Measured, catalogue: Catalogue) -> float:
    fuel = catalogue.built_in(given.fuel)
    usual = "wood" if fuel in catalogue.wood_fuels else USUAL_FLUE_GAS.get(fuel)
    name = given.flue_gas or usual
    if name is None:
        message = f"The Guidebook has no flue-gas volume per net GJ for {given.fuel}."
        raise InputError(Problem(message, "Give dry_gas_m3_gj, or choose a flue_gas.", key=KEY))
    return float(FLUE_GASES[name]["dry_m3_gj"] * 273 / 293 * FLUE_GASES[name]["gross_to_net"])


def measured_set(measured: Sequence[Measured], catalogue: Catalogue = CATALOGUE) -> FactorSet:
    entries: list[Entry] = []
    for number, given in enumerate(measured, 1):
        key, nfr = f"{KEY}.{number}", nfr_of(given.nfr or RESIDENTIAL)
        if nfr not in SECTORS:
            raise InputError(Problem("This is no known sector.", suggestion(nfr, SECTORS), key=f"{key}.nfr"))
        kind = given.technology or given.appliance or (ANY if nfr == RESIDENTIAL else TIER_1)
        factor = Factor(float(f"{convert(given, catalogue).g_per_gj:.6g}"), "g/GJ")
        appliances = (given.appliance,) if given.appliance else None
        entry = Entry(given.fuel, kind, given.pollutant, factor, given.source, appliances=appliances)
        entry = replace(entry, years=given.years, nfr=nfr, row=number).grouped(catalogue)
        for other in entries:
            same = (
                replace(other, years=entry.years).table == entry.table and other.pollutant == entry.pollutant
            )
            if same and entry.years[0] <= other.years[1] and other.years[0] <= entry.years[1]:
                message = f"Number {other.row} already gives this factor for these years."
                raise InputError(Problem(message, "Remove one, or give each its years.", key=key))
        entries.append(entry)
    entries = checked(entries)
    found = FactorSet(
        "measured", "Factors from concentrations", "", tuple(entries), findings=tuple(findings(entries))
    )
    return replace(found, version=found.digest)
