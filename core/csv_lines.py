"""The rows of a frame as CSV text. Result tables repeat a few texts, so each is prepared only once."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from core.arrays import Ints, numbered
from core.sheets import guarded

FEW_ROWS = 25_000  # pandas writes these. It quotes cell by cell, where larger parts quote all text or none.
SAMPLED_ROWS = 4000  # enough to tell whether a column's numbers repeat, as weights do
JOINED_ROWS = 10_000  # at a time, so that the text stays in the processor's cache


@dataclass(frozen=True)
class Coded:
    """One column, or several side by side: row i has the text at `codes[i]`."""

    codes: Ints
    texts: Any  # an arrow array, in which null stands for a missing value


def csv_lines(part: pd.DataFrame) -> list[Any]:
    """Pieces of bytes, to be written in turn."""
    coded = {name: _coded(part[name]) for name in part.select_dtypes(exclude="number").columns}
    # pandas leaves a lone carriage return unquoted, and the text after it would start a row, unguarded.
    returns = any(pc.any(pc.match_substring(own.texts, "\r")).as_py() for own in coded.values())
    if len(part) < FEW_ROWS and not returns:
        texts = {name: own.texts.to_numpy(zero_copy_only=False)[own.codes] for name, own in coded.items()}
        return [part.assign(**texts).to_csv(index=False, header=False, lineterminator="\n").encode()]
    quoted = any(pc.any(pc.match_substring_regex(own.texts, '[,"\r\n]')).as_py() for own in coded.values())
    columns: list[Any] = []
    for name, column in part.items():
        if name in coded:
            written = Coded(coded[name].codes, _written(coded[name].texts, quoted))
        elif name == "year" and column.dtype in (np.int16, np.int64):
            codes, years = pd.factorize(column.to_numpy())
            written = Coded(codes, _numbers_written(years))
        elif column.dtype == np.float64 and column.iloc[:SAMPLED_ROWS].nunique() < SAMPLED_ROWS / 2:
            codes, bits = pd.factorize(column.to_numpy().view(np.int64))  # as floats, 0 and -0 would be one
            written = Coded(codes, _numbers_written(bits.view(np.float64)))
        else:
            columns.append(_numbers_written(column))
            continue
        if columns and _few_pairs(columns[-1], written):
            written = _side_by_side(columns.pop(), written)
        columns.append(written)
    columns[-1] = _ending_the_line(columns[-1])
    return [_joined(columns, slice(start, start + JOINED_ROWS)) for start in range(0, len(part), JOINED_ROWS)]


def _joined(columns: list[Any], rows: slice) -> Any:
    cells = [each.texts.take(each.codes[rows]) if isinstance(each, Coded) else each[rows] for each in columns]
    lines = pc.binary_join_element_wise(*cells, ",")
    _, offsets, text = lines.buffers()
    return text[: int(np.frombuffer(offsets, np.int32)[len(lines)])]


def _coded(column: "pd.Series[Any]") -> Coded:
    """With the guard against formulas, which only text that starts with no letter or digit can need."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, distinct = column.cat.codes.to_numpy(np.intp), column.cat.categories
    else:
        codes, distinct = pd.factorize(column)
    texts = _in_one_piece(pa.array(distinct.astype(str))).cast(pa.string())
    doubtful = pc.invert(pc.match_substring_regex(texts, "^[A-Za-z0-9]"))
    safe = pa.array([guarded(text) for text in texts.filter(doubtful).to_pylist()], pa.string())
    texts = pa.concat_arrays([pc.replace_with_mask(texts, doubtful, safe), pa.nulls(1, pa.string())])
    return Coded(np.where(codes < 0, len(distinct), codes), texts)


def _in_one_piece(array: Any) -> Any:
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _written(texts: Any, quoted: bool) -> Any:
    if quoted:
        texts = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    return texts.fill_null("")


def _numbers_written(numbers: Any) -> Any:
    return pa.array(numbers, from_pandas=True).cast(pa.string()).fill_null("")


def _few_pairs(left: Any, right: Coded) -> bool:
    """Joining two columns' texts beforehand pays only if each pair stands for several rows."""
    return isinstance(left, Coded) and len(left.texts) * len(right.texts) < len(right.codes) / 2


def _side_by_side(left: Coded, right: Coded) -> Coded:
    codes, example = numbered(left.codes * len(right.texts) + right.codes)
    pairs = left.texts.take(left.codes[example]), right.texts.take(right.codes[example])
    return Coded(codes, pc.binary_join_element_wise(*pairs, ","))


def _ending_the_line(column: Any) -> Any:
    if isinstance(column, Coded):
        return Coded(column.codes, _ending_the_line(column.texts))
    return pc.binary_join_element_wise(column, "\n", "")
