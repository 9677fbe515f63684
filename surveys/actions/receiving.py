"""Take in a submission. It is stored first and checked afterwards, so no fault in a check can lose it."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import IntegrityError, connection, transaction
from django.db.models import F
from django.utils import timezone

from core.access import Access
from core.actions import uploads
from core.models import Study
from surveys.actions.backcheck_answers import is_back_check, store_back_check
from surveys.actions.checking import check_safely
from surveys.actions.responses import Draft, forget_unfinished, require_current
from surveys.actions.revising import hold, put_in_force, why_it_waits
from surveys.checks.paradata import UNREADABLE, read_paradata
from surveys.checks.waking import wake_checker
from surveys.forms.answers import (
    Answers,
    Instance,
    drop_surplus_entries,
    flatten,
    read_instance,
    require_few_elements,
)
from surveys.forms.mapping import claimed_household
from surveys.forms.safe_xml import MalformedXml
from surveys.models import (
    Attachment,
    Case,
    Channel,
    FormVersion,
    Interview,
    ReviewState,
    Standing,
    Submission,
    UnfinishedResponse,
)
from surveys.models.states import KEPT, effect_on, state_after

_seen: dict[str, list[FormVersion]] = {}  # a published version never changes

# Every submission makes these queries. They are plain SQL, since the ORM takes several times longer to
# write one than the database takes to answer it.
_CASE = "SELECT * FROM surveys_case WHERE study_id = %s AND household_id = %s"
_NAMESAKES = "SELECT sha256, id FROM surveys_submission WHERE study_id = %s AND instance_key = %s"


class Refused(Exception):
    """Nothing was stored, so the client must keep its copy. `status` is HTTP's.

    `code` is the key of its words in fixtures/tablet, where the status alone does not say enough.
    """

    def __init__(self, status: int, message: str, code: str = "") -> None:
        super().__init__(message)
        self.status, self.code = status, code


@dataclass(frozen=True)
class Receipt:
    """It is stored: as sent (201), or set beside one that it conflicts with (409)."""

    submission: Submission
    new: bool
    back_check: bool = False  # it is kept apart from the interviews, and `submission` only has its id

    @property
    def status(self) -> int:
        return 409 if self.submission.conflict else 201

    @property
    def code(self) -> str:
        """The key of the message's words in fixtures/tablet."""
        if self.back_check:
            return "back_check_received"
        if self.submission.standing == Standing.SURPLUS:
            return "already_answered_help"
        if not self.submission.is_applied:
            return "revision_waits"
        return "both_kept" if self.submission.conflict else "received"

    @property
    def message(self) -> str:
        if self.back_check:
            return "The back-check was received."
        if self.submission.standing == Standing.SURPLUS:
            return "Already answered. This household's earlier answers count, and these do not."
        if not self.submission.is_applied:
            return "The revision was received. It came after a decision, so a supervisor chooses."
        if self.submission.conflict:
            return f"{self.submission.notes[-1]} Both are kept for the supervisor."
        return "The interview was received."


@dataclass(frozen=True)
class _Arrival:
    xml: bytes
    instance: Instance
    study: Study
    version: FormVersion
    notes: list[str]
    user: User | None
    channel: Channel
    case: Case | None
    answers: Answers
    unread_entries: int
    seen: str | None
    draft: Draft | None
    paradata: str


def find_case(study: Study, household_id: str) -> Case | None:
    if not household_id:
        return None
    return next(iter(Case.objects.raw(_CASE, [study.pk, household_id])), None)


def receive_submission(
    *,
    xml: bytes,
    files: Mapping[str, bytes],
    studies: Iterable[Study],
    user: User | None,
    channel: Channel,
    case: Case | None = None,
    seen: str | None = None,
    draft: Draft | None = None,
    paradata: str = "",
) -> Receipt:
    """`studies` are those that the sender may add to. `case` overrides the id in the answers.

    A sender names the state that it started from: a tablet's edit by `seen`, which came with the returned
    interview, and a household's phone by `draft`. A draft that is out of date raises StaleWrite.
    `paradata` is the tablet page's record of times and positions, as JSON.
    """
    try:
        instance = read_instance(xml, counted=False)
        study, version, notes = _version(instance, studies)
        unread_entries = drop_surplus_entries(instance.root, version.schema)
        require_few_elements(instance.root)
    except MalformedXml as error:
        raise Refused(400, str(error)) from None
    if case and case.study_id != study.pk:
        case = None
    answers = flatten(instance.root, version.schema)
    if is_back_check(version):
        if channel == Channel.WEB:
            raise Refused(404, "This form is not for households. Open the link in your letter again.")
        kept, new = store_back_check(study, version, xml, instance, answers, files, user, channel, case)
        return Receipt(Submission(instance_id=kept.instance_id), new, back_check=True)
    arrival = _Arrival(
        xml,
        instance,
        study,
        version,
        notes,
        user,
        channel,
        case,
        answers,
        unread_entries,
        seen,
        draft,
        paradata,
    )
    try:
        return _store(arrival, files)
    except IntegrityError:  # a twin request committed first, and this time will be found
        return _store(arrival, files)


def _version(instance: Instance, studies: Iterable[Study]) -> tuple[Study, FormVersion, list[str]]:
    versions: list[Any] = _seen.get(instance.form_id, [])
    if not any(each.version == instance.version for each in versions):
        published = FormVersion.objects.filter(questionnaire__form_id=instance.form_id)
        versions = list(published.annotate(study_id=F("questionnaire__study")).defer("sheets", "xml"))
        if versions and settings.IN_WEB_SERVER:  # elsewhere a rollback may take a version back
            _seen[instance.form_id] = versions
    if versions and (study := next((each for each in studies if each.pk == versions[0].study_id), None)):
        if version := next((each for each in versions if each.version == instance.version), None):
            return study, version, []
        note = f'It names the unknown version "{instance.version}", and was read as {versions[-1].version}.'
        return study, versions[-1], [note]
    raise Refused(
        404, f'No form "{instance.form_id}" is published for you. Keep this, and tell your supervisor.'
    )


def _key(instance_id: str) -> str:
    return hashlib.sha256(instance_id.encode()).hexdigest()


def _namesakes(study: Study, instance_id: str) -> dict[str, int]:
    """The submissions that were stored with this id, by the hash of their XML."""
    with connection.cursor() as cursor:
        cursor.execute(_NAMESAKES, [study.pk, _key(instance_id)])
        return dict(cursor.fetchall())


@transaction.atomic
def _store(arrival: _Arrival, files: Mapping[str, bytes]) -> Receipt:
    study, digest = arrival.study, hashlib.sha256(arrival.xml).hexdigest()
    instance_id = arrival.instance.instance_id or f"sha256:{digest}"
    if arrival.channel == Channel.WEB and arrival.case:  # of two phones that send at once, one is second
        Case.objects.select_for_update().get(pk=arrival.case.pk)
    namesakes = _namesakes(study, instance_id)
    submission = Submission.objects.get(pk=namesakes[digest]) if digest in namesakes else None
    new = submission is None
    erased_at = submission.interview.erased_at if submission else None
    if submission and erased_at and erased_at >= submission.received_at:
        return Receipt(submission, False)  # a resend must not bring back its photos
    submission = submission or _add(arrival, instance_id, digest, bool(namesakes))
    if _attach(submission, files) or new:
        if not new:
            Interview.objects.filter(pk=submission.interview_id).update(flag_count=None)
        check = partial(check_safely, submission.interview_id)
        transaction.on_commit(wake_checker if settings.HEARTHCOUNT_QUEUES_CHECKS else check)
    return Receipt(submission, new)


def _add(arrival: _Arrival, instance_id: str, digest: str, taken: bool) -> Submission:
    """`taken` says that a submission with other bytes has this id."""
    submission = Submission(
        study=arrival.study,
        version=arrival.version,
        instance_id=instance_id,
        instance_key=_key(instance_id),
        sha256=digest,
        xml=arrival.xml,
        unread_entries=arrival.unread_entries,
        notes=list(arrival.notes),
        channel=arrival.channel,
        user=arrival.user,
    )
    if arrival.paradata and arrival.channel == Channel.TABLET:
        _add_paradata(arrival, submission)
    earlier = _edited(arrival)
    if taken:
        _note_conflict(submission, "Another interview with other answers has the same id.")
    elif earlier:
        _revise(arrival, submission, earlier)
    if submission.conflict or not earlier:
        _begin_interview(arrival, submission, earlier)
    submission.save()
    if earlier:
        _inherit_files(submission, earlier, arrival.answers)
    return submission


def _add_paradata(arrival: _Arrival, submission: Submission) -> None:
    """An interview is never refused for it."""
    paradata = read_paradata(arrival.paradata, timezone.now(), records_position(arrival.study))
    if paradata is None:
        submission.notes.append(UNREADABLE)
    submission.paradata = paradata or {}


def records_position(study: Study) -> bool:
    return bool((study.settings.get("collection") or {}).get("record_position"))


def _note_conflict(submission: Submission, note: str) -> None:
    submission.conflict = True
    submission.notes.append(note)


def _revise(arrival: _Arrival, submission: Submission, earlier: Submission) -> None:
    """The edit replaces the interview's answers, waits for a supervisor, or is in conflict with another."""
    interview = Interview.objects.select_for_update().get(pk=earlier.interview_id)
    earlier.refresh_from_db(fields=["standing"])  # a supervisor may have chosen before the lock was ours
    if why := why_it_waits(interview, earlier, arrival.answers, arrival.channel, arrival.seen):
        submission.interview, submission.standing = interview, Standing.WAITING
        hold(interview, why, arrival.user)
    elif Submission.objects.filter(replaces=earlier).exists():
        _note_conflict(submission, f"It edits a revision of {interview} that was already replaced.")
    else:
        submission.interview, submission.replaces = interview, earlier
        state = state_after("revise", interview.state)
        put_in_force(interview, arrival.version.pk, arrival.answers, state)
        interview.events.create(action="edited", user=arrival.user)


def _begin_interview(arrival: _Arrival, submission: Submission, earlier: Submission | None) -> None:
    study, answers = arrival.study, arrival.answers
    claimed = claimed_household(arrival.version.mapping, answers)
    case = arrival.case or (earlier and earlier.interview.case) or find_case(study, claimed)
    by_letter = arrival.channel == Channel.WEB and arrival.case is not None
    surplus = case is not None and effect_on(case, "respond" if by_letter else "interview") is KEPT
    if case and by_letter and not surplus:
        if arrival.draft:
            require_current(UnfinishedResponse.objects.filter(case=case).first(), arrival.draft)
        forget_unfinished(case=case)
    submission.interview = Interview.objects.create(
        study=study,
        version=arrival.version,
        answers=answers,
        case=case,
        interviewer=arrival.user,
        state=ReviewState.REJECTED if surplus else ReviewState.RECEIVED,
    )
    if surplus:
        submission.standing = Standing.SURPLUS
        _note_conflict(submission, "It was sent with the letter's code after the household had answered.")
        submission.interview.events.create(action=ReviewState.REJECTED, comment="Already answered.")


def _inherit_files(submission: Submission, earlier: Submission, answers: Answers) -> None:
    """An edit does not send the earlier files again. Those that it took out of the answers stay behind."""
    held = list(earlier.attachments.all())
    unnamed = {each.name for each in held} - set(answers.values())
    removed = unnamed & earlier.named_files() if unnamed else set()
    for kept in held:
        if kept.name not in removed:
            submission.attachments.create(name=kept.name, upload_id=kept.upload_id)


def _edited(arrival: _Arrival) -> Submission | None:
    """The revision that this one replaces. Only its own sender, or a supervisor, may edit it."""
    if not (deprecated := arrival.instance.deprecated_id):
        return None
    study = arrival.study
    revisions = study.submissions.filter(instance_key=_key(deprecated))
    if arrival.user is None:
        revisions = revisions.filter(interview__case=arrival.case, channel=arrival.channel)
    elif "fieldwork" not in Access.of(arrival.user, study).rights:
        revisions = revisions.filter(interview__interviewer=arrival.user) | revisions.filter(
            interview__case__interviewer=arrival.user
        )
    if earlier := revisions.first():
        return earlier
    raise Refused(
        404,
        "This edits an interview that is not here, or not yours. Send that one first.",
        "unknown_original",
    )


def _attach(submission: Submission, files: Mapping[str, bytes]) -> bool:
    """Returns whether anything was added. A file that differs from its namesake is kept beside it."""
    added = False
    for name, content in files.items():
        upload, name = uploads.store(content), name.replace("\0", "")[-240:]
        held = submission.attachments.filter(name=name).first()
        if held and held.upload_id == upload.pk:
            continue
        before = Attachment.objects.filter(
            submission__interview=submission.interview_id, submission__lt=submission.pk, name=name
        )
        if held and before.filter(upload=held.upload_id).exists():
            # It was inherited, and this is the edit's own photo. The earlier revision keeps the old one.
            held.delete()
        elif held:
            name = f"{upload.sha256[:12]}-{name}"
        added |= submission.attachments.get_or_create(name=name, defaults={"upload": upload})[1]
    return added
