from django.db import models


class StoreMark(models.Model):
    """One row, which says where this database's files are: in the store that has the file `marks/<token>`."""

    token = models.CharField(max_length=32)
    in_bucket = models.BooleanField()
    secret_digest = models.CharField(max_length=64)  # of the secret key, which all machines must share

    def __str__(self) -> str:
        return self.token
