import sys
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from core.actions.studies import find_study
from core.problems import InputError, Problem
from surveys.actions.erasing import erase_household, erase_study
from surveys.actions.erasing_again import Applied, apply_ledger
from surveys.privacy import ledger as erasures


class Command(BaseCommand):
    help = "Erase the personal data of a household, or of a whole study. It cannot be undone."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("study", nargs="?", help="its name")
        scope = parser.add_mutually_exclusive_group(required=True)
        scope.add_argument("--household", metavar="ID")
        scope.add_argument("--whole-study", action="store_true")
        scope.add_argument("--ledger", type=Path, metavar="PATH", help="apply a ledger of erasures again")
        parser.add_argument("--also", nargs="+", default=[], metavar="COLUMN", help="more columns to erase")

    def handle(
        self,
        *args: Any,
        study: str | None,
        household: str | None,
        ledger: Path | None,
        also: list[str],
        **options: Any,
    ) -> None:
        if ledger:
            if study or also:
                raise InputError(Problem("A ledger says itself what to erase.", "Give --ledger alone."))
            report(apply_ledger(read_ledger(ledger)))
            return
        if not study:
            raise InputError(Problem("No study is named.", "Give its name after the word erase."))
        found = find_study(study)
        if household is None:
            erased = erase_study(study=found, user=None, also=also)
        else:
            erased = erase_household(study=found, household_id=household, user=None, also=also)
        print(f"Erased. Cases: {erased.cases:,}. Interviews: {erased.interviews:,}. Files: {erased.files:,}.")
        for line in erased.left:
            print(f"Not erased: {line}", file=sys.stderr)


def read_ledger(path: Path) -> list[erasures.Entry]:
    entries = erasures.read_path(path)
    if not entries and path.is_dir():
        remedy = "Give a downloaded ledger, or the home in which the erasures were made."
        raise InputError(Problem("This folder holds no ledger of erasures.", remedy, str(path)))
    return entries


def report(applied: Applied) -> None:
    print(f"Erasures applied again: {applied.applied:,}. Done here before: {applied.known:,}.")
    if applied.of_other_studies:
        print(f"Erasures in studies that are not here: {applied.of_other_studies:,}.")
    for line in applied.left:
        print(f"Not erased: {line}", file=sys.stderr)
