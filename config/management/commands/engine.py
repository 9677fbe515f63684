from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from core.problems import InputError, Problem
from core.store.home_copies import share
from surveys.tablet.engine import ENGINE, Unavailable, write_whole
from surveys.tablet.shell import added_engine


class Command(BaseCommand):
    help = "Fetch the engine that runs questionnaires in the browser, or take it from a file."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", nargs="?", type=Path, help=f"what `npm pack {ENGINE.package}` wrote")

    def handle(self, *args: Any, file: Path | None, **options: Any) -> None:
        try:
            content = ENGINE.take(file.read_bytes()) if file else ENGINE.fetch()
        except (Unavailable, OSError) as error:
            message = f"It cannot be read: {error.strerror}." if isinstance(error, OSError) else str(error)
            remedy = f"Run `npm pack {ENGINE.package}` on any computer, then `hearthcount engine FILE.tgz`."
            raise InputError(Problem(message, remedy, str(file or ""))) from None
        write_whole(added_engine(), content)
        share(added_engine())
        print("The form engine is installed. No restart is needed.")
