"""The table of fuel paths: the course that a scenario gives a fuel, as an index of the base year's energy.

An index is relative to the base year. If the path has that year, or years on both sides of it, it is divided
by its value there. Otherwise the base year is 1. A path cannot be followed for a fuel that is not burnt in
the base year, or that has no appliance left. Where thin fuels are pooled, a path for one of them acts on its
share of the pool.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints, Texts
from core.problems import InputError, Problem, suggestion
from core.studyfile.sections.scenarios import BASELINE, Scenarios
from core.tables.names import code, label_key
from core.tables.table import Table
from core.workspace import Workspace

REQUIRED = ("scenario", "year", "fuel", "index")
# With no row for the base year, a larger index is taken for a per cent whose 100 was left out.
LARGEST_PLAIN_INDEX = 5
# These differ by a letter, and yet none is a slip for another.
USUAL_NAMES = {"wm", "wem", "wam", "wom"}


@dataclass(frozen=True)
class FuelPath:
    """`line` is a fuel, or a line of a balance such as wood. `index` is 1 in the base year."""

    scenario: str
    line: str
    index: Floats  # for each year from the base year on
    last_year: int  # the last that the table gives


def read_fuel_paths(workspace: Workspace, years: Ints) -> list[FuelPath]:
    """In the order of the table. `years` begin with the base year."""
    scenarios = workspace.settings.scenarios
    if scenarios is None or not scenarios.fuel_paths:
        return []
    table, catalogue = workspace.table("fuel_paths", REQUIRED), workspace.catalogue
    table.require(*REQUIRED)
    names = table.text("scenario", required=True)
    given_years = table.numbers("year", required=True, minimum=1900, maximum=2100, whole=True)
    lines = table.codes("fuel", {"biomass": "wood"} | catalogue.spellings(catalogue.balance_lines))
    index = table.numbers("index", required=True, minimum=0, maximum=1e9, percent="share")
    table.check()
    _refuse_misspelt(table, names, scenarios)
    table.unique("scenario, year and fuel", names, given_years, lines, column="year")
    table.check()
    if not len(table):
        raise InputError(Problem("The table has no figure.", "Add some, or remove it.", table.name))
    rows = pd.DataFrame({"scenario": names, "line": lines, "year": given_years.astype(int), "index": index})
    paths = [
        FuelPath(str(name), str(line), _yearly_index(table, points, years), int(points["year"].max()))
        for (name, line), points in rows.groupby(["scenario", "line"], sort=False)
    ]
    table.check()
    return paths


def _yearly_index(table: Table, points: pd.DataFrame, years: Ints) -> Floats:
    """Straight lines between the points, level after the last, and divided by the base year's value."""
    base, points = int(years[0]), points.sort_values("year")
    given_years, index = points["year"].to_numpy(), points["index"].to_numpy()

    def refuse(place: int, column: str, message: str, remedy: str) -> Floats:
        table.refuse(np.arange(len(table)) == points.index[place], column, message, remedy)
        return np.ones(len(years))

    if given_years[-1] <= base:
        message = f"This path has no year after the base year, {base}."
        return refuse(-1, "year", message, "Add a later year, or remove the path.")
    if given_years[0] > base:
        if index.max() > LARGEST_PLAIN_INDEX:
            message = f"The path has no row for {base}, so this means {index.max():g} times that year's fuel."
            remedy = f"Add a row for {base}: with 100 if the index is in per cent, or else with 1."
            return refuse(int(index.argmax()), "index", message, remedy)
        given_years, index = np.r_[base, given_years], np.r_[1.0, index]
    yearly = np.interp(years, given_years, index)
    if yearly[0] == 0:
        message = f"The path is zero in the base year, {base}, so no later year can be relative to it."
        return refuse(int((given_years <= base).sum()) - 1, "index", message, "Give that year 1 or 100.")
    return np.asarray(yearly / yearly[0])


def _refuse_misspelt(table: Table, names: Texts, scenarios: Scenarios) -> None:
    """A new name begins a new scenario, so a slip would quietly leave the real one without its path."""
    known = scenarios.names
    for name in dict.fromkeys(names):
        if name in known:
            continue
        meant = _likely_meant(name, known)
        if meant or scenarios.paths_only:
            remedy = f"Did you mean {meant}?" if meant else suggestion(name, known)
            if label_key(name) != label_key(meant):
                remedy += " If it is a scenario of its own, list it in scenarios.paths_only."
            table.refuse(names == name, "scenario", "The study has no scenario of this name.", remedy)
        else:
            known.append(name)


def _likely_meant(name: str, known: Collection[str]) -> str:
    """The known name that this one is a slip for, or an empty text."""
    own = label_key(name)
    for other in known:
        if _letters_and_digits(own) == _letters_and_digits(label_key(other)):
            return other
    for other in known:
        theirs = label_key(other)
        if {own, theirs} <= USUAL_NAMES or _without_numbering(own) == _without_numbering(theirs):
            continue
        if min(len(own), len(theirs)) > 1 and _is_slip(own, theirs):
            return other
    return ""


def _letters_and_digits(name: str) -> str:
    """Also of a name in full-width letters, or with marks around it. One of marks alone stays as it is."""
    return code(name).replace("_", "") or name


def _without_numbering(name: str) -> str:
    """So that plan A and plan B, or ban 2030 and ban 2035, count as two names."""
    return re.sub(r"\d|(?<![^\W_])\w(?![^\W_])|[\s_-]", "", name)


def _is_slip(first: str, second: str) -> bool:
    """Whether one letter is missing, added, changed or out of its place."""
    shared = sum(block.size for block in SequenceMatcher(None, first, second).get_matching_blocks())
    return max(len(first), len(second)) - shared <= 1


def path_of_each_fuel(workspace: Workspace, paths: list[FuelPath], scenario: str) -> dict[str, FuelPath]:
    """A scenario's own paths come before the baseline's, and a fuel's own path before its group's."""
    lines = workspace.catalogue.balance_lines
    in_force = [path for path in paths if path.scenario in (BASELINE, scenario)]
    in_force.sort(key=lambda path: (path.scenario == scenario, -len(lines[path.line])))
    return {fuel: path for path in in_force for fuel in lines[path.line]}
