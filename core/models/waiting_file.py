from django.db import models


class WaitingFile(models.Model):
    """A survey's file that was uploaded, and whose columns nobody has explained yet. No run reads it.

    `reading` holds the keys of `[reading.<table>]` that it will get.
    """

    study = models.ForeignKey("core.Study", models.CASCADE, related_name="waiting_files")
    name = models.CharField(max_length=200)
    upload = models.ForeignKey("core.Upload", models.PROTECT, related_name="waiting_files")
    lists_appliances = models.BooleanField(default=False)
    reading = models.JSONField(default=dict)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["study", "name"], name="one_waiting_file_per_name")]

    def __str__(self) -> str:
        return self.name
