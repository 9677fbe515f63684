import copy
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from django.core.management import call_command
from matplotlib.figure import Figure
from pytest import approx

import hearthcount as hc
from hearthcount import progress
from tests import village
from tests.hearthcount.tables import frame, frames, settings

WEIGHTED = {"study": {"name": "x"}, "design": {"weight": "w"}}
TOTAL = WEIGHTED | {"estimates": [{"statistic": "total", "variable": "y"}]}


@pytest.fixture(scope="module")
def results():
    return hc.run(settings(), **frames())


def total_of(households, **sections):
    return hc.run(TOTAL | sections, households=households)["estimates"]["estimate"].item()


def test_frames_give_the_figures_worked_out_by_hand(results):
    summary = results["summary"].set_index("quantity")["value"]

    assert summary[["energy", "PM2.5"]].tolist() == approx([village.ENERGY_TJ, village.PM25_KG])
    assert results["weights"].to_numpy().tolist() == [["007", 50], ["7", 50], ["NA", 150], ["4", 150]]


def test_frames_a_study_file_and_the_command_give_the_same_files(db, results, tmp_path):
    study = village.write(tmp_path / "study")
    call_command("run", study, "--out", tmp_path / "command")
    hc.run(study).save(tmp_path / "file")
    written = results.save(tmp_path / "frames", report=False)

    expected = {path.name: path.read_bytes() for path in (tmp_path / "command").iterdir()}
    assert {path.name for path in (tmp_path / "file").iterdir()} == expected.keys()
    assert {path.name for path in written} == expected.keys() - {"report.html", "quality.html"}
    assert {f"{name}.csv" for name in results} == {name for name in expected if name.endswith(".csv")}
    for name in results:
        for folder in ("file", "frames"):
            assert (tmp_path / folder / f"{name}.csv").read_bytes() == expected[f"{name}.csv"]
        assert ",".join(results[name].columns) == expected[f"{name}.csv"].decode().splitlines()[0]
    record = json.loads((tmp_path / "file" / "run.json").read_text())
    assert record["run"] is None and record["settings"] == json.loads(expected["run.json"])["settings"]


def test_nothing_that_was_given_is_changed_and_no_result_can_be(results):
    study, tables = settings(), frames()
    before = copy.deepcopy((study, tables))
    hc.run(study, **tables)
    mine = results["activity"]
    mine.loc[:, "energy_tj"] = 0

    assert study == before[0]
    for name, table in tables.items():
        pd.testing.assert_frame_equal(table, before[1][name])
    assert results["activity"]["energy_tj"].sum() == approx(village.ENERGY_TJ)


def test_a_frame_is_refused_in_the_words_of_its_file(tmp_path):
    wrong = frame("appliances").assign(amount=[40, -20, 10], fuel=["firewood", "firewood", "firewod"])
    study = village.write(tmp_path, {"appliances.csv": wrong.to_csv(index=False)})
    with pytest.raises(hc.InputError) as of_file:
        hc.run(study)
    with pytest.raises(hc.InputError) as of_frame:
        hc.run(study, appliances=wrong)

    assert [(each.row, each.column) for each in of_frame.value.problems] == [(3, "amount"), (4, "fuel")]
    assert str(of_frame.value) == str(of_file.value)


@pytest.mark.parametrize(
    "values",
    [
        [1.234, 2.5],
        np.array([1.234, 2.5], dtype="float32"),
        pd.array([1.234, 2.5], dtype="Float64"),
        pd.Categorical([1.234, 2.5]),
        pd.arrays.SparseArray([1.234, 2.5]),
        pd.Series([1.234, "2.5"], dtype=object),
        ["1.234", "2.5"],
        ["1,234", "2,5"],
    ],
)
def test_every_way_to_hold_a_number_gives_that_number(values):
    households = pd.DataFrame({"household_id": [1, 2], "w": 10, "y": values})

    assert total_of(households) == approx(37.34)


def test_a_stated_decimal_comma_does_not_multiply_a_frames_floats_by_a_thousand():
    households = pd.DataFrame({"household_id": [1, 2], "w": ["0,5", "0,5"], "y": [1.234, 2.766]})

    assert total_of(households, reading={"households": {"decimal": ",", "delimiter": ";"}}) == approx(2)


def test_gaps_booleans_and_a_named_index_are_read():
    households = pd.DataFrame({"w": 10, "y": pd.array([True, None, False, True], dtype="boolean")})

    assert total_of(households.rename_axis("household_id")) == 20


def test_ids_that_pandas_made_floats_still_match():
    households = pd.DataFrame({"household_id": [12345678901234.0, 2.0], "w": 10})
    appliances = frame("appliances").head(1).assign(household_id=12345678901234)
    study = WEIGHTED | {"study": {"name": "x", "year": np.int64(2024)}}

    found = hc.run(study, households=households, appliances=appliances)

    assert found["activity"]["energy_tj"].sum() == approx(0.4)


def test_paths_in_a_dict_start_from_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(village.write(tmp_path / "study").parent)

    found = hc.run(settings() | {"households": {"file": "households.csv"}}, appliances="appliances.csv")

    assert found["activity"]["energy_tj"].sum() == approx(village.ENERGY_TJ)


@pytest.mark.parametrize(
    ("study", "tables", "words"),
    [
        (WEIGHTED, {"housholds": pd.DataFrame()}, "Did you mean households?"),
        (WEIGHTED, {"households": [1, 2]}, "A list is no table"),
        (pd.DataFrame(), {}, "A DataFrame is no study"),
        ("nowhere.toml", {}, "Give the path of a study file"),
        (WEIGHTED | {"design": {"wieght": "w"}}, frames(), "Did you mean weight?"),
        (WEIGHTED, {"households": pd.DataFrame()}, "households"),
    ],
)
def test_a_wrong_call_says_what_to_do(study, tables, words):
    with pytest.raises(hc.InputError, match=words):
        hc.run(study, **tables)


def test_a_missing_table_names_those_that_there_are(results):
    assert "stock" not in results and "summary.csv" in results
    with pytest.raises(KeyError, match="Did you mean activity"):
        results["activty"]


def test_a_warning_has_its_code_setting_and_share():
    unknown = frame("appliances").replace({"appliance": {"open_fireplace": "unknown"}})

    study = settings() | {"activity": {"divide_unknown": False}}

    found = hc.run(study, households=frame("households"), appliances=unknown).warnings

    (warning,) = [each for each in pickle.loads(pickle.dumps(found)) if "Tier 1" in each.text]
    assert warning.code == "tier_1_fallback" and warning.share == approx(1.5 / 6.5)


def test_a_notebook_shows_a_short_summary_and_charts(results):
    figure = results.chart("pm25-by-appliance")

    assert "4.9 t" in repr(results) and len(repr(results).splitlines()) < 15
    assert "4.9 t" in results._repr_html_()
    assert isinstance(figure, Figure) and figure._repr_svg_().count("<svg") == 1
    with pytest.raises(hc.InputError, match="Did you mean pm25-by-year"):
        results.chart("pm2.5-by-year")
    with pytest.raises(hc.InputError, match="Use one of: 2024"):
        results.chart(year=1999)


def test_saving_spares_the_studys_own_files(tmp_path):
    own = {"study.toml": village.FILES["study.toml"].replace("households.csv", "weights.csv")}
    study = village.write(tmp_path, own | {"weights.csv": village.FILES["households.csv"]})

    with pytest.raises(hc.InputError, match="overwrite the study's own weights"):
        hc.run(study).save(tmp_path)

    assert (tmp_path / "weights.csv").read_text() == village.FILES["households.csv"]


def test_an_export_is_among_the_tables():
    found = hc.run(settings() | {"export": {"formats": ["csv"], "replicates": False}}, **frames())

    assert found["export"]["household_id"].tolist() == ["007", "7", "NA", "4"]


def test_a_long_run_says_what_it_is_doing(monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)

    hc.run(TOTAL, households=pd.DataFrame({"household_id": [1, 2], "w": 1, "y": 1}), progress=False)
    assert capsys.readouterr().err == ""
    total_of(pd.DataFrame({"household_id": [1, 2], "w": 1, "y": 1}))
    assert "Stage 2 of 2, Estimates: The total of y" in capsys.readouterr().err
