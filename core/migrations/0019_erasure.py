"""The ledger of erasures, a study's planned erasure, and the guesses at a table's personal columns."""

import hashlib
from datetime import UTC
from typing import Any

from django.db import migrations, models

import core.models.study


def derive_keys(apps: Any, schema_editor: Any) -> None:
    """An older backup has no key, and must get the same one when it is restored. So it cannot be random.

    It is made from two times to the microsecond, which never change and which the ledger does not hold.
    """
    studies = apps.get_model("core", "Study").objects.using(schema_editor.connection.alias)
    for study in studies.all():
        first_event = study.events.filter(action="study created").values_list("at", flat=True)[:1]
        times = " ".join(at.astimezone(UTC).isoformat() for at in (study.created_at, *first_event))
        studies.filter(pk=study.pk).update(ledger_key=hashlib.sha256(times.encode()).hexdigest())


class Migration(migrations.Migration):
    dependencies = [("core", "0018_store_mark_and_deletions")]

    operations = [
        migrations.CreateModel(
            name="LedgerEntry",
            fields=[
                ("id", models.CharField(max_length=32, primary_key=True, serialize=False)),
                (
                    "study_mark",
                    models.CharField(
                        db_index=True,
                        help_text="It may be of a study that a restored backup did not yet have.",
                        max_length=32,
                    ),
                ),
                ("content", models.JSONField(help_text="As in the file.")),
                ("file", models.FileField(max_length=200, upload_to="")),
                (
                    "done",
                    models.BooleanField(
                        default=False, help_text="It was carried out to the end in this database."
                    ),
                ),
            ],
        ),
        migrations.AddField(
            "study",
            "ledger_key",
            models.CharField(
                default=core.models.study.new_ledger_key,
                help_text="The ledger of erasures hashes ids with it.",
                max_length=64,
            ),
        ),
        migrations.AddField(
            "study", "erasure_due", models.DateField(help_text="Empty until its notice has begun.", null=True)
        ),
        migrations.AddField("study", "erasure_mailed_at", models.DateTimeField(null=True)),
        migrations.AddField(
            "study",
            "erasure_attended_at",
            models.DateTimeField(help_text="When a worker was last sent to it.", null=True),
        ),
        migrations.AddField("study", "erasure_done_at", models.DateTimeField(null=True)),
        migrations.AddField(
            "studytable",
            "guesses",
            models.JSONField(
                help_text="The columns that seem personal, with the reason. Empty until asked for.",
                null=True,
            ),
        ),
        migrations.RunPython(derive_keys, migrations.RunPython.noop),
    ]
