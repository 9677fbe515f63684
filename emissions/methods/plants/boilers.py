"""The boilers stage: each boiler's greatest g/s and its gross tonnes, by TKP 17.08-01-2006."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import isclose, isnan, nan
from typing import NamedTuple

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.problems import listing
from core.workspace import Workspace
from emissions.methods.plants import boiler_formulas as formulas
from emissions.methods.plants import cofiring
from emissions.methods.plants.boiler_table import Load, read_loads
from emissions.methods.plants.cofiring import Batch

NAMES = ("NOx", "CO", "SOx", "TSP", "soot", "vanadium_ash", "BaP")
COLUMNS = outputs.BOILERS.column_names
MEASURED, CALCULATED = "measured", "calculated"
WOOD = {"chips", "logs", "offcuts", "sawdust"}  # among the kinds of boiler_code.toml
AVERAGING_TOLERANCE = 0.04  # chosen to take in the third example, whose average is up to 3.2 % off


class Peak(NamedTuple):
    """One fuel's greatest emission. It has no method if the code has no such pollutant for the fuel."""

    load: Load
    g_s: float
    method: str


def check_boilers(workspace: Workspace) -> None:
    if workspace.settings.boilers:
        read_loads(workspace)


def calculate_boilers(workspace: Workspace) -> None:
    assert workspace.settings.boilers
    loads, measuring = read_loads(workspace), workspace.settings.boilers.method == "auto"
    boilers = defaultdict[str, defaultdict[object, list[Load]]](lambda: defaultdict(list))
    for load in loads:
        boilers[load.boiler][
            load.fuel, load.ncv, load.moisture, load.ash, load.sulphur, load.together == "yes"
        ].append(load)
    rows = [
        (name, *row) for name, fuels in boilers.items() for row in _boiler(list(fuels.values()), measuring)
    ]
    workspace.save(outputs.BOILERS, found := pd.DataFrame(rows, columns=COLUMNS))
    efficiency = workspace.settings.boilers.efficiency
    for kind, names, text in (
        (
            warnings.BOILER_EFFICIENCY_ASSUMED,
            [each.boiler for each in loads if each.assumed_efficiency],
            f"The fuel rate assumes an efficiency of {efficiency:.0%} (boilers.efficiency)",
        ),
        (
            warnings.SULPHUR_BINDING_UNKNOWN,
            [each.boiler for each in loads if each.unlisted_binding],
            "The code does not say how much sulphur this fuel's ash binds, so none is taken (sulphur_in_ash)",
        ),
        (
            warnings.BOILER_BAP_NOT_ESTIMATED,
            found["boiler"][found["notation"] == "NE"],
            "Benzo(a)pyrene is not estimated without o2, and furnace_m3 or for solid fuel water_c",
        ),
        (
            warnings.BOILER_HOURS_EXCEED_YEAR,
            [name for name, fuels in boilers.items() if _hours(list(fuels.values())) > 8784],
            "The hours come to more than a year. Mark fuels burnt at once as together",
        ),
        (
            warnings.BOILER_LOADS_EXCEED_RATING,
            [name for name, fuels in boilers.items() if cofiring.exceed_rating(_together(fuels.values()))],
            "The fuels that are burnt together come to more than the rating, so the greatest g/s is that of "
            "their worst balance. Give each fuel its own part of the load, and check the amounts and hours",
        ),
    ):
        if len(names):
            workspace.warn(kind(f"{text}: {listing(dict.fromkeys(names))}."))


def _together(fuels: Iterable[Batch]) -> list[Batch]:
    return [batch for batch in fuels if batch[0].together == "yes"]


def _hours(fuels: list[Batch]) -> float:
    alone = sum(load.hours for batch in fuels for load in batch if load.together != "yes")
    return float(alone + cofiring.hours_of(_together(fuels)))


def _boiler(fuels: list[Batch], measuring: bool) -> Iterator[tuple[object, ...]]:
    cofiring.share_furnace(_together(fuels))
    for name in NAMES:
        peaks = [_peak(batch, name, measuring) for batch in fuels]
        peak_methods = {peak.method for peak in peaks} - {""}
        gross_t, gross_methods = _gross(fuels, name, measuring)
        if not peak_methods:
            yield name, nan, nan, "NA", "", ""
            continue
        if isnan(sum(peak.g_s for peak in peaks) + gross_t):
            yield name, nan, nan, "NE", "", ""
            continue
        # Of the fuels that are burnt at different times, the worst one counts: footnote 8.
        alone = [peak.g_s for peak in peaks if peak.load.together != "yes"]
        peak_g_s = max([*alone, _peak_together(fuels, peaks, name)])
        how = ["+".join(sorted(methods)) for methods in (peak_methods, gross_methods)]
        for part, share in {name: 1, **(formulas.NOX_PARTS if name == "NOx" else {})}.items():
            yield part, share * peak_g_s, share * gross_t, "", *how


def _peak(batch: Batch, name: str, measuring: bool) -> Peak:
    """At the batch's highest load. Of several rows at that load, a measured one counts, and the worst."""
    top_rate = max(load.rate for load in batch)
    peaks = [_peak_of_row(load, name, measuring) for load in batch if isclose(load.rate, top_rate)]
    return max(peaks, key=lambda peak: (peak.method == MEASURED, isnan(peak.g_s), peak.g_s))


def _peak_of_row(load: Load, name: str, measuring: bool) -> Peak:
    if name == "BaP":
        return Peak(
            load, formulas.bap_mg_m3(load, load.rate) * formulas.dry_gas_m3_s(load) / 1000, CALCULATED
        )
    mg_m3 = formulas.concentration(load, name, "max")
    if measuring and not isnan(mg_m3):
        return Peak(load, mg_m3 * formulas.dry_gas_m3_s(load) / 1000, MEASURED)  # formula 1
    yields = formulas.yields(load, load.rate, worst=True)
    return Peak(load, yields[name] * load.rate, CALCULATED) if name in yields else Peak(load, 0, "")


def _peak_together(fuels: list[Batch], peaks: list[Peak], name: str) -> float:
    """The g/s of the fuels that are burnt at once, in their worst balance."""
    batches, own = _together(fuels), [peak for peak in peaks if peak.load.together == "yes"]
    if not batches:
        return 0
    balance_mw = cofiring.worst_balance(batches, [peak.g_s / cofiring.output_mw(peak.load) for peak in own])
    g_s = 0.0
    for (load, whole_g_s, method), mw in zip(own, balance_mw, strict=True):
        share = mw / cofiring.output_mw(load)
        if name == "NOx" and method == CALCULATED:  # the only yield that depends on the rate
            g_s += formulas.yields(load, share * load.rate, worst=True)[name] * share * load.rate
        else:
            g_s += share * whole_g_s
    return g_s


def _gross(fuels: list[Batch], name: str, measuring: bool) -> tuple[float, set[str]]:
    """The sum of each fuel's tonnes (footnote 8), and how they were found."""
    tonnes, methods = 0.0, set()
    wood: list[tuple[Load, float]] = []
    for batch in fuels:
        top_rate = max(load.rate for load in batch)
        mg_m3 = [
            formulas.bap_mg_m3(load, top_rate)
            if name == "BaP"
            else formulas.concentration(load, name, "mean")
            for load in batch
        ]
        # Measurements count only if every load has one: footnote 7.
        if name == "BaP" or (measuring and not np.isnan(mg_m3).any()):
            methods.add(CALCULATED if name == "BaP" else MEASURED)
            if WOOD.intersection(batch[0].table["kinds"]):
                wood += zip(batch, mg_m3, strict=True)
            else:
                tonnes += _in_flue_gas(list(zip(batch, mg_m3, strict=True)))
            continue
        rate = sum(load.burnt for load in batch) / (3.6 * sum(load.hours for load in batch))  # formula 19.3
        for load in batch:
            if name in (yields := formulas.yields(load, rate, worst=False)):
                tonnes += yields[name] * load.burnt / 1000
                methods.add(CALCULATED)
    return tonnes + _in_flue_gas_of_wood(wood), methods


def _thousand_m3(load: Load) -> float:
    return float(formulas.burning(load) * load.burnt * load.dry_gas)  # formula 6


def _in_flue_gas(loads: list[tuple[Load, float]]) -> float:
    """Tonnes, from each load's mg/m3 and its own flue gas: formula 16."""
    return sum(mg_m3 * _thousand_m3(load) for load, mg_m3 in loads) / 1e6


def _in_flue_gas_of_wood(loads: list[tuple[Load, float]]) -> float:
    """The code's third example takes chips and logs as batches of one fuel, and averages them by formula 17.

    That formula weights by tonnes, which is wrong for batches that give unlike volumes of flue gas. So it
    is followed only where it comes close to the sum of the batches.
    """
    added, burnt = _in_flue_gas(loads), sum(load.burnt for load, _ in loads)
    mean_mg_m3 = sum(mg_m3 * load.burnt for load, mg_m3 in loads) / (burnt or 1)
    averaged = _in_flue_gas([(load, mean_mg_m3) for load, _ in loads])
    return averaged if isclose(averaged, added, rel_tol=AVERAGING_TOLERANCE) else added
