"""Make the short form for back-checks, or say that a questionnaire is one.

When a questionnaire is marked for back-checks, its interviews become back-checks and are set aside in the
review. Approved ones must be reopened first.
"""

from collections.abc import Sequence

from django.contrib.auth.models import User
from django.db import transaction

from core.actions import audit
from core.problems import InputError, Problem, listing
from core.stale import refuse_stale
from surveys.actions.backcheck_answers import lock, store_back_check
from surveys.actions.letter_codes import keep_sent_codes
from surveys.actions.questionnaires import create_questionnaire, publish_questionnaire, questionnaires_seen
from surveys.actions.receiving import Refused, receive_submission
from surveys.actions.reviewing import reopen, set_aside
from surveys.forms.answers import read_instance
from surveys.forms.backcheck import short_form
from surveys.forms.design.auditing import calculates_media, needed_files
from surveys.forms.design.draft import Draft
from surveys.models import BackCheckSubmission, Channel, Purpose, Questionnaire, ReviewState

MOVED = "It is a back-check, and is now under Back-checks."


def make_short_form(
    *, main: Questionnaire, questions: Sequence[str], user: User | None, seen: str | None = None
) -> tuple[Questionnaire, list[str]]:
    """Publishes these questions of the main form's newest version as a questionnaire for back-checks.

    Also returns the questions that were added for their skips and rules. `seen` is `questionnaires_seen`.
    """
    version = main.latest()
    if version is None or main.is_for_back_checks:
        remedy = "Choose a published questionnaire that takes interviews."
        raise InputError(Problem(f"{main} has no interviews to check.", remedy, key="questionnaire"))
    sheets, added = short_form(version.sheets, questions)
    draft = Draft(sheets)
    needed, any_may_be = needed_files(draft), calculates_media(draft)
    files = version.media.exclude(name="itemsets.csv").select_related("upload")
    media = {file.name: file.upload.read() for file in files if file.name in needed or any_may_be}
    with transaction.atomic():
        lock(main.study)
        refuse_stale(seen, questionnaires_seen(main.study), "A questionnaire was added or deleted meanwhile.")
        short = create_questionnaire(study=main.study, sheets=sheets, media=media, user=user)
        short.purpose = Purpose.BACK_CHECK
        short.save(update_fields=["purpose"])
    try:
        publish_questionnaire(questionnaire=short, user=user)
    except InputError as error:
        kept = Problem(f"{short} is only a draft.", "Mend it under Questionnaires, and publish it there.")
        raise InputError(kept, *error.problems) from None
    return short, added


@transaction.atomic
def set_purpose(*, questionnaire: Questionnaire, purpose: str, user: User | None) -> int:
    """What has arrived on it changes over too, and its number is returned. Safe to repeat, and to undo."""
    study = questionnaire.study
    lock(study)
    questionnaire.refresh_from_db(fields=["purpose"])
    if questionnaire.purpose == purpose:
        return 0
    keep_sent_codes(study)
    Questionnaire.objects.filter(pk=questionnaire.pk).update(purpose=purpose)
    change_over = _to_back_checks if purpose == Purpose.BACK_CHECK else _to_interviews
    moved = change_over(questionnaire, user)
    questionnaire.purpose = purpose
    details = {"form": questionnaire.form_id, "purpose": purpose, "moved": moved}
    audit.record("questionnaire purpose changed", user=user, study=study, **details)
    return moved


def _to_back_checks(questionnaire: Questionnaire, user: User | None) -> int:
    """Its interviews are copied and set aside, so their history stays."""
    study = questionnaire.study
    interviews = study.interviews.filter(version__questionnaire=questionnaire)
    interviews = interviews.exclude(state=ReviewState.REJECTED).select_related("case")
    if approved := list(interviews.filter(state=ReviewState.APPROVED).values_list("pk", flat=True)):
        message = f"These interviews on {questionnaire} are approved, and weighted: {listing(approved)}."
        raise InputError(Problem(message, "If they are back-checks, reopen them under Review first."))
    moving = list(interviews)
    others = study.questionnaires.exclude(purpose=Purpose.BACK_CHECK).filter(versions__isnull=False)
    if moving and not others.exists():
        message = f"{questionnaire} has the study's only interviews, so there would be nothing to check."
        raise InputError(Problem(message, "Make a short form from it instead."))
    for interview in moving:
        sent = interview.newest()
        xml = bytes(sent.xml)
        files = {each.name: each.upload.read() for each in sent.attachments.all()}
        instance, channel = read_instance(xml, counted=False), Channel(sent.channel)
        copy, _ = store_back_check(
            study, sent.version, xml, instance, interview.answers, files, sent.user, channel, interview.case
        )
        copy.was_interview, copy.received_at = interview, sent.received_at
        copy.save(update_fields=["was_interview", "received_at"])
        set_aside(interview=interview, comment=MOVED, user=user)
    return len(moving)


def _to_interviews(questionnaire: Questionnaire, user: User | None) -> int:
    study = questionnaire.study
    held = BackCheckSubmission.objects.filter(version__questionnaire=questionnaire)
    submissions = list(held.select_related("back_check__case", "was_interview", "user"))
    submissions.sort(key=lambda each: bool(each.edits_id))  # an edit follows what it edits
    for each in submissions:
        if each.was_interview:
            reopen(interview=each.was_interview, user=user, comment="It is an interview after all.")
            continue
        try:
            receive_submission(
                xml=bytes(each.xml),
                files={file.name: file.upload.read() for file in each.files.all()},
                studies=[study],
                user=each.user,
                channel=Channel(each.channel),
                case=each.back_check.case,
            )
        except Refused as refusal:
            raise InputError(Problem(f"{each.back_check}: {refusal}", "Nothing was changed.")) from None
    held.delete()
    for back_check in questionnaire.back_checks.all():
        if on_another_form := back_check.submissions.last():
            back_check.questionnaire = on_another_form.version.questionnaire
            back_check.save(update_fields=["questionnaire"])
        else:
            back_check.delete()
    return sum(not each.replaced for each in submissions)
