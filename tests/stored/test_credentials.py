"""Passwords, tokens and printed letter codes of release 0.1 work after an upgrade, and after a move."""

import hashlib
import json
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
from django.contrib.auth.hashers import PBKDF2PasswordHasher

from tests.installation import Installation

pytestmark = pytest.mark.system
RELEASE = Path(__file__).with_name("0.1")
CODE = "Y28FFFH7EJ77"  # of the stored home's one case
REMOVED_CODE = "ZZZZ2222YYYY"
PASSWORD, KEY = "a long old password", "0123456789abcdef" * 3
OPENS = f"""
import json
from django.test import Client
client = Client(headers={{"host": "localhost"}})
opens = client.get("/s/{CODE}/").status_code
client.force_login(User.objects.get(username="admin"))
print(json.dumps([opens, "Y28F-FFH7-EJ77" in client.get("/studies/village/cases/letters/?case=1").text]))
"""
SIGNS_IN = f"""
import json
from django.test import Client
client = Client(headers={{"host": "localhost"}})
signed_in = client.login(username="admin", password="{PASSWORD}")
script = Client(headers={{"host": "localhost", "Authorization": "Token {KEY}"}})
events = script.get("/api/v1/studies/village/audit/?person=compiler").json()["results"]
print(json.dumps([signed_in, [event["action"] for event in events]]))
"""


def add_what_a_user_knows(database):
    """The stored home kept only hashes, so known ones are written as 0.1 wrote them."""
    with closing(sqlite3.connect(database)) as stored, stored:
        stored.execute("PRAGMA secure_delete=OFF")
        outdated = PBKDF2PasswordHasher().encode(PASSWORD, "a-salt-that-is-long-enough", 1000)
        stored.execute("UPDATE auth_user SET password = ? WHERE username = 'admin'", [outdated])
        stored.execute(
            "UPDATE core_token SET digest = ? WHERE id = 6", [hashlib.sha256(KEY.encode()).hexdigest()]
        )
        stored.execute(
            "INSERT INTO core_auditevent (at, action, details) VALUES (?, ?, ?)",
            ["2026-12-21 09:00", "token revoked", json.dumps({"token": 5})],
        )
        stored.execute("CREATE TABLE removed AS SELECT ? AS code", [f"{REMOVED_CODE} " * 100_000])
        stored.execute("DROP TABLE removed")
    assert CODE.encode() in database.read_bytes() and REMOVED_CODE.encode() in database.read_bytes()


def test_the_home_keeps_them_and_its_database_loses_the_plain_codes(tmp_path):
    with Installation(tmp_path, postgres="") as site:
        shutil.unpack_archive(RELEASE / "home.zip", site.home)
        add_what_a_user_knows(site.home / "hearthcount.sqlite3")

        assert json.loads(site.shell(OPENS)) == [200, True]

        files = b"".join(path.read_bytes() for path in site.home.glob("hearthcount.sqlite3*"))
        assert b"Resident Secret" in files
        assert CODE.encode() not in files and REMOVED_CODE.encode() not in files
        assert json.loads(site.shell(SIGNS_IN)) == [True, ["token revoked", "token issued", "role granted"]]
        site.command("migrate", "surveys", "0008")
        with closing(sqlite3.connect(site.home / "hearthcount.sqlite3")) as stored:
            assert stored.execute("SELECT code FROM surveys_case").fetchall() == [(CODE,)]


def test_codes_survive_a_backup_into_a_new_home_with_another_secret_key(installation, tmp_path):
    installation.command("restore", RELEASE / "backup.zip")
    installation.command("backup", "upgraded.zip")
    backup = installation.folder / "upgraded.zip"
    with zipfile.ZipFile(backup) as archive:
        assert CODE.encode() not in archive.read("tables/surveys.case.jsonl")

    (tmp_path / "moved").mkdir()
    with Installation(tmp_path / "moved") as moved:
        moved.env["HEARTHCOUNT_SECRET_KEY"] = "another key, which the first home never had"
        moved.command("restore", backup)

        assert json.loads(moved.shell(OPENS)) == [200, True]
