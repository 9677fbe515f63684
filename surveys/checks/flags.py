"""All the flags of an interview."""

from collections import Counter
from collections.abc import Iterable, Iterator

from core.problems import listing
from core.studyfile.schema import Settings
from surveys.checks.revision import Revision
from surveys.forms.answers import MOST_ENTRIES, Answers
from surveys.forms.breaches import Flag, breaches, flag, quoted
from surveys.forms.mapping import claimed_household
from surveys.forms.plausibility import row_flags
from surveys.models import Channel, Interview, Submission

MOST_OF_A_KIND = 50
CONDUCT_KINDS = {
    "duration": "Duration",
    "position": "Position",
    "overlap": "Overlap",
    "night": "At night",
    "repeat": "Repeated answers",
}
KINDS = {
    "revision": "Late revision",
    "size": "Too large",
    "link": "Sample link",
    "duplicate": "Duplicate",
    "arrival": "Arrival",
    "assignment": "Assignment",
    **CONDUCT_KINDS,
    "table": "Refused by a run",
    "amount": "Implausible amount",
    "register": "Register",
    "required": "Unanswered",
    "type": "Wrong type",
    "choice": "Wrong choice",
    "limit": "Limit",
    "warning": "Warning",
    "skipped": "Skipped",
    "attachment": "Missing file",
    "unknown": "Unknown field",
    "calculation": "Calculation",
    "correction": "Correction",
    "rule": "Rule not checked",
}


def flags_of(interview: Interview, revision: Revision, answers: Answers, settings: Settings) -> list[Flag]:
    """Those of its arrival, its case and its answers. None of them rests on another interview."""
    form, register = revision.form, interview.case.register if interview.case else {}
    notes = dict.fromkeys(note for submission in revision.submissions for note in submission.notes)
    flags = [
        *_of_size(revision.submission),
        *(flag("arrival", note) for note in notes),
        *_of_case(interview, revision, claimed_household(form.sources, answers)),
        *row_flags(form.sources, form.rules.schema, answers, register, settings),
        *breaches(revision.filling, set(revision.submission.attachments.values_list("name", flat=True))),
        *sorted(revision.flags(), key=lambda each: each["path"]),
    ]
    return _limited(flags)


def _limited(flags: list[Flag]) -> list[Flag]:
    """The first MOST_OF_A_KIND of each kind, and for the rest of a kind one flag that counts them."""
    kept: list[Flag] = []
    counts: Counter[str] = Counter()
    for each in flags:
        counts[each["kind"]] += 1
        if counts[each["kind"]] <= MOST_OF_A_KIND:
            kept.append(each)
    for kind, count in counts.items():
        if count > MOST_OF_A_KIND:
            kept.append(flag(kind, f"More flags of this kind are not listed: {count - MOST_OF_A_KIND:,}."))
    return kept


def _of_size(submission: Submission) -> Iterator[Flag]:
    if submission.unread_entries:
        message = (
            f"Its repeats have over {MOST_ENTRIES:,} entries, so the last {submission.unread_entries:,} were "
            "not read. They are in its XML. It cannot be approved: return it, or set it aside."
        )
        yield flag("size", message)


def with_waiting(flags: Iterable[Flag], interview: Interview, waiting: list[Submission]) -> list[Flag]:
    kept = [each for each in flags if each["kind"] != "revision"]
    if waiting:
        message = "A revision came after a decision, and is not used. Take it, or keep the answers."
        if interview.erased_at and waiting[-1].received_at > interview.erased_at:
            message += " It came after the household's personal data was erased, so erase it again."
        kept.append(flag("revision", message))
    return kept


def with_duplicates(flags: Iterable[Flag], others: list[int]) -> list[Flag]:
    kept = [each for each in flags if each["kind"] != "duplicate"]
    if others:
        names = f"interview{'s' * (len(others) > 1)} {listing(others)}"
        kept.append(
            flag("duplicate", f"This case also has {names}. Set aside all but one, or link it elsewhere.")
        )
    return in_order(kept)


def in_order(flags: Iterable[Flag]) -> list[Flag]:
    """In the order of KINDS, and within a kind as they were."""
    ranks = {kind: rank for rank, kind in enumerate(KINDS)}
    return sorted(flags, key=lambda each: ranks.get(each["kind"], len(ranks)))


def _of_case(interview: Interview, revision: Revision, claimed: str) -> Iterator[Flag]:
    if (case := interview.case) is None:
        claimed = interview.awaited_household_id or claimed
        why = f"No case has the id {quoted(claimed)}." if claimed else "It names no household."
        yield flag("link", f"{why} Link it to a case.")
        return
    if case.erased_at:
        yield flag("arrival", "The household's personal data was erased before this came. Erase it again.")
    if claimed and claimed != case.household_id:
        settled = interview.events.filter(action="linked", at__gte=revision.submission.received_at)
        if not settled.exists():
            yield flag("link", f"It names household {quoted(claimed)}, but is linked to {quoted(str(case))}.")
    # Paper forms and imports are entered by others than those who made the visit.
    in_person = revision.submissions[0].channel in (Channel.TABLET, Channel.COLLECT)
    if in_person and interview.interviewer_id and case.interviewer_id not in (None, interview.interviewer_id):
        yield flag(
            "assignment", f"It was made by {interview.interviewer}, but is assigned to {case.interviewer}."
        )
