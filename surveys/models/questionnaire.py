from datetime import datetime
from functools import lru_cache
from typing import Any, NoReturn

from django.conf import settings
from django.db import models

from surveys.forms.mapping import Source, read_mapping
from surveys.forms.schema import FormSchema, read_schema


class Purpose(models.TextChoices):
    INTERVIEW = "interview", "Interviews"
    BACK_CHECK = "back_check", "Back-checks"


class Questionnaire(models.Model):
    """A form and its draft. OpenRosa names a form by its id alone, so that is unique across studies."""

    study = models.ForeignKey("core.Study", models.CASCADE, related_name="questionnaires")
    form_id = models.CharField(max_length=120, unique=True)
    title = models.CharField(max_length=200)
    draft = models.JSONField(help_text="The XLSForm's sheets.")
    revision = models.PositiveIntegerField(
        default=1, help_text="Counts edits, so that none overwrites another."
    )
    is_open = models.BooleanField(
        default=True, help_text="A closed form is not offered, but is still received."
    )
    purpose = models.CharField(
        max_length=10, choices=Purpose, blank=True, help_text="Until it is stated, it takes interviews."
    )
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.title

    @property
    def is_for_back_checks(self) -> bool:
        return self.purpose == Purpose.BACK_CHECK

    def latest(self) -> "FormVersion | None":
        return self.versions.last()


class PublishedFormError(Exception):
    def __init__(self) -> None:
        super().__init__("A published version never changes. Publish a new one.")


class VersionQuerySet(models.QuerySet["FormVersion"]):
    def update(self, **_: Any) -> NoReturn:
        raise PublishedFormError


class FormVersion(models.Model):
    """A published form. It never changes."""

    questionnaire = models.ForeignKey(Questionnaire, models.CASCADE, related_name="versions")
    version = models.CharField(max_length=120)
    sheets = models.JSONField()
    xml = models.TextField()
    published_at = models.DateTimeField(auto_now_add=True)
    published_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")

    objects = VersionQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["questionnaire", "version"], name="version_published_once")
        ]

    def __str__(self) -> str:
        return f"{self.questionnaire}, version {self.version}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.pk is not None:
            raise PublishedFormError
        super().save(*args, **kwargs)

    def delete(self, *_: Any, **__: Any) -> NoReturn:
        """It goes only with its study."""
        raise PublishedFormError

    @property
    def schema(self) -> FormSchema:
        return _read_once(self.pk, self.published_at)[0]

    @property
    def mapping(self) -> list[Source]:
        return _read_once(self.pk, self.published_at)[1]


@lru_cache(maxsize=32)
def _read_once(pk: int, _published_at: datetime) -> tuple[FormSchema, list[Source]]:
    """The time tells apart two versions that had one key, as after a rollback."""
    xml, sheets = FormVersion.objects.values_list("xml", "sheets").get(pk=pk)
    return read_schema(xml), read_mapping(sheets)


class FormMedia(models.Model):
    """A picture or a list that a form names. With no version, it belongs to the draft."""

    questionnaire = models.ForeignKey(Questionnaire, models.CASCADE, related_name="media")
    version = models.ForeignKey(FormVersion, models.CASCADE, null=True, related_name="media")
    name = models.CharField(max_length=200)
    upload = models.ForeignKey("core.Upload", models.PROTECT, related_name="form_media")
    md5 = models.CharField(max_length=32, help_text="As OpenRosa's manifest wants it.")

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(fields=["version", "name"], name="one_file_per_name_in_version"),
            models.UniqueConstraint(
                fields=["questionnaire", "name"],
                condition=models.Q(version=None),
                name="one_file_per_name_in_draft",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.pk is not None and self.version_id is not None:
            raise PublishedFormError
        super().save(*args, **kwargs)
