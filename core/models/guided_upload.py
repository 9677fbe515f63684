from typing import Self

from django.conf import settings
from django.db import models

WAITING = models.Q(drafted_by=None, saved_as="")


class GuidedUploads(models.QuerySet["GuidedUpload"]):
    def unsaved(self) -> Self:
        return self.filter(saved_as="")

    def waiting(self) -> Self:
        """A survey's files whose columns nobody has explained yet. All of the study's analysts see them."""
        return self.filter(WAITING)


class GuidedUpload(models.Model):
    """A file as it was uploaded to a guided page, and what was picked for it. No run reads it.

    It is a survey's file that waits, one person's draft of a table, or the origin of a table that the study
    has. `table` is empty until a survey's file is known to list appliances. `reading` holds the keys of
    `[reading.<table>]`.
    """

    study = models.ForeignKey("core.Study", models.CASCADE, related_name="guided_uploads")
    table = models.CharField(max_length=40, blank=True)
    drafted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="+")
    saved_as = models.CharField(max_length=64, blank=True, help_text="The hash of the table made from it.")
    name = models.CharField(max_length=200)
    upload = models.ForeignKey("core.Upload", models.PROTECT, related_name="guided_uploads")
    reading = models.JSONField(default=dict)
    answers = models.JSONField(default=dict)

    objects = GuidedUploads.as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["study", "name"], condition=WAITING, name="one_waiting_file_per_name"
            ),
            models.UniqueConstraint(fields=["study", "table", "drafted_by"], name="one_draft_per_table"),
            models.UniqueConstraint(
                fields=["study", "table"], condition=~models.Q(saved_as=""), name="one_origin_per_table"
            ),
        ]

    def __str__(self) -> str:
        return self.name
