"""Erasure within one interview: its submissions, corrections, flags and files."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from django.utils import timezone
from lxml import etree

from core.actions import uploads
from surveys.checks.conduct import erase_traces
from surveys.checks.revision import REMOVED
from surveys.forms.answers import Answers, flatten, question_path, to_tree
from surveys.forms.breaches import flag
from surveys.forms.safe_xml import parse_xml
from surveys.forms.schema import FormSchema
from surveys.models import Attachment, Correction, Interview
from surveys.privacy.answers import survives

GONE = "Erased."


@dataclass(frozen=True)
class KeptAnswers:
    """Of one version of a form, by path."""

    schema: FormSchema
    links: Collection[str]
    analysed: Collection[str]
    marked: Collection[str]

    def of(self, path: str, answer: str, in_force: Answers) -> str:
        """An analysed answer that was since corrected is judged like any other: it may have been a name."""
        counts = question_path(path) in self.analysed and in_force.get(path) == answer
        kept = counts or answer == REMOVED or survives(self.schema, self.links, path, answer, self.marked)
        return answer if kept else ""

    def of_all(self, answers: Answers, in_force: Answers) -> Answers:
        """Every path stays, since the paths tell how many entries a repeat has."""
        return {path: self.of(path, answer, in_force) for path, answer in answers.items()}


def is_whole(interview: Interview) -> bool:
    """Whether it was never erased, or something has arrived since."""
    return (
        not interview.erased_at or interview.submissions.filter(received_at__gt=interview.erased_at).exists()
    )


def erase_interview(interview: Interview, kept: Mapping[int, KeptAnswers]) -> int:
    """Returns how many files went. Each hash stays that of the original, so a resend adds nothing."""
    for submission in interview.submissions.all():
        own = kept[submission.version_id]
        answers = own.of_all(flatten(parse_xml(bytes(submission.xml)), own.schema), interview.answers)
        submission.xml = etree.tostring(to_tree(answers, own.schema), encoding="utf-8")
        submission.notes = [GONE for _ in submission.notes]
        submission.save(update_fields=["xml", "notes"])
        for each in submission.corrections.all():
            before, after = (own.of(each.path, text, interview.answers) for text in (each.before, each.after))
            Correction.objects.filter(pk=each.pk).update(before=before, after=after, reason=GONE)
    erase_traces(interview)
    interview.events.exclude(comment="").update(comment=GONE)
    interview.answers = kept[interview.version_id].of_all(interview.answers, interview.answers)
    interview.flags = [each | {"message": GONE} for each in interview.flags]
    if interview.flag_count is None:
        interview.flags.append(flag("rule", "It was erased before it could be checked."))
    interview.flag_count = len(interview.flags)
    interview.erased_at = timezone.now() if is_whole(interview) else interview.erased_at
    interview.save(update_fields=["answers", "flags", "flag_count", "erased_at"])
    attached = Attachment.objects.filter(submission__interview=interview)
    used = set(attached.values_list("upload", flat=True))
    attached.delete()
    uploads.forget_unused(used)
    return len(used)
