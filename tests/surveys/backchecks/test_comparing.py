"""Answers side by side, their rates, and all that a back-check must leave alone."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core.actions.people import issue_token
from core.models import Upload
from surveys.actions.checking import check_interview
from surveys.actions.erasing import erase_household, erase_study
from surveys.actions.importing import import_interviews
from surveys.actions.reviewing import approve, set_aside
from surveys.backchecks.rates import Rate
from surveys.exchange.collected import collected
from surveys.forms.design.marks import with_marks
from surveys.models import BackCheck, BackCheckFile, BackCheckSubmission, Correction, Interview, Questionnaire
from tests import fieldwork
from tests.surveys.backchecks.survey import API, CHOICES, PAGES, SAID, interview, send


@pytest.fixture
def api(api_as):
    return api_as("supervisor")


def verdicts(api, household_id, query=""):
    found = api.get(f"{API}{BackCheck.objects.get(case__household_id=household_id).pk}/{query}").json()
    return {each["question"]: each["verdict"] for each in found["answers"]}


def test_a_back_check_from_collect_changes_nothing_of_the_case_or_the_run(
    client, study, team, main, short, api
):
    one = {"appliance[1]/which": "firewood", "appliance[1]/amount": "30", "appliance[1]/unit": "gj"}
    made = interview(main, "h0", team.first, **one)
    check_interview(interview=made)
    approve(interview=made, user=None)

    def everything():
        asked = [
            api.get(f"/api/v1/studies/village/{name}/").json() for name in ("cases", "progress", "interviews")
        ]
        return asked, collected(study, study.bundle())

    before, key = everything(), issue_token(person=team.second, label="", user=None)
    for household in ("h0", "h1"):  # the second has no interview, and gets none
        xml = fieldwork.xml(short, {"hh": household, "area": "7"})
        for _ in range(2):
            reply = client.post(
                f"/odk/{key}/submission", {"xml_submission_file": SimpleUploadedFile("s.xml", xml)}
            )
            assert reply.status_code == 201 and "back-check was received" in reply.text
    check_interview(interview=made)

    after = everything()
    assert after[0] == before[0] and after[1].bundle.contents == before[1].bundle.contents
    assert after[1].warnings == before[1].warnings and Interview.objects.count() == 1
    listed = api.get(API).json()["results"]
    assert [(each["different"], each["left_out"]) for each in listed] == [
        (1, ""),
        (0, "Its household has no interview."),
    ]


def test_what_counts_as_the_same_answer(team, main, short, api):
    expected = [
        ({"area": "90"}, "area", "same"),  # a tenth of the larger
        ({"area": "89.9"}, "area", "different"),
        ({"area": "1e99999"}, "area", "different"),
        ({"area": ""}, "area", "unanswered"),
        ({"built": "1961"}, "built", "different"),
        ({"stored": "coal firewood"}, "stored", "same"),
        ({"stored": "coal"}, "stored", "different"),
        ({"owner": "resident  secret"}, "owner", "same"),
        ({"stove[1]/kind": "open_fireplace", "stove[2]/kind": "stove"}, "kind", "same"),
        ({"stove[1]/kind": "stove"}, "kind", "different"),
        ({"came": "no"}, "came", "own"),
    ]
    for n, (answers, question, verdict) in enumerate(expected):
        interview(main, f"h{n}", team.first)
        send(short, {"hh": f"h{n}", **answers}, team.second)
        assert verdicts(api, f"h{n}")[question] == verdict, answers
    assert verdicts(api, "h0", "?tolerance=5")["area"] == "different"


def test_questions_of_other_names_are_paired_by_their_mapping(study, team, main, api):
    survey = "type | name | label | hearthcount\ntext | id | Id | household.household_id\n"
    survey += "decimal | m2 | Area | household.heated_area_m2"
    other = fieldwork.publish(study, fieldwork.sheets(survey, CHOICES, "Back-Check"))
    interview(main, "h0", team.first)
    send(other, {"id": "h0", "m2": "50"}, team.second)
    assert verdicts(api, "h0") == {"m2": "different"}


def test_rates_by_interviewer_and_question_are_those_counted_by_hand(team, main, short, api, page_as):
    found = [  # the interviews all say 100 m2 and 1960
        (team.first, "100", "1960", "yes"),
        (team.first, "50", "", "yes"),
        (team.second, "50", "1990", "no"),
        (team.second, "50", "1960", "no"),
    ]
    for n, (interviewer, area, built, came) in enumerate(found):
        interview(main, f"h{n}", interviewer)
        send(short, {"hh": f"h{n}", "area": area, "built": built, "came": came}, team.third)

    rates = api.get(f"{API}rates/").json()
    counts = {
        name: [
            (each["interviewer"], each["question"], each["different"], each["compared"])
            for each in rates[name]
        ]
        for name in ("by_interviewer", "by_question", "by_interviewer_and_question")
    }
    assert rates["overall"]["rate"] == 4 / 7
    assert counts["by_interviewer"] == [("second", None, 3, 4), ("first", None, 1, 3)]
    assert counts["by_question"] == [(None, "area", 3, 4), (None, "built", 1, 3)]
    assert counts["by_interviewer_and_question"][0] == ("second", "area", 2, 2)
    own = [(each["interviewer"], each["answer"], each["count"]) for each in rates["own_answers"]]
    assert own == [("first", "Yes", 2), ("second", "No", 2)]

    client = page_as("statistician")
    assert (
        "57 %" in client.get(PAGES).text and "2 back-checks" in client.get(f"{PAGES}?interviewer=first").text
    )
    assert "second,(all),2,4,3,0.75," in client.get(f"{PAGES}?format=csv").text
    assert "Answers that differ: 2 of 2" in client.get(f"{PAGES}{BackCheck.objects.all()[2].pk}/").text
    assert client.get(f"{PAGES}?tolerance=much").status_code == 400


def test_the_interval_is_wilsons():
    rate = Rate(back_checks=20, compared=100, different=25)  # R: prop.test(5, 20, correct = FALSE)
    assert (rate.lower, rate.upper) == pytest.approx((0.1118617, 0.4687009), abs=1e-6)


def test_nothing_done_to_the_interview_afterwards_hides_a_difference(team, main, short, api):
    made = interview(main, "h0", team.first)
    send(short, {"hh": "h0", "area": "50"}, team.second)

    Correction.objects.create(submission=made.newest(), path="area", after="50", reason="The back-check")
    check_interview(interview=made)
    fieldwork.submit(main, {"household_id": "h0", "area": "50"}, team.first, edits=made.newest().instance_id)
    send(short, {"hh": "h0", "area": "100"}, team.first)  # the interviewer's own
    set_aside(interview=made, comment="Invented", user=None)

    (rate,) = api.get(f"{API}rates/").json()["by_interviewer"]
    assert (rate["interviewer"], rate["different"], rate["compared"]) == ("first", 1, 1)


def test_an_interviewer_cannot_confirm_their_own_work(team, main, short, api):
    interview(main, "h0", team.first)
    send(short, {"hh": "h0", "area": "100"}, team.first)
    assert api.get(API).json()["results"][0]["state"] == "waiting"
    assert api.get(f"{API}rates/").json()["by_interviewer"] == []


@pytest.mark.parametrize("order", [1, -1])
def test_an_edit_holds_whichever_arrives_first(team, main, short, api, order):
    interview(main, "h0", team.first)
    sent = [("50", {"instance_id": "uuid:1"}), ("100", {"instance_id": "uuid:2", "edits": "uuid:1"})]
    for area, meta in sent[::order] * 2:
        send(short, {"hh": "h0", "area": area}, team.second, **meta)
    assert verdicts(api, "h0")["area"] == "same" and BackCheckSubmission.objects.count() == 2


def test_a_mistyped_id_is_kept_until_it_is_linked(team, main, short, api):
    interview(main, "h0", team.first)
    send(short, {"hh": "hO", "area": "100"}, team.second)
    (stray,) = api.get(API).json()["results"]
    assert (stray["state"], stray["household_id"]) == ("unlinked", "hO")
    assert api.post(f"{API}{stray['id']}/change/", {"household_id": "h"}).status_code == 400
    linked = api.post(f"{API}{stray['id']}/change/", {"household_id": "h0"}).json()
    assert (linked["state"], linked["compared"], BackCheck.objects.count()) == ("answered", 1, 1)


def test_an_import_gives_back_checks_once(team, main, short, api):
    interview(main, "h0", team.first)
    files = {"control.csv": b"hh,area,KEY\nh0,50,uuid:1\n", "control-stove.csv": b"kind,PARENT_KEY,KEY\n"}
    done = [
        import_interviews(questionnaire=short.questionnaire, files=files, user=team.first) for _ in range(2)
    ]
    assert [(each.added, each.known) for each in done] == [(1, 0), (0, 1)]
    assert api.get(f"{API}rates/").json()["overall"]["different"] == 1 and Interview.objects.count() == 1


def test_erasure_reaches_answers_files_notes_and_what_comes_late(study, team, main, short, api):
    def secrets():
        held = BackCheckSubmission.objects.all()
        return [each.answers["hh"] for each in held if "Secret" in f"{bytes(each.xml)}{each.answers}"]

    interview(main, "h0", team.first)
    for household in ("h0", "h1", "stray"):
        files = {"door.jpg": f"photo of {household}".encode()}
        send(short, {"hh": household, **SAID}, team.second, files, instance_id=household)
    BackCheck.objects.update(note="Ask for Resident Secret")
    photo = BackCheckFile.objects.first().upload_id

    assert erase_household(study=study, household_id="h0", user=None).files == 1
    assert secrets() == ["h1", "stray"] and not Upload.objects.filter(pk=photo).exists()
    assert verdicts(api, "h0")["area"] == "same" and BackCheck.objects.first().note == ""
    for instance_id in ("h0", "late"):
        send(short, {"hh": "h0", **SAID}, team.second, {"door.jpg": b"again"}, instance_id=instance_id)
    erase_household(study=study, household_id="stray", user=None)
    assert secrets() == ["h1"] and BackCheckFile.objects.count() == 1
    erase_study(study=study, user=None)
    assert secrets() == [] and not BackCheck.objects.exclude(note="").exists()


def test_the_page_makes_no_query_for_each_back_check(team, main, short, page_as):
    client, counts = page_as("supervisor"), []
    for numbers in (range(2), range(2, 8)):
        for n in numbers:
            interview(main, f"h{n}", team.first)
            send(short, {"hh": f"h{n}", **SAID}, team.second)
        with CaptureQueriesContext(connection) as queries:
            client.get(PAGES)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_erasure_takes_a_number_that_the_main_form_marks_as_personal(study, team, main, short):
    send(short, {"hh": "h0", **SAID}, team.second)
    send(short, {"hh": "h1", **SAID}, team.second)
    erase_household(study=study, household_id="h0", user=None)
    marked = with_marks(main.questionnaire.draft, {"area": True})
    Questionnaire.objects.filter(pk=main.questionnaire_id).update(draft=marked)

    erase_household(study=study, household_id="h1", user=None)

    areas = {each.answers["hh"]: each.answers["area"] for each in BackCheckSubmission.objects.all()}
    assert areas == {"h0": SAID["area"], "h1": ""}
