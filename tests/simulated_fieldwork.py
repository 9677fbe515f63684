"""A synthetic fieldwork on the Estonian-style form, in which the truth about each interviewer is known.

Honest interviewers differ in speed, in their area's homes and response, and in how far they probe. They also
leave drafts, get poor positions and have wrong clocks, and some addresses are wrongly placed. Half of them
use ODK Collect. Every rate here is invented. There are three ways to cheat:

- The inventor makes up 4 interviews in 10 at home, in a third of the time, and some at night.
- The skipper keeps to true times and places, but says that half of the homes with a stove have none, and
  takes "don't know" for an answer.
- The copier sends 3 in 10 as an earlier interview with another area, at true times and places.
"""

import json
import math
import random
import uuid
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

from django.contrib.auth.models import User
from lxml import etree

from surveys.actions.checking import check_interview
from surveys.actions.receiving import receive_submission
from surveys.checks.versions import prepared
from surveys.forms.answers import to_tree, within
from surveys.forms.filling import Filling
from surveys.forms.ready import ready_form
from surveys.models import Case, Channel, Contact
from tests import fieldwork

FIRST_MORNING = datetime(2025, 1, 13, 9, tzinfo=timezone(timedelta(hours=2)))


@dataclass
class Person:
    user: User
    cheat: str
    channel: Channel
    pace_s: float
    stove_share: float
    response: float
    dont_know: float
    rounding: float
    centre: tuple[float, float]
    clock_error: timedelta


@dataclass
class Held:
    person: Person
    case: Case
    xml: bytes
    paradata: str
    arrives: datetime
    honest: bool
    flags: frozenset = frozenset()


def simulate(study, interviewers, each, cheats=("inventor", "skipper"), seed=1):
    """Sends and checks `each` interviews of every interviewer, and returns them with their flags' kinds."""
    chance = random.Random(seed)
    version = fieldwork.publish(study, *ready_form("estonian"))
    roles = [*cheats, *[""] * (interviewers - len(cheats))]
    chance.shuffle(roles)
    people = [_person(number, cheat, chance) for number, cheat in enumerate(roles)]
    work = [held for person in people for held in _work(study, version, person, each, chance)]
    stored = []
    for held in sorted(work, key=lambda held: held.arrives):
        details = {"user": held.person.user, "channel": held.person.channel, "paradata": held.paradata}
        interview = receive_submission(
            xml=held.xml, files={}, studies=[study], **details
        ).submission.interview
        check_interview(interview=interview)
        stored.append((interview.pk, held))
    flags = dict(study.interviews.values_list("pk", "flags"))
    for pk, held in stored:
        held.flags = frozenset(flag["kind"] for flag in flags[pk])
    return work


def _person(number, cheat, chance):
    def around(share, spread):
        return 1 / (1 + (1 - share) / share * math.exp(chance.gauss(0, spread)))

    return Person(
        user=User.objects.create(username=f"interviewer-{number + 1:02}"),
        cheat=cheat,
        channel=Channel.COLLECT if number % 2 else Channel.TABLET,
        pace_s=18 * chance.lognormvariate(0, 0.25),
        stove_share=around(0.7, 0.6),
        response=around(0.65, 0.35),
        dont_know=around(0.07, 0.4),
        rounding=around(0.3, 0.4),
        centre=(chance.uniform(57.8, 59.3), chance.uniform(24, 27)),
        clock_error=timedelta(hours=chance.choice([0] * 8 + [1, -24])),
    )


def _work(study, version, person, count, chance):
    form, earlier, clock = prepared(version.pk), [], FIRST_MORNING
    failed = [chance.choice(["refused", "not_home"]) for _ in range(_failures(person, count, chance))]
    Case.objects.bulk_create(
        Case(study=study, household_id=f"{person.user}-none-{n}", interviewer=person.user, outcome=outcome)
        for n, outcome in enumerate(failed)
    )
    for number in range(count):
        case = study.cases.create(household_id=f"{person.user}-{number}", interviewer=person.user)
        door = _near(person.centre, 15_000, chance)
        listed = _near(door, 2000 if chance.random() < 0.01 else 40, chance)
        Contact.objects.create(case=case, latitude=listed[0], longitude=listed[1])
        invented = person.cheat == "inventor" and chance.random() < 0.4
        copied = person.cheat == "copier" and bool(earlier) and chance.random() < 0.3
        home = _home(person, chance)
        if copied:
            home = chance.choice(earlier) | {"heated_area": home["heated_area"]}
        elif "appliance" in home:
            earlier.append(home)
        answers = Filling(form.rules, _by_path(version.schema, home), clock).answers()
        asked = sum(bool(answer) for answer in answers.values())
        seconds = (30 + asked * person.pace_s) * chance.lognormvariate(0, 0.35) / (3 if invented else 1)
        clock += timedelta(minutes=chance.uniform(10, 120))
        if clock.hour >= 21:
            clock = (clock + timedelta(hours=12)).replace(hour=9)
        began = clock.replace(hour=23) if invented and chance.random() < 0.3 else clock
        clock += timedelta(seconds=seconds)
        sittings = _sittings(began + person.clock_error, seconds, chance)
        accuracy_m = 1500 if chance.random() < 0.05 else chance.uniform(4, 40)
        place = _near(person.centre if invented else door, accuracy_m / 1.5, chance)
        located = chance.random() < 0.85
        ended = sittings[-1][0] + timedelta(seconds=sittings[-1][1])
        given = {
            "start": sittings[0][0].isoformat(),
            "end": ended.isoformat(),
            "household_id": case.household_id,
        }
        paradata = ""
        if person.channel == Channel.TABLET:
            position = {"latitude": place[0], "longitude": place[1], "accuracy_m": accuracy_m}
            listed_sittings = [{"start": at.timestamp(), "seconds": length} for at, length in sittings]
            recorded = {"sittings": listed_sittings, "positions": [position] * located}
            paradata = json.dumps(recorded | {"utc_offset_minutes": 120})
        elif located:
            given["location"] = f"{place[0]} {place[1]} 0 {accuracy_m}"
        answers |= _by_path(version.schema, given) | {"meta/instanceID": f"uuid:{uuid.uuid4()}"}
        xml = etree.tostring(to_tree(answers, version.schema), encoding="utf-8")
        arrives = ended + timedelta(days=chance.expovariate(1))
        yield Held(
            person, case, xml, paradata, arrives, not (invented or copied or person.cheat == "skipper")
        )


def _failures(person, count, chance):
    failures = 0
    while count:
        answers = chance.random() < person.response
        count, failures = count - answers, failures + (not answers)
    return failures


def _sittings(began, seconds, chance):
    """Of 100 interviews, five are finished the next day, and two after the next address or so."""
    luck = chance.random()
    if luck > 0.07:
        return [(began, seconds)]
    pause = (
        timedelta(hours=chance.uniform(12, 24)) if luck < 0.05 else timedelta(hours=chance.uniform(0.5, 3))
    )
    return [(began, seconds * 0.9), (began + timedelta(seconds=seconds) + pause, seconds * 0.1)]


def _near(place, spread_m, chance):
    north, east = chance.gauss(0, spread_m), chance.gauss(0, spread_m)
    return place[0] + north / 111_200, place[1] + east / 111_200 / math.cos(math.radians(place[0]))


def _home(person, chance):
    skips = person.cheat == "skipper"

    def pick(**weights):
        return chance.choices(list(weights), list(weights.values()))[0]

    def known(answer):
        return "unknown" if chance.random() < (0.3 if skips else person.dont_know) else answer

    has_stove = chance.random() < person.stove_share
    area = max(round(chance.lognormvariate(4.5 if has_stove else 4, 0.3)), 25)
    home = {
        "dwelling_type": pick(house=7, farmhouse=2, flat=1) if has_stove else pick(flat=8, house=2),
        "residents": chance.choice([1, 1, 2, 2, 2, 3, 4]),
        "building_period": known(pick(before_1940=3, from_1940=4, from_1981=1, from_1991=1, since_2001=1)),
        "heated_area": round(area, -1) if chance.random() < 0.5 else area,
        "buildings": chance.choice([1, 1, 1, 2]),
        "chimneys": chance.choice([1, 1, 1, 2]) if has_stove else 0,
        "main_heating": pick(district=7, air_pump=2, direct_electric=1),
        "has_appliance": "no",
    }
    if not has_stove or (skips and chance.random() < 0.5):
        return home
    appliances = []
    for role in ["main", "secondary"][: chance.choice([1, 1, 2])]:
        amount = max(round(area * chance.lognormvariate(0, 0.35) / (10 if role == "main" else 40)), 1)
        amount = max(5 * round(amount / 5), 5) if chance.random() < person.rounding else amount
        species = known(pick(mixed=6, birch=2, alder=2))
        appliances.append(
            {
                "kind": pick(masonry_heater=6, iron_stove=2, cooking_range=2),
                "age": known(pick(from_30=5, from_15=3, from_5=2)),
                "certificate": known("none"),
                "heats_radiators": known("no"),
                "storage_tank": "no",
                "role": role,
                "uses": "heating",
                "fuel": [
                    {
                        "fuel_kind": "firewood",
                        "unit": known("stacked_m3"),
                        "amount": amount,
                        "species": species,
                    }
                ],
            }
        )
    burning = {"main_heating": "stove", "has_appliance": "yes", "burns_waste": "no"}
    return home | burning | {"appliance": appliances, "wood_source": pick(own_forest=3, company=4, person=3)}


def _by_path(schema, given, instance=""):
    """From answers by name, so that it does not matter how the form groups its questions."""
    paths = {
        node.name: node.path for node in (*schema.questions.values(), *map(schema.groups.get, schema.repeats))
    }
    answers = {}
    for name, value in given.items():
        if isinstance(value, list):
            for place, entry in enumerate(value, 1):
                answers |= _by_path(schema, entry, f"{within(instance, paths[name])}[{place}]")
        elif name in paths:
            answers[within(instance, paths[name])] = str(value)
    return answers
