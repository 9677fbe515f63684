from django.db import models
from django.urls import reverse

from core.studyfile.bundle import Bundle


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

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.slug])

    @property
    def shows_fieldwork(self) -> bool:
        return self.approach in ("", Approach.COLLECT)

    def bundle(self) -> Bundle:
        tables = self.tables.select_related("upload")
        return Bundle(self.settings, {entry.table: entry.upload.read() for entry in tables})


class StudyTable(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="tables")
    table = models.CharField(max_length=40)
    upload = models.ForeignKey("core.Upload", models.PROTECT, related_name="study_tables")
    rows = models.PositiveIntegerField()
    columns = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "table"], name="one_file_per_study_table")]

    def __str__(self) -> str:
        return self.table
