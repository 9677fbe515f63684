"""Store what a stage made: all of its files, or none."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

from core.actions.uploads import write_file
from core.store import deletions

SIDE_BY_SIDE = 4  # Arrow and the network both leave the interpreter free


def store_results(
    run_id: int, frames: Mapping[str, pd.DataFrame], attachments: Mapping[str, Callable[[Path], object]]
) -> dict[str, str]:
    """Returns where each was stored."""
    threads = ThreadPoolExecutor(SIDE_BY_SIDE)
    tables = {
        name: threads.submit(write_file, f"runs/{run_id}/{name}.parquet", partial(_write_parquet, frame))
        for name, frame in frames.items()
    }
    attached = {}
    try:
        for name, write in attachments.items():  # in this thread, since it may report to the database
            attached[name] = write_file(f"runs/{run_id}/{name}", write)
        return {name: writing.result() for name, writing in tables.items()} | attached
    except BaseException:
        threads.shutdown(cancel_futures=True)
        written = [each.result() for each in tables.values() if not each.cancelled() and not each.exception()]
        for name in [*written, *attached.values()]:
            deletions.drop(name)
        raise
    finally:
        threads.shutdown()


def _write_parquet(frame: pd.DataFrame, path: Path) -> None:
    """Decimal numbers seldom repeat, and nothing searches these files, so neither is indexed."""
    repeating = [str(name) for name, kind in frame.dtypes.items() if kind.kind != "f"]
    with path.open("wb") as file:
        frame.to_parquet(file, index=False, use_dictionary=repeating, write_statistics=False)
