"""What a compiler's Annex I workbook holds: its years, and the cells of a sector's row."""

import re
from typing import Any

from core.catalogues import NOTATIONS
from core.problems import InputError, Problem
from core.tables.book import DAMAGE, Book, BookTooLargeError
from core.tables.names import code, label_key
from emissions.methods.annex1 import SECTORS, UNIT_ROW

TOP_ROWS = 200  # the template ends before this
UNREADABLE = (*DAMAGE, EOFError, RuntimeError)


class AnnexBook:
    """`years` has the year of each Annex I sheet. Rows and columns count from zero.

    A year may have a sheet for the inventory and one for each scenario. `sheets` names its first, which is
    the inventory's if there is one.
    """

    def __init__(self, name: str, content: bytes) -> None:
        self.name = name
        try:
            book = Book(content)
            self._values = {sheet: _top_cells(book, sheet) for sheet in book.worksheets}
        except BookTooLargeError:
            message = "Unpacked, the workbook is larger than 500 MB."
            raise self.refusal(message, "Send Annex I alone.") from None
        except UNREADABLE:
            raise self.no_workbook() from None
        self.years = {sheet: year for sheet in self._values if (year := self._year(sheet))}
        self.sheets: dict[int, str] = {}
        seen: dict[tuple[Any, ...], str] = {}
        for sheet, year in self.years.items():
            labels = self.scenario_labels(sheet)
            first = seen.setdefault((year, self.is_projection(sheet), *map(label_key, labels)), sheet)
            if first != sheet:
                raise self.refusal(f"The sheets {first} and {sheet} are both of {year}.", "Keep one.")
            if year not in self.sheets or not self.is_projection(sheet):
                self.sheets[year] = sheet
        if not self.sheets:
            remedy = "Name each after its year, or give it in B6. B13 must say NFR Code, as in NFR 2019-1."
            raise self.refusal("No sheet is an Annex I table of a year.", remedy)

    def cell(self, sheet: str, row: int, column: int) -> Any:
        """The stored value. It is "" for an empty cell."""
        return self._values[sheet].get((row, column), "")

    def row(self, sheet: str, row: int) -> dict[int, Any]:
        """The cells that are not empty, by column."""
        return {column: value for (own, column), value in self._values[sheet].items() if own == row}

    def rows_named(self, sheet: str, name: str) -> list[int]:
        """The rows that have this in the column of NFR codes."""
        return [row for row in range(TOP_ROWS) if code(str(self.cell(sheet, row, 1))) == code(name)]

    def row_of(self, sheet: str, nfr: str) -> int:
        found = self.rows_named(sheet, nfr)
        if len(found) != 1:
            remedy = f"Give it one. The template has it in row {SECTORS[nfr][0]}."
            raise self.refusal(f"The sheet {sheet} has {len(found)} rows for {nfr}.", remedy, column="B")
        return found[0]

    def is_projection(self, sheet: str) -> bool:
        """Its head names a scenario where an inventory's names the version."""
        return code(str(self.cell(sheet, 6, 0))) == "scenario"

    def scenario_labels(self, sheet: str) -> list[str]:
        """What a projection calls its scenario: in B7, and beside the year in the sheet's name."""
        if not self.is_projection(sheet):
            return []
        labels = [str(self.cell(sheet, 6, 1)).strip(), sheet.replace(str(self.years[sheet]), "").strip(" _-")]
        return [label for label in labels if label]

    def refusal(
        self, message: str, remedy: str, row: int | None = None, column: str = "", value: str = ""
    ) -> InputError:
        return InputError(Problem(message, remedy, self.name, row, column, value))

    def no_workbook(self) -> InputError:
        return self.refusal("This is no XLSX workbook.", "Save it as .xlsx, without a password.")

    def _year(self, sheet: str) -> int | None:
        if code(str(self.cell(sheet, UNIT_ROW, 1))) != "nfr_code":
            return None
        named = [str(text).strip().removesuffix(".0") for text in (sheet, self.cell(sheet, 5, 1))]
        years = {int(text) for text in named if re.fullmatch(r"(19|20)\d\d", text)}
        if len(years) > 1:
            raise self.refusal(f"The sheet {sheet} says that it is of {named[1]}.", "Correct one.", 6, "B")
        return years.pop() if years else None


def notation_key(cell: Any) -> str:
    """The key that a cell holds, or "". `n.a.` and `N/A` are NA, `IE (1A4ai)` is IE, and `NO/NE` has two."""
    if not isinstance(cell, str):
        return ""
    plain = re.sub(r"\(.*\)|[.*]", "", cell).upper().strip().replace("N/A", "NA")
    keys = re.split(r"[\s,;/]+", plain)
    return ", ".join(keys) if all(key in NOTATIONS for key in keys) else ""


def is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _top_cells(book: Book, name: str) -> dict[tuple[int, int], Any]:
    """The values in the first rows of a sheet, by row and column from zero."""
    sheet = book.sheet(name, most_rows=TOP_ROWS)
    return {
        (row, column): value
        for row, values in zip(sheet.rows, sheet.values, strict=True)
        for column, value in zip(sheet.columns, values, strict=True)
        if value != ""
    }
