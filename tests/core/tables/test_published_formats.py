import gzip
import io
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from core.problems import InputError
from core.tables import large
from core.tables.reader import read_table
from core.tables.source import TableFile
from core.tables.workbook import sheet_count
from tests.core.tables.files import xlsx

HOMES = pd.DataFrame({"id": [994.0, 995.0, 996.0], "wood": [1.234, np.nan, 0], "town": ["Tartu", "", "Elva"]})
CSV = b"id,wood,town\n994,1.234,Tartu\n995,.a,\n996,0,Elva\n"


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def transport(folder, version):
    pyreadstat.write_xport(HOMES, folder / "homes.xpt", file_format_version=version)
    return (folder / "homes.xpt").read_bytes()


def file_of(content):
    return TableFile("households", "homes", content)


FORMATS = {
    "csv from Stata": lambda _: CSV,
    "parquet": lambda _: HOMES.to_parquet(),
    "parquet with other types": lambda _: (
        HOMES.astype({"id": "Int64", "wood": "float32", "town": "category"}).set_axis([5, 1, 9]).to_parquet()
    ),
    "parquet with decimals": lambda _: HOMES.assign(wood=[Decimal("1.234"), None, Decimal(0)]).to_parquet(),
    "gzipped parquet": lambda _: gzip.compress(HOMES.to_parquet()),
    "sas transport 5": lambda folder: transport(folder, 5),
    "sas transport 8": lambda folder: transport(folder, 8),
    "zip": lambda _: zipped(
        {"a/homes.CSV": CSV, "__MACOSX/a/._homes.CSV": "x", "readme.txt": "x", "b.pdf": ""}
    ),
    "zipped parquet": lambda _: zipped({"homes.parquet": HOMES.to_parquet()}),
    "zipped workbook": lambda _: zipped(
        {"h.xlsx": xlsx(one=[list(HOMES), [994, 1.234, "Tartu"], [995, None, None], [996, 0, "Elva"]])}
    ),
}


@pytest.mark.parametrize("name", FORMATS)
def test_one_table_reads_the_same_in_each_format(name, tmp_path):
    file = file_of(FORMATS[name](tmp_path))
    table = read_table(file)

    assert table.columns == ["id", "wood", "town"]
    assert table.identifiers("id").tolist() == ["994", "995", "996"]
    np.testing.assert_array_equal(table.numbers("wood"), [1.234, np.nan, 0])
    assert table.text("town").tolist() == ["Tartu", "", "Elva"]
    assert sheet_count(file) == 1
    table.check()


def test_a_large_parquet_file_gives_some_rows_or_columns():
    file = file_of(
        pd.DataFrame({"id": range(70_000), "y": np.random.default_rng(1).random(70_000)}).to_parquet()
    )

    assert large.read_head(file, []).columns == ["id", "y"]
    assert large.read_rows(file, [], np.array([3, 69_999])).text("id").tolist() == ["3", "69999"]
    assert len(large.read_columns(file, ["id"])) == 70_000


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (zipped({"a.csv": CSV, "b.dta": CSV}), "holds 2: a.csv, b.dta"),
        (zipped({"codebook.pdf": ""}), "holds none: codebook.pdf"),
        (zipped({"a.csv": CSV})[:60], "damaged"),
        (HOMES.to_parquet()[:200], "Parquet file is damaged"),
        (HOMES[:0].to_parquet(), "no rows"),
        (b"HEADER RECORD*******LIBRARY HEADER", "SAS file cannot be read"),
    ],
    ids=range(6),
)
def test_a_file_without_one_whole_table_is_refused(content, words):
    with pytest.raises(InputError, match=words):
        read_table(file_of(content))
