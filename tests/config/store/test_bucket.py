"""Files in a real S3 server: runs, erasure, `check`, and a machine that has the wrong store."""

import hashlib
import socket
from collections import Counter

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.utils import timezone

from config import home
from core.actions import uploads
from core.actions.runs import start_run
from core.guards import parts
from core.jobs import sweep
from core.jobs.execution import execute, follow_run
from core.models import Job, PendingDeletion, Upload
from core.problems import InputError
from core.results import open_result, result_files
from core.store import bucket as backend
from core.store import deletions, files, marks
from core.store.errors import StoreError, WrongStore
from core.store.home_copies import share
from surveys.actions.erasing import erase_study
from surveys.tablet import shell
from tests import fieldwork, village, whole_study
from tests.installation import eventually
from tests.services import bucket_of, free_port

pytestmark = pytest.mark.system


def stopped(environment):
    """The same keys, for a port on which nothing listens."""
    return environment | {"HEARTHCOUNT_STORE_URL": f"http://127.0.0.1:{free_port()}/tests"}


def requests_made():
    made = Counter()
    default_storage.client.meta.events.register(
        "before-send.s3", lambda request, **_: made.update([(request.method, request.url)])
    )
    return made


def finished_files(study):
    run = start_run(study=study, user=None)
    follow_run(run.jobs.first().pk)
    run.refresh_from_db()
    assert run.state == "done", run.error
    found = {}
    for name in result_files(run, households=True):
        if name.endswith((".csv", ".txt", ".geojson")):  # reports and workbooks give the time of their run
            with open_result(run, name) as file:
                found[name] = file.read()
    return found | {each.name: files.stored_digest(each.file.name) for each in run.files.all()}


def test_a_run_gives_the_same_files_as_through_a_folder(db, server, use_store, settings):
    study = village.create(whole_study.FILES)
    through_folder = finished_files(study)
    use_store(server.environment())
    call_command("store", "move")

    through_bucket = finished_files(study)

    assert through_bucket == through_folder and {"summary.csv", "emissions", "stock"} <= set(through_folder)
    assert not [path for path in settings.HOME.rglob("*") if path.is_file()]


def test_a_run_makes_one_request_for_each_file_that_it_writes_or_reads(db, bucket):
    run, made = start_run(study=village.create(), user=None), requests_made()

    follow_run(run.jobs.first().pk)

    assert {method for method, _ in made} == {"GET", "PUT"} and set(made.values()) == {1}
    assert sum(method == "PUT" for method, _ in made) == run.files.count() > 5


def test_a_large_file_goes_in_parts_and_comes_back_whole(bucket, monkeypatch):
    monkeypatch.setattr(backend, "IN_MEMORY_BYTES", 2**20)
    content, made = hashlib.shake_128().digest(9 * 2**20), requests_made()

    name = uploads.write_file("runs/1/küte 2015.bin", lambda path: path.write_bytes(content))

    assert files.stored_digest(name) == hashlib.sha256(content).hexdigest()
    assert any("partNumber=2" in url for _, url in made)
    assert default_storage.listdir("runs") == (["1"], []) and default_storage.size(name) == len(content)


def test_the_machines_own_aws_settings_and_proxy_are_ignored(server, monkeypatch):
    unused = f"http://127.0.0.1:{free_port()}"
    for name in ("AWS_ENDPOINT_URL", "AWS_EC2_METADATA_SERVICE_ENDPOINT", "HTTP_PROXY", "http_proxy"):
        monkeypatch.setenv(name, unused)
    for name, value in {"AWS_PROFILE": "none", "AWS_DEFAULTS_MODE": "auto", "AWS_SESSION_TOKEN": "x"}.items():
        monkeypatch.setenv(name, value)
    reached, connect = set(), socket.socket.connect
    monkeypatch.setattr(socket.socket, "connect", lambda own, to: reached.add(to) or connect(own, to))

    assert not bucket_of(server.environment()).exists("nothing")
    assert {f"http://{host}:{port}" for host, port in reached} == {server.url}


def test_a_silent_store_costs_one_timeout_and_not_one_for_each_request(server, monkeypatch):
    monkeypatch.setattr(backend, "ANSWER_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}/tests"
        store, sent = bucket_of(server.environment() | {"HEARTHCOUNT_STORE_URL": url}), []
        store.client.meta.events.register("before-send.s3", lambda **_: sent.append(1))
        for _ in range(5):
            with pytest.raises(StoreError, match="does not answer"):
                store.exists("anything")

    assert len(sent) == backend.ATTEMPTS


def everything_stored():
    texts = []
    for name in files.stored_under(*files.NAMED_BY_ROWS):
        with default_storage.open(name) as file:
            texts.append(file.read())
    return b"".join(texts)


def test_an_erasure_deletes_from_the_bucket(transactional_db, bucket):
    study = village.create()
    answers = fieldwork.ANSWERS | {"photo": "stove.jpg"}
    fieldwork.submit(fieldwork.publish(study), answers, files={"stove.jpg": b"SecretPhoto"})
    assert b"SecretPhoto" in everything_stored()

    erase_study(study=study, user=None)

    assert b"SecretPhoto" not in everything_stored() and not PendingDeletion.objects.exists()


def test_a_deletion_that_meets_an_outage_is_reported_and_made_up_for(transactional_db, bucket, use_store):
    upload = uploads.store(b"SecretPhoto")
    use_store(stopped(bucket))

    with pytest.raises(StoreError, match="not deleted yet"):
        uploads.forget_unused([upload.pk])
    deletions.catch_up()

    assert "wait to be deleted from the store: 1." in str(parts.deletions())
    use_store(bucket)
    assert everything_stored() == b"SecretPhoto"
    deletions.catch_up()
    assert everything_stored() == b"" and parts.deletions() is None


def test_pages_that_need_a_file_answer_503_during_an_outage(bucket, run, page_as, use_store):
    client = page_as("admin")
    client.raise_request_exception = False
    use_store(stopped(bucket))

    paths = [f"/runs/{run.pk}/", f"/runs/{run.pk}/files/summary.csv", "/"]

    assert [client.get(path).status_code for path in paths] == [503, 503, 200]


def test_a_job_waits_for_the_store_twice_and_then_fails_its_run(db, bucket, use_store):
    run = start_run(study=village.create(), user=None)
    use_store(stopped(bucket))
    states = []

    for _ in range(3):
        with pytest.raises(StoreError):
            execute(run.jobs.first().pk)
        run.refresh_from_db()
        states.append(run.state)
        Job.objects.update(heartbeat_at=timezone.now().replace(year=2000))
        sweep.sweep()

    assert states == ["running", "running", "failed"]
    assert "The store does not answer. Check HEARTHCOUNT_STORE_URL" in run.error


@pytest.mark.parametrize(
    ("other", "said"), [("bucket", "empty or another"), ("folder", "set to use a folder")]
)
def test_a_machine_with_another_store_neither_starts_nor_writes(
    db, server, bucket, use_store, client, other, said
):
    home.migrate()
    kept = uploads.store(b"first")
    use_store(server.environment() if other == "bucket" else {})

    with pytest.raises(InputError, match=said):
        home.migrate()
    with pytest.raises(WrongStore):
        uploads.store(b"second")
    with pytest.raises(WrongStore):
        uploads.forget_unused([kept.pk])
    with pytest.raises(InputError, match="names files that are not here"):
        call_command("store", "accept")

    assert said in str(parts.store()) and Upload.objects.get() == kept
    assert client.get("/health/").json().items() >= {"status": "degraded", "store": False}.items()
    use_store(bucket)
    eventually(lambda: client.get("/health/").json()["store"])  # on a busy machine a first look may time out


def test_a_machine_with_another_secret_key_is_refused_until_it_is_accepted(db, bucket, settings):
    settings.ON_SQLITE = False
    home.migrate()
    settings.SECRET_KEY = "another"

    with pytest.raises(InputError, match="same HEARTHCOUNT_SECRET_KEY"):
        home.migrate()
    call_command("store", "accept")

    assert marks.secret_key_problem() is None and len(files.stored_under("marks")) == 1


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda server: {"HEARTHCOUNT_STORE_SECRET_KEY": "Mistyped"}, "refused access"),
        (lambda server: {"HEARTHCOUNT_STORE_ACCESS_KEY": "Mistyped"}, "refused access"),
        (lambda server: stopped({}), "does not answer"),
    ],
)
def test_check_says_why_the_store_fails(db, server, use_store, capsys, change, said):
    use_store(server.environment() | change(server))

    with pytest.raises(CommandError, match="Mend: store"):
        call_command("check")

    printed = capsys.readouterr().out
    assert said in printed and "Mistyped" not in printed


def test_a_bucket_that_does_not_exist_is_named(server):
    with pytest.raises(StoreError, match="no such bucket"):
        bucket_of(server.environment("mistyped")).open("anything")


def test_check_warns_of_a_bucket_that_keeps_versions(db, server, bucket, use_store, capsys):
    call_command("check")
    assert "Store: in order." in (said := capsys.readouterr().out) and "Erasure: in order." in said
    use_store(server.environment("versions"))
    default_storage.client.create_bucket(Bucket="versions")
    default_storage.client.put_bucket_versioning(
        Bucket="versions", VersioningConfiguration={"Status": "Enabled"}
    )

    assert "may keep files that have been erased" in str(parts.versioning())


def test_an_engine_that_one_machine_added_reaches_another(bucket, no_engine, settings, tmp_path):
    assert shell.engine_path() is None
    shell.added_engine().parent.mkdir()
    shell.added_engine().write_text("export {};")
    share(shell.added_engine())
    settings.HOME = tmp_path / "other"
    settings.HOME.mkdir()

    assert shell.engine_path().read_text() == "export {};"
