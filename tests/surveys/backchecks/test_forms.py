"""Getting the short form, and telling it from a form for interviews."""

import pytest

from core.problems import InputError
from surveys.actions.checking import check_interview
from surveys.actions.questionnaires import publish_questionnaire
from surveys.actions.reviewing import approve, reopen
from surveys.forms.backcheck import askable, short_form
from surveys.forms.compiling import compile_form
from surveys.forms.design.draft import Draft
from surveys.forms.design.faults import find_faults
from surveys.forms.ready import READY, ready_form
from surveys.forms.schema import read_schema
from surveys.models import BackCheck, Interview, Questionnaire
from tests import fieldwork
from tests.surveys.backchecks.survey import API, CHOICES, MAIN, PAGES, SHORT, interview, send


def test_chosen_questions_become_a_published_form_with_what_their_skips_need(main, api_as):
    client = api_as("statistician")
    asked = {"questionnaire": main.questionnaire_id, "questions": ["area", "kind"]}
    asked["seen"] = client.get(f"{API}forms/").json()["seen"]
    made = client.post(f"{API}forms/", asked, format="json").json()

    version = Questionnaire.objects.get(pk=made["form"]["id"]).latest()
    assert made["added"] == ["Any stove? (burns)"] and made["form"]["is_for_back_checks"]
    names = ["household_id", "back_check_interviewed", "area", "burns", "appliance/kind", "meta/instanceID"]
    assert list(version.schema.questions) == names
    assert [source.target for source in version.mapping] == ["household.household_id"]
    assert client.post(f"{API}forms/", asked, format="json").status_code == 409
    wrong = client.post(f"{API}forms/", asked | {"questions": ["aera"]}, format="json")
    assert wrong.status_code == 400 and "area" in wrong.json()["detail"]


def test_the_page_makes_the_form_or_says_why_not(main, page_as):
    client, asked = page_as("supervisor"), {"questionnaire": main.questionnaire_id}
    assert "No question is chosen" in client.post(f"{PAGES}forms/", asked).text
    page = client.post(f"{PAGES}forms/", asked | {"questions": ["area", "built"]}, follow=True).text
    assert "Back-check: Stoves is published." in page and "Draw back-checks" in page


@pytest.mark.parametrize("style", READY)
def test_a_ready_form_gives_a_sound_short_form_in_all_its_languages(style):
    sheets, _ = ready_form(style)
    names = [item.name for item in askable(Draft(sheets))]
    for name in names[::6]:
        assert find_faults(Draft(short_form(sheets, [name])[0])) == [], name
    schema = read_schema(compile_form(short_form(sheets, ["dwelling_type", "amount"])[0]).xml)
    assert len(set(schema.questions["back_check_interviewed"].labels.values())) == 6


def test_a_form_is_known_by_its_name_or_by_giving_a_run_nothing(study):
    def purposes(survey, form_id):
        fieldwork.publish(study, fieldwork.sheets(survey, CHOICES, form_id))
        return [each.form_id for each in study.questionnaires.all() if each.is_for_back_checks]

    assert purposes(SHORT, "backcheck") == []  # alone, it has nothing to check
    assert purposes(MAIN, "houses") == ["backcheck"]
    assert purposes(MAIN, "flats") == ["backcheck"]
    assert purposes(SHORT, "control") == ["backcheck", "control"]
    assert purposes(MAIN, "back-check-long")[-1] == "back-check-long"


def test_marking_a_form_takes_its_interviews_along_and_can_be_undone(study, team, main, api_as):
    client, second = api_as("supervisor"), fieldwork.publish(study, fieldwork.sheets(MAIN, CHOICES, "again"))
    made, mistaken = interview(main, "h0", team.first), interview(second, "h0", team.second, area="50")
    check_interview(interview=mistaken)
    check_interview(interview=made)
    assert "duplicate" in [flag["kind"] for flag in made.flags]

    def mark(version, purpose):
        return client.post(
            f"{API}forms/purpose/", {"questionnaire": version.questionnaire_id, "purpose": purpose}
        )

    assert [mark(second, "back_check").json()["moved"] for _ in range(2)] == [1, 0]
    made.refresh_from_db()
    assert "duplicate" not in [flag["kind"] for flag in made.flags]
    assert client.get(f"{API}rates/").json()["by_interviewer"][0]["different"] == 1
    with pytest.raises(InputError, match="has become a back-check"):
        reopen(interview=mistaken, user=None)
    assert "only interviews" in mark(main, "back_check").json()["detail"]
    approve(interview=made, user=None)
    assert "are approved" in mark(main, "back_check").json()["detail"]

    send(second, {"household_id": "h1"}, team.second, {"door.jpg": b"photo"})
    assert mark(second, "interview").json()["moved"] == 2 and not BackCheck.objects.exists()
    back = Interview.objects.filter(version=second)
    assert list(back.values_list("case__household_id", "state")) == [("h0", "received"), ("h1", "received")]
    assert back.last().newest().attachments.get().name == "door.jpg"


def test_a_stated_purpose_stays_when_forms_are_published(study, short, api_as):
    api_as("supervisor").post(
        f"{API}forms/purpose/", {"questionnaire": short.questionnaire_id, "purpose": "interview"}
    )
    publish_questionnaire(questionnaire=short.questionnaire, user=None)
    fieldwork.publish(study, fieldwork.sheets(MAIN, CHOICES, "flats"))
    assert not any(each.is_for_back_checks for each in study.questionnaires.all())
