"""A statistical table as PxWeb exports it: variables down the side and across the top, figures between.

The figures must be the last columns. Text that is separated by spaces is not read. In a workbook, the
variables down the side are called column A and so on, and those across the top year, contents, and then row 5
or the like.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from core.tables.body import letters
from core.tables.columnar import Columns, text_cells
from core.tables.faults import MERGED
from core.tables.grid import Cells, Grid, Ints
from core.tables.header import looks_numeric
from core.tables.names import code, label_key
from core.tables.refusal import refusal, setting
from core.tables.source import TableFile
from core.tables.table import Table

FIGURE = "figure"
YEAR, CONTENTS = "year", "contents"
TIME_NAMES = {"year", "time", "period", "år", "tid", "aasta", "vuosi", "gads", "metai", "год"}
FIGURE_NAMES = {"value", "obs_value", "total", "count"}
A_YEAR = re.compile(r"(?<![\w–-])(?:19|20)\d\d(?![\w–-])")
# The parts of "built before 1946" or "2011 or later" are one level, and no point in time.
OPEN_ENDED = re.compile(r"\b(before|after|since|until|earlier|later|to)\b|[<>+]", re.IGNORECASE)
SYMBOL = re.compile(r"\.+|-|–|…|:")


@dataclass(frozen=True)
class Cube:
    """One row for each figure. `figures` has them unread, since a cell that is not needed may be secret."""

    levels: pd.DataFrame
    figures: Table
    totals: Mapping[str, str] = field(default_factory=dict)  # the level that the file marks as the total
    times: Collection[str] = ()
    contents: Collection[str] = ()  # variables whose levels measure different things
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by variable and level
    other_names: Mapping[str, Sequence[str]] = field(default_factory=dict)  # ids, and other languages
    other_labels: Mapping[str, Sequence[Mapping[str, str]]] = field(default_factory=dict)  # by language
    warnings: Sequence[str] = ()


def figures_table(file: TableFile, cells: Cells, rows: Ints, delimiter: str = "") -> Table:
    """In PxWeb a dash is nil."""
    texts = ["0" if text in ("-", "–") else text for text in cells.text.to_pylist()]
    texts = ["" if SYMBOL.fullmatch(text) else text for text in texts]
    read = {FIGURE: Cells(text_cells(texts).text, cells.numeric)}
    return Table(file, Columns([FIGURE], read, rows, delimiter=delimiter))


def read_cube(file: TableFile, grid: Grid, variables: Collection[str]) -> Cube:
    """`variables` are names that a variable may have. They tell a column of codes from one of figures."""
    heads, rows = _heads_and_rows(file, grid)
    width = max(len(_trimmed(grid.row(index))) for index in [*heads, int(rows[0])])
    if grid.delimiter:
        for row in rows[grid.widths[rows] != grid.widths[rows[0]]][:1]:
            message = f"The row has {grid.widths[row]} cells, but the first has {grid.widths[rows[0]]}."
            raise refusal(file, message, "Download the table again.", int(row) + 1)
    top = [(grid.row(index) + [""] * width)[:width] for index in heads]
    columns = [grid.column(index, rows) for index in range(width)]
    start = _first_figures(top, columns, {*map(code, variables), *TIME_NAMES})
    if not 0 < start < width:
        message = "The table has no levels with figures beside them."
        raise refusal(
            file, message, "Give it the columns variable, level and total, or use a PxWeb download."
        )
    if width - start == 1 and len(heads) == 1 and _is_figure(top[0][-1]) and not _year_in(top[0][-1]):
        # With every variable down the side, a workbook has no head.
        rows, top = np.concatenate([heads, rows]), [[""] * width]
        columns = [grid.column(index, rows) for index in range(width)]
    names = [top[-1][index] or f"column {letters(index)}" for index in range(start)]
    if len(set(names)) < start:
        raise refusal(file, "Two columns have the same name.", "Rename one.", heads[-1] + 1)
    for name in (name for name in names if code(name) in FIGURE_NAMES):
        message = f"The column {name} seems to hold the figures, but other columns follow it."
        raise refusal(file, message, "Delete those columns, or move it to the end.", heads[-1] + 1)
    down, codes = _with_codes({name: _carried(columns[n].text.to_pylist()) for n, name in enumerate(names)})
    across = _across([_carried(head[start:]) for head in top], heads)
    across = {f"{name} across" if name in down else name: levels for name, levels in across.items()}
    levels = pd.DataFrame(
        {name: np.tile(np.array(values, object), width - start) for name, values in down.items()}
        | {name: np.repeat(np.array(values, object), len(rows)) for name, values in across.items()}
    )
    texts = [text for column in columns[start:] for text in column.text.to_pylist()]
    cells = Cells(text_cells(texts).text, np.concatenate([column.numeric for column in columns[start:]]))
    figures = figures_table(file, cells, np.tile(rows, width - start), grid.delimiter)
    return Cube(levels, figures, contents=list(across), codes=codes)


def _with_codes(down: dict[str, list[str]]) -> tuple[dict[str, list[str]], dict[str, dict[str, str]]]:
    """A column of codes that settles the texts beside it is no variable of its own."""
    joined, codes = dict(down), {}
    for left, right in pairwise(down):
        pairs = set(zip(down[left], down[right], strict=True))
        # Two municipalities may share a name, but most codes have a text of their own.
        own_texts = len(set(down[right])) * 2 > len(pairs) > 1
        if left not in codes and own_texts and len(pairs) == len(set(down[left])):
            levels = {first: first if first == text else f"{first} {text}" for first, text in pairs}
            joined[right] = [levels[first] for first in joined.pop(left)]
            codes[right] = {level: first for first, level in levels.items()}
    return joined, codes


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((index + 1 for index, cell in enumerate(cells) if cell), default=0)]


def _is_figure(cell: str) -> bool:
    return looks_numeric(cell) or bool(SYMBOL.fullmatch(cell))


def _heads_and_rows(file: TableFile, grid: Grid) -> tuple[list[int], Ints]:
    """Titles and footnotes keep to the first column. Further head rows leave it empty."""
    first = (file.reading.header_row or 1) - 1
    filled = {index: _trimmed(grid.row(index)) for index in np.flatnonzero(grid.filled).tolist()}
    wide = [index for index, cells in filled.items() if len(cells) > 1 and index >= first]
    count = next((place for place, index in enumerate(wide) if place and filled[index][0]), len(wide))
    heads = wide[:count]
    notes = (i for i, cells in filled.items() if heads and i > heads[-1] and _opens_notes(cells))
    end = next(notes, len(grid.filled))
    data = [index for index in wide[count:] if index < end and _is_figure(filled[index][-1])]
    if not data:
        remedy = f"If the column names are in another row, set {setting(file, 'header_row')}."
        raise refusal(file, "There are no figures below the column names.", remedy)
    last = data[-1]
    while last + 1 < end and len(filled.get(last + 1, ())) > 1:
        last += 1
    return heads, np.array([index for index in filled if heads[-1] < index <= last])


def _opens_notes(cells: list[str]) -> bool:
    """As "Latest update:" does. A level may end in a colon too, but has figures beside it."""
    return cells[0].endswith(":") and not (len(cells) > 1 and _is_figure(cells[-1]))


def _first_figures(top: list[list[str]], columns: list[Cells], variables: set[str]) -> int:
    if not top[0][0] and not top[-1][0]:  # a workbook leaves the corner empty
        return min(next(index for index, cell in enumerate(head) if cell) for head in top)
    names, start = top[-1], len(columns)
    dated = [index for index, name in enumerate(names) if index and _year_in(name)]
    if dated and dated == list(range(dated[0], start)):
        return dated[0]
    while start > 1 and (start == len(columns) or code(names[start - 1]) not in variables):
        cells = [cell for cell in columns[start - 1].text.to_pylist() if cell]
        if sum(map(_is_figure, cells)) * 2 <= len(cells) or any(re.match(r"0\d|\d+-", c) for c in cells):
            break
        start -= 1
    return start


def _year_in(name: str) -> str:
    years = A_YEAR.findall(name)
    return years[0] if len(years) == 1 and not OPEN_ENDED.search(name) else ""


def _across(top: list[list[str]], heads: list[int]) -> dict[str, list[str]]:
    """A text file joins the variables of its head, as in "Number of dwellings 2021"."""
    variables = {}
    for head, index in zip(top, heads, strict=True):
        years = [_year_in(name) for name in head]
        if all(years) and YEAR not in variables:
            variables[YEAR] = years
            head = [" ".join(A_YEAR.sub("", name).split()) for name in head]
        if any(head):
            variables[f"row {index + 1}" if CONTENTS in variables else CONTENTS] = head
    return variables


def _carried(cells: list[str]) -> list[str]:
    """A workbook writes a level once, where it begins. Case and spaces make no new level."""
    carried: list[str] = []
    spellings: dict[str, str] = {}
    for cell in cells:
        level = carried[-1] if carried and cell in ("", MERGED) else " ".join(cell.split())
        carried.append(spellings.setdefault(label_key(level), level))
    return carried
