"""A restore applies the ledger of erasures, through the real commands."""

import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.installation import Installation

pytestmark = [pytest.mark.system, pytest.mark.database]

CODE = "37605030299"  # the id is itself personal
FILL = f"""
from tests import village
from tests.surveys.cases.lists import load
table = village.FILES["households.csv"].replace("responded", "responded,v17").replace("yes", "yes,")
study = village.create({{"households.csv": table.replace("no\\n", "no,\\n{CODE},North,100,no,QzxonCell\\n")}})
load(study, "household_id,name\\n{CODE},QzxonName\\n7,Neighbour\\n")
"""


def holds(installation, word):
    """After a backup, which has every row and file."""
    target = installation.folder / "check.zip"
    if not target.exists():
        installation.command("backup", target)
    with zipfile.ZipFile(target) as archive:
        return any(word.encode() in archive.read(name) for name in archive.namelist())


def test_the_ledger_is_found_or_given_and_its_lack_is_said(installation, tmp_path):
    installation.shell(FILL)
    installation.command("backup", backup := tmp_path / "before.zip")
    installation.command("erase", "Village", "--household", CODE, "--also", "v17")
    (entry,) = installation.home.glob("files/erasures/*")
    assert not [word for word in (CODE, "Qzxon", "v17", "illage") if word in entry.read_text()]
    for name in ("near", "far"):
        (tmp_path / name).mkdir()

    with Installation(tmp_path / "near", postgres="") as near:
        assert "applied again: 1." in near.command("restore", backup).stdout
        assert (holds(near, "Qzxon"), holds(near, "Neighbour"), holds(near, entry.read_text())) == (
            False,
            True,
            True,
        )

    ledger = shutil.move(entry, tmp_path / "ledger.json")
    with Installation(tmp_path / "far", postgres="") as far:
        assert "no ledger" in far.command("restore", backup, "--ledger", backup, status=2).stderr
        assert "No ledger of erasures was found" in far.command("restore", backup).stderr
        assert "applied again: 1." in far.command("erase", "--ledger", ledger).stdout
        assert not holds(far, "Qzxon")


def test_a_backup_from_before_the_upgrade_gets_the_erasures_made_after_it(installation, tmp_path):
    backup = Path(__file__).parents[1] / "stored" / "0.1" / "backup.zip"
    installation.command("restore", backup)
    installation.command("erase", "Village", "--household", "5")
    (tmp_path / "second").mkdir()

    with Installation(tmp_path / "second", postgres="") as second:
        second.command("restore", backup, "--ledger", installation.home)

        with closing(sqlite3.connect(second.home / "hearthcount.sqlite3")) as database:
            erased = database.execute("SELECT household_id FROM surveys_case WHERE erased_at IS NOT NULL")
            assert erased.fetchall() == [("5",)]
