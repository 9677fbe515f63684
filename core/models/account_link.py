import hashlib

from django.conf import settings
from django.db import models


class AccountLink(models.Model):
    """An invitation or a password reset that has not been used yet."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="links")
    made_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.CASCADE,
        null=True,
        related_name="+",
        help_text="An admin, or the person who forgot their password. Empty for the command line.",
    )
    digest = models.CharField(max_length=64, unique=True, help_text="A hash of the key in the link.")
    password_digest = models.CharField(max_length=64, help_text="The link ends when the password changes.")
    address = models.EmailField(blank=True)
    mailed = models.BooleanField(default=False, help_text="It went to the address, and nobody else saw it.")
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Link for {self.user}"

    @staticmethod
    def digest_of(text: str) -> str:
        return hashlib.sha256(text.encode(errors="replace")).hexdigest()
