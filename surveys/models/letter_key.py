"""The key that letter codes are encrypted with. It is a file in the store, and never in the database.

The cipher is AES-SIV (RFC 5297). It gives the same text for the same code each time, so the database can
still find a code and keep codes unique.
"""

import base64
import hashlib
import secrets
from typing import Any

from django.core.files.storage import default_storage
from django.db import models

from core.actions.uploads import write_file
from core.problems import Problem
from core.unavailable import Unavailable

KEY_BYTES = 64
SEPARATOR = ":"  # an encrypted code is its key's fingerprint, this, and the cipher's text


class LetterKey(models.Model):
    """Names the key's file, so that backups carry it. There is one row, from the first case on."""

    fingerprint = models.CharField(max_length=12)
    file = models.FileField(max_length=200)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_letter_key")]

    def __str__(self) -> str:
        return self.fingerprint


class KeyLost(Unavailable):
    """The store answers, but does not have the key."""

    @classmethod
    def named(cls, file: str) -> "KeyLost":
        message = "The key to the letter codes is missing from the file store, or damaged."
        remedy = (
            "Whoever looks after this installation can copy it back from the folder `files` of a backup. "
            "If no backup has it, `hearthcount newcodes` gives new codes, and sent letters stay void."
        )
        return cls(Problem(message, remedy, file))


class Cipher:
    def __init__(self, key: bytes) -> None:
        from cryptography.hazmat.primitives.ciphers.aead import AESSIV  # a run reads no codes

        self._cipher, self.fingerprint = AESSIV(key), fingerprint_of(key)

    def encrypt(self, code: str) -> str:
        encrypted = self._cipher.encrypt(code.encode(errors="replace"), None)
        return f"{self.fingerprint}{SEPARATOR}{base64.b64encode(encrypted).decode()}"

    def decrypt(self, stored: str) -> str:
        return self._cipher.decrypt(base64.b64decode(stored.partition(SEPARATOR)[2]), None).decode()


_CIPHERS: dict[str, Cipher] = {}  # by fingerprint. A key never changes, so a process reads it once.


def fingerprint_of(key: bytes) -> str:
    return hashlib.sha256(key).hexdigest()[:12]


def read_key(row: Any) -> bytes:
    """Raises Unavailable, or its kind KeyLost."""
    try:
        with default_storage.open(row.file.name) as file:
            key: bytes = file.read()
    except FileNotFoundError:
        raise KeyLost.named(row.file.name) from None
    except Exception as error:  # each kind of store has errors of its own
        message = "The key to the letter codes cannot be read from the file store just now."
        raise Unavailable(Problem(message, "Try again soon, or run `hearthcount check`.")) from error
    if fingerprint_of(key) != row.fingerprint:
        raise KeyLost.named(row.file.name)
    return key


def _cipher_of(row: Any) -> Cipher:
    if row.fingerprint not in _CIPHERS:
        _CIPHERS[row.fingerprint] = Cipher(read_key(row))
    return _CIPHERS[row.fingerprint]


def cipher_for(stored: str, keys: Any = LetterKey.objects) -> Cipher:
    """The one that encrypted this code. A migration gives its own model's manager as `keys`."""
    fingerprint = stored.partition(SEPARATOR)[0]
    if fingerprint in _CIPHERS:
        return _CIPHERS[fingerprint]
    row = keys.filter(fingerprint=fingerprint).first()
    if row is None:
        raise KeyLost.named("")
    return _cipher_of(row)


def existing_cipher() -> Cipher | None:
    row = LetterKey.objects.first()
    return _cipher_of(row) if row else None


def current_cipher(keys: Any = LetterKey.objects) -> Cipher:
    """Makes the key if there has never been one. It never replaces one that is lost."""
    row = keys.first()
    if row is None:
        key = secrets.token_bytes(KEY_BYTES)
        name = write_file("keys/letter-codes", key)
        # Of two processes that load the first cases together, the primary key lets one make the key.
        row, is_ours = keys.get_or_create(pk=1, defaults={"fingerprint": fingerprint_of(key), "file": name})
        if not is_ours:
            default_storage.delete(name)
    return _cipher_of(row)
