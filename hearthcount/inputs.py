"""A study as Python gives it: settings in a dict, and tables as DataFrames or paths.

A frame is written as a CSV file in memory, and so goes through the same reader and checks as any file.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute, csv

from core.problems import InputError, Problem, suggestion
from core.studyfile import bundle
from core.studyfile.bundle import Bundle
from core.studyfile.schema import table_paths, value_at, with_value
from core.studyfile.sections.reshaping import is_joined, joined_table

Study = str | os.PathLike[str] | Mapping[str, Any]
Table = pd.DataFrame | str | os.PathLike[str]
LARGEST_EXACT_WHOLE = 2**53
# What [reading.<table>] may say of a file that the frame came from. The frame's own layout is known.
FRAME_LAYOUT = {"encoding": "utf-8", "delimiter": ",", "header_row": 1, "sheet": None}


@dataclass(frozen=True)
class Input:
    """`paths` are the files that it was read from, which no result may overwrite."""

    bundle: Bundle
    paths: frozenset[Path]


def read_input(study: Study, tables: Mapping[str, Table | Sequence[Table]]) -> Input:
    """A table that is given here takes the place of the file that the settings name.

    `join` is a list of tables, which take the places of all the files of `households.join`.
    """
    if isinstance(study, Mapping):
        data, folder, study_file = plain(study), Path(), ""
    elif isinstance(study, str | os.PathLike):
        data, folder, study_file = bundle.read_settings(Path(study)), Path(study).parent, Path(study).name
    else:
        remedy = "Give the path of a study file or a dict of settings, and the tables by name."
        raise InputError(Problem(f"A {type(study).__name__} is no study.", remedy))
    if "join" in tables and value_at(data, ("households", "join")):
        data = with_value(data, ("households", "join"), [])
    contents = {}
    for name, table in _by_name(tables).items():
        keys = table_paths(data)
        if name not in keys:
            raise InputError(Problem("There is no such table.", suggestion(name, keys), value=name))
        if isinstance(table, pd.DataFrame):
            reading = value_at(data, ("reading", name)) or {}
            contents[name] = to_csv(name, table, decimal=reading.get("decimal") or ".")
            data = with_value(data, keys[name], f"{name}.csv")
            data = with_value(data, ("reading", name), reading | FRAME_LAYOUT)
        elif isinstance(table, str | os.PathLike):
            data = with_value(data, keys[name], str(Path(table).absolute() if study_file else table))
        else:
            remedy = "Give a pandas DataFrame, or the path of a file."
            raise InputError(Problem(f"A {type(table).__name__} is no table.", remedy, name))
    whole = bundle.from_settings(data, folder, study_file, contents)
    files = whole.settings.files
    return Input(
        whole, frozenset((folder / files[name]).resolve() for name in files.keys() - contents.keys())
    )


def _by_name(tables: Mapping[str, Any]) -> dict[str, Any]:
    """The joined tables come last and in their order, since each makes a place for the next."""
    named = dict(tables)
    joined = named.pop("join", [])
    for number, table in enumerate(joined if isinstance(joined, list | tuple) else [joined], 1):
        named[joined_table(number)] = table
    return dict(
        sorted(named.items(), key=lambda each: (len(each[0]), each[0]) if is_joined(each[0]) else (0, ""))
    )


def plain(value: Any) -> Any:
    """A copy of settings that has only what a study file can hold: a tuple becomes a list, and so on."""
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range | np.ndarray | pd.Index):
        return [plain(each) for each in value]
    if isinstance(value, np.generic):
        return value.item()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def to_csv(name: str, frame: pd.DataFrame, decimal: str = ".") -> bytes:
    """Numbers keep every digit. An index that has a name, such as household_id, is written as a column."""
    if frame.columns.nlevels > 1:
        raise InputError(Problem("The columns have several levels.", "Give each column one name.", name))
    named = [level for level in frame.index.names if level is not None and level not in frame.columns]
    if named:
        frame = frame.reset_index(named)
    columns = [_as_text(column, decimal) for _, column in frame.items()]
    written = pa.BufferOutputStream()
    csv.write_csv(pa.table(columns, names=[str(header) for header in frame.columns]), written)
    return bytes(written.getvalue())


def _as_text(column: "pd.Series[Any]", decimal: str) -> Any:
    if isinstance(column.dtype, pd.SparseDtype):
        column = pd.Series(column.to_numpy())
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy()
        return _as_text(pd.Series(column.cat.categories), decimal).take(pa.array(codes, mask=codes < 0))
    if pd.api.types.is_integer_dtype(column):
        return pa.array(column, from_pandas=True).cast(pa.string())
    if pd.api.types.is_float_dtype(column):
        return _floats_as_text(column, decimal)
    if column.dtype == object:
        column = column.map(lambda cell: _cell_as_text(cell, decimal), na_action="ignore")
    return pa.array(column.astype("string"), pa.string(), from_pandas=True)


def _floats_as_text(column: "pd.Series[Any]", decimal: str) -> Any:
    """pandas turns a column of ids into floats once it has a gap. Household 7.0 must still be household 7."""
    numbers, given = pa.array(column, from_pandas=True), column.dropna()
    if (given.abs() < LARGEST_EXACT_WHOLE).all() and (given == given.round()).all():
        return numbers.cast(pa.int64()).cast(pa.string())
    return compute.replace_substring(numbers.cast(pa.string()), ".", decimal)


def _cell_as_text(cell: object, decimal: str) -> str:
    if isinstance(cell, float | np.floating):
        return str(cell).removesuffix(".0").replace(".", decimal)
    return str(cell)
