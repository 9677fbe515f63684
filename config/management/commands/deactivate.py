from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import BaseCommand, CommandParser

from core.actions.accounts import set_active
from core.problems import InputError, Problem


class Command(BaseCommand):
    help = "Stop a person from signing in, and end their sessions and tokens."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--undo", action="store_true", help="let them sign in again; no token comes back")

    def handle(self, *args: Any, username: str, undo: bool, **options: Any) -> None:
        person = User.objects.filter(username=username).first()
        if person is None:
            raise InputError(Problem("There is no such person.", "Check the spelling.", value=username))
        set_active(person=person, active=undo, user=None)
        print(f"{person} can sign in again." if undo else f"{person} is deactivated.")
