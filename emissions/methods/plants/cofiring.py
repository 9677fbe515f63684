"""Fuels that one boiler burns at once, and how they share its rating: footnote 8 of TKP 17.08-01-2006.

Take gas and chips in a boiler of 1 MW. With no loads, the greatest g/s is that of 1 MW of the worse fuel.
With 0.4 MW of gas, the chips take 0.6 MW. Loads of 0.3 MW each are added. Loads of 0.7 MW each count as 0.7
MW of the worse fuel and 0.3 MW of the other, with a warning.

A measured flow is taken as that of all the fuels, and BaP follows the load of the whole boiler.
"""

from collections.abc import Sequence
from math import isnan

from emissions.methods.plants.boiler_table import Load

Batch = list[Load]  # the loads of one batch of fuel


def output_mw(load: Load) -> float:
    """The heat that the row's fuel rate gives: formula 13, turned round."""
    return float(load.rate * load.useful_mj)


def top_mw(batch: Batch) -> float:
    return max(map(output_mw, batch))


def has_load(batch: Batch) -> bool:
    return all(not (isnan(load.load_mw) and isnan(load.fuel_rate)) for load in batch)


def hours_of(batches: Sequence[Batch]) -> float:
    """For how long the boiler burns fuels at once: as long as the one that burns longest."""
    return max((sum(load.hours for load in batch) for batch in batches), default=0)


def _mean_mw(batches: Sequence[Batch], hours: float) -> float:
    heat_gj = sum(load.burnt * load.useful_mj for batch in batches for load in batch)
    return float(heat_gj / (3.6 * hours))


def capacity_mw(batches: Sequence[Batch]) -> float:
    """What the fuels can give together: the rating, unless one load or the fuel burnt shows more."""
    rated_mw = batches[0][0].rated_mw
    return float(max(rated_mw, *map(top_mw, batches), _mean_mw(batches, hours_of(batches))))


def exceed_rating(batches: Sequence[Batch]) -> bool:
    """Whether the given loads, with the mean of the fuels that have none, are more than the boiler has."""
    if len(batches) < 2:
        return False
    given_mw = sum(top_mw(batch) for batch in batches if has_load(batch))
    others_mw = _mean_mw([batch for batch in batches if not has_load(batch)], hours_of(batches))
    return bool(given_mw + others_mw > batches[0][0].rated_mw * (1 + 1e-6))


def worst_balance(batches: Sequence[Batch], g_s_per_mw: Sequence[float]) -> list[float]:
    """Each fuel's MW when the boiler emits most, given what each emits at its own highest load.

    Fuels with a load come first, each up to that load. The worst of the others takes what is left.
    """
    hours = hours_of(batches)
    unloaded = [batch for batch in batches if not has_load(batch)]
    # The fuels without a load were burnt too, so the others cannot leave them less than their mean.
    reserved_mw, left_mw = _mean_mw(unloaded, hours), capacity_mw(batches)
    order = sorted(range(len(batches)), key=lambda n: (not has_load(batches[n]), -g_s_per_mw[n]))
    balance = [0.0] * len(batches)
    for n in order:
        room_mw = left_mw - reserved_mw if has_load(batches[n]) else left_mw
        balance[n] = max(min(top_mw(batches[n]), room_mw), 0)
        left_mw -= balance[n]
    return balance


def share_furnace(batches: Sequence[Batch]) -> None:
    """Tell each row what the other fuels add to the boiler's load, its furnace and its duct."""
    if len(batches) < 2:
        return
    capacity = capacity_mw(batches)
    for batch in batches:
        others_mw = sum(top_mw(other) for other in batches if other is not batch)
        for load in batch:
            load.others_mw = min(others_mw, capacity - output_mw(load))
