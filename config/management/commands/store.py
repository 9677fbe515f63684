import sys
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser

from config import moving
from core.problems import listing


class Command(BaseCommand):
    help = "Move the home's files into a bucket, and look after the store."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        tasks = parser.add_subparsers(dest="task", required=True)
        move = tasks.add_parser("move", help="move this home's files into the bucket; safe to repeat")
        accept = tasks.add_parser("accept", help="make this store and this secret key the installation's")
        tasks.add_parser("tidy", help="delete files that are over a day old and that no row names")
        for each in (move, accept):
            each.add_argument("--despite-missing", action="store_true", help="go on although files are lost")

    def handle(self, *args: Any, task: str, despite_missing: bool = False, **options: Any) -> None:
        if task == "tidy":
            print(f"Files without a row that were deleted: {len(moving.tidy()):,}.")
            return
        if task == "accept":
            missing = moving.accept(despite_missing)
            print("This store and this secret key are now the installation's. Give every machine the same.")
        else:
            moved = moving.move(despite_missing)
            missing = moved.missing
            print(f"Files moved into the bucket and verified: {moved.files:,}. The bucket is the store now.")
            if moved.left:
                print(
                    f"Files that nothing uses, left in {settings.MEDIA_ROOT}: {len(moved.left):,}. "
                    "They may hold personal data, so delete that folder."
                )
        if missing:
            print(f"The store lacks {listing(missing)}.", file=sys.stderr)
