"""The sizes of particles that a facility does not report, from those that it does."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf, isnan, nan

from emissions.methods.particle_sizes import SIZES


@dataclass(frozen=True)
class Derived:
    """One facility's kg of one size. Its reports of finer and coarser sizes leave it `least` to `most`."""

    kg: float
    least: float
    most: float
    source: str  # the reported size that it follows


def derived_sizes(
    reported_kg: Mapping[str, float], default_kg: Mapping[str, float], otherwise_kg: Mapping[str, float]
) -> dict[str, Derived]:
    """Each size that is not reported, in the proportions of `default_kg`.

    Where those give no ratio, a size takes `otherwise_kg`. If that is NaN too, it is left out.
    """
    known, found = dict(reported_kg), {}
    # BC comes last, since it follows PM2.5 whether that is reported or derived.
    for size in (*SIZES[1:], SIZES[0]):
        if size in known:
            continue
        kg, source = _by_ratio(size, known if size == SIZES[0] else reported_kg, default_kg)
        kg = otherwise_kg[size] if isnan(kg) else kg
        if isnan(kg):
            continue
        least, most = _limits(size, known)
        known[size] = min(max(kg, least), most)
        found[size] = Derived(known[size], *_limits(size, reported_kg), source)
    return found


def _neighbours(size: str, known: Mapping[str, float]) -> tuple[str, str]:
    """The nearest known size below and above, or nothing."""
    place = SIZES.index(size)
    finer = next((each for each in reversed(SIZES[:place]) if each in known), "")
    return finer, next((each for each in SIZES[place + 1 :] if each in known), "")


def _limits(size: str, known: Mapping[str, float]) -> tuple[float, float]:
    finer, coarser = _neighbours(size, known)
    return known.get(finer, 0), known.get(coarser, inf)


def _by_ratio(size: str, known: Mapping[str, float], default_kg: Mapping[str, float]) -> tuple[float, str]:
    finer, coarser = _neighbours(size, known)
    # BC is a small and unsure part of the mass, so it leads only where nothing else is reported.
    if finer and coarser and finer != SIZES[0] and default_kg[coarser] > default_kg[finer]:
        between = (default_kg[size] - default_kg[finer]) / (default_kg[coarser] - default_kg[finer])
        return known[finer] + between * (known[coarser] - known[finer]), f"{finer} and {coarser}"
    nearest = (coarser, finer) if finer == SIZES[0] else (finer, coarser)
    for source in filter(None, nearest):
        if default_kg[source] > 0:
            return known[source] * default_kg[size] / default_kg[source], source
    return nan, ""
