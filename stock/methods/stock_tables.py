"""The frames that the stock stage saves."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Floats, Ints, divide
from core.catalogues import ALL
from core.intervals import share_bounds, t_values
from core.replicates import Replicates
from core.workspace import Workspace
from stock.methods.cohorts import Cohorts, balance, by_cohort
from stock.methods.counts import Counts, regional_shares, used_share
from stock.methods.findings import verdict
from stock.methods.histories import History
from stock.methods.regional_freedom import RegionalFreedom
from stock.methods.sales import BASES, Basis
from stock.methods.supply import COVERAGE, LIFE

ADDITIVE = ("stock", "sales", "retirements", "used", "replacement_sales", "growth_sales", "early_retirements")
FIGURES = ["stock", "sales", "retirements", "replacement_rate", "lower", "upper", "used"]
FIGURES += ["replacement_sales", "growth_sales", "mean_age", "early_retirements"]
Block = dict[str, Any]  # regions by years, for each of FIGURES and `basis`


def save(workspace: Workspace, histories: dict[str, History], counts: Counts, years: Ints) -> None:
    deviations = {name: history.deviations(years) for name, history in histories.items()}
    national, levels, regional = {}, {}, {}
    for name, history in histories.items():
        surveyed, regions = counts.by_appliance.get(name, []), history.supply.regions
        left, used = history.extremes(years, deviations[name]), used_share(surveyed, years)
        national[name] = [ALL], _block(history, years, left, used, national=True)
        regional[name] = regions, _block(history, years, left, used)
        levels[name] = regions, {"stock": regional[name][1]["stock"]}
        if regions == [ALL]:
            shares = regional_shares(surveyed)
            freedom = workspace.once(RegionalFreedom.of_surveys).over_waves(shares.index)
            freedom = np.minimum(freedom, counts.replicates.degrees_of_freedom)
            regional[name] = _shared_out(regional[name][1], shares, freedom)
    reported = np.isin(years, workspace.settings.study.series or years)
    workspace.save(outputs.STOCK, _frame(regional, years, reported))
    workspace.save(
        outputs.STOCK_TOTALS, _frame(national, years, reported).drop(columns=["region", "shared_out"])
    )
    workspace.save(outputs.STOCK_LEVELS, _frame(levels, years, np.ones(len(years), dtype=bool), ["stock"]))
    workspace.save(outputs.STOCK_AGES, _ages(histories, years[reported]))
    workspace.save(outputs.STOCK_LIFETIMES, _lifetimes(histories))
    if compared := _compared(histories):
        workspace.save(outputs.STOCK_FIT, pd.DataFrame(compared))
    if counts.by_appliance:
        workspace.save(outputs.STOCK_SURVEYED, _surveyed(counts))
    _save_deviations(workspace, histories, deviations, counts.replicates, years)


def _block(history: History, years: Ints, left: Floats, used: Floats, national: bool = False) -> Block:
    cohorts, given, basis = history.cohorts, history.supply.cohorts.units, history.supply.basis
    if national:
        cohorts = replace(cohorts, units=cohorts.units.sum(axis=0, keepdims=True))
        given, basis = given.sum(axis=0, keepdims=True), basis.max(axis=0, keepdims=True)
    flows = balance(cohorts, history.lifetime, years)
    ends = [flows.stock, *(given @ end.T for end in left)]
    return {
        **{name: getattr(flows, name) for name in FIGURES if hasattr(flows, name)},
        "lower": np.min(ends, axis=0),
        "upper": np.max(ends, axis=0),
        "used": flows.stock * used,
        "basis": _yearly_basis(cohorts, basis, years),
        "shared_out": False,
    }


def _yearly_basis(cohorts: Cohorts, basis: Ints, years: Ints) -> Any:
    """Regions by years. Where regions' sales begin in different years, a year has two cohorts."""
    found = np.full((len(basis), len(years)), Basis.ZERO, dtype=np.int8)
    for column, year in enumerate(years):
        own = cohorts.sold & (cohorts.installed == year)
        if own.any():
            found[:, column] = basis[:, own].max(axis=1)
    return found


def _shared_out(national: Block, shares: pd.DataFrame, freedom: Floats) -> tuple[list[str], Block]:
    """The errors of the national stock and of the region's share are independent, and add in logarithms."""
    if list(shares.index) == [ALL]:
        return [ALL], national
    share = shares[["share"]].to_numpy()
    down = t_values(freedom)[:, None] * shares[["se"]].to_numpy() / share
    # A share cannot pass 1. Where its logarithm's bound would, that of its logit is taken.
    highest = share_bounds(share, down * share)[1]
    up = np.where(down > -np.log(share), np.log(highest / share), down)
    block: Block = national | {name: national[name] * share for name in ADDITIVE} | {"shared_out": True}
    for name, sign, margin in (("lower", -1, down), ("upper", 1, up)):
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            own = np.log(national[name] / national["stock"])
            bound = np.where(np.isfinite(own), block["stock"] * np.exp(sign * np.hypot(own, margin)), np.nan)
        block[name] = np.minimum(np.where(np.isnan(bound), national[name] * share, bound), national[name])
        block[name][freedom == 0] = np.nan
    return list(shares.index), block


def _frame(
    blocks: dict[str, tuple[list[str], Block]], years: Ints, kept: Any, only: list[str] | None = None
) -> pd.DataFrame:
    """In the order of year, region and appliance, with no sorting. It empties the blocks, to save memory."""
    series = [(region, name) for name, (regions, _) in blocks.items() for region in regions]
    order = sorted(range(len(series)), key=series.__getitem__)

    def column(name: str) -> Any:
        parts = [
            np.broadcast_to(block.pop(name), (len(regions), len(years))) for regions, block in blocks.values()
        ]
        return np.vstack(parts)[order][:, kept].T.ravel()

    def texts(words: Any, index: Any) -> Any:
        return pd.array(words, dtype="str").take(index)

    each = np.tile(order, kept.sum())
    columns = {
        "year": np.repeat(years[kept], len(series)),
        "region": texts([region for region, _ in series], each),
        "appliance": texts([name for _, name in series], each),
        **{name: column(name) for name in only or FIGURES},
    }
    if not only:
        basis = column("basis")
        columns["sales_filled"], columns["sales_basis"] = basis >= Basis.INTERPOLATED, texts(BASES, basis)
        columns["shared_out"] = column("shared_out")
    return pd.DataFrame(columns, copy=False)


def _ages(histories: dict[str, History], years: Ints) -> pd.DataFrame:
    parts = []
    for name, history in histories.items():
        installed, cohort = np.unique(history.cohorts.installed, return_inverse=True)
        stock = by_cohort(history.cohorts, history.lifetime, years) @ np.eye(len(installed))[cohort]
        year, column = np.nonzero(stock > 1e-12 * stock.sum(axis=1, keepdims=True))
        rows = {"year": years[year], "appliance": name, "installed_year": installed[column]}
        parts.append(
            pd.DataFrame({**rows, "age": years[year] - installed[column], "stock": stock[year, column]})
        )
    return pd.concat(parts).sort_values(["year", "appliance", "age"], ignore_index=True)


def _lifetimes(histories: dict[str, History]) -> pd.DataFrame:
    rows = []
    for name, history in histories.items():
        supply, found = history.supply, history.estimate
        given, market, sold = supply.lifetime, supply.market, supply.first_sales is not None
        life = history.interval(LIFE, given.mean_years, given.spread)
        coverage = history.interval(COVERAGE, market.coverage if sold else np.nan, market.spread)
        rows.append(
            {
                "appliance": name,
                "distribution": given.distribution,
                "given_mean": given.mean_years,
                **dict(zip(("mean", "lower", "upper"), life, strict=True)),
                "basis": verdict(history),
                **dict(zip(("coverage", "coverage_lower", "coverage_upper"), coverage, strict=True)),
                "built_on_site": not sold,
                "observations": sum(name in each.appliances for each in found.system.observations),
                "conflict": found.conflicts,
                "past_estimated": sold and supply.is_estimated,
            }
        )
    return pd.DataFrame(rows)


def _compared(histories: dict[str, History]) -> list[dict[str, Any]]:
    estimates = {id(history.estimate): history.estimate for history in histories.values()}
    return [
        {
            "year": each.year,
            "name": each.name,
            "appliances": "|".join(each.appliances),
            "source": each.source,
            "measure": "age_share" if each.is_share else "stock",
            "installed_from": each.installed_from if np.isfinite(each.installed_from) else np.nan,
            "installed_to": each.installed_to if np.isfinite(each.installed_to) else np.nan,
            "observed": each.value,
            "se": each.se,
            "modelled": modelled,
            "residual": residual,
        }
        for found in estimates.values()
        for each, modelled, residual in zip(
            found.system.observations, found.modelled, found.residuals, strict=True
        )
    ]


def _surveyed(counts: Counts) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "year": count.year,
            "appliance": name,
            "owned": count.owned[0],
            "owned_se": float(np.sqrt(count.variance(count.owned))),
            "used": count.used[0],
            "used_se": float(np.sqrt(count.variance(count.used))),
            "n": count.sampled,
            "dated_share": float(divide(count.dated, count.sampled)),
        }
        for name, own in counts.by_appliance.items()
        for count in own
    )


def _save_deviations(
    workspace: Workspace,
    histories: dict[str, History],
    deviations: dict[str, Floats],
    replicates: Replicates,
    years: Ints,
) -> None:
    """The columns are the surveys' replicates, then each system's shifts."""
    count = len(replicates.scale)
    uncertain = {name: own for name, own in deviations.items() if own.any()}
    if not uncertain:
        return
    columns = max(history.first_shift + len(history.changes) for history in histories.values())
    values = np.zeros((len(uncertain), len(years), columns))
    for rows, (name, own) in zip(values, uncertain.items(), strict=True):
        first = histories[name].first_shift
        rows[:, :count], rows[:, count + first : first + own.shape[1]] = own[:, :count], own[:, count:]
    keys = {"year": np.tile(years, len(uncertain)), "appliance": np.repeat(list(uncertain), len(years))}
    workspace.save(outputs.STOCK_DEVIATION_KEYS, pd.DataFrame(keys))
    scale = np.concatenate([replicates.scale, np.ones(columns - count)])
    replace(replicates, values=values.reshape(-1, columns), scale=scale).save(
        workspace, outputs.STOCK_DEVIATIONS
    )
