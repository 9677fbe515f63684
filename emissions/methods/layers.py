"""The choice of a factor for an appliance, fuel and year, among sets that lie over one another.

The appliance decides the class for all five wood fuels. A pellet appliance takes another fuel's factor only
if the row names that appliance or its class. CO2 and the factors from concentrations are never lent to
another fuel.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from core.catalogues import PARTICLES
from core.workspace import Workspace
from emissions.methods import fallbacks
from emissions.methods.factor_files import study_sets
from emissions.methods.factors import (
    ALWAYS,
    EXCLUDED,
    INCLUDED,
    RESIDENTIAL,
    TIER_1,
    UNSIZED,
    Entry,
    FactorSet,
)

Fallbacks = tuple[tuple[str, str], ...]  # each one's code, and the appliance or fuel that stands in, if any
UNWANTED = {"with_condensables": EXCLUDED, "without_condensables": INCLUDED}
BY_CLASS, BY_TECHNOLOGY = 2, 4  # among the ranks of `Entry.fit`


@dataclass(frozen=True)
class Choice:
    entry: Entry
    origin: FactorSet
    depth: int  # 0 for the uppermost set
    fallbacks: Fallbacks = ()


@dataclass(frozen=True)
class _Layer:
    part: str
    origin: FactorSet
    years: tuple[int, int]
    by_group: dict[str, list[Entry]]  # its usable entries, by their group of fuels


class Layers:
    """Ask for it through `workspace.once`."""

    def __init__(self, workspace: Workspace) -> None:
        self._settings = settings = workspace.settings.emissions
        self._catalogue = workspace.catalogue
        self.sets = workspace.once(study_sets)
        first, last = settings.overlay_years or ALWAYS
        self._layers = []
        for part, found in self.sets.items():
            by_group = defaultdict(list)
            for entry in self._usable(found):
                by_group[entry.group].append(entry)
            self._layers.append(_Layer(part, found, (first, last) if part == "overlay" else ALWAYS, by_group))

    @cached_property
    def spans(self) -> set[tuple[int, int]]:
        """Every span of years after or before which a factor may change."""
        return {layer.years for layer in self._layers} | {entry.years for entry in self._entries()}

    @cached_property
    def installation_spans(self) -> list[tuple[int, int]]:
        """All years of installation, cut wherever a factor may change. It is empty if none does."""
        spans = {entry.installed for entry in self._entries()} - {ALWAYS}
        turns = {year for first, last in spans for year in (first, last + 1)}
        if not turns:
            return []
        return [(first, after - 1) for first, after in pairwise(sorted(turns | {ALWAYS[0], ALWAYS[1] + 1}))]

    def pollutants_of(self, part: str, fuel: str) -> set[str]:
        """Those for which one of the study's sets has any factor in this fuel's group."""
        group = self._catalogue.fuels[fuel].group
        return {
            e.pollutant for layer in self._layers if layer.part == part for e in layer.by_group.get(group, ())
        }

    def choose(
        self,
        appliance: str,
        fuel: str,
        year: int,
        poor: bool = False,
        kind: str = "",
        installed: int | None = None,
    ) -> dict[str, Choice]:
        """By pollutant. `kind` names a technology whose own factors come before the appliance's.

        Tier 2 in any set comes before Tier 1 in any. Before either, particle factors of the kind that the
        study does not want give way. Without `installed`, no factor that needs that year is chosen.
        """
        choices, has_national = [], False
        for depth, layer in enumerate(self._layers):
            if not layer.years[0] <= year <= layer.years[1]:
                continue
            entries = [
                entry
                for entry in layer.by_group.get(self._catalogue.fuels[fuel].group, ())
                if entry.years[0] <= year <= entry.years[1] and _covers_installed(entry, installed)
            ]
            below = ((fallbacks.MAIN_SET, ""),) if has_national and layer.part == "factors" else ()
            for entry, taken in self._in_order(layer, entries, appliance, fuel, poor, kind):
                choices.append(Choice(entry, layer.origin, depth, taken + below))
            has_national |= layer.part == "overlay"
        unwanted = UNWANTED.get(self._settings.particles)

        def gives_way(choice: Choice) -> tuple[bool, bool]:
            entry = choice.entry
            return entry.condensables == unwanted and entry.of_particles, entry.kind == TIER_1

        chosen: dict[str, Choice] = {}
        for choice in sorted(choices, key=gives_way):
            chosen.setdefault(choice.entry.pollutant, choice)
        return chosen

    def _in_order(
        self, layer: _Layer, entries: list[Entry], appliance: str, fuel: str, poor: bool, kind: str
    ) -> Iterator[tuple[Entry, Fallbacks]]:
        """One set's entries that may serve, the best first.

        A study's own type or fuel takes the rows that name it, then those of the one that it is like.
        """
        like_appliance, like_fuel = (
            self._catalogue.appliances[appliance].like,
            self._catalogue.fuels[fuel].like,
        )
        appliances: dict[str, Fallbacks] = {appliance: ()}
        fuels: dict[str, Fallbacks] = {fuel: ()}
        if like_appliance:
            appliances[like_appliance] = ((fallbacks.LIKE_APPLIANCE, like_appliance),)
        if like_fuel:
            fuels[like_fuel] = ((fallbacks.LIKE_FUEL, like_fuel),)
        nearest: tuple[str, ...] = ()
        if self._settings.nearest_fuel and layer.part in ("overlay", "factors"):
            nearest = fallbacks.NEAREST_FUELS.get(self._catalogue.built_in(fuel), ())
        fuels |= {other: ((fallbacks.NEAREST_FUEL, other),) for other in nearest}

        for as_appliance, of_appliance in appliances.items():
            for as_fuel, of_fuel in fuels.items():
                own = entries
                if like_appliance and as_appliance == appliance:
                    own = [entry for entry in own if entry.appliances is not None]
                if as_fuel in nearest or (like_fuel and as_fuel == fuel):
                    own = [entry for entry in own if entry.fuel == as_fuel]
                for rank, entry in self._fitting(own, as_appliance, as_fuel, poor, kind):
                    if as_fuel not in nearest or self._may_lend(entry, rank, as_appliance):
                        # A factor for all appliances is the own type's as much as any other's.
                        yield entry, (of_appliance if rank >= BY_CLASS else ()) + of_fuel

    def _fitting(
        self, entries: list[Entry], appliance: str, fuel: str, poor: bool, kind: str
    ) -> list[tuple[int, Entry]]:
        """With their ranks, the closest first. The gaps of a Tier 2 table are not filled from Tier 1."""
        fits = []
        for entry in entries:
            if entry.kind == kind:
                fits.append(((BY_TECHNOLOGY, True), entry))
            elif entry.poor == poor and (fit := entry.fit(appliance, fuel, self._catalogue)):
                fits.append((fit, entry))
        fits = [(fit, entry) for fit, entry in fits if fit[0] < BY_CLASS or self._settings.tier == 2]
        has_table = any(fit[0] >= BY_CLASS for fit, _ in fits)
        fits.sort(key=lambda pair: (pair[0], pair[1].alternative), reverse=True)
        return [(fit[0], entry) for fit, entry in fits if fit[0] or not has_table]

    def _may_lend(self, entry: Entry, rank: int, appliance: str) -> bool:
        """CO2 belongs to its own fuel, and another fuel's general factor says nothing of a pellet burner."""
        burns_pellets = self._catalogue.built_in(self._catalogue.appliances[appliance].fuel) == "wood_pellets"
        return entry.pollutant != "CO2" and (rank >= BY_CLASS or not burns_pellets)

    def _entries(self) -> Iterator[Entry]:
        return (entry for layer in self._layers for own in layer.by_group.values() for entry in own)

    def _usable(self, found: FactorSet) -> Iterator[Entry]:
        takes_lower = self._settings.wanted_condensables == EXCLUDED
        usable = [
            entry
            for entry in found.entries
            if entry.nfr == RESIDENTIAL
            and not entry.superseded
            and (not entry.alternative or (takes_lower and entry.condensables == EXCLUDED))
        ]
        yield from usable
        if self._settings.unsized_pm_is_fine:
            sized = {(entry.table, entry.pollutant) for entry in usable}
            for entry in usable:
                if entry.pollutant == UNSIZED:
                    source = f"{entry.source}, PM assumed fine"
                    sizes = [size for size in PARTICLES if (entry.table, size) not in sized]
                    yield from (replace(entry, pollutant=size, source=source) for size in sizes)


def _covers_installed(entry: Entry, installed: int | None) -> bool:
    if installed is None:
        return entry.installed == ALWAYS
    return entry.installed[0] <= installed <= entry.installed[1]
