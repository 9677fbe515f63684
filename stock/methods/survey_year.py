"""Energy in the survey year by region, appliance, fuel and purpose, under every replicate weight."""

from dataclasses import replace

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, Ints, Texts, divide, group_frame, summing
from core.catalogues import ALL, BOILERS, PURPOSES
from core.problems import InputError, Problem, listing
from core.replicates import Replicates
from core.tables.names import code
from core.workspace import Workspace
from stock.methods.burnt import Burnt, Split
from stock.methods.heat_need import with_estimated_amounts
from stock.methods.split import check_split, chosen_split
from stock.methods.unknown import Division, division
from surveys.methods.alternatives import moved_energy_gj
from surveys.methods.donors import Donors
from surveys.methods.treatment import Amounts, class_means, treated_amounts
from surveys.methods.weighting import Design

BLOCK = 2_000_000  # rows x replicates at a time


def household_regions(design: Design) -> Texts:
    if not design.table.has("region"):
        return np.full(len(design.table), ALL, dtype=object)
    regions = design.table.labels("region", required=True)
    design.table.check()
    return regions


def read_burnt(workspace: Workspace, design: Design) -> Burnt:
    """The appliances, with the donors of what they lack. It raises where nothing can stand in."""
    treated = treated_amounts(workspace, design.table, design.weight)
    rows = treated.rows
    rows["region"] = household_regions(design)[rows["household"]]
    file = workspace.settings.appliance_file
    burnt = Burnt(workspace, design, rows, treated.donors or class_means(rows), treated)
    burnt = with_estimated_amounts(burnt)
    amounts = burnt.amounts
    if treated.donors is None and (empty := rows["row"][np.isnan(amounts.values)].tolist()):
        message = f"Activity needs every amount, and these rows have none: {listing(empty)}."
        raise InputError(
            Problem(message, "Set this to true, or fill them in.", file, key="imputation.amounts")
        )
    if amounts.unfilled.any():
        firsts = rows[amounts.unfilled].drop_duplicates(["appliance", "fuel"])[["appliance", "fuel", "row"]]
        message = "The amount is empty, and no other {} with {} has one to stand in for it."
        remedy = "Give an amount, or 0 if it was not used."
        if (amounts.unfilled & burnt.wood).any():
            remedy += ' For wood, purposes.empty_amounts = "heat_balance" estimates it from the heated area.'
        raise InputError(
            *(Problem(message.format(a, f), remedy, file, row, "amount") for a, f, row in firsts.to_numpy())
        )
    check_split(burnt)
    return burnt


def read_rows(workspace: Workspace, design: Design) -> tuple[pd.DataFrame, Donors]:
    burnt = read_burnt(workspace, design)
    return burnt.rows, burnt.amounts


def survey_cells(workspace: Workspace, design: Design) -> tuple[pd.DataFrame, Replicates, pd.DataFrame]:
    """Under the study's split: cells with `energy_tj`, each replicate's deviation, and their households."""
    burnt = read_burnt(workspace, design)
    method, split = chosen_split(burnt)
    for note in split.notes:
        workspace.warn(warnings.PURPOSE_SPLIT(note, share=warnings.coded(note).share))
    shares = split.shares(burnt.weighted_gj[:, None], np.zeros(1, dtype=np.intp))
    workspace.save(
        outputs.APPLIANCE_PURPOSES, pd.DataFrame({name: share[:, 0] for name, share in shares.items()})
    )
    named = {code(name or "") for e in workspace.settings.estimates for name in (e.variable, e.denominator)}
    if method in ("weather", "heat_balance") and named & {"heating_gj", "cosiness_gj", "other_gj"}:
        workspace.warn(
            warnings.PURPOSE_SHARES_TAKEN_AS_EXACT(
                f"Estimates of a purpose take the shares of the {method} split as exact, so their errors are "
                "too small. Those of activity.csv and purpose_totals.csv count the shares' errors too."
            )
        )
    cells, deviations = split_cells(burnt, split)
    divided = division(burnt.rows, workspace.settings)
    rows = divided.of(burnt.rows.assign(main=_is_main(workspace, burnt.rows)))
    rows = rows[["region", "appliance", "fuel", "household", "converted", "main"]]
    energy_tj = burnt.weighted_gj[divided.row] * divided.shares(burnt.weighted_gj[:, None])[:, 0] / 1000
    parts = pd.concat(rows.assign(purpose=p, part_tj=energy_tj * shares[p][divided.row, 0]) for p in PURPOSES)
    parts = parts[parts["part_tj"] != 0].merge(cells.reset_index(names="source"))
    for name, counted in (("converted_tj", "converted"), ("main_tj", "main")):
        cells[name] = np.bincount(parts["source"], parts["part_tj"] * parts[counted], len(cells))
    _report_unknown(burnt, divided)
    members = parts[["source", "household"]].drop_duplicates()
    return cells, deviations, members.assign(weight=design.weight[members["household"]])


def _is_main(workspace: Workspace, rows: pd.DataFrame) -> "pd.Series[bool]":
    """A boiler whose role was not stated is taken as the main heating."""
    boilers = [name for name, each in workspace.catalogue.appliances.items() if each.family == BOILERS]
    return (rows["role"] == "main") | ((rows["role"] == "") & rows["appliance"].isin(boilers))


def _report_unknown(burnt: Burnt, divided: Division) -> None:
    moved = np.isin(np.arange(len(burnt.rows)), divided.row[divided.choice >= 0])
    if moved.any():
        burnt.workspace.warn(
            warnings.UNKNOWN_DIVIDED(
                f"Appliances of unknown type burn {burnt.part(moved)}. They were divided among the named "
                "types with the same fuel and role, by age where that is known.",
                share=float(divide(burnt.weighted_gj[moved].sum(), burnt.weighted_gj.sum())),
            )
        )


def _moved_by_answers_gj(burnt: Burnt, treated: Amounts, replicates: Ints) -> Floats:
    design = burnt.design
    assert design.replicates is not None
    regions, weights = household_regions(design), design.replicates.values[:, replicates]
    return moved_energy_gj(
        treated.alternatives, burnt.rows, burnt.weighted_gj, regions, design.weight, weights
    )


def split_cells(burnt: Burnt, split: Split) -> tuple[pd.DataFrame, Replicates]:
    design, household = burnt.design, burnt.household
    assert design.replicates is not None
    divided = division(burnt.rows, burnt.workspace.settings)
    cell, cells = group_frame(divided.of(burnt.rows), ["region", "appliance", "fuel"])
    by_cell = summing(cell, len(cells))
    full, first = design.weight[household][:, None], np.zeros(1, dtype=np.intp)

    def totals(weights: Floats, columns: Ints) -> Floats:
        energy_tj = burnt.amounts.fill(weights) * weights / 1000
        if len(columns) > 1 and burnt.treated and burnt.treated.alternatives:
            energy_tj[:, 1:] += _moved_by_answers_gj(burnt, burnt.treated, columns[1:] - 1) / 1000
        shares = split.shares(energy_tj, columns)
        if not divided.is_needed:
            return np.vstack([by_cell @ (energy_tj * shares[purpose]) for purpose in PURPOSES])
        parts_tj = energy_tj[divided.row] * divided.shares(energy_tj)
        return np.vstack([by_cell @ (parts_tj * shares[purpose][divided.row]) for purpose in PURPOSES])

    count, step = len(design.replicates.scale), max(1, BLOCK // max(1, len(divided.row)))
    blocks = []
    for start in range(0, count, step):
        burnt.workspace.progress(0.2 + 0.6 * start / count, "Adding up each replicate")
        weights = np.hstack([full, design.replicates.values[household, start : start + step]])
        blocks.append(totals(weights, np.r_[0, start + np.arange(1, weights.shape[1])])[:, 1:])
    energy_tj = totals(full, first)
    deviations = np.hstack(blocks) - energy_tj

    shares = split.shares(burnt.weighted_gj[:, None], first)
    used = np.concatenate([by_cell @ shares[purpose][divided.row, 0] for purpose in PURPOSES]) > 0
    used |= deviations.any(axis=1)
    cells = pd.concat([cells.assign(purpose=purpose) for purpose in PURPOSES]).assign(
        energy_tj=energy_tj[:, 0]
    )
    return cells[used].reset_index(drop=True), replace(design.replicates, values=deviations[used])
