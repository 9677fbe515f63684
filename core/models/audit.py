from django.conf import settings
from django.db import models


class AuditEvent(models.Model):
    """Who did what. An event of an account, such as a sign-in, has no study."""

    at = models.DateTimeField(auto_now_add=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    subject = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        related_name="+",
        help_text="The person that it was done to.",
    )
    study = models.ForeignKey("core.Study", models.CASCADE, null=True, related_name="events")
    action = models.CharField(max_length=40)
    details = models.JSONField(default=dict)

    class Meta:
        ordering = ["-id"]
        # Most events are readings. These find the others, and a day's, without going through them all.
        indexes = [
            models.Index(fields=["study", "action"], name="events_by_action"),
            models.Index(fields=["study", "at"], name="events_by_time"),
        ]

    def __str__(self) -> str:
        return self.action
