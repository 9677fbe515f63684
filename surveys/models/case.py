import secrets

from django.conf import settings
from django.db import models

from surveys.models.code_field import EncryptedCodeField

CODE_LETTERS = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"  # none that is mistaken for another in print
CODE_LENGTH = 12


def new_code() -> str:
    return "".join(secrets.choice(CODE_LETTERS) for _ in range(CODE_LENGTH))


class Outcome(models.TextChoices):
    NOT_HOME = "not_home", "Not at home"
    REFUSED = "refused"
    INELIGIBLE = "ineligible"
    APPOINTMENT = "appointment"


class Case(models.Model):
    """A sampled household that is to be interviewed."""

    study = models.ForeignKey("core.Study", models.CASCADE, related_name="cases")
    household_id = models.CharField(max_length=200)
    register = models.JSONField(
        default=dict, help_text="The sample list's other columns. Numbers have a point."
    )
    interviewer = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="cases"
    )
    code = EncryptedCodeField(
        max_length=64, unique=True, default=new_code, help_text="Of the invitation letter."
    )
    letter_form = models.ForeignKey(
        "surveys.Questionnaire",
        models.SET_NULL,
        null=True,
        related_name="+",
        help_text="The questionnaire that the code was given out for.",
    )
    outcome = models.CharField(max_length=12, choices=Outcome, blank=True, help_text="Of the latest visit.")
    appointment_at = models.DateTimeField(null=True)
    invited_at = models.DateTimeField(null=True)
    reminded_at = models.DateTimeField(null=True)
    erased_at = models.DateTimeField(null=True, help_text="Since then, no sample list gives it a contact.")

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["study", "household_id"], name="one_case_per_household")
        ]

    def __str__(self) -> str:
        return self.household_id


class Contact(models.Model):
    """Who and where a case is. It is kept apart from the answers, and no analysis reads it."""

    PERSONAL = ("name", "address", "phone", "latitude", "longitude")

    case = models.OneToOneField(Case, models.CASCADE, primary_key=True, related_name="contact")
    name = models.CharField(max_length=200, blank=True)
    address = models.CharField(max_length=500, blank=True)
    phone = models.CharField(max_length=100, blank=True)
    latitude = models.FloatField(null=True)
    longitude = models.FloatField(null=True)

    def __str__(self) -> str:
        return f"Contact of case {self.pk}"


class Visit(models.Model):
    """An attempt that gave no interview."""

    PERSONAL = ("note",)

    case = models.ForeignKey(Case, models.CASCADE, related_name="visits")
    client_id = models.UUIDField(unique=True, help_text="Made on the tablet, so that a resend adds nothing.")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    outcome = models.CharField(max_length=12, choices=Outcome)
    at = models.DateTimeField()
    appointment_at = models.DateTimeField(null=True)
    note = models.TextField(blank=True)
    from_office = models.BooleanField(default=False)
    overruled = models.BooleanField(
        default=False, help_text="The office had closed the case, unknown to the tablet. Its outcome stands."
    )

    class Meta:
        ordering = ["at", "id"]

    def __str__(self) -> str:
        return self.get_outcome_display()
