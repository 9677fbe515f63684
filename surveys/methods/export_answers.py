"""The answers in an export: the very values that the estimates rest on, with a flag for each change."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from core.arrays import Floats, Mask, Texts
from core.problems import InputError
from core.tables.names import code
from core.tables.personal import guesses
from core.workspace import Workspace
from surveys.methods.design import Design
from surveys.methods.export_files import Dataset
from surveys.methods.export_script import Names
from surveys.methods.gaps import Outcomes
from surveys.methods.personal_columns import Columns, unheeded
from surveys.methods.variables import Variables

IDENTIFIER = re.compile(r"0\d+|\d{16,}")  # as a number it would lose digits


class Answers:
    def __init__(self, workspace: Workspace, design: Design, data: Dataset) -> None:
        design = replace(design, table=design.table.unquestioned())  # most columns are only copied
        self._settings, self._design, self._table, self._data = workspace.settings, design, design.table, data
        self._variables = Variables(workspace, design.table, design.weight)
        self._columns: dict[str, str] = {}
        self.names = Names()
        self.left_out: list[str] = []
        self.personal: list[str] = []
        self.unheeded: list[str] = []

    def add_all(self) -> None:
        assert self._settings.households is not None
        estimates, table = self._settings.estimates, self._table
        measured = [
            n for e in estimates if e.statistic != "proportion" for n in (e.variable, e.denominator) if n
        ]
        numeric = set(map(self._key, measured))
        asked = numeric | {self._key(name) for e in estimates for name in e.names}
        privacy = Columns.of(self._settings.model_dump(mode="json", exclude_defaults=True), (), "households")
        privacy = privacy.with_guesses(guesses(table))
        self.unheeded = unheeded(self._settings.model_dump(include={"reading"}), privacy, table.columns)
        for header in table.columns:
            if header in (table.find(self._settings.households.id_name), table.find("responded")):
                continue
            if privacy.erasable(header):
                self.personal.append(header)
            else:
                self._add_column(header, header in numeric)
        for name in self._variables.derived:
            if not table.has(name):
                self._add_derived(name, name in asked)

        self.names.numbers.update({name: self._columns[self._key(name)] for name in measured})
        for wanted in estimates:
            if wanted.where and wanted.conditions not in self.names.conditions:
                holds = np.all([self._variables.meets(*each).holds for each in wanted.where.items()], axis=0)
                name, about = f"where_{len(self.names.conditions) + 1}", f"1 if {wanted.conditions}"
                self.names.conditions[wanted.conditions] = self._data.add(name, holds.astype(np.intp), about)
            if wanted.by:
                columns = [self._levels(name, self._variables.labels(name)) for name in wanted.by]
                self.names.domains["|".join(wanted.by)] = columns
            if wanted.statistic == "proportion":
                measure, categories = self._variables.categories(wanted.variable)
                number = np.nan_to_num(measure.values, nan=-1).astype(int)
                texts = np.array([*categories, ""], dtype=object)[number]
                self.names.categories[wanted.variable] = self._levels(wanted.variable, texts)

    def donors(self) -> list[pd.DataFrame]:
        """Each class's donors with their values, and how often each recipient holds its mean."""
        frames, ids = [], self._design.ids
        for name in {**self.names.numbers, **self.names.categories}:
            as_number = name in self.names.numbers
            measure, categories = (
                (self._variables.measure(name), []) if as_number else self._variables.categories(name)
            )
            is_numbered = not as_number and bool(self._variables.imputed_sources(name))
            first = 1
            for gaps in measure.gaps.parts if measure.gaps else []:
                taking, draws = gaps.taking.tocoo(), gaps.draws
                kind = "outcome" if isinstance(gaps, Outcomes) else "recipient"
                for role, classes, rows, amounts, drawn in (
                    ("donor", gaps.giver_class, gaps.giver, gaps.given, np.nan),
                    (kind, draws.taken_class, draws.household, draws.counted, draws.value)
                    if draws
                    else (kind, taking.col, taking.row, taking.data, np.nan),
                ):
                    columns = {"class": classes + first, "household_id": ids[rows], "amount": amounts}
                    category = (
                        np.array(categories)[amounts.astype(int)] if is_numbered and role == "outcome" else ""
                    )
                    columns |= {"drawn": drawn, "category": category}
                    frames.append(pd.DataFrame({"variable": name, "role": role, **columns}))
                first += taking.shape[1]
        return frames

    def _key(self, name: str) -> str:
        return self._table.find(name) or code(name)

    def _add_column(self, header: str, numeric: bool) -> None:
        table, variables = self._table, self._variables
        try:
            texts = table.text(header)
            table.check()
        except InputError:
            texts = None
        if texts is None or table.find(header) != header:
            self.left_out.append(header)
            return
        cut, donors = variables.cut(header), variables.donors(header)
        sources = variables.imputed_sources(header)
        values: Floats | Texts = variables.labels(header) if donors or sources else texts
        numeric = numeric or bool(cut) or bool(donors and donors.chosen is None)
        if numeric or not (
            variables.as_numbers(header) is None or any(map(IDENTIFIER.fullmatch, set(texts)))
        ):
            values = variables.measure(header).values
        name = self._columns[header] = self._data.add(header, values, f"{header} in {table.name}")
        filled = [each.filled for each in ([donors] if donors else sources.values())]
        self._flag(name, np.any(filled, axis=0) if filled else None, cut.households if cut else None)

    def _add_derived(self, name: str, asked: bool) -> None:
        """Only what somebody has or burns: most of the catalogue would be columns of zeros."""
        rows, sums, owns = self._variables.amounts.rows, self._variables.sums, self._variables.owns
        owns = {**owns, **dict.fromkeys(self._variables.burns, "")}
        counted = self._variables.summed_in(name) if name in sums else np.full(len(rows), name not in owns)
        if name in self._variables.in_units:
            counted = rows["fuel"].isin(self._variables.in_units[name][0]).to_numpy()
        if name in sums and not (asked or counted.any()):
            return
        measure = self._variables.measure(name)
        if not (asked or measure.values.any()):
            return
        unit = self._variables.unit(name)
        about = "1 if the household has one" if name in owns else f"{unit} a year, from the appliances"
        values = np.where(self._variables.weighs, measure.values, np.nan)  # their appliances are left out
        self._columns[name] = self._data.add(name, values, f"{name}: {about}")
        lowered = rows["household"][counted & (rows["energy_gj"] < rows["reported_gj"])]
        self._flag(self._columns[name], measure.imputed, np.isin(np.arange(len(self._table)), lowered))

    def _flag(self, name: str, imputed: Mask | None, winsorised: Mask | None) -> None:
        for done, rows in {"imputed": imputed, "winsorised": winsorised}.items():
            if rows is not None and rows.any():
                self._data.add(name, rows.astype(np.intp), f"1 if {name} is {done}", ending=f"_{done}")

    def _levels(self, name: str, texts: Texts) -> str:
        """The column that spells the levels as the estimates do."""
        return self._data.add_levels(self._columns[self._key(name)], texts, f"{name}, as levels")
