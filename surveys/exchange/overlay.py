"""The rules by which cases and approved interviews become a study's household and appliance tables.

The register is the household file, and then the sample list. Where the register or the answer is empty, the
other is used. A case that the file lacks joins the sample with a warning. The file keeps its column names and
its other values, and numbers get a decimal point. The column `hearthcount_origin` says where each row came
from.
"""

import copy
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from core.pipeline import Collected
from core.problems import Problem, listing
from core.studyfile.bundle import Bundle
from core.studyfile.schema import catalogue_of
from core.studyfile.sections import FuelFigures
from core.tables.ids import plain_id
from core.tables.names import code
from core.tables.recoding import recoded_answer
from core.warnings import FIELDWORK_MERGED
from core.workspace import Workspace
from surveys.exchange.ledger import READING, Ledger
from surveys.exchange.reshaped import without_reshaping
from surveys.forms.rows import Row
from surveys.methods.appliance_rules import built_table
from surveys.methods.appliances import REQUIRED, given_table
from surveys.methods.completion import read_by_rules
from surveys.methods.energy import GJ_PER, Converter
from surveys.methods.margins import calibrating_columns
from surveys.methods.origins import ORIGIN, generated_name
from surveys.methods.pxweb import downloaded_variables
from surveys.methods.sample import OUTCOMES, household_table


@dataclass(frozen=True)
class Household:
    """A case. Only one with an approved interview has `interview`, `answers` and `appliances`."""

    id: str
    responded: str
    register: Mapping[str, str]
    interview: int | None = None
    answers: Row = field(default_factory=dict)
    appliances: Sequence[Row] = ()

    @property
    def origin(self) -> str:
        return f"Interview {self.interview} (household {self.id})" if self.interview else f"Case {self.id}"


class Overlay:
    """`asked` are the household columns that the questionnaires fill."""

    def __init__(self, bundle: Bundle, cases: Sequence[Household], asked: Sequence[str]) -> None:
        self._bundle, self._cases, self._asked = bundle, cases, asked
        self._workspace = Workspace(bundle)
        self._settings = self._workspace.settings
        self._warnings: list[str] = []
        self._problems: list[Problem] = []

    def result(self, slug: str, rehearsal: bool = False) -> Collected:
        """A rehearsal has every column and both tables, however little has been collected."""
        households, changed = self._households()
        tables = {"households": households} if changed or rehearsal else {}
        # Rules read the file's own codes, so they are applied before its rows are written anew.
        ruled = bool(tables and self._settings.appliances and self._settings.appliances.rules)
        if (
            ruled
            or any(case.interview for case in self._cases)
            or (rehearsal and not self._settings.appliances)
        ):
            tables["appliances"] = appliances = self._appliances()
            if rehearsal and not appliances.rows:
                nothing = (self._cases[0].id, "unknown", "firewood", "0", "gj")
                appliances.rows = [dict(zip(map(appliances.column, REQUIRED), nothing, strict=True))]
        data, contents = copy.deepcopy(self._bundle.data), dict(self._bundle.contents)
        for name, ledger in tables.items():
            if ledger.rows:
                contents[name] = ledger.to_csv()
                data[name] = {**(data.get(name) or {}), "file": generated_name(name, slug, contents[name])}
                data["reading"] = {**(data.get("reading") or {}), name: dict(READING)}
            else:
                self._warnings.append(FIELDWORK_MERGED("No respondent has an appliance that burns fuel."))
                data.pop(name, None)
                contents.pop(name, None)
        if "households" in tables and self._settings.households:
            without_reshaping(data, contents, self._settings.households)
        if ruled and "appliances" in data:
            data["appliances"] |= {"rules": [], "columns": {}, "decimals": None}
            if filled := read_by_rules(self._workspace, household_table(self._workspace)[0]):
                text = f"The errors of what the rules made take imputed {', '.join(filled)} as answered."
                self._warnings.append(FIELDWORK_MERGED(text))
        if "appliances" in contents and not self._settings.appliances:
            data["appliances"]["gas_basis"] = self._settings.collection.gas_basis or "net"
        return Collected(Bundle(data, contents), self._warnings, self._problems)

    def _households(self) -> tuple[Ledger, bool]:
        """The table, and whether it says anything that the file did not."""
        section, design = self._settings.households, self._settings.design
        ledger = Ledger(household_table(self._workspace)[0], section.columns) if section else Ledger()
        key, stated = ledger.column(section.id_name if section else "household_id"), ledger.find("responded")
        classes, sums = self._calibrated()
        labels = ["region", *design.strata, *design.cluster_columns, *classes]
        if model := self._settings.nonresponse:  # it compares respondents with those who gave no answer
            labels += [*model.classes, *model.predictors, *model.eligibility_classes]
            sums = [*sums, *model.numeric_predictors]
        sizes = design.number_columns
        ledger.read(key, set(map(ledger.find, labels)) - set(map(ledger.find, sizes)))
        responded, rows = ledger.column("responded"), {row[key]: row for row in ledger.rows}
        for row in [] if stated else ledger.rows:
            row[responded] = "yes"
        answered = {id_ for id_, row in rows.items() if _outcome(row[responded]) == "yes"}
        self._question_the_file(answered, rows, bool(stated))

        for name in dict.fromkeys(name for case in self._cases for name in case.register):
            ledger.column(name)
        listed = set(ledger.columns) - {responded}
        asked = {name: ledger.column(name) for name in self._asked}
        fixed = set(map(ledger.find, [*labels, *sizes, *sums]))
        second = {
            header: ledger.column(f"{name}_{'answered' if header in fixed else 'register'}")
            for name, header in asked.items()
            if header in listed
        }
        recodes = {ledger.find(name): recode for name, recode in section.recode.items()} if section else {}
        changed = False
        for case in self._cases:
            if case.id not in rows:
                ledger.rows.append({key: case.id, responded: "unknown", ORIGIN: case.origin})
            row = rows.get(case.id) or ledger.rows[-1]
            # A case of which nothing is known yet takes nothing away from what the file knows.
            news = case.id not in answered and case.responded not in ("unknown", _outcome(row[responded]))
            changed |= news or case.id not in rows or bool(case.interview)
            if news:
                row[responded] = case.responded
            if case.id in answered and not case.interview:
                continue
            for name, value in case.register.items():
                row[ledger.column(name)] = row.get(ledger.column(name)) or value
            row |= {other: row.get(header, "") for header, other in second.items() if header not in fixed}
            for name, answer in case.answers.items():
                header = asked[name]
                answer = recoded_answer(recodes.get(header, {}), answer)
                if header in fixed and header in second:
                    row[second[header]] = answer
                if answer and header != key and not (header in fixed and row.get(header)):
                    row[header] = answer
            if case.interview:
                row[ORIGIN] = case.origin
        return ledger, changed

    def _calibrated(self) -> tuple[list[str], list[str]]:
        """The variables whose levels are counted, and those that are summed."""
        if not self._settings.calibration:
            return [], []
        if names := downloaded_variables(self._workspace):
            return names, []
        return calibrating_columns(self._workspace.table("totals", ["variable", "total"]))

    def _question_the_file(self, answered: set[str], rows: Mapping[str, Row], stated: bool) -> None:
        if not (section := self._settings.households):
            return
        if added := [case.id for case in self._cases if case.id not in rows]:
            self._warnings.append(
                FIELDWORK_MERGED(
                    f"These cases are not in {section.file}, and were added to the sample: {listing(added)}. "
                    "Leading zeros and letter case count."
                )
            )
        silent = answered - {case.id for case in self._cases if case.interview}
        remedy = "If it is the sample list, remove it from the study or give it a responded column."
        if silent and not self._settings.appliances and any(case.appliances for case in self._cases):
            message = (
                "These households count as respondents but have no approved interview, and the study has no "
                f"appliance table, so they would burn nothing: {listing(sorted(silent))}."
            )
            self._problems.append(Problem(message, f"{remedy} Else add their appliances.", section.file))
        elif not stated and (waiting := [case.id for case in self._cases if case.id in silent]):
            self._warnings.append(
                FIELDWORK_MERGED(
                    f"{section.file} has no responded column, so these cases count as respondents without an "
                    f"approved interview: {listing(waiting)}. {remedy}"
                )
            )

    def _appliances(self) -> Ledger:
        ledger = Ledger()
        if (section := self._settings.appliances) and section.rules:
            ledger = Ledger(built_table(self._workspace))
            self._warnings += self._workspace.warnings
        elif section:
            table = given_table(self._workspace)
            table.require(*REQUIRED)
            ledger = Ledger(table, section.columns | {"household_id": table.find("household_id") or ""})
        key, *_ = [ledger.column(name) for name in REQUIRED]
        ledger.read(key, {ledger.find("appliance_id")})
        replaced = {plain_id(case.id) for case in self._cases if case.interview}
        ledger.rows = [row for row in ledger.rows if plain_id(row[key]) not in replaced]
        for case in self._cases:
            for row in map(self._on_the_tables_basis, case.appliances):
                cells = {ledger.column(name): value for name, value in row.items()}
                ledger.rows.append(cells | {key: case.id, ORIGIN: case.origin})
        return ledger

    def _on_the_tables_basis(self, row: Row) -> Row:
        """One table has one basis for gas, and where there is a file, it is the file's."""
        fuel, catalogue = code(row["fuel"]), catalogue_of(self._settings)
        if catalogue.built_in(fuel) != "natural_gas" or code(row["unit"]) not in GJ_PER:
            return row
        file, given = self._settings.appliances, self._settings.collection.gas_basis
        if not given:
            basis = file.gas_basis if file else "net"
            self._warnings.append(
                FIELDWORK_MERGED(
                    f"Interviews' natural gas in kWh, MWh or GJ was taken as {basis} energy. Bills usually "
                    "show gross. Set collection.gas_basis to say which it is."
                )
            )
        elif file and file.gas_basis != given:
            gas = Converter(
                fuel, self._settings.fuels.get(fuel, FuelFigures()), gross=True, catalogue=catalogue
            )
            net_share = float(gas.gj_per_unit("gj", "", np.zeros(1))[0])
            with suppress(ValueError):  # an empty amount stays empty, and the run refuses any other text
                amount = float(row["amount"])
                return row | {"amount": repr(amount * net_share if given == "gross" else amount / net_share)}
        return row


def _outcome(cell: str) -> str:
    return OUTCOMES.get(code(cell), cell)
