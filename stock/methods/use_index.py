"""A change in the use of each appliance that the compiler knows of, such as from insulation or prices.

Years between the table's rows lie on a straight line. A fuel's own rows come before those of its group, and
those before rows with no fuel.
"""

import numpy as np
import pandas as pd

from core import warnings
from core.arrays import Floats, Ints, spans
from core.problems import InputError, Problem
from core.workspace import Workspace

REQUIRED = ("year", "index")
EVERY_FUEL = ""


def read_use_index(workspace: Workspace) -> pd.DataFrame:
    """`year`, `index`, and `fuel`: a fuel, a line of a balance, or empty for all others."""
    table, lines = workspace.table("use_index", REQUIRED), workspace.catalogue.balance_lines
    table.require(*REQUIRED)
    years = table.numbers("year", required=True, minimum=1900, maximum=2100, whole=True)
    fuels = table.codes("fuel", {**{line: line for line in lines}, "biomass": "wood"}, required=False)
    index = table.numbers("index", positive=True, percent="share")
    table.check()
    table.unique("year and fuel", years, fuels, column="year")
    table.check()
    rows = pd.DataFrame({"year": years.astype(int), "fuel": fuels, "index": index}).dropna()
    if rows.empty:
        raise InputError(Problem("The table has no figure.", "Add some, or remove it.", table.name))
    return rows.sort_values("year")


def index_ratios(workspace: Workspace, fuels: "pd.Series[str]", years: Ints, survey_year: int) -> Floats:
    """Cells by years: the index over the survey year's. A fuel's own rows come before its group's."""
    ratios = np.ones((len(fuels), len(years)))
    if not workspace.settings.activity.use_index:
        return ratios
    lines = {EVERY_FUEL: tuple(workspace.catalogue.fuels), **workspace.catalogue.balance_lines}
    by_line = workspace.once(read_use_index).groupby("fuel")
    for line, rows in sorted(by_line, key=lambda each: -len(lines[str(each[0])])):
        index = np.interp([survey_year, *years], rows["year"], rows["index"])
        ratios[fuels.isin(lines[str(line)]).to_numpy()] = index[1:] / index[0]
    return ratios


def question_index(workspace: Workspace, fuels: set[str], years: Ints) -> None:
    """`years` are those of the series and of the surveys."""
    file = workspace.settings.activity.use_index
    for fuel, rows in workspace.once(read_use_index).groupby("fuel") if file else ():
        line = str(fuel)
        named = f" of {line}" if line else ""
        if line and not fuels & set(workspace.catalogue.balance_lines[line]):
            text = f"{file}: the survey has no {line}, so its index has no effect."
            workspace.warn(warnings.USE_INDEX_PARTLY_USED(text))
        elif len(outside := years[(years < rows["year"].min()) | (years > rows["year"].max())]):
            text = f"{file}: the index{named} does not reach {spans(outside)}, where it is held level."
            workspace.warn(warnings.USE_INDEX_PARTLY_USED(text))
