"""Tables made from fieldwork say where each row came from, and messages name that in place of the row."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from core.own_tables import content_hash
from core.problems import InputError, Problem
from core.studyfile.schema import TABLES, value_at
from core.usage.recording import recording
from core.warnings import reworded
from core.workspace import Workspace

ORIGIN = "hearthcount_origin"
TITLES = {"households": "household table", "appliances": "appliance table"}


def generated_name(table: str, slug: str, content: bytes) -> str:
    """The hash tells a table that is as we made it from one that somebody has since edited."""
    return f"collected-{table}-{slug}-{content_hash(content)}.csv"


@contextmanager
def naming_origins(workspace: Workspace) -> Iterator[None]:
    """Reword the problems and warnings that arise inside."""
    origins = _Origins(workspace)
    try:
        yield
    except InputError as error:
        if not origins.tables:
            raise
        raise InputError(*dict.fromkeys(map(origins.problem, error.problems))) from None
    finally:
        workspace.warnings[:] = dict.fromkeys(map(origins.warning, workspace.warnings))


class _Origins:
    def __init__(self, workspace: Workspace) -> None:
        with recording():  # to look at a file's name is not to use its table
            files = {table: value_at(workspace.settings, TABLES[table]) or "" for table in TITLES}
        self.tables = {
            file: table
            for table, file in files.items()
            if re.fullmatch(rf"collected-{table}-.+-[0-9a-f]{{8}}\.csv", file)
        }
        self._workspace, self._places = workspace, dict[str, dict[int, str]]()

    def problem(self, problem: Problem) -> Problem:
        problem = replace(problem, message=self._titled(problem.message))
        if problem.file not in self.tables:
            return problem
        place = self._place(problem.file, problem.row or 0)
        message = re.sub(
            r"^Row (\d+)", lambda row: self._place(problem.file, int(row[1])) or row[0], problem.message
        )
        if own := re.fullmatch(r"(.+), row (\d+)", place):
            return replace(problem, message=message, file=own[1], row=int(own[2]))
        return replace(problem, message=message, file=place or self._titled(problem.file), row=None)

    def warning(self, warning: str) -> str:
        text = warning
        listed = re.fullmatch(r"(.+?)(: these rows .+: )(\d+(?:, \d+)*)((?: and \d+ more)?\.)", text)
        if listed and listed[1] in self.tables:
            places = (self._place(listed[1], int(row)) or row for row in listed[3].split(", "))
            text = listed[1] + listed[2] + "; ".join(places) + listed[4]
        return reworded(warning, self._titled(text))

    def _titled(self, text: str) -> str:
        for file, table in self.tables.items():
            text = text.replace(file, f"{'The' if text.startswith(file) else 'the'} {TITLES[table]}")
        return text

    def _place(self, file: str, row: int) -> str:
        if row and file not in self._places:
            try:
                table = self._workspace.table(self.tables[file])
            except InputError:
                return ""
            self._places[file] = dict(zip(table.rows.tolist(), table.text(ORIGIN), strict=True))
        return self._places.get(file, {}).get(row, "")
