"""All that a run's reader finds wrong with a converted table, placed in the cells of the uploaded file."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from config.guided.tables.conversion import HEADER, ROW, UNUSABLE, Converted
from config.guided.tables.description import Kind
from config.guided.tables.layout import Layout
from core.problems import InputError, Problem
from core.tables.columnar import Columns, text_cells
from core.tables.source import Reading, TableFile
from core.tables.table import Table
from core.workspace import Workspace

MOST_ROUNDS = 6


def reader_faults(
    kind: Kind, file: str, layout: Layout, converted: Converted, new_workspace: Callable[[], Workspace]
) -> list[Problem]:
    """A reader stops at its first sort of fault. So it is asked again without the rows that had one."""
    rows, texts = converted.rows.reset_index(drop=True), converted.texts()
    # A reader's messages may name other rows, so it gets the file's own numbers if they tell rows apart.
    numbers = rows[ROW].to_numpy() if rows[ROW].is_unique else np.arange(len(rows)) + 2
    usable, found = ~rows[UNUSABLE].to_numpy(dtype=bool), list[Problem]()
    for _ in range(MOST_ROUNDS):
        if not usable.any():
            break
        workspace = new_workspace()
        cells = {name: text_cells(texts[name][usable].tolist()) for name in converted.columns}
        as_file = TableFile(kind.table, file, b"", Reading(decimal="."))
        workspace.tables[kind.table] = Table(as_file, Columns(list(cells), cells, numbers[usable] - 1))
        try:
            kind.read(workspace)
            break
        except InputError as error:
            problems = error.problems
        places = {int(number): place for place, number in enumerate(numbers) if usable[place]}
        at_fault = []
        for problem in problems:
            place = places.get(problem.row or 0) if problem.file == file else None
            if place is not None:
                at_fault.append(place)
                if not _follows_from_gap(kind, problem, rows.iloc[place], rows[~usable]):
                    found.append(_in_file(kind, layout, problem, rows.iloc[place]))
            elif usable.all():  # otherwise it may only follow from the rows that were held back
                found.append(problem)
        if not at_fault:
            break
        usable[at_fault] = False
    return found


def _follows_from_gap(kind: Kind, problem: Problem, row: "pd.Series[float]", held_back: pd.DataFrame) -> bool:
    """The shares of a year cannot add up while one of them is held back."""
    if problem.column not in kind.judged_together:
        return False
    wholes = held_back[[name for name in kind.wholes if name in held_back]]
    may_belong = (wholes == row[wholes.columns]) | wholes.isna() | (wholes == "")
    return bool(may_belong.all(axis=1).any())


def _in_file(kind: Kind, layout: Layout, problem: Problem, row: "pd.Series[float]") -> Problem:
    is_figure = problem.column in (kind.figure, layout.spread)
    header = str(row[HEADER]) if is_figure else layout.headers.get(problem.column, "")
    return replace(problem, row=int(row[ROW]), column=header, value="")
