"""The heat balance: what a class of appliances burns, against what its homes need from it.

The need is that of the EMEP/EEA Guidebook 2013, 1.A.4, section 2.3.4, which says that wood for cosiness comes
on top of it. How a difference between wood and need is read is this project's assumption:

- Main heating and boilers are lit for heat. Their wood above the need is heating, and is reported apart.
- A secondary open fireplace meets none of the need, so all its wood is for cosiness.
- Another secondary appliance's wood above the need is for cosiness, or for cooking in a range. If it burns
  less than the need, wood does not meet the share that the method assumes, and the method cannot tell.

A class is one type and role. Its total wood is compared with its total need, since the excess of single homes
would only measure their scatter. A household's need goes to its wood appliances in proportion to what they
burn, and reported wood is never raised. A household that lacks its area or an amount takes its class's share.
Other fuels than wood are heating in a main appliance or a boiler, and else unsplit.

An appliance without a role counts as main if the home's main heating is wood and it names no main appliance,
except for an open fireplace beside another wood appliance. Otherwise it counts as secondary if the home's
main heating is known.
"""

from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints, Mask, Texts, divide
from core.problems import listing
from stock.methods.burnt import Burnt
from stock.methods.class_shares import NOT_FOR_COSINESS, ClassSplit, rest_purpose, within_bounds
from stock.methods.heat_need import Need

FEW_HOUSEHOLDS = 30
ROUNDING = 1e-9  # an excess nearer to zero than this share is none
NOTES = {
    "above_need": "These burn more than the heat need, but are main heating or boilers, so the wood above "
    "the need counts as heating. Check the demand per m², the areas and the amounts",
    "heating": "These burn less than the heat need, or just that, so all of it is heating",
    "assumed": "An open fire gives little heat, so these are assumed to meet none of the heat need, and all "
    "their wood is cosiness",
    "below_need": "These burn less than the share of the heat need that wood is assumed to meet, so the "
    "balance cannot tell their heating from their other uses",
}


def heat_balance_split(burnt: Burnt) -> ClassSplit:
    """Class totals are compared, and never single homes: their excess over need would measure scatter."""
    need, replicates = Need.of(burnt), burnt.design.replicates
    assert replicates is not None
    rows, catalogue = burnt.rows.assign(role=_roles(burnt, need)), burnt.workspace.catalogue
    energy_gj = rows["energy_gj"].to_numpy()
    estimated = np.isnan(energy_gj) & ~np.isnan(burnt.amounts.values)
    open_fire = (
        rows["appliance"].isin(catalogue.codes_like("open_fireplace")) & (rows["role"] == "secondary")
    ).to_numpy()
    open_fire = open_fire & need.heats & ~estimated
    # NaN in a home that lacks its area or an amount.
    need_gj = np.where(open_fire, 0, need.allotted_gj(np.where(open_fire, 0, energy_gj)))
    sauna = burnt.wood & ~need.heats
    for_other = rows["appliance"].isin(catalogue.codes_like(*NOT_FOR_COSINESS)).to_numpy()
    main = (rows["role"] == "main").to_numpy()
    boiler = (rows["appliance"].map(catalogue.family) == "boilers").to_numpy()
    only_heats = (main | boiler) & ~(burnt.wood & for_other)
    unsplit = ~(sauna | estimated | only_heats)

    classes: list[dict[str, Any]] = []
    not_heating: list[tuple[Ints, Floats]] = []  # a class's rows, and its share
    above_need: list[tuple[Ints, Floats]] = []
    for (appliance, role), frame in rows[need.heats & ~estimated].groupby(["appliance", "role"]):
        own = frame.index.to_numpy()
        if not burnt.weighted_gj[own].any():
            continue
        record, excess = _balance(burnt, own, need_gj)
        record |= {"appliance": appliance, "fuel_group": "wood", "role": role}
        record["purpose"] = rest_purpose(catalogue.built_in(str(appliance)))
        classes.append(record)
        if only_heats[own].all():
            record |= {"outcome": "heating", "share": 0.0}
            if excess is not None and excess[0] > ROUNDING:
                record["outcome"] = "above_need"
                above_need.append((own, within_bounds(excess, replicates)))
        elif excess is None:
            record["outcome"] = "too_few"
        elif excess[0] < -ROUNDING and role != "main":
            record["outcome"] = "below_need"
        else:
            share = within_bounds(excess, replicates)
            outcome = "split" if share[0] == excess[0] else "cut"
            record |= {"outcome": "assumed" if open_fire[own].all() else outcome, "share": share[0]}
            not_heating.append((own, share))
            unsplit[own] = False

    columns = 1 + len(replicates.scale)
    member, rest, by_class = _by_row(not_heating, len(rows), columns)
    notes = [*need.notes, *_class_notes(classes), *_part_notes(burnt, above_need, unsplit)]
    above = None
    if above_need:
        nowhere = np.zeros(len(rows), dtype=bool)
        above = ClassSplit(*_by_row(above_need, len(rows), columns), nowhere, nowhere, pd.DataFrame(), [])
    return ClassSplit(member, rest + sauna, by_class, for_other, unsplit, pd.DataFrame(classes), notes, above)


def _roles(burnt: Burnt, need: Need) -> Texts:
    """Each row's role. Where it is empty, the household's main heating may tell it."""
    role, home, count = burnt.rows["role"].to_numpy(), burnt.household, len(burnt.design.weight)

    def home_has(rows: Mask) -> Mask:
        return np.bincount(home[rows], minlength=count)[home] > 0

    # In a home that heats with wood and names no main appliance, an open fire is the last candidate.
    burning = need.heats & (burnt.rows["energy_gj"] != 0).to_numpy()
    open_fire = (
        burnt.rows["appliance"].isin(burnt.workspace.catalogue.codes_like("open_fireplace")).to_numpy()
    )
    candidate = (role == "") & ~(open_fire & home_has(burning & ~open_fire))
    has_main = home_has(role == "main")
    is_main = need.main_is_wood & ~has_main & candidate
    main_is_known = has_main | (burnt.design.table.text("main_heating") != "")[home]
    return np.select([role != "", is_main, main_is_known], [role, "main", "secondary"], "").astype(object)


def _balance(burnt: Burnt, own: Ints, need_gj: Floats) -> tuple[dict[str, Any], Floats | None]:
    """One class's figures, and 1 - need / wood in the full sample and each replicate, if that is known."""
    design, energy_gj = burnt.design, burnt.rows["energy_gj"].to_numpy()
    assert design.replicates is not None
    known = own[(energy_gj[own] > 0) & ~np.isnan(need_gj[own])]
    homes = burnt.household[known]
    weights = np.column_stack([design.weight[homes], design.replicates.values[homes]])
    burning, needed = energy_gj[known] @ weights, need_gj[known] @ weights
    record: dict[str, Any] = {"households": len(set(homes))}
    if burning[0] <= 0:
        return record, None
    excess = 1 - divide(needed, burning, needed[0] / burning[0])  # a replicate may drop the whole class
    owners = design.weight[np.unique(homes)].sum()
    record |= {
        "fitted_share": excess[0],
        "se": float(np.sqrt(design.replicates.variance(excess[1:] - excess[0]))),
        "mean_gj": float(divide(burning[0], owners)),
        "need_gj": float(divide(needed[0], owners)),
    }
    return record, excess


def _by_row(shares: list[tuple[Ints, Floats]], rows: int, columns: int) -> tuple[Ints, Floats, Floats]:
    """Each row's class and share, and the classes' shares in every column, as ClassSplit takes them."""
    member, of_row = np.full(rows, -1, dtype=np.intp), np.zeros(rows)
    for number, (own, share) in enumerate(shares):
        member[own], of_row[own] = number, share[0]
    return member, of_row, np.reshape([share for _, share in shares], (len(shares), columns))


def _class_notes(classes: list[dict[str, Any]]) -> list[str]:
    names: dict[str, list[str]] = {outcome: [] for outcome in NOTES}
    few = []
    for record in classes:
        name, outcome = f"{record['role']} {record['appliance']}".strip(), record["outcome"]
        if outcome == "cut":  # a main cooking range that burns less than the need
            names["heating"].append(name)
        elif outcome in names and record["households"]:
            names[outcome].append(name)
        if outcome in ("split", "above_need") and record["households"] < FEW_HOUSEHOLDS:
            few.append(name)
    notes = [f"{NOTES[outcome]}: {listing(own, 30)}." for outcome, own in names.items() if own]
    if few:
        notes.append(
            f"These have under {FEW_HOUSEHOLDS} households, so their excess over the heat need may be mere "
            f"scatter: {listing(few, 30)}."
        )
    return notes


def _part_notes(burnt: Burnt, above_need: list[tuple[Ints, Floats]], unsplit: Mask) -> list[str]:
    notes = []
    if above_need:
        above_gj = sum(burnt.weighted_gj[own].sum() * share[0] for own, share in above_need)
        of_wood = above_gj / (burnt.weighted_gj[burnt.wood].sum() or 1)
        notes.append(f"Of all wood, {of_wood:.1%} is heating above the need (above_need_tj in purposes.csv).")
    left = unsplit & (burnt.weighted_gj != 0)
    if left.any():
        notes.append(
            f"The heat balance leaves {burnt.part(left)} unsplit, which is no wood, is less than the need, "
            "or has no household with an area and all its amounts: "
            f"{listing(sorted(set(burnt.rows['appliance'][left])), 16)}."
        )
    return notes
