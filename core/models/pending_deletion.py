from django.db import models


class PendingDeletion(models.Model):
    """A stored file whose row is gone. This stays until the store has confirmed that the file is gone too."""

    name = models.CharField(max_length=200)

    def __str__(self) -> str:
        return self.name
