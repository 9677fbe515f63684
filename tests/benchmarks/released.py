"""An earlier revision of the product, to be measured side by side with this one. It needs the git history."""

import compileall
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

RELEASE = "f2ab751"  # version 0.1
CHECKOUT = Path(__file__).parents[2]


@dataclass(frozen=True)
class Code:
    """The source in `folder`, run by this interpreter and so with the same libraries."""

    folder: Path

    @property
    def command(self):
        """Stands for `hearthcount`. With -P, nothing is imported from the current folder."""
        return [sys.executable, "-P", str(self.folder / "manage.py")]

    @property
    def env(self):
        """Variables to add to the environment. They put this source before the installed one."""
        return {"PYTHONPATH": str(self.folder)}


CURRENT = Code(CHECKOUT)


def unpack(parent, revision=RELEASE):
    """The revision's source, in a new folder under `parent`, which should be a temporary one."""
    folder = parent / revision
    folder.mkdir()
    archive = subprocess.run(["git", "archive", revision], cwd=CHECKOUT, check=True, stdout=subprocess.PIPE)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    cli = folder / "config" / "cli.py"
    if "def program(" not in cli.read_text():  # the installed command imports that name
        cli.write_text(f"{cli.read_text()}\nprogram = main\n")
    compileall.compile_dir(folder, quiet=1)  # else its first run would be timed with the compiling
    return Code(folder)
