"""The table of known totals. A PxWeb download is first turned into one margin for each variable.

Years are never added up, nor by default the variables across the top or one marked as the contents. Adding up
any other variable gives a warning. A dash is zero, and a secret or missing figure is refused if it is needed.
A level may be named in full, by its code or by its label, and as "variable: level" if two variables share it.
"a|b" = "x|y" among the variables post-stratifies on a crossing.
"""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from core import warnings
from core.arrays import Floats, Mask, divide, group
from core.problems import listing
from core.studyfile.sections import PxWeb
from core.tables.columnar import Columns, number_cells, text_cells
from core.tables.cube import CONTENTS, FIGURE, TIME_NAMES, Cube, read_cube
from core.tables.header import top_rows
from core.tables.names import code
from core.tables.reader import read_dataset, read_grid, unpacked
from core.tables.source import TableFile
from core.tables.statistical import is_statistical
from core.tables.table import Table
from core.workspace import Workspace
from surveys.methods.pxweb_names import KEY, Names
from surveys.methods.subtotals import find_subtotal, find_total, named_total

TOTAL, ROW = " total", " row"  # no variable's name starts with a space
CONTENTS_NAMES = {
    *(CONTENTS, "contentscode", "observations", "indicator", "information", "unit"),
    *("näitaja", "tabellinnehåll", "tiedot", "rādītāji", "statistikkvariabel"),
}


def totals_table(workspace: Workspace, households: Table) -> Table:
    """With the columns variable, level and total, and the levels spelt as `households` has them."""
    assert workspace.settings.calibration is not None
    settings, file = workspace.settings.calibration.pxweb, workspace.file("totals")
    plain = settings is None and "totals" in workspace.tables
    cube = None if plain else _cube(file, settings, households.columns)
    if cube is None:
        return workspace.table("totals", ["variable", "total"])
    return _Download(workspace, file, cube, settings or PxWeb()).margins(households)


def downloaded_variables(workspace: Workspace) -> list[str]:
    """The household columns that a download may give margins for. None for a plain table of totals."""
    assert workspace.settings.calibration is not None
    settings = workspace.settings.calibration.pxweb
    cube = _cube(workspace.file("totals"), settings, [])
    named = [column for margin in (settings.variables if settings else ()) for column in _crossed(margin)]
    if cube is None:
        return []
    return named or [
        each for name in map(str, cube.levels) for each in (name, *cube.other_names.get(name, ()))
    ]


def _crossed(margin: str) -> list[str]:
    return [part.strip() for part in margin.split("|")]


def _cube(file: TableFile, settings: PxWeb | None, columns: Sequence[str]) -> Cube | None:
    content = unpacked(file)
    if dataset := read_dataset(file, content):
        return dataset.cube()
    if is_statistical(content):
        return None
    grid = read_grid(file, content, ["variable", "total"])
    rows = [set(map(code, row)) for row in top_rows(grid).values()]
    if not rows or (settings is None and any(row & {"variable", "level"} for row in rows)):
        return None
    named = [*_crossed("|".join(settings.variables.values())), *settings.select] if settings else []
    return read_cube(file, grid, [*named, *columns])


class _Download:
    def __init__(self, workspace: Workspace, file: TableFile, cube: Cube, settings: PxWeb) -> None:
        self._file, self._cube, self._settings = file, cube, settings
        self._warn, self._year = workspace.warn, workspace.settings.study.year
        self._names = names = Names(file.name, cube)
        self._levels: dict[str, list[str]] = names.levels
        self._selected = {
            (name := names.variable(given, "select")): [names.level([name], x, "select")[1] for x in levels]
            for given, levels in settings.select.items()
        }
        for warning in cube.warnings:
            self._warn(warning)
        twins = cube.levels.duplicated().to_numpy()
        message = "An earlier figure has the same levels."
        cube.figures.refuse(twins, FIGURE, message, "Download it with codes, or as a .px file.")
        cube.figures.check()

    def margins(self, households: Table) -> Table:
        wanted = self._wanted(households)
        used = list(dict.fromkeys(name for margin in wanted for name in margin.values()))
        others = [name for name in self._levels if name not in used]
        kept = np.ones(len(self._cube.levels), np.bool_)
        for name in [*self._selected, *filter(self._is_single, others)]:
            kept &= self._among(name, self._selected.get(name) or [self._only_level(name)])
        whole = {name: self._whole(name, kept, name in others) for name in self._levels}
        renamed = {self._names.level(used, x, "levels"): ours for x, ours in self._settings.levels.items()}
        spread = [self._names.level(used, level, "spread") for level in self._settings.spread]
        lines = []
        for margin in wanted:
            cells = self._spread(self._cells(list(margin.values()), kept, whole), spread)
            words = []
            for column, name in margin.items():
                spelt = self._names.spelt(name, list(cells[name].unique()), households.distinct(column)[0])
                words.append([renamed.get((name, level), spelt[level]) for level in cells[name]])
            sums = cells.groupby(np.array(list(map("|".join, zip(*words, strict=True)))), sort=False)
            lines.append(sums.agg({TOTAL: "sum", ROW: "min"}).assign(variable="|".join(margin)))
        if summed := [f"{name} ({listing(whole[name], 4)})" for name in others if len(whole[name]) > 1]:
            self._warn(
                warnings.TOTALS_ADDED_UP(
                    f"{self._file.name} was added up over {'; '.join(summed)}, to "
                    f"{lines[0][TOTAL].sum():,.0f} in all. If that is more than the sampled population, "
                    f"choose levels in {KEY}.select."
                )
            )
        margins = pd.concat(lines)
        columns = {
            "variable": text_cells(margins["variable"].tolist()),
            "level": text_cells(margins.index.tolist()),
            "total": number_cells(margins[TOTAL].to_numpy()),
        }
        made = TableFile(self._file.table, self._file.name, b"")
        return Table(made, Columns(list(columns), columns, margins[ROW].to_numpy() - 1))

    def _wanted(self, households: Table) -> list[dict[str, str]]:
        """For each margin, the households' columns with their variables in the table."""
        wanted = []
        for ours, theirs in self._settings.variables.items():
            columns, names = _crossed(ours), [self._names.variable(x, "variables") for x in _crossed(theirs)]
            if not len(set(columns)) == len(columns) == len(set(names)) == len(names):
                remedy = "Write a|b = x|y, with one variable for each column."
                raise self._names.refusal("The two sides of a crossing differ.", remedy, "variables", theirs)
            wanted.append(dict(zip(columns, names, strict=True)))
        wanted = wanted or self._named_alike(households)
        if not wanted:
            raise self._names.refusal(
                f"The households have none of this table's variables: {self._names.described()}.",
                "Say which of their columns each is. A plain table of totals has the columns variable, "
                "level and total.",
                "variables",
            )
        households.require(*(column for margin in wanted for column in margin))
        return wanted

    def _named_alike(self, households: Table) -> list[dict[str, str]]:
        margins = []
        for name in self._levels:
            names = self._names.all_names(name)
            if not TIME_NAMES & set(map(code, names)):
                margins += [{column: name} for column in names if households.has(column)][:1]
        return margins

    def _cells(self, names: list[str], kept: Mask, whole: Mapping[str, list[str]]) -> pd.DataFrame:
        """The figures that add up to a margin, with their levels of its variables."""
        rows = kept.copy()
        for name, levels in whole.items():
            if name not in names:
                rows &= self._among(name, levels)
            elif len(levels) == 1 < len(self._present(name, kept)):
                rows &= ~self._among(name, levels)
        if not rows.any():
            remedy = "Download it with all its rows, or choose other levels."
            raise self._names.refusal(f"The table has no figures by {listing(names)}.", remedy, "select")
        figures = self._cube.figures.take(rows)
        amounts = figures.numbers(FIGURE, minimum=0) * self._settings.factor
        figures.check()
        remedy = f"Download a coarser table, or leave its level out with {KEY}.select."
        figures.refuse(np.isnan(amounts), FIGURE, "A figure that is needed is missing or secret.", remedy)
        figures.check()
        return self._cube.levels.loc[rows, names].assign(**{TOTAL: amounts, ROW: figures.rows})

    def _spread(self, cells: pd.DataFrame, spread: Sequence[tuple[str, str]]) -> pd.DataFrame:
        """In a crossing, each level of the other variables keeps its sum."""
        names = [name for name in cells if name not in (TOTAL, ROW)]
        for name in names:
            gone = cells[name].isin([level for variable, level in spread if variable == name]).to_numpy()
            within = group([cells[other].to_numpy() for other in names if other != name], len(cells))[0]
            amounts = cells[TOTAL].to_numpy()
            before, after = np.bincount(within, amounts), np.bincount(within, amounts * ~gone)
            if gone.all() or ((after == 0) & (before > 0)).any():
                message = f"No other level of {name} has figures to share it out by."
                raise self._names.refusal(message, f"Join it with a level in {KEY}.levels.", "spread")
            cells = cells.assign(**{TOTAL: amounts * divide(before, after, 1)[within]})[~gone]
        return cells

    def _among(self, name: str, levels: Sequence[str]) -> Mask:
        return np.asarray(self._cube.levels[name].isin(levels))

    def _present(self, name: str, kept: Mask) -> list[str]:
        return list(dict.fromkeys(self._cube.levels[name][kept]))

    def _is_time(self, name: str) -> bool:
        dated = all(re.fullmatch(r"(19|20)\d\d([MQK]\d\d?)?\*?", level) for level in self._levels[name])
        return dated or name in self._cube.times or code(name) in TIME_NAMES

    def _is_single(self, name: str) -> bool:
        """Years and different measures are never added up."""
        return self._is_time(name) or name in self._cube.contents or code(name) in CONTENTS_NAMES

    def _only_level(self, name: str) -> str:
        levels, time = self._levels[name], self._is_time(name)
        if time and len(surveyed := self._names.matching(name, str(self._year))) == 1:
            return surveyed[0]
        if len(levels) == 1:
            if time and self._year:
                self._warn(
                    warnings.TOTALS_OF_OTHER_YEAR(
                        f"{self._file.name} is for {levels[0]}, and the survey for {self._year}."
                    )
                )
            return levels[0]
        if not time and (total := named_total(levels, self._cube.totals.get(name))):
            return total
        remedy = f"Choose one, as in {name} = {levels[-1]}."
        raise self._names.refusal(
            f"The table has several levels of {name}: {listing(levels, 12)}.", remedy, "select"
        )

    def _whole(self, name: str, kept: Mask, summed: bool) -> list[str]:
        """The levels that add up to everything once: the total alone, if there is one."""
        levels = self._present(name, kept)
        if not levels:
            raise self._names.refusal(
                "The table has no figure with all these levels.", "Choose others.", "select"
            )
        if len(levels) > 1 and summed and self._is_time(name):
            raise self._names.refusal(f"The levels of {name} cannot be added up.", "Choose one.", "select")
        if total := named_total(levels, self._cube.totals.get(name)):
            return [total]
        if len(levels) < 3 or name in self._selected:
            return levels
        figures = self._figures(name, kept)
        if total := find_total(figures):
            self._warn(
                warnings.LEVEL_TAKEN_AS_TOTAL(
                    f"{self._file.name}: {total} is the sum of other levels of {name}, and taken as their "
                    "total."
                )
            )
            return [total]
        if summed and (subtotal := find_subtotal(figures)):
            message = f"{subtotal} looks like the sum of the levels below it, which would count twice."
            raise self._names.refusal(message, f"List the levels of {name} to add up.", "select")
        return levels

    def _figures(self, name: str, kept: Mask) -> Mapping[str, Floats]:
        """Each level's figures, in the same order of the other variables."""
        figures = self._cube.figures.take(kept)
        amounts, levels = figures.numbers(FIGURE), self._cube.levels[kept]
        figures.check()
        others = [other for other in self._levels if other != name]
        cell = levels.groupby(others).ngroup().to_numpy() if others else np.zeros(len(levels), np.intp)
        own = {level: np.asarray(levels[name] == level) for level in self._present(name, kept)}
        return {
            level: np.bincount(cell[rows], amounts[rows], cell.max() + 1).astype(float)
            for level, rows in own.items()
        }
