"""The table that says what households burn: their own, or a table of appliances with their columns beside."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from config.guided.survey.columns import Columns, household_columns, labels_in
from core.problems import InputError
from core.studyfile.bundle import Bundle
from core.studyfile.schema import value_at, with_value
from core.studyfile.sections.reshaping import is_joined
from core.tables.ids import match_ids
from core.tables.reader import read_table
from core.tables.source import Reading, TableFile
from core.workspace import Workspace
from surveys.methods.households import with_owners
from surveys.methods.sample import household_table


@dataclass(frozen=True)
class Sources:
    """`file` is the name and content of the table of appliances, which may not be in the study yet."""

    bundle: Bundle
    file: tuple[str, bytes] | None

    @cached_property
    def workspace(self) -> Workspace:
        return Workspace(self.bundle)

    @cached_property
    def households(self) -> Columns:
        return household_columns(self.workspace)

    @cached_property
    def appliances(self) -> Columns | None:
        if self.file is None:
            return None
        reading = Reading.model_validate(value_at(self.bundle.data, ("reading", "appliances")) or {})
        source = TableFile("appliances", *self.file, reading)
        return Columns(read_table(source), labels_in(source))

    def table(self, key: str) -> Columns:
        """What rules read. `key` is the appliances' column with the household's id, if its name differs."""
        own, settings = self.appliances, self.workspace.settings.households
        if own is None or settings is None:
            return self.households
        with suppress(InputError):  # saving says what is wrong with the ids
            owned = own.table if key else with_owners(own.table, settings)
            if owned.has(key or settings.id_name):
                ids = household_table(self.workspace)[1]
                places = match_ids(owned.identifiers(key or settings.id_name), ids, "", "").places
                names = {name: name for name in self.households.names if not own.header(name)}
                table = own.table.with_columns_of(self.households.table, names, places)
                return Columns(table, {**self.households.labels, **own.labels})
        return own

    @cached_property
    def undeclared(self) -> "Sources":
        """The same files with no codes for no answer, no recodes, and all their labels."""
        data = self.bundle.data
        for table, keys in (data.get("reading") or {}).items():
            plain = {key: keys[key] for key in keys.keys() - {"missing", "missing_in", "unlabelled"}}
            data = with_value(data, ("reading", table), plain)
        if data == self.bundle.data and not data["households"].get("recode"):
            return self
        data = with_value(data, ("households", "recode"), {})
        return Sources(Bundle(data, self.bundle.contents), self.file)

    def home_of(self, column: str) -> tuple[str, Columns]:
        """The table whose `[reading]` holds for a column, and the columns among which it stands."""
        if self.appliances and self.appliances.header(column):
            return "appliances", self.appliances
        name = self.households.table.origin(column)[0]
        files = self.workspace.settings.files
        joined = [table for table in files if is_joined(table) and files[table] == name]
        return next(filter(self._has_own_codes, joined), "households"), self.households

    def _has_own_codes(self, table: str) -> bool:
        """Otherwise a joined file follows the codes of the household table."""
        keys: dict[str, Any] = value_at(self.bundle.data, ("reading", table)) or {}
        return bool(keys.get("missing") or keys.get("missing_in"))
