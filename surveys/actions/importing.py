"""Bring in interviews that were collected with another tool, or exported from here.

`_household_id` names an interview's case, whatever id its answers give. If that case is not loaded yet, the
interview waits with a flag until it is. An interview that is here with the same answers gets only its missing
attachments and link. An edit replaces the revision that it names.

An import needs `leave_out` if it has columns that match no question, rows with no parent, a repeat with no
table, or files that no answer names.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from django.contrib.auth.models import User
from django.db import transaction

from core.actions import audit
from core.models import Study
from core.problems import InputError, Problem, listing
from core.tables.source import Reading
from surveys.actions.cases import link_waiting
from surveys.actions.receiving import Refused, find_case, receive_submission
from surveys.exchange import headers, submissions
from surveys.exchange.parcel import open_parcel, reworded
from surveys.exchange.records import Found, Record, from_tables
from surveys.forms.answers import flatten, question_path, read_instance
from surveys.models import Channel, Interview, Questionnaire, Submission
from surveys.privacy.answers import is_personal


class Incomplete(InputError):
    """The files can be imported, but only by leaving out what the problems list."""


@dataclass(frozen=True)
class Imported:
    added: int
    revised: int  # edits of interviews that were here
    conflicting: int  # known by their id but with other answers; both are kept for the supervisor
    known: int
    left_out: list[str]
    notes: list[str]


def import_interviews(
    *,
    questionnaire: Questionnaire,
    files: Mapping[str, bytes],
    user: User | None,
    reading: Reading | None = None,
    leave_out: bool = False,
) -> Imported:
    """All or nothing, and safe to repeat. Only with `leave_out` is anything in the files left out."""
    found, attachments = _read(questionnaire, files, reading or Reading())
    if found.left_out and not leave_out:
        raise Incomplete(*found.left_out)
    if rejected := [record.place for record in found.records if record.rejected]:
        found.notes.append(f"These were rejected where they came from, and stay out: {listing(rejected)}.")
    pairs = [pair for pair in zip(found.records, attachments, strict=True) if not pair[0].rejected]
    study, left_out = questionnaire.study, list(map(str, found.left_out))
    with transaction.atomic():
        Study.objects.select_for_update(no_key=True).get(pk=study.pk)  # one import at a time
        store = _Store(study, user)
        counts = Counter(store.take(*pair) for pair in _originals_first(pairs))
        if store.restored:
            link_waiting(study, user)
        details = {"form": questionnaire.form_id, "files": list(files), "left_out": left_out, **counts}
        audit.record("interviews imported", user=user, study=study, **details)
    if store.unlinked:
        found.notes.append(
            f"Interviews with no case in the sample: {store.unlinked:,}. They are flagged. Those that name "
            "a household are linked when its case is loaded."
        )
    return Imported(
        counts["added"], counts["revised"], counts["conflicting"], counts["known"], left_out, found.notes
    )


def _read(
    questionnaire: Questionnaire, files: Mapping[str, bytes], reading: Reading
) -> tuple[Found, list[dict[str, bytes]]]:
    schemas = {version.version: version.schema for version in questionnaire.versions.all()}
    if not schemas:
        raise InputError(Problem(f"{questionnaire} is not published.", "Publish it, then import."))
    usual = list(schemas.values())[-1]
    expected = [*headers.KEYS, *headers.PARENTS, *(node.name for node in usual.questions.values())]
    expected += [label for node in usual.questions.values() for label in node.labels.values()]
    try:
        parcel = open_parcel(files, reading, expected)
        found = submissions.from_xml(parcel.submissions, schemas, usual)
        if parcel.tables:
            rows = from_tables(parcel, schemas, usual)
            found = Found(found.records + rows.records, rows.left_out, found.notes + rows.notes)
    except InputError as error:
        raise InputError(*map(reworded, error.problems)) from None
    if not found.records:
        remedy = "Choose an export's CSV files, its workbook or its zip file, or submissions as XML."
        raise InputError(
            Problem(f"There are no interviews in {listing(files) or 'an empty choice of files'}.", remedy)
        )
    submissions.name_the_nameless(found.records)
    return found, submissions.attach(found, parcel.others)


def _originals_first(
    pairs: list[tuple[Record, dict[str, bytes]]],
) -> Iterator[tuple[Record, dict[str, bytes]]]:
    while pairs:
        waiting = {record.instance_id for record, _ in pairs}
        ready = [pair for pair in pairs if pair[0].earlier_id not in waiting]
        yield from ready or pairs  # edits that name each other are taken as they come
        pairs = [pair for pair in pairs if pair[0].earlier_id in waiting] if ready else []


class _Store:
    def __init__(self, study: Study, user: User | None) -> None:
        self.study, self.user, self.unlinked = study, user, 0
        self.restored = False  # whether an interview that was here has learnt its household
        self._known: dict[str, list[int]] = defaultdict(list)
        for instance_id, pk in study.submissions.values_list("instance_id", "pk"):
            self._known[instance_id].append(pk)

    def take(self, record: Record, files: dict[str, bytes]) -> str:
        """Returns what became of it."""
        if record.first_id and not self._known.get(record.instance_id):
            self._follow_edits(record)
        twin = self._twin(record)
        if twin and not twin.interview.case_id and not twin.interview.erased_at:
            self._restore_household(twin.interview, record.household_id)
        if twin and (not files or twin.interview.erased_at):
            return "known"
        xml = (
            bytes(twin.xml) if twin else submissions.as_xml(record, bool(self._known.get(record.earlier_id)))
        )
        case = find_case(self.study, record.household_id)
        studies = Study.objects.filter(pk=self.study.pk)
        try:
            receipt = receive_submission(
                xml=xml, files=files, studies=studies, user=self.user, channel=Channel.IMPORT, case=case
            )
        except Refused as error:
            raise InputError(Problem(str(error), "Leave it out of the import.", record.place)) from None
        if not receipt.new:
            return "known"
        if receipt.back_check:
            return "added"
        stored = receipt.submission
        self._known[record.instance_id].append(stored.pk)
        # The export's link stands above the id in the answers, which a supervisor may have overruled.
        # A revision leaves the interview with the case that it has here.
        linked_before = stored.replaces_id and stored.interview.case_id
        if record.household_id and not case and not linked_before:
            stored.interview.case, stored.interview.awaited_household_id = None, record.household_id
            stored.interview.save(update_fields=["case", "awaited_household_id"])
        self.unlinked += stored.interview.case_id is None
        if not stored.is_applied:  # it came after a supervisor's decision, and waits for their choice
            return "conflicting"
        return "conflicting" if stored.conflict else "revised" if stored.replaces_id else "added"

    def _restore_household(self, interview: Interview, household_id: str) -> None:
        """An interview that is here with no case learns its household from the export."""
        if household_id and household_id != interview.awaited_household_id:
            Interview.objects.filter(pk=interview.pk).update(awaited_household_id=household_id)
            self.restored = True

    def _held(self, instance_id: str) -> list[Submission]:
        pks = self._known.get(instance_id)
        return list(Submission.objects.filter(pk__in=pks).select_related("interview")) if pks else []

    def _twin(self, record: Record) -> Submission | None:
        """The submission with its id and its answers, as they were sent or as they are after correction.

        Erased answers cannot be compared. An export for analysis has no personal ones to compare.
        """
        given = {question_path(path) for path, text in record.answers.items() if text}
        personal = {path for path, node in record.schema.questions.items() if is_personal(node)}
        omitted = (personal | record.withheld) - given
        for held in self._held(record.instance_id):
            if held.interview.erased_at:
                return held
            sent = flatten(read_instance(bytes(held.xml)).root, record.schema)
            versions = (
                {path: text for path, text in each.items() if question_path(path) not in omitted}
                for each in (sent, held.interview.answers)
            )
            if any(submissions.same_answers(record.schema, record.answers, each) for each in versions):
                return held
        return None

    def _follow_edits(self, record: Record) -> None:
        """A table has only the latest revision. It is first stored under the first id, to be found again."""
        held = self._held(record.first_id)
        if not held or self._twin(replace(record, instance_id=record.first_id)):
            record.instance_id = record.first_id
        else:
            newest = held[0].interview.newest()
            # After an edit that was made here, the one from outside is a rival and no successor.
            record.earlier_id = newest.instance_id if newest.channel == Channel.IMPORT else record.first_id
