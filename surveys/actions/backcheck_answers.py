"""Store the answers of back-checks, and erase what is personal in them."""

import hashlib
from collections.abc import Mapping

from django.contrib.auth.models import User
from django.db import connection, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from lxml import etree

from core.actions import uploads
from core.models import Study
from surveys.exchange.verdicts import marks_of
from surveys.forms.answers import Answers, Instance, to_tree
from surveys.forms.mapping import LINK, claimed_household
from surveys.models import (
    BackCheck,
    BackCheckSubmission,
    Case,
    Channel,
    FormVersion,
    Interview,
    Purpose,
    ReviewState,
)
from surveys.privacy.answers import without_personal

# Every submission makes this query, and the ORM would take longer to write it than to run it.
_PURPOSE = "SELECT purpose FROM surveys_questionnaire WHERE id = %s"


def is_back_check(version: FormVersion) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(_PURPOSE, [version.questionnaire_id])
        return bool(cursor.fetchone() == (Purpose.BACK_CHECK,))


def lock(study: Study) -> None:
    """Changes to a study's back-checks are made one at a time."""
    Study.objects.select_for_update(no_key=True).get(pk=study.pk)


def standing_interviews(study: Study) -> QuerySet[Interview]:
    """Those that a back-check can check. Of a case's several, the furthest in review comes first."""
    interviews = study.interviews.exclude(state=ReviewState.REJECTED).exclude(case=None)
    return interviews.exclude(version__questionnaire__purpose=Purpose.BACK_CHECK).order_by("state", "pk")


def back_check_for(study: Study, case: Case, questionnaire_id: int) -> BackCheck:
    """The case's own, which is made if it was not drawn. The caller holds the lock."""
    interview = standing_interviews(study).filter(case=case).only("pk").first()
    details = {"questionnaire_id": questionnaire_id, "interview": interview}
    return study.back_checks.get_or_create(case=case, defaults=details)[0]


@transaction.atomic
def store_back_check(
    study: Study,
    version: FormVersion,
    xml: bytes,
    instance: Instance,
    answers: Answers,
    files: Mapping[str, bytes],
    user: User | None,
    channel: Channel,
    case: Case | None,
) -> tuple[BackCheckSubmission, bool]:
    """Returns it, and whether it is new. Safe to repeat. `case` overrides the id in the answers."""
    lock(study)
    digest = hashlib.sha256(xml).hexdigest()
    instance_id = instance.instance_id or f"sha256:{digest}"
    held = BackCheckSubmission.objects.filter(back_check__study=study)
    # An import writes the same answers in other bytes. Erased ones cannot be compared.
    twins = (
        each
        for each in held.filter(instance_id=instance_id)
        if each.sha256 == digest or each.erased_at or _given(each.answers) == _given(answers)
    )
    submission = next(twins, None)
    is_new = submission is None
    if submission is None:
        claimed = claimed_household(version.mapping, answers)
        case = case or study.cases.filter(household_id=claimed).first()
        if case:
            back_check = back_check_for(study, case, version.questionnaire_id)
        else:
            back_check = study.back_checks.create(
                claimed_household_id=claimed, questionnaire_id=version.questionnaire_id
            )
        own = held.filter(user=user)  # nobody edits another's back-check
        if instance.deprecated_id:
            own.filter(instance_id=instance.deprecated_id).update(replaced=True)
        submission = back_check.submissions.create(
            version=version,
            instance_id=instance_id,
            edits_id=instance.deprecated_id,
            replaced=own.filter(edits_id=instance_id).exists(),  # its edit came first
            sha256=digest,
            xml=xml,
            answers=answers,
            channel=channel,
            user=user,
            received_at=timezone.now(),
        )
        if case and case.erased_at:  # it was on a tablet when the household was erased
            _erase(submission)
    if not submission.erased_at:
        for name, content in files.items():
            submission.files.get_or_create(name=name.replace("\0", "")[-255:], upload=uploads.store(content))
    return submission, is_new


def _given(answers: Answers) -> Answers:
    return {path: answer for path, answer in answers.items() if answer and not path.startswith("meta/")}


def back_checks_of(study: Study, household_id: str | None) -> QuerySet[BackCheck]:
    """With None, those of all households."""
    if household_id is None:
        return study.back_checks.all()
    named = household_id.replace("\0", " ")
    if not named:
        return study.back_checks.none()
    return study.back_checks.filter(Q(case__household_id=named) | Q(case=None, claimed_household_id=named))


def erase_back_checks(study: Study, back_checks: QuerySet[BackCheck]) -> int:
    """Choices and small numbers stay, as in an interview. Returns how many files went."""
    files = 0
    for pk in list(back_checks.values_list("pk", flat=True)):
        with transaction.atomic():
            lock(study)
            BackCheck.objects.filter(pk=pk).update(note="")
            files += sum(map(_erase, BackCheckSubmission.objects.filter(back_check=pk, erased_at=None)))
    return files


def _erase(submission: BackCheckSubmission) -> int:
    """The hash stays that of the original, so a resend adds nothing."""
    version = submission.version
    links = {source.path for source in version.mapping if source.target == LINK}
    # A short form does not copy the marks of the form that it was made from, so those of all forms count.
    forms = version.questionnaire.study.questionnaires.all()
    marked = {path for form in forms for path, personal in marks_of(form).items() if personal}
    names = {path.rpartition("/")[2] for path in marked}
    own = {path for path, question in version.schema.questions.items() if question.name in names}
    submission.answers = without_personal(version.schema, links, submission.answers, own)
    submission.xml = etree.tostring(to_tree(submission.answers, version.schema), encoding="utf-8")
    submission.erased_at = timezone.now()
    submission.save(update_fields=["answers", "xml", "erased_at"])
    used = set(submission.files.values_list("upload", flat=True))
    submission.files.all().delete()
    uploads.forget_unused(used)
    return len(used)
