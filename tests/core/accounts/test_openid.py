"""OpenID Connect against a real provider: whose account an identity opens."""

from urllib.parse import parse_qs, urlsplit

import pytest
import requests
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.models import User
from django.test import Client
from lxml import html

from core.actions import links
from tests import openid_provider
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
from tests.services import free_port

pytestmark = pytest.mark.system
ANNA = {"username": "anna.k", "role": "compiler", "address": "anna@office.example"}


@pytest.fixture(scope="module")
def issuer(tmp_path_factory):
    with openid_provider.running(tmp_path_factory.mktemp("provider")) as address:
        yield address


@pytest.fixture(autouse=True)
def _set_up(issuer, settings, monkeypatch, db):
    openid_provider.use(issuer, settings, monkeypatch)
    monkeypatch.setattr("django.db.transaction.on_commit", lambda then, **options: then())


@pytest.fixture
def admin(page_as):
    return page_as("admin")


def way_back(client, who, start="/login/oidc/", **fields):
    """Goes to the provider and signs in there. Returns the address that it sends the browser back to."""
    onward = html.fromstring(client.post(start, fields).text).get_element_by_id("onward").get("href")
    with requests.Session() as browser:
        login_page = browser.get(onward).url
        browser.post(
            login_page, {"username": who, "password": openid_provider.PASSWORD}, allow_redirects=False
        )
        return browser.get(onward, allow_redirects=False).headers["Location"]


def through(who, client=None, **fields):
    client = client or Client()
    client.page = client.get(way_back(client, who, **fields), follow=True)
    return client


def name_in(client):
    return client.get("/").context["user"].username if is_in(client) else None


def key_of(page):
    return page.context["link"].split("/")[-2]


def test_an_invited_address_opens_its_account_and_the_identity_is_known_from_then_on(admin):
    link = admin.post(PEOPLE, ANNA).context["link"]

    assert path_of(through("anna", next="/account/").page) == "/account/"
    assert name_in(through("anna")) == "anna.k"
    assert choose_password(link).status_code == 410 and name_in(through("successor")) is None


def test_a_stranger_gets_no_account_even_with_a_username_or_a_typed_address_of_ours(admin):
    User.objects.filter(username="admin").update(email="other@office.example")

    stranger = through("admin")

    assert stranger.page.status_code == 403 and "no account here" in stranger.page.text
    assert not is_in(stranger) and User.objects.count() == 1 and not SocialAccount.objects.exists()


def test_an_address_that_the_provider_has_not_verified_opens_nothing(admin, mail_server):
    admin.post(PEOPLE, ANNA)
    assert name_in(through("pretender")) is None
    choose_password(mail_server.last_link())
    assert name_in(through("pretender")) is None

    assert name_in(through("anna")) == "anna.k"
    assert name_in(through("successor")) is None and is_in(sign_in("anna.k"))


def test_an_invitation_opens_nothing_once_the_account_has_rights_elsewhere(admin, other_study):
    admin.post(PEOPLE, ANNA)
    other_study.memberships.create(user=User.objects.get(username="anna.k"), role="admin")

    assert name_in(through("anna")) is None


def test_an_address_that_was_invited_twice_needs_the_link(admin):
    admin.post(PEOPLE, ANNA | {"username": "first"})
    key = key_of(admin.post(PEOPLE, ANNA))

    assert name_in(through("anna")) is None
    assert name_in(through("anna", link=key)) == "anna.k"


def test_a_link_connects_any_identity_once_but_not_one_that_has_an_account(admin, person):
    key = key_of(admin.post(help_page(person("compiler"))))
    assert name_in(through("pretender", link=key)) == "compiler"
    assert Client().post("/login/oidc/", {"link": key}).status_code == 410

    second = key_of(admin.post(help_page(person("supervisor"))))
    assert "connected to another account" in through("pretender", link=second).page.text
    assert links.find(second) and name_in(through("pretender")) == "compiler"


def test_a_person_connects_and_disconnects_their_own_identity(person):
    own = sign_in(with_password(person("compiler")).username)

    assert "Anna@office.example" in through("anna", own, start="/account/sign-in/connect/").page.text
    assert name_in(through("anna")) == "compiler"
    other = sign_in(with_password(person("supervisor")).username)
    assert through("anna", other, start="/account/sign-in/connect/").page.status_code == 403
    own.post("/account/sign-in/remove/", {"way": "identity"})
    assert name_in(through("anna")) is None


def test_the_same_subject_at_another_provider_is_a_stranger(admin, settings, monkeypatch, tmp_path):
    admin.post(PEOPLE, ANNA)
    assert is_in(through("anna"))

    with openid_provider.running(tmp_path) as another:
        openid_provider.use(another, settings, monkeypatch)
        assert "no account here" in through("anna").page.text


def test_a_deactivated_account_stays_closed(admin):
    admin.post(PEOPLE, ANNA)
    through("anna")
    User.objects.filter(username="anna.k").update(is_active=False)

    assert through("anna").page.status_code == 403


def test_the_second_factor_is_asked_after_the_provider_too(admin, settings):
    admin.post(PEOPLE, ANNA)
    settings.HEARTHCOUNT_REQUIRE_SECOND_FACTOR = True
    first = through("anna")
    assert not is_in(first)
    secret, _ = set_up_app(first)

    second = through("anna")

    assert path_of(second.page) == "/login/code/" and not is_in(second)
    second.post("/login/code/", {"code": code_of(secret)})
    assert is_in(second)


def test_with_openid_only_no_password_opens_anything(admin, person, settings):
    earlier = sign_in(with_password(person("compiler")).username)
    key = links.hand_over(person=person("admin"), address="", user=None, study=None)
    settings.HEARTHCOUNT_OIDC_ONLY = True

    assert not is_in(earlier) and sign_in("compiler").page.status_code == 403
    assert 'name="password"' not in Client().get("/login/").text
    assert choose_password(f"/link/{key}/").status_code == 200
    page = through("admin", link=key).post(PEOPLE, {"username": "new", "role": "compiler"})
    assert "Pass this link on to new" in page.text and "New password" not in page.text


def test_an_answer_holds_once_and_only_in_the_browser_that_asked(admin):
    admin.post(PEOPLE, ANNA)
    own, other = Client(), Client()
    back = way_back(own, "anna")

    assert other.get(back).status_code == 403 and not is_in(other)
    assert own.get(back).status_code == 302 and is_in(own)
    assert own.get(back).status_code == 403


def test_a_refusal_a_wrong_secret_and_a_provider_that_is_away_are_explained(settings, monkeypatch, client):
    state = parse_qs(urlsplit(way_back(client, "anna")).query)["state"][0]
    pages = [client.get("/login/oidc/callback/", {"state": state, "error": "access_denied"})]
    settings.SOCIALACCOUNT_PROVIDERS["openid_connect"]["APPS"][0]["secret"] = "wrong"
    pages.append(through("anna").page)
    back = way_back(client, "anna")
    openid_provider.use(f"http://127.0.0.1:{free_port()}", settings, monkeypatch)
    pages += [client.get(back), client.post("/login/oidc/")]

    assert [page.status_code for page in pages] == [403, 403, 502, 502]
    assert all("did not work" in page.text for page in pages)
