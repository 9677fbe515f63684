"""The variables that an estimate may name: the household table's columns, and those derived from it."""

from functools import cached_property

import numpy as np

from core import catalogues, outputs, warnings
from core.arrays import Floats, Ints, Mask, Texts, group
from core.problems import InputError, Problem, suggestion
from core.studyfile.sections import Estimate
from core.tables.names import code
from core.tables.table import Table
from core.workspace import Workspace
from surveys.methods.completion import numbers_or_none
from surveys.methods.donors import Donors
from surveys.methods.gaps import Gaps, Measure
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


class Variables:
    """Values after any winsorising and imputation. A check, which has no weights yet, may leave them out."""

    def __init__(self, workspace: Workspace, respondents: Table, weight: Floats | None = None) -> None:
        self._workspace, self._table = workspace, respondents
        self._weight = np.ones(len(respondents)) if weight is None else weight
        self.sums, self.owns = derived_sums(workspace.catalogue), ownerships(workspace.catalogue)
        self._donors: dict[str, Donors] = {}
        self._domains: dict[tuple[str, ...], tuple[Ints, list[str]]] = {}

    @cached_property
    def amounts(self) -> Amounts:
        return treated_amounts(self._workspace, self._table, self._weight)

    @property
    def derived(self) -> list[str]:
        settings = self._workspace.settings
        return [*self.sums, *self.owns] * bool(settings.appliances) + PURPOSES * settings.has_survey_activity

    def check(self, estimates: list[Estimate]) -> None:
        problems = []
        for number, estimate in enumerate(estimates, 1):
            names = [("variable", estimate.variable), ("denominator", estimate.denominator)]
            for key, name in [*names, *(("by", name) for name in estimate.by)]:
                place = f"estimates.{number}.{key}"
                if name and (problem := self._fault(name, place, key == "by", estimate.statistic)):
                    problems.append(problem)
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
        return Measure(cut.after if cut else self._table.numbers(name, booleans=True))

    def labels(self, name: str) -> Texts:
        if not self._table.has(name) or self.cut(name):
            values = self.measure(name).values
            return np.array(["" if np.isnan(value) else f"{value:g}" for value in values], dtype=object)
        donors, labels = self.donors(name), self._table.labels(name)
        return labels if donors is None or donors.chosen is None else labels[donors.chosen]

    def categories(self, name: str) -> tuple[Measure, list[str]]:
        """Each household's category by its number. Among numeric codes, a mark such as NA is no category."""
        labels, gaps = self.labels(name), None
        if not self._table.has(name) or self.donors(name):
            gaps = self.measure(name).gaps
        elif (numbers := self.as_numbers(name)) is not None:
            labels = np.where(np.isnan(numbers), "", labels)
        category, names = _numbered([labels], len(labels))
        return Measure(np.where(category < 0, np.nan, category), gaps), names

    def domains(self, by: list[str]) -> tuple[Ints, list[str]]:
        """Each household's domain, or -1 where a label is empty."""
        if tuple(by) not in self._domains:
            self._domains[tuple(by)] = _numbered([self.labels(name) for name in by], len(self._table))
        return self._domains[tuple(by)]

    def as_numbers(self, name: str) -> Floats | None:
        """None for a column of text."""
        return numbers_or_none(self._table, name)

    def cut(self, name: str) -> Cut | None:
        if (header := self._table.find(name)) is None:
            return self.amounts.cuts.get(code(name))
        for rule in self._workspace.settings.winsorising:
            if self._table.find(rule.variable) == header:
                return cut_of(rule, self._table.numbers(header, booleans=True), self._weight)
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

    def is_imputed(self, name: str) -> bool:
        if not self._table.has(name):
            return bool(self.measure(name).imputed.any())
        donors = self.donors(name)
        return bool(donors and donors.filled.any())

    def summed_in(self, name: str) -> Mask:
        """The appliance rows that count towards one of `sums`."""
        return summed_in(self.amounts.rows, name, self._workspace.catalogue)

    def _derive(self, name: str) -> Measure:
        if name in self.owns:
            return self.amounts.having("appliance", [self.owns[name]])
        counted = self._purpose(name) if name in PURPOSES else self.summed_in(name).astype(float)
        return self.amounts.total(counted)

    def _purpose(self, name: str) -> Floats:
        shares = self._workspace.load(outputs.APPLIANCE_PURPOSES)
        if name != "unsplit_gj" and ((shares["unsplit"] > 0) & (self.amounts.rows["energy_gj"] != 0)).any():
            self._workspace.warn(
                warnings.PURPOSE_LEAVES_OUT_UNSPLIT(
                    f"{name} leaves out the energy that is not split by purpose: see unsplit_gj."
                )
            )
        return shares[name.removesuffix("_gj")].to_numpy(dtype=float)

    def _fault(self, name: str, key: str, grouping: bool, statistic: str) -> Problem | None:
        table = self._table
        if not table.has(name) and code(name) not in self.derived:
            remedy = suggestion(name, [*table.columns, *self.derived])
            if code(name) in [*self.sums, *self.owns, *PURPOSES]:
                remedy = "It is derived from the appliance table, and purposes also need study.year."
            return Problem(f"{table.name} has no such column.", remedy, key=key, value=name)
        if not grouping and statistic != "proportion":
            if table.has(name):
                table.numbers(name, booleans=True)
            return None
        imputation = self._workspace.settings.imputation
        if imputation and imputation.method == "mean" and self.donors(name):
            message = "This is imputed with means, which are no categories."
            return Problem(message, 'Set imputation.method to "hot_deck".', key=key, value=name)
        if not grouping and (code(name) in PURPOSES or len(set(self.labels(name))) > MOST_CATEGORIES):
            message = f"A proportion needs a variable with at most {MOST_CATEGORIES} categories."
            return Problem(message, "Ask for its mean or median, or group its values.", key=key, value=name)
        return None


def _numbered(columns: list[Texts], rows: int) -> tuple[Ints, list[str]]:
    number, keys = group(columns, rows)
    whole = np.array([all(key) for key in keys])
    return np.where(whole, np.cumsum(whole) - 1, -1)[number], ["|".join(key) for key in keys if all(key)]
