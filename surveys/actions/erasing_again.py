"""Apply the ledger's erasures to data that has come back: by a restore, or in a table's new file."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from django.db import transaction

from core.actions import audit
from core.actions.runs import cancel_run
from core.models import LedgerEntry, Study
from core.models.run import UNFINISHED
from core.problems import listing
from surveys.actions.erasing import Erasure, empty_write_ahead_log, personal_names
from surveys.actions.erasing_files import FileErasure
from surveys.privacy import ledger
from surveys.privacy.scope import Scope


@dataclass(frozen=True)
class Applied:
    applied: int
    known: int  # that this database had had already
    of_other_studies: int
    left: list[str]


def apply_ledger(entries: Iterable[ledger.Entry]) -> Applied:
    """Add these to the ledger, and carry out all that this database has not had to the end."""
    given = {entry.id: entry for entry in entries}
    for entry in given.values():
        ledger.keep(entry)
    done = set(LedgerEntry.objects.filter(done=True).values_list("pk", flat=True))
    applied, left, marks = 0, [], set()
    for study in Study.objects.all():
        marks.add(ledger.mark_of(study))
        due = [entry for entry in ledger.entries_of(study) if entry.id not in done]
        if not due:
            continue
        for run in study.runs.filter(state__in=UNFINISHED):  # the backup caught it half-way
            cancel_run(run=run, user=None)
        erased = Erasure(study, _with_declared(study, Scope.of_entries(study, due))).carry_out()
        LedgerEntry.objects.filter(pk__in=[entry.id for entry in due]).update(done=True)
        audit.record("erasures applied again", user=None, study=study, erasures=len(due))
        applied += len(due)
        left += [f"{study}: {line}" for line in erased.left]
    foreign = sum(entry.study not in marks for entry in given.values())
    return Applied(applied, len(done.intersection(given)), foreign, left)


def without_erased(study: Study) -> list[str]:
    """Take the households that were erased one by one out of the study's own tables. Returns warnings."""
    scope = Scope.of_households(study)
    if not scope.households:
        return []
    erasure = FileErasure(study, None, (), scope=_with_declared(study, scope), with_runs=False)
    erasure.look()
    with transaction.atomic():
        Study.objects.select_for_update(no_key=True).get(pk=study.pk)
        erasure.run()
        transaction.on_commit(empty_write_ahead_log)
    study.refresh_from_db()
    if not erasure.replaced:
        return []
    names = listing(dict.fromkeys(erasure.replaced.values()))
    return [
        f"Some households of this study have been erased, so {names} was stored without their personal data."
    ]


def _with_declared(study: Study, scope: Scope) -> Scope:
    return replace(scope, columns=scope.columns | Scope.of(study, None, personal_names(study)).columns)
