"""Marks of a figure's quality, and the blanking of what cannot be pooled: estimates, and cells of a map."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints, Mask, group_frame

WEAK, POOLED, WITHHELD = "weak", "pooled", "withheld"


def withhold(rows: pd.DataFrame, hidden: Mask, kept: Collection[str] = ("year",)) -> pd.DataFrame:
    """The hidden rows lose every number but those of the columns that are `kept`, and say so in `quality`."""
    if not hidden.any():
        return rows
    changed: dict[str, pd.Series] = {}
    for name in rows.select_dtypes("number").columns.difference(list(kept)):
        changed[name] = rows[name].astype("Int64" if rows[name].dtype.kind == "i" else float).mask(hidden)
    return marked(rows.assign(**changed), hidden, WITHHELD)


def marked(rows: pd.DataFrame, chosen: Mask, word: str) -> pd.DataFrame:
    """The chosen rows say this in `quality`. A table that lacks the column gets it, if any row is chosen."""
    if not chosen.any():
        return rows
    column = (rows["quality"] if "quality" in rows else pd.Series("", rows.index)).astype("category")
    return rows.assign(
        quality=column.cat.set_categories(sorted({*column.cat.categories, word})).mask(chosen, word)
    )


def with_complements(keys: pd.DataFrame, households: Floats, fewest: int, also: Mask | None = None) -> Mask:
    """The small cells of a table whose households each lie in one cell, and enough others to cover them.

    Along every line of the table, what is hidden rests on at least `fewest` households, or is the whole line.
    The cells in `also` are hidden for another reason, and are covered in the same way.
    """
    hidden = (households > 0) & (households < fewest)
    if also is not None:
        hidden = hidden | also
    lines = [group_frame(keys, [name for name in keys.columns if name != along])[0] for along in keys] * bool(
        hidden.any()
    )
    growing = True
    while growing:
        growing = False
        for line in lines:
            covered, cells = np.bincount(line, hidden * households), np.bincount(line, hidden)
            for bare in np.flatnonzero((cells == 1) | ((cells > 0) & (covered < fewest))):
                if len(shown := np.flatnonzero((line == bare) & ~hidden & (households > 0))):
                    hidden[shown[np.argmin(households[shown])]] = growing = True
    return np.asarray(hidden)


def in_crossed_table(row: Ints, column: Ints, households: Floats, fewest: int, hidden: Mask) -> Mask:
    """`hidden`, and enough other cells of a table with totals that no hidden one can be solved for.

    Totals are cells like the others. Two hidden cells in each line are not enough, since sums of several
    lines may still leave one. With lines as nodes and hidden cells as edges, such a cell is a bridge, and
    another edge across it covers it.
    """
    keys, ends = pd.DataFrame({"row": row, "column": column}), np.column_stack([row, row.max() + 1 + column])
    while True:
        hidden = with_complements(keys, households, fewest, hidden)
        edges = hidden & (households > 0)  # that a cell is zero may be known, so it covers no other
        for side in _sides_of_bridges(ends[edges], int(ends.max()) + 1):
            crossing = np.flatnonzero((side[ends[:, 0]] != side[ends[:, 1]]) & ~hidden & (households > 0))
            if len(crossing):
                hidden[crossing[np.argmin(households[crossing])]] = True
                break
        else:
            return hidden


def _sides_of_bridges(edges: Ints, nodes: int) -> Iterator[Mask]:
    """For each edge that lies on no cycle, the nodes on one side of it."""
    from scipy.sparse import coo_array, csgraph

    def graph(kept: Ints) -> Any:
        return coo_array((np.ones(len(kept)), (kept[:, 0], kept[:, 1])), shape=(nodes, nodes))

    forest = csgraph.minimum_spanning_tree(graph(edges)).tocoo()  # every bridge is in it
    for first, second in zip(forest.row, forest.col, strict=True):
        others = edges[(edges[:, 0] != min(first, second)) | (edges[:, 1] != max(first, second))]
        part = csgraph.connected_components(graph(others), directed=False)[1]
        if part[first] != part[second]:
            yield part == part[first]
