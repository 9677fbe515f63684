"""The factors as a run applies them: chosen, converted to kg per TJ, and adjusted.

A run stores these rows, and all its figures follow from them and its activity alone.

Black carbon follows PM2.5 through poor firing and abatement. The shares of rules that overlap add up, to at
most 1.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from math import isnan, nan
from typing import Any

import pandas as pd

from core.catalogues import PARTICLES, SUBSTANCES
from core.problems import InputError, Problem
from core.studyfile.sections.emissions import Sulphur
from core.workspace import Workspace
from emissions.methods import fallbacks
from emissions.methods.factors import ALWAYS, EXCLUDED, INCLUDED, MIXED, SHARE_OF_FINE, TIER_1
from emissions.methods.fuel_figures import SO2_PER_SULPHUR as SO2_PER_SULPHUR
from emissions.methods.fuel_figures import conversion, ncv_mj_kg, so2_kg_per_tj, within_sulphur
from emissions.methods.installation_years import InstallationYears
from emissions.methods.layers import Choice, Layers
from emissions.methods.particle_sizes import SIZES, crossing, in_order
from emissions.methods.used import Used as Used
from emissions.methods.vintages import Vintages, mean_factor

FINE, FALLBACK = "PM2.5", "Tier 1 fallback"
Period = tuple[int, int, dict[str, Used]]  # its first and last year, and each substance's factor


def applied_factors(
    workspace: Workspace, pairs: Iterable[Iterable[str]], years: tuple[int, int]
) -> pd.DataFrame:
    """A row for each appliance and fuel, span of years and substance. Spans alike in all share a `table`."""
    return AppliedFactors(workspace).rows(pairs, years)


class AppliedFactors:
    """Makes the rows of `applied_factors`, and numbers the tables of several calls together.

    Where a factor follows the year of installation, its row has the mean over the appliances of that year.
    `vintages` keeps the parts of every such mean.
    """

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._layers = workspace, workspace.once(Layers)
        self._tables: dict[str, int] = {}
        self._chosen: dict[tuple[str, str, int, str], Vintages] = {}
        self.vintages: list[dict[str, Any]] = []

    def rows(
        self,
        pairs: Iterable[Iterable[str]],
        years: tuple[int, int],
        installed: InstallationYears | None = None,
    ) -> pd.DataFrame:
        """`installed` says how old the appliances are. By default they are the study's stock or survey."""
        installed = installed or self._workspace.once(InstallationYears)
        rows = []
        for appliance, fuel, *kind in sorted(map(tuple, pairs)):
            periods: list[Period] = []
            for first, last, used in self._periods(appliance, fuel, "".join(kind), years, installed):
                if periods and repr(periods[-1][2]) == repr(used):
                    first = periods.pop()[0]
                periods.append((first, last, used))
            for first, last, used in periods:
                table = self._tables.setdefault(repr(used), len(self._tables))
                keys = {"appliance": appliance, "fuel": fuel, "first_year": first, "last_year": last}
                keys |= {"technology": kind[0]} if kind else {}
                rows += [
                    keys | {"pollutant": name} | vars(used[name]) | {"table": table} for name in SUBSTANCES
                ]
        found = pd.DataFrame(rows)
        return found[sorted(found.columns, key=lambda name: name in ("condensables", "fallback"))]

    def _periods(
        self, appliance: str, fuel: str, kind: str, years: tuple[int, int], installed: InstallationYears
    ) -> Iterator[Period]:
        settings = self._workspace.settings.emissions
        rules = (*settings.poor_firing, *settings.abatement, *settings.sulphur)
        spans = self._layers.spans | {rule.years for rule in rules}
        turns = {year for first, last in spans for year in (first, last + 1) if years[0] < year <= years[1]}
        for first, after in pairwise([years[0], *sorted(turns), years[1] + 1]):
            vintages = self._vintages(appliance, fuel, first, kind)
            if not vintages.differing:
                yield first, after - 1, vintages.undated
                continue
            for year in range(first, after):
                mix, used = installed.mix(appliance, fuel, year), dict(vintages.undated)
                for name in vintages.differing:
                    parts = vintages.parts(name, mix)
                    used[name] = mean_factor(parts, f"{name} of {appliance} with {fuel}")
                    keys = {"year": year, "appliance": appliance, "fuel": fuel, "pollutant": name}
                    self.vintages += [keys | part.row() for part in parts]
                yield year, year, _drawn_together(used) if FINE in vintages.differing else used

    def _vintages(self, appliance: str, fuel: str, year: int, kind: str) -> Vintages:
        key = (appliance, fuel, year, kind)
        if key not in self._chosen:
            dated = {
                span: _factors(self._workspace, *key, span[0]) for span in self._layers.installation_spans
            }
            self._chosen[key] = Vintages(dated, _factors(self._workspace, *key, None))
        return self._chosen[key]


def _factors(
    workspace: Workspace, appliance: str, fuel: str, year: int, kind: str, installed: int | None
) -> dict[str, Used]:
    settings, layers = workspace.settings.emissions, workspace.once(Layers)
    chosen = layers.choose(appliance, fuel, year, kind=kind, installed=installed)
    own = [each for each in chosen.values() if each.origin is not layers.sets["greenhouse"]]
    deepest = max(own, key=lambda each: (each.depth, not each.entry.alternative), default=None)
    lacking = Used(factor_source=deepest.origin.cited(deepest.entry) if deepest else "")
    used = {name: _used(workspace, chosen[name], fuel) if name in chosen else lacking for name in SUBSTANCES}
    sulphur = [r for r in settings.sulphur if r.fuel == fuel and r.years[0] <= year <= r.years[1]]
    if sulphur:
        used["SOx"] = _from_sulphur(workspace, sulphur[0])
    _keep_sizes_in_order(used, chosen)
    unadjusted = dict(used)
    _fire_poorly(workspace, used, appliance, fuel, year, installed)
    used["SOx"] = within_sulphur(workspace, used["SOx"], fuel, *sulphur)
    _abate(workspace, used, appliance, fuel, year)
    _keep_order_after_rules(used, unadjusted)
    for name, factor in used.items():
        if factor.unit == SHARE_OF_FINE:
            share = min(factor.kg_per_tj, 1)
            used[name] = replace(factor, kg_per_tj=share * used[FINE].kg_per_tj, notation=used[FINE].notation)
    apart = Used(notation="NA", factor_source=used["CO2"].factor_source)
    wood = fuel in workspace.catalogue.wood_fuels
    used["CO2"], used["CO2_biomass"] = (apart, used["CO2"]) if wood else (used["CO2"], apart)
    return _drawn_together(used) if FINE in chosen else used


def _drawn_together(used: dict[str, Used]) -> dict[str, Used]:
    """The sizes are fractions of one measurement."""
    return used | {size: replace(used[size], draw=used[FINE].draw) for size in PARTICLES}


def _used(workspace: Workspace, choice: Choice, fuel: str) -> Used:
    entry, origin, factor = choice.entry, choice.origin, choice.entry.factor
    about = Used(
        notation=entry.notation,
        factor_source=origin.cited(entry),
        reference=entry.reference or origin.publication,
        factor_set=origin.name,
        kind=entry.kind,
        name=entry.name,
        fault="; ".join(entry.faults),
        condensables=entry.condensables if factor and entry.pollutant in PARTICLES else "",
    )
    if entry.kind == TIER_1 and workspace.settings.emissions.tier == 2 and origin.name != "ipcc-2006":
        about = about.fallen(fallbacks.TIER_1, FALLBACK)
    for code, taken_as in choice.fallbacks:
        about = about.fallen(code, f"as for {taken_as}" if taken_as else "")
    if factor is None:
        return about
    # Tables that print the same figure share one measurement. So do the years of a dated factor.
    dated = entry.years != ALWAYS or entry.installed != ALWAYS
    same = (origin.name, entry.kind) if dated else (factor.value, factor.unit, factor.bounds)
    lower, upper = factor.bounds or (nan, nan)
    per_unit, how = conversion(workspace, factor.unit, fuel, entry.fuel)
    if isnan(per_unit):
        message = f"{entry.name} is not per unit of {fuel}, so it cannot be applied to {entry.kind}."
        raise InputError(Problem(message, how, origin.name, entry.row or None, "unit"))
    draw = repr((entry.group, entry.pollutant, same))
    return replace(
        about.noted(how),
        kg_per_tj=factor.value * per_unit,
        value=factor.value,
        unit=factor.unit,
        lower=lower,
        upper=upper,
        draw=draw,
    )


def _from_sulphur(workspace: Workspace, rule: Sulphur) -> Used:
    ncv = rule.ncv_mj_kg or ncv_mj_kg(workspace, rule.fuel)
    if isnan(ncv):
        message = f"There is no calorific value by mass for {rule.fuel}."
        raise InputError(Problem(message, "Give ncv_mj_kg beside its sulphur.", key="emissions.sulphur"))
    value = so2_kg_per_tj(rule.percent, ncv) * (1 - rule.retention)
    source = f"{rule.percent:g} % sulphur, {100 * rule.retention:g} % kept in the ash, {ncv:.4g} MJ/kg"
    lower, upper = value / rule.assumed_range, value * rule.assumed_range
    reference = "The study's sulphur content. Its bounds are assumed."
    return Used(value, "", source, "", value, "g/GJ", lower, upper, reference, draw=f"sulphur in {rule.fuel}")


def _keep_sizes_in_order(used: dict[str, Used], chosen: dict[str, Choice]) -> None:
    """Where two tables' sizes cross, that of the lower set gives way, or within a set the less specific.

    A table that contradicts itself is flagged, and is used as it was given.
    """
    sizes = sorted((name for name in chosen if name in SIZES), key=lambda size: chosen[size].depth)
    used |= in_order(used, sizes, {size: (chosen[size].depth, chosen[size].entry.table) for size in sizes})


def _keep_order_after_rules(used: dict[str, Used], before: dict[str, Used]) -> None:
    """A rule may name one size alone. The sizes that it left as they were give way, and then the coarser."""
    if crossing(before):
        return
    sizes = sorted((*PARTICLES, "BC"), key=lambda size: used[size].kg_per_tj == before[size].kg_per_tj)
    used |= in_order(used, sizes)


def _fire_poorly(
    workspace: Workspace, used: dict[str, Used], appliance: str, fuel: str, year: int, installed: int | None
) -> None:
    rules = [
        rule
        for rule in workspace.settings.emissions.poor_firing
        if rule.covers(appliance, fuel, year, workspace.catalogue)
    ]
    _refuse_over_the_whole(sum(rule.share for rule in rules), "poor_firing", appliance, fuel, year)
    poor = (
        workspace.once(Layers).choose(appliance, fuel, year, poor=True, installed=installed) if rules else {}
    )
    for name, normal in used.items() if rules else ():
        given, found = 1.0, _used(workspace, poor[name], fuel) if name in poor else Used()
        if (
            found.kg_per_tj >= 0
            and normal.kg_per_tj > 0
            and (found.unit == SHARE_OF_FINE) == (normal.unit == SHARE_OF_FINE)
        ):
            given = found.kg_per_tj / normal.kg_per_tj
            if any(name not in rule.multiples for rule in rules):
                normal = normal.noted(f"poor firing from {found.factor_source}")
                normal = replace(normal, fault=found.fault, name=found.name) if found.fault else normal
                if {normal.condensables, found.condensables} == {INCLUDED, EXCLUDED}:
                    normal = replace(normal, condensables=MIXED)
        multiple = 1 + sum(rule.share * (rule.multiples.get(name, given) - 1) for rule in rules)
        used[name] = normal.times(multiple, "poor firing")


def _abate(workspace: Workspace, used: dict[str, Used], appliance: str, fuel: str, year: int) -> None:
    rules = [
        rule
        for rule in workspace.settings.emissions.abatement
        if rule.covers(appliance, fuel, year, workspace.catalogue)
    ]
    for name, factor in used.items() if rules else ():
        own = [rule for rule in rules if name in rule.removed]
        _refuse_over_the_whole(sum(rule.share for rule in own), "abatement", appliance, fuel, year)
        used[name] = factor.times(1 - sum(rule.share * rule.removed[name] for rule in own), "abatement")


def _refuse_over_the_whole(share: float, key: str, appliance: str, fuel: str, year: int) -> None:
    if share > 1 + 1e-9:
        message = f"The shares of {appliance} with {fuel} come to {share:.0%} in {year}."
        raise InputError(
            Problem(message, "Lower them, or give each row its own years.", key=f"emissions.{key}")
        )
