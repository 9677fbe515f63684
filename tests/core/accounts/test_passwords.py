"""With nothing set up, a password works as it did before allauth."""

import pytest
from django.contrib.auth import signals
from django.contrib.auth.models import User
from django.test import Client

from config import environment
from core.models import SignInCounter
from core.problems import InputError
from tests.accounts import is_in, sign_in, with_password
from tests.installation import PASSWORD
from tests.surveys.designer.forms import controls


def test_names_that_differ_by_case_stay_apart_and_need_no_address(db):
    User.objects.create_user("Mari", password=PASSWORD)
    User.objects.create_user("mari", password="another long password")

    assert sign_in("Mari").page.context["user"].username == "Mari"
    assert sign_in("mari", "another long password").page.context["user"].username == "mari"
    assert not is_in(sign_in("MARI")) and not is_in(sign_in("mari"))


def test_djangos_signals_fire(person):
    heard, name = [], with_password(person("compiler")).username

    def hear(signal, **sent):
        heard.append(signal)

    expected = [signals.user_login_failed, signals.user_logged_in, signals.user_logged_out]
    for signal in expected:
        signal.connect(hear)
    sign_in(name, "wrong")
    sign_in(name).post("/logout/")

    assert heard == expected


@pytest.mark.parametrize(
    ("asked", "sent_to"),
    [("/account/", "/account/"), ("https://elsewhere.example/", "/"), ("http://localhost:1/", "/")],
)
def test_signing_in_leads_on_only_within_the_site(person, client, asked, sent_to):
    with_password(person("compiler"))

    answer = client.post("/login/", {"username": "compiler", "password": PASSWORD, "next": asked})

    assert answer["Location"] == sent_to


def test_a_team_behind_one_address_meets_no_limit(person):
    with_password(person("compiler"))
    client = Client()

    answers = [client.post("/login/", {"username": "compiler", "password": PASSWORD}) for _ in range(35)]

    assert {answer.status_code for answer in answers} == {302}


def test_the_counts_hold_neither_name_nor_address(db):
    sign_in("typed-in-the-wrong-field", "x")

    stored = str(list(SignInCounter.objects.values()))
    assert SignInCounter.objects.count() == 3 and "typed" not in stored and "127.0.0.1" not in stored


def test_a_wrong_old_password_can_be_sent_again_and_is_not_taken_for_done(person):
    client = sign_in(with_password(person("compiler")).username)
    form = controls(client.get("/account/password/"), "old_password")
    form |= {"old_password": "wrong", "new_password1": "a new password", "new_password2": "a new password"}

    assert all("old password is wrong" in client.post("/account/password/", form).text for _ in range(2))
    client.post("/account/password/", form | {"old_password": PASSWORD})
    assert is_in(client) and is_in(sign_in("compiler", "a new password"))


@pytest.mark.parametrize("path", ["/accounts/signup/", "/signup/", "/account/signup/"])
def test_nobody_can_sign_themselves_up(db, client, path):
    assert client.post(path, {"username": "new"}).status_code == 404


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"ONLY": "1"}, "Set HEARTHCOUNT_OIDC_ISSUER and"),
        ({"ONLY": "ja"}, "neither on nor off"),
        ({"ISSUER": "https://login.example.org", "CLIENT_ID": "a"}, "Set HEARTHCOUNT_OIDC_CLIENT_SECRET too"),
        ({"ISSUER": "http://login.example.org", "CLIENT_ID": "a", "CLIENT_SECRET": "b"}, "no HTTPS address"),
    ],
)
def test_a_mistyped_setting_is_refused(monkeypatch, given, said):
    for name, value in given.items():
        monkeypatch.setenv(f"HEARTHCOUNT_OIDC_{name}", value)

    with pytest.raises(InputError, match=said):
        environment.openid_providers()
