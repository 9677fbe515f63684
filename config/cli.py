"""The `hearthcount` command. Django is imported only once it is needed, so that help comes at once."""

import atexit
import gc
import os
import sys
from argparse import ArgumentParser
from pathlib import Path

from core.examples import EXAMPLES, write_example
from core.operating_system import write_any_text_to_pipes
from core.problems import InputError
from core.store.errors import StoreError

HELP = """\
usage: hearthcount COMMAND [options]

  demo [--no-serve] [--port N]   load, run and serve a synthetic study
  serve [--port N]               serve the pages and the API, with a worker
  web, worker                    its two halves, for a deployment with Redis
  run STUDY.toml --out DIR       run a study and write its result files
      [--no-store] [--no-report]
  grid STUDY.toml --out FILE     write NetCDF, CEIP's text or hours for air models
  example NAME DIR               write a study that runs: survey, balance or norway
  compare DIR DIR [--out FILE]   compare the weightings of two such runs
  factors FILE                   check a file of emission factors
  token USERNAME                 print a new API token
      [--days N] [--read-only] [--list] [--revoke ID]
  deactivate USERNAME [--undo]   end a person's sign-in, sessions and tokens
  grant USERNAME ROLE STUDY      give a person a role in a study
  account USERNAME --link        print a link to sign in; or --reset-second-factor
  erase STUDY --household ID     erase personal data; or --whole-study
  backup FILE, restore FILE      save the database and files, or bring them back
  store move | accept | tidy     move the files into a bucket, and look after the store
  check                          say what is wrong with the installation
  engine [FILE]                  fetch the form engine, if installing could not
  createsuperuser                add a person who may do everything

Any other word goes to Django's management commands: see `hearthcount help`.
Data lives in HEARTHCOUNT_HOME. DATABASE_URL and REDIS_URL choose PostgreSQL and Redis.
"""
# These look after the database themselves, or do not need it.
UNMIGRATED = {
    "backup",
    "check",
    "help",
    "makemigrations",
    "migrate",
    "showmigrations",
    "spectacular",
    "sqlmigrate",
    "store",
}


def program() -> None:
    """The installed command. After a run that succeeded, Python need not take its libraries apart.

    That would be a thirtieth of a small run. Handlers of the exit run last to first, so all others have run.
    """
    succeeded = False

    def leave_at_once() -> None:
        if succeeded and sys.argv[1:2] == ["run"]:
            os._exit(0)

    atexit.register(leave_at_once)
    main()
    sys.stdout.flush()
    succeeded = True


def main() -> None:
    words = sys.argv[1:]
    write_any_text_to_pipes()
    if not words or words[0] in ("-h", "--help"):
        print(HELP, end="")
        return
    if words[0] == "--version":
        from importlib.metadata import version

        print(version("hearthcount"))
        return
    # Else loading the libraries sets off hundreds of collections. A run ends soon, and can wait longest.
    gc.set_threshold(1_000_000 if words[0] == "run" else 50_000)
    try:
        if words[0] == "run" and "--no-store" in words:
            from config import running

            running.main(words[1:])
        elif words[0] == "grid":
            from config import grid_command

            grid_command.main(words[1:])
        elif words[0] == "example":
            _example(words[1:])
        else:
            _with_django(words)
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except StoreError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
    gc.freeze()  # else Python searches all that it loaded for garbage before it exits


def _example(words: list[str]) -> None:
    """It needs no database, and so no Django."""
    parser = ArgumentParser("hearthcount example", description="Write a study that runs as it is.")
    parser.add_argument(
        "name", metavar="NAME", help="; ".join(f"{name}: {about}" for name, about in EXAMPLES.items())
    )
    parser.add_argument("folder", type=Path, metavar="DIR")
    given = parser.parse_args(words)
    write_example(given.name, given.folder)
    print(f'To run it: hearthcount run "{given.folder / "study.toml"}" --out "{given.folder / "results"}"')


def _with_django(words: list[str]) -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = (
        "config.settings_of_run" if words[0] == "run" else "config.settings"
    )
    import django
    from django.core.management import execute_from_command_line
    from django.db import Error

    from config.home import migrate

    django.setup()
    try:
        if words[0] not in UNMIGRATED and not {"-h", "--help"} & set(words):
            migrate()
        execute_from_command_line(["hearthcount", *words])
    except Error as error:
        from core.database_faults import database_reason

        sys.exit(f"The database failed: {database_reason(error)}. Check it, then give the command again.")
