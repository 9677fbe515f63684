"""Ids of one or several columns, and how those of two files are matched."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core import warnings
from core.tables.columnar import text_cells
from core.tables.grid import Ints, Texts
from core.tables.table import Table

BETWEEN_PARTS = "|"
# A whole number as a spreadsheet or pandas may write it. Three zeros could be thousands.
DECIMAL_ZEROS = re.compile(r"(?<![^|])(\d+)[.,](?:00?|0{4,})(?![^|])")


def id_name(columns: Sequence[str]) -> str:
    """The column that holds the whole id: `cluster|hh` for an id of cluster and hh."""
    return BETWEEN_PARTS.join(columns)


def with_id(table: Table, columns: Sequence[str]) -> Table:
    """The table with the column `id_name(columns)`. Household 2 of cluster 14 is `14|2`."""
    name = id_name(columns)
    if len(columns) == 1 or name in table.columns:
        return table
    table.require(*columns)
    # Escaped, so that no two households get one id.
    parts = [
        [part.replace("\\", "\\\\").replace("|", "\\|") for part in table.identifiers(column)]
        for column in columns
    ]
    ids = [BETWEEN_PARTS.join(row) if all(row) else "" for row in zip(*parts, strict=True)]
    return table.with_column(name, text_cells(ids))


def has_id(table: Table, columns: Sequence[str]) -> bool:
    return id_name(columns) in table.columns or all(map(table.has, columns))


def plain_id(text: str) -> str:
    """994 for 994.0, in each part of the id."""
    return DECIMAL_ZEROS.sub(r"\1", text)


@dataclass(frozen=True)
class Match:
    places: Ints  # of each id among the known ones, or -1
    warnings: list[str]


def match_ids(ids: Texts, known: Texts, file: str, known_file: str) -> Match:
    """Where each id of `file` stands among the `known` ids, which are unique. An exact match comes first."""
    places = pd.Index(known).get_indexer(pd.Index(ids))
    lost = np.flatnonzero(places < 0)
    if not len(lost):
        return Match(places, [])
    plain = pd.Index([plain_id(each) for each in known])
    clear = np.flatnonzero(~plain.duplicated(keep=False))
    found = plain[clear].get_indexer(pd.Index([plain_id(each) for each in ids[lost]]))
    mended = lost[found >= 0]
    if not len(mended):
        return Match(places, [])
    places[mended] = clear[found[found >= 0]]
    text = (
        f"{file} and {known_file} write some ids with and without a decimal mark, such as {ids[mended[0]]} "
        f"and {known[places[mended[0]]]}. They were taken as the same households (rows: {len(mended):,})."
    )
    return Match(places, [warnings.DECIMAL_IDS(text)])
