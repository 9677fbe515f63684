"""The variables that an estimate may name: the household table's columns, and those derived from it."""

from functools import cached_property

import numpy as np
import pandas as pd

from core import catalogues, outputs, warnings
from core.arrays import Floats, Ints, Mask, Texts, group
from core.problems import InputError, Problem, suggestion
from core.studyfile.sections import Estimate
from core.tables.coding import is_span, same_value, within
from core.tables.conditions import EMPTY, Verdict, judge
from core.tables.names import code
from core.tables.table import Table
from core.workspace import Workspace
from surveys.methods import quantities
from surveys.methods.completion import numbers_or_none
from surveys.methods.donors import Donors
from surveys.methods.energy import UnitError
from surveys.methods.gaps import Gaps, Measure
from surveys.methods.households import headers_behind
from surveys.methods.quantities import EMITTED
from surveys.methods.rederived import Rederived
from surveys.methods.treatment import (
    Amounts,
    Cut,
    column_donors,
    cut_of,
    derived_sums,
    summed_in,
    treated_amounts,
)


def ownerships(catalogue: catalogues.Catalogue) -> dict[str, str]:
    """Each variable that says whether a household has a type of appliance, and that type."""
    return {f"has_{appliance}": appliance for appliance in catalogue.appliances}


OWNS = ownerships(catalogues.CATALOGUE)  # for scripts; a stage derives those of its study
PURPOSES = [f"{purpose}_gj" for purpose in catalogues.PURPOSES]
MOST_CATEGORIES = 100
MOST_IN_TABLE = {"rows": 1000, "columns": MOST_CATEGORIES}


class Variables:
    """Values after any winsorising and imputation. A check, which has no weights yet, may leave them out."""

    def __init__(self, workspace: Workspace, respondents: Table, weight: Floats | None = None) -> None:
        self._workspace, self._table = workspace, respondents
        self._weight = np.ones(len(respondents)) if weight is None else weight
        self._has_weights = weight is not None
        self.weighs: Mask = self._weight != 0  # the others are in no domain and no category
        self.sums, self.owns = derived_sums(workspace.catalogue), ownerships(workspace.catalogue)
        self.in_units = quantities.fuel_amounts(workspace.catalogue)
        self.burns = quantities.fuel_users(workspace.catalogue)
        self._donors: dict[str, Donors] = {}
        self._followers: dict[str, Rederived | None] = {}
        self._domains: dict[tuple[str, ...], tuple[Ints, list[str]]] = {}

    @cached_property
    def amounts(self) -> Amounts:
        return treated_amounts(self._workspace, self._table, self._weight)

    @property
    def derived(self) -> list[str]:
        """Energy and ownership, and those of the many others that the study's estimates name."""
        settings = self._workspace.settings
        named = {code(name) for wanted in settings.estimates for name in wanted.names}
        usual = {*self.sums, *self.owns, *PURPOSES}
        return [name for name in self._possible if name in usual or name in named]

    @property
    def _possible(self) -> list[str]:
        settings = self._workspace.settings
        of_appliances = [*self.sums, *self.owns, *self.burns, *self.in_units]
        return (
            of_appliances * bool(settings.appliances) + [*PURPOSES, *EMITTED] * settings.has_survey_activity
        )

    def unit(self, name: str) -> str:
        """Of a derived amount in a year, as a reader writes it. Empty for all else."""
        if self._table.has(name):
            return ""
        name = code(name)
        if name in self.in_units:
            return quantities.UNIT_LABELS[self.in_units[name][1]]
        return "kg" if name in EMITTED else "GJ" if name in self.sums or name in PURPOSES else ""

    def check(self, estimates: list[Estimate]) -> None:
        problems = []
        for number, estimate in enumerate(estimates, 1):
            names = [("variable", estimate.variable), ("denominator", estimate.denominator)]
            for key, name in [*names, *(("by", name) for name in estimate.by)]:
                place = f"estimates.{number}.{key}"
                if name and (problem := self._fault(name, place, key == "by", estimate.statistic)):
                    problems.append(problem)
            for name, values in estimate.where.items():
                if problem := self._condition_fault(name, values, f"estimates.{number}.where"):
                    problems.append(problem)
            if estimate.table and not problems:
                problems += self._table_faults(estimate.by, f"estimates.{number}.by")
        if problems:
            raise InputError(*problems)
        self._table.check()

    def measure(self, name: str) -> Measure:
        """NaN where the household's value, or an amount behind it, is empty and not imputed."""
        count = len(self._table)
        if not self._table.has(name):
            return self._derive(code(name))
        if donors := self.donors(name):
            return Measure(
                donors.completed(self._weight), Gaps.of(donors, np.arange(count), np.ones(count), count)
            )
        cut = self.cut(name)
        if rederived := self._rederived(name):
            limit = cut.limit if cut else np.inf
            return rederived.measure(lambda table: np.minimum(table.answers(name), limit))
        return Measure(cut.after if cut else self._table.answers(name))

    def labels(self, name: str) -> Texts:
        if not self._table.has(name) or self.cut(name):
            values = self.measure(name).values
            return np.array(["" if np.isnan(value) else f"{value:g}" for value in values], dtype=object)
        donors, labels = self.donors(name), self.table_with(name).labels(name)
        return labels if donors is None or donors.chosen is None else labels[donors.chosen]

    def categories(self, name: str) -> tuple[Measure, list[str]]:
        """Each household's category by its number. Among numeric codes, a mark such as NA is no category."""
        labels, gaps = self.labels(name), None
        if not self._table.has(name) or self.donors(name):
            gaps = self.measure(name).gaps
        elif (numbers := self.as_numbers(name)) is not None:
            labels = np.where(np.isnan(numbers), "", labels)
        category, names = _numbered([labels], self.weighs)
        if rederived := self._rederived(name):
            # Outcomes are numbered as the categories are.
            numbered = pd.Series(np.arange(len(names), dtype=float), names)
            gaps = rederived.measure(
                lambda table: numbered.reindex(np.where(self.weighs, table.labels(name), "")).to_numpy()
            ).gaps
        return Measure(np.where(category < 0, np.nan, category), gaps), names

    def domains(self, by: list[str]) -> tuple[Ints, list[str]]:
        """Each household's domain, or -1 where a label is empty or the weight is zero."""
        if tuple(by) not in self._domains:
            self._domains[tuple(by)] = _numbered([self.labels(name) for name in by], self.weighs)
        return self._domains[tuple(by)]

    def meets(self, name: str, values: list[str]) -> Verdict:
        """Who has one of these values, which are written as in an appliance rule. Treated values count."""
        if self._is_computed(name):
            return _judge_numbers(self.measure(name).values, values)
        verdict, donors = judge(self.table_with(name), name, values), self.donors(name)
        if donors is None:
            return verdict
        return Verdict(verdict.holds[donors.chosen], verdict.unknown[donors.chosen], verdict.unseen)

    def _is_computed(self, name: str) -> bool:
        """Whether the variable has numbers that stand in no cell of the household table."""
        if not self._table.has(name) or self.cut(name):
            return True
        donors = self.donors(name)
        return donors is not None and donors.chosen is None

    def as_numbers(self, name: str) -> Floats | None:
        """None for a column of text."""
        return numbers_or_none(self.table_with(name), name)

    def cut(self, name: str) -> Cut | None:
        if (header := self._table.find(name)) is None:
            return self.amounts.cuts.get(code(name))
        for rule in self._workspace.settings.winsorising:
            if self._table.find(rule.variable) == header:
                return cut_of(rule, self.table_with(header).answers(header), self._weight)
        return None

    def donors(self, name: str) -> Donors | None:
        """Of a household column that the study imputes. For text, their values only mark the empty cells."""
        settings, header = self._workspace.settings.imputation, self._table.find(name)
        if not settings or header is None or header not in map(self._table.find, settings.variables):
            return None
        if header not in self._donors:
            values = cut.after if (cut := self.cut(header)) else self.as_numbers(header)
            if values is None:
                values = np.where(self._table.text(header) == "", np.nan, 0.0)
            self._donors[header] = column_donors(self._workspace, self._table, header, values, self._weight)
        return self._donors[header]

    def table_with(self, name: str) -> Table:
        """The respondents. If this column is derived from imputed ones, it has followed them there."""
        rederived = self._rederived(name)
        return rederived.table if rederived else self._table

    def imputed_sources(self, name: str) -> dict[str, Donors]:
        """The donors of the columns that this one is derived from, where they filled a cell."""
        settings = self._workspace.settings
        if not settings.imputation:
            return {}
        sources = {
            each: self.donors(each) for each in headers_behind(settings.households, self._table, name)[1:]
        }
        return {header: donors for header, donors in sources.items() if donors and donors.filled.any()}

    def _rederived(self, name: str) -> Rederived | None:
        if name not in self._followers:
            sources, settings = self.imputed_sources(name), self._workspace.settings.households
            self._followers[name] = (
                Rederived(settings, self._table, sources, self._weight) if sources else None
            )
        return self._followers[name]

    def is_imputed(self, name: str) -> bool:
        if not self._table.has(name):
            return bool(self.measure(name).imputed.any())
        if self._rederived(name):
            return True
        donors = self.donors(name)
        return bool(donors and donors.filled.any())

    def summed_in(self, name: str) -> Mask:
        """The appliance rows that count towards one of `sums`."""
        return summed_in(self.amounts.rows, name, self._workspace.catalogue)

    def _derive(self, name: str) -> Measure:
        if name in self.owns:
            return self.amounts.having("appliance", [self.owns[name]])
        if name in self.burns:
            return self.amounts.having("fuel", self.burns[name], burning=True)
        per_gj = self._per_gj(name)
        if len(per_gj) and np.isnan(per_gj).all():
            return Measure(np.full(len(self._table), np.nan))
        return self.amounts.total(per_gj)

    def _per_gj(self, name: str) -> Floats:
        """How much of the variable each GJ of an appliance row makes."""
        if name in self.sums:
            return self.summed_in(name).astype(float)
        if name in self.in_units:
            amounts, (fuels, unit) = self.amounts, self.in_units[name]
            weighted_gj = amounts.energy_gj * self._weight[amounts.household] if self._has_weights else None
            return quantities.units_per_gj(self._workspace, amounts.rows, fuels, unit, weighted_gj)
        if name in EMITTED:
            return quantities.kg_per_gj(self._workspace, self.amounts.rows, name, self._weight)
        return self._purpose(name)

    def _purpose(self, name: str) -> Floats:
        shares = self._workspace.load(outputs.APPLIANCE_PURPOSES)
        if name != "unsplit_gj" and ((shares["unsplit"] > 0) & (self.amounts.rows["energy_gj"] != 0)).any():
            self._workspace.warn(
                warnings.PURPOSE_LEAVES_OUT_UNSPLIT(
                    f"{name} leaves out the energy that is not split by purpose: see unsplit_gj."
                )
            )
        return shares[name.removesuffix("_gj")].to_numpy(dtype=float)

    def _name_fault(self, name: str, key: str) -> Problem | None:
        table = self._table
        if table.has(name):
            return None
        if code(name) not in self._possible:
            remedy = suggestion(name, [*table.columns, *self._possible])
            if code(name) in [*self.sums, *self.owns, *self.burns, *self.in_units, *PURPOSES, *EMITTED]:
                remedy = (
                    "It is derived from the appliance table. Purposes and pollutants also need study.year."
                )
            return Problem(f"{table.name} has no such column.", remedy, key=key, value=name)
        if code(name) in self.in_units:
            try:
                self._per_gj(code(name))
            except UnitError as error:
                remedy = "Ask for another unit, or for one fuel alone, as in wood_t or firewood_stacked_m3."
                return Problem(error.args[0], remedy, key=key, value=name)
        return None

    def _condition_fault(self, name: str, values: list[str], key: str) -> Problem | None:
        if problem := self._name_fault(name, key):
            return problem
        if not self._is_computed(name):
            judge(self._table, name, values)  # it notes the cells that a span cannot be compared with
            return None
        for value in values:
            if not (value.casefold() == EMPTY or is_span(value) or _as_number(value) is not None):
                remedy = "Write a number, or a span such as > 0 or 10 to 20."
                return Problem(f"{name} is a number, and this is none.", remedy, key=key, value=value)
        return None

    def _table_faults(self, by: list[str], key: str) -> list[Problem]:
        found = []
        for name, (side, most) in zip(by, MOST_IN_TABLE.items(), strict=False):
            if self._is_modelled(name) or not 0 < len(self.domains([name])[1]) <= most:
                message = f"A publication table needs a column with 1 to {most:,} values for its {side}."
                found.append(Problem(message, "Group its values, or choose another.", key=key, value=name))
        return found

    def _is_modelled(self, name: str) -> bool:
        """Whether it needs the shares or factors of a stage, so that a check cannot know its values."""
        return not self._table.has(name) and code(name) in [*PURPOSES, *EMITTED]

    def _fault(self, name: str, key: str, grouping: bool, statistic: str) -> Problem | None:
        table = self._table
        if problem := self._name_fault(name, key):
            return problem
        if not grouping and statistic != "proportion":
            if table.has(name):
                table.answers(name)
            return None
        imputation = self._workspace.settings.imputation
        if imputation and imputation.method == "mean" and (self.donors(name) or self._rederived(name)):
            message = "This is imputed with means, which are no categories."
            return Problem(message, 'Set imputation.method to "hot_deck".', key=key, value=name)
        if not grouping and (self._is_modelled(name) or len(set(self.labels(name))) > MOST_CATEGORIES):
            message = f"A proportion needs a variable with at most {MOST_CATEGORIES} categories."
            return Problem(message, "Ask for its mean or median, or group its values.", key=key, value=name)
        return None


def _as_number(value: str) -> float | None:
    found = {"yes": 1.0, "true": 1.0, "no": 0.0, "false": 0.0}.get(value.casefold(), same_value(value))
    return None if isinstance(found, str) else found


def _judge_numbers(numbers: Floats, values: list[str]) -> Verdict:
    holds, empty, unseen = np.zeros(len(numbers), dtype=bool), np.isnan(numbers), []
    for value in values:
        number = _as_number(value)
        if number is None:
            holds |= empty if value.casefold() == EMPTY else within(numbers, value)
            continue
        equal = np.isclose(numbers, number, rtol=1e-9, atol=0)  # an amount has been through its energy
        holds |= equal
        unseen += [] if equal.any() else [value]
    return Verdict(holds, empty & ~holds, unseen)


def _numbered(columns: list[Texts], counted: Mask) -> tuple[Ints, list[str]]:
    number, keys = group(columns, len(counted))
    kept = np.array([all(key) for key in keys]) & (np.bincount(number, counted, len(keys)) > 0)
    names = ["|".join(keys[place]) for place in np.flatnonzero(kept)]
    return np.where(kept[number] & counted, np.cumsum(kept)[number] - 1, -1), names
