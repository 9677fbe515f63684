"""The authenticator app and recovery codes, and the rule that requires them."""

import base64
import time

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from django.test import Client

from core.accounts import adapters
from core.actions import second_factors
from core.actions.people import issue_token
from core.models import AuditEvent, Token
from tests.accounts import (
    PEOPLE,
    choose_password,
    code_of,
    help_page,
    is_in,
    path_of,
    set_up_app,
    sign_in,
    with_password,
)
from tests.config.access.test_routes import table
from tests.installation import PASSWORD
from tests.surveys.tablet.test_languages import RUSSIAN, english_in


@pytest.fixture(autouse=True)
def _commit_at_once(monkeypatch):
    """allauth tells of a new factor once it is committed, which a test's transaction never is."""
    monkeypatch.setattr("django.db.transaction.on_commit", lambda then, **options: then())


@pytest.fixture
def mari(person):
    """A compiler with the app, signed in."""
    client = sign_in(with_password(person("compiler")).username)
    client.secret, client.codes = set_up_app(client)
    return client


def give(code, client=None, path="/login/code/"):
    client = client or sign_in("compiler")
    client.page = client.post(path, {"code": code}, follow=True)
    return client


def recorded(action):
    return AuditEvent.objects.filter(action=action).count()


def test_the_tests_own_app_gives_the_code_of_rfc_6238():
    assert code_of(base64.b32encode(b"12345678901234567890"), at=59) == "287082"


def test_a_password_alone_no_longer_opens_the_account_and_a_code_works_once(mari):
    waiting, code = sign_in("compiler"), code_of(mari.secret)

    assert is_in(mari) and path_of(waiting.page) == "/login/code/" and not is_in(waiting)
    assert path_of(waiting.post("/login/code/", follow=True)) == "/login/code/"
    assert not is_in(give(code_of(mari.secret, time.time() - 120), waiting))
    assert is_in(give(f"{code[:3]} {code[3:]}", waiting))
    assert not is_in(give(code))
    assert (recorded("second factor added"), recorded("second factor wrong")) == (1, 2)


def test_a_recovery_code_works_once_and_new_ones_replace_the_rest(mari):
    assert len(mari.codes) == 10
    assert is_in(give(mari.codes[0])) and not is_in(give(mari.codes[0]))

    mari.post("/account/recovery-codes/new/")

    assert not is_in(give(mari.codes[1]))


def test_ten_wrong_codes_from_anywhere_close_the_step(mari):
    for number in range(10):
        give("wrong", sign_in("compiler", client=Client(REMOTE_ADDR=f"192.0.2.{number}")))

    refused = give(code_of(mari.secret))

    assert refused.page.status_code == 429 and not is_in(refused)


def test_the_next_person_on_a_device_does_not_land_in_the_last_ones_session(mari, page_as):
    shared = sign_in("compiler", client=page_as("admin"))

    assert not is_in(shared)
    assert give(code_of(mari.secret), shared).page.context["user"].username == "compiler"


def test_a_session_that_is_older_than_the_factor_must_give_a_code_and_cannot_read_one(person):
    older = sign_in(with_password(person("compiler")).username)
    secret, _ = set_up_app(sign_in("compiler"))

    for path in ("recovery-codes", "second-factor/remove", "second-factor", "confirm", "password"):
        assert older.post(f"/account/{path}/")["Location"].startswith("/account/confirm/code/"), path
    assert not is_in(older) and is_in(give(code_of(secret), older, "/account/confirm/code/"))


def test_a_link_does_not_replace_the_code(mari, page_as, person):
    choose_password(page_as("admin").post(help_page(person("compiler"))).context["link"], "a new password")

    assert path_of(sign_in("compiler", "a new password").page) == "/login/code/"


def test_after_a_while_removing_the_factor_takes_the_password_again(mari, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(adapters, "FRESH_SECONDS", 0)
        assert mari.post("/account/second-factor/remove/")["Location"].startswith("/account/confirm/")
        assert mari.get("/account/recovery-codes/").status_code == 302
    assert "password is wrong" in mari.post("/account/confirm/", {"password": "wrong"}).text

    mari.post("/account/confirm/", {"password": PASSWORD, "next": "/account/second-factor/remove/"})

    assert is_in(mari) and is_in(sign_in("compiler")) and recorded("second factor removed") == 1


@pytest.mark.parametrize(
    ("of_whom", "held"),
    [("nobody", set()), ("office", {"compiler", "root"}), ("everyone", {"compiler", "root", "interviewer"})],
)
def test_a_rule_holds_those_that_it_names(page_as, person, other_study, of_whom, held):
    outsider = User.objects.create_user("outsider")
    other_study.memberships.create(user=outsider, role="admin")
    people = [person("compiler"), person("interviewer"), User.objects.create_superuser("root"), outsider]

    page_as("admin").post(f"{PEOPLE}second-factor/", {"of_whom": of_whom})

    clients = {user.username: Client() for user in people}
    for user in people:
        clients[user.username].force_login(user)
    assert {name for name, client in clients.items() if not is_in(client)} == held


def test_a_stale_page_does_not_lift_the_rule(page_as, study):
    admin = page_as("admin")
    set_up_app(sign_in(with_password(User.objects.get(username="admin")).username, client=admin))
    second_factors.require(study=study, of_whom="everyone", user=None)

    page = admin.post(f"{PEOPLE}second-factor/", {"of_whom": "office", "seen": "0"}, follow=True)

    assert "Meanwhile, the rule was changed" in page.text and second_factors.rule_of(study) == "everyone"


def test_nothing_but_setting_it_up_is_open_to_whoever_must_have_it(person, study, settings):
    user = with_password(person("admin"))
    held = sign_in("admin")
    script = Client(headers={"Authorization": f"Token {issue_token(person=user, label='', user=None)}"})
    device = issue_token(person=user, label="", user=None, study=study)
    settings.HEARTHCOUNT_REQUIRE_SECOND_FACTOR = True
    open_to_it = {"logout/", "account/second-factor/", "account/confirm/"}

    tried = 0
    for (route, method), allowed in table().items():
        path = "/" + route.replace("<slug>", study.slug)
        if "<" in path or "nobody" in allowed or route in open_to_it:
            continue
        answer, tried = held.generic(method, path), tried + 1
        sent_on = answer.get("Location", "").startswith("/account/second-factor/?")
        assert answer.status_code == 401 if route.startswith("api/") else sent_on, (method, route)

    assert tried > 80 and Token.objects.count() == 2
    refused = script.post(f"/api/v1/studies/{study.slug}/devices/", {"username": "admin"})
    assert refused.status_code == 403 and "must have a second factor" in refused.text
    assert Client().get(f"/odk/{device}/formList").status_code == 200
    set_up_app(held)
    assert is_in(held) and script.get("/api/v1/studies/").status_code == 200


def test_a_studys_rule_holds_the_tokens_of_those_it_covers_from_their_next_request(study, api_as):
    scripts = [api_as("compiler"), api_as("interviewer")]

    def answers(rule):
        second_factors.require(study=study, of_whom=rule, user=None)
        return [script.get("/api/v1/studies/").status_code for script in scripts]

    assert answers("nobody") == [200, 200]
    assert answers("office") == [403, 200]
    assert answers("everyone") == [403, 403]
    assert answers("nobody") == [200, 200]


def test_an_admin_resets_a_lost_phone_which_signs_it_out(mari, page_as, person, study, other_study):
    admin, compiler = page_as("admin"), person("compiler")
    path = help_page(compiler).replace("sign-in", "second-factor")
    elsewhere = other_study.memberships.create(user=compiler, role="compiler")
    assert "where you are no admin" in admin.post(path, follow=True).text and is_in(mari)
    elsewhere.delete()

    admin.post(path)

    assert not is_in(mari) and is_in(sign_in("compiler")) and recorded("second factor reset") == 1
    assert "has no second factor." in admin.post(path, follow=True).text


def test_the_command_resets_it_and_the_rule_then_asks_for_a_new_one(mari, study):
    second_factors.require(study=study, of_whom="office", user=None)

    call_command("account", "compiler", "--reset-second-factor")

    again = sign_in("compiler")
    assert path_of(again.page) == "/account/second-factor/" and not is_in(again)
    assert set_up_app(again)[0] != mari.secret and is_in(again)


def test_its_pages_are_translated(person, settings):
    User.objects.filter(pk=with_password(person("interviewer")).pk).update(username="анна")
    settings.HEARTHCOUNT_REQUIRE_SECOND_FACTOR = True
    client = sign_in("анна", client=Client(headers=RUSSIAN))
    pages = [client.page, client.post("/account/second-factor/", {"code": "1"})]
    set_up_app(client)
    paths = ["sign-in", "recovery-codes", "recovery-codes/new", "second-factor/remove", "confirm/code"]
    pages += [client.get(f"/account/{path}/") for path in paths]
    pages.append(client.post("/account/confirm/", {"password": "1"}))
    settings.ACCOUNT_RATE_LIMITS = settings.ACCOUNT_RATE_LIMITS | {"change_password": "0/m/user"}
    pages.append(client.post("/account/password/"))
    pages += [give("1", sign_in("анна", client=Client(headers=RUSSIAN))).page]

    assert [page.status_code for page in pages] == [200] * 8 + [429, 200]
    assert [english_in(page) for page in pages] == [set()] * 10
