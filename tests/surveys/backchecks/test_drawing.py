"""Who is checked, by whom, and what the checker is given."""

from collections import Counter
from uuid import uuid4

import pytest
from rest_framework.test import APIClient

from core.actions.people import issue_token
from surveys.models import BackCheck, Visit
from tests.surveys.backchecks.survey import API, PAGES, interview, send

COLLECT = "/api/v1/studies/village/collect/"


@pytest.fixture
def draw(api_as, short):
    client = api_as("supervisor")

    def post(percent, *checkers, form=short):
        asked = {"questionnaire": form.questionnaire_id, "percent": percent, "checkers": checkers}
        return client.post(f"{API}draw/", asked, format="json")

    return post


def tablet(person):
    client = APIClient()
    client.force_authenticate(person)
    return client


def pairs():
    return Counter(BackCheck.objects.values_list("interview__interviewer__username", "checker__username"))


def test_each_interviewer_has_the_share_rounded_up_and_is_checked_by_another(team, main, draw):
    for n in range(13):
        interview(main, f"h{n}", team.first if n < 10 else team.second)
    interview(main, "h0", team.first)  # a duplicate is the same household
    interview(main, "h20", None)  # a household's own response has nobody to check

    assert draw(30, "first", "second").json() == {"drawn": 4}  # 30 % of 10 is 3, and of 3 is 0.9
    assert pairs() == {("first", "second"): 3, ("second", "first"): 1}
    assert draw(30, "first", "second").json() == {"drawn": 0}

    for n in range(13, 17):
        interview(main, f"h{n}", team.second)
    assert draw(30, "second", "third").json() == {"drawn": 2}  # 30 % of 7 is 2.1
    assert pairs()["second", "third"] == 2


def test_the_draw_follows_the_secret_key_and_not_the_order_of_the_list(team, main, draw, settings):
    for n in range(10):
        interview(main, f"h{n}", team.first)
    drawn = Counter()
    for key in range(12):
        settings.SECRET_KEY = f"key {key}"
        draw(50, "second")
        drawn.update(BackCheck.objects.values_list("case__household_id", flat=True))
        BackCheck.objects.all().delete()
    assert len(drawn) == 10 and max(drawn.values()) < 12


def test_a_draw_that_cannot_be_made_says_why_and_draws_none(team, main, draw, person):
    interview(main, "h0", team.second)
    interview(main, "h1", team.first)
    person("compiler")
    for reply, words in [
        (draw(100, "first"), "first cannot check their own"),
        (draw(100), "No checker"),
        (draw(0, "third"), "more than 0"),
        (draw("nan", "third"), "valid number"),
        (draw(10, "compiler"), "does not collect"),
        (draw(10, "third", form=main), "takes no back-checks"),
    ]:
        assert reply.status_code == 400 and words in reply.json()["detail"]
    assert not BackCheck.objects.exists()


def test_only_the_checker_gets_the_address_and_the_form_and_none_of_the_answers(client, team, main, draw):
    interview(main, "h3", team.first)
    draw(100, "second")
    mine, others = (tablet(each).get(f"{COLLECT}assignments/") for each in (team.second, team.first))
    (given,) = mine.json()["back_checks"]
    assert (given["address"], given["form"]["form_id"]) == ("Sample Street 3", "control")
    assert [form["form_id"] for form in mine.json()["forms"]] == ["stoves"]
    assert "Secret" not in mine.text and "first" not in mine.text and others.json()["back_checks"] == []

    for each, is_listed in ((team.second, True), (team.first, False)):
        listed = client.get(f"/odk/{issue_token(person=each, label='', user=None)}/formList").text
        client.force_login(each)
        assert "stoves" in listed and ("control" in listed) == is_listed
        assert ("Sample Street 3" in client.get("/studies/village/devices/").text) == is_listed


def test_a_checkers_visits_leave_the_case_alone_in_any_order_and_a_refusal_is_made_up_for(team, main, draw):
    for n in range(2):
        interview(main, f"h{n}", team.first)
    draw(50, "second")
    case = BackCheck.objects.get().case
    for outcome, day in [("refused", 2), ("not_home", 1), ("refused", 2)]:
        visit = {"client_id": uuid4(), "outcome": outcome, "at": f"2025-01-0{day}T12:00Z", "back_check": True}
        reply = tablet(team.second).post(f"{COLLECT}visits/", visit | {"household_id": case.household_id})
        assert (reply.status_code, reply.json()["received"]) == (201, str(visit["client_id"]))

    case.refresh_from_db()
    assert (case.outcome, Visit.objects.count(), BackCheck.objects.get().state) == ("", 0, "refused")
    assert draw(50, "second").json() == {"drawn": 1}


def test_giving_and_withdrawing_refuse_a_stale_page_and_the_interviewer(team, main, short, draw, api_as):
    interview(main, "h0", team.first)
    draw(100, "second")
    client, url = api_as("supervisor"), f"{API}{BackCheck.objects.get().pk}/"
    seen = client.get(url).json()["seen"]

    assert "made the interview" in client.post(f"{url}change/", {"checker": "first"}).json()["detail"]
    assert client.post(f"{url}change/", {"checker": "third", "seen": seen}).json()["checker"] == "third"
    assert client.post(f"{url}change/", {"withdraw": True, "seen": seen}).status_code == 409
    assert client.post(f"{url}change/", {"withdraw": True}).json()["state"] == "withdrawn"
    assert tablet(team.third).get(f"{COLLECT}assignments/").json()["back_checks"] == []

    send(short, {"hh": "h0", "area": "1"}, team.third)  # it was on the tablet by then
    assert client.get(url).json()["left_out"] == "It was withdrawn."
    assert client.get(f"{API}rates/").json()["overall"]["compared"] == 0


def test_the_page_draws_and_keeps_what_was_entered_when_it_refuses(team, main, short, page_as):
    interview(main, "h0", team.first)
    client, asked = page_as("supervisor"), {"questionnaire": short.questionnaire_id, "percent": "12,5"}
    page = client.post(f"{PAGES}draw/", asked | {"checkers": "first"}, follow=True).text
    assert "cannot check their own" in page and 'value="12,5"' in page and 'value="first" checked' in page
    assert (
        "1 back-check drawn." in client.post(f"{PAGES}draw/", asked | {"checkers": "third"}, follow=True).text
    )
