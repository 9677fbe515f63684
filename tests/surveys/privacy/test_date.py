"""A study's date of erasure. The worker's task is run in the place of its message."""

from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.utils import timezone

from core.actions.runs import cancel_run, start_run
from core.actions.studies import replace_study
from core.models import Study
from core.studyfile.bundle import from_files
from surveys import tasks
from surveys.actions import erasing_planned
from surveys.models import Contact
from tests import village
from tests.surveys.cases.lists import load

PAGE, API = "/studies/village/erasure/", "/api/v1/studies/village/"


@pytest.fixture
def sweep_in(study, monkeypatch):
    """Sweeps twice, so many days from now, and says whether the contacts are gone."""
    load(study)
    now = timezone.now()

    def send_task(name, arguments, **_):
        getattr(tasks, name.removeprefix("surveys.tasks."))(*arguments)

    monkeypatch.setattr(erasing_planned, "celery_app", lambda: SimpleNamespace(send_task=send_task))

    def sweep(days):
        monkeypatch.setattr(timezone, "now", lambda: now + timedelta(days))
        tasks.sweep()
        tasks.sweep()
        study.refresh_from_db()
        return not Contact.objects.exists()

    return sweep


def day(days):
    return str(timezone.localdate() + timedelta(days))


def with_date(given):
    toml = village.FILES["study.toml"].replace("year = 2024", f"year = 2024\nerase_on = {given}")
    return from_files(village.files({"study.toml": toml}))


def test_it_warns_by_page_api_and_mail_and_erases_once_after_downtime(
    study, sweep_in, page_as, api_as, person, settings, mailoutbox
):
    settings.EMAIL_HOST = "mail.example.org"
    type(person("admin")).objects.update(email="admin@example.org")
    assert page_as("admin").post(PAGE, {"erase_on": day(40), "seen": ""}).status_code == 302

    assert not sweep_in(9) and not mailoutbox and not api_as("admin").get(API).json()["warnings"]
    assert not sweep_in(10) and not sweep_in(39)
    assert [mail.to for mail in mailoutbox] == [["admin@example.org"]]
    assert "will be erased on" in page_as("supervisor").get("/studies/village/cases/").text
    assert "will be erased on" in api_as("admin").get(API).json()["warnings"][0]
    assert sweep_in(55) and sweep_in(56)

    assert study.events.filter(action="study erased").count() == 1
    assert "was erased as planned" in page_as("admin").get(PAGE).text


@pytest.mark.parametrize("days", [-400, 1])
def test_a_date_from_a_study_file_gets_a_week_of_warning_once_the_service_is_up(study, sweep_in, days):
    warnings = replace_study(study=study, bundle=with_date(day(days)), user=None)

    assert "will be erased on" in warnings[-1]
    assert [sweep_in(later) for later in (30, 36, 37)] == [False, False, True]


def test_a_typed_date_that_has_passed_gets_a_week_and_can_be_called_off(study, sweep_in, page_as, mailoutbox):
    client, past = page_as("admin"), day(-1)
    assert "too little time" in client.post(PAGE, {"erase_on": past, "seen": ""}, follow=True).text
    assert not sweep_in(0)

    assert client.post(PAGE, {"erase_on": day(90), "seen": ""}).status_code == 409
    assert client.post(PAGE, {"erase_on": "30.2.2030", "seen": past}).status_code == 400
    client.post(PAGE, {"erase_on": "", "seen": past})

    assert not sweep_in(100) and not mailoutbox


def test_only_an_admin_changes_it_and_a_file_without_it_does_not(study, api_as):
    section = {"settings": {"study": study.settings["study"] | {"erase_on": day(3)}}}

    assert "Only an admin" in api_as("statistician").patch(API, section, format="json").text
    assert api_as("admin").patch(API, section, format="json").json()["erasure_day"] == day(3)
    study.refresh_from_db()
    replace_study(study=study, bundle=from_files(village.files()), user=None)

    assert str(Study.objects.get().erasure_day) == day(3)


def test_it_waits_for_a_run(study, sweep_in, page_as):
    page_as("admin").post(PAGE, {"erase_on": day(1)})
    run = start_run(study=study, user=None)

    assert not sweep_in(1)
    cancel_run(run=run, user=None)
    assert sweep_in(1)
