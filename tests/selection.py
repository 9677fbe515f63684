"""Which tests each make target runs. docs/testing.md describes the targets.

A test gets its markers from its folder and from the fixtures that it uses, so most tests name none.
"""

from pathlib import Path

import pytest

MARKERS = {
    "system": "drives real programs, or sweeps the whole product; `make test-system` runs it",
    "database": "touches the database; `make test-postgresql` runs it",
}
TESTS = Path(__file__).parent
SYSTEM_FOLDERS = ["browser", "faults"]
# These spend their time computing, and the sweep of routes puts their views on PostgreSQL.
# So a test here goes there only if it is marked `database`, and the same holds for every system test.
SQLITE_FOLDERS = [
    "config/guided",
    "emissions",
    "hearthcount",
    "reference",
    "stock",
    "surveys/quality",
]
SYSTEM_FIXTURES = {"installation", "live_server"}
# pytest-django refuses a query from a test that has neither one of its fixtures nor its marker.
DATABASE_FIXTURES = {"db", "transactional_db"}


def pytest_addoption(parser):
    parser.addoption(
        "--quick", action="store_true", help="leave out the system tests, unless a path or -m chooses tests"
    )


def pytest_configure(config):
    for name, meaning in MARKERS.items():
        config.addinivalue_line("markers", f"{name}: {meaning}")
    paths_given = config.args_source == pytest.Config.ArgsSource.ARGS
    if config.option.quick and not paths_given and not config.option.markexpr:
        config.option.markexpr = "not system"


def pytest_itemcollected(item):
    fixtures = set(item.fixturenames)
    if fixtures & SYSTEM_FIXTURES or _lies_in(item, SYSTEM_FOLDERS):
        item.add_marker("system")
    if _lies_in(item, SQLITE_FOLDERS) or item.get_closest_marker("system"):
        return
    if fixtures & DATABASE_FIXTURES or item.get_closest_marker("django_db"):
        item.add_marker("database")


def _lies_in(item, folders):
    return any(TESTS / folder in item.path.parents for folder in folders)
