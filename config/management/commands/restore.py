import sys
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from config.backups.restoring import restore
from config.management.commands.erase import read_ledger, report
from core.operating_system import flush_all_to_disk
from core.problems import InputError
from surveys.actions.erasing_again import apply_ledger
from surveys.actions.erasing_planned import restart_notices
from surveys.privacy import ledger as erasures

REMEDY = "hearthcount erase --ledger PATH"


class Command(BaseCommand):
    help = "Fill an empty installation from a backup, and apply again the erasures made since."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        about = "a downloaded ledger of erasures, or the home that has one; may be given several times"
        parser.add_argument("--ledger", type=Path, action="append", default=[], metavar="PATH", help=about)

    def handle(self, *args: Any, file: Path, ledger: list[Path], **options: Any) -> None:
        # Read first: a faulty ledger then restores nothing, and the backup's own is not among these.
        entries = _entries_in(erasures.stored_files())
        entries += [entry for path in ledger for entry in read_ledger(path)]
        manifest = restore(file)
        counts = f"{sum(manifest['rows'].values()):,} rows and {len(manifest['files']):,} files"
        print(f"Restored {counts}, as they were on {manifest['made_at'][:16].replace('T', ' at ')} UTC.")
        for study in restart_notices():
            print(study.erasure_notice, file=sys.stderr)
        entries += _where_it_was_made(manifest.get("ledger") or "")
        try:
            for entry in _entries_in(erasures.stored_files()):  # the backup may have a file and not its row
                erasures.keep(entry)
            applied = apply_ledger(entries)
        except BaseException:
            print(f"The erasures are not all applied again yet. Finish them with: {REMEDY}", file=sys.stderr)
            raise
        if entries or ledger or applied.applied:
            report(applied)
        if not (entries or ledger):
            print(
                "No ledger of erasures was found, so whatever was erased after this backup is back. "
                f"If anything was, give the ledger before the service is used: {REMEDY}",
                file=sys.stderr,
            )
        flush_all_to_disk()


def _entries_in(files: dict[str, bytes]) -> list[erasures.Entry]:
    return [entry for name, content in files.items() for entry in erasures.from_json(name, content)]


def _where_it_was_made(folder: str) -> list[erasures.Entry]:
    if not folder or folder == erasures.folder_here():
        return []
    try:
        return erasures.read_path(Path(folder)) if Path(folder).is_dir() else []
    except (InputError, OSError) as error:
        print(f"The ledger where the backup was made was not applied. {error}", file=sys.stderr)
        return []
