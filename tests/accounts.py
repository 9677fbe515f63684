"""What a person does to sign in, and the app on their phone."""

import base64
import hmac
import time

from django.test import Client
from lxml import html

from tests.installation import PASSWORD

PEOPLE = "/studies/village/people/"


def code_of(secret, at=None):
    """RFC 6238, written apart from allauth's."""
    step = int(time.time() if at is None else at) // 30
    digest = hmac.digest(base64.b32decode(secret), step.to_bytes(8), "sha1")
    start = digest[-1] % 16
    return f"{int.from_bytes(digest[start : start + 4]) % 2**31 % 10**6:06}"


def with_password(user):
    user.set_password(PASSWORD)
    user.save()
    return user


def sign_in(username, password=PASSWORD, client=None):
    """The client, with the last page as `.page`."""
    client = client or Client()
    client.page = client.post("/login/", {"username": username, "password": password}, follow=True)
    return client


def path_of(page):
    return page.request["PATH_INFO"]


def is_in(client):
    statuses = (client.get("/").status_code, client.get("/api/v1/studies/").status_code)
    assert statuses in [(200, 200), (302, 401)]
    return statuses[0] == 200


def set_up_app(client):
    """Returns the app's secret and the recovery codes. It needs real commits."""
    secret = html.fromstring(client.get("/account/second-factor/").text).get_element_by_id("secret").text
    page = client.post("/account/second-factor/", {"code": code_of(secret)}, follow=True)
    return secret, html.fromstring(page.text).xpath("//ul[@id='codes']//code/text()")


def help_page(user):
    return f"{PEOPLE}{user.memberships.get(study__slug='village').pk}/sign-in/"


def choose_password(link, password=PASSWORD):
    return Client().post(link, {"new_password1": password, "new_password2": password})
