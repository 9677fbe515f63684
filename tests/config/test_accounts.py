"""Signing in with real processes: two web servers, a backup, and a run that needs none of it."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from tests.accounts import code_of
from tests.installation import PASSWORD, Installation
from tests.services import free_port

pytestmark = [pytest.mark.system, pytest.mark.database]

FILL = """
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP
from core.actions import links
root = User.objects.get()
TOTP.activate(root, "A" * 32)
EmailAddress.objects.create(user=root, email="root@office.example", verified=True)
SocialAccount.objects.create(user=root, provider="oidc", uid="1")
links.hand_over(person=root, address="", user=None, study=None)
print(RecoveryCodes.activate(root).get_unused_codes()[0])
"""


def post(url, browser=None, **fields):
    browser = browser or requests.Session()
    browser.trust_env = False
    browser.get(url)
    return browser.post(url, fields | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]})


def with_code(url, code):
    with requests.Session() as browser:
        asked = post(f"{url}/login/", browser, username="root", password=PASSWORD)
        return post(asked.url, browser, code=code).url == f"{url}/"


def test_a_restored_second_factor_works_under_another_key_and_two_servers_count_together(
    installation, tmp_path
):
    (tmp_path / "first").mkdir()
    with Installation(tmp_path / "first") as first:
        first.add_superuser()
        recovery_code = first.shell(FILL)
        first.command("backup", tmp_path / "all.zip")
    installation.command("restore", "all.zip")
    counts = "print([m.objects.count() for m in (EmailAddress, SocialAccount, AccountLink)])"
    assert installation.shell(counts) == "[1, 1, 0]"

    with Installation(tmp_path / "first", postgres="") as second:
        # `web` wants the address of a broker. None listens there, and signing in needs none.
        installation.env["REDIS_URL"] = f"redis://127.0.0.1:{free_port()}/0"
        second.env = installation.env
        installation.serve("web")
        second.serve("web")
        urls, code = [installation.url, second.url], code_of("A" * 32)
        assert [with_code(url, code) for url in urls] == [True, False]
        assert [with_code(url, recovery_code) for url in urls] == [True, False]

        def guess(number):
            with requests.Session() as browser:
                return post(f"{urls[number % 2]}/login/", browser, username="root", password="x").status_code

        with ThreadPoolExecutor(4) as pool:
            assert sorted(pool.map(guess, range(14))) == [200] * 10 + [429] * 4


def test_a_run_loads_nothing_of_allauth_and_leaves_a_home_that_serves(installation):
    installation.command("example", "norway", "study")
    installation.env["PYTHONPROFILEIMPORTTIME"] = "1"

    imported = installation.command("run", "study/study.toml", "--out", "out", "--no-report").stderr

    assert "django.db" in imported and "allauth" not in imported
    del installation.env["PYTHONPROFILEIMPORTTIME"]
    assert installation.shell("print(Authenticator.objects.count(), Run.objects.count())") == "0 1"
