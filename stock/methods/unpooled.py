"""Figures that come straight from households, and so cannot be made from the protected cells.

Compilers do not get those that would split a pool, or that rest on too few households. Each function takes
the whole run, its pools, and one of its tables.
"""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Mask
from core.catalogues import PURPOSES, UNITS
from core.tables.names import code, label_key
from core.withholding import in_crossed_table, with_complements, withhold
from core.workspace import Workspace
from stock.methods.cube import filtered
from stock.methods.observations import SURVEY
from stock.methods.pools import Filters, Pools
from surveys.methods.estimate_disclosure import rules_on
from surveys.methods.quantities import EMITTED


def estimates(whole: Workspace, pools: Pools | None, rows: pd.DataFrame) -> pd.DataFrame:
    hidden = _hidden(whole, pools, rows, whole.load(outputs.ESTIMATES_WITHHELD))
    if whole.has(outputs.PUBLICATION_TABLES):  # what covers a cell there must not be shown here
        source = whole.load(outputs.PUBLICATION_WITHHELD)["source"].to_numpy()
        hidden[source[_hidden_in_tables(whole, pools) & (source >= 0)]] = True
    return withhold(rows, hidden)


def publication_tables(whole: Workspace, pools: Pools | None, rows: pd.DataFrame) -> pd.DataFrame:
    return withhold(rows, _hidden_in_tables(whole, pools), ["table", "row_number", "column_number"])


def _hidden_in_tables(whole: Workspace, pools: Pools | None) -> Mask:
    """The totals would give a withheld cell away, so further cells cover it. Quantiles do not add up."""
    rows, fewest = whole.load(outputs.PUBLICATION_TABLES), whole.settings.reporting.min_households
    hidden = _hidden(whole, pools, rows, whole.load(outputs.PUBLICATION_WITHHELD))
    for own in rows.groupby("table").indices.values():
        cells = rows.iloc[own]
        if cells["statistic"].iloc[0] in ("median", "quantile") or not hidden[own].any():
            continue
        row, column, households = cells[["row_number", "column_number", "contributors"]].to_numpy().T
        if cells["columns_by"].iloc[0]:
            hidden[own] = in_crossed_table(row, column, households, fewest, hidden[own])
        else:
            hidden[own] = with_complements(pd.DataFrame({"row": row}), households, fewest, hidden[own])
    return hidden


def _hidden(whole: Workspace, pools: Pools | None, rows: pd.DataFrame, marks: pd.DataFrame) -> Mask:
    """The rows that the estimates stage marked, and those that would split a pool."""
    hidden = marks["withheld"].to_numpy(copy=True)
    if not pools:
        return hidden
    # A run of version 0.1 has only the first of the marks.
    usual: dict[str, Any] = {"regional": False, "selective": False, "chosen_by": "", "asked": 0}
    marked = rows.assign(**{name: marks.get(name, value) for name, value in usual.items()})
    for own in marked.groupby(["asked", "variable", "denominator", "by"], sort=False).indices.values():
        first = marked.iloc[own[0]]
        for name in {first["variable"], first["denominator"]} - {""}:
            hidden[own] |= _splitting(whole, pools, rows.iloc[own], code(name), first["regional"])
            cells = _cells_behind(whole, code(name))
            if first["selective"] and cells is not None:
                hidden[own] |= pools.chosen({**cells, "wave": [whole.settings.study.year]}).any()
        # The owners of an appliance, or the users of a fuel, burn little else than its cells.
        for name in filter(None, first["chosen_by"].split("|")):
            as_energy = re.sub(r"^has_(.+)", r"\1_gj", code(name))
            hidden[own] |= _splitting(whole, pools, rows.iloc[own], as_energy, first["regional"])
    return hidden


def _splitting(whole: Workspace, pools: Pools, rows: pd.DataFrame, variable: str, regional: bool) -> Mask:
    """Which rows of one estimate would split a pool. `regional` is as in estimates_withheld."""
    cells = _cells_behind(whole, variable)
    if cells is None:
        return np.zeros(len(rows), dtype=bool)
    cells = {**cells, "wave": [whole.settings.study.year]}
    columns = [code(name) for name in rows["by"].iloc[0].split("|")]
    found = np.full(len(rows), pools.are_split(cells))
    if "fuel" in cells and not variable.endswith("_gj") and not variable.startswith("has_"):
        # Each fuel has its own mass for a GJ, so tonnes beside energy would tell the fuels of a pool apart.
        found |= any(pools.are_split({**cells, "fuel": [fuel]}) for fuel in cells["fuel"])
    if "region" in columns and not variable.startswith("has_"):
        regions = [level.split("|")[columns.index("region")] for level in rows["level"]]
        found |= _split_by_region(pools, cells, regions)
    elif regional or "region" in columns:
        # Other regional domains cannot be matched with cells, and counts have pools of their own.
        found |= pools.chosen(cells).any()
    return found


def _cells_behind(whole: Workspace, variable: str) -> Filters | None:
    """The cells that a variable adds up or counts, or None if it has nothing to do with them."""
    catalogue = whole.catalogue
    things: dict[str, Filters] = {
        **{name: {"fuel": fuels} for name, fuels in catalogue.balance_lines.items()},
        **{name: {"appliance": [name]} for name in catalogue.appliances},
        **{name: {"purpose": [name]} for name in PURPOSES},
        **{name.removesuffix("_kg"): {} for name in EMITTED},
    }
    for name, cells in things.items():
        if variable == f"has_{name}" or variable in (f"{name}_{unit}" for unit in UNITS):
            return cells
    rules = rules_on(whole.settings, variable)
    if not rules:
        return None
    named = {key: [getattr(rule, key) for rule in rules] for key in ("appliance", "fuel")}
    return {key: values for key, values in named.items() if all(values)}


def _split_by_region(pools: Pools, cells: Filters, regions: list[str]) -> Mask:
    chosen = pools.cells[pools.chosen(cells)]
    if chosen["alone"].any():  # the regions that lack it would tell where it is
        return np.ones(len(regions), dtype=bool)
    reach = chosen.groupby("pool")["region"].transform("nunique")
    split = {label_key(region) for region in chosen["region"][reach > 1]}
    return np.array([label_key(region) in split for region in regions], dtype=bool)


def _tell_too_much(whole: Workspace, pools: Pools, cells: Filters) -> bool:
    """Whether the national sum of these cells splits a pool, or is of lone cells only, in any wave."""
    lone = pools.cells[pools.chosen(cells) & pools.cells["alone"].to_numpy()]
    if len(lone):
        found = filtered(whole.load(outputs.SURVEY_CELLS), cells)
        if set(lone["wave"]) - set(found["wave"][(found["energy_tj"] != 0) & ~found.index.isin(lone.index)]):
            return True
    return pools.are_split(cells)


def _small_types(whole: Workspace, pools: Pools) -> list[str]:
    names = pools.cells["appliance"].unique()
    return [name for name in names if _tell_too_much(whole, pools, {"appliance": [name]})]


def waves(whole: Workspace, pools: Pools, rows: pd.DataFrame) -> pd.DataFrame:
    return withhold(rows, rows["appliance"].isin(_small_types(whole, pools)).to_numpy(), ["year", "stock"])


def balance(whole: Workspace, pools: Pools, rows: pd.DataFrame) -> pd.DataFrame:
    fuels_of = whole.catalogue.balance_lines
    lines = [line for line in rows["fuel"].unique() if pools.are_split({"fuel": fuels_of[line]})]
    return withhold(rows, rows["fuel"].isin(lines).to_numpy(), ["year", "balance_tj"])


def backcast(whole: Workspace, pools: Pools, rows: pd.DataFrame) -> pd.DataFrame:
    """A row has one wave's figure and a prediction from the others, so any wave's small type hides it."""
    by_fuel, catalogue = rows["by"] == "fuel", whole.catalogue
    # Heat passes between the types of a family, so one type's prediction may rest on another's.
    families = {catalogue.family(name) for name in _small_types(whole, pools)}
    related = [name for name in catalogue.appliances if catalogue.family(name) in families]
    found = (~by_fuel & rows["level"].isin(related)).to_numpy(copy=True)
    for against, level in rows.loc[by_fuel, ["against", "level"]].drop_duplicates().to_numpy():
        # `liquid` takes in LPG as a line of the balance, but not as a group of fuels.
        group = [name for name, fuel in catalogue.fuels.items() if fuel.group == level]
        fuels: Collection[str] = catalogue.balance_lines.get(level, group)
        if _tell_too_much(whole, pools, {"fuel": group if group and against == "survey" else fuels}):
            found |= (by_fuel & (rows["against"] == against) & (rows["level"] == level)).to_numpy()
    if not found.any():
        return rows
    public = (rows["against"] == "balance").to_numpy()
    rows = withhold(rows, found & public, ["year", "observed_tj", "observed_lower", "observed_upper"])
    rows = withhold(rows, found & ~public)
    return rows.assign(missed=rows["missed"].astype("boolean").mask(found))


def purpose_classes(whole: Workspace, pools: Pools | None, rows: pd.DataFrame) -> pd.DataFrame:
    small = rows["appliance"].isin(_small_types(whole, pools) if pools else []).to_numpy()
    return withhold(rows, small | _few(whole, rows["households"]))


def purpose_methods(whole: Workspace, pools: Pools | None, rows: pd.DataFrame) -> pd.DataFrame:
    """A method's notes are its warnings, which may give the share of a single household."""
    noted = rows["available"] & (rows["notes"] != "")
    return rows.assign(notes=rows["notes"].mask(noted, "It has notes, which a statistician can read."))


def treatment(whole: Workspace, pools: Pools | None, rows: pd.DataFrame) -> pd.DataFrame:
    return withhold(rows, _few(whole, rows["households"]))


def counts(whole: Workspace, pools: Pools | None, rows: pd.DataFrame) -> pd.DataFrame:
    """In every year, the reconciled count and its scale would give a survey's count of a rare type away."""
    small = [*_rare(whole)["appliance"], *(_small_types(whole, pools) if pools else [])]
    return withhold(rows, rows["appliance"].isin(small).to_numpy(), ["year", "modelled"])


def surveyed_stock(whole: Workspace, pools: Pools | None, rows: pd.DataFrame) -> pd.DataFrame:
    return withhold(rows, _few(whole, rows["n"]))


def stock_fit(whole: Workspace, pools: Pools | None, rows: pd.DataFrame) -> pd.DataFrame:
    rare = set(_rare(whole)[["year", "appliance"]].itertuples(index=False, name=None))
    found = [pair in rare for pair in zip(rows["year"], rows["appliances"], strict=True)]
    return withhold(rows, np.array(found, dtype=bool) & (rows["source"] == SURVEY).to_numpy())


def _rare(whole: Workspace) -> pd.DataFrame:
    """The years and types that a survey found in too few homes."""
    if not whole.has(outputs.STOCK_SURVEYED):
        return pd.DataFrame(columns=["year", "appliance"])
    rows = whole.load(outputs.STOCK_SURVEYED)
    return rows[_few(whole, rows["n"])]


def _few(whole: Workspace, households: "pd.Series[int]") -> Mask:
    return households.between(1, whole.settings.reporting.min_households - 1).to_numpy()
