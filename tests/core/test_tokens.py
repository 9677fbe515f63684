from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from core.actions.tokens import issue_token
from core.models import AuditEvent, Study, Token
from core.problems import InputError
from tests import fieldwork

STUDY = "/api/v1/studies/village/"


def bearer(key):
    return Client(headers={"Authorization": f"Token {key}"})


def move_clock(monkeypatch, **by):
    later = timezone.now() + timedelta(**by)
    monkeypatch.setattr(timezone, "now", lambda: later)


def test_a_token_from_the_page_expires_after_its_days(page_as, monkeypatch):
    page = page_as("admin")
    key = page.post("/account/", {"label": "Nightly", "days": "2"}).context["key"]

    move_clock(monkeypatch, hours=47)
    assert bearer(key).get(STUDY).status_code == Client().get(f"/odk/{key}/formList").status_code == 200
    move_clock(monkeypatch, hours=2)

    refused = bearer(key).get(STUDY)
    assert refused.status_code == 401 and "expired" in refused.json()["detail"]
    assert Client().get(f"/odk/{key}/formList").status_code == 403
    assert "Expired" in page.get("/account/").text
    assert AuditEvent.objects.get(action="token refused").subject.username == "admin"  # one for both


@pytest.mark.parametrize("days", ["0", "-1", "1.5", "soon", "9" * 30])
def test_impossible_days_make_no_token_and_keep_what_was_typed(page_as, days):
    page = page_as("admin").post("/account/", {"label": "Nightly", "days": days})

    assert page.status_code == 400 and "Give 1 to 3650 days" in page.text and 'value="Nightly"' in page.text
    assert not Token.objects.exists()


def test_a_read_only_token_reads_but_writes_nothing_by_api_or_openrosa(study, page_as):
    key = page_as("admin").post("/account/", {"read_only": "on"}).context["key"]
    xml = SimpleUploadedFile("a.xml", fieldwork.xml(fieldwork.publish(study), fieldwork.ANSWERS))

    assert bearer(key).get(STUDY).status_code == Client().get(f"/odk/{key}/formList").status_code == 200
    refusals = [
        bearer(key).patch(STUDY, {}, content_type="application/json"),
        bearer(key).post(f"{STUDY}devices/", {"username": "admin"}),
        bearer(key).delete(f"{STUDY}tokens/{Token.objects.get().pk}/"),
        Client().post(f"/odk/{key}/submission", {"xml_submission_file": xml}),
    ]

    assert [(each.status_code, "read-only" in each.text) for each in refusals] == [(403, True)] * 4
    assert not study.submissions.exists() and Token.objects.get().revoked_at is None


@pytest.mark.parametrize("path", [STUDY, "/odk/{key}/formList"])
def test_the_last_use_is_written_once_in_five_minutes(person, page_as, monkeypatch, path):
    page_as("admin").get(STUDY)  # the first look at a study stores its guesses of personal columns
    key = issue_token(person=person("admin"), label="", user=None)

    def writes():
        with CaptureQueriesContext(connection) as queries:
            assert bearer(key).get(path.format(key=key)).status_code == 200
        return sum(not query["sql"].lstrip().startswith("SELECT") for query in queries)

    assert Token.objects.get().last_used_at is None
    assert writes() == 1
    move_clock(monkeypatch, minutes=4)
    assert writes() == 0
    move_clock(monkeypatch, minutes=2)
    assert writes() == 1 and Token.objects.get().last_used_at == timezone.now()


def test_the_command_makes_lists_and_revokes(person, capsys):
    person("admin")
    call_command("token", "admin", "--days", "30", "--read-only", "--label", "Dashboard")
    key, token = capsys.readouterr().out.strip(), Token.objects.get()
    assert token.read_only and round((token.expires_at - token.created_at) / timedelta(days=1)) == 30
    assert bearer(key).get(STUDY).status_code == 200

    call_command("token", "admin", "--list")
    listed = capsys.readouterr().out
    assert "Dashboard" in listed and f"{Token.objects.get().last_used_at:%Y-%m-%d %H:%M}" in listed
    call_command("token", "admin", "--revoke", token.pk)

    assert bearer(key).get(STUDY).status_code == 401
    for wrong in (["--days", "0"], ["--revoke", token.pk + 1], ["--list", "--read-only"]):
        with pytest.raises(InputError):
            call_command("token", "admin", *wrong)


def test_an_admin_has_the_tokens_of_the_studys_people_and_a_superuser_everyones(study, person, page_as):
    other, interviewer = Study.objects.create(name="Other", slug="other", settings={}), person("interviewer")
    keys = {
        label: issue_token(person=owner, label=label, user=None, study=where)
        for label, owner, where in [
            ("script", interviewer, None),
            ("device here", interviewer, study),
            ("device elsewhere", interviewer, other),
            ("of a stranger", User.objects.create_user("stranger"), None),
        ]
    }
    ids, admin = dict(Token.objects.values_list("label", "pk")), page_as("admin")

    assert {each["label"] for each in admin.get(f"{STUDY}tokens/").json()} == {"script", "device here"}
    page = admin.get("/studies/village/accounts/").text
    assert [label for label in keys if label in page.split("<tbody>")[2]] == ["script", "device here"]
    for label in ("device elsewhere", "of a stranger"):
        assert admin.delete(f"{STUDY}tokens/{ids[label]}/").status_code == 404
    for _ in range(2):
        assert admin.delete(f"{STUDY}tokens/{ids['script']}/").status_code == 204
        assert admin.post(f"/studies/village/tokens/{ids['device here']}/revoke/").status_code == 302

    assert [label for label, key in keys.items() if Token.find(key)] == ["device elsewhere", "of a stranger"]
    assert AuditEvent.objects.filter(action="token revoked", user__username="admin").count() == 2
    User.objects.filter(username="admin").update(is_superuser=True)
    assert admin.delete(f"{STUDY}tokens/{ids['of a stranger']}/").status_code == 204
