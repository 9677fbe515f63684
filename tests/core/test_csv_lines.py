import csv
import io

import numpy as np
import pandas as pd
import pytest

from core.csv_lines import FEW_ROWS, csv_lines
from core.formats import to_csv


@pytest.mark.parametrize("rows", [6, FEW_ROWS + 2])
@pytest.mark.parametrize("awkward", ["plain", 'a, "b"\nc'])
def test_small_and_large_tables_read_back_cell_for_cell(rows, awkward):
    texts, numbers = (
        np.resize(np.array(["=1+1", None, awkward], dtype=object), rows),
        np.resize([0.1 + 0.2, np.nan], rows),
    )
    frame = pd.DataFrame({"a": texts, "b": pd.Categorical(texts[::-1]), "x": numbers, "flag": numbers > 0})

    found = list(csv.reader(io.StringIO(to_csv(frame).decode(), newline="")))

    written = {"=1+1": "'=1+1", None: "", awkward: awkward}
    assert found[1:] == [
        [written[a], written[b], "0.30000000000000004" if x > 0 else "", str(x > 0)]
        for a, b, x in zip(texts, texts[::-1], numbers, strict=True)
    ]


def test_numbers_that_repeat_are_written_as_those_that_do_not():
    repeating = [0.0, -0.0, 0.1 + 0.2, float("nan"), 1e21, float("inf")] * 5000
    frame = pd.DataFrame({"weight": repeating, "row": range(len(repeating))})

    lines = b"".join(csv_lines(frame)).decode().splitlines()

    assert lines[:6] == ["0,0", "-0,1", "0.30000000000000004,2", ",3", "1e+21,4", "inf,5"]
    assert lines[-1] == "inf,29999"
