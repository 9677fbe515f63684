"""Tokens get limits, and audit events name the person that they were done to."""

from collections import defaultdict
from typing import Any

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


def name_subjects(apps: Any, schema_editor: Any) -> None:
    """Earlier events have a username among their details. That of a revoked token has only its number."""
    events, tokens, users = (
        apps.get_model(label).objects.using(schema_editor.connection.alias)
        for label in ("core.AuditEvent", "core.Token", settings.AUTH_USER_MODEL)
    )
    people, owners = dict(users.values_list("username", "pk")), dict(tokens.values_list("pk", "user"))
    keys, about = ("person", "interviewer", "checker", "author"), defaultdict(list)
    for pk, details in events.filter(details__has_any_keys=[*keys, "token"]).values_list("pk", "details"):
        username = next((details[key] for key in keys if details.get(key)), None)
        about[people.get(username) or owners.get(details.get("token"))].append(pk)
    for person, ids in about.items():
        for start in range(0, len(ids), 900):
            events.filter(pk__in=ids[start : start + 900]).update(subject=person)


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0014_approach_of_studies"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="auditevent",
            name="subject",
            field=models.ForeignKey(
                help_text="The person that it was done to.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="token",
            name="expires_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="token",
            name="last_used_at",
            field=models.DateTimeField(help_text="To within five minutes.", null=True),
        ),
        migrations.AddField(
            model_name="token",
            name="read_only",
            field=models.BooleanField(default=False),
        ),
        migrations.AddIndex(
            model_name="auditevent",
            index=models.Index(fields=["study", "action"], name="events_by_action"),
        ),
        migrations.AddIndex(
            model_name="auditevent",
            index=models.Index(fields=["study", "at"], name="events_by_time"),
        ),
        migrations.RunPython(name_subjects, migrations.RunPython.noop),
    ]
