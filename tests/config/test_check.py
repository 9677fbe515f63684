"""`hearthcount check` names the part that is wrong, and the remedy."""

import socket

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from core.guards import parts
from core.models import WorkerSign


def closed_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def test_a_sound_installation_passes_and_keeps_no_trial_file(db, capsys, settings):
    WorkerSign.objects.create(at=timezone.now())

    call_command("check")

    said = capsys.readouterr().out
    assert all(f"{part}: in order." in said for part in ("Database", "Store", "Workers"))
    assert not [path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file()]


def test_a_missing_worker_and_a_full_disk_are_named_without_failing(db, capsys, monkeypatch):
    monkeypatch.setattr(parts, "LEAST_FREE_BYTES", 2**60)

    call_command("check")

    said = capsys.readouterr().out
    assert "Workers: No worker is running." in said and "Make room for at least 1 GB." in said


def test_a_store_that_takes_no_file_fails(db, capsys, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "a file"
    settings.MEDIA_ROOT.touch()

    with pytest.raises(CommandError, match="Mend: store"):
        call_command("check")

    assert "Store: Files cannot be stored: Not a directory." in capsys.readouterr().out


def test_a_database_of_a_later_version_fails(db, capsys):
    MigrationRecorder(connection).record_applied("core", "9999_later")

    with pytest.raises(CommandError, match="Mend: database"):
        call_command("check")

    assert "Upgrade this installation." in capsys.readouterr().out


def test_a_database_and_a_broker_that_are_down_are_both_named_without_their_passwords(installation):
    installation.env["DATABASE_URL"] = f"postgresql://someone:Secret@127.0.0.1:{closed_port()}/none"
    installation.env["REDIS_URL"] = f"redis://:Secret@127.0.0.1:{closed_port()}/0"

    done = installation.command("check", status=1)

    assert "Check DATABASE_URL" in done.stdout and "Check REDIS_URL" in done.stdout
    assert "Secret" not in done.stdout + done.stderr
