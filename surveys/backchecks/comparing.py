"""A back-check's answers beside those of the interview.

Numbers agree within the tolerance, which is a share of the larger. A whole number from 1800 to 2100 is taken
as a year, and must be equal. A question in a repeat agrees if both visits have as many answers, and these
agree in some order. The choices of a question that only the back-check asks are counted by interviewer.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum

from django.db.models import Prefetch, QuerySet
from django.utils.html import strip_tags

from core.models import Study
from surveys.actions.backcheck_answers import standing_interviews
from surveys.actions.backchecks import with_states
from surveys.forms.answers import Answers, question_path
from surveys.forms.mapping import LINK
from surveys.forms.schema import Node, english
from surveys.models import BackCheck, BackCheckSubmission, FormVersion, Interview, Submission
from surveys.privacy.answers import POSITIONS, is_personal

TOLERANCE_PERCENT = 10.0  # an assumption: people round what they recall
YEARS = range(1800, 2101)
NUMBER = re.compile(r"[-+]?(\d{1,30}\.?\d{0,30}|\.\d{1,30})([eE][-+]?\d{1,2})?")


class Verdict(StrEnum):
    SAME = "same"
    DIFFERENT = "different"
    UNANSWERED = "unanswered"  # on one side or both, so there is nothing to compare
    OWN = "own"  # only the back-check has the question


@dataclass(frozen=True)
class Pair:
    """One question's two answers, as a person reads them. A repeat gives an answer for each entry."""

    name: str
    label: str
    interview: list[str]
    back_check: list[str]
    verdict: Verdict
    is_choice: bool


@dataclass(frozen=True)
class Comparison:
    """`submission` is the back-check's in force. `left_out` says why answers do not count in the rates."""

    back_check: BackCheck
    interview: Interview | None
    submission: BackCheckSubmission | None
    pairs: list[Pair]
    left_out: str

    @property
    def interviewer(self) -> str | None:
        person = self.interview and self.interview.interviewer
        return person.username if person else None

    @property
    def compared(self) -> int:
        return sum(pair.verdict in (Verdict.SAME, Verdict.DIFFERENT) for pair in self.pairs)

    @property
    def different(self) -> int:
        return sum(pair.verdict == Verdict.DIFFERENT for pair in self.pairs)


def compare_all(study: Study, chosen: QuerySet[BackCheck], tolerance_percent: float) -> list[Comparison]:
    back_checks = list(with_states(chosen))
    checked = _checked_interviews(study, chosen, back_checks)
    versions = FormVersion.objects.filter(questionnaire__study=study).defer("sheets", "xml").in_bulk()
    tolerance = Decimal(str(tolerance_percent)) / 100
    return [_compare(each, checked.get(each.pk), versions, tolerance) for each in back_checks]


def _checked_interviews(
    study: Study, chosen: QuerySet[BackCheck], back_checks: list[BackCheck]
) -> dict[int, Interview]:
    """By back-check. The one that was drawn stays even if it is set aside, as an invented one would be."""
    cases = chosen.values("case")
    sent = Submission.objects.filter(interview__case__back_check__submissions__isnull=False).distinct()
    interviews = (
        study.interviews.filter(case__in=cases).select_related("interviewer").defer("answers", "flags")
    )
    by_id = {each.pk: each for each in interviews.prefetch_related(Prefetch("submissions", sent))}
    furthest = dict(standing_interviews(study).filter(case__in=cases).reverse().values_list("case", "pk"))
    found = {}
    for each in back_checks:
        interview = by_id.get(each.interview_id or 0)
        if interview is None or interview.case_id != each.case_id:
            interview = by_id.get(furthest.get(each.case_id or 0, 0))
        if interview:
            found[each.pk] = interview
    return found


def _compare(
    back_check: BackCheck, interview: Interview | None, versions: dict[int, FormVersion], tolerance: Decimal
) -> Comparison:
    standing = [each for each in back_check.submissions.all() if not each.replaced]
    if not standing:
        return Comparison(back_check, interview, None, [], "")
    by_others = [each for each in standing if not (interview and each.is_by(interview.interviewer_id))]
    submission = (by_others or standing)[-1]
    again = _Side(versions[submission.version_id], submission.answers)
    if interview is None:
        why = "Its household has no interview." if back_check.case else "It names no case."
        return Comparison(back_check, None, submission, _pairs(again, None, tolerance), why)
    # What the interviewer had sent by then: a later revision or a correction must not hide a difference.
    applied = [each for each in interview.submissions.all() if each.is_applied]
    sent = ([each for each in applied if each.received_at <= standing[0].received_at] or applied[:1])[-1]
    version = versions[sent.version_id]
    pairs = _pairs(again, _Side(version, sent.sent_answers(version.schema)), tolerance)
    comparison = Comparison(back_check, interview, submission, pairs, "")
    if back_check.withdrawn:
        return replace(comparison, left_out="It was withdrawn.")
    return comparison if by_others else replace(comparison, left_out="The interviewer made it themselves.")


class _Side:
    """The answers of one visit, by question."""

    def __init__(self, version: FormVersion, answers: Answers) -> None:
        self.schema = version.schema
        self.sources = {source.path: source for source in version.mapping}
        self.values: dict[str, list[str]] = defaultdict(list)
        # PostgreSQL does not keep the order of keys.
        for path in sorted(answers, key=lambda path: [int(n) for n in re.findall(r"\[(\d+)]", path)]):
            if answers[path]:
                self.values[question_path(path)].append(answers[path])
        self.asked = [node for node in self.schema.questions.values() if self._is_asked(node)]

    def _is_asked(self, node: Node) -> bool:
        is_shown_only = not node.control or node.rules.get("readonly") == "true()"
        return not is_shown_only and self.target(node) != LINK

    def target(self, node: Node) -> str:
        return self.sources[node.path].target if node.path in self.sources else ""

    def counterpart(self, node: Node, target: str) -> Node | None:
        """The question with the same path, else the only one with the same name, or the same mapping."""
        for found in (
            [each for each in self.asked if each.path == node.path],
            [each for each in self.asked if each.name == node.name],
            [each for each in self.asked if target and self.target(each) == target],
        ):
            if len(found) == 1:
                return found[0]
        return None

    def shown(self, node: Node) -> list[str]:
        values = self.values[node.path]
        if not node.choices:
            return values
        picks = [[value] if node.control == "select1" else value.split() for value in values]
        return [
            ", ".join(_plain(english(node.choices.get(each, {}))) or each for each in pick) for pick in picks
        ]

    def comparable(self, node: Node, coded: bool) -> list[str]:
        """With `coded`, choices are in our codes, since two forms may name them differently."""
        values = self.values[node.path]
        code = self.sources[node.path].value if coded else str
        if node.control == "select":
            return [" ".join(sorted(map(code, value.split()))) for value in values]
        if node.control in ("select1", "rank"):
            return list(map(code, values))
        return [" ".join(value.casefold().split()) for value in values]


def _pairs(again: _Side, first: _Side | None, tolerance: Decimal) -> list[Pair]:
    pairs = []
    for node in again.asked:
        is_comparable = node.type not in (*POSITIONS, "binary")
        other = first.counterpart(node, again.target(node)) if first and is_comparable else None
        verdict, before = Verdict.OWN, []
        if first and other:
            coded = bool(again.target(node)) and again.target(node) == first.target(other)
            coded = coded and node.choices.keys() != other.choices.keys()
            verdict = _verdict(node, first.comparable(other, coded), again.comparable(node, coded), tolerance)
            before = first.shown(other)
        is_choice = node.control == "select1"
        pairs.append(Pair(node.name, _plain(node.label), before, again.shown(node), verdict, is_choice))
    return pairs


def _verdict(node: Node, first: list[str], again: list[str], tolerance: Decimal) -> Verdict:
    """A household may name its stoves in another order, so a repeat's entries are sorted."""
    if not (first and again):
        return Verdict.UNANSWERED
    is_quantity = node.type in ("int", "decimal") and not node.choices and not is_personal(node)
    if len(first) != len(again):
        agree = False
    elif is_quantity and all(NUMBER.fullmatch(value) for value in first + again):
        numbers = zip(sorted(map(Decimal, first)), sorted(map(Decimal, again)), strict=True)
        agree = all(_is_close(node, one, other, tolerance) for one, other in numbers)
    else:
        agree = sorted(first) == sorted(again)
    return Verdict.SAME if agree else Verdict.DIFFERENT


def _is_close(node: Node, one: Decimal, other: Decimal, tolerance: Decimal) -> bool:
    if node.type == "int" and int(one) in YEARS and int(other) in YEARS:
        return one == other  # a tenth of a year's number is two centuries
    return abs(one - other) <= tolerance * max(abs(one), abs(other))


def _plain(label: str) -> str:
    """Without XLSForm's Markdown and spans."""
    return re.sub(r"\*+|^#+ *", "", strip_tags(label)).strip()
