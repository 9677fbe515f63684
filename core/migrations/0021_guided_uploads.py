"""Files between their upload to a guided page and their place in the study."""

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0020_grid_and_privacy_keys_in_runs"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="GuidedUpload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("table", models.CharField(blank=True, max_length=40)),
                (
                    "saved_as",
                    models.CharField(
                        blank=True, help_text="The hash of the table made from it.", max_length=64
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("reading", models.JSONField(default=dict)),
                ("answers", models.JSONField(default=dict)),
                (
                    "drafted_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="guided_uploads",
                        to="core.study",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="guided_uploads",
                        to="core.upload",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("drafted_by", None), ("saved_as", "")),
                        fields=("study", "name"),
                        name="one_waiting_file_per_name",
                    ),
                    models.UniqueConstraint(
                        fields=("study", "table", "drafted_by"), name="one_draft_per_table"
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("saved_as", ""), _negated=True),
                        fields=("study", "table"),
                        name="one_origin_per_table",
                    ),
                ],
            },
        ),
    ]
