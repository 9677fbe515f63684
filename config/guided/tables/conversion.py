"""Ask what the file's words mean, and make a table in our own columns, words and units."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from config.guided.tables.description import LEAVE_OUT, UNIT, Column, Kind, Picked, Words
from config.guided.tables.layout import Layout, year_in
from config.guided.tables.picks import Part, Picks
from core.own_tables import plain_csv
from core.problems import Problem, listing
from core.stale import fingerprint
from core.tables.names import code, label_key
from core.tables.table import Table

# Beside our columns, each row has its place in the file, its words there, and whether it cannot be used yet.
ROW, HEADER, WORDS, UNUSABLE = " row", " header", " words", " unusable"
MOST_WORDS, MOST_UNFOLDED = 300, 20


@dataclass
class Converted:
    """`rows` has a row for each figure. Its numbers are floats, and a word with no meaning yet is empty."""

    rows: pd.DataFrame
    columns: list[str]
    picked: Picked
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    written: dict[str, "pd.Series[str]"] = field(default_factory=dict)  # cells to write in place of those

    def texts(self) -> pd.DataFrame:
        """The table to store."""
        cells = {name: self.written.get(name, self.rows[name]).loc[self.rows.index] for name in self.columns}
        return pd.DataFrame(
            {name: [_text(cell) for cell in own] for name, own in cells.items()}, dtype=object
        )

    def csv(self) -> bytes:
        return plain_csv(self.texts())


def _text(cell: Any) -> str:
    """Fifteen digits drop the noise of a change of unit, and keep all that a spreadsheet holds."""
    if isinstance(cell, str):
        return cell
    return "" if np.isnan(cell) else f"{cell:.15g}"


def convert(kind: Kind, table: Table, layout: Layout, picks: Picks) -> Converted:
    for header, value in layout.filters.items():
        table = table.take(np.array(table.peek(header, stored=False).to_pylist(), dtype=object) == value)
    singles = {c.name: layout.filters[layout.headers[c.name]] for c in kind.columns if _is_single(c, layout)}
    given = {*layout.headers, *layout.fixed, layout.spread, kind.figure}
    columns = [column for column in kind.columns if column.name in given]
    names = [column.name for column in columns if not (kind.units and column.name == UNIT)]
    converted = Converted(_cells(kind, table, layout, columns), names, Picked(singles=singles))
    for column in columns:
        if column.number is None and column.name not in layout.fixed:
            _give_meanings(kind, column, converted, picks)
    _note_faults(table, layout, converted)
    if kind.units:
        _refuse_units(kind, table, layout, converted)
        sizes = {unit: size for unit, (_, size) in kind.units.items()}
        units = converted.rows.get(UNIT, pd.Series("", converted.rows.index))
        converted.rows[UNUSABLE] |= units == ""
        for column in columns:
            if column.in_unit:
                converted.rows[column.name] *= units.map(sizes).astype(float)
    if kind.identity:
        _settle_repeats(kind, table.name, converted)
    figures = converted.rows[kind.figure]
    has_only_gaps = figures.isna().all() and not converted.rows[UNUSABLE].any() and "notation" not in names
    if figures.empty or has_only_gaps:
        converted.problems.append(Problem("There is no figure.", "Fill some in, or leave out fewer rows."))
    return converted


def _is_single(column: Column, layout: Layout) -> bool:
    return column.single and column.name in layout.headers


def _cells(kind: Kind, table: Table, layout: Layout, columns: list[Column]) -> pd.DataFrame:
    """A row for each figure, with the file's words. Bad cells are noted on the table."""
    unit = kind.units.get(layout.fixed.get(UNIT, ""), ("", 1))
    cells: dict[str, Any] = {ROW: table.rows, WORDS: "", UNUSABLE: False}
    for column in columns:
        header = layout.headers.get(column.name)
        if column.name in layout.fixed:
            value = layout.fixed[column.name]
            cells[column.name] = value if column.number is None else float(value)
        elif header and column.number is None:
            cells[column.name] = table.text(header, column.required and not column.may_be_empty)
        elif header:
            cells[column.name] = _numbers(table, header, column, unit[1])
    rows = pd.DataFrame(cells)
    if not layout.spread:
        return rows.assign(**{HEADER: layout.headers[kind.figure]})
    figure = next(column for column in columns if column.name == kind.figure)
    parts: list[pd.DataFrame] = []
    for header in layout.across:
        spread = float(year_in(header) or 0) if layout.spread == "year" else header
        figures = _numbers(table, header, figure, unit[1], may_be_empty=True)
        at_fault = [problem.row for problem in table.noted if problem.column == header]
        part = rows.assign(**{HEADER: header, layout.spread: spread, kind.figure: figures})
        parts.append(part[pd.notna(figures) | part[ROW].isin(at_fault) | kind.keeps_gaps])
    return pd.concat(parts, ignore_index=True)


def _numbers(table: Table, header: str, column: Column, unit_size: float, may_be_empty: bool = False) -> Any:
    rules = {"required": column.name == "year" and column.required, **(column.number or {})}
    rules["required"] &= not may_be_empty
    if column.in_unit and unit_size != 1 and "percent" in rules:
        rules["percent"] = "points"  # in a table of per cent, 70 and 70 % are the same
    if not column.marks:
        return table.numbers(header, **rules)
    cells = table.text(header)
    is_number = ~np.isin(cells, column.marks)
    cells[is_number] = table.take(is_number).numbers(header, **rules)
    return cells


def _give_meanings(kind: Kind, column: Column, converted: Converted, picks: Picks) -> None:
    rows = converted.rows
    theirs = rows[column.name].astype(object)
    meanings, written = theirs.copy(), theirs.copy()
    groups = rows[column.within] if column.within in rows else pd.Series("", rows.index)
    for within, own in theirs[theirs != ""].groupby(groups, sort=False):
        words = kind.words(column.name, str(within))
        if words is None or (words.is_open and own.nunique() > MOST_WORDS):
            continue
        if column.in_keys:  # the study's keys cannot tell two spellings of one name apart
            own = own.groupby(own.map(code)).transform("first")
        if own.nunique() > MOST_WORDS:
            message = f"The column for {column.label.lower()} has {own.nunique():,} different values."
            converted.problems.append(Problem(message, "Pick another column, or take only some rows."))
            meanings[own.index] = ""
            continue
        picked = _ask_words(kind, column, str(within), words, Counter(own), picks)
        converted.picked.meanings.setdefault(column.name, {}).update(picked)
        meanings[own.index] = own.map(picked)
        if not column.in_keys:
            kept = {
                word: word for word, ours in picked.items() if words.is_open and ours == words.known(word)
            }
            written[own.index] = own.map(picked | kept)
    converted.written[column.name] = written
    rows[column.name] = meanings
    rows[UNUSABLE] |= (theirs != "") & (meanings == "")
    if column.name != UNIT:
        rows[WORDS] += theirs.map(label_key).astype(str) + "\n"
    converted.rows = rows[meanings != LEAVE_OUT].copy()


def _ask_words(
    kind: Kind, column: Column, within: str, words: Words, counts: Counter[str], picks: Picks
) -> dict[str, str]:
    about = "Words with the same meaning are added up." if kind.adds_up and column.name != UNIT else ""
    if column.in_keys:
        about = "If two words have one meaning, you choose between their figures, or their sum, after saving."
    part = Part(
        f"{column.label}{f' of {within}' * bool(within)}: what the file's words mean",
        about,
        heading=column.label,
        folded=len(counts) > MOST_UNFOLDED,
    )
    picked = {}
    for word, count in counts.items():
        itself = {word: f"{word}, as the file has it"} if words.is_open and word not in words.options else {}
        picked[word] = picks.choose(
            part,
            f"word-{fingerprint(column.name, within, word)}",
            word,
            {**itself, **words.options, LEAVE_OUT: "Leave it out"},
            known=words.known(word),
            guess=words.guess(word),
            is_setting=column.in_keys and bool(words.known(word)),
            count=count,
        )
    return picked


def _note_faults(table: Table, layout: Layout, converted: Converted) -> None:
    """A bad cell is no fault if its row or its column is left out."""
    rows = converted.rows
    numbers, figures = set(rows[ROW]), set(zip(rows[ROW], rows[HEADER], strict=True))
    bad_rows, bad_figures = set(), set()
    for problem in table.noted:
        if problem.column in layout.across and (problem.row, problem.column) in figures:
            bad_figures.add((problem.row, problem.column))
            converted.problems.append(problem)
        elif problem.column not in layout.across and problem.row in numbers:
            bad_rows.add(problem.row)
            converted.problems.append(problem)
    places = zip(rows[ROW], rows[HEADER], strict=True)
    rows[UNUSABLE] |= np.array([place[0] in bad_rows or place in bad_figures for place in places], dtype=bool)


def _refuse_units(kind: Kind, table: Table, layout: Layout, converted: Converted) -> None:
    """No pick overrules the file's own word for a unit that the figures cannot have."""
    rows = converted.rows
    others = [header for name, header in layout.headers.items() if name == kind.across]
    others += [header for header in layout.unused if code(header) in ("unit", "units")]
    cells = {
        header: dict(zip(table.rows, table.peek(header, stored=False).to_pylist(), strict=True))
        for header in filter(None, [layout.headers.get(UNIT), *others])
    }
    units = cells.get(layout.headers.get(UNIT, ""), {})
    for place, row, header in zip(rows.index, rows[ROW], rows[HEADER], strict=True):
        if fault := kind.unit_fault(header, units.get(row, ""), [cells[each][row] for each in others]):
            converted.problems.append(Problem(*fault, table.name, int(row), header))
            rows.at[place, UNUSABLE] = True


def _settle_repeats(kind: Kind, file: str, converted: Converted) -> None:
    """Rows that say the same thing twice are faults. Different words with one meaning are added up."""
    rows = converted.rows
    identity = [name for name in kind.identity if name in rows]
    usable = rows[~rows[UNUSABLE]]
    if not identity:
        return
    added: dict[str, None] = {}
    for _, same in usable[usable.duplicated(identity, keep=False)].groupby(identity, dropna=False):
        first = same.index[0]
        repeats = same[same.duplicated(WORDS)] if kind.adds_up else same.iloc[1:]
        empty = same[same[kind.figure].isna()]
        if len(repeats):
            message = f"Row {same[ROW].iloc[0]} already gives this figure."
            remedy = "Delete one of the two, or pick the column that tells them apart."
        elif 0 < len(empty) < len(same):
            repeats, message = empty, "This figure is to be added to others, and is missing."
            remedy = "Fill it in, or write 0."
        else:
            rows.at[first, kind.figure] = same[kind.figure].sum(min_count=1)
            if "se" in rows:
                rows.at[first, "se"] = np.sqrt((same["se"] ** 2).sum(min_count=1))
            rows = rows.drop(same.index[1:])
            parts = zip(*(words.split("\n") for words in same[WORDS]), strict=True)
            added |= {" + ".join(dict.fromkeys(each)): None for each in parts if len(set(each)) > 1}
            continue
        rows.loc[repeats.index, UNUSABLE] = True
        converted.problems += [
            Problem(message, remedy, file, int(row), header)
            for row, header in zip(repeats[ROW], repeats[HEADER], strict=True)
        ]
    converted.rows = rows
    if added:
        errors = " Their standard errors are taken as independent." * ("se" in rows)
        converted.notes.append(f"These are added up: {listing(added)}.{errors}")
