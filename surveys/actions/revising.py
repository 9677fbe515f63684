"""Whether an edit from the field replaces an interview's answers, or waits for a supervisor's choice.

An edit is always stored. It waits if the interview is approved or set aside, or was corrected or returned
again after the tablet got it. It also waits if it comes from ODK Collect or an import and would undo a
correction, if another revision is waiting, or if it edits one that was not used.
"""

from django.contrib.auth.models import User

from core.stale import fingerprint
from surveys.forms.answers import Answers
from surveys.models import Channel, Interview, ReviewState, Submission
from surveys.models.states import KEPT, interview_after


def returned_stamp(interview: Interview) -> str:
    """What a tablet knows of a returned interview. It reads prefetched submissions and events."""
    revisions = [each.pk for each in interview.submissions.all() if each.is_applied]
    returns = [each.pk for each in interview.events.all() if each.action == ReviewState.RETURNED]
    return fingerprint(revisions, returns, interview.answers)


def why_it_waits(
    interview: Interview, edited: Submission, answers: Answers, channel: Channel, seen: str | None
) -> str:
    """Why an edit must wait, as a sentence for the history, or nothing. The caller holds the lock.

    `edited` is the revision that it started from, and `seen` the `returned_stamp` that its sender had.
    """
    if interview_after("revise", interview.state) is KEPT:
        done = "approved" if interview.state == ReviewState.APPROVED else "set aside"
        return f"It came after the interview was {done}."
    # This also keeps the revisions in order: the one in force is never newer than one that waits.
    if not edited.is_applied or interview.waiting().exists():
        return "It came after another revision that was not used."
    if Submission.objects.filter(replaces=edited).exists():
        return ""  # it is a rival of the revision in force, and becomes an interview of its own
    if seen is not None:
        is_stale = seen != returned_stamp(interview)
        return "The interview was corrected or returned again after the tablet got it." if is_stale else ""
    corrections = list(edited.corrections.all())
    latest = {each.path: each for each in corrections}.values()
    # A tablet gets the corrections with the returned interview. ODK Collect and other tools never do.
    returned = interview.events.filter(action=ReviewState.RETURNED).last()
    if returned and channel == Channel.TABLET:
        unseen = [each for each in latest if each.at > returned.at]
    else:
        unseen = list(latest)
    if any(answers.get(each.path, "") != each.after for each in unseen):
        return "It would undo a correction that its sender had not seen."
    return ""


def put_in_force(interview: Interview, version_id: int, answers: Answers, state: ReviewState) -> None:
    """Gives a locked interview the answers of a new revision. They are unchecked."""
    interview.version_id, interview.answers, interview.state = version_id, answers, state
    interview.erased_at = interview.flag_count = None
    interview.save()


def hold(interview: Interview, why: str, user: User | None) -> None:
    """The interview stays as it is. Its next check gives it the flag that says a revision waits."""
    interview.flag_count = None
    interview.save(update_fields=["flag_count"])
    interview.events.create(action="revision held", comment=why, user=user)
