"""publication_tables.xlsx: a sheet for each table. Figures are numbers, and text is never a formula."""

import io
import math
from functools import cache
from typing import Any

from core.run_record import RunRecord
from core.workspace import Workspace
from surveys.publication.layout import WEAK_MARK, Cell, Layout, layouts

LABEL_WIDTH, FIGURE_WIDTH = 30, 20  # in characters


def workbook(record: RunRecord, results: Workspace) -> bytes:
    import xlsxwriter

    study = record.settings.study
    source = f"Source: {study.name}" + (f", {study.year}" if study.year else "")
    source += f", run {record.number}." if record.number else "."
    source += " The data are synthetic." * study.synthetic
    source += f" This release was withdrawn: {record.withdrawn_reason}" if record.withdrawn_at else ""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        style = cache(lambda **properties: book.add_format(properties))
        for table in layouts(results):
            _Sheet(book.add_worksheet(f"Table {table.number}"), style, table).write(source)
    return buffer.getvalue()


class _Sheet:
    """The figures with their notes beneath, and then the same table of intervals and of contributors."""

    def __init__(self, sheet: Any, style: Any, table: Layout) -> None:
        self._sheet, self._style, self._table, self._line = sheet, style, table, 0

    def write(self, source: str) -> None:
        sheet, table = self._sheet, self._table
        sheet.set_column(0, 0, LABEL_WIDTH)
        sheet.set_column(1, len(table.columns), FIGURE_WIDTH)
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
        self._text(table.title, bold=True, font_size=13)
        self._text(table.about)
        self._grid("figures")
        for note in [*table.notes, source]:
            self._text(note, font_size=9)
        for part, heading in (("intervals", "95 % intervals"), ("contributors", "Contributing households")):
            self._line += 1
            self._text(heading, bold=True)
            self._grid(part)

    def _text(self, text: str, **style: object) -> None:
        """Across the table's width. A spreadsheet does not fit a merged row's height to its text."""
        last = max(len(self._table.columns), 3)
        look = self._style(text_wrap=True, valign="top", **style)
        self._sheet.merge_range(self._line, 0, self._line, last, "", look)
        self._sheet.write_string(self._line, 0, text, look)
        width = LABEL_WIDTH + FIGURE_WIDTH * len(self._table.columns)
        self._sheet.set_row(self._line, 3 + 14 * math.ceil(len(text) / width))
        self._line += 1

    def _grid(self, part: str) -> None:
        sheet, table = self._sheet, self._table
        corner = " / ".join(filter(None, [table.rows_by, table.columns_by]))
        for place, name in enumerate([corner, *table.columns]):
            look = self._style(bold=True, top=1, bottom=1, text_wrap=True, align="right" if place else "left")
            sheet.write_string(self._line, place, name, look)
        for number, (name, cells) in enumerate(table.rows, 1):
            style = {"bold": True, "top": 1, "bottom": 1} if number == len(table.rows) else {}
            sheet.write_string(self._line + number, 0, name, self._style(**style))
            for place, cell in enumerate(cells, 1):
                self._cell(self._line + number, place, cell, part, style)
        self._line += len(table.rows) + 1

    def _cell(self, line: int, place: int, cell: Cell, part: str, style: dict[str, Any]) -> None:
        if cell.symbol or part == "intervals":
            text = cell.symbol or cell.interval or "none"
            self._sheet.write_string(line, place, text, self._style(align="right", **style))
        elif part == "contributors":
            self._sheet.write_number(line, place, cell.contributors, self._style(num_format="#,##0", **style))
        else:
            # The mark is part of the format, so a weak figure stays a number. Others leave room for it.
            digits = "#,##0" + ("." + "0" * cell.decimals if cell.decimals > 0 else "")
            shown = digits + (f'"{WEAK_MARK}"' if cell.is_weak else "_0")
            self._sheet.write_number(line, place, cell.value, self._style(num_format=shown, **style))
