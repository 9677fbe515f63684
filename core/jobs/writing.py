"""Store what stages made: all of their files, or none."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from core.actions.uploads import write_file
from core.store import deletions

SIDE_BY_SIDE = 4  # Arrow and the network both leave the interpreter free


class ResultWriter:
    """Tables are written in other threads. Whatever `finish` has not handed over is deleted at the end."""

    def __init__(self, run_id: int) -> None:
        self._folder, self._threads = f"runs/{run_id}", ThreadPoolExecutor(SIDE_BY_SIDE)
        self._tables: dict[str, Future[str]] = {}
        self._attached: dict[str, str] = {}

    def __enter__(self) -> "ResultWriter":
        return self

    def __exit__(self, *error: object) -> None:
        self._threads.shutdown(cancel_futures=True)
        begun = self._tables.values()
        written = [each.result() for each in begun if not each.cancelled() and not each.exception()]
        for name in [*written, *self._attached.values()]:
            deletions.drop(name)

    def add(
        self, frames: Mapping[str, pd.DataFrame], attachments: Mapping[str, Callable[[Path], object]]
    ) -> None:
        for name, frame in frames.items():
            write_table = partial(_write_parquet, frame)
            self._tables[name] = self._threads.submit(
                write_file, f"{self._folder}/{name}.parquet", write_table
            )
        for name, write in attachments.items():  # in this thread, since it may report to the database
            self._attached[name] = write_file(f"{self._folder}/{name}", write)

    def finish(self) -> dict[str, str]:
        """Waits for every file, and returns where each was stored."""
        files = {name: writing.result() for name, writing in self._tables.items()} | self._attached
        self._tables, self._attached = {}, {}
        return files


def _write_parquet(frame: pd.DataFrame, path: Path) -> None:
    """Decimal numbers seldom repeat, and nothing searches these files, so neither is indexed."""
    repeating = [str(name) for name, kind in frame.dtypes.items() if kind.kind != "f"]
    if frame.dtypes.to_dict() == {"value": np.float64}:
        # A matrix may have 200 million numbers. pandas would search them for NaN, which reads back as it is.
        schema = pa.schema([pa.field("value", pa.float64(), nullable=False)])
        matrix = pa.table([frame["value"].to_numpy()], schema=schema)
        parquet.write_table(matrix, path, use_dictionary=False, write_statistics=False)
    else:
        with path.open("wb") as file:
            frame.to_parquet(file, index=False, use_dictionary=repeating, write_statistics=False)
    pa.default_memory_pool().release_unused()
