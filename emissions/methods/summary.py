"""The summary stage: the interval stages' parts put together, and the checks of the series.

The advice on interviews and factors takes an interval's width as the root of the sum of its sources'
variances.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import divide, group_frame, spans
from core.catalogues import GREENHOUSE_GASES, POLLUTANTS, SUBSTANCES
from core.outputs import ResultTable
from core.problems import listing
from core.workspace import Workspace
from emissions.methods.calculation import reported
from emissions.methods.factors import KG_PER_TJ, SHARE_OF_FINE, TIER_1, built_in
from emissions.methods.intervals import base_year, change
from emissions.methods.inventory import Inventory
from emissions.methods.particle_sizes import warn_of_crossing_totals
from emissions.methods.recalculation import CAUSES, Side, split

COLUMNS = outputs.SUMMARY.column_names[:-3]
DEFAULTS = "emep-2023"
ORDER = {name: number for number, name in enumerate(["energy", *SUBSTANCES])}


def summarise(workspace: Workspace) -> None:
    inventory, wanted = workspace.once(Inventory), ["energy", *reported(workspace.settings)]
    energy = _energy(inventory)
    totals = _joined(workspace, outputs.TOTALS_OF).rename(
        columns={"pollutant": "quantity", "emission_kg": "value"}
    )
    totals = _ordered(pd.concat([energy, totals.assign(unit="kg")]))[outputs.SUMMARY.column_names]
    workspace.save(outputs.SUMMARY, totals[totals["quantity"].isin(wanted)].reset_index(drop=True))
    workspace.save(
        outputs.GREENHOUSE_GASES, totals[totals["quantity"].isin(GREENHOUSE_GASES)].reset_index(drop=True)
    )
    warn_of_crossing_totals(workspace, totals.pivot(index="year", columns="quantity", values="value"))
    shares = _joined(workspace, outputs.UNCERTAINTY_OF)
    workspace.save(outputs.UNCERTAINTY, _ordered(shares, "pollutant"))
    side = Side.of(workspace, list(POLLUTANTS))
    workspace.save(outputs.IMPLIED_FACTORS, _implied(workspace, side))
    if len(energy) > 1:
        workspace.save(
            outputs.TREND,
            _ordered(pd.concat([_energy_trend(workspace, energy), _joined(workspace, outputs.TREND_OF)])),
        )
        workspace.save(outputs.JUMPS, _jumps(workspace, side, energy))


def _energy(inventory: Inventory) -> pd.DataFrame:
    """The summary's rows of energy. A year with none is NE, unless that is known to be so."""
    grouping = inventory.cube.grouping({}, ["year"])
    rows = grouping.energy().rename(columns={"energy_tj": "value", "se": "sampling_se"})
    rows = rows.assign(quantity="energy", unit="TJ", notation="", not_estimated_share=0.0)
    not_known = (rows["value"] == 0) & inventory.partly_unknown(grouping)
    rows.loc[not_known, ["value", "sampling_se", "lower", "upper", "not_estimated_share"]] = np.nan
    rows.loc[not_known, "notation"] = "NE"
    return inventory.with_basis(rows)


def _joined(workspace: Workspace, tables: Mapping[str, ResultTable]) -> pd.DataFrame:
    parts = [workspace.load(table) for table in tables.values()]
    return pd.concat([part for part in parts if len(part)] or parts)


def _ordered(rows: pd.DataFrame, name: str = "quantity") -> pd.DataFrame:
    order = np.lexsort([rows[name].map(ORDER).to_numpy(dtype=int), rows["year"].to_numpy(dtype=int)])
    return rows.iloc[order].reset_index(drop=True)


def _energy_trend(workspace: Workspace, energy: pd.DataFrame) -> pd.DataFrame:
    inventory = workspace.once(Inventory)
    grouping = inventory.cube.grouping({}, ["year"])
    years, burnt = grouping.keys["year"].tolist(), list(inventory.burnt(grouping))
    central, drawn = (
        np.array([b.energy_tj.sum() for b in burnt]),
        np.array([b.drawn_tj.sum(axis=0) for b in burnt]),
    )
    central[energy["value"].isna().to_numpy()] = np.nan
    base = years.index(base_year(workspace, years))
    keys = {"year": years, "quantity": "energy", "unit": "TJ", "base_year": years[base]}
    return inventory.with_basis(pd.DataFrame(keys | change(central[base], central, drawn[base], drawn)))


def _implied(workspace: Workspace, side: Side) -> pd.DataFrame:
    """Emission over energy for each group of fuels, beside the Guidebook's Tier 1 factor and its bounds."""
    rows = side.rows.assign(fuel_group=[workspace.catalogue.fuels[fuel].group for fuel in side.rows["fuel"]])
    group, keys = group_frame(rows, ["year", "fuel_group"])
    energy = rows["energy_tj"].to_numpy()[:, None] * (side.factors > 0)
    emitted, covered = (
        pd.DataFrame(each, columns=list(POLLUTANTS)).groupby(group).sum()
        for each in (energy * side.factors, energy)
    )
    found = []
    for (year, fuels), kg, tj in zip(
        keys.to_numpy(), emitted.to_dict("records"), covered.to_dict("records"), strict=True
    ):
        for name, default in built_in(DEFAULTS).tables[fuels, TIER_1].factors.items():
            basis = kg["PM2.5"] / 100 if default.unit == SHARE_OF_FINE else tj[name] * KG_PER_TJ[default.unit]
            if tj[name] > 0 and basis > 0 and default.bounds:
                implied, (lower, upper) = kg[name] / basis, default.bounds
                verdict = (
                    "below"
                    if implied < lower * (1 - 1e-9)
                    else "above"
                    if implied > upper * (1 + 1e-9)
                    else "within"
                )
                found.append((year, fuels, name, implied, default.unit, default.value, lower, upper, verdict))
    return pd.DataFrame(found, columns=outputs.IMPLIED_FACTORS.column_names)


def _jumps(workspace: Workspace, side: Side, energy: pd.DataFrame) -> pd.DataFrame:
    years, limit = set(energy["year"][energy["value"].notna()]), workspace.settings.reporting.jump
    rows = split(side.a_year_later(), side, list(POLLUTANTS)).rename(columns={"pollutant": "quantity"})
    own = pd.DataFrame({"year": energy["year"], "before": energy["value"].shift(), "after": energy["value"]})
    own = own.assign(difference=own["after"] - own["before"], quantity="energy", unit="TJ")
    own = own.assign(**dict.fromkeys(CAUSES, 0.0) | {"activity": own["difference"]})
    rows = pd.concat([rows.assign(unit="kg"), own])
    rows = rows[rows["year"].isin(years) & (rows["year"] - 1).isin(years)]
    rows = rows.assign(change_share=divide(rows["difference"], rows["before"]))
    rows = _ordered(rows[rows["difference"].abs() > limit * rows["before"].abs() * (1 + 1e-9)])
    if len(rows):
        workspace.warn(
            warnings.SERIES_JUMPS(
                f"The series jumps by over {limit:.0%} in {spans(rows['year'].to_numpy())}, for "
                f"{listing(rows['quantity'].unique())}. jumps.csv gives the cause of each."
            )
        )
    return rows
