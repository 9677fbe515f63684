"""Moving a home into a bucket, and backups of one."""

import json
import os
import shutil
import zipfile
from pathlib import Path

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command

from config import home
from core.actions import uploads
from core.models import StoreMark, Upload
from core.problems import InputError
from core.store import files
from core.store.bucket import BucketStorage
from core.store.errors import StoreError
from tests import village
from tests.installation import Installation
from tests.services import bucket_of

pytestmark = pytest.mark.system
RELEASE = Path(__file__).parents[2] / "stored/0.1"
CARRIED = ("uploads", "runs", "keys", "erasures")


def in_folder(folder):
    paths = filter(Path.is_file, folder.rglob("*"))
    found = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    return {name: content for name, content in found.items() if name.startswith(CARRIED)}


def in_bucket(environment):
    bucket, found = bucket_of(environment), {}
    for name in (name for folder in CARRIED for name in bucket.files_under(folder)):
        with bucket.open(name) as file:
            found[name] = file.read()
    return found


@pytest.fixture
def before(db, server, use_store, settings):
    """The files of a home that has been used, and is now set to use a bucket."""
    village.create()
    files.put("keys/letters", b"key")
    files.put("erasures/2026/1.json", b"{}")
    held = in_folder(settings.MEDIA_ROOT)
    return held, use_store(server.environment())


def test_a_home_is_refused_until_its_move_has_ended_and_the_move_goes_on(before, settings, monkeypatch):
    held, environment = before
    save = BucketStorage._save

    def fails_at_the_key(store, name, content):
        if name == "keys/letters":
            raise StoreError("The store does not answer.", "")
        return save(store, name, content)

    with monkeypatch.context() as patch, pytest.raises(StoreError):
        patch.setattr(BucketStorage, "_save", fails_at_the_key)
        call_command("store", "move")
    assert in_folder(settings.MEDIA_ROOT) == held
    with pytest.raises(InputError, match="hearthcount store move"):
        home.migrate()
    files.put(Upload.objects.first().file.name, b"cut short")

    call_command("store", "move")
    token = StoreMark.objects.get().token
    call_command("store", "move")

    home.migrate()
    assert in_bucket(environment) == held and not in_folder(settings.MEDIA_ROOT)
    assert StoreMark.objects.get().token == token


def test_a_file_that_comes_back_changed_stops_the_move(before, settings, monkeypatch):
    put = files.put
    monkeypatch.setattr(files, "put", lambda name, file: put(name, b"changed"))

    with pytest.raises(StoreError, match="came back changed"):
        call_command("store", "move")

    assert in_folder(settings.MEDIA_ROOT) == before[0]
    assert not StoreMark.objects.filter(in_bucket=True).exists()


def test_a_lost_file_stops_the_move_unless_it_is_given_up_and_a_stray_one_stays(before, settings, capsys):
    lost = settings.MEDIA_ROOT / Upload.objects.first().file.name
    stray = lost.rename(lost.with_name("stray"))

    with pytest.raises(InputError, match=f"{lost.name}.*--despite-missing"):
        call_command("store", "move")
    call_command("store", "move", "--despite-missing")

    said = capsys.readouterr()
    assert lost.name in said.err and "delete that folder" in said.out
    assert stray.exists() and not any("stray" in name for name in in_bucket(before[1]))


def test_a_move_into_another_installations_bucket_is_refused(before, settings):
    files.put("marks/other", b"mark")
    files.put("uploads/00/other", b"theirs")

    with pytest.raises(InputError, match="another installation's files"):
        call_command("store", "move")

    assert in_bucket(before[1]) == {"uploads/00/other": b"theirs"}


def test_tidying_deletes_only_old_files_without_a_row(db, settings, tmp_path):
    used, old, new = uploads.store(b"used").file.name, *(files.put(f"runs/1/{n}", b"stray") for n in "ab")
    key = files.put("keys/letters", b"key")
    for name in (used, old, key):
        os.utime(default_storage.path(name), (0, 0))
    other = files.put("marks/other", b"mark")
    with pytest.raises(InputError, match="Another database"):
        call_command("store", "tidy")
    default_storage.delete(other)

    call_command("store", "tidy")

    assert set(in_folder(settings.MEDIA_ROOT)) == {used, new, key}


SUMMARY = """
from core.results import open_result
print(open_result(Run.objects.exclude(published_at=None).first(), "summary.csv").read().decode())
"""


def test_the_first_releases_home_moves_is_backed_up_and_is_restored_into_a_bucket(
    server, installation, tmp_path
):
    (tmp_path / "old").mkdir()
    with Installation(tmp_path / "old", postgres="") as old:
        shutil.unpack_archive(RELEASE / "home.zip", old.home)
        for name, content in {"keys/spare": b"ours", "erasures/a.txt": b"a", "erasures/b.txt": b"b"}.items():
            (old.home / "files" / name).parent.mkdir(exist_ok=True)
            (old.home / "files" / name).write_bytes(content)
        held = in_folder(old.home / "files")
        old.env |= (first := server.environment())
        old.command("store", "move")
        old.command("backup", tmp_path / "all.zip")
    moved = in_bucket(first)
    assert moved.items() >= held.items() and not in_folder(old.home / "files")

    installation.env |= (second := server.environment())
    there = {"keys/spare": b"its own", "erasures/b.txt": b"another b", "erasures/later.txt": b"later"}
    for name, content in there.items():
        bucket_of(second).save(name, ContentFile(content))
    with zipfile.ZipFile(tmp_path / "all.zip") as whole, zipfile.ZipFile(tmp_path / "bad.zip", "w") as bad:
        assert set(json.loads(whole.read("manifest.json"))["files"]) == set(moved)
        for name in whole.namelist():
            bad.writestr(name, b"" if name == "tables/core.run.jsonl" else whole.read(name))

    assert "damaged" in installation.command("restore", "bad.zip", status=2).stderr
    left = in_bucket(second)
    assert left.items() >= there.items() and not any(name.startswith(("uploads", "runs")) for name in left)

    installation.command("restore", "all.zip")
    restored = in_bucket(second)
    ledger = {content for name, content in restored.items() if name.startswith("erasures/")}
    assert ledger == {b"a", b"b", b"another b", b"later"}
    assert restored.items() >= {n: c for n, c in moved.items() if not n.startswith("erasures/")}.items()
    assert "PM2.5" in installation.shell(SUMMARY)

    (tmp_path / "trial").mkdir()
    with Installation(tmp_path / "trial", postgres="") as trial:
        trial.env |= second
        assert "holds files" in trial.command("restore", tmp_path / "all.zip", status=2).stderr
    assert in_bucket(second) == restored
