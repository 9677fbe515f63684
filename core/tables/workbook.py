"""XLSX, XLS and ODS: choose the sheet and turn its cells into text."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, time
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from python_calamine import PasswordError

from core.problems import listing, suggestion
from core.tables.archives import is_archive, only_table
from core.tables.book import DAMAGE as DAMAGE
from core.tables.book import OLE as OLE
from core.tables.book import SIGNATURES as SIGNATURES
from core.tables.book import ZIP as ZIP
from core.tables.book import Book, BookTooLargeError, Sheet, SheetTooLargeError
from core.tables.faults import MERGED
from core.tables.gaps import FAR_ROWS
from core.tables.grid import ROWS, Grid, flags
from core.tables.header import SEARCHED, hits, likely_header, top_rows
from core.tables.marks import PERCENT
from core.tables.names import code, label_key
from core.tables.refusal import refusal, setting
from core.tables.source import TableFile
from core.tables.strays import address, far_stretches, stray_cells

MOST_CELLS = 50_000_000


def read_sheet(file: TableFile, content: bytes, expected: Sequence[str], limit_bytes: int) -> Grid:
    try:
        book = Book(content, limit_bytes)
        name = _stated_sheet(file, book) or _likely_sheet(file, book, expected)
        return _grid(book.sheet(name, marked=True, most_cells=MOST_CELLS))
    except BookTooLargeError:
        message = f"Unpacked, the workbook is larger than {limit_bytes / 1e6:g} MB."
        raise refusal(file, message, "Save the table alone, as CSV.") from None
    except SheetTooLargeError as error:
        raise refusal(file, str(error), "Save the table as CSV.") from None
    except PasswordError:
        raise refusal(file, "The workbook has a password.", "Save a copy without one.") from None
    except DAMAGE:
        message = "The file is damaged, or is not an XLSX, XLS or ODS workbook."
        raise refusal(file, message, "Copy it again, or save it again as XLSX.") from None


def sheet_count(file: TableFile) -> int:
    """Of a file that has been read. Any other than a workbook has one."""
    content = only_table(file) if is_archive(file.content) else file.content
    return len(Book(content).names) if content.startswith(SIGNATURES) else 1


def _stated_sheet(file: TableFile, book: Book) -> str | None:
    stated = file.reading.sheet
    if not stated or stated in book.names:
        return stated
    for name in book.names:
        if label_key(name) == label_key(stated):
            return name
    raise refusal(file, f"There is no sheet called {stated}.", suggestion(stated, book.names), key="sheet")


def _likely_sheet(file: TableFile, book: Book, expected: Sequence[str]) -> str:
    names = book.visible
    if len(names) == 1:
        return names[0]
    searched = 2 * SEARCHED + (file.reading.header_row or 0)
    grids = {name: _grid(book.sheet(name, most_rows=searched)) for name in names}
    tops = {name: top_rows(grid) for name, grid in grids.items() if grid.filled.any()}
    if not tops:
        raise refusal(file, "The workbook is empty.", "Give it a row of column names and the rows of data.")
    headers = {name: rows[likely_header(rows, expected)] for name, rows in tops.items()}
    found = {name: hits(header, expected) for name, header in headers.items()}
    if most := max(found.values()):
        # Last year's sheet may lack a column or two, and still be the one that is meant.
        plausible = [name for name in tops if found[name] * 2 >= most]
    else:
        plausible = [name for name in tops if len(headers[name]) > 1 and len(tops[name]) > 1] or list(tops)
    for name in plausible:
        twins = [other for other in plausible if headers[other] == headers[name]]
        if len(plausible) == 1 or (code(name) == code(file.table) and len(twins) == 1):
            return name
    message = f"Several sheets could hold the table: {listing(plausible)}."
    raise refusal(file, message, f"Set {setting(file, 'sheet')} to the right one.", key="sheet")


def _grid(sheet: Sheet) -> Grid:
    values, width = sheet.values, len(sheet.columns)
    faults = {place: mark for place, mark in sheet.marks.items() if mark != PERCENT}
    for top, bottom, left in sheet.merged:
        if top < len(values) and left < width and values[top][left] != "":
            faults |= {(row, left): MERGED for row in range(top + 1, min(bottom + 1, len(values)))}
    for (row, column), fault in faults.items():
        values[row][column] = fault
    numeric = np.array([type(value) in (int, float) for cells in values for value in cells], dtype=np.bool_)
    for (row, column), mark in sheet.marks.items():
        if mark == PERCENT and numeric[row * width + column]:
            values[row][column] = f"{Decimal(str(values[row][column])).scaleb(2):f}%"
    blocks = [
        pa.array([[_text(value) for value in cells] for cells in values[start : start + 2000]], ROWS)
        for start in range(0, len(values), 2000)
    ]
    return _in_place(Grid.of(blocks, numeric=numeric), sheet)


def _in_place(grid: Grid, sheet: Sheet) -> Grid:
    """The grid without its stray cells, and with each row under the number that it has in the sheet."""
    width = len(sheet.columns)
    filled = flags(pc.not_equal(grid.cells, "")).reshape(len(sheet.rows), width)
    stray = stray_cells(filled, sheet.rows, sheet.columns)
    cells = pc.if_else(stray.ravel(), "", grid.cells) if stray.any() else grid.cells
    in_row = (filled & ~stray).sum(axis=1)
    if not in_row.any():
        return Grid.of([])
    height = int(np.flatnonzero(in_row)[-1]) + 1
    widths = np.zeros(sheet.rows[height - 1] + 1, np.intp)  # a row inside a gap has no cells at all
    widths[sheet.rows[:height]] = width
    return replace(
        grid,
        cells=cells[: height * width],
        offsets=np.concatenate([[0], widths.cumsum()]),
        hidden=sheet.hidden,
        columns=tuple(sheet.columns),
        strays=tuple(address(sheet.rows[row], sheet.columns[column]) for row, column in np.argwhere(stray)),
        far=tuple(sheet.rows[row] for rows in far_stretches(in_row, sheet.rows, FAR_ROWS) for row in rows),
    )


def _text(value: object) -> str:
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value)
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, bool):
        return str(value).upper()
    return value.isoformat() if isinstance(value, date | time) else str(value)
