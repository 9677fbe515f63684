"""Join a further file to the household table. Each household stays one row.

A file is refused if a household has two rows in it, or if no row matches. A column that repeats an earlier
file's, as the weight often does, is one column. If its values differ, the name stands for the earlier one.
"""

import re
from collections.abc import Callable, Sequence

import numpy as np

from core import warnings
from core.problems import InputError, Problem, listing
from core.tables.coding import same_value
from core.tables.grid import Ints, Texts
from core.tables.ids import id_name, match_ids, with_id
from core.tables.table import Table


def joined(
    households: Table, ids: Texts, other: Table, id_columns: Sequence[str], warn: Callable[[str], None]
) -> Table:
    """The households with the columns of `other`, in which `id_columns` hold the id. `ids` are unique.

    A household that `other` lacks has empty cells there, and a row of no household is left out.
    """
    other.require(*id_columns)
    other = with_id(other, id_columns)
    key = id_name(id_columns)
    own_ids = other.identifiers(key)
    other.check()
    match = match_ids(own_ids, ids, other.name, households.name)
    matched = match.places >= 0
    _refuse_repeats(other, key, match.places)
    if not matched.any():
        message = (
            f"No id matches one of {households.name}. Here they look like {listing(own_ids[:3])}, and there "
            f"like {listing(ids[:3])}."
        )
        remedy = (
            "Check households.id and households.join_ids, and that the file is of this survey. "
            "Leading zeros and letter case count."
        )
        raise InputError(Problem(message, remedy, other.name, column=key))
    places = np.full(len(households), -1)
    places[match.places[matched]] = np.flatnonzero(matched)
    for warning in [*match.warnings, *_about_rows(households, other, ids[places < 0], own_ids[~matched])]:
        warn(warning)

    names, differing = {}, {}
    of_id = {other.find(name) for name in (key, *id_columns)}
    for header in (each for each in other.columns if each not in of_id):
        earlier = households.find(header)
        if earlier is None:
            names[header] = header
        elif _adds_nothing(households, earlier, other, header, places):
            other.account_for(header)
        else:
            differing[f"{other.role}.{header}"] = header
    if differing:
        text = (
            f"{other.name} has other values than an earlier file in these columns: "
            f"{listing(differing.values(), 20)}. The names stand for the earlier file's. To use this "
            f"file's, write {next(iter(differing))} and so on."
        )
        warn(warnings.JOINED_COLUMNS_DIFFER(text))
    return households.with_columns_of(other, names | differing, places)


def _refuse_repeats(other: Table, key: str, households: Ints) -> None:
    first = np.unique(households, return_index=True)[1]
    repeated = (households >= 0) & ~np.isin(np.arange(len(other)), first)
    other.refuse(
        repeated,
        key,
        "An earlier row has this id too, so the join would multiply the household.",
        "A joined file needs one row for each household. If the id has more columns, list them all in "
        "households.id. Give a file with a row for each stove as appliances.file.",
    )
    other.check()


def _about_rows(households: Table, other: Table, without_row: Texts, without_household: Texts) -> list[str]:
    count = len(households) - len(without_row)
    text = f"{other.name}: {count:,} of {len(other):,} rows matched"
    texts = [warnings.FILES_JOINED(f"{text}, for the {len(households):,} households of {households.name}.")]
    hint = ""
    if set(map(_loosely, without_row)) & set(map(_loosely, without_household)):
        hint = " Some ids differ only in leading zeros or letter case, which count."
    if len(without_row):
        text = (
            f"{other.name} has no row for these households ({len(without_row):,}), so its columns are empty "
            f"for them: {listing(without_row)}.{hint}"
        )
        texts.append(warnings.JOIN_UNMATCHED(text, share=len(without_row) / len(households)))
    if len(without_household):
        text = (
            f"{other.name}: the rows with these ids ({len(without_household):,}) match no household of "
            f"{households.name}, and were left out: {listing(without_household)}.{hint}"
        )
        texts.append(warnings.JOIN_UNMATCHED(text))
    return [*texts]


def _loosely(text: str) -> str:
    return re.sub(r"(?<!\d)0+", "", text.casefold())


def _adds_nothing(households: Table, earlier: str, other: Table, header: str, places: Ints) -> bool:
    """Whether every filled cell repeats the earlier file's, as each file of a survey repeats the weight."""
    matched = np.flatnonzero(places >= 0)
    for stored in (True, False):  # one file may have the labels, and the other the codes behind them
        ours = households.peek(earlier, stored).take(matched).to_pylist()
        theirs = other.peek(header, stored).take(places[matched]).to_pylist()
        pairs = set(zip(ours, theirs, strict=True))
        if all(new in ("", old) or same_value(old) == same_value(new) for old, new in pairs):
            return True
    return False
