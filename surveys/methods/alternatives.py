"""The appliance rows that a household would have had with another donor for an answer that the rules read.

The rules are applied once for each answer that a donor could have given. A replicate then moves a recipient
towards its outcome under each answer by as much as it raises that answer's share among its donors. This is
the adjustment of Rao and Shao (1992), applied to the outcome of the rules.

For an answer that is a number, the rules are applied to 20 of its values.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from core.arrays import Floats, Ints, Mask, Texts, divide, group_frame, summing
from core.problems import InputError
from core.tables.table import Table
from core.workspace import Workspace
from surveys.methods.appliances import read_appliances
from surveys.methods.completion import (
    Supposing,
    completed_for_rules,
    numbers_or_none,
    read_by_rules,
    with_other_answers,
)
from surveys.methods.donors import Donors
from surveys.methods.gaps import Gaps, Outcomes

MOST_ANSWERS = 20  # a column of more distinct numbers is tried at so many, with straight lines between them
# The real rows that stand in for a supposed one: for its figures, its cell of activity, and its count.
BY_TYPE = (["appliance", "fuel", "role"], ["appliance", "fuel"], ["fuel"])
BY_CELL = (*(["region", *columns] for columns in BY_TYPE), ["fuel"])
BY_COUNT = (["region", "appliance"], ["appliance"])


@dataclass(frozen=True)
class Alternatives:
    """For one imputed column. `rows` are its recipients' appliance rows under each `answer`."""

    rows: pd.DataFrame
    pools: Gaps  # each recipient takes one class, and a donor's `given` is not used
    answers: Floats  # respondents by answers: 1 for a donor's own, or its split between the two nearest

    @cached_property
    def household(self) -> Ints:
        return self.rows["household"].to_numpy()

    @cached_property
    def answer(self) -> Ints:
        return self.rows["answer"].to_numpy()

    def by_household(self, of_rows: Floats) -> Floats:
        """Respondents by answers: the sum of a figure of each row."""
        places = self.household * self.answers.shape[1] + self.answer
        return np.bincount(places, of_rows, self.answers.size).astype(float).reshape(self.answers.shape)

    def gaps(self, outcomes: Floats, values: Floats) -> Outcomes | None:
        """`outcomes` is respondents by answers, and `values` what the respondents have as it is."""
        count = self.answers.shape[1]
        # Where all donors agree, the outcome is imputed although it cannot vary.
        moved = np.ptp(outcomes, axis=1) > 1e-9 * np.abs(outcomes[:, 0]) if count > 1 else outcomes[:, 0] != 0
        taker = np.flatnonzero(moved)
        if not len(taker):
            return None
        used, taker_class = np.unique(self._class_of[taker], return_inverse=True)
        giving = np.isin(self.pools.giver_class, used)
        giver, giver_class = self.pools.giver[giving], np.searchsorted(used, self.pools.giver_class[giving])
        entries = (outcomes[taker].ravel(), (np.repeat(taker, count), self._with_answers(taker_class)))
        return Outcomes(
            sparse.csr_array(entries, shape=(len(values), len(used) * count)),
            np.repeat(giver, count),
            self._with_answers(giver_class),
            self.answers[giver].ravel(),
            values=values,
        )

    def moved(self, sums: Any, weight: Floats, replicates: Floats) -> Floats:
        """What each replicate adds to the weighted totals that `sums`, totals by rows, makes."""
        count, pools = self.answers.shape[1], self.pools
        shares = Gaps(
            sparse.csr_array((len(weight), pools.taking.shape[1] * count)),
            np.repeat(pools.giver, count),
            self._with_answers(pools.giver_class),
            self.answers[pools.giver].ravel(),
        )
        shifts = shares.shifts(weight, replicates)[self._class_of[self.household] * count + self.answer]
        return np.asarray(sums @ (shifts * replicates[self.household]))

    def standing_in(self, rows: pd.DataFrame, classings: Sequence[list[str]], size: Floats) -> "StandIns":
        """Each own row spreads over the real `rows` of its narrowest class, in proportion to `size`."""
        both = pd.concat([rows, self.rows], ignore_index=True)
        size = np.abs(size) + 1e-9  # so that rows which burn nothing can stand in too
        waiting: Mask = np.ones(len(self.rows), dtype=bool)
        takes, spreads = [], []
        for columns in classings:
            classes, keys = group_frame(both, columns)
            real, own = classes[: len(rows)], classes[len(rows) :]
            whole = np.bincount(real, size, len(keys))
            served = waiting & (whole[own] > 0)
            takes.append(summing(np.where(served, own, -1), len(keys)).T)
            spreads.append(summing(real, len(keys), divide(size, whole[real], 0.0)))
            waiting &= ~served
        return StandIns(sparse.hstack(takes, format="csr"), sparse.vstack(spreads, format="csr"))

    @cached_property
    def _class_of(self) -> Ints:
        """By respondent; it means something for the recipients only."""
        return np.asarray(self.pools.taking @ np.arange(self.pools.taking.shape[1]), dtype=np.intp)

    def _with_answers(self, classes: Ints) -> Ints:
        count = self.answers.shape[1]
        return np.asarray(classes[:, None] * count + np.arange(count)).ravel()


@dataclass(frozen=True)
class StandIns:
    """Two sparse matrices, since their product would be dense."""

    classes: Any  # supposed rows by classes
    spread: Any  # classes by real rows; each class sums to one

    def figures(self, of_real_rows: Floats) -> Floats:
        return np.asarray(self.classes @ (self.spread @ of_real_rows))


def alternatives(workspace: Workspace, respondents: Table) -> list[Alternatives]:
    """One for each column that the rules read and that had an empty cell. Amounts may still be empty."""
    return workspace.once(_alternatives) if read_by_rules(workspace, respondents) else []


def moved_energy_gj(
    found: Sequence[Alternatives],
    rows: pd.DataFrame,
    weighted_gj: Floats,
    regions: Texts,
    weight: Floats,
    replicates: Floats,
) -> Floats:
    """Real `rows` by replicates: the weighted energy that imputed answers bring to rows like each.

    `regions`, `weight` and `replicates` are by respondent.
    """
    moved = np.zeros((len(rows), replicates.shape[1]))
    for each in found:
        placed = replace(each, rows=each.rows.assign(region=regions[each.household]))
        like = placed.standing_in(rows, BY_CELL, weighted_gj)
        sums = like.classes.T @ sparse.diags_array(np.nan_to_num(each.rows["energy_gj"].to_numpy()))
        moved += like.spread.T @ each.moved(sums, weight, replicates)
    return moved


def moved_counts(
    found: Sequence[Alternatives], rows: pd.DataFrame, regions: Texts, weight: Floats, replicates: Floats
) -> Floats:
    """The same for the weighted number of appliances, where `rows` has one row for each."""
    moved = np.zeros((len(rows), replicates.shape[1]))
    for each in found:
        placed = replace(each, rows=each.rows.assign(region=regions[each.household]))
        like = placed.standing_in(rows, BY_COUNT, weight[rows["household"].to_numpy()])
        further_fuel = each.rows.duplicated(["household", "answer", "appliance_id"])
        counted = (each.rows["appliance_id"] == "") | ~further_fuel
        sums = like.classes.T @ sparse.diags_array(counted.to_numpy(dtype=float))
        moved += like.spread.T @ each.moved(sums, weight, replicates)
    return moved


def _alternatives(workspace: Workspace) -> list[Alternatives]:
    done, found = completed_for_rules(workspace), []
    respondents = done.respondents
    count = len(respondents)
    for header in read_by_rules(workspace, respondents):
        donors = done.donors[header]
        pools, recipient = Gaps.of(donors, np.arange(count), np.ones(count), count), donors.filled
        if pools is None:
            continue
        examples, answers = tried_answers(respondents, header, donors, np.unique(pools.giver))
        parts = []
        for number, example in enumerate(examples):
            table = with_other_answers(workspace, header, np.where(recipient, example, np.arange(count)))
            try:
                rows = read_appliances(Supposing(workspace, table))
            except InputError:  # an answer that the rules cannot take for everyone moves nobody
                rows = read_appliances(workspace)
            parts.append(rows[recipient[rows["household"].to_numpy()]].assign(answer=number))
        found.append(Alternatives(pd.concat(parts, ignore_index=True), pools, answers))
    return found


def tried_answers(respondents: Table, header: str, donors: Donors, givers: Ints) -> tuple[Ints, Floats]:
    """A donor with each answer that is tried, and how far each respondent gives each of those answers."""
    is_text = numbers_or_none(respondents, header) is None
    values = donors.values
    if is_text:
        values = pd.factorize(respondents.labels(header), sort=True)[0].astype(float)
    tried, first = np.unique(values[givers], return_index=True)
    if len(tried) > MOST_ANSWERS and not is_text:
        kept = np.linspace(0, len(tried) - 1, MOST_ANSWERS).round().astype(np.intp)
        tried, first = tried[kept], first[kept]
    answers = np.column_stack([np.interp(np.nan_to_num(values), tried, unit) for unit in np.eye(len(tried))])
    return givers[first], answers
