"""The flags of `hearthcount run`, and the process that draws its reports."""

import json
import os
import subprocess

import pytest
from django.core.management import call_command

from core import report_process
from core.models import Run
from tests import village
from tests.installation import COMMAND


def test_without_storing_no_data_folder_is_made(tmp_path):
    command = [COMMAND, "run", village.write(tmp_path / "study"), "--out", tmp_path / "out", "--no-store"]

    done = subprocess.run(
        command, env=os.environ | {"HEARTHCOUNT_HOME": str(tmp_path / "home")}, capture_output=True, text=True
    )

    assert done.returncode == 0 and "4.9 t" in done.stdout, done.stderr
    assert (
        "<strong>4.9</strong> t" in (tmp_path / "out" / "report.html").read_text()
        and not (tmp_path / "home").exists()
    )


def test_without_the_report_an_earlier_runs_report_goes(db, tmp_path):
    out = tmp_path / "out"
    call_command("run", village.write(tmp_path / "study"), "--out", out, "--no-store")
    assert not Run.objects.exists() and (out / "quality.html").exists()

    call_command("run", tmp_path / "study" / "study.toml", "--out", out, "--no-report")

    assert Run.objects.get().state == "done" and not list(out.glob("*.html"))
    assert sorted(json.loads((out / "run.json").read_text())["files"]) == sorted(
        path.name for path in out.iterdir()
    )


@pytest.mark.parametrize("second_process", ["draws", "dies"])
def test_the_reports_are_written_whatever_becomes_of_the_second_process(
    tmp_path, monkeypatch, second_process
):
    if second_process == "dies":
        monkeypatch.setattr(report_process, "_prepare", lambda reports: os._exit(1))

    call_command("run", village.write(tmp_path / "study"), "--out", tmp_path / "out", "--no-store")

    assert "<strong>4.9</strong> t" in (tmp_path / "out" / "report.html").read_text()
    assert "Design effect" in (tmp_path / "out" / "quality.html").read_text()
