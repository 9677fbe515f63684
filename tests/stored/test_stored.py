"""What users stored with each release must open in this one. The folders beside this file never change.

Each has the synthetic village of tests/whole_study.py as that release kept it: its SQLite home, its backup,
its study file, and the result files that it gave.
"""

import io
import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests import village
from tests.installation import Installation

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/home.zip"))
OPEN = """
import json
from django.test import Client
from core.actions.runs import repeat_run
from core.results import result_files
from tests import village
client = Client(headers={"host": "localhost"})
client.force_login(User.objects.get(username="admin"))
run, interview = Run.objects.exclude(published_at=None).first(), Interview.objects.get()
pages = ["", "cases/", "progress/", "audit/", "questionnaires/1/", f"interviews/{interview.pk}/"]
parts = ["", "quality/", "stock/", "scenarios/", "local/", "plants/", "explore/", "submission/"]
paths = [f"/studies/village/{page}" for page in pages] + [f"/runs/{run.pk}/{part}" for part in parts]
assert [path for path in paths if client.get(path).status_code != 200] == []
files = lambda run: {
    name: client.get(f"/runs/{run.pk}/files/{name}").getvalue().decode()
    for name in result_files(run, True) if name.endswith(".csv")
}
photo = Attachment.objects.get().upload.read().hex()
again = village.finish(repeat_run(run=run, sections={}, user=None))
print(json.dumps([files(run), files(again), interview.answers["area"], photo]))
"""
# It was run with no limit on small cells. With the usual one, all its cells are thin.
AS_COMPILER = """
import json
from django.test import Client
from core.actions.people import grant_role
from core.results import result_files
runs = Run.objects.exclude(published_at=None)
run = runs.first()
run.settings["reporting"]["min_households"] = 3
runs.filter(pk=run.pk).update(settings=run.settings)
grant_role(study=run.study, username="compiler", role="compiler", user=None)
client = Client(headers={"host": "localhost"})
client.force_login(User.objects.get(username="compiler"))
parts = ["", "quality/", "stock/", "series/", "purposes/", "scenarios/", "local/", "explore/", "trace/"]
assert [part for part in parts if client.get(f"/runs/{run.pk}/{part}").status_code != 200] == []
names = [name for name in result_files(run, False) if name.endswith(".csv")]
print(json.dumps({name: client.get(f"/runs/{run.pk}/files/{name}").getvalue().decode() for name in names}))
"""


def assert_same(release, files):
    """Later versions may add columns and files."""
    with zipfile.ZipFile(release / "results.zip") as results:
        assert "summary.csv" in results.namelist()
        for name in results.namelist():
            then, now = pd.read_csv(io.BytesIO(results.read(name))), pd.read_csv(io.StringIO(files[name]))
            pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-6, obj=name)
    summary = pd.read_csv(io.StringIO(files["summary.csv"])).query("year == 2024").set_index("quantity")
    assert summary["value"]["PM2.5"] == pytest.approx(village.PM25_KG)


def assert_same_in_the_survey_year(release, files):
    """A new run has the method of today, which carries the survey to other years in its own way."""
    with zipfile.ZipFile(release / "results.zip") as results:
        assert set(results.namelist()) <= set(files)
        for name in (
            "activity.csv",
            "summary.csv",
            "weights.csv",
            "estimates.csv",
            "plants.csv",
            "boilers.csv",
        ):
            then, now = pd.read_csv(io.BytesIO(results.read(name))), pd.read_csv(io.StringIO(files[name]))
            if name in ("activity.csv", "summary.csv"):
                then, now = (rows.query("year == 2024").reset_index(drop=True) for rows in (then, now))
            if name in ("estimates.csv", "summary.csv"):
                assert_bounds_are_corrected(then.pop("lower"), then.pop("upper"), now)
            pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-6, obj=name)


def assert_bounds_are_corrected(lower, upper, now):
    """The village's wood has a margin of 1.6 times itself, so version 0.1 had it reach zero or below.

    The lower bounds of the estimate and of the energy now come from the logarithm, and their upper bounds
    stay. The low draws of wood rise in the same way, and so do both bounds of the pollutants.
    """
    value = now["estimate" if "estimate" in now else "value"]
    is_wood = now["quantity"] == "energy" if "quantity" in now else now["variable"] == "wood_gj"
    assert (lower[is_wood] <= 0).all()
    assert list(now["lower"][is_wood]) == pytest.approx(list((value * np.exp(1 - upper / value))[is_wood]))
    assert list(now["upper"][is_wood]) == pytest.approx(list(upper[is_wood]))
    for then, bound in ((lower, now["lower"]), (upper, now["upper"])):
        assert list(bound.isna()) == list(then.isna())
        assert not (bound < then - 1e-9 * then.abs()).any()
    assert not (now["lower"] > value).any() and not (now["upper"] > 1.5 * upper).any()


def assert_opens(release, installation):
    stored, repeated, *interview = json.loads(installation.shell(OPEN))
    assert_same(release, stored)
    assert_same_in_the_survey_year(release, repeated)
    assert interview == ["84.5", "ffd8ff"]


@pytest.mark.system
@pytest.mark.database
@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
class TestRelease:
    def test_its_home_opens(self, release, tmp_path):
        with Installation(tmp_path, postgres="") as installation:
            shutil.unpack_archive(release / "home.zip", installation.home)
            assert_opens(release, installation)

    def test_a_compiler_reads_its_release_pooled(self, release, tmp_path):
        with Installation(tmp_path, postgres="") as installation:
            shutil.unpack_archive(release / "home.zip", installation.home)
            files = json.loads(installation.shell(AS_COMPILER))

        cells = pd.read_csv(io.StringIO(files["emissions.csv"])).query(
            "year == 2024 and pollutant == 'PM2.5'"
        )
        assert cells["emission_kg"].sum() == pytest.approx(village.PM25_KG)
        assert set(cells["quality"]) == {"pooled"}
        assert cells.groupby(["appliance", "purpose"])["region"].nunique().min() == 2

    def test_its_backup_is_restored(self, release, installation):
        installation.command("restore", release / "backup.zip")

        assert_opens(release, installation)

    def test_its_study_file_runs(self, release, installation):
        installation.command("run", release / "study/study.toml", "--out", "out")

        files = {path.name: path.read_text() for path in installation.folder.glob("out/*.csv")}
        assert_same_in_the_survey_year(release, files)
