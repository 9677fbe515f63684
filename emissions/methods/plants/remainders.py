"""What each source emits beyond its reports: the sizes that follow from them, and the unreported rest."""

from dataclasses import asdict, replace
from math import inf, isnan

import pandas as pd

from core.catalogues import PARTICLES
from core.problems import InputError, Problem
from core.workspace import Workspace
from emissions.methods.applied import FINE, Used
from emissions.methods.factors import SHARE_OF_FINE, TIER_1
from emissions.methods.particle_sizes import ROUNDING, SIZES, in_order
from emissions.methods.plants.choice import ENERGY, PRODUCT
from emissions.methods.plants.facility_sizes import Derived, derived_sizes
from emissions.methods.plants.sources import KEYS, Source, for_whole_facility, share_of

LEAST_COVERAGE = 0.9  # for a Tier 1 remainder; EMEP/EEA Guidebook, 1.A.1 and 1.A.2, Tier 3
REPORTED = "facility reports"


def _derived(source: Source) -> dict[str, list[Derived]]:
    """By size, what the reporting facilities emit beyond their reports."""
    found: dict[str, list[Derived]] = {}
    whole = source.whole(source.factors) if source.sizes else {}
    default_kg = {size: _kg(whole, size) for size in SIZES if whole}
    # Without a default, a size takes what the reports of other facilities imply.
    implied_kg = {size: kg / share for size, (share, kg) in source.covered.items() if share}
    for reports in source.sizes.values():
        share, own_kg = share_of(reports), for_whole_facility(reports)
        otherwise_kg = {size: share * implied_kg.get(size, default_kg[size]) for size in SIZES}
        for size, part in derived_sizes(own_kg, default_kg, otherwise_kg).items():
            found.setdefault(size, []).append(part)
        for size, (_, kg) in reports.items():
            if own_kg[size] > kg * (1 + ROUNDING):
                found.setdefault(size, []).append(Derived(own_kg[size] - kg, 0, inf, size))
    return found


def _kg(whole: dict[str, Used], name: str) -> float:
    """Of the factors that `Source.whole` gives."""
    if whole[name].unit == SHARE_OF_FINE:
        return min(whole[name].kg_per_tj, 1) * whole[FINE].kg_per_tj
    return whole[name].kg_per_tj


def _remainder(
    workspace: Workspace, sources: list[Source], source: Source, name: str, factor: Used, kg: float
) -> Used:
    """The factor for what no report covers, with the whole row's emission in place of `kg_per_tj`.

    `factor` is the row's own, in the same form, and `kg` is what the reporting facilities emit.
    """
    assert workspace.settings.plants
    how, share = workspace.settings.plants.remainder, source.share(name)
    technical = factor.kind != TIER_1 and not isnan(factor.kg_per_tj)
    sector = f"{source.keys['nfr']} in {source.keys['year']}"
    place, coverage = f"{name} of {sector}", _coverage(sources, source, name)
    if factor.unit == SHARE_OF_FINE and name not in source.covered:
        return factor
    if share > 1 - 1e-9 or how == "implied" or (how == "auto" and not technical):
        if share > 0:
            draw = f"implied {FINE} of {sector}" if name in SIZES else f"implied {place}"
            return Used(kg / share, "", f"implied by {REPORTED} (Tier 3)", draw=draw)
        return factor
    if how == "technology" and not technical and name in source.covered:
        raise InputError(
            Problem(f"There is no technology's factor for {place}.", "Choose auto.", key="plants.remainder")
        )
    if how == "tier1" and coverage <= LEAST_COVERAGE + 1e-9:
        message = (
            f"Reports cover {coverage:.1%} of {place}, and Tier 1 may fill in only above "
            f"{LEAST_COVERAGE:.0%}."
        )
        raise InputError(Problem(message, "Choose auto, technology or implied.", key="plants.remainder"))
    return source.whole(source.defaults)[name] if how == "tier1" else factor


def _coverage(sources: list[Source], source: Source, name: str) -> float:
    basis = PRODUCT if isnan(source.amounts[ENERGY]) else ENERGY
    alike = [
        e for e in sources if all(e.keys[k] == source.keys[k] for k in KEYS[:2]) and e.amounts[basis] > 0
    ]
    return sum(e.amounts[basis] * e.share(name) for e in alike) / (sum(e.amounts[basis] for e in alike) or 1)


def emission_parts(workspace: Workspace, sources: list[Source]) -> pd.DataFrame:
    """In the shape of applied factors, with the emission that no report covers in place of its factor."""
    rows = []
    for number, source in enumerate(sources):
        whole, derived = source.whole(source.factors), _derived(source)
        reported_kg = {name: kg for name, (_, kg) in source.covered.items()}
        known = [name for name in whole if name in reported_kg or name in derived]
        for name in known:
            kg = reported_kg.get(name, 0) + sum(part.kg for part in derived.get(name, ()))
            whole[name] = _remainder(workspace, sources, source, name, whole[name], kg)
        # Sizes cross if some take the implied factor and others a table's. The reported ones stand.
        tables = {size: bool(whole[size].factor_set) for size in SIZES}
        whole = in_order(whole, sorted((*PARTICLES, "BC"), key=lambda size: size not in reported_kg), tables)
        for name, factor in whole.items():
            share, emission = source.share(name) if name in known else 0, _kg(whole, name)
            rest = emission * max(1 - share, 0)
            notation = (factor.notation or "NE") if isnan(rest) else "" if emission else "NO"
            factor = replace(factor, kg_per_tj=rest, notation=notation)
            factor = factor.noted(f"for the {1 - share:.1%} not reported") if share else factor
            own = {"table": number, "pollutant": name, "reported_kg": reported_kg.get(name, 0.0)}
            rows.append(source.keys | own | {"derived": derived.get(name, [])} | asdict(factor))
    return pd.DataFrame(rows)
