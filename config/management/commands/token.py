from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import BaseCommand, CommandParser
from django.utils import timezone

from core.actions.people import find_user
from core.actions.tokens import issue_token, revoke_token
from core.problems import InputError, Problem


class Command(BaseCommand):
    help = "Print a new token for a person, or list or revoke their tokens."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--days", type=int, metavar="N", help="it expires after so many days")
        parser.add_argument("--read-only", action="store_true", help="it can change nothing")
        parser.add_argument("--label", help="what it is for")
        instead = parser.add_mutually_exclusive_group()
        instead.add_argument("--list", action="store_true", help="list their tokens, and make none")
        instead.add_argument("--revoke", type=int, metavar="ID", help="revoke one of that list")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        person, days, read_only = find_user(username), options["days"], options["read_only"]
        if not options["list"] and options["revoke"] is None:
            label = options["label"] or "Command line"
            print(issue_token(person=person, label=label, user=None, days=days, read_only=read_only))
        elif days is not None or read_only or options["label"]:
            message = "--days, --read-only and --label are for a new token."
            raise InputError(Problem(message, "Leave them out with --list and --revoke."))
        elif options["list"]:
            _list(person)
        else:
            _revoke(person, options["revoke"])


def _list(person: User) -> None:
    print(f"{'id':>6}  {'may':<10}  {'expires':<16}  {'last used':<16}  for")
    for token in person.tokens.filter(revoked_at=None):
        may = "read" if token.read_only else "use ODK" if token.is_device else "read+write"
        expires = "expired" if token.has_expired else _moment(token.expires_at)
        print(f"{token.pk:>6}  {may:<10}  {expires:<16}  {_moment(token.last_used_at):<16}  {token.label}")


def _moment(moment: datetime | None) -> str:
    return f"{timezone.localtime(moment):%Y-%m-%d %H:%M}" if moment else "-"


def _revoke(person: User, token_id: int) -> None:
    token = person.tokens.filter(pk=token_id).first()
    if token is None:
        remedy = f"See `hearthcount token {person} --list`."
        raise InputError(Problem(f"{person} has no such token.", remedy, value=str(token_id)))
    revoke_token(token=token, user=None)
    print(f"Token {token.pk} of {person} is revoked.")
