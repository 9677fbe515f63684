import time

import pytest
from django.contrib.auth.models import User
from django.test import Client

from tests import village

PASSWORD = "a long test password"


@pytest.fixture
def sign_in(db):
    User.objects.create_user("supervisor", password=PASSWORD)

    def attempt(password, username="supervisor", place="192.0.2.1", forwarded=""):
        client = Client(REMOTE_ADDR=place, headers={"X-Forwarded-For": forwarded})
        return client.post("/login/", {"username": username, "password": password})

    return attempt


def test_ten_wrong_passwords_close_an_account_to_that_address_for_a_while(sign_in, monkeypatch):
    assert [sign_in("wrong").status_code for _ in range(10)] == [200] * 10

    refused = sign_in(PASSWORD)

    assert (refused.status_code, refused["Retry-After"]) == (429, "900") and "Wait 15 minutes" in refused.text
    assert sign_in(PASSWORD, place="192.0.2.2").status_code == 302
    now = time.time
    monkeypatch.setattr(time, "time", lambda: now() + 15 * 60)
    assert sign_in(PASSWORD).status_code == 302


@pytest.mark.parametrize("varied", ["username", "place"])
def test_trying_many_names_or_from_many_places_meets_a_limit_too(sign_in, varied):
    for number in range(100):
        sign_in("wrong", **{varied: f"192.0.2.{number + 2}"})

    assert sign_in(PASSWORD).status_code == 429


@pytest.mark.parametrize(("url", "ours"), [("", ""), ("https://survey.example.org", ", 2001:db8::{n}")])
def test_a_forwarded_address_that_the_client_wrote_is_not_believed(sign_in, settings, url, ours):
    settings.HEARTHCOUNT_URL = url

    statuses = [
        sign_in("wrong", forwarded=f"198.51.100.{n}{ours.format(n=n)}").status_code for n in range(11)
    ]

    assert statuses[-2:] == [200, 429]


def test_twenty_wrong_codes_close_the_page_and_the_api_to_that_address(db):
    study = village.create(
        {"study.toml": village.FILES["study.toml"] + "[collection]\nself_response = true\n"}
    )
    code, client = study.cases.create(household_id="5").code, Client()
    for _ in range(10):
        assert client.get(f"/s/?code={code}").status_code == 302
        assert client.get("/s/WRONG/").status_code == client.post("/api/v1/respond/WRONG/").status_code == 404

    page = client.get(f"/s/{code}/")

    assert page.status_code == 429 and "Wait 15 minutes" in page.text
    assert client.post(f"/api/v1/respond/{code}/").status_code == 429
    assert Client(REMOTE_ADDR="192.0.2.2").get(f"/s/?code={code}").status_code == 302
