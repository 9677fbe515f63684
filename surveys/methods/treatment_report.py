"""Check the settings of imputation and winsorising, and record how much they changed."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, Ints, Mask, Texts, divide
from core.problems import InputError, Problem, listing, suggestion
from core.tables.names import code
from core.tables.table import Table
from core.workspace import Workspace
from surveys.methods import influence
from surveys.methods.appliances import report_assumed_share
from surveys.methods.completion import answers_of, behind, calibrated_columns, of_households, read_by_rules
from surveys.methods.design import Design
from surveys.methods.donors import Donors
from surveys.methods.households import headers_behind
from surveys.methods.likeness import (
    AMOUNTS_GIVEN,
    EVERYONE,
    OF_HOUSEHOLD,
    OTHER_ANSWERS,
    SIZE_OF_AMOUNTS,
    imputation_of,
)
from surveys.methods.sample import household_table, outcomes
from surveys.methods.treatment import derived_sums
from surveys.methods.variables import Variables

AMOUNTS = "appliance amounts"
LISTED = outputs.TREATED_VALUES.column_names
NOTABLE_FRACTION = 0.2
HOW = {
    "like_households": "the amount of a donor drawn from like households",
    "hot_deck": "a donor's amount for the same appliance and fuel",
    "mean": "the mean of the same appliance and fuel",
}
FOR_RULES = (EVERYONE, AMOUNTS_GIVEN, OTHER_ANSWERS, SIZE_OF_AMOUNTS)  # a class without these is no wider


def check(workspace: Workspace) -> None:
    settings = workspace.settings
    if not (settings.imputation or settings.winsorising):
        return
    table, _ = household_table(workspace)
    respondents = table.take(outcomes(table) == "yes")
    if problems := [
        *_winsorising_faults(workspace, respondents),
        *_imputation_faults(workspace, respondents),
    ]:
        raise InputError(*problems)
    respondents.check()
    variables = Variables(workspace, respondents)
    if not (settings.imputation and len(respondents)):
        return
    for name in settings.imputation.variables:
        variables.donors(name)
        if settings.imputation.method == "mean" and variables.as_numbers(name) is None:
            remedy = 'Set imputation.method to "like_households" or "hot_deck", or take it off the list.'
            raise InputError(Problem("Text has no mean.", remedy, key="imputation.variables", value=name))


def _winsorising_faults(workspace: Workspace, table: Table) -> list[Problem]:
    problems, seen = [], set()
    sums = list(derived_sums(workspace.catalogue)) * bool(workspace.settings.appliances)
    for number, rule in enumerate(workspace.settings.winsorising, 1):
        name, key = table.find(rule.variable) or code(rule.variable), f"winsorising.{number}.variable"
        if name in seen:
            problems.append(Problem("This already has a limit.", "Keep one.", key=key, value=rule.variable))
        elif table.has(rule.variable):
            table.answers(name)
        elif name not in sums:
            message = f"This is no column of {table.name}, and no sum of fuels or appliances."
            problems.append(
                Problem(message, suggestion(name, [*table.columns, *sums]), key=key, value=rule.variable)
            )
        seen.add(name)
    return problems


def _imputation_faults(workspace: Workspace, table: Table) -> list[Problem]:
    settings, problems = workspace.settings.imputation, []
    for key in ("classes", "variables") if settings else ():
        for name in getattr(settings, key):
            if not table.has(name):
                remedy = suggestion(name, table.columns)
                if key == "variables" and code(name) in derived_sums(workspace.catalogue):
                    remedy = "Take it off the list: imputation.amounts fills the amounts behind it."
                message = f"{table.name} has no such column."
                problems.append(Problem(message, remedy, key=f"imputation.{key}", value=name))
    listed = set(map(table.find, settings.variables if settings else []))
    for name in settings.variables if settings else []:
        sources = headers_behind(workspace.settings.households, table, name)[1:]
        if imputed := [header for header in sources if header in listed]:
            message = f"{name} is derived from {listing(imputed)}, and follows the imputed values there."
            remedy = "Take it off the list, or take off the columns that it is derived from."
            problems.append(Problem(message, remedy, key="imputation.variables", value=name))
    if settings and not settings.variables and not workspace.settings.appliances:
        remedy = "List the household columns to fill, or add the appliance table."
        problems.append(Problem("There is nothing to impute.", remedy, key="imputation.variables"))
    return problems


def save(workspace: Workspace, design: Design) -> None:
    """`treatment` has a row for each variable and treatment, and `treated_values` one for each change."""
    settings = workspace.settings
    if not (settings.appliances or settings.imputation or settings.winsorising):
        return
    record = _Record(workspace, design)
    for rule in settings.winsorising:
        record.winsorised(rule.variable)
    for name in dict.fromkeys(settings.imputation.variables if settings.imputation else []):
        record.imputed_column(name)
    if settings.appliances:
        record.amounts()
        amounts = record.variables.amounts
        report_assumed_share(workspace, amounts.share_of(amounts.rows["assumed"].to_numpy()))
        if (listed := influence.on_wood_total(design, record.variables, settings.estimates)) is not None:
            workspace.save(outputs.INFLUENTIAL_ON_WOOD, listed)
    if record.rows:
        workspace.save(outputs.TREATMENT, pd.DataFrame(record.rows))
        workspace.save(outputs.TREATED_VALUES, pd.concat(record.values, ignore_index=True))
    _warn_of_amounts_as_columns(workspace, design.table)
    layout = design.layout
    if (1 - layout.correction[layout.stratum[layout.unit[record.imputed]]] > NOTABLE_FRACTION).any():
        workspace.warn(
            warnings.IMPUTATION_IN_FULL_STRATA(
                f"Values were imputed in strata of which over {NOTABLE_FRACTION:.0%} is observed. The finite-"
                "population correction also shrinks the variance of imputation, so errors there are too "
                "small."
            )
        )


class _Record:
    def __init__(self, workspace: Workspace, design: Design) -> None:
        self._workspace, self._design, self._weight = workspace, design, design.weight
        self.variables = Variables(workspace, design.table, design.weight)
        self.imputed = np.zeros(len(design.weight), dtype=bool)
        self.rows: list[dict[str, Any]] = []
        self.values: list[pd.DataFrame] = []

    def winsorised(self, name: str) -> None:
        cut = self.variables.cut(name)
        assert cut is not None
        whose = np.flatnonzero(cut.households)
        before, after = (np.nansum(self._weight * values) for values in (cut.before, cut.after))
        lost = float(divide(before - after, before, 0.0))
        self._note(name, "winsorised", whose, lost, cut.limit if np.isfinite(cut.limit) else np.nan)
        self._list(whose, name, "winsorised", reported=cut.before[whose], used=cut.after[whose])
        if len(whose):
            self._workspace.warn(
                warnings.WINSORISED(
                    f"Winsorising cut {name} to {cut.limit:,.6g} for {len(whose):,} households, which lowers "
                    f"its total by {lost:.1%}. The errors do not count that loss.",
                    share=lost,
                )
            )

    def imputed_column(self, name: str) -> None:
        donors, values = self.variables.donors(name), self.variables.measure(name).values
        assert donors is not None
        whose = np.flatnonzero(donors.filled)
        used = values if self.variables.as_numbers(name) is not None else self.variables.labels(name)
        share = self._note(name, "imputed", whose, _share(self._weight * values, donors.filled))
        self._list(whose, name, "imputed", used=used[whose], **self._origins(name, donors, self._design.ids))
        if len(whose):
            self._workspace.warn(
                warnings.COLUMN_IMPUTED(
                    f"Imputation filled {name} for {len(whose):,} households, {share:.1%} by weight.",
                    share=share,
                )
            )
        table = self._design.table
        if len(whose) and table.find(name) in calibrated_columns(self._workspace, table):
            self._workspace.warn(
                warnings.CALIBRATED_ON_IMPUTED(
                    f"The calibration takes the imputed values of {name}, {share:.1%} by weight, as "
                    "answered. If they are many, the errors of figures that depend on it are too small.",
                    share=share,
                )
            )

    def amounts(self) -> None:
        rows, donors = self.variables.amounts.rows, self.variables.amounts.donors
        asked = self._workspace.settings.imputation
        if donors is None or not (asked or donors.filled.any()):
            return
        household, filled = rows["household"].to_numpy(), donors.filled
        energy = self.variables.amounts.energy_gj
        share = _share(self._weight[household] * energy, filled)
        self._note(AMOUNTS, "imputed", np.unique(household[filled]), share)
        kinds = {name: rows[name].to_numpy()[filled] for name in ("appliance", "fuel")}
        origins = self._origins(AMOUNTS, donors, self._design.ids[household])
        self._list(household[filled], "energy_gj", "imputed", used=energy[filled], **kinds, **origins)
        if filled.any():
            how = HOW[imputation_of(self._workspace).method]
            self._workspace.warn(
                warnings.AMOUNTS_IMPUTED(
                    f"{filled.sum():,} empty amounts were imputed with {how}. "
                    f"They make {np.nan_to_num(share):.1%} of the energy.",
                    share=share,
                )
            )
        self._warn_of_other_types(rows, donors, self._weight[household] * energy)

    def _warn_of_other_types(self, rows: pd.DataFrame, donors: Donors, weighted_gj: Floats) -> None:
        borrowed = np.zeros(len(rows), dtype=bool)
        for (_, served), columns in zip(donors.steps, donors.classings, strict=True):
            borrowed[served] = "appliance" not in columns
        if borrowed.any():
            kinds = sorted(set(rows["appliance"][borrowed] + " with " + rows["fuel"][borrowed]))
            share = _share(weighted_gj, borrowed)
            self._workspace.warn(
                warnings.AMOUNTS_OF_OTHER_TYPES(
                    f"No household gave an amount for {listing(kinds)}. Their {borrowed.sum():,} empty "
                    "amounts were borrowed from other appliances with the same fuel, which may burn more or "
                    f"less. They make {np.nan_to_num(share):.1%} of the energy.",
                    share=share,
                )
            )

    def _note(self, name: str, done: str, whose: Ints, of_total: float, limit: float = np.nan) -> float:
        share = float(self._weight[whose].sum() / self._weight.sum())
        households = int(self.variables.weighs[whose].sum())
        figures = {"households": households, "weighted_share": share, "share_of_total": of_total}
        method = imputation_of(self._workspace).method if done == "imputed" else ""
        self.rows.append({"variable": name, "treatment": done, **figures, "limit": limit, "method": method})
        self.imputed[whose] |= done == "imputed"
        return share

    def _list(self, whose: Ints, name: str, done: str, **columns: Any) -> None:
        """All is text, since a used value may be a category."""
        rows = {"household_id": self._design.ids[whose], "variable": name, "treatment": done, **columns}
        self.values.append(pd.DataFrame(rows).reindex(columns=LISTED, fill_value="").astype(str))

    def _origins(self, name: str, donors: Donors, ids: Texts) -> dict[str, Texts]:
        """For each filled row, its donor and the columns that the two share."""
        shared, filled = np.full(len(ids), "", dtype=object), donors.filled
        for (_, rows), columns in zip(donors.steps, donors.classings, strict=True):
            shared[rows] = "|".join(column.removeprefix(OF_HOUSEHOLD) for column in columns if column)
        if imputation_of(self._workspace).method == "like_households":
            self._warn_of_wider_classes(name, donors)
        asked = self._workspace.settings.imputation
        least = max(2, asked.least_donors if asked else 0)
        if few := int((donors.choice[filled] < least).sum()):
            self._workspace.warn(
                warnings.FEW_DONORS(
                    f"{few:,} imputed values of {name} had fewer than {least} donors to go by, so the error "
                    "that they add is understated."
                )
            )
        return {"classes": shared[filled]} | (
            {} if donors.chosen is None else {"donor": ids[donors.chosen[filled]]}
        )

    def _warn_of_wider_classes(self, name: str, donors: Donors) -> None:
        wanted = [column for column in donors.classings[0] if column not in FOR_RULES]
        counts = Counter[str]()
        for (_, rows), columns in zip(donors.steps, donors.classings, strict=True):
            if dropped := [column.removeprefix(OF_HOUSEHOLD) for column in wanted if column not in columns]:
                counts[", ".join(dropped)] += len(rows)
        if counts.total():
            steps = "; ".join(f"{count:,} without {dropped}" for dropped, count in counts.items() if count)
            self._workspace.warn(
                warnings.CLASSES_WIDENED(
                    f"{counts.total():,} imputed values of {name} had too few donors in their own class, and "
                    f"were drawn from a wider one: {steps}."
                )
            )


def _warn_of_amounts_as_columns(workspace: Workspace, table: Table) -> None:
    """A column that the rules do not see treated counts for estimates alone, even if it holds amounts."""
    settings = workspace.settings
    if not settings.appliances:
        return
    rules = settings.appliances.rules
    named = of_households(workspace, [rule.amount for rule in rules])
    amounts = behind(workspace, table, [*derived_sums(workspace.catalogue), *named])
    imputed = settings.imputation.variables if settings.imputation else []
    named = of_households(workspace, [name for rule in rules for name in answers_of(rule)])
    answers = behind(workspace, table, named)
    seen = read_by_rules(workspace, table)
    unseen = [name for name in imputed if table.find(name) in (amounts | answers) - set(seen)]
    cut = [rule.variable for rule in settings.winsorising if table.find(rule.variable) in amounts]
    for name in [*unseen, *cut]:
        if table.has(name):
            workspace.warn(
                warnings.COLUMN_TREATED_ALONE(
                    f"{name} is treated as a column of {table.name}, for its own estimates. Activity and "
                    "emissions do not follow: they rest on the appliances' amounts."
                )
            )


def _share(weighted: Floats, rows: Mask) -> float:
    return float(divide(weighted[rows].sum(), np.nansum(weighted)))
