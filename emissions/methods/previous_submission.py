"""A submitted Annex I workbook, and the recalculation of a run against it.

A column may be in kt, Gg, t, Mg, kg, g or mg, or in PJ, TJ, GJ or GWh of net energy. An empty row was not
submitted. The status `empty_before` is for a cell that was empty, held an error or had no column. A change
from zero has no per cent.
"""

import re
from collections.abc import Collection, Mapping
from math import isclose, isnan, nan
from typing import Any

import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from core import outputs, warnings
from core.arrays import spans
from core.catalogues import ANNEX_FUELS, NOTATIONS
from core.problems import InputError
from core.tables.names import code
from core.warnings import RunWarning
from core.workspace import Workspace
from emissions.methods.annex1 import COLUMNS, HEAD_ROW, HEADS, KG, SECTORS, UNIT_ROW, Cell, Row
from emissions.methods.annex1_reading import AnnexBook, is_number, notation_key
from emissions.methods.factors import RESIDENTIAL
from emissions.methods.recalculation import DROPPED_YEAR, NEW_YEAR

# The units that a column may be in. Case matters: Mg is a tonne.
KG_IN = {"kt": 1e6, "Gg": 1e6, "t": 1e3, "Mg": 1e3, "kg": 1.0, "g": 1e-3, "mg": 1e-6}
TJ_IN = {"PJ": 1e3, "TJ": 1.0, "GJ": 1e-3, "GWh": 3.6}
RECALCULATED, UNCHANGED, EMPTY_BEFORE = "recalculated", "unchanged", "empty_before"
FIGURE_FOR_KEY, KEY_FOR_FIGURE, OTHER_KEY = "figure_for_key", "key_for_figure", "other_key"
_QUANTITY_OF_HEAD = {code(head): name for name in COLUMNS for head in (name, HEADS.get(name, name))}


class Submitted(AnnexBook):
    """Its sheets of projections are no inventory, so they are not read."""

    def figures_for(self, rows: list[Row]) -> pd.DataFrame:
        """The figures of the sectors that a run's rows have."""
        if not rows:
            remedy = "Add activity or plants, or remove the previous submission."
            raise self.refusal("The run has no row of Annex I.", remedy)
        return self.figures(sorted({row.nfr for row in rows}))

    def figures(self, sectors: Collection[str]) -> pd.DataFrame:
        """These sectors' cells that are not empty, in the units of NFR 2019-1."""
        self._refuse_shifted_sheets()
        inventories = {year: sheet for year, sheet in self.sheets.items() if not self.is_projection(sheet)}
        records = []
        for year, sheet in sorted(inventories.items()):
            columns = self._columns(sheet)
            for nfr in sectors:
                row = self.row_of(sheet, nfr)
                for quantity, column in columns.items():
                    cell = self._figure(sheet, row, column, quantity)
                    if cell != "":
                        records.append((year, nfr, quantity, *_value_and_key(cell)))
        if not records:
            message = f"No sheet of an inventory has a figure or a key for {', '.join(sectors)}."
            raise self.refusal(message, "Choose the workbook as it was submitted.")
        return pd.DataFrame(records, columns=outputs.PREVIOUS_SUBMISSION.column_names)

    def warnings(self) -> list[RunWarning]:
        projected = [year for year, sheet in self.sheets.items() if self.is_projection(sheet)]
        text = f"The sheets of {spans(projected)} in {self.name} are projections, so they are not compared."
        return [warnings.PREVIOUS_HAS_PROJECTIONS(text)] if projected else []

    def _refuse_shifted_sheets(self) -> None:
        """Passing over a year's table that stands elsewhere on its sheet would make that year look new."""
        for sheet, cells in self._values.items():
            if sheet in self.sheets.values() or not re.fullmatch(r"(19|20)\d\d", sheet.strip()):
                continue
            for (row, column), cell in cells.items():
                if code(str(cell)) == "nfr_code":
                    message = f"The sheet {sheet} has NFR Code here, and NFR 2019-1 has it in B13."
                    raise self.refusal(message, "Move the table there.", row + 1, xl_col_to_name(column))

    def _columns(self, sheet: str) -> dict[str, int]:
        """By quantity. Heads find them, so their order does not matter. Only the fuels may be missing."""
        columns: dict[str, int] = {}
        for column, head in self.row(sheet, HEAD_ROW).items():
            quantity = _QUANTITY_OF_HEAD.get(code(str(head)))
            if quantity in columns:
                message = f"The sheet {sheet} has two columns of {quantity}."
                raise self.refusal(message, "Keep one.", HEAD_ROW + 1, xl_col_to_name(column))
            if quantity:
                columns[quantity] = column
        missing = [name for name in COLUMNS if name not in columns and name not in ANNEX_FUELS]
        if missing:
            message = f"The sheet {sheet} has no column of {', '.join(missing)}."
            raise self.refusal(message, "Head the columns as NFR 2019-1 does.", HEAD_ROW + 1)
        return columns

    def _figure(self, sheet: str, row: int, column: int, quantity: str) -> Cell:
        cell = self.cell(sheet, row, column)
        text = str(cell).strip()
        if not text or notation_key(cell):
            return notation_key(cell)
        if not is_number(cell) and not _is_typed_number(text):
            message = f"In the sheet {sheet}, this is no notation key, nor a number that reads only one way."
            remedy = f"Enter it as a number, or use one of {', '.join(NOTATIONS)}."
            raise self.refusal(message, remedy, row + 1, xl_col_to_name(column), text)
        return float(text.replace(",", ".")) * self._scale(sheet, column, quantity)

    def _scale(self, sheet: str, column: int, quantity: str) -> float:
        """From the column's own unit to that of NFR 2019-1."""
        unit = str(self.cell(sheet, UNIT_ROW, column)).strip()
        units = TJ_IN if quantity in ANNEX_FUELS else KG_IN
        plain = re.sub(r"\s*\(?(NCV|I-TEQ)\)?$", "", unit, flags=re.IGNORECASE)
        if plain not in units:
            raise self._unknown_unit(sheet, column, quantity, unit)
        return units[plain] / KG.get(COLUMNS[quantity][1], 1)

    def _unknown_unit(self, sheet: str, column: int, quantity: str, unit: str) -> InputError:
        message = f"The sheet {sheet} has {quantity} in a unit that cannot be converted."
        remedy = f"Give it in {COLUMNS[quantity][1]}."
        return self.refusal(message, remedy, UNIT_ROW + 1, xl_col_to_name(column), unit)


def _is_typed_number(text: str) -> bool:
    """A number that was entered as text. 1,234 could be a thousand or one, and is not taken."""
    ambiguous = re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text)
    return bool(re.fullmatch(r"-?\d+([.,]\d+)?([eE][+-]?\d{1,2})?", text)) and not ambiguous


def _value_and_key(cell: Cell) -> tuple[float, str]:
    return (nan, cell) if isinstance(cell, str) else (cell, "")


def recalculation(previous: pd.DataFrame, rows: list[Row], notation: Mapping[str, str]) -> pd.DataFrame:
    """The rows of recalculation.csv, from `Submitted.figures` and the run's rows of Annex I."""
    before: dict[tuple[int, str], dict[str, Cell]] = {}
    for cell in previous.to_dict("records"):
        own = before.setdefault((cell["year"], cell["nfr"]), {})
        own[cell["quantity"]] = cell["notation"] or cell["value"]
    after = {(row.year, row.nfr): row.cells(notation) for row in rows}
    records = []
    for year, nfr in sorted(before.keys() | after.keys(), key=lambda pair: (pair[0], SECTORS[pair[1]][0])):
        for quantity, (column, unit) in COLUMNS.items():
            old = before.get((year, nfr), {}).get(quantity, "")
            new = after.get((year, nfr), {}).get(column, "")
            record = {"year": year, "nfr": nfr, "quantity": quantity, "unit": unit, **_compared(old, new)}
            if (year, nfr) not in before:
                record["status"] = NEW_YEAR
            elif (year, nfr) not in after:
                record["status"] = DROPPED_YEAR
            records.append(record)
    return pd.DataFrame(records, columns=outputs.RECALCULATION.column_names)


def _compared(old: Cell, new: Cell) -> dict[str, Any]:
    """NO says that there is none, so it counts as zero. No other key has a value to subtract."""
    first, second = (0.0 if cell == "NO" else _value_and_key(cell)[0] for cell in (old, new))
    difference = 0.0 if isclose(first, second, rel_tol=1e-12) else second - first
    if old == "":
        status = EMPTY_BEFORE
    elif old == new or difference == 0:
        status = UNCHANGED
    elif not isnan(difference):
        status = RECALCULATED
    elif isinstance(old, str):
        status = OTHER_KEY if isinstance(new, str) else FIGURE_FOR_KEY
    else:
        status = KEY_FOR_FIGURE
    previous, previous_notation = _value_and_key(old)
    current, current_notation = _value_and_key(new)
    return {
        "previous": previous,
        "previous_notation": previous_notation,
        "current": current,
        "current_notation": current_notation,
        "difference": difference,
        "difference_percent": 100 * difference / abs(first) if first else nan,
        "status": status,
    }


def check_previous(workspace: Workspace) -> None:
    if workspace.settings.reporting.previous:
        file = workspace.file("previous")
        book = Submitted(file.name, file.content)
        if workspace.settings.has_activity:
            book.figures([RESIDENTIAL])
        for warning in book.warnings():
            workspace.warn(warning)
