"""When an interview was held and how long it took, and the flags `duration` and `night`.

On the tablet page only the time on the screen counts, and the times are moved if the tablet's clock differs
from the server's. ODK Collect's audit log is not read. If its `start` and `end` are more than
`sitting_max_minutes` apart, only the hour of the start is judged. An interview that ends before it starts
gets the flag `duration`.
"""

import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from django.utils.timezone import get_default_timezone

from core.studyfile.sections import Collection
from surveys.checks.paradata import CLOCK_TOLERANCE_S, Paradata
from surveys.forms.breaches import Flag, flag
from surveys.forms.values import read_date

FEWEST_FOR_PACE = 10  # other interviews, before there is a usual pace
FIRST_REAL_YEAR = 2015  # a device that has lost its clock begins again at 1970, 2000 or the like


@dataclass(frozen=True)
class Timing:
    """`sittings` are in local time, and empty if the clock cannot be trusted to say when.

    `seconds` is the time spent on the interview, or None if that is not known.
    """

    sittings: Sequence[tuple[datetime, datetime]] = ()
    seconds: float | None = None
    ends_before_start: bool = False
    paused: bool = False  # it lay as a draft for an unknown time, so only its start is known


def timing_of(start: str, end: str, paradata: Paradata, limits: Collection) -> Timing:
    """From the tablet's own record if there is one, else from the form's `start` and `end`."""
    zone = ZoneInfo(limits.time_zone) if limits.time_zone else None
    if paradata.sittings:
        return _from_tablet(paradata, zone)
    began, ended = _local(start, zone), _local(end, zone)
    if began is None:
        return Timing()
    only_start = _trusted([(began, began)])
    if ended is None:
        return Timing(only_start)
    seconds = ended.timestamp() - began.timestamp()  # right also across a change to summer time
    if seconds < 0:
        return Timing(ends_before_start=True)
    if seconds > 60 * limits.sitting_max_minutes:
        return Timing(only_start, paused=True)
    return Timing(_trusted([(began, ended)]), seconds)


def _from_tablet(paradata: Paradata, zone: tzinfo | None) -> Timing:
    zone = zone or timezone(timedelta(minutes=paradata.utc_offset_minutes))
    epoch, sittings = datetime.fromtimestamp(0, UTC), []
    for sitting in paradata.sittings:
        began = epoch + timedelta(seconds=sitting.start - paradata.clock_error_s)
        ended = began + timedelta(seconds=sitting.seconds)
        sittings.append((began.astimezone(zone), ended.astimezone(zone)))
    return Timing(_trusted(sittings), sum(sitting.seconds for sitting in paradata.sittings))


def _local(written: str, zone: tzinfo | None) -> datetime | None:
    """In the study's zone, else the device's. A time in UTC or with no zone says nothing of the device's."""
    moment = read_date(written) if "T" in written else None
    if moment is None or not 1900 < moment.year < 2300:
        return None
    if moment.tzinfo is None:
        return moment.replace(tzinfo=zone or get_default_timezone())
    if zone or written.endswith("Z"):
        return moment.astimezone(zone or get_default_timezone())
    return moment


def _trusted(sittings: list[tuple[datetime, datetime]]) -> list[tuple[datetime, datetime]]:
    return [sitting for sitting in sittings if sitting[0].year >= FIRST_REAL_YEAR]


def in_words(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 120:
        return f"{minutes // 60:,} h {minutes % 60} min"
    if not minutes:
        return f"{rest} s"
    return f"{minutes} min {rest} s" if rest else f"{minutes} min"


def usual_pace(paces: Iterable[tuple[int | None, float]]) -> float | None:
    """Seconds per answer, from pairs of an interviewer and an interview's pace.

    It is the median of the interviewers' medians, so that one who sends many cannot set it.
    """
    by_interviewer = defaultdict(list)
    for interviewer, pace in paces:
        by_interviewer[interviewer].append(pace)
    if sum(map(len, by_interviewer.values())) < FEWEST_FOR_PACE:
        return None
    return statistics.median(map(statistics.median, by_interviewer.values()))


def duration_flags(seconds: float, questions: int, usual: float | None, limits: Collection) -> Iterator[Flag]:
    pace = seconds / questions
    found = f"It took {in_words(seconds)} for {questions:,} answers, which is {pace:.1f} s for each."
    if pace < limits.answer_min_seconds:
        yield flag("duration", f"{found} The assumed least is {limits.answer_min_seconds:g} s.")
    elif usual and pace < limits.pace_min_share * usual:
        share = f"{100 * limits.pace_min_share:g} %"
        yield flag(
            "duration", f"{found} Others take {usual:.1f} s, and the assumed least is {share} of that."
        )


def clock_flags(timing: Timing, received_at: datetime, limits: Collection) -> Iterator[Flag]:
    if timing.ends_before_start and limits.answer_min_seconds:
        message = "It ends before it starts, so the device's clock was changed. Its duration is unknown."
        yield flag("duration", message)
    # An interview that only runs a little into the night, or is only finished then, is not a night's work.
    night, night_s, all_s = [], 0.0, 0.0
    for began, ended in timing.sittings:
        seconds = max(ended.timestamp() - began.timestamp(), 1)
        all_s += seconds
        if _is_night((began + timedelta(seconds=seconds / 2)).hour, limits):
            night.append((began, ended))
            night_s += seconds
    if night_s <= all_s / 2:
        return
    began, ended = night[0][0], night[-1][1]
    when = f"began at {began:%H:%M}" if began == ended else f"was held from {began:%H:%M} to {ended:%H:%M}"
    hours = f"{limits.night_from_hour:02}:00 to {limits.night_until_hour:02}:00"
    message = f"It {when} on {began.day} {began:%b %Y} ({began:%Z}). Night is taken as {hours}."
    if (ended - received_at).total_seconds() > CLOCK_TOLERANCE_S:
        message += " That is after it arrived, so the device's clock is wrong."
    yield flag("night", message)


def _is_night(hour: int, limits: Collection) -> bool:
    length = (limits.night_until_hour - limits.night_from_hour) % 24
    return (hour - limits.night_from_hour) % 24 < length


def overlap_seconds(ours: Sequence[Sequence[float]], theirs: Sequence[Sequence[float]]) -> float:
    """Each sitting is its start and its end, in seconds since 1970."""
    return sum(max(0, min(a[1], b[1]) - max(a[0], b[0])) for a in ours for b in theirs)
