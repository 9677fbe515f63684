"""Backups, through the real commands."""

import json
import zipfile

import pytest

from tests import village, whole_study
from tests.installation import Installation

pytestmark = [pytest.mark.system, pytest.mark.database]

FILL = """
from tests import whole_study
world = whole_study.create()
from surveys.actions.casework import record_outcome
record_outcome(case=world.case, outcome="not_home", note="Koer hoovis, väravast õue", user=None)
print(world.keys["admin"])
"""
# By the ORM and the disk, and so by another route than the backup's own.
CONTENT = """
import hashlib, json
from django.apps import apps
from django.conf import settings
plain = lambda value: bytes(value).hex() if isinstance(value, (bytes, memoryview)) else str(value)
ours = [User, *(m for app in ("core", "surveys") for m in apps.get_app_config(app).get_models())]
ours.remove(StoreMark)  # each installation has its own
rows = {model.__name__: list(model.objects.order_by("pk").values()) for model in ours}
paths = [path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file() and path.parent.name != "marks"]
files = {str(p.relative_to(settings.MEDIA_ROOT)): hashlib.sha256(p.read_bytes()).hexdigest() for p in paths}
print(json.dumps([rows, files], default=plain))
"""


@pytest.fixture(scope="module")
def backed_up(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("first")) as first:
        token = first.shell(FILL)
        first.command("backup", "all.zip")
        yield first, first.folder / "all.zip", token


def test_all_rows_and_files_come_back_by_way_of_sqlite_and_the_service_goes_on(
    backed_up, installation, tmp_path
):
    first, backup, installation.token = backed_up
    (tmp_path / "between").mkdir()
    with Installation(tmp_path / "between", postgres="") as between:
        between.command("restore", backup)
        between.command("backup", tmp_path / "again.zip")

    installation.command("restore", "again.zip")

    rows, files = json.loads(installation.shell(CONTENT))
    assert [rows, files] == json.loads(first.shell(CONTENT))
    assert files and all(rows[name] for name in ("Submission", "Attachment", "Visit", "Contact", "RunFile"))
    assert backup.stat().st_mode & 0o777 == 0o600
    installation.serve()
    assert installation.api("summary/?quantity=PM2.5")["results"][0]["value"] == pytest.approx(
        whole_study.PM25_KG
    )
    assert installation.api("studies/village/runs/", "POST")["id"] == len(rows["Run"]) + 1


def test_neither_command_replaces_anything(backed_up):
    first, backup, _ = backed_up

    assert "replaces nothing" in first.command("backup", backup, status=2).stderr
    assert "is in use" in first.command("restore", backup, status=2).stderr


def test_a_damaged_or_later_backup_restores_nothing(backed_up, installation):
    def rewritten(name, change):
        with (
            zipfile.ZipFile(backed_up[1]) as old,
            zipfile.ZipFile(installation.folder / "bad.zip", "w") as new,
        ):
            for each in old.namelist():
                new.writestr(each, change(old.read(each)) if each == name else old.read(each))
        return installation.command("restore", "bad.zip", status=2).stderr

    assert "damaged" in rewritten("tables/surveys.submission.jsonl", lambda lines: b"")
    assert "Upgrade" in rewritten("manifest.json", lambda text: text.replace(b'"000', b'"900'))

    rows, files = json.loads(installation.shell(CONTENT))
    assert not any(rows.values()) and not files


def test_a_backup_from_before_an_upgrade_is_migrated_and_one_that_lacks_a_file_says_so(
    installation, tmp_path
):
    installation.command("run", village.write(tmp_path / "study"), "--out", "out")
    installation.command("migrate", "core", "0002")
    next((installation.home / "files/runs").glob("*/*-weights.parquet")).unlink()

    assert "weights.parquet" in installation.command("backup", "old.zip", status=1).stderr

    (tmp_path / "later").mkdir()
    with Installation(tmp_path / "later") as later:
        later.command("restore", tmp_path / "old.zip")
        assert later.shell("print(Run.objects.get().state, Run.objects.get().accepted_at)") == "done None"
