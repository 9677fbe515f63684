"""The limits that docs/operations.md states."""

import io
import zipfile

import pytest

from core.models import Study
from core.problems import InputError
from core.studyfile.bundle import from_files
from core.tables.reader import read_table
from core.tables.source import TableFile
from surveys.actions.receiving import Refused, receive_submission
from surveys.models import Channel
from tests import fieldwork
from tests.studies import problems


@pytest.mark.parametrize("path", ["/studies/new/", "/api/v1/studies/"])
def test_an_upload_is_refused_by_its_stated_size_before_it_is_read(client, path):
    response = client.post(path, b"x", content_type="text/csv", CONTENT_LENGTH=str(2**30 + 1))

    assert response.status_code == 413 and "An upload may have 1 GB" in response.text


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (" " * (20 * 2**20 + 1), 413, "20 MB"),
        ("[" * 100_000, 400, "32 levels"),
        ("[" * 40 + "]" * 40, 400, "32 levels"),
        ('{"study": {"name": "a\\u0000"}}', 400, "null character"),
        ('{"\\ud800": 1}', 400, "surrogate"),
    ],
    ids=range(5),
)
def test_json_has_limits(api_as, body, status, words):
    response = api_as("admin").patch("/api/v1/studies/village/", body, content_type="application/json")

    assert response.status_code == status and words in response.json()["detail"]


@pytest.mark.parametrize(
    ("inner", "words"),
    [
        ("<a>" * 64 + "</a>" * 64, "64 levels"),
        ("<a/>" * 100_000, "100,000 elements"),
        (" " * 10 * 2**20, "10 MB"),
    ],
    ids=range(3),
)
def test_a_submission_has_limits(study, inner, words):
    fieldwork.publish(study)
    xml = f"<data id='stoves'>{inner}</data>".encode()

    with pytest.raises(Refused, match=words):
        receive_submission(xml=xml, files={}, studies=Study.objects.all(), user=None, channel=Channel.TABLET)


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ("a = " + "[" * 5000, "32 levels"),
        ("#" * (5 * 2**20 + 1), "5 MB"),
        ("a = " + "9" * 5000, "not valid TOML"),
    ],
    ids=range(3),
)
def test_a_study_file_has_limits(toml, words):
    with pytest.raises(InputError, match=words):
        from_files({"study.toml": toml.encode()})


def test_a_zip_file_is_refused_by_what_it_would_unpack_to():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("study.toml", "")
        archive.infolist()[0].file_size = 2**30 + 1

    with pytest.raises(InputError, match="over 1 GB"):
        from_files({"study.zip": buffer.getvalue()})


def test_a_table_has_a_limit_on_rows():
    with pytest.raises(InputError, match="over 20,000,000 rows"):
        read_table(TableFile("households", "homes.csv", b"1\n" * 20_000_001))


@pytest.mark.parametrize(("key", "most"), [("design.replicates.count", 5000), ("emissions.draws", 20000)])
def test_replicates_and_draws_have_limits(key, most):
    (problem,) = problems(f"{key} = {most + 1}")

    assert problem.key == key and str(most) in problem.message
