"""Tables for people to open in a spreadsheet. Their text is never read as a formula; numbers stay numbers.

The guard is an apostrophe before such text, and belongs only in a file that leaves. What is stored is written
by `core.own_tables`, and `core.tables.downloaded` takes the guard off a file that comes back.
"""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from core.problems import InputError, Problem

Rows = Iterable[Sequence[object]]

# Spreadsheets pass over leading space, and some take the full-width signs for the plain ones.
FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@＝＋－＠])")
NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?", re.ASCII)
MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT, LONGEST_NAME = 1_048_576, 16_384, 32_767, 31  # Excel's


def safe_csv(header: Sequence[str], rows: Rows) -> bytes:
    """UTF-8 with the byte-order mark that Excel needs. Text that starts like a formula gets an apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(guarded, header))
    writer.writerows(map(guarded, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", "replace")


def unguarded(cell: str) -> str:
    """The text that `guarded` was given."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def safe_xlsx(tables: Mapping[str, tuple[Sequence[str], Rows]]) -> bytes:
    """A sheet for each header with its rows. A str is always text, so that 007 keeps its zeros."""
    import xlsxwriter  # most runs write no workbook

    buffer, taken = io.BytesIO(), set[str]()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for name, (header, rows) in tables.items():
            sheet = workbook.add_worksheet(_sheet_name(name, taken))
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, max(len(header) - 1, 0), 18)
            for row, cells in enumerate([header, *rows]):
                if row >= MOST_ROWS or len(cells) > MOST_COLUMNS:
                    raise InputError(Problem(f"{name} is too large for a sheet.", "Download it as CSV."))
                for column, cell in enumerate(cells):
                    if _is_number(cell):
                        sheet.write_number(row, column, cell)
                    elif len(text := _text(cell)) > LONGEST_TEXT:
                        message = f"A text in row {row + 1} of {name} is too long for a cell."
                        raise InputError(Problem(message, "Download it as CSV.", column=header[column]))
                    elif text:
                        sheet.write_string(row, column, text, None if row else bold)
    return buffer.getvalue()


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float | Decimal) and not isinstance(cell, bool) and math.isfinite(cell)


def _text(cell: object) -> str:
    return "" if cell is None or cell != cell else str(cell)


def guarded(cell: object) -> str:
    """`=1` becomes `'=1`. So that this can be undone, `'=1` becomes `''=1`. A number stays as it is."""
    text = _text(cell)
    return f"'{text}" if FORMULA.match(text) and not NUMBER.fullmatch(text) else text


def _sheet_name(name: str, taken: set[str]) -> str:
    stem = re.sub(r"[\[\]:*?/\\']", "_", name) or "sheet"
    name, number = stem[:LONGEST_NAME], 1
    while name.lower() in taken or name.lower() == "history":  # Excel keeps that name for itself
        number += 1
        name = f"{stem[: LONGEST_NAME - len(str(number)) - 1]}_{number}"
    taken.add(name.lower())
    return name
