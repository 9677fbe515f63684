"""Each interviewer's work against the team's.

The topics, and the direction that counts against an interviewer:

- `response`: interviews, of the cases that ended in one, in a refusal or in no contact. High or low.
- `duration`: seconds for each answer, as a geometric mean. Low.
- `dont_know`: its share, where a choice is named `unknown`, `dk` or `dont_know`, or has such an English
  label. High or low.
- `no_appliance`: the share of homes that report no fuel. High.
- `rounding`: the share of round fuel amounts. High or low.
- `flags` and `other_flags`: the share of interviews with a flag on how they were held, and with any other.
  High.

A paper form counts for the case's interviewer.
"""

import math
import statistics
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Count, Exists, OuterRef, QuerySet

from core.models import Study
from surveys.checks.flags import CONDUCT_KINDS
from surveys.models import Interview, Outcome, ReviewState
from surveys.models.interview import Measures
from surveys.review import funnel

FEWEST_INTERVIEWS = 5  # or cases, before a figure is judged
# Assumptions: the least that honest interviewers differ by. The first is 5 points around a share of 50 %.
SHARE_SPREAD, LOG_PACE_SPREAD = 0.05, 0.15
LEAST_PACE_S = 0.1  # so that it has a logarithm


@dataclass(frozen=True)
class Topic:
    """`concern` is the direction that counts against an interviewer: 1 for high, -1 for low, 0 for both."""

    title: str
    about: str
    concern: int = 0


TOPICS = {
    "response": Topic(
        "Response", "Interviews, of the cases that ended in one, in a refusal or in no contact."
    ),
    "duration": Topic("Seconds per answer", "The geometric mean over the interviews that were timed.", -1),
    "dont_know": Topic("Don't know", "Of the answers to questions that offer it."),
    "no_appliance": Topic("No appliance", "Homes that report no fuel, which shortens the interview.", 1),
    "rounding": Topic("Round amounts", "Fuel amounts such as 5, 10, 15, 250 or 1,500."),
    "flags": Topic("Interview flags", "Flagged for duration, position, overlap, night or repeats.", 1),
    "other_flags": Topic("Other flags", "Interviews with a flag of any other kind.", 1),
}


@dataclass
class Cell:
    """`count` is of the interviews or cases behind `value`. The rest is empty if they are too few."""

    value: float | None = None
    count: int = 0
    low: float | None = None
    high: float | None = None
    z: float | None = None
    stands_out: bool = False


@dataclass
class Row:
    interviewer: str
    interviews: int = 0
    median_minutes: float | None = None
    score: float = 0
    measures: dict[str, Cell] = field(default_factory=lambda: {name: Cell() for name in TOPICS})
    flags: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Comparison:
    """`team` has the median interviewer's figures. `unmeasured` interviews need a check before they count."""

    interviewers: list[Row]
    team: dict[str, float | None]
    unmeasured: int


@dataclass
class _Work:
    """Of one interviewer. `counts` has, by topic, a count and its base for each interview or case."""

    interviews: int = 0
    seconds: list[float] = field(default_factory=list)
    log_paces: list[float] = field(default_factory=list)
    counts: dict[str, list[tuple[float, float]]] = field(default_factory=lambda: defaultdict(list))
    flags: Counter[str] = field(default_factory=Counter)


def compare(study: Study) -> Comparison:
    """Those who differ most come first."""
    work: dict[int, _Work] = defaultdict(_Work)
    _add_interviews(study, work)
    _add_response(study, work)
    rows = {pk: Row(name) for pk, name in User.objects.filter(pk__in=work).values_list("pk", "username")}
    for pk, row in rows.items():
        own = work[pk]
        row.interviews, row.flags = own.interviews, {kind: own.flags[kind] for kind in CONDUCT_KINDS}
        row.median_minutes = statistics.median(own.seconds) / 60 if own.seconds else None
    team = {name: _judge(name, [(row, work[pk]) for pk, row in rows.items()]) for name in TOPICS}
    ranked = sorted(rows.values(), key=lambda row: (-row.score, row.interviewer))
    unmeasured = study.interviews.filter(measures=None, erased_at=None).count()
    return Comparison(ranked, team, unmeasured)


def _counted(study: Study) -> QuerySet[Interview]:
    """Those set aside count too, or removing bad work would clear its author. A test has no case."""
    interviews = study.interviews.filter(measures__interviewer__isnull=False)
    return interviews.exclude(state=ReviewState.REJECTED, case=None).order_by()


def _add_interviews(study: Study, work: dict[int, _Work]) -> None:
    flagged = _counted(study).filter(flag_count__gt=0).values_list("pk", "flags")
    kinds_of = {pk: {each["kind"] for each in flags} for pk, flags in flagged.iterator()}
    columns = ("pk", "interviewer", "questionnaire", "seconds", "questions", "no_appliance")
    counts = ("dont_know", "dont_know_offered", "round_amounts", "amounts")
    measured = Measures.objects.filter(interview__in=_counted(study))
    paces: dict[int, list[tuple[_Work, float]]] = defaultdict(list)
    for each in measured.values_list(*columns, *counts, named=True).iterator():
        own, kinds = work[each.interviewer], kinds_of.get(each.pk, set())
        own.interviews += 1
        if kinds:
            own.flags.update(kinds)
        of_conduct = kinds & CONDUCT_KINDS.keys()
        own.counts["flags"].append((bool(of_conduct), 1))
        own.counts["other_flags"].append((kinds != of_conduct, 1))
        if each.dont_know_offered:
            own.counts["dont_know"].append((each.dont_know, each.dont_know_offered))
        if each.amounts:
            own.counts["rounding"].append((each.round_amounts, each.amounts))
        if each.no_appliance is not None:
            own.counts["no_appliance"].append((each.no_appliance, 1))
        if each.seconds is not None:
            own.seconds.append(each.seconds)
            paces[each.questionnaire].append(
                (own, math.log(max(each.seconds / each.questions, LEAST_PACE_S)))
            )
    # One questionnaire may be slower than another, so each is moved to the median of them all.
    overall = statistics.median([pace for of_form in paces.values() for _, pace in of_form] or [0])
    for of_form in paces.values():
        shift = overall - statistics.median(pace for _, pace in of_form)
        for own, pace in of_form:
            own.log_paces.append(pace + shift)


def _add_response(study: Study, work: dict[int, _Work]) -> None:
    """Cases that are open, ineligible or answered by the household itself say nothing of the interviewer."""
    standing = Interview.objects.filter(case=OuterRef("pk")).exclude(state=ReviewState.REJECTED)
    failed = study.cases.filter(
        ~Exists(standing), interviewer__isnull=False, outcome__in=(Outcome.REFUSED, Outcome.NOT_HOME)
    )
    answered = _counted(study).exclude(state=ReviewState.REJECTED)
    totals: list[tuple[int, Any]] = [
        (1, answered.values_list("measures__interviewer").annotate(Count("case", distinct=True))),
        (0, failed.order_by().values_list("interviewer").annotate(Count("pk"))),
    ]
    for responded, by_interviewer in totals:
        for interviewer, cases in by_interviewer:
            work[interviewer].counts["response"] += [(responded, 1)] * cases


def _judge(name: str, team: list[tuple[Row, _Work]]) -> float | None:
    """Fills in one topic's cells and adds to the scores. Returns the team's figure."""
    is_pace = name == "duration"
    observed: list[tuple[Row, Any]] = [
        (row, own.log_paces if is_pace else own.counts[name]) for row, own in team
    ]
    observed = [(row, group) for row, group in observed if group]
    groups = [group for _, group in observed]
    figures = funnel.means(groups) if is_pace else funnel.shares(groups)
    back = funnel.exponential_of if is_pace else funnel.share_of
    judged = []
    for (row, group), figure in zip(observed, figures, strict=True):
        row.measures[name] = Cell(back(figure), len(group))
        if len(group) >= FEWEST_INTERVIEWS:
            judged.append((row, figure))
    if len(judged) < funnel.FEWEST_INTERVIEWERS:
        return None
    figures = [figure for _, figure in judged]
    funnels = funnel.funnels(figures, LOG_PACE_SPREAD if is_pace else SHARE_SPREAD, len(TOPICS))
    for (row, figure), limits in zip(judged, funnels, strict=True):
        cell, z, reach = row.measures[name], limits.z(figure), limits.limit * limits.deviation(figure)
        cell.z = z
        cell.low = back(replace(figure, value=limits.centre - reach))
        cell.high = back(replace(figure, value=limits.centre + reach))
        if z * TOPICS[name].concern >= 0:
            cell.stands_out = abs(z) > limits.limit
            row.score = math.hypot(row.score, z)
    return statistics.median(map(back, figures))
