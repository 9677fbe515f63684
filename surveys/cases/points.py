"""The cases of a map as text, which the database writes.

With tens of thousands of cases, a Python object for each would take most of the page's time.
"""

from typing import Any

from django.db.models import Aggregate, BigIntegerField, F, Func, QuerySet, TextField, Value
from django.db.models.functions import Cast, Coalesce

from core.models import Study
from surveys.cases.status import ANSWERED, NEW, STATUSES
from surveys.models import Case


class Listed(Func):
    """Whole numbers as text, with commas between them."""

    template = "%(expressions)s"
    arg_joiner = " || ',' || "
    output_field = TextField()


class Joined(Aggregate):
    function = "STRING_AGG"
    template = "%(function)s(%(expressions)s, ',')"
    output_field = TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **more: Any) -> Any:
        return self.as_sql(compiler, connection, function="GROUP_CONCAT", **more)


class Place(Func):
    """The place in STATUSES of an interview's state or a case's outcome. With neither, it is the last."""

    choices = " ".join(f"WHEN '{key}' THEN {place}" for place, key in enumerate(STATUSES))
    template = f"CASE %(expressions)s {choices} ELSE {list(STATUSES).index(NEW)} END"
    output_field = BigIntegerField()


def points(cases: QuerySet[Case]) -> str:
    """Five numbers for each case that has a position, with commas between all.

    They are its id, its interviewer's id or 0, its latitude and longitude in millionths of a degree, and
    the place of its outcome in STATUSES.
    """
    millionths = [Cast(F(f"contact__{name}") * 1e6, BigIntegerField()) for name in ("latitude", "longitude")]
    holder = Coalesce("interviewer", Value(0), output_field=BigIntegerField())
    placed = cases.filter(contact__latitude__isnull=False, contact__longitude__isnull=False)
    return placed.aggregate(text=Joined(Listed("pk", holder, *millionths, Place("outcome"))))["text"] or ""


def answers(study: Study) -> str:
    """Two numbers for each interview that answers a case: the case's id, and the place of its state.

    A case's status is the earliest in STATUSES of these and its outcome. To look that up case by case, as
    `status` does, would take the database twice as long.
    """
    answering = study.interviews.filter(state__in=ANSWERED, case__isnull=False)
    return answering.aggregate(text=Joined(Listed("case", Place("state"))))["text"] or ""
