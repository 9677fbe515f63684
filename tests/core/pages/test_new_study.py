"""A new study's one question, and the checklist that follows from it."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.examples import EXAMPLES
from core.models import Study


@pytest.fixture
def client(page_as):
    return page_as("statistician")


def begin(client, approach, **fields):
    given = {"approach": approach, "study.name": "Winter", "study.year": "2024"}
    return client.post("/studies/new/", given | fields)


def overview(client):
    return client.get("/studies/winter/")


@pytest.mark.parametrize(
    ("approach", "first", "has_fieldwork"),
    [
        ("collect", "Publish a questionnaire", True),
        ("analyse", "Upload the survey", False),
        ("balance", "Upload the energy balance", False),
    ],
)
def test_each_answer_has_its_own_first_step_and_few_settings(client, approach, first, has_fieldwork):
    led_to = begin(client, approach).url

    page = overview(client)
    assert page.context["due"].action == first
    assert led_to == ("/studies/winter/" if has_fieldwork else page.context["due"].url)
    assert ("Back-checks" in page.text) == has_fieldwork
    assert len(page.context["sections"]) <= 4 and len(page.context["more_sections"]) > 20
    assert all(client.get(item.url, follow=True).status_code == 200 for item in page.context["checklist"])


def test_a_bad_year_or_a_taken_name_keeps_what_was_entered(client):
    refused = begin(client, "balance", **{"study.year": "2024/25"})
    assert refused.status_code == 400 and "four digits" in refused.text
    assert 'value="balance" required checked' in refused.text and 'value="Winter"' in refused.text

    begin(client, "balance")
    assert "Another study has this name" in begin(client, "analyse").text
    assert Study.objects.get(name="Winter").approach == "balance"


def test_a_downloaded_study_comes_back_as_a_copy_under_another_name(client, study):
    def bring(name):
        file = SimpleUploadedFile("village.zip", client.get("/studies/village/download/").getvalue())
        return client.post("/studies/new/", {"files": file, "new_name": name})

    assert "Another study has this name" in bring("").text
    assert 'name="new_name" value="Village"' in bring("Village").text
    assert bring("Village again").url == "/studies/village-again/"

    copy = Study.objects.get(name="Village again")
    assert copy.settings == study.settings | {"study": {"name": "Village again", "year": 2024}}
    assert copy.bundle().contents == study.bundle().contents


def test_another_checklist_changes_no_setting(client):
    begin(client, "balance")
    client.post("/studies/winter/approach/", {"approach": "collect"})
    assert overview(client).context["due"].action == "Publish a questionnaire"
    assert Study.objects.get(name="Winter").settings == {"study": {"name": "Winter", "year": 2024}}


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_has_only_its_run_left_to_do(client, example):
    page = client.post("/studies/new/", {"example": example}, follow=True)
    assert page.context["due"].action == "Start a run"
    assert "Back-checks" not in page.text
