"""Which of the file's columns is which, and which of its rows count."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from config.guided.tables.description import UNIT, Column, Kind
from config.guided.tables.picks import Options, Part, Picks
from core.problems import Problem
from core.stale import fingerprint
from core.tables.grid import Strings
from core.tables.header import looks_numeric
from core.tables.lookalikes import Candidates
from core.tables.names import code
from core.tables.table import SAMPLED_ROWS, Table
from stock.methods.layouts import YEAR as YEAR_HEADER

LONG, YEARS_ACROSS, WORDS_ACROSS = "long", "years", "words"
OF_FILE, FIXED = "column:", "all:"  # how the two sorts of option begin
MOST_VALUES = 200  # of a column that rows can be chosen by
COLUMNS = Part("Which column is which")
RARE_COLUMNS = Part("More columns", folded=True)
ROWS = Part("Take only some of the rows", "Such as those of one country, or of one sector.", folded=True)


@dataclass
class Layout:
    """Each of our columns comes from a header, or has one `fixed` value, or is `spread` across the top.

    Attributes:
        across: The headers of the figures, where a column is spread.
        filters: The value that a row must have under each of these headers.
    """

    spread: str = ""
    headers: dict[str, str] = field(default_factory=dict)
    fixed: dict[str, str] = field(default_factory=dict)
    across: list[str] = field(default_factory=list)
    filters: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    is_complete: bool = True


def year_in(header: str) -> int | None:
    found = YEAR_HEADER.fullmatch(code(header))
    return int(found[1]) if found else None


def ask_layout(kind: Kind, table: Table, picks: Picks) -> Layout:
    _forget_other_file(table, picks)
    layout = Layout(spread=_ask_spread(kind, table, picks))
    asked = [
        c for c in kind.columns if not (layout.spread and (c.name == layout.spread or _is_figure(kind, c)))
    ]
    free = [header for header in table.columns if not (layout.spread == "year" and year_in(header))]
    known = _named_as_ours(asked, free)
    for column in asked if picks.may_guess else ():
        meant = next((c for c in asked if c.name == column.often_means and c.name not in known), None)
        if meant and column.name in known and _has_our_words(kind, table, meant, known[column.name], free):
            del known[column.name]
    guesses = _guesses(kind, table, [c for c in asked if not c.rare], free, known)
    for column in asked:
        known_option, guessed_option = (_option(each.get(column.name)) for each in (known, guesses))
        if column.name == UNIT and kind.units and not (known_option or guessed_option):
            figures = [layout.headers[kind.figure]] if kind.figure in layout.headers else []
            figures = _across(table, layout) if layout.spread else figures
            known_option, guessed_option = (FIXED + unit for unit in kind.usual_unit(table, figures))
        _ask_column(kind, table, picks, layout, column, free, known_option, guessed_option)
    layout.across = _across(table, layout)
    for header, count in Counter(layout.headers.values()).items():
        if count > 1:
            message = f"The column {header} is picked {count} times."
            layout.problems.append(Problem(message, "Pick it for one thing only."))
    if layout.spread and not layout.across:
        layout.problems.append(Problem("No column of figures is left.", "Pick another layout."))
    layout.is_complete &= not layout.problems
    _ask_rows(kind, table, picks, layout)
    return layout


def _forget_other_file(table: Table, picks: Picks) -> None:
    """That another file had no regions, or was in GWh, says nothing about this one."""
    headers = [fingerprint(table.columns)]
    if picks.answers.get("headers", headers) != headers:
        for name, answer in list(picks.answers.items()):
            is_about_columns = name == "layout" or name.startswith("column-")
            if is_about_columns and not "".join(answer).startswith(OF_FILE):
                del picks.answers[name]
    picks.answers["headers"] = headers


def _is_figure(kind: Kind, column: Column) -> bool:
    return column.name == kind.figure or column.in_unit


def _option(header: str | None) -> str:
    return OF_FILE + header if header else ""


def _ask_spread(kind: Kind, table: Table, picks: Picks) -> str:
    """The column whose values stand across the top, if any."""
    labels = {column.name: column.label.lower() for column in kind.columns}
    options = {LONG: "A row for each figure"}
    if "year" in labels and any(map(year_in, table.columns)):
        options[YEARS_ACROSS] = "A column for each year"
    if kind.across:
        options[WORDS_ACROSS] = f"A column for each {labels[kind.across]}"
    if len(options) == 1:
        return ""
    known = _named_as_ours(kind.columns, table.columns)
    found = known | _guesses(kind, table, [c for c in kind.columns if not c.rare], table.columns, known)
    figures = [h for h in table.columns if h != found.get("year") and _holds_numbers(table, h)]
    words = kind.words(kind.across) if kind.across else None
    has_our_words = words and not words.is_open and any(words.known(h) or words.guess(h) for h in figures)
    guess = LONG
    if YEARS_ACROSS in options and "year" not in known:
        guess = YEARS_ACROSS
    elif kind.across and not {kind.across} & found.keys() and kind.figure not in known:
        guess = WORDS_ACROSS if has_our_words or (len(figures) > 1 and kind.figure not in found) else LONG
    is_plain = guess == LONG and kind.figure in known
    answer = picks.choose(COLUMNS, "layout", "Layout", options, known=LONG * is_plain, guess=guess)
    return {YEARS_ACROSS: "year", WORDS_ACROSS: kind.across}.get(answer, "")


def _ask_column(
    kind: Kind,
    table: Table,
    picks: Picks,
    layout: Layout,
    column: Column,
    headers: Sequence[str],
    known: str,
    guess: str,
) -> None:
    words = kind.words(column.name) if column.required and not column.within else None
    fixed: Options = {FIXED + ours: label for ours, label in words.options.items()} if words else {}
    of_file = {OF_FILE + header: _with_first_cells(table, header) for header in headers}
    answer = picks.choose(
        RARE_COLUMNS if column.rare and not known else COLUMNS,
        f"column-{column.name}",
        column.label,
        [("The file's columns", of_file), ("The same for all rows", fixed)],
        blank="" if column.required else "Not in the file",
        help_text=column.about,
        known=known,
        guess=guess,
    )
    if answer.startswith(OF_FILE):
        layout.headers[column.name] = answer.removeprefix(OF_FILE)
    elif answer:
        layout.fixed[column.name] = answer.removeprefix(FIXED)
    elif column.required and not (column.name == UNIT and kind.units):  # cells can be checked without it
        layout.is_complete = False


def _across(table: Table, layout: Layout) -> list[str]:
    free = [header for header in table.columns if header not in layout.headers.values()]
    if layout.spread == "year":
        return [header for header in free if year_in(header)]
    return [header for header in free if layout.spread and any(map(looks_numeric, _values(table, header)))]


def _ask_rows(kind: Kind, table: Table, picks: Picks, layout: Layout) -> None:
    for column in kind.columns:
        header = layout.headers.get(column.name)
        if column.single and header:
            options = _counted(table, header)
            stored = code(kind.stored(kind.section, column.name) or "")
            known = [value for value in options if code(value) == stored or len(options) == 1]
            label = f"{column.label} to take"
            layout.filters[header] = picks.choose(
                COLUMNS, f"only-{column.name}", label, options, known="".join(known[:1]), is_setting=True
            )
            layout.is_complete &= bool(layout.filters[header])
    for header in table.columns:
        if header in layout.headers.values() or header in layout.across:
            continue
        options = _counted(table, header)
        value = ""
        if 1 < len(options) <= MOST_VALUES and len(options) < len(table):
            value = picks.choose(ROWS, f"rows-{fingerprint(header)}", header, options, blank="All rows")
        if value:
            layout.filters[header] = value
        elif options:
            layout.unused.append(header)


def _counted(table: Table, header: str) -> Options:
    counts = Counter(table.peek(header, stored=False).to_pylist())
    return {
        value: f"{value[:80]} ({count:,} row{'s' * (count != 1)})"
        for value, count in sorted(counts.items())
        if value
    }


def _named_as_ours(columns: Sequence[Column], headers: Sequence[str]) -> dict[str, str]:
    by_code = {code(header): header for header in reversed(headers)}
    found: dict[str, str] = {}
    for column in columns:
        for name in map(code, (column.name, *column.read_as)):
            if name in by_code:
                found[column.name] = by_code.pop(name)
                break
    return found


def _guesses(
    kind: Kind, table: Table, columns: Sequence[Column], headers: Sequence[str], known: dict[str, str]
) -> dict[str, str]:
    """By the likeness of names, then by the cells, and last by being the only column left that could fit."""
    free = [header for header in headers if header not in known.values() and _values(table, header)]
    missing = [column for column in columns if column.name not in known]
    candidates = Candidates(free, table.columns, lambda header: _sample(table, header))
    found = candidates.standing_for(column.name for column in missing)
    for fits in (_has_hint, _has_our_words, _is_only_one_left):
        for column in missing:
            is_number = column.number is not None
            left = [h for h in free if h not in found.values() and _holds_numbers(table, h) == is_number]
            fitting = [header for header in left if fits(kind, table, column, header, left)]
            if fitting and column.name not in found:
                found[column.name] = fitting[0]
    return found


def _has_hint(kind: Kind, table: Table, column: Column, header: str, left: Sequence[str]) -> bool:
    return not set(column.hints.split()).isdisjoint(code(header).split("_"))


def _has_our_words(kind: Kind, table: Table, column: Column, header: str, left: Sequence[str]) -> bool:
    values = _values(table, header)
    if column.name == "year":
        return all(map(year_in, values))
    words = kind.words(column.name) if column.number is None and not column.within else None
    if words is None or words.is_open:
        return False
    guessed = [words.known(value) or (column.name != UNIT and words.guess(value)) for value in values]
    return 2 * sum(meaning in words.options for meaning in guessed) >= len(values)


def _is_only_one_left(kind: Kind, table: Table, column: Column, header: str, left: Sequence[str]) -> bool:
    return column.required and column.name not in ("year", UNIT) and len(left) == 1


def _sample(table: Table, header: str) -> Strings:
    places = np.linspace(0, len(table) - 1, min(len(table), SAMPLED_ROWS)).astype(np.intp)
    return table.take(places).peek(header, stored=False)


def _values(table: Table, header: str) -> list[str]:
    return [value for value in _sample(table, header).unique()[:40].to_pylist() if value]


def _holds_numbers(table: Table, header: str) -> bool:
    values = _values(table, header)
    return 2 * sum(map(looks_numeric, values)) >= len(values) > 0


def _with_first_cells(table: Table, header: str) -> str:
    cells = ", ".join(value[:20] for value in _values(table, header)[:2])
    return f"{header} ({cells})" if cells else header
