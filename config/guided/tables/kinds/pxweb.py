"""The questions about a statistics office's table of totals. Their answers are `[calibration.pxweb]`."""

from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

from django import forms

from config.guided.tables.description import LEAVE_OUT, Keys, Kind
from config.guided.tables.kinds.households import classes, household_columns
from config.guided.tables.picks import Part, Picks
from core.problems import InputError, Problem
from core.stale import fingerprint
from core.studyfile.sections import PxWeb
from core.tables.cube import TIME_NAMES, Cube, read_cube
from core.tables.names import code
from core.tables.reader import read_dataset, read_grid, unpacked
from core.tables.source import TableFile
from core.tables.statistical import is_statistical
from core.tables.table import Table
from core.workspace import Workspace
from surveys.methods.pxweb import downloaded_variables
from surveys.methods.pxweb_names import Names
from surveys.methods.subtotals import named_total

CUBE, PLAIN = "cube", "plain"
SPREAD = "(share out)"
MOST_UNFOLDED, MOST_CROSSED, MOST_CROSSINGS = 20, 4, 60
FORM = Part("What kind of table it is")
VARIABLES = Part("Which household column each variable is", "The weights will meet the totals by these.")
CROSSINGS = Part(
    "Totals by several variables together",
    "Tick a crossing for the weights to meet each of its cells, such as owned homes in the north. "
    "Every cell then needs respondents.",
)


@dataclass
class Matching:
    """`[calibration.pxweb]`, with the variables and levels spelt as the table spells them."""

    columns: dict[str, str] = field(default_factory=dict)  # by variable
    select: dict[str, list[str]] = field(default_factory=dict)
    meanings: dict[tuple[str, str], str] = field(default_factory=dict)  # by variable and level
    crossings: list[tuple[str, ...]] = field(default_factory=list)  # each with its variables
    factor: float = 1

    def as_keys(self) -> dict[str, Any]:
        crossed = {name for crossing in self.crossings for name in crossing}  # their own totals follow
        margins = [*((name,) for name in self.columns if name not in crossed), *self.crossings]
        variables = {"|".join(self.columns[name] for name in margin): "|".join(margin) for margin in margins}
        levels = {f"{name}: {level}": ours for (name, level), ours in self.meanings.items()}
        keys = {
            "variables": variables,
            "select": self.select,
            "levels": {level: ours for level, ours in levels.items() if ours != SPREAD},
            "spread": [level for level, ours in levels.items() if ours == SPREAD],
            "factor": self.factor if self.factor != 1 else None,
        }
        return {key: value for key, value in keys.items() if value}


def is_chosen(workspace: Workspace) -> bool:
    return "totals" not in workspace.tables and bool(downloaded_variables(workspace))


def ask(kind: Kind, picks: Picks, file: TableFile, table: Table | None) -> Keys | None:
    """None if the file is to be taken as a plain table of totals."""
    stored = kind.stored("calibration", "pxweb")
    has_our_names = table is not None and not {"variable", "level"}.isdisjoint(map(code, table.columns))
    cube = None if has_our_names else _cube(kind, file, stored)
    if cube is None:
        return None
    if table is not None:
        layouts = {
            CUBE: "By variables, as in PxWeb",
            PLAIN: "I will pick its columns one by one",
        }
        guess = PLAIN if "variable" in table.lookalikes(["variable"]) else CUBE
        name = f"form-{fingerprint(table.columns)}"
        if picks.choose(FORM, name, "Kind of table", layouts, guess=guess) == PLAIN:
            return None
    if kind.households is None:
        return {}
    names = Names(file.name, cube)
    before, is_whole = _stored(names, PxWeb(**(stored or {})), kind.households)
    after = _ask(kind, picks, names, cube, before, kind.households)
    return {} if is_whole and after == before else {("calibration", "pxweb"): after.as_keys()}


def _cube(kind: Kind, file: TableFile, stored: dict[str, Any] | None) -> Cube | None:
    with suppress(InputError):  # then it is read as a plain table, which reports its faults
        content = unpacked(file)
        if dataset := read_dataset(file, content):
            return dataset.cube()
        if not is_statistical(content):
            settings = PxWeb(**(stored or {}))
            named = [part.strip() for names in settings.variables.values() for part in names.split("|")]
            columns = kind.households.columns if kind.households else []
            grid = read_grid(file, content, ["variable", "total"])
            return read_cube(file, grid, [*named, *settings.select, *columns])
    return None


def _stored(names: Names, settings: PxWeb, households: Table) -> tuple[Matching, bool]:
    """And whether all of it fits this table. What was meant for an earlier file is passed over."""
    found, fitting = Matching(factor=settings.factor), 0
    used: list[str] = []
    for ours, theirs in settings.variables.items():
        with suppress(InputError):
            variables = [names.variable(part.strip(), "") for part in theirs.split("|")]
            columns = [part.strip() for part in ours.split("|")]
            for name, column in zip(variables, columns, strict=False):
                found.columns[name] = households.find(column) or column
            if len(variables) > 1:
                found.crossings.append(tuple(name for name in names.levels if name in variables))
            used += variables
            fitting += 1
    if not used:
        for name in names.levels:
            alike = [header for header in map(households.find, names.all_names(name)) if header]
            if alike and TIME_NAMES.isdisjoint(map(code, names.all_names(name))):
                found.columns[name] = alike[0]
                used.append(name)
    used = list(dict.fromkeys(used))
    found.crossings.sort()
    for given, levels in settings.select.items():
        with suppress(InputError):
            name = names.variable(given, "")
            chosen = [names.level([name], level, "")[1] for level in levels]
            found.select[name] = [level for level in names.levels[name] if level in chosen]
            fitting += 1
    meanings = settings.levels | dict.fromkeys(settings.spread, SPREAD)
    for given, ours in meanings.items():
        with suppress(InputError):
            found.meanings[names.level(used, given, "")] = ours
            fitting += 1
    return found, fitting == len(settings.variables) + len(settings.select) + len(meanings)


def _ask(kind: Kind, picks: Picks, names: Names, cube: Cube, before: Matching, households: Table) -> Matching:
    after, columns = Matching(), household_columns(households)
    for name, levels in names.levels.items():
        column = picks.choose(
            VARIABLES,
            f"variable-{fingerprint(name)}",
            name,
            columns.options,
            blank="None",
            help_text=", ".join(levels[:3]) + ", …" * (len(levels) > 3),
            known=before.columns.get(name),
            guess="" if _is_time(cube, name) else _column_with(households, levels) or columns.guess(name),
            is_setting=True,
        )
        if column:
            after.columns[name] = column
    if not after.columns:
        raise InputError(Problem("No variable has a household column yet.", "Pick one for at least one."))
    if len(set(after.columns.values())) < len(after.columns):
        raise names.refusal("Two variables have the same household column.", "Pick it for one.", "variables")
    options = {"1": "Ones", "1000": "Thousands"}
    stored = f"{before.factor:.15g}"
    options.setdefault(stored, f"Times {stored}")
    after.factor = float(
        picks.choose(VARIABLES, "factor", "Counted in", options, known=stored, is_setting=True) or 1
    )
    for name in names.levels:
        column = after.columns.get(name, "")
        if column:
            _ask_meanings(picks, names, cube, name, column, before, after, households)
        else:
            _ask_selection(picks, name, names.levels[name], before, after)
    after.crossings = _ask_crossings(picks, names, cube, before, after)
    unmatched = [name for crossing in after.crossings for name in crossing if name not in after.columns]
    if unmatched:
        message = f"{unmatched[0]} is in a crossing, but has no household column."
        raise InputError(Problem(message, "Pick its column, or untick the crossing."))
    return after


def _ask_crossings(
    picks: Picks, names: Names, cube: Cube, before: Matching, after: Matching
) -> list[tuple[str, ...]]:
    """Variables that have no column yet are offered too, so that both can be answered at once."""
    variables = [
        name
        for name, levels in names.levels.items()
        if name in after.columns or (len(levels) > 1 and not _is_time(cube, name))
    ]
    possible = [each for size in range(2, MOST_CROSSED + 1) for each in combinations(variables, size)]
    offered = {fingerprint(*each): each for each in [*possible[:MOST_CROSSINGS], *before.crossings]}
    if not offered:
        return []
    field = forms.MultipleChoiceField(
        label="Crossings",
        choices=[(key, " by ".join(crossing)) for key, crossing in offered.items()],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    known = [key for key, crossing in offered.items() if crossing in before.crossings]
    ticked = picks.ask(CROSSINGS, "crossings", field, known=known, is_setting=True) or []
    return sorted(offered[key] for key in ticked)


def _is_time(cube: Cube, name: str) -> bool:
    return name in cube.times or code(name) in TIME_NAMES


def _column_with(households: Table, levels: list[str]) -> str:
    """The household column, if any, that has at least half of these levels, and mostly these."""
    wanted = set(map(code, levels))
    for header in households.columns:
        values = set(map(code, households.peek(header, stored=False).unique()[:500].to_pylist())) - {""}
        if len(wanted) > 1 and 2 * len(values & wanted) >= max(len(values), len(wanted)):
            return header
    return ""


def _ask_meanings(
    picks: Picks,
    names: Names,
    cube: Cube,
    name: str,
    column: str,
    before: Matching,
    after: Matching,
    households: Table,
) -> None:
    levels, words = names.levels[name], classes(households, column)
    values = dict(words.options) if words else {}
    spelt = names.spelt(name, levels, households.distinct(column)[0])
    total, counts = named_total(levels, cube.totals.get(name)), cube.levels[name].value_counts()
    part = Part(
        f"{name}: what its levels are in {column}",
        "Levels with the same meaning are added up.",
        heading=name,
        folded=len(levels) > MOST_UNFOLDED,
    )
    kept = []
    for level in levels:
        stored = before.meanings.get((name, level))
        blank = "As the file has it" + f": {spelt[level]}" * (spelt[level] in values)
        options = {
            **({stored: stored} if stored else {}),
            **values,
            SPREAD: "Share it out among the others",
            LEAVE_OUT: "Leave it out",
        }
        needs_meaning = words and level != total and spelt[level] not in values
        if needs_meaning:
            blank = "Choose… (no household has this)"
        meaning = picks.choose(
            part,
            f"level-{fingerprint(name, column, level)}",
            level,
            options,
            blank="The total of the others" if level == total else blank,
            known=stored if level in before.select.get(name, levels) else LEAVE_OUT,
            guess=words.guess(level) if words and needs_meaning else "",
            is_setting=True,
            count=int(counts[level]),
        )
        if meaning != LEAVE_OUT:
            kept.append(level)
            if meaning:
                after.meanings[name, level] = meaning
    if not kept:
        raise names.refusal(f"All levels of {name} are left out.", "Keep some, or pick no column.", "select")
    if kept != levels or name in before.select:
        after.select[name] = kept


def _ask_selection(picks: Picks, name: str, levels: list[str], before: Matching, after: Matching) -> None:
    if len(levels) == 1 and name not in before.select:
        return
    field = forms.MultipleChoiceField(
        label=name,
        choices=[(fingerprint(level), level) for level in levels],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    part = Part(
        "Levels to count",
        "With none ticked, all levels count once. Of several years, that of the survey is taken.",
    )
    known = [fingerprint(level) for level in before.select.get(name, [])]
    ticked = picks.ask(part, f"select-{fingerprint(name)}", field, known=known, is_setting=True)
    if ticked:
        after.select[name] = [level for level in levels if fingerprint(level) in ticked]
