"""What people send about cases. Pages and API check it with the same serializers."""

from typing import Any

from django.contrib.auth.models import User
from django.db.models import QuerySet
from pydantic import ValidationError
from rest_framework import serializers

from core.access import Access
from core.actions.people import find_user
from core.api.inputs import Input, TypedNumber
from core.problems import InputError, Problem, listing
from core.studyfile.bundle import base_name
from core.tables.personal import Declaration
from core.tables.source import Reading, TableFile
from surveys.actions.cases import Loaded, assign, load_cases, share_evenly
from surveys.exchange.sample_list import LONGEST
from surveys.methods.personal import OF_SEVERAL, PARTS
from surveys.models import Case, Outcome
from surveys.models.states import MOVES


class Degrees(TypedNumber):
    def __init__(self, most: int) -> None:
        super().__init__(min_value=-most, max_value=most, required=False, allow_null=True)


def _text(about: str = "", **more: Any) -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, help_text=about or None, **more)


class CaseContactSerializer(Input):
    name = _text(max_length=LONGEST["name"])
    address = _text("Commas part its lines.", max_length=LONGEST["address"])
    phone = _text(max_length=LONGEST["phone"])
    latitude = Degrees(90)
    longitude = Degrees(180)


class ContactChangeSerializer(CaseContactSerializer):
    seen = _text("The case's `contact_seen`, as you read it.")


class OfficeOutcomeSerializer(Input):
    seen = _text("The case's `outcome_seen`, as you read it.")
    outcome = serializers.ChoiceField(Outcome.choices)
    appointment_at = serializers.DateTimeField(required=False, allow_null=True)
    note = _text(max_length=2000)


class SampleListSerializer(Input):
    file = serializers.FileField()
    household_id = _text("The header of the id, if it is not household_id.")
    name = _text("One header, or several with commas between.")
    address = _text("One header, or several with commas between.")
    phone = _text("One header, or several with commas between.")
    latitude = _text()
    longitude = _text()
    interviewer = _text("The header of the usernames.")
    leave_out = _text("Headers of columns that are not to be stored.")
    personal = _text("Headers of personal columns. Those that are no part of the contact are not stored.")
    not_personal = _text("Headers of columns that only seem personal. They are kept for analysis.")
    encoding = _text()
    delimiter = _text()
    decimal = _text()
    sheet = _text()
    header_row = serializers.IntegerField(required=False, allow_null=True, min_value=1)


def load_sent(access: Access, data: Any, ticked: Declaration | None = None) -> Loaded:
    given = SampleListSerializer.read(data)
    try:
        reading = Reading(
            **{key: given[key] for key in Reading.model_fields if given.get(key) and key not in PARTS}
        )
    except ValidationError as error:
        problems = (Problem(f"{e['msg']}.", "Correct it.", key=str(e["loc"][0])) for e in error.errors())
        raise InputError(*problems) from None
    texts = {part: given.get(part, "") for part in PARTS}
    split = {part: text.split(",") if part in OF_SEVERAL else [text] for part, text in texts.items()}
    columns = {part: [name.strip() for name in names if name.strip()] for part, names in split.items()}
    columns |= ticked.as_keys() if ticked else {}
    file = TableFile("cases", base_name(given["file"].name), given["file"].read(), reading)
    return load_cases(study=access.study, file=file, user=access.user, columns=columns)


def named_cases(cases: QuerySet[Case], ids: list[Any]) -> QuerySet[Case]:
    """Those of `cases` that have these ids, all of which must be there."""
    if not ids:
        raise InputError(Problem("No case is chosen.", "Choose some, or all that the filters find."))
    words = set(map(str, ids))
    chosen = cases.filter(
        pk__in=[word for word in words if word.isascii() and word.isdigit() and len(word) < 18]
    )
    if lacking := words - set(map(str, chosen.values_list("pk", flat=True))):
        raise InputError(
            Problem("There are no such cases here.", "Choose again.", value=listing(sorted(lacking)))
        )
    return chosen


def give(access: Access, cases: QuerySet[Case], usernames: list[str]) -> int:
    """To those named, in even shares, or to nobody."""
    access.require(MOVES["assign"].by)
    people: list[User] = [find_user(name.replace("\0", "")) for name in usernames]
    if len(people) > 1:
        return share_evenly(study=access.study, cases=cases, interviewers=people, user=access.user)
    return assign(study=access.study, cases=cases, interviewer=next(iter(people), None), user=access.user)
