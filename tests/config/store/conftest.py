import pytest

from config.store_settings import storages
from core.store import marks
from tests.services import own_store


@pytest.fixture(scope="session")
def server():
    with own_store() as running:
        yield running


@pytest.fixture
def use_store(settings, tmp_path):
    """use_store(environment) is like starting this process again with those variables."""

    def use(environment):
        settings.STORAGES = storages(environment)
        marks._found.clear()
        return environment

    settings.HOME = tmp_path
    return use


@pytest.fixture
def bucket(server, use_store):
    return use_store(server.environment())
