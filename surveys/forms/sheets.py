"""An XLSForm as plain data. Every sheet, column and empty row is kept, so row numbers are the workbook's."""

import io
import re
from collections.abc import Iterator
from itertools import count

# Each sheet's rows of text. The first row holds the column names.
Sheets = dict[str, list[list[str]]]
FORM_SHEETS = ("survey", "choices", "settings", "external_choices", "entities", "osm")
# Where the cells are kept that stood alone, far from the rest of their sheet.
STRAY_SHEET, STRAY_HEADER = "Stray cells", ("sheet", "cell", "text")
LONG_GAP = 1000  # so many empty rows or columns are kept as one
LONGEST_SHEET_NAME = 31  # in Excel. Other programs allow more.


def column_key(name: str) -> str:
    """XLSForm allows `list name` for `list_name`, and any case."""
    return re.sub(r"\s+", "_", name.strip().lower())


def records(sheets: Sheets, sheet: str) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row that is not empty, with its number in the workbook, by `column_key`."""
    header, *rows = sheets.get(sheet) or [[]]
    keys = list(map(column_key, header))
    for number, row in enumerate(rows, 2):
        if cells := {key: cell.strip() for key, cell in zip(keys, row, strict=False) if cell.strip()}:
            yield number, cells


def setting(sheets: Sheets, name: str) -> str:
    return next((row.get(name, "") for _, row in records(sheets, "settings")), "")


def with_settings(sheets: Sheets, **values: str) -> Sheets:
    header, *rows = [list(row) for row in sheets.get("settings") or [[]]]
    rows = [row for row in rows if any(row)] or [[]]
    for name, value in values.items():
        if name not in map(column_key, header):
            header += [""] * (len(rows[0]) - len(header)) + [name]
        rows[0] += [""] * (len(header) - len(rows[0]))
        rows[0][list(map(column_key, header)).index(name)] = value
    return {**sheets, "settings": [header, *rows]}


def without_long_gaps(sheets: Sheets) -> Sheets:
    """For a form that release 0.1 stored with all the empty rows above a stray cell. Rows are not copied."""
    return {name: _without_long_gaps(rows) for name, rows in sheets.items()}


def _without_long_gaps(rows: list[list[str]]) -> list[list[str]]:
    if len(rows) < LONG_GAP:
        return rows
    kept: list[list[str]] = []
    gap_start = 0
    for index, cells in enumerate(rows):
        if cells and "".join(cells).strip():
            kept += rows[gap_start:index] if index - gap_start < LONG_GAP else [[]]
            kept.append(cells)
            gap_start = index + 1
    return kept + (rows[gap_start:] if len(rows) - gap_start < LONG_GAP else [])


def _excel_names(names: list[str]) -> dict[str, str]:
    """For each sheet a name that Excel accepts: short, without certain signs, and unlike the others."""
    taken: dict[str, str] = {}
    # The form's own sheets choose first, and then those whose names need no cutting.
    for name in sorted(names, key=lambda name: (name not in FORM_SHEETS, len(name) > LONGEST_SHEET_NAME)):
        plain = re.sub(r"[][:*?/\\]", "_", name)
        for number in count(1):
            ending = f" ({number})" if number > 1 else ""
            short = (plain[: LONGEST_SHEET_NAME - len(ending)].strip("'") or "Sheet") + ending
            if short.lower() not in map(str.lower, taken.values()):
                taken[name] = short
                break
    return taken


def to_xlsx(sheets: Sheets) -> bytes:
    import xlsxwriter  # the models import this module, and most commands write no workbook

    buffer, first = io.BytesIO(), ["survey", "choices", "settings"]
    sheets, names = without_long_gaps(sheets), _excel_names(list(sheets))
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for name in sorted(sheets, key=lambda name: first.index(name) if name in first else len(first)):
            sheet = workbook.add_worksheet(names[name])
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, max(map(len, sheets[name]), default=0), 24)
            for row, cells in enumerate(sheets[name]):
                for column, cell in enumerate(cells):
                    if cell:
                        sheet.write_string(row, column, cell, None if row else bold)
    return buffer.getvalue()
