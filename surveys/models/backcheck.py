"""A second, short visit to a household that was interviewed.

Its answers have tables of their own, so that nothing which counts, weights or exports interviews meets them.
"""

from django.conf import settings
from django.db import models

from surveys.models.case import Outcome
from surveys.models.submission import Channel


class BackCheckState(models.TextChoices):
    WAITING = "waiting"  # also after nobody was at home, and with an appointment
    ANSWERED = "answered"
    REFUSED = "refused"
    INELIGIBLE = "ineligible"
    WITHDRAWN = "withdrawn"
    UNLINKED = "unlinked", "Names no case"


class BackCheck(models.Model):
    """It is drawn and given to a checker, or it begins with answers that nobody had asked for."""

    PERSONAL = ("note",)

    study = models.ForeignKey("core.Study", models.CASCADE, related_name="back_checks")
    case = models.OneToOneField("surveys.Case", models.RESTRICT, null=True, related_name="back_check")
    claimed_household_id = models.TextField(blank=True, help_text="What its answers name, if no case has it.")
    interview = models.ForeignKey(
        "surveys.Interview", models.SET_NULL, null=True, related_name="+", help_text="The one that it checks."
    )
    questionnaire = models.ForeignKey("surveys.Questionnaire", models.CASCADE, related_name="back_checks")
    checker = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    drawn_at = models.DateTimeField(null=True)
    withdrawn = models.BooleanField(default=False)
    # The latest attempt that gave no answers. It is no visit of the case.
    outcome = models.CharField(max_length=12, choices=Outcome, blank=True)
    attempt_id = models.UUIDField(null=True)
    attempt_at = models.DateTimeField(null=True)
    appointment_at = models.DateTimeField(null=True)
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Back-check {self.pk}"

    @property
    def household_id(self) -> str:
        return self.case.household_id if self.case else self.claimed_household_id

    @property
    def is_answered(self) -> bool:
        """It reads prefetched submissions. What interviewers say of their own work is no answer."""
        checked = self.interview.interviewer_id if self.interview else None
        return any(not (each.replaced or each.is_by(checked)) for each in self.submissions.all())

    @property
    def state(self) -> BackCheckState:
        if self.case_id is None:
            return BackCheckState.UNLINKED
        if self.withdrawn:
            return BackCheckState.WITHDRAWN
        if self.is_answered:
            return BackCheckState.ANSWERED
        if self.outcome in (Outcome.REFUSED, Outcome.INELIGIBLE):
            return BackCheckState(self.outcome)
        return BackCheckState.WAITING


class BackCheckSubmission(models.Model):
    """A back-check's XML as it arrived, with its answers by path. Only erasure changes them."""

    PERSONAL = ("xml", "answers")

    back_check = models.ForeignKey(BackCheck, models.CASCADE, related_name="submissions")
    version = models.ForeignKey("surveys.FormVersion", models.RESTRICT, related_name="+")
    instance_id = models.TextField()
    edits_id = models.TextField(blank=True, help_text="The instance id of the submission that it replaces.")
    replaced = models.BooleanField(default=False)
    sha256 = models.CharField(max_length=64)
    xml = models.BinaryField()
    answers = models.JSONField()
    channel = models.CharField(max_length=10, choices=Channel)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    received_at = models.DateTimeField()
    erased_at = models.DateTimeField(null=True)
    was_interview = models.ForeignKey(
        "surveys.Interview",
        models.SET_NULL,
        null=True,
        related_name="+",
        help_text="It arrived as this interview, before its questionnaire was marked as for back-checks.",
    )

    class Meta:
        ordering = ["received_at", "id"]
        constraints = [models.UniqueConstraint(fields=["version", "sha256"], name="back_check_stored_once")]

    def __str__(self) -> str:
        return self.instance_id

    def is_by(self, user_id: int | None) -> bool:
        """Whoever imports a file did not ask its questions."""
        return user_id is not None and self.user_id == user_id and self.channel != Channel.IMPORT


class BackCheckFile(models.Model):
    PERSONAL = ("upload",)

    submission = models.ForeignKey(BackCheckSubmission, models.CASCADE, related_name="files")
    name = models.CharField(max_length=255)
    upload = models.ForeignKey("core.Upload", models.PROTECT, related_name="back_check_files")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name
