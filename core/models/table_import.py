from django.conf import settings
from django.db import models


class TableImport(models.Model):
    """A file as it was uploaded to a guided page, and what was picked for it. No run reads it.

    It is either one person's draft, or the origin of the table that the study has.
    """

    study = models.ForeignKey("core.Study", models.CASCADE, related_name="table_imports")
    table = models.CharField(max_length=40)
    drafted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="+")
    saved_as = models.CharField(max_length=64, blank=True, help_text="The hash of the table made from it.")
    name = models.CharField(max_length=200)
    upload = models.ForeignKey("core.Upload", models.PROTECT, related_name="table_imports")
    reading = models.JSONField(default=dict)
    answers = models.JSONField(default=dict)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["study", "table", "drafted_by"], name="one_draft_per_table"),
            models.UniqueConstraint(
                fields=["study", "table"], condition=models.Q(drafted_by=None), name="one_origin_per_table"
            ),
        ]

    def __str__(self) -> str:
        return self.name
