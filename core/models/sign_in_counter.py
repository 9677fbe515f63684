from django.db import models
from django.utils.crypto import salted_hmac


class SignInCounter(models.Model):
    """The table of Django's database cache, where allauth counts attempts. As a model it is migrated."""

    cache_key = models.CharField(max_length=255, primary_key=True)
    value = models.TextField()
    expires = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.cache_key


def hidden_key(key: str, prefix: str, version: int) -> str:
    """A key can hold a network address, a code, or a password that was typed as a username."""
    return salted_hmac("counters", key.encode(errors="replace"), algorithm="sha256").hexdigest()
