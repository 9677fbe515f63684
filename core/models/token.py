import hashlib
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone

USE_NOTED_EVERY = timedelta(minutes=5)  # so that most requests write nothing
# Every submission makes this query, and the ORM would take longer to write it than to run it.
_HOLDER = """
    SELECT holder.*, token.id AS token_id, token.study_id AS token_study_id,
        token.read_only AS token_read_only,
        (token.last_used_at IS NULL OR token.last_used_at < %s) AS token_use_is_unnoted,
        EXISTS (SELECT 1 FROM core_secondfactorrule) AS some_study_has_a_rule
    FROM core_token AS token
    JOIN auth_user AS holder ON holder.id = token.user_id
    WHERE token.digest = %s AND token.revoked_at IS NULL AND holder.is_active
        AND (token.expires_at IS NULL OR token.expires_at > %s)
"""


class Token(models.Model):
    """A key to the API. Only its hash is stored; the key is random enough to need no salt."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="tokens")
    study = models.ForeignKey(
        "core.Study",
        models.CASCADE,
        null=True,
        related_name="+",
        help_text="If set, it serves OpenRosa there alone.",
    )
    digest = models.CharField(max_length=64, unique=True)
    label = models.CharField(max_length=80, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    revoked_at = models.DateTimeField(null=True)
    expires_at = models.DateTimeField(null=True)
    last_used_at = models.DateTimeField(null=True, help_text="To within five minutes.")
    read_only = models.BooleanField(default=False)

    use_is_unnoted = False  # `find` sets it if `last_used_at` is due to be written
    may_need_second_factor = True  # `find` clears it if neither the installation nor any study requires one

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.label or f"Token {self.pk}"

    @property
    def is_device(self) -> bool:
        return self.study_id is not None

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()

    @staticmethod
    def digest_of(key: str) -> str:
        return hashlib.sha256(key.encode(errors="replace")).hexdigest()

    @classmethod
    def find(cls, key: str) -> "Token | None":
        """The token with this key, if it still works."""
        now = timezone.now()
        user: Any = next(
            iter(User.objects.raw(_HOLDER, [now - USE_NOTED_EVERY, cls.digest_of(key), now])), None
        )
        if user is None:
            return None
        values = [user.token_id, user.pk, user.token_study_id, bool(user.token_read_only)]
        token = cls.from_db(user._state.db, ["id", "user_id", "study_id", "read_only"], values)
        token.user, token.use_is_unnoted = user, bool(user.token_use_is_unnoted)
        token.may_need_second_factor = bool(
            user.some_study_has_a_rule or settings.HEARTHCOUNT_REQUIRE_SECOND_FACTOR
        )
        return token
