"""Runs from before these keys existed get the values that say what they did."""

from typing import Any

from django.db import migrations

KEYS: dict[str, dict[str, Any]] = {
    "local": {"areas": "dwelling", "heating_rule": "eurostat"},
    "scenarios": {"paths_only": []},
}
READING: dict[str, Any] = {"personal": [], "not_personal": []}


def with_keys(settings: dict[str, Any]) -> dict[str, Any]:
    settings = settings | {name: keys | settings[name] for name, keys in KEYS.items() if name in settings}
    if "reading" in settings:
        settings["reading"] = {table: READING | keys for table, keys in settings["reading"].items()}
    return settings


def write_keys(apps: Any, schema_editor: Any) -> None:
    runs = apps.get_model("core", "Run").objects.using(schema_editor.connection.alias)
    for number, settings in list(runs.values_list("pk", "settings")):
        runs.filter(pk=number).update(settings=with_keys(settings))


class Migration(migrations.Migration):
    dependencies = [("core", "0019_erasure")]

    operations = [migrations.RunPython(write_keys, migrations.RunPython.noop)]
