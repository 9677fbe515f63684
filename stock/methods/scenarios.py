"""Scenarios: the fitted stock run forward under each set of measures, with its heat and fuel."""

import json

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, Ints, divide, spans
from core.moved import deprecated_names
from core.problems import InputError, Problem, listing
from core.studyfile.schema import Settings
from core.studyfile.sections import Lifetime
from core.studyfile.sections.scenarios import BASELINE, OTHER_HEATING, SalesPoint, Scenarios
from core.workspace import Workspace
from stock.methods.cohorts import Cohorts
from stock.methods.efficiencies import assumed_efficiencies, with_assumed_efficiency
from stock.methods.model import fitted_stocks
from stock.methods.scenarios_ages import save_ages
from stock.methods.scenarios_fuels import on_paths, save_courses
from stock.methods.scenarios_heat import Projector
from stock.methods.scenarios_paths import FuelPath, read_fuel_paths
from stock.methods.scenarios_stock import Outlook, Past, project, type_places
from stock.methods.unknown import UNKNOWN

__getattr__ = deprecated_names("stock.methods.deprecated", "NOTABLE_FACTOR")


def scenario_years(settings: Settings) -> Ints:
    """From the base year on."""
    scenarios, study = settings.scenarios, settings.study
    assert scenarios is not None
    if not study.series:
        raise InputError(Problem("Scenarios need a year to start from.", "Give it.", key="study.year"))
    base = scenarios.base_year or (study.year if study.year and study.year in study.series else None)
    base = base or study.series[-1]
    if base not in study.series:
        message, remedy = "The study has no results for this year.", f"Give one of {spans(study.series)}."
        raise InputError(Problem(message, remedy, key="scenarios.base_year", value=str(base)))
    if scenarios.last_year <= base:
        message = f"The scenarios must end after their base year, {base}."
        raise InputError(Problem(message, "Give a later year.", key="scenarios.last_year"))
    return np.arange(base, scenarios.last_year + 1)


def fuel_paths(workspace: Workspace) -> list[FuelPath]:
    """Ask for them through `workspace.once`."""
    return read_fuel_paths(workspace, scenario_years(workspace.settings))


def scenario_names(workspace: Workspace) -> list[str]:
    """The baseline, those of the settings, and those that only the table of fuel paths names."""
    assert workspace.settings.scenarios is not None
    of_paths = (path.scenario for path in workspace.once(fuel_paths))
    return list(dict.fromkeys([*workspace.settings.scenarios.names, *of_paths]))


def check_scenarios(workspace: Workspace) -> None:
    scenarios, stock = workspace.settings.scenarios, workspace.settings.stock
    if scenarios is None:
        return
    if stock is None and (scenarios.measures or not workspace.settings.has_activity):
        remedy = "Give sales and lifetimes under Appliance stock first. Fuel paths need only activity."
        raise InputError(Problem("Scenarios need a stock to start from.", remedy, key="stock"))
    years, problems = scenario_years(workspace.settings), []
    for key, measure in scenarios.measures.items():
        if measure.year <= years[0]:
            message = f"A measure must come after the base year, {years[0]}."
            remedy = "Give a later year, or an earlier scenarios.base_year."
            problems.append(Problem(message, remedy, key=f"scenarios.{key}.year", value=str(measure.year)))
        elif measure.year > years[-1] and not isinstance(measure, SalesPoint):
            workspace.warn(
                warnings.MEASURE_TOO_LATE(
                    f"scenarios.{key} begins after {years[-1]}, so it has no effect.",
                    setting=f"scenarios.{key}",
                )
            )
    if problems := problems + _unmodelled(scenarios, set(stock.lifetimes if stock else ())):
        raise InputError(*problems)
    if scenarios.fuel_paths and not workspace.settings.has_activity:
        remedy = "Add a survey with appliances, ready-made activity, or a balance with shares."
        raise InputError(
            Problem("Fuel paths need activity to start from.", remedy, key="scenarios.fuel_paths")
        )
    _check_names(workspace, scenarios)


def _check_names(workspace: Workspace, scenarios: Scenarios) -> None:
    with_paths = {path.scenario for path in workspace.once(fuel_paths)}
    for name in scenarios.paths_only:
        if name not in with_paths:
            message, remedy = (
                "This scenario has no fuel path.",
                "Add its rows to the table, or remove it here.",
            )
            raise InputError(Problem(message, remedy, key="scenarios.paths_only", value=name))
    new_names = [name for name in scenario_names(workspace) if name not in scenarios.names]
    if new_names and len(scenarios.names) > 1:
        text = (
            f"Only {scenarios.fuel_paths} names {listing(new_names)}, so each is a scenario with no measures "
            "of its own. If that is meant, list it in scenarios.paths_only."
        )
        workspace.warn(warnings.SCENARIO_OF_PATHS_ALONE(text))


def _targets(scenarios: Scenarios) -> list[tuple[str, str]]:
    """The key and the type, for each type that a measure acts on."""
    return [
        (f"scenarios.{key}.{field}", name)
        for key, each in scenarios.measures.items()
        for field, names in [
            ("appliance", [each.appliance])
            if isinstance(each, SalesPoint)
            else ("appliances", each.appliances)
        ]
        for name in names
    ]


def _unmodelled(scenarios: Scenarios, modelled: set[str]) -> list[Problem]:
    remedy = "Give it a lifetime under Appliance stock, with sales or an observed stock."
    return [
        Problem("This type has no modelled stock.", remedy, key=key, value=name)
        for key, name in _targets(scenarios)
        if name not in modelled
    ]


def keep_cohorts(workspace: Workspace) -> None:
    """Part of the stock stage, so that the scenarios' job need not repeat the fit.

    A cohort's `units` leave out those retired early up to the base year, so they hold from that year on.
    """
    parts, base = [], scenario_years(workspace.settings)[:1]
    for name, history in fitted_stocks(workspace).histories.items():
        cohorts, lifetime = history.cohorts, history.lifetime.model_dump_json()
        units = cohorts.units.sum(axis=0) * cohorts.kept(base)[0]
        rows = {"installed": cohorts.installed, "counted": cohorts.counted, "units": units}
        # Where regions' sales begin in different years, a year has both recorded and estimated sales.
        merged = pd.DataFrame(rows).groupby(["installed", "counted"], dropna=False, as_index=False).sum()
        parts.append(merged.assign(appliance=name, lifetime=lifetime))
    workspace.save(outputs.SCENARIO_COHORTS, pd.concat(parts, ignore_index=True))


def _pasts(workspace: Workspace) -> dict[str, Past]:
    if not workspace.has(outputs.SCENARIO_COHORTS):
        return {}
    return {
        str(name): (
            Cohorts(rows["installed"].to_numpy(), rows["counted"].to_numpy(), rows[["units"]].to_numpy().T),
            # A fitted life may lie beyond the limits for a given one.
            Lifetime.model_construct(**json.loads(rows["lifetime"].iloc[0])),
        )
        for name, rows in workspace.load(outputs.SCENARIO_COHORTS).groupby("appliance")
    }


def project_scenarios(workspace: Workspace) -> None:
    """Saves `scenario_stock`, and `scenario_activity` where the study has activity."""
    scenarios, years, pasts = (
        workspace.settings.scenarios,
        scenario_years(workspace.settings),
        _pasts(workspace),
    )
    assert scenarios is not None
    if problems := _unmodelled(scenarios, set(pasts)):
        raise InputError(*problems)
    outlooks = {
        name: project(pasts, scenarios, name, years, workspace.warn, workspace.catalogue)
        for name in scenario_names(workspace)
    }
    heats = _heats(workspace, scenarios, pasts, outlooks, years) if workspace.settings.has_activity else {}
    if not heats:
        workspace.warn(
            warnings.SCENARIOS_OF_STOCK_ALONE(
                "The study has no activity, so its scenarios compare the stock alone."
            )
        )
    types = list(type_places(workspace.catalogue))
    modelled = np.array([name in pasts or name == OTHER_HEATING for name in types])
    parts = []
    for name, outlook in outlooks.items():
        figures = {key: getattr(outlook, key) for key in ("stock", "sales", "removed", "retirements")}
        figures["useful_heat_tj"] = heats.get(name, np.full(outlook.stock.shape, np.nan))
        rows = pd.DataFrame({key: values.T.ravel() for key, values in figures.items()})
        keys = _keys(name, years, appliance=types)
        parts.append(keys.join(rows).assign(stock_modelled=np.tile(modelled, len(years))))
    stock = pd.concat(parts, ignore_index=True)
    present = stock["appliance"][(stock[["stock", "useful_heat_tj"]] > 0).any(axis=1)]
    workspace.save(
        outputs.SCENARIO_STOCK, stock[stock["appliance"].isin({*present, *pasts})].reset_index(drop=True)
    )


def _keys(scenario: str, years: Ints, **levels: list[str]) -> pd.DataFrame:
    names = ["scenario", "year", *levels]
    return pd.MultiIndex.from_product([[scenario], list(years), *levels.values()], names=names).to_frame(
        False
    )


def _heats(
    workspace: Workspace,
    scenarios: Scenarios,
    pasts: dict[str, Past],
    outlooks: dict[str, Outlook],
    years: Ints,
) -> dict[str, Floats]:
    """Each scenario's useful heat by type and year. It saves the fuel that gives it."""
    unmeasured = project(pasts, Scenarios(), BASELINE, years, workspace.warn, workspace.catalogue)
    projector = Projector(workspace, years, list(pasts), unmeasured, outlooks[BASELINE])
    if not projector.base_tj.sum() > 0:
        message = f"There is no activity in {years[0]} for the scenarios to start from."
        raise InputError(Problem(message, "Choose a year that has some.", key="scenarios.base_year"))
    growth, paths = scenarios.heat_growth or 0, workspace.once(fuel_paths)
    grown = projector.growth_factors(growth)
    stock_tj, modelled_tj, other_tj = {}, {}, {}
    for name, outlook in outlooks.items():
        stock_tj[name], given_up_tj = projector.energy(outlook)
        modelled_tj[name], other_tj[name] = stock_tj[name] * grown, given_up_tj * grown
    final_tj = on_paths(workspace, paths, modelled_tj, years)
    _save_energy(workspace, projector, final_tj)
    save_courses(workspace, projector, paths, stock_tj, final_tj)
    # A path scales old and new appliances alike, so their ages follow from the heat before it.
    modelled_heats = {name: projector.useful_heat(modelled_tj[name], other_tj[name]) for name in outlooks}
    save_ages(workspace, projector, outlooks, modelled_heats, growth)
    _question_use(workspace, scenarios, projector, modelled_heats)
    _question_efficiencies(workspace, scenarios, projector, modelled_tj)
    return {name: projector.useful_heat(final_tj[name], other_tj[name]) for name in outlooks}


def _save_energy(workspace: Workspace, projector: Projector, final_tj: dict[str, Floats]) -> None:
    """The arrays are years by types by purposes by fuels."""
    by_fuel = []
    for name, energy_tj in final_tj.items():
        keys = _keys(name, projector.years, appliance=list(projector.place_of), fuel=projector.fuels)
        by_fuel.append(keys.assign(energy_tj=energy_tj.sum(axis=2).ravel()).query("energy_tj != 0"))
    workspace.save(outputs.SCENARIO_ACTIVITY, pd.concat(by_fuel))


def _question_use(
    workspace: Workspace, scenarios: Scenarios, projector: Projector, heats: dict[str, Floats]
) -> None:
    base, base_tj = int(projector.years[0]), projector.base_tj.sum(axis=(1, 2))
    place_of = projector.place_of
    targets = {name for _, name in _targets(scenarios)}
    burning = np.any([heat.any(axis=1) for heat in heats.values()], axis=0)
    held = (base_tj > 0) & (projector.unmeasured.stock[:, 0] == 0)
    if unused := sorted(name for name in targets if held[place_of[name]] or not burning[place_of[name]]):
        workspace.warn(
            warnings.MEASURE_WITHOUT_ENERGY(
                f"These have no stock or no energy in {base}, so a measure on them changes their number but "
                f"not the fuel: {listing(unused, 16)}."
            )
        )
    replacing = [*scenarios.scrappage, *scenarios.bans]
    successors = _successors(scenarios)
    idle = sorted(name for name in successors if not base_tj[place_of[name]])
    if new := [f"{name} ({projector.uses.main_fuel(name)})" for name in idle]:
        workspace.warn(
            warnings.REPLACEMENT_FUEL_ASSUMED(
                f"These replacements burn nothing in {base}, so their fuel is assumed: {listing(new)}."
            )
        )
    unseen = [name for name in projector.modelled if burning[place_of[name]] and not base_tj[place_of[name]]]
    if unseen := [name for name in unseen if name not in {*successors, *workspace.settings.activity.use}]:
        workspace.warn(
            warnings.USE_ASSUMED(
                f"These burn nothing in {base}. In the scenarios they take the heat of what they replace, or "
                f"else an assumed use: {listing(unseen)}."
            )
        )
    if replacing and (share := base_tj[place_of[UNKNOWN]] / base_tj.sum()) > 0:
        workspace.warn(
            warnings.MEASURES_MISS_UNKNOWN(
                f"No measure reaches the {share:.0%} of the energy whose appliances stay unknown, since no "
                "named type has their fuel and role.",
                share=share,
            )
        )


def _question_efficiencies(
    workspace: Workspace, scenarios: Scenarios, projector: Projector, modelled_tj: dict[str, Floats]
) -> None:
    """The share is of the scenario that has the largest, over the years after the base year."""
    named = {name for _, name in _targets(scenarios)} | _successors(scenarios)
    assumed = assumed_efficiencies(workspace.settings, named, workspace.catalogue)
    if not assumed:
        return
    types = with_assumed_efficiency(workspace.settings, named, workspace.catalogue)
    grown = projector.growth_factors(scenarios.heat_growth or 0)
    unmeasured_tj = projector.energy(projector.unmeasured)[0] * grown
    shares = [
        float(divide(projector.passed_tj(unmeasured_tj, own_tj, types), own_tj[1:].sum(), 0))
        for own_tj in modelled_tj.values()
    ]
    text = f"The scenarios rest on assumed efficiencies: {listing(assumed, 16)}."
    workspace.warn(warnings.EFFICIENCIES_ASSUMED(text, share=max(shares)))


def _successors(scenarios: Scenarios) -> set[str]:
    replacing = [*scenarios.scrappage, *scenarios.bans]
    return {name for each in replacing for name in each.replaced_by} - {OTHER_HEATING}
