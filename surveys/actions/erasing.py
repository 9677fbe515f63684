"""Erase who and where households are, and keep what the estimates rest on.

It is the one change ever made to a submission. It goes in steps, so an interrupted one is simply repeated.

- A case loses its contacts, personal columns, notes of visits and unfinished responses, and its letter code
  ends.
- A submission, correction or back-check keeps its id, the answers that the analysis needs, choices and short
  numbers. Photos and the tablet's positions and times are deleted, and the texts of review are replaced.
- Tablets drop the address, visits and drafts at their next contact, also if signed out, and fetch their forms
  anew. An interview that was finished but unsent is erased as it arrives.
- If the study lacks one of the further columns that were named, nothing is erased.

An erased interview is no longer checked or corrected. Sending it again, or loading the sample list again,
brings nothing back. Nor does uploading a table again, for households that were erased one by one.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime

from django.contrib.auth.models import User
from django.db import connection, transaction
from django.utils import timezone

from core.actions import audit
from core.actions.guided_uploads import forget_files
from core.actions.personal_columns import declared_in
from core.models import LedgerEntry, Study
from core.models.run import UNFINISHED
from core.problems import InputError, Problem, suggestion
from core.studyfile.validation import parse
from core.tables.names import code
from core.tables.personal import guess
from surveys.actions.backcheck_answers import erase_back_checks
from surveys.actions.checking import check_safely
from surveys.actions.erasing_answers import GONE as GONE
from surveys.actions.erasing_answers import KeptAnswers, erase_interview, is_whole
from surveys.actions.erasing_files import FileErasure, may_be_personal
from surveys.actions.erasing_forms import erase_in_forms, names_in_forms
from surveys.actions.erasing_texts import erase_in_texts
from surveys.exchange.collected import Forms
from surveys.forms.mapping import LINK, claimed_household
from surveys.methods.personal_columns import Columns
from surveys.models import Case, Contact, Interview, UnfinishedResponse, Visit
from surveys.models.case import new_code
from surveys.privacy import events, ledger
from surveys.privacy.declarations import of_sample_lists, stated_columns
from surveys.privacy.form_lists import ListErasure
from surveys.privacy.homes import needed_in
from surveys.privacy.scope import COPIES, EVERYWHERE, QUESTIONS, Scope

BATCH, REGISTERS_READ = 200, 1000


@dataclass(frozen=True)
class Erased:
    cases: int
    interviews: int
    files: int
    left: list[str]  # what still holds personal data, and why


def erase_household(
    *, study: Study, household_id: str, user: User | None, also: Collection[str] = ()
) -> Erased:
    """`also` names columns or questions that are personal, although nobody has declared them so."""
    return _erase_anew(study, household_id.replace("\0", " "), user, also)


def erase_study(*, study: Study, user: User | None, also: Collection[str] = ()) -> Erased:
    return _erase_anew(study, None, user, also)


def erase_if_overtaken(*, interview: Interview, finished_at: datetime) -> None:
    """For an interview that lay unsent on a tablet while its household, or the whole study, was erased.

    One that was finished after the erasure stays whole, and is flagged: the household has answered anew.
    """
    study, case = interview.study, interview.case
    is_of_erased_case = case and case.erased_at and case.erased_at >= finished_at
    study_erased_at = events.study_erased_at(study)
    is_overtaken = is_of_erased_case or (study_erased_at and study_erased_at >= finished_at)
    if not (is_overtaken and is_whole(interview)):
        return
    check_safely(interview.pk)  # its last chance to have calculations applied
    Erasure(study, Scope.of_entries(study, ledger.entries_of(study))).in_interviews([interview.pk])
    audit.record("late interview erased", user=None, study=study, interview=interview.pk)
    transaction.on_commit(empty_write_ahead_log)


def _erase_anew(study: Study, only: str | None, user: User | None, also: Collection[str]) -> Erased:
    study.refresh_from_db()
    _refuse_during_run(study)
    scope = Scope.of(study, only, personal_names(study, also))
    erasure = Erasure(study, scope)
    if only is not None and not erasure.finds_anyone():
        remedy = "Look it up under Cases. Leading zeros and letter case count."
        raise InputError(Problem("No household has this id.", remedy, value=only))
    erasure.refuse_unknown(also)
    household = ledger.WHOLE_STUDY if only is None else next(iter(scope.households))
    earlier, entry = ledger.entries_of(study), ledger.new_entry(study, household, scope.columns)
    with _locked(study):
        _refuse_during_run(study)
        ledger.keep(entry)  # first, so that a restore also makes good one that is interrupted
        action = events.STUDY_ERASED if only is None else events.HOUSEHOLD_ERASED
        audit.record(action, user=user, study=study, **({} if only is None else {"household_id": only}))
    erased = erasure.carry_out()
    # It also makes good earlier attempts that were interrupted.
    made_good = [each.id for each in earlier if only is None or each.household == household]
    LedgerEntry.objects.filter(done=False, pk__in=[entry.id, *made_good]).update(done=True)
    return erased


def personal_names(study: Study, also: Collection[str] = ()) -> Iterator[tuple[str, str]]:
    """All that is declared personal by now, each with the place where that counts."""
    forms = Forms(study)
    yield from ((EVERYWHERE, name) for name in also)
    yield from (
        (COPIES, name) for each in (of_sample_lists(study), forms.declared()) for name in each.personal
    )
    for table in study.tables.values_list("table", flat=True):
        names = [*declared_in(study.settings, table).personal]
        yield from ((place, name) for name in names for place in (table, COPIES))
        # Cases may have been made from this very file.
        own = declared_in(study.settings, table)
        yield from ((table, name) for name in of_sample_lists(study).personal if own.says(name) is None)
    for marks in forms.marks.values():
        yield from ((QUESTIONS, path) for path, personal in marks.items() if personal)


class Erasure:
    """Making one reads the study and changes nothing."""

    def __init__(self, study: Study, scope: Scope) -> None:
        self._study, self._scope = study, scope
        cases = study.cases.values_list("pk", "household_id")
        self._case_ids = [pk for pk, household_id in cases if scope.has(household_id)]
        self._registers = list(study.cases.values_list("register", flat=True)[:REGISTERS_READ])
        self._keys = list(dict.fromkeys(key for register in self._registers for key in register))
        mapped, listed = Forms(study).declared(), of_sample_lists(study)
        harmless = [*mapped.not_personal, *listed.not_personal]
        self._files = FileErasure(study, None, (), scope=scope, harmless=harmless, typed=mapped.personal)
        self._columns = self._columns_of_fieldwork(harmless)
        self._learn_from_cases()
        self._files.look()

    def finds_anyone(self) -> bool:
        return bool(self._case_ids or self._files.found or self._interview_ids() or self._back_check_ids())

    def refuse_unknown(self, also: Collection[str]) -> None:
        """A misspelt name would leave its column as it is, under the word "Erased"."""
        if not also:
            return
        listed = [name for names in stated_columns(self._study).values() for name in names]
        names = [*self._files.headers, *self._keys, *listed, *self._mapped(), *names_in_forms(self._study)]
        known = {code(name): name for name in names if code(name)}
        problems = [
            Problem(
                "The study has no such column or question, so nothing was erased.",
                suggestion(name, known.values()),
                key="also",
                value=name,
            )
            for name in also
            if code(name) not in known
        ]
        if problems:
            raise InputError(*problems)

    def carry_out(self) -> Erased:
        study = self._study
        unchecked = set(study.interviews.filter(flag_count=None).values_list("pk", flat=True))
        for pk in unchecked.intersection(self._interview_ids()):
            check_safely(pk)  # its last chance to have corrections and calculations applied
        # These go together and first: afterwards, nothing says which names to look for in forms and texts.
        with _locked(study):
            _refuse_during_run(study)
            left = self._files.run() + self._in_forms()
            erase_in_texts(study, self._files.traces, self._files.runs)
            # Nobody has said yet which of their columns is the id, so they cannot be searched.
            unsaved = study.guided_uploads.unsaved()
            left += [f"{file} was not in use yet, and was deleted whole." for file in unsaved]
            forget_files(unsaved)
        study.refresh_from_db()
        left += self._in_cases()
        interviews, files = self.in_interviews(self._interview_ids())
        back_check_ids = self._back_check_ids()
        for start in range(0, len(back_check_ids), BATCH):
            batch_ids = back_check_ids[start : start + BATCH]
            files += erase_back_checks(study, study.back_checks.filter(pk__in=batch_ids))
        transaction.on_commit(empty_write_ahead_log)
        return Erased(len(self._case_ids), interviews, files, left)

    def in_interviews(self, ids: list[int]) -> tuple[int, int]:
        """Returns how many of them still had personal data, and how many files went."""
        interviews, files = 0, 0
        for start in range(0, len(ids), BATCH):
            with _locked(self._study):
                forms = Forms(self._study)
                kept = {version: self._kept_answers(forms, version) for version in forms.schemas}
                batch = Interview.objects.filter(pk__in=ids[start : start + BATCH])
                for interview in batch.select_for_update():
                    interviews += is_whole(interview)
                    files += erase_interview(interview, kept)
        return interviews, files

    def _mapped(self) -> list[str]:
        sources = Forms(self._study).mappings.values()
        return [source.target.partition(".")[2] for own in sources for source in own]

    def _columns_of_fieldwork(self, harmless: Collection[str]) -> Columns:
        """Of the cases' registers and the mapped questions."""
        settings = parse(self._study.settings)
        stated = self._scope.named([*self._keys, *self._mapped()], COPIES)
        columns = Columns.of(settings.model_dump(mode="json", exclude_defaults=True), stated, "households")
        unticked = [*harmless, *declared_in(self._study.settings, "frame").not_personal]
        columns = replace(columns, harmless=columns.harmless | set(map(code, unticked)))
        guessed = [key for key in self._keys if guess(key, self._cells(key))]
        needed = [*needed_in("households", settings), *self._files.calibrating(self._study)]
        return columns.with_guesses(guessed).needing(needed)

    def _cells(self, key: str) -> list[str]:
        return [str(register.get(key, "")) for register in self._registers]

    def _learn_from_cases(self) -> None:
        for start in range(0, len(self._case_ids), BATCH):
            contacts = Contact.objects.filter(case__in=self._case_ids[start : start + BATCH])
            texts = [text for row in contacts.values_list("name", "address", "phone") for text in row]
            self._files.identities.add(texts)
            self._files.traces.add(texts)

    def _interview_ids(self) -> list[int]:
        interviews, cases = self._study.interviews, set(self._case_ids)
        linked = [pk for pk, case in interviews.exclude(case=None).values_list("pk", "case") if case in cases]
        return linked + [
            each.pk
            for each in interviews.filter(case=None).select_related("version")
            if self._scope.has(
                each.awaited_household_id or claimed_household(each.version.mapping, each.answers)
            )
        ]

    def _back_check_ids(self) -> list[int]:
        rows = self._study.back_checks.values_list("pk", "case__household_id", "claimed_household_id")
        return [pk for pk, of_case, claimed in rows if self._scope.has(of_case or claimed)]

    def _marked(self, paths: Collection[str]) -> set[str]:
        named = self._scope.named({path.rpartition("/")[2] for path in paths})
        return {*self._scope.named(paths, QUESTIONS), *(p for p in paths if p.rpartition("/")[2] in named)}

    def _in_forms(self) -> list[str]:
        settings, forms = parse(self._study.settings), Forms(self._study)
        marked = self._marked({path for schema in forms.schemas.values() for path in schema.questions})
        id_names = [
            settings.households and settings.households.id_name,
            settings.sampling and settings.sampling.id,
        ]
        lists = ListErasure(
            self._scope,
            self._files.identities,
            # A list of villages has a column `id` too.
            {code(name) for name in id_names if name} - {"id", "name", "nr", "code"},
            self._files.ids | set(self._study.cases.values_list("household_id", flat=True)),
        )
        return erase_in_forms(
            self._study,
            lists,
            is_analysed=lambda column: code(column) in self._columns.analysed,
            is_personal={path.rpartition("/")[2] for path in marked}.__contains__,
        )

    def _in_cases(self) -> list[str]:
        needed: set[str] = set()
        for start in range(0, len(self._case_ids), BATCH):
            with _locked(self._study):
                needed |= _erase_cases(self._case_ids[start : start + BATCH], self._columns, self._scope)
        left = [f"The cases keep {name}, which the study's settings name." for name in sorted(needed)]
        if unclear := [key for key in self._keys if self._columns.doubtful(key, self._cells(key))]:
            left.append(may_be_personal("The cases keep", unclear))
        return left

    def _kept_answers(self, forms: Forms, version: int) -> KeptAnswers:
        schema = forms.schemas[version]
        marked = self._marked(schema.questions)
        links = {source.path for source in forms.mappings[version] if source.target == LINK}
        analysed = set()
        for source in forms.sources[version]:
            column = source.target.partition(".")[2]
            if code(column) in self._columns.analysed:
                analysed.add(source.path)
            elif self._columns.personal(column):
                marked.add(source.path)
            elif source.path not in marked and not schema.questions[source.path].choices:
                analysed.add(source.path)  # a later analysis may ask for it
        return KeptAnswers(schema, links, analysed, marked)


def _refuse_during_run(study: Study) -> None:
    if study.runs.filter(state__in=UNFINISHED).exists():
        raise InputError(Problem("A run is reading the study's files.", "Let it finish, or cancel it."))


@contextmanager
def _locked(study: Study) -> Iterator[Study]:
    with transaction.atomic():
        yield Study.objects.select_for_update(no_key=True).get(pk=study.pk)


def _erase_cases(ids: Collection[int], columns: Columns, scope: Scope) -> set[str]:
    """Returns the personal columns that the analysis needs. A new code ends the letter's use."""
    Contact.objects.filter(case__in=ids).delete()
    UnfinishedResponse.objects.filter(case__in=ids).delete()
    Visit.objects.filter(case__in=ids).update(note="")
    kept = set()
    for case in Case.objects.filter(pk__in=ids):
        own = replace(columns, stated=columns.stated | set(map(code, scope.named(case.register, COPIES))))
        case.register = {key: "" if own.erasable(key) else cell for key, cell in case.register.items()}
        case.code, case.erased_at = new_code(), timezone.now()
        case.save(update_fields=["register", "code", "erased_at"])
        kept |= {key for key, cell in case.register.items() if cell and own.personal(key)}
    return kept


def empty_write_ahead_log() -> None:
    """SQLite overwrites deleted content, but keeps earlier copies of its pages in the log."""
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
