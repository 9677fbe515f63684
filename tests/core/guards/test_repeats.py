import io
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection
from django.db.models import F
from django.test import Client, RequestFactory

from core.actions import runs
from core.guards import repeats
from core.models import Run, SentForm, Token
from core.problems import InputError, Problem
from tests.config.access.test_routes import table
from tests.forms import filled, hidden, upload, words
from tests.surveys.cases.lists import load

OVERVIEW, START = "/studies/village/", "/studies/village/start/"
# Signing in again is harmless, and the others change nothing on a POST.
UNGUARDED = {
    "link/<key>/",
    "login/code/",
    "login/forgotten/",
    "login/oidc/",
    "login/",
    "s/",
    "s/<code>/",
    "studies/<slug>/collect/worker.js",
    "studies/<slug>/collect/manifest.json",
}


@pytest.fixture
def client(page_as):
    return page_as("admin")


def test_every_page_that_takes_a_post_is_guarded(client, person):
    pages = {route for route, method in table() if method == "POST" and not re.match(r"api/|\^?odk/", route)}
    form, user, unguarded = {"csrfmiddlewaretoken": "x"}, person("admin"), set()

    for route in pages:
        path = "/" + re.sub(r"<\w+>", "1", route.replace("<extension>", "xlsx").replace("<name>", "sales"))
        request = RequestFactory().post(path, form)
        request.user = user
        SentForm.objects.create(key=repeats._key_of(request), done=True, location="/first-answer/")
        if client.post(path, form).get("Location") != "/first-answer/":
            unguarded.add(route)

    assert len(pages) > 80 and unguarded == UNGUARDED


def test_a_repeat_leads_to_the_first_run_and_a_page_opened_anew_starts_another(client):
    form = hidden(client.get(OVERVIEW))

    first, second = client.post(START, form), client.post(START, form)

    assert first.url == second.url == Run.objects.get().get_absolute_url()
    assert "nothing was done a second time" in client.get(second.url).text
    client.post(START, hidden(client.get(OVERVIEW)))
    assert Run.objects.count() == 2


def test_requests_at_the_same_moment_start_one_run(transactional_db, client, monkeypatch):
    """The first is held in its view until the others have found it there."""
    form, start_run = hidden(client.get(OVERVIEW)), runs.start_run
    together, others_wait, waiting = threading.Barrier(3), threading.Event(), set()

    def pause(seconds):
        waiting.add(threading.get_ident())
        if len(waiting) == 2:
            others_wait.set()
        threading.Event().wait(seconds)

    def held(**arguments):
        assert others_wait.wait(20)
        return start_run(**arguments)

    def send(_):
        browser = Client()
        browser.cookies["sessionid"] = client.cookies["sessionid"].value
        together.wait()
        try:
            return browser.post(START, form).url
        finally:
            connection.close()

    monkeypatch.setattr(repeats.time, "sleep", pause)
    monkeypatch.setattr(runs, "start_run", held)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(send, range(3))) == [Run.objects.get().get_absolute_url()] * 3


def test_a_reload_makes_no_second_token_and_nothing_typed_or_shown_is_kept(client):
    form = hidden(client.get("/account/")) | {"label": "Laptop"}

    key = client.post("/account/", form).context["key"]
    again = client.post("/account/", form)

    assert Token.objects.count() == 1
    assert "Already sent" in again.text and key not in again.text
    assert [(sent.done, sent.location) for sent in SentForm.objects.all()] == [(True, "")]
    client.post("/account/", form | {"label": "Desk"})
    assert Token.objects.count() == 2


def test_a_reload_leaves_the_new_password_valid(client, person):
    path = f"/studies/village/people/{person('compiler').memberships.get().pk}/password/"
    form = hidden(client.get("/studies/village/people/"))

    password = client.post(path, form).context["password"]

    assert "Already sent" in client.post(path, form).text
    assert Client().login(username="compiler", password=password)


def test_a_file_is_told_by_its_content(client, study):
    path, rows = (
        "/studies/village/settings/activity/",
        "year,appliance,fuel,energy_tj\n2024,conventional_stove,coal,",
    )
    form = filled(client.get(path))
    del form["seen"]

    for energy_tj in ("200", "200", "250"):
        client.post(path, form | {"activity.file": upload("new.csv", rows + energy_tj)})

    assert study.events.filter(action="study changed").count() == 2
    study.refresh_from_db()
    assert study.bundle().contents["activity"] == f"{rows}250".encode()


@pytest.mark.parametrize("error", [InputError(Problem("Not now.", "Wait.")), OSError()])
def test_what_was_refused_or_failed_can_be_sent_again(client, monkeypatch, error):
    def write_and_stop(**_):
        Token.objects.update(label="")
        raise error

    form, client.raise_request_exception = hidden(client.get(OVERVIEW)), False
    with monkeypatch.context() as patch:
        patch.setattr(runs, "start_run", write_and_stop)
        client.post(START, form)

    assert client.post(START, form).url == Run.objects.get().get_absolute_url()


def test_a_preview_and_a_download_work_twice(client, run):
    path = "/studies/village/concentration/"
    measured = {"pollutant": "NOx", "appliance": "conventional_stove", "fuel": "firewood"}
    measured |= {"concentration": "100", "oxygen": "13"}
    form = hidden(client.get(path)) | {f"measured.{key}": value for key, value in measured.items()}
    for _ in range(2):
        assert client.post(path, form).context["steps"]

    workbook = client.get(f"/runs/{run.pk}/files/annex1.xlsx").getvalue()
    for _ in range(2):
        file = io.BytesIO(workbook)
        file.name = "annex1.xlsx"
        sent = {"csrfmiddlewaretoken": form["csrfmiddlewaretoken"], "workbook": file}
        assert "attachment" in client.post(f"/runs/{run.pk}/submission/", sent)["Content-Disposition"]


def test_a_search_for_a_name_is_in_the_repeated_redirect_but_not_in_the_record(client, study):
    load(study, "household_id,name\n1,Resident Secret\n")
    path = "/studies/village/cases/change/?q=Resident+Secret"
    form = hidden(client.get(OVERVIEW)) | {"action": "assign", "scope": "all", "to": "admin"}

    first, second = client.post(path, form), client.post(path, form)

    assert first.url == second.url and "Resident+Secret" in first.url
    assert "Resident" not in SentForm.objects.get().location


def test_a_form_whose_server_stopped_is_not_carried_out_on_a_guess(client, monkeypatch):
    form = hidden(client.get(OVERVIEW))
    client.post(START, form)
    SentForm.objects.update(done=False, location="")
    monkeypatch.setattr(repeats, "LONGEST_WAIT_SECONDS", 0)

    again = client.post(START, form)

    assert (again.status_code, Run.objects.count()) == (409, 1)
    assert "Look whether your change is there" in words(again)


def test_records_go_after_two_weeks(client):
    for age_days in (15, 13):
        SentForm.objects.create(key=str(age_days))
        SentForm.objects.filter(key=str(age_days)).update(at=F("at") - timedelta(days=age_days))

    client.post(START, hidden(client.get(OVERVIEW)))

    assert set(SentForm.objects.filter(done=False).values_list("key", flat=True)) == {"13"}
