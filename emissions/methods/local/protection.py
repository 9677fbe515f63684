"""Towns and maps for compilers.

The layers that come from the survey are made a second time, from households whose energy adds up to the
protected cells. Small cells of the national grid are pooled. Those of other layers, and rates of a few
households, are withheld.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Ints, Mask, divide
from core.outputs import ResultTable
from core.tables.names import code, label_key
from core.withholding import POOLED, marked, withhold
from core.workspace import Workspace
from emissions.methods.local.households import Households
from stock.methods.pools import KIND, PAIR, Pools
from stock.methods.survey_year import household_regions

PLACE = ["epsg", "side", "x", "y", "longitude", "latitude"]


def pooled_households(workspace: Workspace, homes: Households, pools: Pools) -> Households:
    """The same respondents, with each region's energy by appliance and fuel as compilers see it."""
    cells = workspace.load(outputs.SURVEY_CELLS).assign(pooled_tj=lambda cells: cells["energy_tj"])
    lone = pools.cells[pools.cells["alone"] & (pools.cells["wave"] == workspace.settings.study.year)]
    cells.loc[pools.cells.index, "pooled_tj"] = pools.spread(pools.cells["energy_tj"].to_numpy())
    cells.loc[lone.index, "pooled_tj"] = 0
    cells = cells[cells["wave"] == workspace.settings.study.year]
    sums = (
        cells.assign(region=cells["region"].map(label_key)).groupby(["region", *PAIR]).sum(numeric_only=True)
    )
    times = pd.Series(divide(sums["pooled_tj"], sums["energy_tj"], 1), sums.index, name="times")
    regions = pd.Series(household_regions(homes.design)).map(label_key).to_numpy()
    rows = homes.rows.reset_index(drop=True).assign(region=lambda rows: regions[rows["household"]])
    rows["energy_tj"] *= rows.join(times, on=["region", *PAIR])["times"].fillna(1)

    # What could not be pooled is spread over all households alike.
    weight, parts, examples = homes.design.weight, [rows], [np.arange(len(rows))]
    for (appliance, fuel), own in lone.groupby(PAIR):
        each = {"appliance": appliance, "fuel": fuel, "energy_tj": own["energy_tj"].sum() / weight.sum()}
        parts.append(pd.DataFrame({"household": np.arange(len(weight)), **each}))
        examples.append(
            np.full(len(weight), np.argmax((rows["appliance"] == appliance) & (rows["fuel"] == fuel)))
        )
    factors = {name: values[np.concatenate(examples)] for name, values in homes.factors.items()}
    return replace(homes, rows=pd.concat(parts, ignore_index=True)[homes.rows.columns], factors=factors)


def pooled_energy(
    workspace: Workspace, burnt: pd.DataFrame, pools: Pools | None, heating: Ints, classes: list[Ints]
) -> pd.DataFrame | None:
    """The rows of `energy_by_purpose` for the compilers' model, or None if nothing rests on a few households.

    `heating` and each of `classes` give every respondent's level of a predictor. A household's own amount is
    replaced by its cell's mean if the cell is pooled, or if too few burn the same in its level. Each cell
    adds up to its protected energy. What could not be pooled is left out, so it follows other burners or all
    dwellings.
    """
    cell, fewest = ["region", *KIND], workspace.settings.reporting.min_households
    rows = burnt.assign(pooled_tj=np.nan, alone=False)
    if pools:
        cells = pools.cells.assign(pooled_tj=pools.spread(pools.cells["energy_tj"].to_numpy()))
        cells = cells[cells["wave"] == workspace.settings.study.year].astype(dict.fromkeys(cell, str))
        rows = burnt.merge(cells[[*cell, "pooled_tj", "alone"]], how="left", on=cell)
    rows = rows[~rows["alone"].eq(True)]
    group = rows["fuel"].map({name: fuel.group for name, fuel in workspace.catalogue.fuels.items()})
    households = rows["household"].to_numpy()
    levels = [[heating[households], *(rows[name] for name in KIND)]]
    levels += [[each[households], group] for each in classes]
    is_hidden = rows["pooled_tj"].notna()
    for by in levels:
        is_hidden |= rows.groupby(by)["household"].transform("nunique") < fewest
    if len(rows) == len(burnt) and not is_hidden.any():
        return None

    def in_cell(values: "pd.Series[float]") -> "pd.Series[float]":
        return (values * rows["weight"]).groupby([rows[name] for name in cell]).transform("sum")

    ones = pd.Series(1.0, rows.index)
    mean_tj = rows["pooled_tj"].fillna(in_cell(rows["energy_tj"])) / in_cell(ones)
    times = divide(mean_tj * in_cell(ones * ~is_hidden), in_cell(rows["energy_tj"] * ~is_hidden), 0)
    return rows.assign(energy_tj=np.where(is_hidden, mean_tj, rows["energy_tj"] * times))[burnt.columns]


def _with_pooled_layers(
    whole: Workspace, pools: Pools | None, table: ResultTable, rows: pd.DataFrame
) -> pd.DataFrame:
    if not whole.has(outputs.POOLED_LOCAL[table]):
        return rows
    pooled = whole.load(outputs.POOLED_LOCAL[table])
    others = rows[~rows["layer"].isin(pooled["layer"])] if "layer" in rows else rows[:0]
    rows = pd.concat([pooled, others], ignore_index=True) if len(others) else pooled
    return marked(rows, (rows.index < len(pooled)) & bool(pools), POOLED)


def grid(whole: Workspace, pools: Pools | None, rows: pd.DataFrame) -> pd.DataFrame:
    rows = _with_pooled_layers(whole, pools, outputs.GRID, rows)
    protected, national = rows["protected"].to_numpy(), _is_national(whole, rows)
    return withhold(marked(rows, protected & national, POOLED), protected & ~national, [*PLACE, "year"])


def _is_national(whole: Workspace, rows: pd.DataFrame) -> Mask:
    """The rows that a key spread. In a run with no key, the buildings are protected as other layers are."""
    return (rows["layer"] == "buildings").to_numpy() & whole.has(outputs.KEY_PLACES)


def grid_totals(whole: Workspace, pools: Pools | None, rows: pd.DataFrame) -> pd.DataFrame:
    """If few homes are off the grid, only what is on it is shown. The whole would give them away.

    The national grid's whole is the inventory, which is public, and what it leaves off is modelled.
    """
    rows = _with_pooled_layers(whole, pools, outputs.GRID_TOTALS, rows)
    few = rows["dwellings"].between(0, whole.settings.reporting.min_households, inclusive="neither")
    beside = rows["layer"].isin(rows["layer"][few]) & (rows["part"] != "on_the_grid")
    national = _is_national(whole, rows)
    rows["dwellings"] = rows["dwellings"].mask((few | beside) & national)
    return withhold(rows, (few | beside).to_numpy() & ~national)


def rates(whole: Workspace, pools: Pools | None, rows: pd.DataFrame) -> pd.DataFrame:
    rows = _with_pooled_layers(whole, pools, outputs.LOCAL_RATES, rows)
    few = rows["households"].between(1, whole.settings.reporting.min_households - 1)
    rows = rows.assign(households=rows["households"].astype("Int64").mask(few))
    return withhold(rows, rows["quantity"].isin(_withheld_quantities(whole, pools)).to_numpy())


def municipalities(whole: Workspace, pools: Pools | None, rows: pd.DataFrame) -> pd.DataFrame:
    rows = _with_pooled_layers(whole, pools, outputs.MUNICIPALITIES, rows)
    from_rates = rows["basis"] != "register"
    return withhold(rows, (rows["quantity"].isin(_withheld_quantities(whole, pools)) & from_rates).to_numpy())


def _withheld_quantities(whole: Workspace, pools: Pools | None) -> set[str]:
    """All fuels go together, and so do all classes: a municipality's figure is its class's rate."""
    if not whole.has(outputs.LOCAL_RATES):
        return set()
    assert whole.settings.local
    classes, fuels = set(map(code, whole.settings.local.classes)), set(whole.catalogue.fuels)
    is_pooled = whole.has(outputs.POOLED_LOCAL[outputs.LOCAL_RATES])
    if is_pooled and classes <= {"region"}:
        return set()
    rows = whole.load(outputs.POOLED_LOCAL[outputs.LOCAL_RATES] if is_pooled else outputs.LOCAL_RATES)
    few = set(rows["quantity"][rows["households"].between(1, whole.settings.reporting.min_households - 1)])
    if pools and not is_pooled:  # an earlier version stored the run, with the survey's own rates alone
        few |= set(rows["quantity"]) if "region" in classes else set()
        few |= fuels if len(pools.mixing(["fuel"])) else set()
    return few | fuels if few & fuels else few
