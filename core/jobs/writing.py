"""Store a run's tables in a second thread, while the first goes on computing."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd
from django.core.files.storage import default_storage

from core.actions.uploads import write_file


class FileWriter:
    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._begun: dict[str, Future[str]] = {}

    def __enter__(self) -> "FileWriter":
        return self

    def __exit__(self, *error: object) -> None:
        self.discard()

    def add_table(self, run_id: int, name: str, frame: pd.DataFrame) -> None:
        write = partial(_write_parquet, frame)
        self._begun[name] = self._thread.submit(write_file, f"runs/{run_id}/{name}.parquet", write)

    def add_attachment(self, run_id: int, name: str, write: Callable[[Path], object]) -> None:
        """It is written at once, since its function may report progress to the database."""
        written = Future[str]()
        written.set_result(write_file(f"runs/{run_id}/{name}", write))
        self._begun[name] = written

    def wait(self) -> dict[str, str]:
        """Where each file was stored. If one could not be written, its error is raised."""
        return {name: writing.result() for name, writing in self._begun.items()}

    def keep(self) -> None:
        """Ends the thread, and leaves the files to the caller."""
        self._thread.shutdown()
        self._begun.clear()

    def discard(self) -> None:
        """Ends the thread, and deletes the files that were not kept."""
        self._thread.shutdown(cancel_futures=True)
        for writing in self._begun.values():
            if not writing.cancelled() and writing.exception() is None:
                default_storage.delete(writing.result())
        self._begun.clear()


def _write_parquet(frame: pd.DataFrame, path: Path) -> None:
    """Decimal numbers seldom repeat, and nothing searches these files, so neither is indexed."""
    repeating = [str(name) for name, kind in frame.dtypes.items() if kind.kind != "f"]
    with path.open("wb") as file:
        frame.to_parquet(file, index=False, use_dictionary=repeating, write_statistics=False)
