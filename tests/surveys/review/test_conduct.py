"""The flags for how an interview was held."""

import io
import json
import time
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.problems import InputError
from surveys.actions import reviewing
from surveys.actions.checking import check_interview
from surveys.actions.correcting import correct
from surveys.actions.erasing import erase_household
from surveys.exchange.export import write_zip
from surveys.models import Channel, Interview, Submission
from surveys.models.interview import Measures
from tests import fieldwork
from tests.surveys.review.visits import kinds, numbers, sittings

API, PAGE = "/api/v1/studies/village/interviews/", "/studies/village/interviews/"
TALLINN = "59.4372 24.7536 0 5"  # 163 km from Tartu
TEN, TABLET = "2025-01-15T10:00+02:00", Channel.TABLET
FAR = {"positions": [{"latitude": 59.4372, "longitude": 24.7536, "accuracy_m": 5}]}


def message(interview):
    interview.refresh_from_db()
    (flag,) = interview.flags
    return flag["message"]


def test_a_first_interview_needs_three_seconds_for_each_answer(visits, api_as):
    quick, barely, enough = (visits.send(seconds=seconds) for seconds in (9, 59, 60))

    assert message(quick) == "It took 9 s for 20 answers, which is 0.5 s for each. The assumed least is 3 s."
    assert (kinds(barely), kinds(enough)) == (["duration"], [])
    listed = api_as("supervisor").get(f"{API}?flags=duration").json()["results"]
    assert [each["id"] for each in listed] == [quick.pk, barely.pk]
    reviewing.approve(interview=quick, user=None)
    assert quick.state == "approved"


def test_pace_is_judged_against_the_others_whether_they_come_before_or_after(visits):
    # The others take 30 s an answer, and 33 % of that is 198 s for 20 answers.
    early = visits.send(seconds=190)
    assert kinds(early) == []
    usual = [visits.send() for _ in range(10)]
    late, slower = visits.send(seconds=190), visits.send(seconds=200)

    assert message(early) == message(late)
    assert "9.5 s for each. Others take 30.0 s" in message(late)
    assert not any(map(kinds, [*usual, slower]))


@pytest.mark.parametrize("channel", [Channel.PAPER, Channel.WEB, Channel.IMPORT])
def test_only_a_visit_is_judged_by_time_and_place(visits, channel):
    night = {"at": "2025-01-15T02:00+02:00", "channel": channel, "paradata": sittings((TEN, 1))}
    sent = [visits.send({"place": TALLINN}, seconds=seconds, **night) for seconds in (9, 900, 900)]

    assert not any(map(kinds, sent))


def test_odd_and_missing_times(visits, page_as):
    for began, finished, flags, said in [
        ("", "", [], "no usable start and end"),
        ("2025-01-15T10:00:00+02:00", "", [], "no usable start and end"),
        ("0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59Z", [], "no usable start and end"),
        ("2025-01-15T10:00:00+02:00", "2025-01-15T09:00:00+02:00", ["duration"], "ends before it starts"),
        ("1970-01-01T02:00:00+02:00", "1970-01-01T02:10:00+02:00", [], "clock was not set"),
        ("2025-01-16T10:00:00+02:00", "2025-01-16T08:10:00Z", [], "It took 10 min"),
        ("2025-01-17T10:00:00", "2025-01-17T10:00:09", ["duration"], "It took 9 s"),
        ("2025-01-18T21:00:00+02:00", "2025-01-19T05:00:00+02:00", [], "lay as a draft"),
        ("2099-01-18T02:00:00+02:00", "2099-01-18T02:10:00+02:00", ["night"], "clock is wrong"),
    ]:
        interview = visits.send({"began": began, "finished": finished})
        assert kinds(interview) == flags
        assert said in page_as("supervisor").get(f"{PAGE}{interview.pk}/").text


def test_night_is_by_the_devices_zone_unless_the_study_names_one(visits):
    night = visits.send(at="2025-01-15T23:30+02:00")
    assert message(night) == (
        "It was held from 23:30 to 23:40 on 15 Jan 2025 (UTC+02:00). Night is taken as 22:00 to 06:00."
    )
    assert kinds(visits.send(at="2025-01-16T21:53+02:00")) == []  # it only runs into the night
    assert kinds(visits.send(at="2025-01-17T07:00+03:00")) == []  # which is 04:00 in UTC
    wrong_zone = visits.send(at="2025-01-18T03:00-08:00")  # 13:00 in Tallinn
    assert kinds(wrong_zone) == ["night"]

    visits.set(time_zone="Europe/Tallinn")
    reviewing.recheck(interviews=Interview.objects.all())
    assert (kinds(night), kinds(wrong_zone)) == (["night"], [])
    visits.set(night_from_hour=0, night_until_hour=0)
    check_interview(interview=night)
    assert kinds(night) == []
    with pytest.raises(InputError, match="Europe/Tallinn"):
        visits.set(time_zone="Tallinn")


def test_a_position_is_allowed_its_accuracy(visits):
    assert message(visits.send({"place": TALLINN})) == (
        "It was held 160 km from the address, by a position with an accuracy of 5 m. "
        "The assumed limit is 500 m."
    )
    # 0.01 degrees of latitude are 1,112 m, and twice the accuracy comes off that.
    for place, flags in [
        ("58.39 26.72 0 300", ["position"]),
        ("58.39 26.72 0 310", []),
        ("58.39 26.72", ["position"]),
        ("0 0 0 0", []),
        ("nan 500", ["type"]),
    ]:
        assert kinds(visits.send({"place": place})) == flags


def test_the_nearest_measured_position_counts_and_no_typed_one_excuses_it(visits):
    visits.set(record_position=True)

    def flags(place):
        return kinds(visits.send({"place": place}, channel=TABLET, paradata=FAR))

    assert [flags(""), flags("58.38 26.72 0 0"), flags("58.38 26.72 0 8")] == [["position"], ["position"], []]


def test_a_position_is_not_stored_unless_the_study_wants_it(visits):
    assert kinds(visits.send(channel=TABLET, paradata=FAR)) == []
    assert Submission.objects.get().paradata == {}


def test_a_position_is_in_no_export_page_or_flag_and_is_erased(visits, study, page_as):
    visits.set(record_position=True)
    interview = visits.send(at=TEN, channel=TABLET, paradata=FAR)
    twin = visits.send(numbers(1001), at=TEN)
    client, file = page_as("admin"), io.BytesIO()
    write_zip(file, visits.version.questionnaire, study.interviews.all(), attachments=True)
    exported = [zipfile.ZipFile(file).read(name).decode() for name in zipfile.ZipFile(file).namelist()]
    shown = [client.get(f"{base}{interview.pk}/").text for base in (API, PAGE)]
    assert kinds(interview) == ["position", "overlap", "repeat"]
    assert "59.4372" in str(interview.newest().paradata)
    assert not any("59.43" in text or "24.75" in text for text in [*exported, *shown])

    erase_household(study=study, household_id="h1", user=None)
    reviewing.recheck(interviews=study.interviews.all())

    assert (interview.newest().paradata, Measures.objects.get(pk=interview.pk).signature) == ({}, "")
    assert not any("160 km" in client.get(f"{base}{interview.pk}/").text for base in (API, PAGE))
    assert kinds(twin) == ["overlap", "repeat"]


@pytest.mark.parametrize("order", [1, -1])
def test_an_overlap_is_on_both_in_any_order_until_one_is_set_aside(visits, order):
    first, second = (visits.send(at=at, seconds=1200) for at in [TEN, "2025-01-15T08:05Z"][::order])

    assert f"interview {second.pk} open at the same time, for 15 min." in message(first)
    assert (kinds(second), second.flags[0]["other_interview"]) == (["overlap"], first.pk)
    seen = reviewing.fingerprint(first)
    reviewing.recheck(interviews=Interview.objects.all())
    first.refresh_from_db()
    assert reviewing.fingerprint(first) == seen

    reviewing.set_aside(interview=second, comment="Invented", user=None)
    reviewing.recheck(interviews=Interview.objects.all())
    assert (kinds(first), kinds(second)) == ([], ["overlap"])
    reviewing.reopen(interview=second, user=None)
    assert kinds(first) == kinds(second) == ["overlap"]


def test_what_is_no_overlap(visits, person):
    sent = [
        visits.send(at=TEN),
        visits.send(at="2025-01-15T10:08+02:00"),  # two minutes
        visits.send(at=TEN, user=person("supervisor")),
        visits.send(at="2025-01-14T17:00+02:00", seconds=86_400),  # a draft in ODK Collect
        visits.send(
            at="2025-01-15T09:50+02:00",
            seconds=2400,
            channel=TABLET,
            paradata=sittings(("2025-01-15T09:50+02:00", 500), ("2025-01-15T10:28+02:00", 120)),
        ),
    ]

    assert not any(map(kinds, sent))


def test_a_draft_on_the_tablet_is_judged_by_its_time_on_the_screen(visits):
    paradata = sittings((TEN, 5), ("2025-01-16T10:00+02:00", 4))

    assert "It took 9 s" in message(visits.send(at=TEN, seconds=86_400, channel=TABLET, paradata=paradata))


def test_a_revision_keeps_the_times_of_the_visit(visits):
    for seconds, later, flags in [(600, 5, []), (9, 900, ["duration"])]:
        first = visits.send(seconds=seconds, instance_id=f"uuid:{seconds}")
        same = {"household_id": first.case.household_id}
        revised = visits.send(same, at="2025-06-01T23:00+02:00", seconds=later, edits=f"uuid:{seconds}")
        assert (revised.pk, kinds(revised)) == (first.pk, flags)


def test_a_near_copy_is_flagged_with_its_original_until_it_is_corrected(visits):
    original = visits.send(numbers(7))
    copy = visits.send(numbers(7) | numbers(8, count=2) | {"amount": "31.0"})
    unlike = visits.send(numbers(7) | numbers(9, count=3))

    assert message(original).startswith(f"18 of 20 choices and numbers are as in interview {copy.pk}.")
    assert (kinds(copy), kinds(unlike)) == (["repeat"], [])
    correct(interview=copy, path="n5", value="3", reason="Called back", user=None)
    assert kinds(original) == kinds(copy) == []


def test_an_exact_copy_is_found_in_anybodys_work(visits):
    original, copy = visits.send(numbers(7)), visits.send(numbers(7), channel=Channel.WEB)

    assert kinds(original) == kinds(copy) == ["repeat"]


def test_short_or_common_answers_and_the_same_home_are_no_repeat(visits, person):
    short = [visits.send(numbers("")) for _ in range(2)]
    again = [visits.send(numbers(7) | {"household_id": "h3"}, at=TEN) for _ in range(2)]
    assert list(map(kinds, [*short, *again])) == [[], [], ["duplicate"], ["duplicate"]]

    for number in range(8):  # these homes are all alike, but for three numbers
        visits.send(numbers(1) | numbers(20 + number, count=3), user=person("supervisor"))
    usual = [visits.send(numbers(1) | numbers(40 + number, count=2)) for number in range(2)]
    assert not any(map(kinds, usual))


def test_many_copies_get_few_flags_each_and_none_loses_them(visits):
    copies = [visits.send(numbers(7)) for _ in range(9)]
    reviewing.recheck(interviews=Interview.objects.all())

    for each in copies:
        assert set(kinds(each)) == {"repeat"}
    pairs = {(each.pk, flag["other_interview"]) for each in copies for flag in each.flags}
    assert pairs == {(b, a) for a, b in pairs}
    assert len(pairs) < 9 * 8


def post(client, xml, paradata):
    parts = {"xml_submission_file": SimpleUploadedFile("a.xml", xml), "paradata": paradata}
    assert client.post("/api/v1/studies/village/collect/interviews/", parts).status_code == 201
    check_interview(interview=Interview.objects.last())
    return Interview.objects.last()


def test_the_tablets_clock_is_set_right_and_a_resend_changes_nothing(version, page_as):
    client, xml = page_as("interviewer"), fieldwork.xml(version)  # the form has no start or end
    # At noon the tablet's clock said midnight. It is still twelve hours ahead when it sends.
    paradata = sittings(("2025-01-16T00:00+02:00", 300)) | {"sent_at": time.time() + 12 * 3600}
    paradata["screens"] = {"overview": 20, "/data/appliance[1]/kind": 250.04, "/data/area": 30}

    post(client, xml, json.dumps(paradata))
    interview = post(client, xml, json.dumps(sittings((TEN, 1))))

    held = page_as("supervisor").get(f"{API}{interview.pk}/").json()["held"]
    assert (kinds(interview), held["seconds"], Interview.objects.count()) == ([], 300, 1)
    assert held["notes"][0].startswith("It began on 15 Jan 2025 at 12:0")
    assert [(each["title"], each["seconds"]) for each in held["screens"]] == [
        ("Heated area", 30),
        ("Appliance 1 › Kind", 250),
        ("Overview", 20),
    ]


def test_an_interview_is_stored_whatever_its_paradata(version, page_as):
    for bad in ["{", "[]", '{"sittings": [{"start": 1e99, "seconds": 1}]}', '{"screens": {"\\u0000": 1}}']:
        interview = post(page_as("interviewer"), fieldwork.xml(version), bad)
        assert "could not be read" in interview.flags[-1]["message"]
