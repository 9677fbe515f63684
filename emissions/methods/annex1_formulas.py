"""The stored values of a workbook's formulas, after some of its cells have changed.

A formula that reads a changed cell may not keep its old value. Sums and differences are worked out again.
Any other formula loses its value, until a spreadsheet opens the file. The rest are not touched.

A formula that reaches a changed cell only through a defined name, INDIRECT or a range of sheets keeps its old
value until the spreadsheet recalculates. The file asks for that on opening.
"""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from lxml import etree
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
REFERENCE = re.compile(r"\$?[A-Z]{1,3}\$?(\d+)(?::\$?[A-Z]{1,3}\$?(\d+))?")
# Cells or whole columns, on this sheet or a named one. A name such as LOG10( is a function's.
_AREA = re.compile(
    r"(?<![\w.])(?:(?P<sheet>'(?:[^']|'')+'|[\w.\[\]]+)!)?"
    rf"(?P<corners>{REFERENCE.pattern}|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}})(?![\w(])"
)
# In a formula's outline each area is an @. This one only adds and subtracts.
_TERM = r"(?:@|SUM\(@(?:,@)*\))"
_SUM = re.compile(rf"[+-]?{_TERM}(?:[+-]{_TERM})*")
_ALL_ROWS = range(2**20)


class Place(NamedTuple):
    """Rows and columns count from zero."""

    sheet: str
    row: int
    column: int


@dataclass(frozen=True)
class Area:
    sheet: str
    rows: range
    columns: range

    def among(self, places: Collection[Place]) -> list[Place]:
        """Those of the places that lie in it. It goes through whichever of the two is smaller."""
        if len(self.rows) * len(self.columns) < len(places):
            own = (Place(self.sheet, row, column) for row in self.rows for column in self.columns)
            return [place for place in own if place in places]
        return [
            place
            for place in places
            if place.sheet == self.sheet and place.row in self.rows and place.column in self.columns
        ]


@dataclass(frozen=True)
class Formula:
    outline: str
    areas: list[Area]


def cells_of(sheet: str, root: Any) -> dict[Place, Any]:
    """A sheet's cell elements. One that leaves out its address gets it: it follows the cell before."""
    cells, row = {}, -1
    for line in root.iter(f"{MAIN}row"):
        row, column = int(line.get("r", row + 2)) - 1, -1
        for cell in line.iter(f"{MAIN}c"):
            if cell.get("r") is None:
                line.set("r", str(row + 1))
                cell.set("r", xl_rowcol_to_cell(row, column + 1))
            column = xl_cell_to_rowcol(cell.get("r"))[1]
            cells[Place(sheet, row, column)] = cell
    return cells


def stored_value(cell: Any) -> float | str:
    """Of a cell with a formula. It is "" if the cell has none."""
    text: str = cell.findtext(f"{MAIN}v") or ""
    return float(text) if text and cell.get("t", "n") == "n" else text


def renew_formulas(cells: Mapping[Place, Any], changed: Collection[Place]) -> dict[Place, float | str]:
    """Edit the cells whose formulas depend on the changed ones, and give the value that each had."""
    formulas = dict(_formulas(cells))
    stale: dict[Place, float | str] = {}
    latest = set(changed)
    while latest:
        latest = {
            place
            for place, formula in formulas.items()
            if place not in stale and any(area.among(latest) for area in formula.areas)
        }
        stale |= {place: stored_value(cells[place]) for place in sorted(latest)}
    for place in stale:
        cells[place][:] = [part for part in cells[place] if part.tag != f"{MAIN}v"]
        cells[place].attrib.pop("t", None)
    # A sum of other sums has to wait for them.
    sheets = {place.sheet for place in cells}
    waiting = {place for place in stale if all(area.sheet in sheets for area in formulas[place].areas)}
    while True:
        totals = {place: _total(formulas[place], cells) for place in waiting}
        known = {place: total for place, total in totals.items() if total is not None}
        if not known:
            return stale
        for place, total in known.items():
            etree.SubElement(cells[place], f"{MAIN}v").text = repr(total)
        waiting -= known.keys()


def _formulas(cells: Mapping[Place, Any]) -> Iterator[tuple[Place, Formula]]:
    """A formula that was filled down or across is written in its first cell only. The others share it."""
    elements = {place: element for place, cell in cells.items() for element in cell.findall(f"{MAIN}f")}
    firsts = {
        (place.sheet, element.get("si")): place
        for place, element in elements.items()
        if element.text and element.get("si")
    }
    for place, element in elements.items():
        first = place if element.text else firsts.get((place.sheet, element.get("si")), place)
        text = re.sub(r'"[^"]*"', '""', elements[first].text or "")
        areas = [_area(found, first, place) for found in _AREA.finditer(text)]
        yield place, Formula(_AREA.sub("@", text).replace(" ", ""), areas)


def _area(found: re.Match[str], first: Place, place: Place) -> Area:
    """What is written in the cell `first`, as seen from `place`. A $ holds a row or a column still."""
    rows, columns = [], []
    for fixed_column, letters, fixed_row, digits in re.findall(r"(\$?)([A-Z]+)(\$?)(\d*)", found["corners"]):
        column = xl_cell_to_rowcol(f"{letters}1")[1]
        columns.append(column if fixed_column else column + place.column - first.column)
        if digits:
            rows.append(int(digits) - 1 if fixed_row else int(digits) - 1 + place.row - first.row)
    sheet = found["sheet"].strip("'").replace("''", "'") if found["sheet"] else place.sheet
    return Area(
        sheet, range(min(rows), max(rows) + 1) if rows else _ALL_ROWS, range(min(columns), max(columns) + 1)
    )


def _total(formula: Formula, cells: Mapping[Place, Any]) -> float | None:
    """None unless the formula only adds and subtracts cells whose values are known."""
    if not _SUM.fullmatch(formula.outline):
        return None
    areas, terms = iter(formula.areas), []
    for sign, term in re.findall(rf"([+-]?)({_TERM})", formula.outline):
        for area in [next(areas) for _ in range(term.count("@"))]:
            for cell in (cells[place] for place in area.among(cells)):
                kind, text = cell.get("t", "n"), cell.findtext(f"{MAIN}v")
                awaits_value = not text and kind == "n" and cell.find(f"{MAIN}f") is not None
                if awaits_value or kind == "e" or (kind != "n" and term == "@"):  # only SUM skips a text
                    return None
                if kind == "n" and text:
                    terms.append(-float(text) if sign == "-" else float(text))
    return math.fsum(terms)
