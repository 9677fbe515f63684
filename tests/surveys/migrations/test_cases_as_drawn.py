"""The cases that version 0.1 stored with apostrophes. make_home.py shows their frame, and what was done."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection

from surveys.models import Contact
from surveys.sampling.actions import make_cases
from tests.surveys.sampling import frames

HERE = Path(__file__).parent
# The id, the period, the note, the name, the address and the phone.
MENDED = {
    ("1", "- 1945", "@x", "Resident 1", "Sample Street 1", "+372 5134 111, +372 5134 112"),
    ("2", "- 1945", "'=typed so", "'t Resident", "-", "'+372 5134 222"),
    ("3", "1946 -", "-5", "=Resident 3", "Sample Street 3", "'+372 5134 3339"),
    ("=4", "1946 -", "", "Resident 4", "Sample Street 4", "555 0104, +372 5134 444"),
    ("'=5", "- 1945", "", "Resident 5", "Sample Street 5", "+372 5134 555"),  # a tablet knows this id
    ("1", "'- 1945", None, "", "", "'+372 5134 111"),  # of the study with no draw
}
UNTOUCHED = (
    "SELECT id, study_id, interviewer_id, outcome, invited_at, erased_at FROM surveys_case",
    "SELECT id, state, warnings, finished_at FROM core_run",
    "SELECT * FROM core_runfile",
    "SELECT * FROM core_upload",
)
CASES = """SELECT household_id, register, name, address, phone
FROM surveys_case JOIN surveys_contact ON case_id = id ORDER BY id"""


def read(home, *queries):
    with closing(sqlite3.connect(home / "hearthcount.sqlite3")) as database:
        return [database.execute(query).fetchall() for query in queries]


def stored_files(home):
    return {path: path.read_bytes() for path in home.glob("files/*/*/*")}


@pytest.mark.system
def test_an_upgrade_mends_what_the_draw_shows_and_nothing_else(tmp_path):
    shutil.unpack_archive(HERE / "guarded-cases-0.1.zip", tmp_path)
    (before, *rest), files = read(tmp_path, CASES, *UNTOUCHED), stored_files(tmp_path)
    (codes,) = read(tmp_path, "SELECT code FROM surveys_case ORDER BY id")
    environment = {name: value for name, value in os.environ.items() if name in ("PATH", "HOME")}

    subprocess.run(
        [sys.executable, HERE.parents[2] / "manage.py", "migrate"],
        env=environment | {"HEARTHCOUNT_HOME": str(tmp_path)},
        check=True,
    )

    after, *rest_after = read(tmp_path, CASES, *UNTOUCHED)
    found = set()
    for (_, old, *_), (household_id, new, *contact) in zip(before, after, strict=True):
        old, new = json.loads(old), json.loads(new)
        assert old.pop("period") != "- 1945"
        old.pop("'=note", None)
        found.add((household_id, new.pop("period"), new.pop("=note", None), *contact))
        assert new == old
    assert found == MENDED
    assert (rest_after, stored_files(tmp_path)) == (rest, files)
    script = "print(*Case.objects.values_list('code', flat=True))"  # they are now stored encrypted
    codes_after = subprocess.check_output(
        [sys.executable, HERE.parents[2] / "manage.py", "shell", "--verbosity", "0", "-c", script],
        env=environment | {"HEARTHCOUNT_HOME": str(tmp_path)},
        text=True,
    )
    assert codes_after.split() == [code for (code,) in codes]


@pytest.mark.parametrize(("sample_is_there", "period"), [(True, "- 1945"), (False, "'- 1945")])
def test_it_runs_on_either_database_and_outlives_a_lost_file(db, sample_is_there, period):
    study = frames.planned(
        'strata = ["period"]\nsize = 2', "household_id,period,phone\n=1,- 1945,+3 1\n2,- 1945,"
    )
    run = frames.draw(study)
    make_cases(run=run, user=None)
    case = study.cases.get(household_id="=1")
    study.cases.filter(pk=case.pk).update(household_id="'=1", register={"period": "'- 1945"})
    Contact.objects.filter(case=case).update(phone="'+3 1")
    if not sample_is_there:
        Path(run.files.get(name="sample").file.path).unlink()
    (path,) = HERE.parents[2].glob("surveys/migrations/*_cases_as_drawn.py")

    import_module(f"surveys.migrations.{path.stem}").mend_cases(apps, SimpleNamespace(connection=connection))

    case, mark = study.cases.get(pk=case.pk), period.removesuffix("- 1945")
    assert (case.household_id, case.register, case.contact.phone) == (
        f"{mark}=1",
        {"period": period},
        f"{mark}+3 1",
    )
