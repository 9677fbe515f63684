"""Submissions through the real web server."""

import re
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

XML = b"<data id='stoves' version='1'><area>84.5</area><meta><instanceID>uuid:1</instanceID></meta></data>"


def send_chunked(installation, **parts):
    body = encode_multipart(BOUNDARY, {name: SimpleUploadedFile(name, part) for name, part in parts.items()})
    connection = HTTPConnection(installation.url.removeprefix("http://"), timeout=120)
    chunks = iter(re.findall(rb"(?s).{1,70000}", body))
    connection.request(
        "POST", f"/odk/{installation.token}/submission", chunks, {"Content-Type": MULTIPART_CONTENT}
    )
    status = connection.getresponse().status
    connection.close()
    return status


@pytest.mark.database
def test_chunked_twins_sent_at_once_give_one_interview_with_every_file(ready):
    ready.serve()

    def send(number):
        return send_chunked(ready, xml_submission_file=XML, **{f"{number}.jpg": bytes([number]) * 3_000_000})

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(send, range(8))) == [201] * 8

    counts = "print(Interview.objects.count(), sum(len(a.upload.read()) for a in Attachment.objects.all()))"
    assert ready.shell(counts) == "1 24000000"


def test_uploads_that_stall_are_dropped_and_hold_up_no_other(ready):
    ready.serve()
    stalled = [HTTPConnection(ready.url.removeprefix("http://"), timeout=120) for _ in range(60)]
    for connection in stalled:  # more than the server has threads
        connection.request("POST", f"/odk/{ready.token}/submission", b"begun", {"Content-Length": "9000"})

    assert send_chunked(ready, xml_submission_file=XML) == 201

    for connection in stalled:
        with pytest.raises(ConnectionError):  # the server hangs up
            connection.getresponse()
        connection.close()


def test_uploads_that_trickle_hold_up_no_other(ready):
    ready.env["HEARTHCOUNT_SILENT_SECONDS"] = "3600"  # so that none is dropped
    ready.serve()
    slow = [HTTPConnection(ready.url.removeprefix("http://"), timeout=120) for _ in range(120)]
    for connection in slow:
        headers = {"Content-Length": "5000000", "Content-Type": MULTIPART_CONTENT}
        connection.request("POST", f"/odk/{ready.token}/submission", b"begun", headers)

    assert send_chunked(ready, xml_submission_file=XML) == 201
    assert ready.status("/api/v1/studies/") == 200

    for connection in slow:
        connection.close()
