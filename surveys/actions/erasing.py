"""Erase who and where households are, and keep what the estimates rest on.

It is the one change ever made to a submission. It goes in steps, so an interrupted one is simply repeated.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db import connection, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from lxml import etree

from core.actions import audit, uploads
from core.models import Study
from core.models.run import UNFINISHED
from core.problems import InputError, Problem
from surveys.actions.backcheck_answers import back_checks_of, erase_back_checks
from surveys.actions.cases import stated_columns
from surveys.actions.checking import check_safely
from surveys.actions.erasing_files import FileErasure, may_be_personal
from surveys.checks.conduct import erase_traces
from surveys.checks.revision import REMOVED
from surveys.exchange.collected import Forms
from surveys.forms.answers import flatten, to_tree
from surveys.forms.breaches import flag
from surveys.forms.mapping import LINK, claimed_household
from surveys.forms.safe_xml import parse_xml
from surveys.methods.personal_columns import Columns
from surveys.models import Attachment, Case, Contact, Correction, Interview, UnfinishedResponse, Visit
from surveys.models.case import new_code
from surveys.privacy.answers import survives, without_personal

BATCH, REGISTERS_READ = 200, 1000
GONE = "Erased."


@dataclass(frozen=True)
class Erased:
    cases: int
    interviews: int
    files: int
    left: list[str]  # what still holds personal data, and why


def erase_household(
    *, study: Study, household_id: str, user: User | None, also: Collection[str] = ()
) -> Erased:
    """`also` names columns that are personal, although their names do not say so."""
    cases = study.cases.filter(household_id=household_id.replace("\0", " "))
    unlinked = study.interviews.filter(case=None).select_related("version") if household_id else []
    naming = [
        each.pk
        for each in unlinked
        if household_id
        == (each.awaited_household_id or claimed_household(each.version.mapping, each.answers))
    ]
    interviews = study.interviews.filter(Q(case__in=cases) | Q(pk__in=naming))
    return _erase(study, cases, interviews, household_id, user, also)


def erase_study(*, study: Study, user: User | None, also: Collection[str] = ()) -> Erased:
    return _erase(study, study.cases.all(), study.interviews.all(), None, user, also)


def _erase(
    study: Study,
    cases: QuerySet[Case],
    interviews: QuerySet[Interview],
    only: str | None,
    user: User | None,
    also: Collection[str],
) -> Erased:
    stated = [
        header
        for part, headers in stated_columns(study).items()
        for header in headers
        if part not in ("household_id", "interviewer")
    ] + list(also)
    with _locked(study) as stored:
        if stored.runs.filter(state__in=UNFINISHED).exists():
            raise InputError(Problem("A run is reading the study's files.", "Let it finish, or cancel it."))
        action = "study erased" if only is None else "household erased"
        audit.record(action, user=user, study=study, **({} if only is None else {"household_id": only}))
        in_files = FileErasure(stored, only, stated)
        left = in_files.run()
        back_checks = back_checks_of(study, only)
        found = in_files.found or back_checks.exists()
        if only is not None and not (found or cases.exists() or interviews.exists()):
            remedy = "Look it up under Cases. Leading zeros and letter case count."
            raise InputError(Problem("No household has this id.", remedy, value=only))
    study.refresh_from_db()
    case_ids, columns = list(cases.values_list("pk", flat=True)), Columns.of(study.settings, stated)
    needed: set[str] = set()
    for start in range(0, len(case_ids), BATCH):
        with _locked(study):
            needed |= _erase_cases(case_ids[start : start + BATCH], columns)
    left += [f"The cases keep {name}, which the study's settings name." for name in sorted(needed)]
    registers = list(study.cases.values_list("register", flat=True)[:REGISTERS_READ])
    keys = dict.fromkeys(key for register in registers for key in register)
    if unclear := [key for key in keys if columns.doubtful(key, [each.get(key, "") for each in registers])]:
        left.append(may_be_personal("The cases keep", unclear))
    for pk in interviews.filter(flag_count=None).values_list("pk", flat=True):
        check_safely(pk)  # its last chance to have corrections and calculations applied
    whole = interviews.filter(Q(erased_at=None) | Q(submissions__received_at__gt=F("erased_at")))
    interview_ids, files = list(whole.values_list("pk", flat=True).distinct()), 0
    for start in range(0, len(interview_ids), BATCH):
        with _locked(study):
            forms = Forms(study)
            batch = Interview.objects.filter(pk__in=interview_ids[start : start + BATCH]).select_for_update()
            files += sum(_erase_interview(interview, forms) for interview in batch)
    files += erase_back_checks(study, back_checks)
    transaction.on_commit(_empty_write_ahead_log)
    return Erased(len(case_ids), len(interview_ids), files, left)


@contextmanager
def _locked(study: Study) -> Iterator[Study]:
    with transaction.atomic():
        yield Study.objects.select_for_update(no_key=True).get(pk=study.pk)


def _erase_cases(ids: Collection[int], columns: Columns) -> set[str]:
    """Returns the personal columns that the analysis needs. A new code ends the letter's use."""
    Contact.objects.filter(case__in=ids).delete()
    UnfinishedResponse.objects.filter(case__in=ids).delete()
    Visit.objects.filter(case__in=ids).update(note="")
    kept = set()
    for case in Case.objects.filter(pk__in=ids):
        case.register = {key: "" if columns.erasable(key) else cell for key, cell in case.register.items()}
        case.code, case.erased_at = new_code(), timezone.now()
        case.save(update_fields=["register", "code", "erased_at"])
        kept |= {key for key, cell in case.register.items() if cell and columns.personal(key)}
    return kept


def _erase_interview(interview: Interview, forms: Forms) -> int:
    """Returns how many files went. Each hash stays that of the original, so a resend adds nothing."""

    def analysed(version: int) -> set[str]:
        links = (source.path for source in forms.mappings[version] if source.target == LINK)
        return {*links, *(source.path for source in forms.sources[version])}

    marked = {path for path, personal in forms.marks[interview.version_id].items() if personal}
    for submission in interview.submissions.all():
        schema, kept = forms.schemas[submission.version_id], analysed(submission.version_id)
        answers = without_personal(schema, kept, flatten(parse_xml(bytes(submission.xml)), schema), marked)
        submission.xml = etree.tostring(to_tree(answers, schema), encoding="utf-8")
        submission.save(update_fields=["xml"])
        for each in submission.corrections.all():
            before, after = (
                text if text == REMOVED or survives(schema, kept, each.path, text, marked) else ""
                for text in (each.before, each.after)
            )
            Correction.objects.filter(pk=each.pk).update(before=before, after=after, reason=GONE)
    erase_traces(interview)
    interview.events.exclude(comment="").update(comment=GONE)
    version = interview.version_id
    interview.answers = without_personal(forms.schemas[version], analysed(version), interview.answers, marked)
    interview.flags = [each | {"message": GONE} for each in interview.flags]
    if interview.flag_count is None:
        interview.flags.append(flag("rule", "It was erased before it could be checked."))
    interview.flag_count, interview.erased_at = len(interview.flags), timezone.now()
    interview.save(update_fields=["answers", "flags", "flag_count", "erased_at"])
    attached = Attachment.objects.filter(submission__interview=interview)
    used = set(attached.values_list("upload", flat=True))
    attached.delete()
    uploads.forget_unused(used)
    return len(used)


def _empty_write_ahead_log() -> None:
    """SQLite overwrites deleted content, but keeps earlier copies of its pages in the log."""
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
