"""Whom an erasure is about, and what was named as personal for it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from core.models import Study
from core.tables.ids import plain_id
from core.tables.names import code
from surveys.privacy import ledger

# Where a name counts, besides in one of the study's tables.
EVERYWHERE = "everywhere"
COPIES = "copies"  # cases, and files that only earlier runs still have
QUESTIONS = "questions"


@dataclass(frozen=True)
class Scope:
    """It holds hashes alone, so one that is read from the ledger works just as the first did."""

    key: str
    everyone: bool
    households: frozenset[str]
    columns: frozenset[str]

    @classmethod
    def of(cls, study: Study, household_id: str | None, names: Iterable[tuple[str, str]]) -> "Scope":
        """With no id, it is the whole study. Each of `names` is a place and a column."""
        key = study.ledger_key
        households = [] if household_id is None else [ledger.hashed(key, plain_id(household_id))]
        columns = (_column_hash(key, place, name) for place, name in names)
        return cls(key, household_id is None, frozenset(households), frozenset(columns))

    @classmethod
    def of_entries(cls, study: Study, entries: Collection[ledger.Entry]) -> "Scope":
        households = frozenset(entry.household for entry in entries)
        columns = frozenset(column for entry in entries for column in entry.columns)
        return cls(study.ledger_key, ledger.WHOLE_STUDY in households, households, columns)

    @classmethod
    def of_households(cls, study: Study) -> "Scope":
        """Those that have been erased one by one."""
        entries = [entry for entry in ledger.entries_of(study) if entry.household != ledger.WHOLE_STUDY]
        return cls.of_entries(study, entries)

    def has(self, household_id: str) -> bool:
        if self.everyone or not (self.households and household_id):
            return self.everyone
        return ledger.hashed(self.key, plain_id(household_id)) in self.households

    def named(self, headers: Iterable[str], *places: str) -> list[str]:
        """Those that were named as personal everywhere, or in one of these places."""
        return [
            header
            for header in headers
            if any(_column_hash(self.key, place, header) in self.columns for place in (EVERYWHERE, *places))
        ]


def _column_hash(key: str, place: str, name: str) -> str:
    return ledger.hashed(key, f"\0{place}\0{code(name)}")
