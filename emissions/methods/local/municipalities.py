"""The Estonian method: fuel and emissions per resident, m2 and m3, applied to municipalities' own figures.

The rates are ratios of weighted totals. They are scaled to the inventory where it differs from the survey,
but cannot hold an appliance and fuel that no respondent has.
"""

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, Ints, divide, numbered, summing
from core.catalogues import ALL
from core.problems import InputError, Problem, listing, suggestion
from core.tables.names import label_key
from core.tables.table import Table
from core.workspace import Workspace
from emissions.methods.local.households import Households

BASES = ("residents", "heated_area_m2", "heated_volume_m3")


def read_municipalities(workspace: Workspace) -> tuple[Table, dict[str, Floats]]:
    assert workspace.settings.local
    table = workspace.table("municipalities", ["municipality", *BASES])
    table.require("municipality", *workspace.settings.local.classes)
    keys = [table.labels(name, required=True) for name in ("municipality", *workspace.settings.local.classes)]
    table.unique("municipality", *keys, column="municipality")
    sums = [label_key(name) in ("total", "all", "sum") for name in keys[0]]
    table.refuse(sums, "municipality", "This looks like a sum of the others.", "Delete the row.")
    sizes = {name: table.numbers(name, True, 0, 1e12) for name in BASES if table.has(name)}
    table.check()
    if not sizes:
        raise InputError(Problem("It has no column of size.", f"Add one of {listing(BASES)}.", table.name))
    return table, sizes


def matched(survey: Table, table: Table, names: list[str]) -> tuple[Ints, Ints, list[str]]:
    """The class of each respondent, which is -1 if it lacks one, and of each row of the other table."""
    survey.require(*names)
    ours, theirs, place = (
        np.full(len(survey), ALL, dtype=object),
        np.array([ALL], dtype=object),
        np.zeros(len(table), dtype=np.intp),
    )
    for number, name in enumerate(names):  # the other table may have millions of rows, so by distinct value
        labels, (words, index) = survey.labels(name), table.distinct(name)
        spelling = {label_key(label): label for label in set(labels) if label}
        own = np.array([spelling.get(label_key(word), "") for word in words], dtype=object)
        table.refuse((own == "")[index], name, "No respondent has this.", suggestion("", spelling.values()))
        combined, example = numbered(place * len(own) + index)
        own = own[index[example]]
        ours, theirs = (ours + "|" + labels, theirs[place[example]] + "|" + own) if number else (labels, own)
        place = combined
    table.check()
    classes = pd.Index(sorted(label for label in set(ours) if all(label.split("|"))))
    found = classes.get_indexer(pd.Index(theirs))[place]
    table.refuse(
        found < 0, names[-1] if names else "", "No respondent has this combination.", "Use fewer classes."
    )
    table.check()
    return classes.get_indexer(pd.Index(ours)), found, classes.tolist()


def apply_rates(workspace: Workspace, homes: Households) -> None:
    assert workspace.settings.local and homes.design.replicates
    (table, sizes), survey = read_municipalities(workspace), homes.design.table
    own, theirs, classes = matched(survey, table, workspace.settings.local.classes)
    fuel = homes.rows["fuel"].to_numpy()
    quantities = {("energy", "TJ"): homes.each(np.ones(len(fuel)))}
    burnt = [name for name in workspace.catalogue.fuels if name in fuel]
    quantities |= {(name, "TJ"): homes.each((fuel == name) * 1.0) for name in burnt}
    quantities |= {(name, "kg"): homes.each(factors) for name, factors in homes.factors.items()}
    copies = homes.design.replicates
    weights = np.column_stack([homes.design.weight, copies.values])
    place, names = pd.factorize(table.labels("municipality"))
    rates, applied = [], []
    if not (bases := [name for name in BASES if survey.has(name)]) or not set(bases) & set(sizes):
        message = f"The households have none of its columns of size: {listing(sizes)}."
        raise InputError(Problem(message, "Add one to the household table.", table.name))
    for basis in bases:
        size = survey.numbers(basis, minimum=0)
        survey.check()
        group = np.where(np.isnan(size), -1, own)
        if (out := group < 0).any():
            share = weights[out, 0].sum() / weights[:, 0].sum()
            workspace.warn(
                warnings.RATES_LEAVE_OUT_HOUSEHOLDS(
                    f"The rates per {basis} leave out {out.sum():,} households, {share:.1%} by weight.",
                    share=share,
                )
            )
        bottom = summing(group, len(classes), np.nan_to_num(size)) @ weights
        for (quantity, unit), values in quantities.items():
            rate = divide(summing(group, len(classes), values) @ weights, bottom)
            moved = np.nan_to_num(rate[:, 1:] - rate[:, :1])  # a replicate with nobody keeps the rate
            counts = np.bincount(group[group >= 0], values[group >= 0] > 0, len(classes)).astype(int)
            about = {"basis": basis, "quantity": quantity, "unit": unit}
            figures = {"rate": rate[:, 0], "se": np.sqrt(copies.variance(moved)), "households": counts}
            rates.append(pd.DataFrame({"class": classes, **about, **figures}))
            if basis in sizes:
                shares = summing(place, len(names), sizes[basis])
                figures = {
                    "value": shares @ rate[theirs, 0],
                    "se": np.sqrt(copies.variance(shares @ moved[theirs])),
                }
                applied.append(
                    pd.DataFrame({"municipality": names, "layer": "municipalities", **about, **figures})
                )
    workspace.save(outputs.LOCAL_RATES, pd.concat(rates, ignore_index=True))
    add_municipalities(workspace, pd.concat(applied))


def add_municipalities(workspace: Workspace, rows: pd.DataFrame) -> None:
    before = [workspace.load(outputs.MUNICIPALITIES)] if workspace.has(outputs.MUNICIPALITIES) else []
    workspace.save(
        outputs.MUNICIPALITIES, pd.concat([*before, rows.assign(modelled=True)], ignore_index=True)
    )
