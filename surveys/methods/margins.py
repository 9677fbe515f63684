"""Known totals, matched to the respondents' columns.

A level with a total of zero and no respondents does no harm. A positive total without respondents is refused,
as are the reverse and a respondent whose level is empty. A level with respondents and no total is left free.
It is refused in a PxWeb download, and where the listed levels already hold all households.
"""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from core import warnings
from core.arrays import Floats, Ints, Mask, Texts, group, summing
from core.problems import InputError, Problem, listing, suggestion
from core.tables.names import label_key
from core.tables.table import Table
from core.workspace import Warn

ROUNDING = 1e-3  # published margins are rounded or perturbed, so their sums may differ by this much


@dataclass(frozen=True)
class Margins:
    """`matrix` is sparse, respondents by totals: an indicator for each level, the values of a number."""

    names: list[str]
    matrix: Any
    totals: Floats


@dataclass(frozen=True)
class _Levels:
    """The rows of the totals for one variable, matched to the respondents."""

    rows: Table
    column: str  # that of the groups, if the totals are sums of a number
    answers: Ints  # which of `spellings` each respondent has
    spellings: Texts
    matched: Ints  # the row of each spelling, or -1

    @property
    def of_respondent(self) -> Ints:
        return np.asarray(self.matched[self.answers])

    @property
    def unlisted(self) -> Ints:
        """The spellings that have no total."""
        return np.flatnonzero((self.matched < 0) & (self.spellings != ""))

    @property
    def total(self) -> float:
        return float(self.rows.numbers("total").sum())


def read_margins(totals: Table, respondents: Table, warn: Warn, households: float | None = None) -> Margins:
    """`households` is the sample's estimate of their number. Without it, every level needs a total."""
    totals.require("variable", "total")
    variables = totals.text("variable", required=True)
    levels, amounts = totals.text("level"), totals.numbers("total", required=True)
    columns = np.array([_column(respondents, name) for name in variables], dtype=object)
    for name in set(variables[(columns == "") & (variables != "")]):
        remedy = suggestion(name, respondents.columns)
        totals.refuse(variables == name, "variable", f"{respondents.name} has no such column.", remedy)
    if not totals.has("level") and not _are_sums(columns, respondents):
        totals.require("level")
    summed = _summed_by_group(columns, levels, respondents)
    counted = (levels != "") & ~summed
    totals.refuse(counted & (amounts < 0), "total", "A count cannot be negative.", "Correct it.")
    totals.check()
    totals.unique(
        "total", columns, np.array([label_key(level) for level in levels], dtype=object), column="level"
    )
    totals.check()

    counts = {
        column: _match(totals.take(counted & (columns == column)), respondents, column)
        for column in dict.fromkeys(columns[counted])
    }
    _question_partial(list(counts.values()), respondents, households, warn)
    names, blocks, targets = [], [], []
    sums: dict[str, float] = {}
    for column in dict.fromkeys(columns):
        rows = (columns == column) & (levels != "")
        if column in counts:
            blocks.append(_indicators(counts[column]))
            names += [f"{column} = {level}" for level in levels[rows]]
            if len(counts[column].unlisted):  # it says nothing about the number of all households
                targets.append(amounts[rows])
            else:
                sums[column] = amounts[rows].sum()
                targets.append(amounts[rows] * _agreement(sums, column, totals.name, warn))
        elif rows.any():
            groups, number = column.rsplit("|", 1)
            blocks.append(
                _values_by_group(_match(totals.take(rows), respondents, groups), respondents, number, warn)
            )
            names += [f"the sum of {number} where {groups} = {level}" for level in levels[rows]]
            targets.append(amounts[rows])
        for row in np.flatnonzero((columns == column) & (levels == "")):
            blocks.append(
                sparse.csr_array(respondents.numbers(column, required=True, booleans=True)[:, None])
            )
            names.append(f"the sum of {column}")
            targets.append(amounts[[row]])
    totals.check()
    respondents.check()
    return Margins(names, sparse.hstack(blocks, format="csr"), np.concatenate(targets))


def calibrating_columns(totals: Table) -> tuple[list[str], list[str]]:
    """The columns whose levels the totals name, and those that they sum. A crossing is also listed whole."""
    levelled, summed = set[str](), set[str]()
    for variable, level in zip(totals.text("variable"), totals.text("level"), strict=True):
        parts = [part.strip() for part in variable.split("|")]
        if level and _lacks_last_part(variable, level):
            summed.add(parts.pop())
        (levelled if level else summed).update([variable, *parts])
    return sorted(levelled), sorted(summed)


def _lacks_last_part(variable: str, level: str) -> bool:
    return level.count("|") == variable.count("|") - 1


def _summed_by_group(columns: Texts, levels: Texts, respondents: Table) -> Mask:
    """The rows of a variable such as region|area whose levels all name a region and no area."""
    summed = np.zeros(len(columns), dtype=bool)
    for column in set(columns):
        rows = (columns == column) & (levels != "")
        if "|" in column and not respondents.has(column):
            summed[rows] = all(_lacks_last_part(column, level) for level in levels[rows])
    return summed


def _column(respondents: Table, name: str) -> str:
    """Its header, or for crossed columns such as region|type, theirs. Empty if there is none."""
    parts = [respondents.find(part.strip()) or "" for part in name.split("|")]
    return respondents.find(name) or ("|".join(parts) if all(parts) else "")


def _are_sums(columns: Texts, respondents: Table) -> bool:
    """Whether each total can be the sum of a column of numbers. Only then is no level needed."""
    named = [column for column in columns if column]
    if len(set(named)) < len(named) or not all(map(respondents.has, named)):
        return False
    answers = ([word for word in respondents.distinct(column)[0] if word] for column in named)
    return all(not words or any(map(_can_be_summed, words)) for words in answers)


def _can_be_summed(word: str) -> bool:
    return re.fullmatch(r"[-+−]?[\d\s.,'eE+-]+|yes|no|true|false", word, re.IGNORECASE) is not None


def _answers(respondents: Table, column: str) -> tuple[Ints, Texts]:
    """Which of the distinct levels each respondent has, and those levels."""
    parts = [column] if respondents.has(column) else column.split("|")
    answers, keys = group([respondents.text(part, required=True) for part in parts], len(respondents))
    return answers, np.array(["|".join(key) if all(key) else "" for key in keys], dtype=object)


def _match(margin: Table, respondents: Table, column: str) -> _Levels:
    levels = margin.text("level")
    answers, spellings = _answers(respondents, column)
    position = {_loosely(level): index for index, level in enumerate(levels)}
    if len(position) < len(levels):
        position = {}
    position |= {label_key(level): index for index, level in enumerate(levels)}
    matched = np.array(
        [position.get(label_key(s), position.get(_loosely(s), -1)) for s in spellings], dtype=np.intp
    )
    return _Levels(margin, column, answers, spellings, matched)


def _indicators(levels: _Levels) -> Any:
    margin, amounts = levels.rows, levels.rows.numbers("total")
    indicators = summing(levels.of_respondent, len(margin))
    counts = indicators.sum(axis=1)
    remedy = "Join it with a similar level, in both tables."
    margin.refuse((counts == 0) & (amounts > 0), "level", "No respondent has this level.", remedy)
    margin.refuse(
        (counts > 0) & (amounts == 0), "level", "Its total is zero, yet respondents have it.", remedy
    )
    return indicators.T


def _values_by_group(groups: _Levels, respondents: Table, number: str, warn: Warn) -> Any:
    """A column for each group, with its respondents' values. Those of other groups need none."""
    margin, own = groups.rows, groups.of_respondent
    words = [word for word in respondents.distinct(number)[0] if word]
    if words and not any(map(_can_be_summed, words)):
        message = f"These levels leave out {number}, so the totals are its sums, but it holds no numbers."
        remedy = "Put the column of numbers last, as in region|area, or give levels such as North|house."
        margin.refuse(np.arange(len(margin)) == 0, "variable", message, remedy)
        margin.check()
    values = np.zeros(len(own))
    values[own >= 0] = respondents.take(own >= 0).numbers(number, required=True, booleans=True)
    matrix, amounts = summing(own, len(margin), values), margin.numbers("total")
    matrix.eliminate_zeros()
    above, below = ((sign * matrix > 0).sum(axis=1) > 0 for sign in (1, -1))
    remedy = "Join it with a similar level, in both tables."
    message = f"No respondent of this level has any {number}."
    margin.refuse((np.diff(matrix.indptr) == 0) & (amounts != 0), "level", message, remedy)
    message = f"The respondents of this level have {number} that no positive weights bring to this total."
    margin.refuse(
        (above != below) & (np.sign(amounts) != np.where(above, 1, -1)), "total", message, "Correct it."
    )
    if len(groups.unlisted):
        _warn_of_unlisted(groups, f"sum of {number}", warn)
    return matrix.T


def _question_partial(
    margins: list[_Levels], respondents: Table, households: float | None, warn: Warn
) -> None:
    """Levels may go without a total only if the others leave them some households. Else one is misspelt."""
    whole = next((margin.total for margin in margins if not len(margin.unlisted)), households)
    for margin in margins:
        if not len(margin.unlisted):
            continue
        if households is not None and whole is not None and margin.total < whole * (1 - ROUNDING):
            _warn_of_unlisted(margin, "total", warn)
            continue
        column, remedy = margin.column, "Add it there, or correct it here. "
        remedy += f"Its levels are {listing(margin.rows.text('level'))}"
        remedy += "." if households is None else ", whose totals leave no households for another."
        for unknown in margin.unlisted:
            first = np.arange(len(respondents)) == np.argmax(margin.answers == unknown)
            place, level = column, "this level"
            if not respondents.has(column):
                place, level = column.split("|")[0], f"{margin.spellings[unknown]} of {column}"
            respondents.refuse(first, place, f"{margin.rows.name} has no total for {level}.", remedy)


def _warn_of_unlisted(levels: _Levels, what: str, warn: Warn) -> None:
    free = np.isin(levels.answers, levels.unlisted)
    warn(
        warnings.PARTIAL_MARGIN(
            f"{levels.rows.name} has no {what} for these levels of {levels.column}, so the calibration "
            f"leaves them free: {listing(levels.spellings[levels.unlisted], 20)}. They have {free.sum():,} "
            "respondents. If one is a listed level in another spelling, correct it.",
            share=float(free.mean()),
        )
    )


def _loosely(level: str) -> str:
    """Spaces, dashes and underscores are alike. Other signs count: "<50" is not "50+"."""
    return "|".join(re.sub(r"[\s_\-–]+", "_", label_key(part)) for part in level.split("|"))


def _agreement(sums: dict[str, float], column: str, file: str, warn: Warn) -> float:
    """The factor that brings a margin's sum to that of the first."""
    first = next(iter(sums))
    if np.isclose(sums[column], sums[first], rtol=1e-12, atol=0):
        return 1.0
    both = f"The totals of {first} sum to {sums[first]:,.10g}, and those of {column} to {sums[column]:,.10g}."
    if abs(sums[column] - sums[first]) > ROUNDING * sums[first]:
        raise InputError(Problem(both, "Take every margin from the same population.", file, column="total"))
    warn(warnings.MARGINS_SCALED(f"{both} The latter were scaled to the former."))
    return sums[first] / sums[column]
