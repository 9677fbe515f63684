"""What filling did to a workbook, cell by cell and in a few sentences."""

import io
import zipfile
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from core import outputs, warnings
from core.arrays import spans
from core.problems import listing
from core.studyfile.sections.reporting import MARKS
from core.warnings import RunWarning
from emissions.methods.annex1_reading import is_number, notation_key

CHANGED, KEPT, RECALCULATED, CLEARED = "changed", "kept", "recalculated", "cleared"


@dataclass(frozen=True)
class Change:
    """A value is a number, a text, or "" for none. `new` of a key that was kept is what the run has."""

    sheet: str
    cell: str
    action: str
    old: Any
    new: Any
    old_formula: str = ""
    nfr: str = ""
    quantity: str = ""
    unit: str = ""

    @property
    def address(self) -> str:
        return f"{self.sheet}!{self.cell}"


INVENTORY, NOTHING = "inventory", "nothing"


@dataclass(frozen=True)
class SheetSource:
    """What one sheet was filled from: the inventory, a mark with its `scenario`, or nothing.

    `label` is what a sheet of projections calls itself. `remark` says why it was left, or what to check.
    """

    sheet: str
    year: int
    is_projection: bool
    label: str
    filled_from: str
    scenario: str = ""
    remark: str = ""

    @property
    def in_words(self) -> str:
        if self.scenario:
            return f"The scenario {self.scenario}, {MARKS[self.filled_from]}"
        return "The inventory" if self.filled_from == INVENTORY else "Not filled"


@dataclass
class Filling:
    """A filled workbook. `parts` are the files inside it, and the lists of sheets have their names."""

    name: str
    parts: dict[str, bytes]
    sheets: list[str]
    years_left_out: list[int]
    changes: list[Change] = field(default_factory=list)
    without_fuels: list[str] = field(default_factory=list)
    typed_totals: list[str] = field(default_factory=list)
    summed_by_notes: list[str] = field(default_factory=list)
    sources: list[SheetSource] = field(default_factory=list)

    def content(self) -> bytes:
        with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in self.parts.items():
                archive.writestr(name, content)
        return buffer.getvalue()

    @property
    def kept(self) -> list[Change]:
        return [change for change in self.changes if change.action == KEPT]

    @property
    def changed(self) -> list[Change]:
        return [change for change in self.changes if change.action != KEPT]

    def table(self) -> pd.DataFrame:
        """The rows of annex1_changes.csv."""
        origins = {
            each.sheet: {"filled_from": each.filled_from, "scenario": each.scenario}
            for each in self.sources
            if each.filled_from != NOTHING
        }
        rows = [
            vars(change)
            | _split("old", change.old)
            | _split("new", change.new)
            | origins.get(change.sheet, {"filled_from": "", "scenario": ""})
            for change in self.changes
        ]
        table = pd.DataFrame(rows, columns=outputs.ANNEX1_CHANGES.column_names)
        return table.astype({"old_value": float, "new_value": float})

    def warnings(self) -> list[RunWarning]:
        """What the compiler should look at before submitting."""
        found = []
        if self.years_left_out:
            found.append(lacks_years(self.name, self.years_left_out))
        found += self._remarks_on_sheets()
        unwritten = [change.address for change in self.kept if is_number(change.new)]
        if unwritten:
            text = f"{self.name} keeps its notation keys where the run has a figure: {listing(unwritten)}."
            found.append(warnings.WORKBOOK_KEYS_KEPT(text))
        lost = [
            change.address
            for change in self.changed
            if is_number(change.old) and change.old and notation_key(change.new)
        ]
        if lost:
            text = (
                f"{self.name} had figures where the run has only a notation key, and they were replaced: "
                f"{listing(lost)}. Check that the run covers the whole sector."
            )
            found.append(warnings.WORKBOOK_FIGURES_REPLACED_BY_KEYS(text))
        if self.without_fuels:
            text = (
                f"These sheets of {self.name} lack fuel columns, so that fuel is not filled in: "
                f"{listing(self.without_fuels)}."
            )
            found.append(warnings.WORKBOOK_LACKS_FUEL_COLUMNS(text))
        if self.typed_totals:
            text = (
                f"In these sheets of {self.name} the national total is a number and no formula, so it still "
                f"holds the old figures: {listing(self.typed_totals)}. Add it up again before you submit."
            )
            found.append(warnings.WORKBOOK_TOTALS_NOT_UPDATED(text))
        if self.summed_by_notes:
            text = (
                f"These sheets of {self.name} add up rows by their Notes, to which the run has added its "
                f"statement: {listing(self.summed_by_notes)}. Check that those sums still take in the row."
            )
            found.append(warnings.WORKBOOK_SUMS_BY_NOTES(text))
        return found

    def _remarks_on_sheets(self) -> list[RunWarning]:
        alike: dict[tuple[str, str, str], list[str]] = {}
        for each in self.sources:
            if each.remark:
                alike.setdefault((each.filled_from, each.scenario, each.remark), []).append(each.sheet)
        found = []
        for (filled_from, scenario, remark), sheets in alike.items():
            named = f"{self.name}, sheet{'s' * (len(sheets) > 1)} {listing(sheets, 30)}"
            if filled_from == NOTHING:
                found.append(warnings.WORKBOOK_PROJECTION_NOT_FILLED(f"{named}: not filled. {remark}"))
            else:
                origin = f"the scenario {scenario}, {MARKS[filled_from]}" if scenario else "the inventory"
                found.append(
                    warnings.WORKBOOK_PROJECTION_TO_CHECK(f"{named}: filled from {origin}. {remark}")
                )
        return found


def lacks_years(name: str, years: list[int]) -> RunWarning:
    text = f"{name} has no sheet for {spans(years)}, so those years are not filled in."
    return warnings.WORKBOOK_LACKS_YEARS(text)


def _split(side: str, cell: Any) -> dict[str, Any]:
    if is_number(cell):
        return {f"{side}_value": cell, f"{side}_text": ""}
    return {f"{side}_value": None, f"{side}_text": str(cell)}
