"""purposes.csv and purpose_totals.csv for compilers.

Under the split that the run chose, they are sums of the protected cells. The other splits divide the same
protected wood, each by its own shares in all of an appliance's pooled regions together.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Mask, divide
from core.catalogues import ALL
from core.intervals import share_bounds
from core.replicates import Replicates
from core.tables.names import label_key
from core.withholding import POOLED, marked
from core.workspace import Workspace
from stock.methods.activity import Activity
from stock.methods.pooling import protected
from stock.methods.pools import KIND, Pools
from stock.methods.purposes import purpose_shares
from stock.methods.regional_freedom import RegionalFreedom

PLACE = ["region", "appliance"]


def pooled_purposes(whole: Workspace, pools: Pools) -> dict[str, pd.DataFrame]:
    """Both tables, by name."""
    cells, deviations = _protected_wood(whole, pools)
    mixing = pools.mixing(KIND)
    methods = whole.load(outputs.PURPOSE_METHODS).query("chosen")
    chosen = set(zip(methods["year"], methods["method"], strict=True))
    spelling = {label_key(region): region for region in pools.dwellings["region"]}

    def spelt(region: str) -> str:
        """As in the activity, whose waves all take the latest spelling."""
        return str(spelling.get(label_key(region), region))

    all_totals, details, totals = whole.load(outputs.PURPOSE_TOTALS), [], []
    for (year, method), stored in whole.load(outputs.PURPOSES).groupby(["year", "method"], sort=False):
        labels: dict[str, Any] = {"year": year, "method": method}
        of_wave = (cells["wave"] == year).to_numpy()
        own, moved = cells[of_wave], replace(deviations, values=deviations.values[of_wave])
        mixed = set(mixing["appliance"][mixing["wave"] == year]) & set(own["appliance"][own["pool"] >= 0])
        stored = stored.assign(region=stored["region"].map(spelt))
        touched = own.loc[own["pool"] >= 0, PLACE].drop_duplicates()
        freedom = whole.once(RegionalFreedom.stored).in_wave(year, own["region"].unique())
        new = purpose_shares(own, moved, PLACE, freedom).merge(touched)
        is_touched = _among(stored, touched)
        if (year, method) not in chosen:
            new = _by_other_shares(new, stored[is_touched], mixed)
        rows = _replaced(stored, is_touched, new.assign(**labels), PLACE)
        details.append(rows)

        of_method = all_totals[(all_totals["year"] == year) & (all_totals["method"] == method)]
        levels = {ALL: {ALL} if mixed else set(), "appliance": mixed, "region": set(touched["region"])}
        for by, changed in levels.items():
            old = of_method[of_method["by"] == by]
            old = old.assign(level=old["level"].map(spelt)) if by == "region" else old
            new = purpose_shares(own, moved, [by], freedom) if (year, method) in chosen else _sums(rows, by)
            new = new[new[by].isin(changed)].rename(columns={by: "level"}).assign(by=by, **labels)
            if by == ALL and (year, method) not in chosen:
                new = _with_stored_errors(new, old)
            new["households"] = new["level"].map(old.groupby("level")["households"].first())
            totals.append(_replaced(old, old["level"].isin(changed).to_numpy(), new, ["level"]))
    fewest = whole.settings.reporting.min_households
    return {
        outputs.PURPOSES.name: _joined(details, fewest),
        outputs.PURPOSE_TOTALS.name: _joined(totals, fewest),
    }


def _protected_wood(whole: Workspace, pools: Pools) -> tuple[pd.DataFrame, Replicates]:
    """The surveys' cells of wood in their own years, and each one's deviation in the replicates."""
    cells, series = whole.load(outputs.SURVEY_CELLS), Activity.load(whole)
    sampled = len(series.deviations.scale) - series.shifts
    values, scale = series.deviations.values[: len(cells), :sampled], series.deviations.scale[:sampled]
    cells = cells.assign(year=cells["wave"], source=cells.index, scale=1.0, driver=-1, given_se=0.0)
    found = protected(Activity(cells, replace(series.deviations, values=values, scale=scale)), pools)
    cells = found.cells[found.cells["fuel"].isin(whole.catalogue.wood_fuels)].astype({"region": str})
    moved = found.deviations.values[cells["source"]] * cells[["scale"]].to_numpy()
    return cells, replace(found.deviations, values=moved)


def _among(rows: pd.DataFrame, keys: pd.DataFrame) -> Mask:
    return np.asarray(pd.MultiIndex.from_frame(rows[keys.columns]).isin(pd.MultiIndex.from_frame(keys)))


def _by_other_shares(protected: pd.DataFrame, stored: pd.DataFrame, mixed: set[str]) -> pd.DataFrame:
    """The `mixed` appliances share a pool across purposes or types, and so keep the protected split."""
    sums = stored[~stored["appliance"].isin(mixed)].groupby(["appliance", "purpose"])["energy_tj"].sum()
    shares = (sums / sums.groupby("appliance").transform("sum")).rename("share").reset_index()
    rows = protected.groupby(PLACE, as_index=False)[["energy_tj"]].sum().merge(shares)
    rows["energy_tj"] *= rows["share"]
    return pd.concat([rows, protected.loc[protected["appliance"].isin(mixed), rows.columns]])


def _sums(rows: pd.DataFrame, by: str) -> pd.DataFrame:
    sums = rows.assign(**{ALL: ALL}).groupby([by, "purpose"], as_index=False)[["energy_tj"]].sum()
    return sums.assign(share=divide(sums["energy_tj"], sums.groupby(by)["energy_tj"].transform("sum")))


def _with_stored_errors(new: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """For all wood together, which pooling hardly moves. A purpose of a few homes alone gets none."""
    old = stored[stored["se"] < stored["energy_tj"] / 2].set_index("purpose").reindex(new["purpose"])
    margin = np.asarray(np.maximum(old["share_upper"] - old["share"], old["share"] - old["share_lower"]))
    errors = [name for name in ("se", "share_se", "above_need_tj", "above_need_se") if name in old]
    lower, upper = share_bounds(new["share"].to_numpy(), margin)
    return new.assign(
        **{name: old[name].to_numpy() for name in errors},
        share_lower=lower,
        share_upper=upper,
    )


def _replaced(stored: pd.DataFrame, gone: Mask, new: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    parts = [stored[~gone].assign(pooled=False), new.reindex(columns=stored.columns).assign(pooled=True)]
    return pd.concat([part for part in parts if len(part)] or parts[:1]).sort_values([*by, "purpose"])


def _joined(parts: list[pd.DataFrame], fewest: int) -> pd.DataFrame:
    rows = pd.concat(parts, ignore_index=True)
    rows["households"] = rows["households"].where(rows["households"] >= fewest).astype("Int64")
    return marked(rows.drop(columns="pooled"), rows["pooled"].to_numpy(dtype=bool), POOLED)
