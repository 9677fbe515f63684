"""A table of sampled households, read into ids, contacts and the register."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from core.problems import listing
from core.studyfile.schema import Settings
from core.studyfile.sections import HOUSEHOLD_COLUMNS
from core.tables.grid import Cells, matches
from core.tables.ids import has_id, with_id
from core.tables.names import code
from core.tables.numerals import Numerals
from core.tables.personal import guesses
from core.tables.table import Table
from surveys.methods.lookalikes import point_out_lookalikes
from surveys.methods.personal import LEAVE_OUT, NOT_PERSONAL, PERSONAL, POSITION, Columns, find_parts, joined

LONGEST = {"household_id": 200, "name": 200, "address": 500, "phone": 100}
MEASURES = ("heated_area_m2", "degree_days", "x", "y")


@dataclass(frozen=True)
class SampleList:
    """Lists have one entry per row. `contact` and `register` hold only the columns that the file has."""

    ids: list[str]
    contact: dict[str, list[Any]]
    register: dict[str, list[str]]
    interviewers: list[str]  # usernames; empty where the list assigns nobody
    apart: list[str]  # the headers that no register may hold
    parts: dict[str, list[str]]
    warnings: list[str]


def design_columns(settings: Settings) -> list[str]:
    design = settings.design
    return [*design.strata, *design.number_columns, *design.cluster_columns]


def read_sample_list(
    table: Table, settings: Settings, stated: Columns, usernames: list[str] | None
) -> SampleList:
    """`usernames` are those who can be given cases. With None, an interviewer column is passed over."""
    renamed = settings.households.columns if settings.households else {}
    table = table.aliased({ours: theirs for ours, theirs in renamed.items() if table.has(theirs)})
    # Our own name comes last, so that it wins where the design uses the file's name for the same column.
    known = {table.find(name): name for name in (*design_columns(settings), *HOUSEHOLD_COLUMNS)}
    names = {header: name for header, name in known.items() if header}
    usual_id = settings.households.id_name if settings.households else "household_id"
    if settings.households and has_id(table, settings.households.id_columns):
        table = with_id(table, settings.households.id_columns)
    id_column = stated.get("household_id") or [usual_id if table.has(usual_id) else "household_id"]
    parts = find_parts(table, {**stated, "household_id": id_column}, names)

    ids = table.text(id_column[0], required=True)
    table.unique("household", ids, column=id_column[0])
    _limit(table, "household_id", id_column[0], ids.tolist())
    contact = _contact(table, parts)
    interviewers = [""] * len(table)
    if parts["interviewer"] and usernames is not None:
        interviewers = _interviewers(table, parts["interviewer"][0], usernames)

    taken = {header for part in parts.keys() - {NOT_PERSONAL} for header in parts[part]}
    settled = {*taken, *names, *parts[NOT_PERSONAL]}
    doubtful = [h for h in guesses(table) if h not in settled and code(h) not in POSITION]
    apart = [h for h in table.columns if (h in taken and h not in names) or h in doubtful]
    register = {
        names.get(header, header): _values(table, header, names.get(header, ""), settings)
        for header in table.columns
        if header not in apart
    }
    table.check()

    warnings = list(table.warnings)
    point_out_lookalikes(table, ("region", "heated_area_m2"), "households.columns", warnings.append)
    if doubtful:
        warnings.append(
            f"These columns look personal, and were left out: {listing(doubtful)}. If one is the name, the "
            "address or the phone, say so and load the list again. If it is not personal, untick it."
        )
    return SampleList(ids.tolist(), contact, register, interviewers, apart, parts, warnings)


def _limit(table: Table, part: str, header: str, texts: list[str]) -> None:
    most = LONGEST[part]
    table.refuse([len(text) > most for text in texts], header, f"This is over {most} letters.", "Shorten it.")


def _contact(table: Table, parts: Mapping[str, list[str]]) -> dict[str, list[Any]]:
    contact: dict[str, list[Any]] = {}
    for part in ("name", "address", "phone"):
        if parts[part]:
            contact[part] = joined(table, part, parts[part])
            _limit(table, part, parts[part][0], contact[part])
    if parts["latitude"] or parts["longitude"]:
        north, east = ((parts[part] or [part])[0] for part in ("latitude", "longitude"))
        table.require(north, east)
        latitude = table.numbers(north, minimum=-90, maximum=90)
        longitude = table.numbers(east, minimum=-180, maximum=180)
        for part, header, own, other in (
            ("latitude", north, latitude, longitude),
            ("longitude", east, longitude, latitude),
        ):
            alone = _numerals(table.text(header).tolist()).missing & ~np.isnan(other)
            table.refuse(alone, header, "A position needs both coordinates.", "Give both or neither.")
            contact[part] = [None if value != value else value for value in own.tolist()]
    return contact


def _interviewers(table: Table, header: str, usernames: list[str]) -> list[str]:
    spelt = {name.casefold(): name for name in usernames} | {name: name for name in usernames}
    words = table.text(header)
    found = [spelt.get(word) or spelt.get(word.casefold(), "") for word in words]
    remedy = f"Use a username from the People page ({listing(usernames) or 'none yet'}), or empty the cell."
    unknown = [bool(word) and not name for word, name in zip(words, found, strict=True)]
    table.refuse(unknown, header, "Nobody of this name collects interviews in this study.", remedy)
    return found


def _values(table: Table, header: str, name: str, settings: Settings) -> list[str]:
    """A column as text. Numbers get a decimal point, and codes such as 007 or 1.10 stay as they are."""
    design = settings.design
    if header in map(table.find, design.strata):
        return list(table.labels(header, required=True))
    texts: list[str] = table.text(header).tolist()
    sizes = header in map(table.find, design.number_columns)
    if not (sizes or name in MEASURES or (name not in design.clusters and _written_numbers(texts))):
        return texts
    numbers = table.numbers(header, required=sizes, positive=sizes).tolist()
    return [_with_point(text, number) for text, number in zip(texts, numbers, strict=True)]


def _numerals(texts: list[str]) -> Numerals:
    return Numerals(Cells(pa.array(texts, pa.string()), np.zeros(len(texts), np.bool_)))


def _written_numbers(texts: list[str]) -> bool:
    """Whether all are numbers, and some have a mark that another program could misread."""
    column = _numerals(list(set(texts)))
    numbers = (column.fits["."] | column.fits[","] | column.missing) & ~column.percent
    return bool(numbers.all() and (~column.missing & ~matches(column.text, r"[+-]?\d+(?:[eE]\d+)?")).any())


def _with_point(text: str, number: float) -> str:
    if number != number:
        return ""
    try:
        if float(text) == number:
            return text
    except ValueError:
        pass
    return repr(number).removesuffix(".0")


def remembered(table: Table, earlier: Columns, stated: Columns) -> Columns:
    """What was stated now, and otherwise at an earlier load, as far as this file has those columns."""
    # To tick a column does not end its part as the name or the phone.
    now = {table.find(name) for part in stated.keys() - {PERSONAL} for name in stated[part]}
    ticked = set(map(table.find, stated.get(PERSONAL, [])))
    earlier = {
        **earlier,
        NOT_PERSONAL: [n for n in earlier.get(NOT_PERSONAL, []) if table.find(n) not in ticked],
    }
    kept = {
        part: [name for name in names if table.has(name) and table.find(name) not in now]
        for part, names in earlier.items()
    }
    left_out = [*kept.get(LEAVE_OUT, []), *stated.get(LEAVE_OUT, [])]
    # A personal column that another has replaced is still personal.
    left_out += [
        name
        for part in stated
        if part not in ("household_id", LEAVE_OUT, PERSONAL, NOT_PERSONAL)
        for name in kept.get(part, [])
    ]
    declared = {part: [*kept.get(part, []), *stated.get(part, [])] for part in (PERSONAL, NOT_PERSONAL)}
    in_force = {**kept, **stated, **declared, LEAVE_OUT: left_out}
    return {part: names for part, names in in_force.items() if names}
