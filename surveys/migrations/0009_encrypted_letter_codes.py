"""Encrypt the letter codes. The codes themselves stay, so letters that are out keep working."""

from typing import Any

from django.db import migrations, models

import surveys.models.case
from surveys.models.letter_key import cipher_for, current_cipher


def encrypt(apps: Any, schema_editor: Any) -> None:
    codes = _codes(apps, schema_editor)
    if codes:  # an installation with no cases needs no key yet
        cipher = current_cipher(_keys(apps, schema_editor))
        _write(schema_editor, [(cipher.encrypt(code), pk) for pk, code in codes])


def decrypt(apps: Any, schema_editor: Any) -> None:
    keys, codes = _keys(apps, schema_editor), _codes(apps, schema_editor)
    _write(schema_editor, [(cipher_for(stored, keys).decrypt(stored), pk) for pk, stored in codes])


def _keys(apps: Any, schema_editor: Any) -> Any:
    return apps.get_model("surveys", "LetterKey").objects.using(schema_editor.connection.alias)


def _codes(apps: Any, schema_editor: Any) -> list[tuple[int, str]]:
    cases = apps.get_model("surveys", "Case").objects.using(schema_editor.connection.alias)
    return list(cases.values_list("pk", "code"))


def _write(schema_editor: Any, rows: list[tuple[str, int]]) -> None:
    with schema_editor.connection.cursor() as cursor:
        cursor.executemany("UPDATE surveys_case SET code = %s WHERE id = %s", rows)


class Migration(migrations.Migration):
    dependencies = [("surveys", "0008_how_interviews_were_held")]

    operations = [
        migrations.CreateModel(
            name="LetterKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("fingerprint", models.CharField(max_length=12)),
                ("file", models.FileField(max_length=200, upload_to="")),
            ],
            options={
                "constraints": [models.CheckConstraint(condition=models.Q(id=1), name="one_letter_key")]
            },
        ),
        migrations.AlterField(
            model_name="case",
            name="code",
            field=models.CharField(
                default=surveys.models.case.new_code,
                help_text="Of the invitation letter.",
                max_length=64,
                unique=True,
            ),
        ),
        migrations.RunPython(encrypt, decrypt),
    ]
