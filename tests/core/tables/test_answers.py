"""A column of answers is parsed once, and what is kept never stands in for another reading."""

import numpy as np
import pyarrow as pa

from core.tables import table as tables
from core.tables.grid import Cells
from core.tables.suspects import suspect_warnings
from core.usage.recording import COLUMN, recording
from tests.core.tables.files import problems, read

WITH_A_CODE = "id,wood\n" + "".join(f"{n},{wood}\n" for n, wood in enumerate([1, 2, 3, 4, 5, 999]))


def test_a_second_reading_of_the_same_rows_parses_nothing(monkeypatch):
    table = read("id,wood\n1,yes\n2,2.5\n3,\n")
    table.take([0, 1]).answers("Wood")[:] = -1  # a reader's change stays its own
    monkeypatch.delattr(tables, "Numerals")

    assert table.take([0, 1]).answers("wood").tolist() == [1, 2.5]


def test_other_rows_get_their_own_values():
    table = read("id,wood\n1,10\n2,20\n3,30\n")
    found = [table.take(rows).answers("wood").tolist() for rows in ([0, 1], [1, 0], [1, 2], [2])]
    assert found == [[10, 20], [20, 10], [20, 30], [30]]


def test_a_bad_cell_is_reported_at_every_reading():
    table = read("id,wood\n1,some\n2,20\n")
    for _ in range(2):
        table.answers("wood")
        table.answers("wood")
        assert [(problem.row, problem.value) for problem in problems(table)] == [(2, "some")]


def test_new_cells_under_the_same_name_are_read():
    table = read("id,wood\n1,10\n")
    table.answers("wood")
    changed = [table.with_column("wood", Cells(pa.array([cell]), np.array([True]))) for cell in "78"]
    assert [each.answers("wood")[0] for each in (*changed, table)] == [7, 8, 10]


def test_a_column_that_has_become_the_id_has_no_missing_code():
    table = read("id,wood\n99,10\n", missing=["99"])
    assert np.isnan(table.answers("id")[0])
    table.identifiers("id")
    assert table.answers("id")[0] == 99


def test_a_stage_hears_of_the_suspect_codes_that_a_check_met_first():
    table = read(WITH_A_CODE).questioned()
    table.unquestioned().answers("wood")
    table.answers("wood")
    with recording() as of_stage:
        table.answers("wood")
    with recording() as unquestioned:
        table.unquestioned().answers("wood")

    assert (COLUMN, "households", "wood") in of_stage
    assert ["999 (1 row)" in warning for warning in suspect_warnings(of_stage)] == [True]
    assert not list(suspect_warnings(unquestioned))
