"""A code keeps opening the questionnaire that it was given out for."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from surveys.actions.questionnaires import publish_questionnaire, set_open
from surveys.models import BackCheck
from tests import fieldwork
from tests.surveys.cases.lists import load

pytestmark = pytest.mark.usefixtures("engine")
CASES = "/studies/village/cases/"


def name_form(study, form_id=None):
    study.settings["collection"] = {"self_response": True, "self_response_form": form_id}
    study.save()


@pytest.fixture
def first(study):
    name_form(study)
    load(study)
    return fieldwork.publish(study)


@pytest.fixture
def opens(study, client):
    def version_id(household_id):
        code = study.cases.get(household_id=household_id).code
        form = client.get(f"/s/{code}/").context["setup"]["form"]
        return form and form["id"]

    return version_id


def another(study, form_id="later"):
    return fieldwork.publish(study, fieldwork.sheets(form_id=form_id))


@pytest.mark.parametrize(
    "give_out",
    [
        lambda office, case: office.get(f"{CASES}letters/?q=007"),
        lambda office, case: office.get(f"{CASES}?q=007&format=csv"),
        lambda office, case: office.get(f"{CASES}{case.pk}/"),
        lambda office, case: office.get(f"/api/v1{CASES}?q=007"),
        lambda office, case: office.post(f"{CASES}change/", {"case": case.pk, "action": "invitation"}),
        lambda office, case: case.study.cases.filter(pk=case.pk).update(invited_at=timezone.now()),
    ],
    ids=["letter", "csv", "page", "api", "marked", "marked by an earlier release"],
)
def test_a_later_questionnaire_gets_only_the_codes_not_yet_given_out(study, first, page_as, opens, give_out):
    office = page_as("supervisor")
    give_out(office, study.cases.get(household_id="007"))
    later = another(study)
    assert (opens("007"), opens("5")) == (first.pk, later.pk)

    assert "Several questionnaires are open" in office.get(f"{CASES}letters/").text
    newer = publish_questionnaire(questionnaire=first.questionnaire, user=None)
    assert (opens("007"), opens("5")) == (newer.pk, later.pk)


def test_the_settings_turn_a_sent_code_only_once_its_questionnaire_is_closed(study, first, page_as, opens):
    office = page_as("supervisor")
    office.get(f"{CASES}letters/")
    office.post(f"{CASES}letters/", {"cases": study.cases.get(household_id="007").pk})
    later = another(study)
    name_form(study, "later")
    assert (opens("007"), opens("5")) == (first.pk, later.pk)
    set_open(questionnaire=first.questionnaire, is_open=False, user=None)
    assert opens("007") == later.pk

    name_form(study)
    assert (opens("007"), opens("5")) == (None, None)
    assert "The questionnaire of these codes is not open: 007." in office.get(f"{CASES}letters/").text
    assert (opens("007"), opens("5")) == (None, later.pk)


def test_no_code_opens_or_answers_a_back_check(study, first, client, opens):
    short, api = another(study, "backcheck"), f"/api/v1/respond/{study.cases.first().code}/"
    assert opens("007") == first.pk
    assert client.get(f"{api}forms/{short.pk}/").status_code == 404
    sent = client.post(api, {"xml_submission_file": SimpleUploadedFile("s.xml", fieldwork.xml(short))})
    assert sent.status_code == 404 and not BackCheck.objects.exists()
