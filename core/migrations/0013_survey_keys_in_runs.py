"""Runs from before these keys existed say what they did: above all, that they filled gaps with a mean."""

from typing import Any

from django.db import migrations

NATIONAL_MEAN = {"method": "mean", "classes": [], "variables": [], "amounts": True, "least_donors": 1}
HOUSEHOLDS: dict[str, Any] = {"join": [], "recode": {}, "derive": {}}
COLLECTION = {  # no run reads these, so they are the defaults
    "answer_min_seconds": 3,
    "pace_min_share": 0.33,
    "sitting_max_minutes": 120,
    "overlap_max_minutes": 2,
    "night_from_hour": 22,
    "night_until_hour": 6,
    "record_position": False,
    "position_max_m": 500,
    "repeat_min_share": 0.9,
    "repeat_min_answers": 12,
}


def with_keys(settings: dict[str, Any]) -> dict[str, Any]:
    settings = dict(settings)
    if "appliances" in settings:
        settings.setdefault("imputation", NATIONAL_MEAN)
    for name, keys in (("households", HOUSEHOLDS), ("collection", COLLECTION)):
        if name in settings:
            settings[name] = keys | settings[name]
    if "estimates" in settings:
        settings["estimates"] = [{"where": {}, "labels": {}} | each for each in settings["estimates"]]
    if "waves" in settings:
        settings["waves"] = [{"panel": False} | each for each in settings["waves"]]
    return settings


def write_keys(apps: Any, schema_editor: Any) -> None:
    runs = apps.get_model("core", "Run").objects.using(schema_editor.connection.alias)
    for number, settings in list(runs.values_list("pk", "settings")):
        runs.filter(pk=number).update(settings=with_keys(settings))


class Migration(migrations.Migration):
    dependencies = [("core", "0012_reads_of_jobs")]

    operations = [migrations.RunPython(write_keys, migrations.RunPython.noop)]
