"""Progress and response rates, counted in the database.

A case counts once, on the day that its first interview which is not set aside reached the server. The strata
are the register's values in the columns of `design.strata`.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from itertools import accumulate
from typing import Any

from django.contrib.auth.models import User
from django.db import connection
from django.db.models import F, Min, QuerySet
from django.db.models.functions import TruncDate

from core.models import Study
from surveys.cases.selection import NOBODY
from surveys.cases.status import ANSWERED, NEW, STATUSES
from surveys.cases.strata import Strata, by_name
from surveys.models import Outcome, ReviewState


@dataclass(frozen=True)
class Tally:
    name: str
    statuses: dict[str, int]

    @classmethod
    def of(cls, name: str, counts: Counter[str]) -> "Tally":
        return cls(name, {key: counts[key] for key in STATUSES})

    @property
    def cases(self) -> int:
        return sum(self.statuses.values())

    @property
    def eligible(self) -> int:
        """A case counts as eligible until it is found not to be."""
        return self.cases - self.statuses[Outcome.INELIGIBLE]

    @property
    def answered(self) -> int:
        return sum(self.statuses[state] for state in ANSWERED)

    @property
    def open(self) -> int:
        return self.eligible - self.answered - self.statuses[Outcome.REFUSED]

    @property
    def response_rate(self) -> float | None:
        return self.answered / self.eligible if self.eligible else None


@dataclass(frozen=True)
class Progress:
    overall: Tally
    stratum_columns: list[str]
    by_stratum: list[Tally]
    by_interviewer: list[Tally]
    unlinked_interviews: int
    household_table_rows: int | None


def progress(study: Study) -> Progress:
    """All tables come from one query, so they agree while interviews are arriving."""
    strata = Strata(study)
    cases = study.cases.annotate(
        **strata.annotations, number=F("pk"), person=F("interviewer"), visit=F("outcome")
    )
    grouped = ", ".join(["person", "visit", "furthest", *strata.annotations])
    # A join, as `status()` would look up each case by itself.
    rows = _from_subqueries(
        f"SELECT {grouped}, COUNT(*) FROM ({{}}) c LEFT JOIN ({{}}) i ON answering = number GROUP BY "
        f"{grouped}",
        cases.values("number", "person", "visit", *strata.annotations),
        _by_case(study).annotate(furthest=Min("state")),
    )
    usernames = dict(User.objects.filter(pk__in={row[0] for row in rows}).values_list("pk", "username"))
    overall: Counter[str] = Counter()
    people: dict[str, Counter[str]] = defaultdict(Counter)
    places: dict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
    for person, outcome, furthest, *cells, count in rows:
        for counts in (overall, people[usernames.get(person, NOBODY)], places[tuple(cells)]):
            counts[furthest or outcome or NEW] += count
    names = by_name(list(places)) if strata.columns else {}
    return Progress(
        Tally.of("All cases", overall),
        strata.columns,
        [Tally.of(name, sum((places[way] for way in ways), Counter())) for name, ways in names.items()],
        [Tally.of(name, people[name]) for name in sorted(people, key=lambda n: (n == NOBODY, n.casefold()))],
        study.interviews.filter(case=None).exclude(state=ReviewState.REJECTED).count(),
        study.tables.filter(table="households").values_list("rows", flat=True).first(),
    )


def answered_by_day(study: Study) -> list[tuple[date, int]]:
    """How many cases had answered by the end of each day on which one did."""
    first = _by_case(study).annotate(first_day=TruncDate(Min("received_at")))
    rows = _from_subqueries(
        "SELECT first_day, COUNT(*) FROM ({}) i GROUP BY first_day ORDER BY first_day", first
    )
    days = [date.fromisoformat(str(day)) for day, _ in rows]
    return list(zip(days, accumulate(count for _, count in rows), strict=True))


def _by_case(study: Study) -> QuerySet[Any, Any]:
    return study.interviews.filter(state__in=ANSWERED, case__isnull=False).values(answering=F("case"))


def _from_subqueries(sql: str, *subqueries: QuerySet[Any, Any]) -> list[Any]:
    """The ORM cannot group by what a subquery has grouped."""
    parts = [each.order_by().query.sql_with_params() for each in subqueries]
    with connection.cursor() as cursor:
        cursor.execute(sql.format(*(text for text, _ in parts)), [v for _, values in parts for v in values])
        return list(cursor.fetchall())
