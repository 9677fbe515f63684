"""The table of shares that divides an energy balance, carried to each year of the balance.

A sum within 0.02 of 1 is scaled, with a warning, and any other is refused. If the balance is national, the
shares of all regions together come to 1. The errors of different years and regions count as independent.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from core import warnings
from core.arrays import Floats, Ints, group_frame, interpolating
from core.catalogues import ALL
from core.problems import InputError, Problem, listing, suggestion
from core.tables.names import label_key
from core.tables.table import Table
from core.workspace import Workspace
from stock.methods.balance_table import read_balance_by_region
from stock.methods.basis import EXTRAPOLATED, GIVEN, INTERPOLATED
from stock.methods.regions import read_regions

REQUIRED = ("year", "appliance", "fuel", "share")
KEYS = ["region", "appliance", "fuel"]
ROUNDING = 0.0201  # shares in whole per cent may miss the whole by this much


@dataclass(frozen=True)
class Shares:
    """`rows` has year, line, region, appliance, fuel, share, basis, and `balance_tj`, which the share is of.

    `deviations` is a sparse matrix of those rows by independent errors, each of one standard error.
    """

    rows: pd.DataFrame
    deviations: Any


def yearly_shares(workspace: Workspace) -> Shares:
    table, balance = workspace.table("shares", REQUIRED), read_balance_by_region(workspace)
    given = _read(workspace, table, balance)
    errors = _errors(given)
    balance = balance[balance["year"].isin(workspace.settings.study.series or balance["year"])]
    parts, deviations = [], []
    for (line, region), figures in balance[balance["fuel"].isin(given["line"])].groupby(["fuel", "region"]):
        own = _shares_of(table, given, str(line), str(region))
        rows, weights = _in_years(own, figures["year"].to_numpy())
        balance_tj = rows["year"].map(figures.set_index("year")["energy_tj"])
        rows = rows.assign(line=str(line), balance_tj=balance_tj)
        parts.append(rows if region == ALL else rows.assign(region=str(region)))
        deviations.append(weights @ errors[own.index.to_numpy()])
    if not parts:
        message = "In the study's years, the balance has none of the fuels of these shares."
        raise InputError(Problem(message, "Add them to it, or change study.years.", table.name))
    return Shares(pd.concat(parts, ignore_index=True), sparse.vstack(deviations, format="csr"))


def _read(workspace: Workspace, table: Table, balance: pd.DataFrame) -> pd.DataFrame:
    """The table's rows. Those with the same number in `whole` divide one figure of the balance."""
    table.require(*REQUIRED)
    catalogue = workspace.catalogue
    years = table.numbers("year", required=True, minimum=1900, maximum=2100, whole=True)
    regions = read_regions(table)
    appliances = table.codes("appliance", catalogue.spellings(catalogue.appliances))
    fuels = table.codes("fuel", catalogue.spellings(catalogue.fuels))
    share = table.numbers("share", required=True, minimum=0, percent="share")
    se = table.numbers("se", minimum=0, percent="share")
    table.check()
    table.unique("cell", years, regions, appliances, fuels, column="year")
    table.refuse((se > 0) & (share == 0), "se", "A share of 0 cannot have an error.", "Remove it.")

    line_of = {fuel: line for line in balance["fuel"].unique() for fuel in catalogue.balance_lines[line]}
    lines = np.array([line_of.get(fuel, "") for fuel in fuels], dtype=object)
    remedy = f"Add it to the balance, which has {listing(balance['fuel'].unique())}."
    table.refuse(lines == "", "fuel", "The balance has no line for this fuel.", remedy)
    spelling = {label_key(region): region for region in balance["region"].unique()}
    regions = np.array([spelling.get(label_key(region), region) for region in regions], dtype=object)
    by_region = np.isin(lines, balance["fuel"][balance["region"] != ALL])
    for region in sorted(set(regions[by_region]) - {ALL, *spelling.values()}):
        remedy = suggestion(region, spelling.values())
        table.refuse(by_region & (regions == region), "region", "The balance has no such region.", remedy)
    table.check()

    rows = pd.DataFrame(
        {"year": years.astype(int), "region": regions, "appliance": appliances, "fuel": fuels}
    )
    rows = rows.assign(line=lines, area=np.where(by_region, regions, ALL), share=share, se=se, row=table.rows)
    rows["whole"] = group_frame(rows, ["line", "area", "year"])[0]
    rows = _adding_up(workspace, table, rows)
    table.refuse(
        (rows["se"] > 0.5).to_numpy(), "se", "No share is so uncertain.", "Give it as a share: 0.02 for 2 %."
    )
    table.check()
    if (rows.groupby("whole")["se"].count() == 0).any():
        text = f"{table.name}: the shares of a year with no se count as exact."
        workspace.warn(warnings.SHARES_TAKEN_AS_EXACT(text))
    return rows


def _adding_up(workspace: Workspace, table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    problems, rounded = [], []
    totals = rows.groupby("whole")["share"].transform("sum")
    for _, own in rows[~np.isclose(totals, 1, rtol=0, atol=1e-6)].groupby("whole"):
        first, total = own.iloc[0], own["share"].sum()
        where = f"{first['line']} in {first['year']}" + (f", {first['area']}" if first["area"] != ALL else "")
        if abs(total - 1) <= ROUNDING:
            rounded.append(f"{where} ({total:.4g})")
            continue
        remedy = "Make their sum 1. Give what is left to the appliance unknown."
        if abs(total / 100 - 1) <= ROUNDING:
            remedy = "They look like per cent. Write 0.7 or 70 %, not 70."
        elif (abs(own.groupby("region")["share"].sum() - 1) <= ROUNDING).all():
            remedy = "Give the balance by region too, or give each row's share of the whole country."
        message = f"The shares of {where} come to {total:.4g}."
        problems.append(Problem(message, remedy, table.name, int(first["row"]), table.find("share") or ""))
    if problems:
        raise InputError(*problems)
    if rounded:
        text = f"{table.name}: these shares do not add up, and were scaled to 1: {listing(rounded)}."
        workspace.warn(warnings.SHARES_RESCALED(text))
    return rows.assign(share=rows["share"] / totals)


def _errors(given: pd.DataFrame) -> Any:
    """The table's rows by independent errors, as a sparse matrix."""
    blocks = [
        (own.index, share_errors(own["share"].to_numpy(), own["se"].to_numpy()))
        for _, own in given.groupby("whole")
    ]
    stacked = sparse.csr_array(sparse.block_diag([block for _, block in blocks]))
    return stacked[np.argsort(np.concatenate([index for index, _ in blocks]))]


def share_errors(shares: Floats, se: Floats) -> Floats:
    """Shares by independent errors. No error changes the sum, and no share's standard error is below `se`.

    Each error raises one share, and the others give way in proportion to their size. A share thus moves with
    the others' errors too, so the sizes of the errors are fitted to the stated variances. For the shares of a
    simple random sample this gives the multinomial covariance exactly.
    """
    stated = np.flatnonzero((se > 0) & (shares < 1))
    moves = (np.eye(len(shares))[:, stated] - shares[:, None]) / (1 - shares[stated])
    if not len(stated):
        return np.asarray(moves)
    from scipy.optimize import nnls  # slow to import, and few studies need it

    relative = np.square(moves[stated] / se[stated, None])
    variances, _ = nnls(relative, np.ones(len(stated)), maxiter=50 * len(stated))
    # Errors that contradict each other cannot all be met. What a share then lacks is added to its own error.
    variances += np.maximum(1 - relative @ variances, 0) * se[stated] ** 2
    return np.asarray(moves * np.sqrt(variances))


def _shares_of(table: Table, given: pd.DataFrame, line: str, region: str) -> pd.DataFrame:
    """A region of the balance that has no shares of its own takes those of the whole country."""
    of_line = given[given["line"] == line]
    own = of_line[of_line["area"] == region]
    if own.empty:
        own = of_line[of_line["area"] == ALL]
    if own.empty and region == ALL:
        message = f"The balance has {line} by region in some years, and for the whole country in others."
        raise InputError(Problem(message, "Add shares with no region for the latter.", table.name))
    if own.empty:
        remedy = "Add some, or rows with no region for all regions that have none."
        raise InputError(Problem(f"There are no shares of {line} for {region}.", remedy, table.name))
    return own


def _in_years(given: pd.DataFrame, years: Ints) -> tuple[pd.DataFrame, Any]:
    """Shares for these years, and the sparse matrix that makes them from the given ones.

    The shares of a given year add up, so a cell that it leaves out has a share of 0.
    """
    known = np.unique(given["year"])
    cell, cells = group_frame(given, KEYS)
    weight = interpolating(known, years)[:, np.searchsorted(known, given["year"])]
    year, row = np.nonzero(weight)
    made, pairs = group_frame(pd.DataFrame({"year": years[year], "cell": cell[row]}), ["year", "cell"])
    weights = sparse.csr_array((weight[year, row], (made, row)), shape=(len(pairs), len(given)))
    rows = cells.iloc[pairs["cell"]].reset_index(drop=True).assign(year=pairs["year"])
    between = rows["year"].between(known[0], known[-1])
    basis = np.select([rows["year"].isin(known), between], [GIVEN, INTERPOLATED], EXTRAPOLATED)
    return rows.assign(share=weights @ given["share"].to_numpy(), basis=basis), weights
