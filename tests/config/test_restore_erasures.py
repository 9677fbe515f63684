"""A restore applies the ledger of erasures, through the real commands."""

import shutil
import zipfile

import pytest

from tests.installation import Installation

pytestmark = [pytest.mark.system, pytest.mark.database]

CODE = "37605030299"  # the id is itself personal
FILL = f"""
from tests import village
from tests.surveys.cases.lists import load
table = village.FILES["households.csv"].replace("responded", "responded,v17").replace("yes", "yes,")
study = village.create({{"households.csv": table.replace("no\\n", "no,\\n{CODE},North,100,no,QzxCell\\n")}})
load(study, "household_id,name\\n{CODE},QzxName\\n7,Neighbour\\n")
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
    assert not [word for word in (CODE, "Qzx", "v17", "illage") if word in entry.read_text()]
    for name in ("near", "far"):
        (tmp_path / name).mkdir()

    with Installation(tmp_path / "near", postgres="") as near:
        assert "applied again: 1." in near.command("restore", backup).stdout
        assert (holds(near, "Qzx"), holds(near, "Neighbour"), holds(near, entry.read_text())) == (
            False,
            True,
            True,
        )

    ledger = shutil.move(entry, tmp_path / "ledger.json")
    with Installation(tmp_path / "far", postgres="") as far:
        assert "no ledger" in far.command("restore", backup, "--ledger", backup, status=2).stderr
        assert "No ledger of erasures was found" in far.command("restore", backup).stderr
        assert "applied again: 1." in far.command("erase", "--ledger", ledger).stdout
        assert not holds(far, "Qzx")
