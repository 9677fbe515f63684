"""The factors of one row of the plants table."""

from collections import defaultdict
from dataclasses import replace
from math import nan

from core import warnings
from core.catalogues import CATALOGUE, FUEL_GROUPS, PARTICLES, PLANT_SET, POLLUTANTS, Catalogue
from core.problems import listing
from core.tables.names import code
from core.workspace import Workspace
from emissions.methods.applied import FALLBACK, FINE, Used
from emissions.methods.factor_files import EXPECTED, read_set, study_sets
from emissions.methods.factor_names import kg_per_tonne_of_product
from emissions.methods.factor_warnings import so2_lowered
from emissions.methods.factors import (
    KG_PER_TJ,
    RESIDENTIAL,
    SHARE_OF_FINE,
    TIER_1,
    Entry,
    FactorSet,
    built_in,
)
from emissions.methods.fuel_figures import within_sulphur

ENERGY, PRODUCT = "energy_tj", "product_t"
# Sectors that take another's tables where a set has none of their own.
KINDRED = {"1A4ci": "1A4ai", "1A5a": "1A4ai", "1A2f": "1A2gviii"}


class NoTable(Exception):
    """Its arguments are the column, the message and the remedy."""


def group_of(fuel: str, catalogue: Catalogue = CATALOGUE) -> str:
    if code(fuel) in catalogue.fuels:
        return catalogue.fuels[code(fuel)].group
    return code(fuel) if code(fuel) in FUEL_GROUPS else ""


def basis_of(factor: Used) -> str:
    return PRODUCT if kg_per_tonne_of_product(factor.unit) else ENERGY


class PlantFactors:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._catalogue = workspace, workspace.catalogue
        sets = workspace.once(study_sets)
        self.own = [sets[part] for part in ("measured", "overlay") if part in sets]
        self.main = [sets["factors"], built_in(PLANT_SET)]
        if "plant_factors" in workspace.settings.files:
            found = read_set(workspace.table("plant_factors", EXPECTED), self._catalogue)
            self.main.insert(0, found)
            for finding in found.findings:
                workspace.warn(warnings.FACTOR_FINDING(f"{found.name}: {finding}", setting="plants.factors"))
        first, last = workspace.settings.emissions.overlay_years or (0, 9999)
        self._overlay, self._years = sets.get("overlay"), range(first, last + 1)

    def of(
        self, nfr: str, fuel: str, technology: str, year: int
    ) -> tuple[dict[str, Used], dict[str, Used], str]:
        """Its factors, those of Tier 1 alone, and its group of fuels."""
        tier_2, group = self._tier(nfr, fuel, technology, year) if technology else ({}, "")
        if technology and not tier_2:
            raise NoTable(
                "technology", f"{nfr} has no such technology for this fuel.", self._offer(nfr, year, True)
            )
        try:
            tier_1, own_group = self._tier(nfr, fuel, TIER_1, year)
            if tier_2 and not tier_1 and group in FUEL_GROUPS:
                tier_1, _ = self._tier(nfr, group, TIER_1, year)
        except NoTable:
            if not tier_2:
                raise
            tier_1, own_group = {}, ""
        if not (tier_1 or tier_2):
            raise NoTable(
                "fuel", f"{nfr} has no Tier 1 factors for this fuel.", self._offer(nfr, year, False)
            )
        fallen = {name: factor.noted(FALLBACK) for name, factor in tier_1.items()} if tier_2 else tier_1
        return (
            self._within_sulphur(_settled(fallen | tier_2), fuel),
            self._within_sulphur(_settled(tier_1), fuel),
            group or own_group or group_of(fuel, self._catalogue),
        )

    def depth(self, factor: Used) -> int:
        """0 for the uppermost set."""
        names = [found.name for found in self.own]
        return names.index(factor.factor_set) if factor.factor_set in names else len(names)

    def _within_sulphur(self, used: dict[str, Used], fuel: str) -> dict[str, Used]:
        """Only a fuel of the catalogue has a known sulphur, and only a factor per energy is bound by it."""
        if code(fuel) not in self._catalogue.fuels or basis_of(used["SOx"]) != ENERGY:
            return used
        limited = within_sulphur(self._workspace, used["SOx"], code(fuel))
        if limited is not used["SOx"]:
            self._workspace.warn(so2_lowered([code(fuel)], "In the plants: "))
        return used | {"SOx": limited}

    def _entries(self, found: FactorSet, nfr: str, year: int) -> list[Entry]:
        valid = found is not self._overlay or year in self._years
        usable = [
            e
            for e in found.entries
            if valid and not (e.alternative or e.superseded) and e.years[0] <= year <= e.years[1]
        ]
        return [e for e in usable if e.nfr == nfr] or [e for e in usable if e.nfr == KINDRED.get(nfr)]

    def _main(self, nfr: str, year: int) -> list[FactorSet]:
        """Two editions are never mixed: the first that has the sector serves it."""
        return [found for found in self.main if nfr != RESIDENTIAL and self._entries(found, nfr, year)][:1]

    def _tier(self, nfr: str, fuel: str, kind: str, year: int) -> tuple[dict[str, Used], str]:
        used, group = {}, group_of(fuel, self._catalogue)
        for found in [*self._main(nfr, year), *reversed(self.own)]:
            tables = defaultdict(list)
            for entry in self._entries(found, nfr, year):
                if code(entry.kind) == code(kind):
                    tables[entry.printed_fuel or entry.fuel].append(entry)
            like = self._catalogue.built_in(code(fuel))
            fitting = [name for name in tables if code(name) == code(fuel)]
            fitting = fitting or [name for name in tables if code(name) == like]
            fitting = fitting or [
                name for name, own in tables.items() if not fuel or (group and own[0].fuel == group)
            ]
            if len(fitting) > 1:
                raise NoTable(
                    "fuel", f"{found.name} has several such tables.", f"Write one of: {'; '.join(fitting)}."
                )
            for entry in tables[fitting[0]] if fitting else ():
                used[entry.pollutant], group = _used(found, entry), group or entry.group
        return used, group

    def _offer(self, nfr: str, year: int, technologies: bool) -> str:
        entries = [
            e for found in (*self.own, *self._main(nfr, year)) for e in self._entries(found, nfr, year)
        ]
        names = dict.fromkeys(
            f"{e.kind} ({e.printed_fuel or e.fuel})" if technologies else e.printed_fuel or e.fuel
            for e in entries
            if (e.kind != TIER_1) == technologies
        )
        return (
            f"Use one of: {listing(names, 30)}."
            if names
            else "Give the EEA database's export as plants.factors."
        )


def _used(found: FactorSet, entry: Entry) -> Used:
    """Here `kg_per_tj` is per tonne where the unit is."""
    about = Used(
        nan, entry.notation, found.cited(entry), factor_set=found.name, kind=entry.kind, name=entry.name
    )
    about = replace(about, fault="; ".join(entry.faults), reference=entry.reference or found.publication)
    if not (factor := entry.factor):
        return about
    scale = (
        0.01
        if factor.unit == SHARE_OF_FINE
        else KG_PER_TJ.get(factor.unit) or kg_per_tonne_of_product(factor.unit)
    )
    if not scale:
        raise NoTable("fuel", f"{found.name} has {entry.name}, which a plant cannot use.", "Give it in g/GJ.")
    lower, upper = factor.bounds or (nan, nan)
    figures = {"kg_per_tj": factor.value * scale, "value": factor.value, "lower": lower, "upper": upper}
    return replace(about, unit=factor.unit, draw=repr((entry.group, entry.pollutant, factor)), **figures)  # type: ignore[arg-type]


def _settled(used: dict[str, Used]) -> dict[str, Used]:
    used = {name: used.get(name, Used()) for name in POLLUTANTS}
    return used | {size: replace(used[size], draw=used[FINE].draw) for size in PARTICLES if used[FINE].draw}
