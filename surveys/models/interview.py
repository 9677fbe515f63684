from django.conf import settings
from django.db import models

from surveys.models.submission import NOT_APPLIED, Standing, Submission


class ReviewState(models.TextChoices):
    RECEIVED = "received", "Awaiting review"
    APPROVED = "approved"
    RETURNED = "returned"  # to the interviewer, with a comment
    REJECTED = "rejected"  # set aside, as a duplicate or a test


class Interview(models.Model):
    """One household's answers: its newest submission, with the corrections to that submission."""

    PERSONAL = ("answers", "flags")

    study = models.ForeignKey("core.Study", models.CASCADE, related_name="interviews")
    version = models.ForeignKey("surveys.FormVersion", models.RESTRICT, related_name="interviews")
    case = models.ForeignKey("surveys.Case", models.RESTRICT, null=True, related_name="interviews")
    awaited_household_id = models.TextField(
        blank=True, help_text="The case that its import named, if that had not been loaded."
    )
    interviewer = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="interviews"
    )
    state = models.CharField(max_length=10, choices=ReviewState, default=ReviewState.RECEIVED)
    answers = models.JSONField(default=dict, help_text="By path. Checking corrects and recalculates them.")
    flags = models.JSONField(default=list, help_text="Each has a kind, a path and a message.")
    flag_count = models.PositiveIntegerField(
        null=True, help_text="Empty until the newest answers are checked."
    )
    received_at = models.DateTimeField(auto_now_add=True)
    erased_at = models.DateTimeField(null=True, help_text="Its answers are then no longer recalculated.")

    class Meta:
        ordering = ["id"]
        indexes = [
            models.Index(fields=["study", "state", "flag_count"]),
            models.Index(fields=["study", "case", "state", "received_at"], name="interviews_for_progress"),
            models.Index(fields=["id"], condition=models.Q(flag_count=None), name="interviews_to_check"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["case"], condition=models.Q(state="approved"), name="one_approved_interview_per_case"
            ),
            models.CheckConstraint(
                condition=~models.Q(state="approved", case=None), name="approved_interviews_have_a_case"
            ),
        ]

    def __str__(self) -> str:
        return f"Interview {self.pk}"

    def newest(self) -> Submission:
        """The revision in force."""
        return self.applied().latest("id")

    def applied(self) -> models.QuerySet[Submission]:
        """The revisions that are or were in force, oldest first."""
        return self.submissions.exclude(standing__in=NOT_APPLIED)

    def waiting(self) -> models.QuerySet[Submission]:
        """The revisions that wait for a supervisor's choice, oldest first."""
        return self.submissions.filter(standing=Standing.WAITING)


class Measures(models.Model):
    """What an interview's last check measured, to compare it with others. It holds no position or text."""

    interview = models.OneToOneField(Interview, models.CASCADE, primary_key=True, related_name="measures")
    questionnaire = models.ForeignKey(
        "surveys.Questionnaire", models.CASCADE, related_name="+", db_index=False
    )
    interviewer = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        related_name="+",
        db_index=False,
        help_text="Who asked the questions. Empty for self-response and imports.",
    )
    sittings = models.JSONField(default=list, help_text="Each a start and an end, in seconds since 1970.")
    started_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)
    seconds = models.FloatField(null=True, help_text="Spent on it, if that is known.")
    questions = models.PositiveIntegerField(default=0, help_text="Answered in that time.")
    pace_compared = models.BooleanField(default=False, help_text="There were others to judge its pace by.")
    signature = models.TextField(blank=True, help_text="Of its choices and numbers.")
    digest = models.CharField(max_length=16, help_text="The signature's hash.")
    dont_know = models.PositiveIntegerField(default=0)
    dont_know_offered = models.PositiveIntegerField(default=0, help_text="Answers that could have been so.")
    amounts = models.PositiveIntegerField(default=0)
    round_amounts = models.PositiveIntegerField(default=0)
    no_appliance = models.BooleanField(null=True, help_text="Empty if its form asks for none.")

    class Meta:
        indexes = [
            models.Index(fields=["questionnaire", "interview"], name="measures_of_form"),
            models.Index(
                fields=["questionnaire", "interviewer", "interview"], name="measures_of_interviewer"
            ),
            models.Index(fields=["interviewer", "ended_at"], name="measures_by_time"),
            models.Index(fields=["questionnaire", "digest", "interview"], name="measures_by_answers"),
        ]

    def __str__(self) -> str:
        return f"Measures of interview {self.pk}"


class Correction(models.Model):
    """A supervisor's change to one answer of a submission. Of several to one path, the last holds."""

    PERSONAL = ("before", "after", "reason")

    submission = models.ForeignKey(Submission, models.CASCADE, related_name="corrections")
    path = models.TextField()
    before = models.TextField(blank=True)
    after = models.TextField(blank=True)
    reason = models.TextField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(condition=~models.Q(reason=""), name="corrections_have_a_reason")
        ]

    def __str__(self) -> str:
        return self.path


class ReviewEvent(models.Model):
    """A step of an interview's review. `action` is the state that it entered, or another verb."""

    PERSONAL = ("comment",)

    interview = models.ForeignKey(Interview, models.CASCADE, related_name="events")
    action = models.CharField(max_length=20)
    comment = models.TextField(blank=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.action
