"""When, for how long and how far from its address an interview was held, for its page and the API."""

from dataclasses import dataclass
from datetime import datetime

from core.studyfile.validation import parse
from surveys.checks.measuring import how_held
from surveys.checks.revision import Revision
from surveys.checks.timing import in_words
from surveys.forms.schema import FormSchema
from surveys.models import Interview
from surveys.review.transcript import title

OVERVIEW = "overview"  # the tablet page's last screen, which is no part of the form
NO_POSITION = {
    "refused": "The tablet was not allowed to give its position.",
    "unavailable": "The tablet found no position.",
}


@dataclass(frozen=True)
class ScreenTime:
    path: str
    title: str
    seconds: float


@dataclass(frozen=True)
class Holding:
    """`notes` say in words what is known and what is not. Nothing here is a position."""

    started_at: datetime | None
    seconds: float | None
    questions: int
    notes: list[str]
    screens: list[ScreenTime]


def holding(interview: Interview, revision: Revision) -> Holding | None:
    """None if it was not held in person, or has been erased."""
    limits = parse(interview.study.settings).collection
    held = None if interview.erased_at else how_held(interview, revision, interview.answers, limits)
    if held is None:
        return None
    timing, notes = held.timing, []
    began = timing.sittings[0][0] if timing.sittings else None
    if began:
        notes.append(f"It began on {began.day} {began:%b %Y at %H:%M (%Z)}.")
    if timing.seconds is not None:
        sittings = f", in {len(timing.sittings)} sittings" if len(timing.sittings) > 1 else ""
        notes.append(f"It took {in_words(timing.seconds)} for {held.questions:,} answers{sittings}.")
        if not began:
            notes.append("The device's clock was not set, so night and overlap are not checked.")
    elif timing.paused:
        notes.append("It lay as a draft, so its duration and overlap are not checked.")
    else:
        notes.append("It has no usable start and end, so its duration and overlap are not checked.")
    if error_s := held.paradata.clock_error_s:
        way = "ahead" if error_s > 0 else "behind"
        notes.append(f"The tablet's clock was {in_words(abs(error_s))} {way}, which is allowed for.")
    if held.distance:
        notes.append(f"It was held {held.distance}.")
    else:
        lacking = "Its place is not checked, which takes a position and a case with coordinates."
        notes.append(NO_POSITION.get(held.paradata.no_position, lacking))
    return Holding(began, timing.seconds, held.questions, notes, _screens(revision, held.paradata.screens))


def _screens(revision: Revision, seconds: dict[str, float]) -> list[ScreenTime]:
    """In the form's order. The tablet names a screen from the root, as in /data/home."""
    schema = revision.form.rules.schema
    by_path = {name.removeprefix(f"/{schema.root}/"): spent for name, spent in seconds.items()}
    places = {path: place for place, path in enumerate(revision.uncorrected.elements)}
    # A repeat's own screen, which adds entries, has no place, and comes last with the overview.
    paths = sorted(by_path, key=lambda path: (places.get(path, len(places)), path == OVERVIEW, path))
    return [ScreenTime(path, _title(schema, path), round(by_path[path], 1)) for path in paths]


def _title(schema: FormSchema, path: str) -> str:
    return "Overview" if path == OVERVIEW else title(schema, path)
