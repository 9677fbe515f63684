from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from surveys.actions.letter_codes import replace_lost_codes


class Command(BaseCommand):
    help = "Give every case a new letter code, after the key to the old ones was lost for good."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--void-sent-letters", action="store_true", required=True, help="confirm that their codes end"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        print(f"Cases with a new code: {replace_lost_codes():,}. Restart the service, and print new letters.")
