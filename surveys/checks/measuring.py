"""Measure how an interview was held, for its flags and for the comparison of interviewers."""

import hashlib
import re
from dataclasses import dataclass
from decimal import Decimal

from core.studyfile.sections import Collection
from surveys.checks.likeness import signature
from surveys.checks.paradata import Paradata
from surveys.checks.position import Distance, nearest, positions_of
from surveys.checks.revision import Revision
from surveys.checks.timing import Timing, timing_of
from surveys.checks.versions import Prepared, prepared
from surveys.forms.answers import Answers, question_path
from surveys.forms.breaches import is_typed_in
from surveys.forms.mapping import LINK
from surveys.forms.rows import AMOUNT, interview_rows
from surveys.models import Channel, Interview
from surveys.models.interview import Measures
from surveys.privacy.answers import survives

IN_PERSON = (Channel.TABLET, Channel.COLLECT)
PLAIN_NUMBER = re.compile(r"\d{1,20}(\.\d{0,20})?|\.\d{1,20}", re.ASCII)


@dataclass(frozen=True)
class Held:
    """When and where. `questions` is how many were answered in that time."""

    timing: Timing
    questions: int
    distance: Distance | None
    paradata: Paradata


def how_held(interview: Interview, revision: Revision, answers: Answers, limits: Collection) -> Held | None:
    """None for paper, self-response and imports, whose times and positions are not those of a visit.

    The times are the first submission's: a revision is made later, and takes only moments.
    """
    first = revision.submissions[0]
    if first.channel not in IN_PERSON:
        return None
    form, sent = revision.form, revision.sent
    if first is not revision.submission:
        form = prepared(first.version_id)
        sent = first.sent_answers(form.rules.schema)
    paradata = Paradata.model_validate(first.paradata)
    timing = timing_of(sent.get(form.start, ""), sent.get(form.end, ""), paradata, limits)
    distance = nearest(positions_of(revision.form.rules.schema, answers, paradata), interview.case)
    return Held(timing, len(_entered(form, sent)), distance, paradata)


def measure(interview: Interview, revision: Revision, answers: Answers, held: Held | None) -> Measures:
    """They are not saved yet."""
    form, schema = revision.form, revision.form.rules.schema
    entered = _entered(form, answers)
    # Choices and numbers. A copy with a new name, address and position is still a copy.
    compared = {path: _plain(text) for path, text in entered.items() if survives(schema, (), path, text)}
    measures = Measures(interview=interview, questionnaire_id=form.questionnaire_id)
    measures.signature = signature(compared)
    measures.digest = hashlib.sha256(measures.signature.encode()).hexdigest()[:16]
    if held:
        measures.interviewer_id = interview.interviewer_id
        _note_times(measures, held)
    elif revision.submissions[0].channel == Channel.PAPER and interview.case:
        measures.interviewer_id = interview.case.interviewer_id  # and not whoever typed it in
    amount_paths = {source.path for source in form.sources if source.target == AMOUNT}
    for path, answer in entered.items():
        question = question_path(path)
        if question in form.dont_know:
            measures.dont_know_offered += 1
            measures.dont_know += not form.dont_know[question].isdisjoint(answer.split())
        if question in amount_paths and PLAIN_NUMBER.fullmatch(answer) and float(answer):
            measures.amounts += 1
            measures.round_amounts += is_round(answer)
    if any(source.target.startswith("appliance.") for source in form.sources):
        measures.no_appliance = not interview_rows(form.sources, schema, answers)[1]
    return measures


def _note_times(measures: Measures, held: Held) -> None:
    measures.questions = held.questions
    measures.seconds = held.timing.seconds if held.questions else None
    if sittings := held.timing.sittings:
        measures.sittings = [[began.timestamp(), ended.timestamp()] for began, ended in sittings]
        measures.started_at = min(began for began, _ in sittings)
        measures.ended_at = max(ended for _, ended in sittings)


def _entered(form: Prepared, answers: Answers) -> Answers:
    """What somebody had to ask and enter: no calculation, nor the household's id."""
    questions, links = form.rules.schema.questions, {s.path for s in form.sources if s.target == LINK}
    nodes = {path: questions.get(question_path(path)) for path, answer in answers.items() if answer}
    return {
        path: answers[path]
        for path, node in nodes.items()
        if node and is_typed_in(node) and path not in links
    }


def _plain(answer: str) -> str:
    """The same for 6 and 6.0, and for choices in any order."""
    if PLAIN_NUMBER.fullmatch(answer):
        return str(Decimal(answer).normalize())
    return " ".join(sorted(answer.split()))


def is_round(amount: str) -> bool:
    """5, 10, 15, 20 and so on to 100, then 150, 200 and so on to 1,000, then 1,500."""
    number = Decimal(amount)
    step = Decimal(5).scaleb(max(number.adjusted() - 1, 0))
    return number % step == 0
