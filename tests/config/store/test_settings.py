"""The variables that choose a bucket."""

import subprocess
import sys

import pytest

from config.store_settings import storages
from core.problems import InputError
from tests import village

KEYS = {"HEARTHCOUNT_STORE_ACCESS_KEY": "id", "HEARTHCOUNT_STORE_SECRET_KEY": "Secret"}
GOOD = KEYS | {"HEARTHCOUNT_STORE_URL": "https://s3.example.org/surveys"}


@pytest.mark.parametrize(
    ("url", "place"),
    [
        ("https://s3.example.org/surveys", ("https://s3.example.org", "surveys", "")),
        (" http://[::1]:9000/surveys/k%C3%BCte/2015/\r\n", ("http://[::1]:9000", "surveys", "küte/2015")),
    ],
)
def test_the_address_gives_the_server_the_bucket_and_the_prefix(url, place):
    options = storages(KEYS | {"HEARTHCOUNT_STORE_URL": url})["default"]["OPTIONS"]

    assert (options["endpoint_url"], options["bucket_name"], options["location"]) == place


def test_empty_variables_mean_a_folder():
    assert storages(dict.fromkeys(GOOD, ""))["default"]["BACKEND"].endswith("FileSystemStorage")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("URL", ""),
        ("URL", "s3://surveys"),
        ("URL", "https://s3.example.org"),
        ("URL", "https://id:Secret@s3.example.org/surveys"),
        ("URL", "https://s3.example.org:port/surveys"),
        ("URL", "https://s3.example.org/surveys/../other"),
        ("ACCESS_KEY", ""),
        ("SECRET_KEY", " "),
        ("REGION", "north europe"),
        ("ADDRESSING", "auto"),
        ("CA_FILE", "no such file"),
        ("BUCKET", "surveys"),
    ],
)
def test_a_bad_variable_is_named_without_its_value(name, value):
    with pytest.raises(InputError, match=f"^HEARTHCOUNT_STORE_{name} ") as raised:
        storages(GOOD | {f"HEARTHCOUNT_STORE_{name}": value})

    assert "Secret" not in str(raised.value)


def test_a_run_through_a_folder_imports_no_s3_library(installation, tmp_path):
    script = "import sys; from config.cli import main; main(); print(*sys.modules)"
    words = ["run", village.write(tmp_path / "study"), "--out", tmp_path / "out", "--no-report"]

    done = subprocess.run([sys.executable, "-c", script, *words], env=installation.env, capture_output=True)

    loaded = set(done.stdout.decode().split())
    assert "core.store.files" in loaded and not loaded & {"boto3", "botocore", "storages"}
