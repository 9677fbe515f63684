"""Result tables as files. Each writer takes the table in parts, so that a large one needs little memory."""

import csv
import io
import tempfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain
from pathlib import Path
from typing import IO, Any

import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from core.csv_lines import csv_lines
from core.problems import InputError, Problem
from core.sheets import guarded, safe_xlsx, unguarded

Parts = Iterable[pd.DataFrame]
STEP, THREADS = 250_000, 2
MOST_IN_A_SHEET = 200_000  # a workbook is built in memory


def records(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    """For JSON, which has null and no NaN."""
    columns = [column.astype(object).where(column.notna(), None).tolist() for _, column in frame.items()]
    names = list(frame.columns)
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def write_csv(parts: Parts, file: IO[bytes]) -> None:
    """UTF-8 at full precision. Text that a spreadsheet would run as a formula gets an apostrophe."""
    with ThreadPoolExecutor(THREADS) as pool:
        waiting = deque[Future[Any]]()
        for number, part in enumerate(_pieces(parts)):
            if number == 0:
                file.write(_header_line(part))
            waiting.append(pool.submit(csv_lines, part))
            if len(waiting) > THREADS:
                file.writelines(waiting.popleft().result())
        for each in waiting:
            file.writelines(each.result())


def _header_line(part: pd.DataFrame) -> bytes:
    csv.writer(line := io.StringIO(), lineterminator="\n").writerow(map(guarded, part.columns))
    return line.getvalue().encode()


def write_parquet(parts: Parts, file: IO[bytes]) -> None:
    writer = None
    for table in map(_arrow, _pieces(parts)):
        writer = writer or parquet.ParquetWriter(file, table.schema)
        writer.write_table(table.cast(writer.schema))
    if writer:
        writer.close()


def write_xlsx(parts: Parts, file: IO[bytes]) -> None:
    rows: list[list[Any]] = []
    for part in _pieces(parts):
        if len(rows) + len(part) > MOST_IN_A_SHEET:
            remedy = "Filter or group them, or ask for CSV or Parquet."
            raise InputError(Problem(f"A workbook takes at most {MOST_IN_A_SHEET:,} rows.", remedy))
        header, rows = list(part.columns), rows + [list(row.values()) for row in records(part)]
    file.write(safe_xlsx({"results": (header, rows)}))


WRITERS = {"csv": write_csv, "xlsx": write_xlsx, "parquet": write_parquet}


def to_csv(frame: pd.DataFrame) -> bytes:
    """For download. A table that is to be stored or read again takes `core.own_tables.plain_csv`."""
    write_csv([frame], buffer := io.BytesIO())
    return buffer.getvalue()


def read_back(file: IO[bytes] | Path, **options: Any) -> pd.DataFrame:
    """A CSV file of results, with its text as it was before the guard. The options are pandas' own."""
    frame: pd.DataFrame = pd.read_csv(file, **options).rename(columns=unguarded)
    for name in frame.select_dtypes(exclude=["number", "bool"]).columns:
        texts = [cell for cell in frame[name].unique() if isinstance(cell, str)]
        originals = {text: unguarded(text) for text in texts if text.startswith("'")}
        if originals:
            frame[name] = frame[name].map(originals).fillna(frame[name])
    return frame


def spooled(write: Callable[[Parts, IO[bytes]], None], parts: Parts) -> IO[bytes]:
    """The file, ready to be read. A large one lies on the disk."""
    rest = iter(parts)
    first = next(rest)
    file: IO[bytes] = tempfile.TemporaryFile() if len(first) >= STEP // 10 else io.BytesIO()  # noqa: SIM115
    try:
        write(chain([first], rest), file)
    except BaseException:
        file.close()
        raise
    file.seek(0)
    return file


def _pieces(parts: Parts) -> Iterator[pd.DataFrame]:
    return (part.iloc[start : start + STEP] for part in parts for start in range(0, len(part) or 1, STEP))


def _arrow(frame: pd.DataFrame) -> Any:
    table = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata()
    plain = [
        field.with_type(pa.string())
        if _is_text(field.type)
        else field.with_type(getattr(field.type, "value_type", field.type))
        for field in table.schema
    ]
    return table.cast(pa.schema(plain))


def _is_text(kind: Any) -> bool:
    kind = getattr(kind, "value_type", kind)
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_null(kind))
