"""One amount that a household gave for several appliances, shared out among them.

The amount stands on one of the marked rows of a fuel, or is the same on all of them. Two different amounts
are refused. A typical amount is the unweighted mean of the same appliance, fuel and role among the amounts
above zero that were given separately.
"""

import numpy as np
import pandas as pd

from core import warnings
from core.arrays import Floats, Ints, Mask, Texts, divide, group, group_frame
from core.problems import listing
from core.tables.table import Table
from core.workspace import Workspace

ANSWERS = {**dict.fromkeys(["yes", "true", "1"], "yes"), **dict.fromkeys(["no", "false", "0"], "no")}
LEAST_TYPICAL = 5  # amounts behind a typical one


def read_sharing(table: Table, owners: Texts, fuels: Texts, energy_gj: Floats) -> dict[str, Ints | Floats]:
    """`total` numbers the shared totals, and is -1 for a row with its own amount. Faults are noted."""
    shared = table.codes("shared_total", ANSWERS, required=False) == "yes"
    weight = np.where(shared, table.numbers("use_weight", minimum=0, percent="points"), np.nan)
    total = np.full(len(table), -1, dtype=np.intp)
    if shared.any():
        total[shared] = group([owners[shared], fuels[shared]], int(shared.sum()))[0]
        first = pd.Series(energy_gj).groupby(total).transform("first").to_numpy()
        table.refuse(
            shared & (np.abs(energy_gj - first) > 1e-9 * first),
            "amount",
            "An earlier row of this household gives another shared total of this fuel.",
            "Give the total once, or with the same amount, unit, species and moisture on each row.",
        )
        idle = pd.Series(weight == 0).groupby(total).transform("all").to_numpy() & (first > 0)
        table.refuse(idle, "use_weight", "No appliance is left to burn the shared total.", "Raise one.")
    return {"total": total, "use_weight": weight}


def giving_rows(total: Ints, energy_gj: Floats) -> Ints:
    """For each row, the first row of its shared total that has an amount, or else the row itself."""
    with_amount = np.flatnonzero((total >= 0) & ~np.isnan(energy_gj))
    totals, first = np.unique(total[with_amount], return_index=True)
    giver, is_given = np.arange(len(total)), np.isin(total, totals)
    giver[is_given] = with_amount[first][np.searchsorted(totals, total[is_given])]
    return giver


def role_weights(workspace: Workspace, rows: pd.DataFrame) -> Floats:
    """A row without a role counts as secondary."""
    return np.where(rows["role"] == "main", 1.0, workspace.settings.purposes.secondary_weight)


def share_out(workspace: Workspace, rows: pd.DataFrame, file: str) -> pd.DataFrame:
    """The rows with their parts as `energy_gj`. `apportioned` marks the parts that rest on no answer."""
    total, stated = rows["total"].to_numpy(), rows["use_weight"].to_numpy()
    rows, shared = rows.drop(columns=["total", "use_weight"]).assign(apportioned=False), total >= 0
    if not shared.any():
        return rows

    def in_all(holds: Mask) -> Mask:
        return np.asarray(np.bincount(total + 1, ~holds)[total + 1] == 0)

    energy_gj, kind = rows["energy_gj"].to_numpy(), group_frame(rows, ["appliance", "fuel", "role"])[0]
    several = shared & (np.bincount(total + 1)[total + 1] > 1)
    own = ~several & (energy_gj > 0)
    count = np.bincount(kind, own)[kind]
    typical = divide(np.bincount(kind, np.where(own, energy_gj, 0))[kind], count)
    by_answer, by_type = in_all(~np.isnan(stated)), in_all(count >= LEAST_TYPICAL)
    weight = np.select([by_answer, by_type], [stated, typical], role_weights(workspace, rows))
    part = divide(weight, np.bincount(total + 1, weight)[total + 1], 0.0)
    whole = pd.Series(energy_gj).groupby(total).transform("first").to_numpy()

    secondary = workspace.settings.purposes.secondary_weight
    rules = {
        "by use_weight": by_answer,
        "by the mean amounts of such appliances in other households": ~by_answer & by_type,
        f"by role, with the assumed purposes.secondary_weight = {secondary:g}": ~by_answer & ~by_type,
    }
    counts = {rule: len(set(total[several & used & (whole > 0)])) for rule, used in rules.items()}
    if done := [f"{number:,} {rule}" for rule, number in counts.items() if number]:
        workspace.warn(
            warnings.TOTALS_SHARED_OUT(f"Totals for several appliances were shared out: {'; '.join(done)}.")
        )
    if (partly := several & ~by_answer & ~np.isnan(stated)).any():
        workspace.warn(
            warnings.USE_WEIGHT_UNUSED(
                f"{file}: the use_weight of these rows was passed over, since another appliance of the same "
                f"total has none: {listing(rows['row'][partly])}."
            )
        )
    lot = group_frame(rows, ["household", "fuel"])[0]
    if (apart := ~shared & np.isnan(energy_gj) & np.isin(lot, lot[shared])).any():
        workspace.warn(
            warnings.AMOUNT_BESIDE_SHARED_TOTAL(
                f"{file}: these rows have no amount and count on top of their household's shared total. If "
                f"it covers them, set their shared_total to yes: {listing(rows['row'][apart])}."
            )
        )
    parts = np.where(part > 0, whole * part, 0.0)
    return rows.assign(energy_gj=np.where(shared, parts, energy_gj), apportioned=several & ~by_answer)
