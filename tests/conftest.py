import gc
import os
from pathlib import Path

import pytest
from django.contrib.auth.models import User
from django.test import Client
from hypothesis import settings
from rest_framework.test import APIClient

from core.actions.people import grant_role, issue_token
from core.actions.runs import start_run
from surveys.tablet import shell
from tests import once, village
from tests.installation import Installation

pytest_plugins = ["tests.selection"]

settings.register_profile("seeded", derandomize=True, deadline=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # the libraries and the tests stay to the end, so no collection needs to look at them


@pytest.fixture(scope="session")
def reference_dir():
    folder = os.environ.get("HEARTHCOUNT_REFERENCE_DIR")
    if not folder:
        pytest.skip("HEARTHCOUNT_REFERENCE_DIR does not name the folder of reference cases")
    return Path(folder).resolve()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("HEARTHCOUNT_SKIP_NOTHING"):
        report.outcome, report.longrepr = "failed", f"Skipped, where nothing may be: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def _own_files(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "stored"


@pytest.fixture
def study(db):
    return village.create()


@pytest.fixture
def run(study):
    return once.finished(start_run(study=study, user=None))


@pytest.fixture
def person(study):
    """person("compiler") is the user with that role in the study."""

    def with_role(role):
        grant_role(study=study, username=role, role=role, user=None)
        return User.objects.get(username=role)

    return with_role


@pytest.fixture
def page_as(person):
    def signed_in(role):
        client = Client()
        client.force_login(person(role))
        return client

    return signed_in


@pytest.fixture
def api_as(person):
    def with_token(role):
        key = issue_token(person=person(role), label="", user=None)
        return APIClient(headers={"Authorization": f"Token {key}"})

    return with_token


@pytest.fixture
def no_engine(settings, tmp_path, monkeypatch):
    settings.HOME = tmp_path
    monkeypatch.setattr(shell, "BUILT_IN", tmp_path / "engine.js")


@pytest.fixture
def engine(no_engine):
    """The server only hands the file out, so any will do."""
    shell.BUILT_IN.write_text("export {};")


@pytest.fixture
def installation(tmp_path):
    with Installation(tmp_path) as fresh:
        yield fresh


def pytest_make_parametrize_id(val, argname):
    """A packed file holds the time at which it was made, and all test processes must find the same names."""
    return argname if isinstance(val, bytes) and val.startswith((b"\x1f\x8b", b"PK")) else None
