"""Array types, and the few operations on groups that every method needs."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]
Texts = NDArray[Any]
LARGEST_CODE = 2**60  # of a combination of values


def natural(text: str) -> list[tuple[int, str]]:
    """A sort key under which `2` comes before `10`."""
    return [(len(part), part) if part.isdigit() else (10**6, part) for part in re.split(r"(\d+)", text)]


def group(columns: Sequence[Texts], rows: int) -> tuple[Ints, list[tuple[str, ...]]]:
    """Number the distinct combinations in natural order. With no columns, all rows form one group."""
    if not columns:
        return np.zeros(rows, dtype=np.intp), [()]
    found = np.zeros(rows, dtype=np.intp)
    for column in columns:
        codes, distinct = pd.factorize(column)  # a missing value gets -1
        found = pd.factorize(found * (len(distinct) + 1) + codes + 1)[0]
    example = np.zeros(found.max(initial=-1) + 1, dtype=np.intp)
    example[found] = np.arange(rows)
    keys = list(zip(*(column[example] for column in columns), strict=True))
    rank = cache(natural)
    order = sorted(range(len(keys)), key=lambda index: [rank(str(part)) for part in keys[index]])
    return np.argsort(order)[found], [keys[index] for index in order]


def group_frame(frame: pd.DataFrame, by: Sequence[str]) -> tuple[Ints, pd.DataFrame]:
    """The group of each row, and a frame of the groups' keys."""
    if not by:
        return np.zeros(len(frame), dtype=np.intp), pd.DataFrame(index=range(bool(len(frame))))
    ranks = [_ranks(frame[name]) for name in by] if len(frame) else []
    # This is several times as fast as pandas, which is left the frames that have empty keys.
    if ranks and all(each.min() >= 0 for each in ranks):
        combined = np.zeros(len(frame), dtype=np.intp)
        for each in ranks:
            if combined.max() > LARGEST_CODE // (int(each.max()) + 1):
                combined = numbered(combined)[0]
            combined = combined * (int(each.max()) + 1) + each
        groups, example = numbered(combined)
        return groups, pd.DataFrame({name: frame[name].array.take(example) for name in by}, copy=False)
    grouped = frame.groupby(list(by), sort=True, observed=True)
    return np.asarray(grouped.ngroup(), dtype=np.intp), grouped.size().index.to_frame(index=False)


def _ranks(column: "pd.Series[Any]") -> Any:
    """Whole numbers in the order of the values, and -1 for an empty one."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.array.codes
    if column.name == "year" and isinstance(column.dtype, np.dtype) and column.dtype.kind == "i":
        return (years := column.to_numpy(int)) - years.min()
    return pd.factorize(column, sort=True)[0]


def numbered(codes: Ints) -> tuple[Ints, Ints]:
    """The rank of each code among the distinct ones, and a row that has each rank."""
    if codes.max(initial=0) > 20 * len(codes):
        return np.unique(codes, return_index=True, return_inverse=True)[:0:-1]
    example = np.full(codes.max(initial=-1) + 1, -1)
    example[codes] = np.arange(len(codes))
    return (np.cumsum(example >= 0) - 1)[codes], example[example >= 0]


def summing(groups: Ints, count: int, values: Floats | None = None) -> Any:
    """The sparse matrix that adds rows up by group, each times its value. Group -1 is left out."""
    rows = np.flatnonzero(groups >= 0)
    data = np.ones(len(rows)) if values is None else values[rows]
    return sparse.csr_array((data, (groups[rows], rows)), shape=(count, len(groups)))


def sum_by(groups: Ints, count: int, values: Floats) -> Floats:
    """The same for one column, with no matrix to build."""
    return np.bincount(groups + 1, values, count + 1)[1:].astype(float)


def divide(top: Any, bottom: Any, otherwise: Any = np.nan) -> Floats:
    """top / bottom, or `otherwise` where bottom is zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.where(bottom != 0, np.true_divide(top, bottom), otherwise))


def interpolating(known: Ints, years: Ints) -> Floats:
    """Years by known years: the weights of straight lines between the known ones, level outside them."""
    return np.column_stack([np.interp(years, known, unit) for unit in np.eye(len(known))])


def spans(years: Sequence[int] | Ints) -> str:
    """Years for a message: 1990-1993, 2001."""
    ordered = sorted({int(year) for year in years})
    starts = [year for year in ordered if year - 1 not in ordered]
    ends = [year for year in ordered if year + 1 not in ordered]
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(starts, ends, strict=True))
