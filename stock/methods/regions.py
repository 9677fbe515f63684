"""The region column of a table that may be national, regional, or have no such column."""

from collections.abc import Iterable

import numpy as np

from core.arrays import Texts
from core.catalogues import ALL
from core.problems import InputError, Problem
from core.tables.names import code
from core.tables.table import Table

WHOLE = {"", ALL, "total"}


def read_regions(table: Table) -> Texts:
    labels = table.labels("region")
    for label in set(labels):
        if code(label) in WHOLE:
            labels[labels == label] = ALL
    return labels


def refuse_respelt(file: str, unknown: Iterable[str], known: Iterable[str]) -> None:
    """A region that only its punctuation tells from a known one is a slip, and would lose its rows."""
    by_code = {code(name): name for name in known}
    message = "The study spells this region differently."
    problems = [
        Problem(message, f"Write {by_code[code(name)]}.", file, column="region", value=name)
        for name in unknown
        if code(name) and code(name) in by_code
    ]
    if problems:
        raise InputError(*problems)


def refuse_totals_among_regions(table: Table, regions: Texts, *keys: Texts) -> None:
    """A total beside its parts would be counted twice."""
    if (regions == ALL).all() or not (regions == ALL).any():
        return
    series = list(zip(*keys, strict=True))
    regional = {key for key, region in zip(series, regions, strict=True) if region != ALL}
    table.refuse(
        (regions == ALL) & np.array([key in regional for key in series], dtype=bool),
        "region",
        "This row is for the whole country, and others give the same by region.",
        "Keep either the regions or the total.",
    )
