"""What ends a person's sessions and tokens, and what does not."""

import pytest
from django.contrib.auth.hashers import make_password
from django.contrib.auth.management.commands import changepassword
from django.contrib.auth.models import User
from django.core.management import call_command
from django.test import Client

from core.actions.people import grant_role, issue_token, reset_password
from core.models import AuditEvent, Study
from core.problems import InputError

OLD, NEW = "a long old password", "another long password"
ACCOUNTS = "/studies/village/accounts/"
API = "/api/v1/studies/village/accounts/"


class Holder:
    """An interviewer with a session, a token and an ODK device."""

    def __init__(self, study, user):
        self.user, self.browser = user, Client()
        self.browser.force_login(user)
        self.key = issue_token(person=user, label="", user=None)
        self.device = issue_token(person=user, label="", user=None, study=study)

    def works(self):
        return [
            self.browser.get("/account/").status_code == 200,
            Client().get("/api/v1/studies/", headers={"Authorization": f"Token {self.key}"}).status_code
            == 200,
            Client().get(f"/odk/{self.device}/formList").status_code == 200,
        ]


ALL, NONE = [True] * 3, [False] * 3


@pytest.fixture
def holder(study, person):
    user = person("interviewer")
    user.set_password(OLD)
    user.save()
    return Holder(study, user)


def test_a_change_on_the_page_ends_all_but_that_session_and_nobody_elses(study, holder, person):
    here, other = Client(), Holder(study, person("supervisor"))
    here.force_login(holder.user)
    assert holder.works() == ALL

    typed = {"old_password": OLD, "new_password1": NEW, "new_password2": NEW}
    assert here.post("/account/password/", typed).status_code == 302

    assert (holder.works(), other.works()) == (NONE, ALL)
    assert here.get("/account/").status_code == 200


def test_changepassword_ends_them(holder, monkeypatch):
    monkeypatch.setattr(changepassword.getpass, "getpass", lambda prompt: NEW)

    call_command("changepassword", "interviewer")

    assert holder.works() == NONE
    revoked = AuditEvent.objects.filter(action="token revoked", subject=holder.user)
    assert [event.details["reason"] for event in revoked] == ["password changed"] * 2


def test_an_admins_reset_ends_them(holder, person):
    reset_password(membership=holder.user.memberships.get(), user=person("admin"))

    assert holder.works() == NONE


@pytest.mark.parametrize("password", [NEW, None])
def test_a_hash_that_a_program_writes_ends_them(holder, password):
    holder.user.password = make_password(password)
    holder.user.save(update_fields=["password"])

    assert holder.works() == NONE


def test_saving_anything_else_ends_nothing(holder):
    holder.user.email = "interviewer@example.org"
    holder.user.save()

    assert holder.works() == ALL


@pytest.fixture
def outdated(study, person, settings):
    """The password's hash is of a kind that Django replaces at the next sign-in."""
    settings.PASSWORD_HASHERS = [
        *settings.PASSWORD_HASHERS,
        "django.contrib.auth.hashers.ScryptPasswordHasher",
    ]
    user = person("interviewer")
    user.password = make_password(OLD, hasher="scrypt")
    user.save()
    return Holder(study, user)


def test_hashing_the_same_password_anew_ends_nothing(outdated):
    changes = AuditEvent.objects.filter(action="password changed").count()

    assert Client().login(username="interviewer", password=OLD)

    assert User.objects.get(username="interviewer").password.startswith("md5$")
    assert outdated.works() == ALL
    assert AuditEvent.objects.filter(action="password changed").count() == changes


def test_a_new_password_in_place_of_an_outdated_hash_ends_them(outdated, person):
    reset_password(membership=outdated.user.memberships.get(), user=person("admin"))

    assert outdated.works() == NONE


@pytest.mark.parametrize("way", ["page", "api", "command", "save"])
def test_deactivation_ends_them_and_reactivation_brings_none_back(holder, page_as, api_as, way):
    def change(active):
        if way == "page":
            page_as("admin").post(f"{ACCOUNTS}interviewer/{'reactivate' if active else 'deactivate'}/")
        elif way == "api":
            answer = api_as("admin").put(f"{API}interviewer/", {"active": active}, format="json")
            assert answer.json()["active"] == active
        elif way == "command":
            call_command("deactivate", "interviewer", *["--undo"] * active)
        else:
            holder.user.is_active = active
            holder.user.save()

    change(False)
    change(False)
    assert not Client().login(username="interviewer", password=OLD)
    assert not holder.user.tokens.filter(revoked_at=None).exists()
    change(True)

    assert holder.works() == NONE
    assert Client().login(username="interviewer", password=OLD)
    events = AuditEvent.objects.filter(action__startswith="account").order_by("pk")
    by = "admin" if way in ("page", "api") else None
    assert list(events.values_list("action", "user__username")) == [
        ("account deactivated", by),
        ("account reactivated", by),
    ]


def test_an_account_that_was_switched_off_in_the_database_gets_nothing_back(holder):
    User.objects.filter(pk=holder.user.pk).update(is_active=False)

    call_command("deactivate", "interviewer", "--undo")

    assert holder.works() == NONE


def test_an_admin_deactivates_only_those_who_work_nowhere_else(holder, api_as, person):
    other = Study.objects.create(name="Other", slug="other", settings={})
    grant_role(study=other, username="interviewer", role="interviewer", user=None)
    User.objects.create_user("stranger")
    User.objects.filter(pk=person("compiler").pk).update(is_superuser=True)
    admin = api_as("admin")

    answers = {
        name: admin.put(f"{API}{name}/", {"active": False}, format="json").status_code
        for name in ("interviewer", "compiler", "admin", "stranger")
    }

    assert answers == {"interviewer": 400, "compiler": 400, "admin": 400, "stranger": 404}
    assert not User.objects.filter(is_active=False).exists() and holder.works() == ALL


def test_an_empty_request_or_a_stale_page_deactivates_nobody(holder, api_as, page_as):
    admin = api_as("admin")
    seen = {each["username"]: each["seen"] for each in admin.get(API).json()}["interviewer"]
    call_command("deactivate", "interviewer")
    call_command("deactivate", "interviewer", "--undo")

    assert admin.put(f"{API}interviewer/", {}).status_code == 400
    assert admin.put(f"{API}interviewer/", {"active": False, "seen": seen}).status_code == 409
    page = page_as("admin").post(f"{ACCOUNTS}interviewer/deactivate/", {"seen": seen}, follow=True)

    assert "reactivated meanwhile" in page.text and User.objects.get(username="interviewer").is_active


def test_the_command_names_an_unknown_person(db):
    with pytest.raises(InputError, match="no such person"):
        call_command("deactivate", "nobody")
