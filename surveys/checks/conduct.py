"""The flags for how an interview was held. Some rest on other interviews, and change those too.

A flag about two interviews stands on both, and each names the other. So the order of arrival does not
matter, and an interview that changes knows whose flags to renew. The caller holds the study's lock.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from django.db.models import QuerySet

from core.studyfile.sections import Collection
from surveys.checks.flags import in_order
from surveys.checks.likeness import Frequencies, match
from surveys.checks.measuring import how_held, measure
from surveys.checks.position import position_flags
from surveys.checks.revision import Revision
from surveys.checks.timing import clock_flags, duration_flags, in_words, overlap_seconds, usual_pace
from surveys.forms.answers import Answers
from surveys.forms.breaches import Flag
from surveys.models import Interview, ReviewState
from surveys.models.interview import Measures

# These keep a check's cost the same in a study of any size.
RECENT = 200  # interviews that say what is usual
NEIGHBOURS = 100  # of the interviewer's own, before and after, that are searched for a near copy
MOST_NEW_PAIRS = 5

Pairs = dict[tuple[str, int], str]  # by kind and the other interview: the message, with {} for its number
_UPDATED = [field.name for field in Measures._meta.concrete_fields if not field.primary_key]


class PairFlag(Flag):
    other_interview: int


def conduct_flags(stored: Interview, revision: Revision, answers: Answers, limits: Collection) -> list[Flag]:
    """Also saves the interview's measures."""
    held = how_held(stored, revision, answers, limits)
    measures = measure(stored, revision, answers, held)
    flags: list[Flag] = []
    if measures.seconds is not None:
        usual = _usual_pace(measures, limits)
        measures.pace_compared = usual is not None
        flags += duration_flags(measures.seconds, measures.questions, usual, limits)
    if held:
        flags += position_flags(held.distance, limits)
        flags += clock_flags(held.timing, revision.submissions[0].received_at, limits)
    Measures.objects.bulk_create(
        [measures], update_conflicts=True, unique_fields=["interview"], update_fields=_UPDATED
    )
    return flags + _pair_flags(stored, measures, limits)


def _pair_flags(stored: Interview, measures: Measures, limits: Collection) -> list[Flag]:
    """An interview that is set aside keeps the flags that it had, and gives none to others."""
    if stored.state == ReviewState.REJECTED:
        withdraw_pairs(stored)
        return [each for each in stored.flags if "other_interview" in each]
    others = _others(measures).filter(interview__erased_at=None)
    if stored.case_id:  # a second interview of the same home is a duplicate or a back-check
        others = others.exclude(interview__case=stored.case_id)
    known = _partners(stored)
    pairs = _limited(_overlaps(stored, measures, others, limits), known)
    pairs |= _limited(_repeats(measures, others, known, limits), known)
    _tell_partners(stored, pairs)
    # An erased interview can no longer be compared, so what was found before stands.
    erased = set(Interview.objects.filter(pk__in=known).exclude(erased_at=None).values_list("pk", flat=True))
    kept = [each for each in stored.flags if each.get("other_interview") in erased]
    found = [_pair_flag(kind, other, message) for (kind, other), message in pairs.items()]
    return sorted([*kept, *found], key=lambda each: each["other_interview"])


def withdraw_pairs(stored: Interview) -> None:
    _tell_partners(stored, {})


def erase_traces(interview: Interview) -> None:
    """Its positions go, and the signature, from which answers could be guessed. Times and counts stay."""
    interview.submissions.update(paradata={})
    Measures.objects.filter(interview=interview).update(signature="", digest="")


def _others(measures: Measures) -> QuerySet[Measures]:
    return Measures.objects.exclude(pk=measures.pk).exclude(interview__state=ReviewState.REJECTED)


def _usual_pace(measures: Measures, limits: Collection) -> float | None:
    """Once there is one, it also judges the interviews that came before there was."""
    timed = _others(measures).filter(questionnaire=measures.questionnaire_id, seconds__isnull=False)
    columns = ("pk", "interviewer", "seconds", "questions", "pace_compared")
    recent = list(timed.order_by("-pk").values_list(*columns)[:RECENT])
    usual = usual_pace((person, seconds / questions) for _, person, seconds, questions, _ in recent)
    early = {pk: (seconds, questions) for pk, _, seconds, questions, compared in recent if not compared}
    if usual is not None and early:
        Measures.objects.filter(pk__in=early).update(pace_compared=True)
        for other in _locked(early):
            if all(each["kind"] != "duration" for each in other.flags):
                _save_flags(other, [*other.flags, *duration_flags(*early[other.pk], usual, limits)])
    return usual


def _overlaps(stored: Interview, measures: Measures, others: QuerySet[Measures], limits: Collection) -> Pairs:
    if not (measures.interviewer_id and measures.sittings):
        return {}
    meanwhile = others.filter(
        interview__study=stored.study_id,
        interviewer=measures.interviewer_id,
        ended_at__gt=measures.started_at,
        started_at__lt=measures.ended_at,
    )
    pairs, limit = {}, f"The assumed limit is {limits.overlap_max_minutes:g} min."
    for other, sittings in meanwhile.order_by("ended_at").values_list("pk", "sittings")[:RECENT]:
        seconds = overlap_seconds(measures.sittings, sittings)
        if seconds > 60 * limits.overlap_max_minutes:
            pairs["overlap", other] = (
                f"The interviewer had interview {{}} open at the same time, for {in_words(seconds)}. {limit}"
            )
    return pairs


def _repeats(measures: Measures, others: QuerySet[Measures], known: set[int], limits: Collection) -> Pairs:
    ours = set(measures.signature.split())
    if len(ours) < limits.repeat_min_answers:
        return {}
    of_form = others.filter(questionnaire=measures.questionnaire_id)
    matches = {
        other: found
        for other, signature in _candidates(measures, of_form, known)
        if (found := match(ours, signature, limits.repeat_min_share, limits.repeat_min_answers))
    }
    if not matches:
        return {}
    # An interviewer's own copies must not make their answers look common.
    recent = of_form.order_by("-pk").values_list("interviewer", "signature")[:RECENT]
    frequencies = Frequencies(
        signature
        for person, signature in recent
        if person != measures.interviewer_id
        or not match(ours, signature, limits.repeat_min_share, limits.repeat_min_answers)
    )
    limit = f"The assumed limit is {100 * limits.repeat_min_share:g} %."
    return {
        ("repeat", other): f"{len(same)} of {questions} choices and numbers are as in interview {{}}. {limit}"
        for other, (same, questions) in matches.items()
        if frequencies.is_rare(same)
    }


def _candidates(
    measures: Measures, of_form: QuerySet[Measures], known: set[int]
) -> Iterator[tuple[int, str]]:
    """Anybody's interviews with the very same answers, the interviewer's own, and those that it matched."""
    rows = of_form.values_list("pk", "signature")
    yield from rows.filter(digest=measures.digest).order_by("-pk")[:MOST_NEW_PAIRS]
    if measures.interviewer_id:
        own = rows.filter(interviewer=measures.interviewer_id)
        yield from own.filter(pk__lt=measures.pk).order_by("-pk")[:NEIGHBOURS]
        yield from own.filter(pk__gt=measures.pk).order_by("pk")[:NEIGHBOURS]
    if known:
        yield from rows.filter(pk__in=known)


def _limited(pairs: Pairs, known: set[int]) -> Pairs:
    """The pairs that it had stay, since the other interview may have no flag but that."""
    new = [key for key in pairs if key[1] not in known]
    room = max(MOST_NEW_PAIRS - (len(pairs) - len(new)), 0)
    return {key: message for key, message in pairs.items() if key[1] in known or key in new[:room]}


def _partners(stored: Interview) -> set[int]:
    return {each["other_interview"] for each in stored.flags if "other_interview" in each}


def _pair_flag(kind: str, other: int, message: str) -> PairFlag:
    return {"kind": kind, "path": "", "message": message.format(other), "other_interview": other}


def _tell_partners(stored: Interview, pairs: Pairs) -> None:
    partners = _partners(stored) | {other for _, other in pairs}
    for other in _locked(partners) if partners else ():
        kept = [each for each in other.flags if each.get("other_interview") != stored.pk]
        own = [_pair_flag(kind, stored.pk, text) for (kind, pk), text in pairs.items() if pk == other.pk]
        _save_flags(other, sorted([*kept, *own], key=lambda each: each.get("other_interview", 0)))


def _locked(ids: Iterable[int]) -> QuerySet[Interview]:
    """Those of them whose flags may still change."""
    interviews = Interview.objects.filter(pk__in=list(ids), erased_at=None).exclude(
        state=ReviewState.REJECTED
    )
    return interviews.select_for_update(no_key=True).only("flags", "flag_count")


def _save_flags(other: Interview, flags: list[Any]) -> None:
    """One that waits for its own check stays unchecked."""
    flags = in_order(flags)
    if flags != other.flags:
        other.flags, other.flag_count = flags, None if other.flag_count is None else len(flags)
        other.save(update_fields=["flags", "flag_count"])
