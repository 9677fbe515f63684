from django.db import models


class LedgerEntry(models.Model):
    """An erasure in the ledger. The ledger is its files, which outlive the database.

    This row makes a backup carry the file, and tells a restore that the backup has had this erasure.
    """

    id = models.CharField(max_length=32, primary_key=True)
    study_mark = models.CharField(
        max_length=32,
        db_index=True,
        help_text="It may be of a study that a restored backup did not yet have.",
    )
    content = models.JSONField(help_text="As in the file.")
    file = models.FileField(max_length=200)
    done = models.BooleanField(default=False, help_text="It was carried out to the end in this database.")

    def __str__(self) -> str:
        return self.id
