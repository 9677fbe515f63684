"""Rewrite the database's files, whose free space, log and statistics may still hold plain letter codes."""

from typing import Any

from django.db import migrations


def vacuum(apps: Any, schema_editor: Any) -> None:
    connection = schema_editor.connection
    if not apps.get_model("surveys", "Case").objects.using(connection.alias).exists():
        return
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("VACUUM")
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        else:
            cursor.execute("VACUUM (FULL, ANALYZE) surveys_case")


class Migration(migrations.Migration):
    atomic = False  # neither database can vacuum inside a transaction

    dependencies = [("surveys", "0009_encrypted_letter_codes")]

    operations = [migrations.RunPython(vacuum, migrations.RunPython.noop)]
