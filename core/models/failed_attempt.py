from django.db import models


class FailedAttempt(models.Model):
    """A wrong letter code. It is in the database so that all web processes count together."""

    key = models.CharField(max_length=64, help_text="A keyed hash of who tried what.")
    at = models.DateTimeField(auto_now_add=True, db_index=True)

    class Meta:
        indexes = [models.Index(fields=["key", "at"])]

    def __str__(self) -> str:
        return self.key
