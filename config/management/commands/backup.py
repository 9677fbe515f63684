from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from config import home
from config.backups.saving import save
from core.problems import listing
from core.store import marks
from core.store.errors import WrongStore


class Command(BaseCommand):
    help = "Write the database and the stored files into one zip file. The service can go on meanwhile."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        home.connect()
        saved = save(file)
        print(f"{file} holds {saved.rows:,} rows and {saved.files:,} files.")
        try:
            marks.verify()  # last, since the rows are worth saving even if the files are lost
        except WrongStore as error:
            raise CommandError(f"It may lack files. {error}") from None
        if saved.missing:
            advice = (
                "If they were removed meanwhile, back up again. If not, take them from an earlier backup."
            )
            raise CommandError(f"It lacks files that the store has lost: {listing(saved.missing)}. {advice}")
