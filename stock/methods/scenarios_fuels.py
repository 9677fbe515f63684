"""Each scenario's fuels brought onto their paths, and the list of what each fuel follows.

A path sets the total of its fuels in the scenario that it names. The stock model, the measures and the growth
of heat then only divide that total among appliances and purposes. A scenario that takes a path over from the
baseline is scaled as the baseline was, so that its own measures still change the fuel.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, Ints, Mask, divide, spans
from core.problems import listing
from core.studyfile.sections.scenarios import BASELINE
from core.workspace import Workspace
from stock.methods.scenarios_heat import Projector
from stock.methods.scenarios_paths import FuelPath, path_of_each_fuel

PATH, STOCK_MODEL, HEAT_GROWTH, CONSTANT = "path", "stock_model", "heat_growth", "constant"
ROUNDING = 1e-9


def on_paths(
    workspace: Workspace, paths: list[FuelPath], modelled_tj: Mapping[str, Floats], years: Ints
) -> dict[str, Floats]:
    """By scenario, with the baseline first. All arrays are years by types by purposes by fuels, in TJ."""
    fuels, found = list(workspace.catalogue.fuels), dict[str, Floats]()
    for name, own_tj in modelled_tj.items():
        path_of, factors = path_of_each_fuel(workspace, paths, name), np.ones((len(years), len(fuels)))
        for path in paths:
            covered = np.array([path_of.get(fuel) is path for fuel in fuels])
            total_tj = _total(own_tj, covered)
            if path.scenario == name:
                if not total_tj[0] > 0:
                    _warn_of_no_fuel(workspace, path, years)
                    continue
                wanted_tj = total_tj[0] * path.index
                _question_path(workspace, path, total_tj, wanted_tj, years)
            elif covered.any():
                before_tj, after_tj = _total(modelled_tj[BASELINE], covered), _total(found[BASELINE], covered)
                # What this scenario's measures add to the fuel is no part of the baseline's path.
                kept_tj = np.minimum(total_tj, before_tj)
                wanted_tj = kept_tj * divide(after_tj, before_tj, 1) + total_tj - kept_tj
            else:
                continue
            factors[:, covered] = divide(wanted_tj, total_tj, 1)[:, None]
        found[name] = own_tj * factors[:, None, None, :]
    return found


def _total(energy_tj: Floats, fuels: Mask) -> Floats:
    return np.asarray(energy_tj[..., fuels].sum(axis=(1, 2, 3)))


def _named(path: FuelPath) -> str:
    return f"The path of {path.line} in the scenario {path.scenario}"


def _warn_of_no_fuel(workspace: Workspace, path: FuelPath, years: Ints) -> None:
    text = f"{_named(path)} has no effect, since no fuel that it covers is burnt in {years[0]}."
    workspace.warn(warnings.FUEL_PATH_NOT_FOLLOWED(text))


def _question_path(
    workspace: Workspace, path: FuelPath, modelled_tj: Floats, wanted_tj: Floats, years: Ints
) -> None:
    without_appliances = years[(modelled_tj <= 0) & (wanted_tj > 0)]
    if len(without_appliances):
        text = f"{_named(path)} is not met in {spans(without_appliances)}: no appliance is left to burn it."
        workspace.warn(warnings.FUEL_PATH_NOT_FOLLOWED(text))
    if not np.allclose(modelled_tj, modelled_tj[0], rtol=ROUNDING, atol=0):
        text = (
            f"{_named(path)} gives {wanted_tj[-1] / wanted_tj[0]:.0%} of the base year's energy in "
            f"{years[-1]}. It takes the place of the {modelled_tj[-1] / modelled_tj[0]:.0%} that the fuel "
            "would come to without it."
        )
        workspace.warn(warnings.FUEL_PATH_REPLACES_MODEL(text))
    if path.last_year < years[-1] and path.index[-1] > 0:
        text = f"{_named(path)} ends in {path.last_year}, and is held level from then to {years[-1]}."
        workspace.warn(warnings.FUEL_PATH_ENDS_EARLY(text))


def save_courses(
    workspace: Workspace,
    projector: Projector,
    paths: list[FuelPath],
    stock_tj: Mapping[str, Floats],
    final_tj: Mapping[str, Floats],
) -> None:
    """Says what each fuel follows. `stock_tj` is each scenario's energy before heat growth and paths."""
    years, fuels, rows = projector.years, projector.fuels, []
    has_model = np.isin(list(projector.place_of), projector.modelled)
    # Where the inventory goes on after the base year, a fuel is held only from its last year.
    held_from = projector.last_known_year
    step = int(held_from - years[0])
    for name, own_tj in final_tj.items():
        path_of = path_of_each_fuel(workspace, paths, name)
        for place, fuel in enumerate(fuels):
            by_type_tj, total_tj = stock_tj[name][..., place].sum(axis=2), own_tj[..., place].sum(axis=(1, 2))
            if not by_type_tj.any():
                continue
            path = path_of.get(fuel)
            if path and not any(
                own_tj[0, ..., n].any() for n, f in enumerate(fuels) if path_of.get(f) is path
            ):
                path = None  # it has nothing to be relative to
            if path:
                course = PATH
            elif by_type_tj[:, has_model].any() or not _is_level(by_type_tj[step:].sum(axis=1)):
                course = STOCK_MODEL
            else:
                course = CONSTANT if _is_level(total_tj[step:]) else HEAT_GROWTH
            unmodelled_share = divide(by_type_tj[step, ~has_model].sum(), by_type_tj[step].sum(), 0)
            rows.append(
                {
                    "scenario": name,
                    "fuel": fuel,
                    "course": course,
                    "path_of": path.scenario if path else "",
                    "constant_from": held_from if course == CONSTANT else None,
                    "base_year_tj": total_tj[0],
                    "last_year_tj": total_tj[-1],
                    "unmodelled_share": float(unmodelled_share),
                }
            )
    courses = pd.DataFrame(rows).astype({"constant_from": "Int64"})
    workspace.save(outputs.SCENARIO_FUELS, courses)
    if step < len(years) - 1:
        _warn_of_constant_fuels(workspace, courses[courses["course"] == CONSTANT], held_from)


def _is_level(energy_tj: Floats) -> bool:
    return bool(np.allclose(energy_tj, energy_tj[0], rtol=ROUNDING, atol=0))


def _warn_of_constant_fuels(workspace: Workspace, constant: pd.DataFrame, since: int) -> None:
    scenarios_holding: dict[str, list[str]] = {}
    for name, own in constant[constant["last_year_tj"] != 0].groupby("scenario", sort=False):
        scenarios_holding.setdefault(listing(own["fuel"], 30), []).append(str(name))
    if scenarios_holding:
        held = "; ".join(f"{fuels} in {listing(names, 30)}" for fuels, names in scenarios_holding.items())
        text = f"These fuels have no stock model and no path, and are held constant from {since}: {held}."
        workspace.warn(warnings.FUELS_HELD_CONSTANT(text))
