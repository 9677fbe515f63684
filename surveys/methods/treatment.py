"""Answers as estimates and activity use them. Extremes are cut before gaps are filled, so none is copied.

Winsorising rules apply in their order. A cut in a sum of energy shrinks the household's amounts in that sum
in proportion, and an imputed amount can still lift the sum above the limit. Errors take the limit as fixed.
Weighting sees no winsorised values.
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints, Mask, divide
from core.catalogues import CATALOGUE, Catalogue
from core.studyfile import sections
from core.tables.names import code
from core.tables.table import Table
from core.workspace import Workspace
from surveys.methods.alternatives import BY_TYPE, Alternatives, alternatives
from surveys.methods.appliances import read_appliances
from surveys.methods.completion import early_donors, require_donors
from surveys.methods.donors import Donors
from surveys.methods.gaps import Gaps, Measure, joined
from surveys.methods.likeness import OF_HOUSEHOLD as OF_HOUSEHOLD
from surveys.methods.likeness import SIMILAR as SIMILAR
from surveys.methods.likeness import amount_donors, answer_donors, imputation_of


def derived_sums(catalogue: Catalogue) -> dict[str, tuple[str, tuple[str, ...]]]:
    """Each derived sum: the appliance table's column, and the codes that count."""
    return {
        "wood_gj": ("fuel", catalogue.wood_fuels),
        **{f"{fuel}_gj": ("fuel", (fuel,)) for fuel in catalogue.fuels},
        **{f"{appliance}_gj": ("appliance", (appliance,)) for appliance in catalogue.appliances},
    }


SUMS = derived_sums(CATALOGUE)  # for scripts; a stage derives those of its study


@dataclass(frozen=True)
class Cut:
    """One variable's winsorising, by respondent."""

    limit: float
    before: Floats

    @property
    def households(self) -> Mask:
        return np.asarray(self.before > self.limit)

    @property
    def after(self) -> Floats:
        return np.minimum(self.before, self.limit)


@dataclass(frozen=True)
class Amounts:
    """The appliance rows after winsorising. Their `energy_gj` is still empty where `donors` fill it.

    `reported_gj` is the energy as it was answered.
    """

    rows: pd.DataFrame
    donors: Donors | None
    cuts: dict[str, Cut]
    weight: Floats = field(default_factory=lambda: np.zeros(0))  # by respondent
    source: tuple[Workspace, Table] | None = None  # the study, and its respondents

    @cached_property
    def household(self) -> Ints:
        return self.rows["household"].to_numpy()

    @cached_property
    def energy_gj(self) -> Floats:
        """By row, with the imputed amounts."""
        if self.donors is None:
            return self.rows["energy_gj"].to_numpy()
        return self.donors.completed(self.weight[self.household])

    def share_of(self, rows: Mask) -> float:
        """The part of the weighted energy that was answered in these rows, or imputed from them."""
        weight, own_gj = self.weight[self.household], self.rows["energy_gj"].to_numpy() * rows
        if self.donors is not None:
            own_gj = replace(self.donors, values=own_gj).completed(weight)
        return float(divide(np.nansum(weight * own_gj), np.nansum(weight * self.energy_gj), 0))

    @cached_property
    def alternatives(self) -> list[Alternatives]:
        """With their amounts cut and filled as the real ones are."""
        return [self._treated(each) for each in alternatives(*self.source)] if self.source else []

    def total(self, per_gj: Floats) -> Measure:
        """Each household's sum of energy times a figure of each row, with the imputation behind it.

        The figure may be 1 or 0 for a sum of some fuels, or tonnes or kilograms of a pollutant for each GJ.
        """
        count = len(self.weight)
        values = np.bincount(self.household, _times(self.energy_gj, per_gj), count).astype(float)
        parts = [Gaps.of(self.donors, self.household, per_gj, count) if self.donors else None]
        for each in self.alternatives:
            weighted_gj = np.nan_to_num(self.energy_gj) * self.weight[self.household]
            figures = each.standing_in(self.rows, BY_TYPE, weighted_gj).figures(per_gj)
            outcomes = each.by_household(np.nan_to_num(each.rows["energy_gj"].to_numpy() * figures))
            parts.append(each.gaps(outcomes, values))
        return Measure(values, joined(parts))

    def having(self, column: str, codes: Collection[str], burning: bool = False) -> Measure:
        """1 for a household with a row whose `column`, appliance or fuel, is among the codes, or else 0.

        With `burning`, a row whose amount is zero does not count. An empty one is only unknown, and does.
        """

        def counted(rows: pd.DataFrame) -> Floats:
            in_use = rows["energy_gj"] != 0 if burning else True
            return np.asarray(rows[column].isin(codes) & in_use, dtype=np.float64)

        counts = np.bincount(self.household, counted(self.rows), len(self.weight))
        values, parts = (counts > 0).astype(float), []
        for each in self.alternatives:
            has = each.by_household(counted(each.rows)) > 0
            parts.append(each.gaps(has.astype(float), values))
        return Measure(values, joined(parts))

    def _treated(self, supposed: Alternatives) -> Alternatives:
        assert self.source is not None
        (workspace, respondents), rows = self.source, supposed.rows.copy()
        owner = supposed.household * supposed.answers.shape[1] + supposed.answer
        for name, cut in self.cuts.items():
            counted = summed_in(rows, name, workspace.catalogue)
            rows["energy_gj"] = _cut_to(cut.limit, rows["energy_gj"].to_numpy(), counted, owner)
        if self.donors and rows["energy_gj"].isna().any():
            both = pd.concat([self.rows.assign(gives=True), rows.assign(gives=False)], ignore_index=True)
            donors = amount_donors(workspace, respondents, both, self.weight)
            rows["energy_gj"] = donors.completed(self.weight[both["household"].to_numpy()])[len(self.rows) :]
        return replace(supposed, rows=rows)


def treated_amounts(workspace: Workspace, respondents: Table, weight: Floats) -> Amounts:
    settings, rows, cuts = workspace.settings, read_appliances(workspace), {}
    household, rows["reported_gj"] = rows["household"].to_numpy(), rows["energy_gj"]
    for rule in settings.winsorising:
        name = code(rule.variable)
        if name in derived_sums(workspace.catalogue) and not respondents.has(rule.variable):
            energy = rows["energy_gj"].to_numpy()
            counted = summed_in(rows, name, workspace.catalogue)
            sums = np.bincount(household[counted], np.nan_to_num(energy[counted]), len(weight)).astype(float)
            cuts[name] = cut_of(rule, sums, weight)
            rows["energy_gj"] = _cut_to(cuts[name].limit, energy, counted, household)
    donors = None
    if settings.imputation is None and not rows["energy_gj"].isna().any():
        donors = class_means(rows)  # which fill nothing, and read no class column
    elif imputation_of(workspace).amounts:
        donors = amount_donors(workspace, respondents, rows, weight)
    return Amounts(rows, donors, cuts, weight, (workspace, respondents))


def _cut_to(limit: float, energy_gj: Floats, counted: Mask, owner: Ints) -> Floats:
    """The counted amounts of an owner shrink in proportion, so that their sum is at most the limit."""
    sums = np.bincount(owner, np.where(counted, np.nan_to_num(energy_gj), 0))[owner]
    above = counted & (sums > limit)
    return np.where(above, energy_gj * (np.where(above, limit, 1) / np.where(above, sums, 1)), energy_gj)


def _times(energy_gj: Floats, per_gj: Floats) -> Floats:
    """An amount that is still empty does no harm where it does not count."""
    return np.where(per_gj != 0, energy_gj * per_gj, 0)


def class_means(rows: pd.DataFrame) -> Donors:
    """The weighted mean of the same appliance, fuel and role, or else of the same appliance and fuel."""
    return Donors.find(rows, "energy_gj", SIMILAR, np.ones(len(rows), dtype=bool))


def summed_in(rows: pd.DataFrame, name: str, catalogue: Catalogue = CATALOGUE) -> Mask:
    column, codes = derived_sums(catalogue)[name]
    return rows[column].isin(codes).to_numpy()


def cut_of(rule: sections.Winsorising, values: Floats, weight: Floats) -> Cut:
    """Of the values above zero, a percentile is the lowest with that share of the weight at or below it."""
    rows = np.flatnonzero(values > 0)
    if rule.percentile is None or not len(rows):
        return Cut(rule.limit or np.inf, values)
    rows = rows[np.argsort(values[rows])]
    below = np.cumsum(weight[rows])
    return Cut(float(values[rows[np.argmax(below >= (rule.percentile / 100 - 1e-12) * below[-1])]]), values)


def column_donors(
    workspace: Workspace, respondents: Table, name: str, values: Floats, weight: Floats
) -> Donors:
    """For a household column, whose `values` are NaN where it is empty."""
    if early := early_donors(workspace, respondents, name):
        return replace(early, values=np.where(early.filled, np.nan, values))  # `values` may be winsorised
    return require_donors(answer_donors(workspace, respondents, name, values, weight), name)
