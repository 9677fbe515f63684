"""SPSS, Stata, SAS and Parquet files. What a file declares missing reads as empty, and case 1 is row 1."""

import io
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, time
from typing import Any

import numpy as np

from core.tables import parquet
from core.tables.columnar import Columns, number_cells, text_cells
from core.tables.grid import PADDING, Cells
from core.tables.names import label_key
from core.tables.refusal import refusal, setting
from core.tables.source import TableFile

SPSS = (b"$FL2", b"$FL3")
# Before Stata 13 a file opens with its release, its byte order and a 1.
STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01")
SAS = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
SAS_TRANSPORT = (b"HEADER RECORD*******LIBRARY ", b"HEADER RECORD*******LIBV8 ")
MOST_CELLS = 100_000_000


def is_statistical(content: bytes) -> bool:
    return content.startswith((*SPSS, SAS, *SAS_TRANSPORT, parquet.SIGNATURE)) or bool(STATA.match(content))


def names_in(file: TableFile, content: bytes) -> list[str]:
    if content.startswith(parquet.SIGNATURE):
        return parquet.names_in(file, content)
    return list(_read(file, content, metadataonly=True)[1].column_names)


def variable_labels(file: TableFile, content: bytes) -> dict[str, str]:
    """What an SPSS, Stata or SAS file says of its columns. Any other file has no such labels."""
    if not is_statistical(content) or content.startswith(parquet.SIGNATURE):
        return {}
    labels = _read(file, content, metadataonly=True)[1].column_names_to_labels
    return {name: _tidy(label) for name, label in labels.items() if label}


def read_variables(
    file: TableFile, content: bytes, wanted: Sequence[str] | None = None, chosen: Any = None
) -> Columns:
    """`wanted` are the columns to read and `chosen` the positions of the cases to keep. Default: all."""
    if content.startswith(parquet.SIGNATURE):
        return parquet.read_records(file, content, wanted, chosen, MOST_CELLS)
    about = _read(file, content, metadataonly=True)[1]
    names = list(about.column_names if wanted is None else wanted)
    if (about.number_rows or 0) * len(names) > MOST_CELLS:
        message = f"The file is too large: it has {about.number_rows:,} cases of {len(names):,} variables."
        raise refusal(file, message, "Leave out the variables that the study does not use.")
    data, meta = _read(file, content, usecols=names)
    if data.empty:
        raise refusal(file, "The file has no cases.", "Save it again with its data.")
    rows = np.arange(len(data)) if chosen is None else np.asarray(chosen)
    kinds = meta.readstat_variable_types
    cells = {name: _cells(data[name].iloc[rows], kinds[name]) for name in data}
    labels = {name: _labels(meta.variable_value_labels.get(name, {}), kinds[name]) for name in cells}
    return Columns(about.column_names, cells, rows, header=-1, labels=labels)


def _read(file: TableFile, content: bytes, **options: Any) -> tuple[Any, Any]:
    import pyreadstat

    read: Any = pyreadstat.read_sav if content.startswith(SPSS) else pyreadstat.read_dta
    kind = "SPSS or Stata"
    if content.startswith((SAS, *SAS_TRANSPORT)):
        read, kind = pyreadstat.read_sas7bdat if content.startswith(SAS) else pyreadstat.read_xport, "SAS"
    try:
        data, meta = read(io.BytesIO(content), encoding=file.reading.encoding, **options)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, OverflowError) as error:
        message = f"This {kind} file cannot be read: {str(error).rstrip('.')}."
        remedy = f"Save or copy it again. If its letters are the trouble, set {setting(file, 'encoding')}."
        raise refusal(file, message, remedy) from None
    return data, meta


def _cells(column: Any, kind: str) -> Cells:
    first = next(iter(column.dropna()), None)
    if kind == "string" or isinstance(first, date | time):
        values = column.astype(object).where(column.notna(), "")
        return text_cells([_tidy(each) if isinstance(each, str) else each.isoformat() for each in values])
    return _numbers(column.to_numpy(dtype=float, na_value=np.nan), kind)


def _numbers(values: Any, kind: str) -> Cells:
    # Stata's float has seven digits: its 0.1 must not read as 0.10000000149.
    return number_cells(np.asarray(values, np.float32 if kind == "float" else np.float64))


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip(PADDING)


def _labels(given: Mapping[Any, str], kind: str) -> dict[str, str]:
    if kind == "string":
        labels = {_tidy(str(stored)): _tidy(label) for stored, label in given.items()}
    else:  # Stata labels its missing values .a to .z under their letters
        numbered = {stored: label for stored, label in given.items() if not isinstance(stored, str)}
        codes = _numbers(list(numbered), kind).text.to_pylist()
        labels = dict(zip(codes, map(_tidy, numbered.values()), strict=True))
    # Two municipalities of one name must stay two strata.
    uses = Counter(map(label_key, labels.values()))
    return {
        stored: label if uses[label_key(label)] == 1 else f"{label} ({stored})"
        for stored, label in labels.items()
        if stored and label
    }
