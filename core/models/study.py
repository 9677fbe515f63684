import secrets
from datetime import date, timedelta

from django.db import models
from django.urls import reverse
from django.utils import dateformat, timezone

from core.studyfile.bundle import Bundle

WARNING_DAYS = 30  # before a planned erasure
LEAST_NOTICE_DAYS = 7  # of a date that has passed, or that came in a study file


def new_ledger_key() -> str:
    return secrets.token_hex(32)


class Approach(models.TextChoices):
    """The answer to a new study's one question. It decides what the pages show first, and no result."""

    COLLECT = "collect", "Collect a survey"
    ANALYSE = "analyse", "Analyse a survey that I have"
    BALANCE = "balance", "Start from an energy balance"


class Study(models.Model):
    """`settings` is the study file's content. The slug stays when the name changes, so links last."""

    slug = models.SlugField(max_length=80, unique=True)
    name = models.CharField(max_length=200, unique=True)
    settings = models.JSONField()
    approach = models.CharField(max_length=10, choices=Approach, blank=True, default="")
    created_at = models.DateTimeField(auto_now_add=True)
    ledger_key = models.CharField(
        max_length=64, default=new_ledger_key, help_text="The ledger of erasures hashes ids with it."
    )
    # What has become of the date `study.erase_on`. A new date empties all four.
    erasure_due = models.DateField(null=True, help_text="Empty until its notice has begun.")
    erasure_mailed_at = models.DateTimeField(null=True)
    erasure_attended_at = models.DateTimeField(null=True, help_text="When a worker was last sent to it.")
    erasure_done_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.slug])

    @property
    def shows_fieldwork(self) -> bool:
        return self.approach in ("", Approach.COLLECT)

    @property
    def erase_on(self) -> date | None:
        """As the settings give it."""
        given = self.settings["study"].get("erase_on")
        return date.fromisoformat(str(given)) if given else None

    @property
    def erasure_day(self) -> date | None:
        """When the planned erasure will take place. None if there is none, or it is done."""
        if self.erase_on is None or self.erasure_done_at:
            return None
        return self.erasure_due or max(self.erase_on, timezone.localdate() + timedelta(LEAST_NOTICE_DAYS))

    @property
    def erasure_notice(self) -> str:
        """Empty if no erasure is planned."""
        if self.erasure_day is None:
            return ""
        day, asked = (dateformat.format(each, "j F Y") for each in (self.erasure_day, self.erase_on) if each)
        later = f" Its date, {asked}, left too little time for a warning." if day != asked else ""
        return f"The personal data of {self} will be erased on {day}. That cannot be undone.{later}"

    @property
    def erasure_warning(self) -> str:
        """The notice, once the day is near."""
        is_near = self.erasure_day and (self.erasure_day - timezone.localdate()).days <= WARNING_DAYS
        return self.erasure_notice if is_near else ""

    def bundle(self) -> Bundle:
        tables = self.tables.select_related("upload")
        return Bundle(self.settings, {entry.table: entry.upload.read() for entry in tables})


class StudyTable(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="tables")
    table = models.CharField(max_length=40)
    upload = models.ForeignKey("core.Upload", models.PROTECT, related_name="study_tables")
    rows = models.PositiveIntegerField()
    columns = models.JSONField()
    guesses = models.JSONField(
        null=True, help_text="The columns that seem personal, with the reason. Empty until asked for."
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "table"], name="one_file_per_study_table")]

    def __str__(self) -> str:
        return self.table
