"""The flags of `hearthcount run`, and the process that draws its reports."""

import json
import os
import re
import subprocess

import pytest
from django.core.management import call_command

from core import report_process
from core.models import Run
from core.operating_system import can_fork
from tests import village, whole_study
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


def test_reports_drawn_while_the_run_computes_are_those_drawn_after_it(tmp_path, monkeypatch):
    study, drawn = village.write(tmp_path / "study", whole_study.FILES), []
    collect = report_process.ReportProcess.collect

    def noted(process):
        drawn.append(collect(process))
        return drawn[-1]

    monkeypatch.setattr(report_process.ReportProcess, "collect", noted)
    for name, aside in {"aside": can_fork(), "after": False}.items():
        monkeypatch.setattr(report_process, "can_fork_onto_spare_core", lambda aside=aside: aside)
        call_command("run", study, "--out", tmp_path / name, "--no-store")

    assert set(drawn[0]) == ({"report.html", "quality.html"} if can_fork() else set()) and not drawn[1]
    for report in ("report.html", "quality.html"):
        aside, after = (
            re.sub(r"Finished .*", "", (tmp_path / each / report).read_text()) for each in ("aside", "after")
        )
        assert aside == after
