import errno
import hashlib
import json

import pandas as pd
import pytest
from django.core.management import CommandError, call_command

from core.jobs import writing
from core.models import AuditEvent, Run, Study, Upload
from core.problems import InputError
from tests import village

pytestmark = pytest.mark.django_db(transaction=True)


def run_command(folder, changes=None, out=None):
    out = out or folder / "out"
    call_command("run", str(village.write(folder / "study", changes)), "--out", str(out))
    return out


def test_it_writes_the_files_of_the_stages_that_ran(tmp_path, capsys):
    out = run_command(tmp_path)

    names = ["activity.csv", "emissions.csv", "estimates.csv", "run.json", "summary.csv"]
    names += ["influential.csv", "quality.html", "response_by_stratum.csv", "weight_steps.csv"]
    names += ["weight_summary.csv", "variances.csv", "weights.csv"]
    names += ["purposes.csv", "purpose_totals.csv", "purpose_methods.csv", "activity_waves.csv"]
    names += ["annex1.xlsx", "report.html", "greenhouse_gases.csv", "uncertainty.csv"]
    names += ["implied_factors.csv", "factors_used.csv", "factor_sets.csv", "factor_fallbacks.csv"]
    names += ["crt_1a4bi.csv", "fuel_by_appliance.csv", "factors_by_year.csv"]
    assert sorted(path.name for path in out.iterdir()) == sorted(names)
    assert (out / "weights.csv").read_text() == "household_id,weight\n007,50.0\n7,50.0\nNA,150.0\n4,150.0\n"
    summary = pd.read_csv(out / "summary.csv", index_col="quantity")["value"]
    assert (summary["energy"], summary["PM2.5"]) == pytest.approx((village.ENERGY_TJ, village.PM25_KG))
    assert "Emissions: done" in capsys.readouterr().out


def test_the_record_has_the_seed_and_the_hash_of_each_input(tmp_path):
    record = json.loads((run_command(tmp_path) / "run.json").read_text())

    assert record["seed"] == 1
    expected = hashlib.sha256(village.FILES["households.csv"].encode()).hexdigest()
    assert record["inputs"]["households"] == {"file": "households.csv", "sha256": expected}


def test_a_second_run_joins_the_same_study_and_gives_the_same_bytes(tmp_path):
    first, second = run_command(tmp_path), run_command(tmp_path, out=tmp_path / "again")

    assert (Study.objects.count(), Run.objects.count()) == (1, 2)
    assert (first / "summary.csv").read_bytes() == (second / "summary.csv").read_bytes()


def test_files_of_an_earlier_run_do_not_stay_among_the_new_ones(tmp_path):
    (run_command(tmp_path) / "notes.txt").write_text("mine")

    out = run_command(tmp_path, {"study.toml": village.FILES["study.toml"].split("[[estimates]]")[0]})

    assert not (out / "estimates.csv").exists()
    assert (out / "notes.txt").read_text() == "mine"


def test_input_that_fails_in_a_late_stage_stores_nothing(tmp_path, settings):
    with pytest.raises(InputError, match="no degree days for 2023"):
        run_command(tmp_path, village.LACKING_A_YEAR)

    assert [model.objects.count() for model in (Study, Run, Upload, AuditEvent)] == [0, 0, 0, 0]
    assert not [path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file()]
    assert not (tmp_path / "out").exists()


def test_bad_input_leaves_an_existing_study_as_it_was(tmp_path):
    run_command(tmp_path)
    before = Study.objects.get().bundle()

    with pytest.raises(InputError):
        run_command(tmp_path, village.LACKING_A_YEAR)

    assert Study.objects.get().bundle() == before
    assert Run.objects.count() == 1


def test_results_never_overwrite_the_input(tmp_path):
    changes = {
        "study.toml": '[study]\nname = "given"\n[activity]\nfile = "activity.csv"',
        "activity.csv": "year,appliance,fuel,energy_tj\n2024,conventional_stove,firewood,1",
    }

    with pytest.raises(InputError, match="would overwrite"):
        run_command(tmp_path, changes, out=tmp_path / "study")

    assert (tmp_path / "study" / "activity.csv").read_text() == changes["activity.csv"]


def test_an_output_folder_that_is_a_file_is_refused_before_the_run(tmp_path):
    (tmp_path / "out").write_text("")

    with pytest.raises(InputError, match="Choose another folder"):
        run_command(tmp_path)

    assert not Study.objects.exists()


def stored_run_files(settings):
    return {path for path in (settings.MEDIA_ROOT / "runs").rglob("*") if path.is_file()}


def test_the_tables_of_every_stage_are_stored(tmp_path, settings):
    run_command(tmp_path)

    files = Run.objects.get().files.all()
    assert {"weights", "activity", "emissions", "summary"} <= {each.name for each in files}
    assert {settings.MEDIA_ROOT / each.file.name for each in files} == stored_run_files(settings)


def test_a_disk_that_fills_at_an_early_table_fails_the_run(tmp_path, settings, monkeypatch):
    write = writing._write_parquet

    def full_at_the_weights(frame, path):
        if path.name.endswith("-weights.parquet"):
            raise OSError(errno.ENOSPC, "No space left on device")
        write(frame, path)

    monkeypatch.setattr(writing, "_write_parquet", full_at_the_weights)

    with pytest.raises(CommandError, match="No space left on device"):
        run_command(tmp_path)

    assert Run.objects.get().state == "failed"
    assert not stored_run_files(settings)
