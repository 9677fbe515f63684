from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser
from django.urls import reverse

from core.actions import links, second_factors
from core.actions.people import find_user


class Command(BaseCommand):
    help = "Let a person back into their account."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        what = parser.add_mutually_exclusive_group(required=True)
        what.add_argument("--link", action="store_true", help="print a link that works once")
        what.add_argument("--reset-second-factor", action="store_true", help="for a lost phone")

    def handle(self, *args: Any, username: str, link: bool, **options: Any) -> None:
        person = find_user(username)
        if link:
            key = links.hand_over(person=person, address="", user=None, study=None)
            site = settings.HEARTHCOUNT_URL or "http://127.0.0.1:8000"
            self.stdout.write(site + reverse("account-link", args=[key]))
        else:
            second_factors.remove(person=person, user=None)
            self.stdout.write(f"{person} has no second factor now, and can set up a new one.")
