"""Interviews with times and places, on a form of 20 questions."""

import itertools
import json
from datetime import datetime, timedelta

from core.actions.studies import revise_study
from surveys.actions.checking import check_interview
from surveys.actions.receiving import receive_submission
from surveys.models import Channel, Contact
from tests import fieldwork

TARTU = (58.38, 26.72)
NUMBERS = [f"n{number}" for number in range(16)]
SURVEY = "\n".join(
    [
        "type | name | label | hearthcount",
        "start | began",
        "end | finished",
        "text | household_id | Household | household.household_id",
        "geopoint | place | Place",
        "select_one kind | kind | Kind | appliance.appliance",
        "select_one fuel | fuel | Fuel | appliance.fuel",
        "decimal | amount | Amount | appliance.amount",
        "select_one unit | unit | Unit | appliance.unit",
        *(f"integer | {name} | Number {name}" for name in NUMBERS),
    ]
)
CHOICES = fieldwork.CHOICES + "kind | x | Don't know | unknown"
STOVE = {"kind": "stove", "fuel": "firewood", "amount": "31", "unit": "gj"}


class Visits:
    """Each call of `send` is a checked interview of a new home with an address in Tartu.

    Unless it is told otherwise, it has a day and numbers of its own, and takes ten minutes from noon.
    """

    def __init__(self, study, user):
        self.study, self.user, self.count = study, user, itertools.count(1)
        self.version = fieldwork.publish(study, fieldwork.sheets(SURVEY, CHOICES))

    def send(
        self, answers=None, at=None, seconds=600, channel=Channel.COLLECT, user=None, paradata="", **meta
    ):
        number = next(self.count)
        case = self.study.cases.create(household_id=f"h{number}", interviewer=user or self.user)
        Contact.objects.create(case=case, latitude=TARTU[0], longitude=TARTU[1])
        noon = datetime.fromisoformat("2025-02-01T12:00+02:00") + timedelta(days=number)
        began = datetime.fromisoformat(at) if at else noon
        given = {"began": began.isoformat(), "finished": (began + timedelta(seconds=seconds)).isoformat()}
        given |= {"household_id": case.household_id} | STOVE | numbers(1000 + number) | (answers or {})
        interview = receive_submission(
            xml=fieldwork.xml(self.version, given, **meta),
            files={},
            studies=[self.study],
            user=None if channel == Channel.WEB else user or self.user,
            channel=channel,
            paradata=json.dumps(paradata) if isinstance(paradata, dict) else paradata,
        ).submission.interview
        check_interview(interview=interview)
        return interview

    def set(self, **limits):
        revise_study(study=self.study, sections={"collection": limits}, contents={}, user=None)
        self.study.refresh_from_db()


def numbers(value, count=16):
    return dict.fromkeys(NUMBERS[:count], str(value))


def sittings(*pairs):
    """Paradata from pairs of a start and seconds."""
    listed = [{"start": datetime.fromisoformat(at).timestamp(), "seconds": seconds} for at, seconds in pairs]
    return {"sittings": listed, "utc_offset_minutes": 120}


def kinds(interview):
    interview.refresh_from_db()
    assert interview.flag_count == len(interview.flags)
    return [flag["kind"] for flag in interview.flags]
