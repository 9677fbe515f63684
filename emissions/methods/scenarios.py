"""The scenarios stage: each scenario's stock, heat, wood and emissions beside the baseline's."""

from typing import Any

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Floats, Ints, Texts, divide
from core.catalogues import SUBSTANCES
from core.studyfile.sections.scenarios import OTHER_HEATING
from core.workspace import Workspace
from emissions.methods import factor_warnings
from emissions.methods.applied import AppliedFactors
from emissions.methods.draws import Draws, Factors, interval
from emissions.methods.installation_years import InstallationYears, ScenarioInstallationYears
from emissions.methods.layers import Layers
from stock.methods.scenarios import project_scenarios, scenario_names, scenario_years

KEYS = ["scenario", "year"]
FIGURES = ["value", "baseline", "change", "change_share", "change_lower", "change_upper"]
COLUMNS = outputs.SCENARIOS.column_names
NOISE = 1e-12  # a change below this share of the baseline is rounding


def compare_scenarios(workspace: Workspace) -> None:
    assert workspace.settings.scenarios is not None
    workspace.progress(0, "Running the stock forward")
    project_scenarios(workspace)
    names, years = scenario_names(workspace), scenario_years(workspace.settings)
    index = pd.MultiIndex.from_product([names, list(years)], names=KEYS)

    def compared(quantity: str, unit: str, values: Floats) -> pd.DataFrame:
        value = values.reshape(len(names), len(years))  # the baseline comes first
        change = np.where(np.isclose(value, value[0], rtol=NOISE, atol=0), 0, value - value[0])
        figures = {
            "value": value,
            "baseline": np.broadcast_to(value[0], value.shape),
            "change": change,
            "change_share": divide(change, value[0]),
            "cumulative_change": change.cumsum(axis=1) * (np.nan if quantity == "stock" else 1),
        }
        rows = pd.DataFrame({name: each.ravel() for name, each in figures.items()}, index)
        return rows.assign(quantity=quantity, unit=unit, notation="", not_estimated_share=0.0)

    def total(rows: pd.DataFrame, column: str) -> Floats:
        return rows.groupby(KEYS)[column].sum().reindex(index, fill_value=0).to_numpy(dtype=float)

    stock = workspace.load(outputs.SCENARIO_STOCK)
    other = stock["appliance"] == OTHER_HEATING
    counts = ("stock", "removed") if workspace.settings.stock else ()
    parts = [compared(name, "appliances", total(stock[~other], name)) for name in counts]
    if workspace.has(outputs.SCENARIO_ACTIVITY):
        cells = workspace.load(outputs.SCENARIO_ACTIVITY)
        parts += [
            compared("useful_heat", "TJ", total(stock, "useful_heat_tj")),
            compared("other_heat", "TJ", total(stock[other], "useful_heat_tj")),
            compared("energy", "TJ", total(cells, "energy_tj")),
            compared(
                "wood", "TJ", total(cells[cells["fuel"].isin(workspace.catalogue.wood_fuels)], "energy_tj")
            ),
        ]
        workspace.progress(0.5, "Comparing emissions")
        energy = cells.pivot(index=KEYS, columns=["appliance", "fuel"], values="energy_tj")
        energy = energy.reindex(index).fillna(0)
        for pollutant, (emission_kg, more) in _emissions(workspace, energy, len(years)).items():
            parts.append(compared(pollutant, "kg", emission_kg).assign(**more))
    totals = pd.concat(parts).reset_index().reindex(columns=COLUMNS)
    # Few draws, or factors that nearly cancel, can leave the change itself just outside the percentiles.
    totals["change_lower"] = np.minimum(totals["change_lower"], totals["change"])
    totals["change_upper"] = np.maximum(totals["change_upper"], totals["change"])
    totals.loc[totals["change"].isna(), ["change_lower", "change_upper"]] = np.nan
    order = np.argsort(np.arange(len(totals)) % len(index), kind="stable")
    workspace.save(outputs.SCENARIOS, totals.iloc[order].reset_index(drop=True))


def _emissions(
    workspace: Workspace, energy: pd.DataFrame, count: int
) -> dict[str, tuple[Floats, dict[str, Any]]]:
    """A factor has the same draw in a scenario as in the baseline, so what they share cancels."""
    cells = energy.melt(value_name="energy_tj", ignore_index=False).reset_index()
    factors, table = _factors_of(workspace, cells)
    # A finished run no longer has the tables that factors are made from.
    kg_per_tj = {name: factors.central(name)[table] for name in SUBSTANCES}
    workspace.save(outputs.SCENARIO_FACTORS, cells[[*KEYS, "appliance", "fuel"]].assign(**kg_per_tj))
    burnt = np.zeros((len(energy), factors.count))
    place = energy.index.get_indexer(pd.MultiIndex.from_frame(cells[KEYS]))
    np.add.at(burnt, (place, table), cells["energy_tj"].to_numpy())
    change = burnt - np.tile(burnt[:count], (len(burnt) // count, 1))
    found = {}
    for pollutant in SUBSTANCES:
        central, keys = factors.central(pollutant), factors.of[pollutant]["notation"].to_numpy(dtype=object)
        lacking = divide(burnt @ (keys == "NE"), burnt.sum(axis=1), float((keys == "NE").all()))
        notation = _notations(burnt, central, keys)
        lower, upper = interval(change @ factors.drawn(pollutant))
        more = {"change_lower": lower, "change_upper": upper, "not_estimated_share": lacking}
        emission_kg = np.where(notation == "", burnt @ np.nan_to_num(central), np.nan)
        found[pollutant] = emission_kg, more | {"notation": notation}
    return found


def _notations(burnt_tj: Floats, kg_per_tj: Floats, keys: Texts) -> Texts:
    """For each row of energy by factor tables, the key that stands for its total, as in the inventory.

    A row has a figure if any of its fuel has a factor. It also has one, zero, once all such fuel is gone and
    what is left is known to emit none: fossil CO2 is zero, and not "not applicable", when the last coal goes.
    """
    has_factor, notations = ~np.isnan(kg_per_tj), []
    for is_burnt in burnt_tj != 0:
        own = set(keys[is_burnt] if is_burnt.any() else keys)
        emits_none = has_factor.any() and (not is_burnt.any() or own <= {"NA", "NO"})
        if has_factor[is_burnt].any() or emits_none:
            notations.append("")
        else:
            notations.append(next(key for key in ("NE", "IE", "NA", "NO") if key in own))
    return np.array(notations, dtype=object)


def _factors_of(workspace: Workspace, cells: pd.DataFrame) -> tuple[Factors, Ints]:
    """The factors of all scenarios, and each cell's table among them."""
    applied, draws = AppliedFactors(workspace), Draws.of(workspace.settings)
    pairs = cells[["appliance", "fuel"]].drop_duplicates().to_numpy()
    years = int(cells["year"].min()), int(cells["year"].max())
    # Scenarios share their factors, unless those follow the ages of each scenario's own appliances.
    groups: list[tuple[InstallationYears | None, pd.DataFrame]] = [(None, cells)]
    if workspace.once(Layers).installation_spans:
        groups = [
            (ScenarioInstallationYears(workspace, str(name)), own) for name, own in cells.groupby("scenario")
        ]
    table, parts = np.zeros(len(cells), dtype=np.intp), []
    for installed, own in groups:
        parts.append(applied.rows(pairs, years, installed))
        table[own.index] = Factors(parts[-1], draws, workspace.catalogue).table_of(own)
    rows = pd.concat(parts, ignore_index=True)
    burnt = cells.assign(table=table)[cells["energy_tj"] != 0]
    used = rows.merge(burnt[["appliance", "fuel", "table"]].drop_duplicates())
    use = factor_warnings.FactorUse.of(burnt, list(SUBSTANCES))
    for warning in factor_warnings.of_scenarios(workspace, used, use):
        workspace.warn(warning)
    return Factors(rows, draws, workspace.catalogue), table
