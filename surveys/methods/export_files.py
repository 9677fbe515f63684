"""An export's columns, under names that R, SPSS and Stata all accept, and the writer of each format.

Names are ASCII, with at most 32 characters. A survey's column that is named like one of ours ends in _given.
Yes and no become 1 and 0. In CSV, text that a spreadsheet would take for a formula gets an apostrophe, which
export.R takes off. A Stata file is built in memory, and needs about three times its size.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from core import outputs
from core.arrays import Texts
from core.formats import write_csv
from core.replicates import Replicates
from core.sheets import guarded

Progress = Callable[[float], None]

LONGEST_NAME, LONGEST_LABEL = 32, 80  # Stata's
BLOCK = 2_000_000  # cells at a time
RESERVED = re.compile(
    r"all|and|by|eq|ge|gt|le|lt|ne|not|or|to|with"  # SPSS
    r"|aggregate|array|boolean|break|byte|case|catch|class|colvector|complex|const|continue|default"  # Stata
    r"|delegate|delete|do|double|else|eltypedef|end|enum|explicit|export|external|float|for|friend|function"
    r"|global|goto|if|in|inline|int|local|long|null|pragma|protected|quad|rowvector|short|typedef|typename"
    r"|using|virtual|strl|str\d+"
)


class Dataset:
    def __init__(self, replicates: Replicates | None) -> None:
        self.replicates = replicates
        self.replicate_names = [
            f"replicate_{n + 1}" for n in range(len(replicates.scale) if replicates else 0)
        ]
        self.columns: dict[str, Texts] = {}
        self.about: dict[str, str] = {}
        self._taken, self._ours = set(self.replicate_names), set[str]()

    def add(self, name: str, values: Texts, about: str, free: bool = False, ending: str = "") -> str:
        """Returns the name that the column got. `free` has no effect: all text is guarded in CSV."""
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        stem = re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_")
        if not stem[:1].isalpha() or RESERVED.fullmatch(stem.lower()):
            stem = f"column_{stem}"
        ending += "_given" * (f"{stem}{ending}".lower() in self._ours)
        number, suffix = 1, ending
        while (name := stem[: LONGEST_NAME - len(suffix)].rstrip("_") + suffix).lower() in self._taken:
            number += 1
            suffix = f"{ending}_{number}"
        self._taken.add(name.lower())
        self.columns[name], self.about[name] = values, about
        return name

    def reserve_names(self) -> None:
        """A later column that is named like one so far is marked as given."""
        self._ours = set(self._taken)

    def add_levels(self, of: str, texts: Texts, about: str) -> str:
        for name in (of, *(name for name in self.columns if self.about[name] == about)):
            if self.columns[name].dtype == object and np.array_equal(self.columns[name], texts):
                return name
        return self.add(of, texts, about, ending="_level")

    @property
    def texts(self) -> list[str]:
        return [name for name, values in self.columns.items() if values.dtype == object]

    @property
    def labels(self) -> dict[str, str]:
        return self.about | {name: f"Replicate weight {n}" for n, name in enumerate(self.replicate_names, 1)}

    def codebook(self) -> pd.DataFrame:
        scales = [*[np.nan] * len(self.columns), *(self.replicates.scale if self.replicates else [])]
        labels = self.labels
        return pd.DataFrame({"column": list(labels), "meaning": list(labels.values()), "scale": scales})

    def frame(self) -> pd.DataFrame:
        frames = [pd.DataFrame(self.columns)]
        if self.replicates:
            frames.append(pd.DataFrame(self.replicates.values, columns=self.replicate_names, copy=False))
        return pd.concat(frames, axis=1)

    def blocks(self, progress: Progress, guard: bool = False) -> Iterator[Any]:
        count, columns = len(self.columns["weight"]), dict(self.columns)
        for name in self.texts if guard else ():
            columns[name] = np.array(list(map(guarded, columns[name])), dtype=object)
        if self.replicates:
            columns |= zip(self.replicate_names, self.replicates.values.T, strict=True)
        step = max(1, BLOCK // len(columns))
        for start in range(0, count, step):
            progress(start / count)
            yield pa.table({name: _arrow(values[start : start + step]) for name, values in columns.items()})


def _arrow(values: Texts) -> Any:
    if values.dtype == object:
        return pa.array(values, pa.string(), mask=values == "")
    return pa.array(values, from_pandas=True)


def _write_blocks(blocks: Iterator[Any], writer: Any, path: Path) -> None:
    first = next(blocks)
    with writer(str(path), first.schema) as file:
        file.write_table(first)
        for block in blocks:
            file.write_table(block)


def _csv(data: Dataset, progress: Progress, path: Path) -> None:
    from pyarrow import csv

    _write_blocks(data.blocks(progress, guard=True), csv.CSVWriter, path)


def _parquet(data: Dataset, progress: Progress, path: Path) -> None:
    from pyarrow import parquet

    _write_blocks(data.blocks(progress), parquet.ParquetWriter, path)


def _spss(data: Dataset, progress: Progress, path: Path) -> None:
    import pyreadstat

    progress(0.5)
    pyreadstat.write_sav(data.frame(), str(path), column_labels=_short(data.labels))


def _stata(data: Dataset, progress: Progress, path: Path) -> None:
    progress(0.5)
    data.frame().to_stata(path, write_index=False, version=118, variable_labels=_short(data.labels))


def _short(labels: dict[str, str]) -> dict[Any, Any]:
    return {name: label[:LONGEST_LABEL] for name, label in labels.items()}


def write_table(frame: pd.DataFrame, path: Path) -> None:
    with path.open("wb") as file:
        write_csv([frame], file)


@dataclass(frozen=True)
class Format:
    file: str
    write: Callable[[Dataset, Progress, Path], None]
    r_reader: str


# The script reads the first of these that the export has.
FORMATS = {
    "csv": Format(outputs.EXPORT_CSV.name, _csv, "read_table"),
    "spss": Format(outputs.EXPORT_SPSS.name, _spss, "haven::read_sav"),
    "stata": Format(outputs.EXPORT_STATA.name, _stata, "haven::read_dta"),
    "parquet": Format(outputs.EXPORT_PARQUET.name, _parquet, "arrow::read_parquet"),
}
