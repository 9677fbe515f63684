"""The states of an interview and of a case, what may move them, and who. Every write asks this table.

docs/review.md and docs/fieldwork.md describe the usual steps to the user.
"""

from dataclasses import dataclass
from enum import Enum, StrEnum

from surveys.models.case import Case, Outcome
from surveys.models.interview import ReviewState

RECEIVED, RETURNED, APPROVED, SET_ASIDE = (
    ReviewState.RECEIVED,
    ReviewState.RETURNED,
    ReviewState.APPROVED,
    ReviewState.REJECTED,
)


class CaseState(StrEnum):
    OPEN = "open"  # not started, no contact, or an appointment
    CLOSED = "closed"  # refused or ineligible
    ANSWERED = "answered"  # it has an interview that is not set aside


class Effect(Enum):
    """What becomes of a write that does not lead to one fixed state."""

    APPLIES = "applies"
    IF_SEEN = "applies if the sender knew the office's outcome, and is otherwise only kept"
    KEPT = "is stored, and changes nothing unless a supervisor says so"
    REFUSED = "refused"


APPLIES, IF_SEEN, KEPT, REFUSED = Effect
CLOSING_OUTCOMES = (Outcome.REFUSED, Outcome.INELIGIBLE)
# Those who have no right of `core.access.RIGHTS`: the holder of a letter's code, and the checks.
HOUSEHOLD, SERVER = "household", "server"


@dataclass(frozen=True)
class Move:
    """`by` is the right that it takes. `leads` gives, for each state, the next state or the effect."""

    by: str
    leads: dict[str, ReviewState | Effect]


def _interview(by: str, *leads: ReviewState | Effect) -> Move:
    return Move(by, dict(zip((RECEIVED, RETURNED, APPROVED, SET_ASIDE), leads, strict=True)))


def _case(by: str, *leads: Effect) -> Move:
    return Move(by, dict(zip(CaseState, leads, strict=True)))


# fmt: off
MOVES = {
    # An interview that is:                      received   returned   approved   set aside
    "approve":           _interview("review",    APPROVED,  APPROVED,  APPROVED,  REFUSED),
    "approve-unflagged": _interview("review",    APPROVED,  REFUSED,   REFUSED,   REFUSED),
    "return":            _interview("review",    RETURNED,  RETURNED,  RETURNED,  REFUSED),
    "set-aside":         _interview("review",    SET_ASIDE, SET_ASIDE, SET_ASIDE, REFUSED),
    "reopen":            _interview("review",    RECEIVED,  RECEIVED,  RECEIVED,  RECEIVED),
    "correct":           _interview("review",    RECEIVED,  RETURNED,  APPROVED,  REFUSED),
    "link":              _interview("review",    RECEIVED,  RETURNED,  RECEIVED,  SET_ASIDE),
    "take-revision":     _interview("review",    RECEIVED,  RECEIVED,  RECEIVED,  RECEIVED),
    "keep-answers":      _interview("review",    RECEIVED,  RETURNED,  APPROVED,  SET_ASIDE),
    "revise":            _interview("collect",   RECEIVED,  RECEIVED,  KEPT,      KEPT),
    "answers-changed":   _interview(SERVER,      RECEIVED,  RETURNED,  RECEIVED,  SET_ASIDE),

    # A case that is:                            open       closed     answered
    "interview":         _case("collect",        APPLIES,   APPLIES,   APPLIES),
    "respond":           _case(HOUSEHOLD,        APPLIES,   APPLIES,   KEPT),
    "save-unfinished":   _case(HOUSEHOLD,        APPLIES,   APPLIES,   REFUSED),
    "visit":             _case("collect",        APPLIES,   IF_SEEN,   IF_SEEN),
    "outcome":           _case("fieldwork",      APPLIES,   APPLIES,   APPLIES),
    "contact":           _case("fieldwork",      APPLIES,   APPLIES,   APPLIES),
    "mark-sent":         _case("fieldwork",      APPLIES,   APPLIES,   APPLIES),
    "assign":            _case("review",         APPLIES,   APPLIES,   APPLIES),
}
# fmt: on


def interview_after(move: str, state: str) -> ReviewState | Effect:
    return MOVES[move].leads[state]


def state_after(move: str, state: str) -> ReviewState:
    """The interview's state afterwards. A write that is refused, or only kept, leaves it as it is."""
    following = interview_after(move, state)
    return ReviewState(state) if isinstance(following, Effect) else following


def moves_from(state: str) -> set[str]:
    """The moves that an interview in this state does not refuse."""
    return {name for name, move in MOVES.items() if move.leads.get(state, REFUSED) is not REFUSED}


def state_of(case: Case) -> CaseState:
    if case.interviews.exclude(state=SET_ASIDE).exists():
        return CaseState.ANSWERED
    return CaseState.CLOSED if case.outcome in CLOSING_OUTCOMES else CaseState.OPEN


def effect_on(case: Case, move: str) -> ReviewState | Effect:
    """The caller holds the case's lock. A move that is the same in every state costs no query."""
    leads = MOVES[move].leads
    if len(set(leads.values())) == 1:
        return leads[CaseState.OPEN]
    return leads[state_of(case)]
