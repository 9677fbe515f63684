"""A column that holds a letter's code encrypted, while Python reads, writes and filters the plain code."""

import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn

from django.db import models
from django.db.models.query_utils import DeferredAttribute

from core.problems import Problem
from core.unavailable import Unavailable
from surveys.models.letter_key import SEPARATOR, cipher_for, current_cipher, existing_cipher

RETRY_SECONDS = 5
# By fingerprint: until when a key is taken to be unreadable, and why. Else each row would ask the store.
_FAILED: dict[str, tuple[float, tuple[Problem, ...]]] = {}

if TYPE_CHECKING:
    TextColumn = models.CharField[str, str]
else:
    TextColumn = models.CharField


@dataclass(frozen=True)
class Unreadable:
    """Stands for a code whose key is out of reach. Its case still loads, and so still takes interviews."""

    stored: str
    problems: tuple[Problem, ...]

    def __str__(self) -> NoReturn:
        raise Unavailable(*self.problems)


class ReadableCode(DeferredAttribute):
    """`case.code` is the code or an error, and never a stand-in."""

    def __get__(self, instance: Any, cls: Any = None) -> Any:
        code = super().__get__(instance, cls)
        if isinstance(code, Unreadable):
            raise Unavailable(*code.problems)
        return code

    def __set__(self, instance: Any, code: Any) -> None:
        vars(instance)[self.field.attname] = code


class EncryptedCodeField(TextColumn):
    descriptor_class = ReadableCode

    def deconstruct(self) -> Any:
        """Migrations and backups see a plain column, and so copy its text without decrypting it."""
        name, _, arguments, options = super().deconstruct()
        return name, "django.db.models.CharField", arguments, options

    def clone(self) -> Any:
        _, _, arguments, options = self.deconstruct()
        return models.CharField(*arguments, **options)

    def get_lookup(self, lookup_name: str) -> Any:
        """A search for a part of a code would quietly find nothing, so Django is made to refuse it."""
        return super().get_lookup(lookup_name) if lookup_name in ("exact", "in", "isnull") else None

    def from_db_value(self, stored: str | None, expression: Any, connection: Any) -> str | Unreadable | None:
        if not stored:
            return stored
        fingerprint = stored.partition(SEPARATOR)[0]
        until, problems = _FAILED.get(fingerprint, (0.0, ()))
        if time.monotonic() >= until:
            try:
                return cipher_for(stored).decrypt(stored)
            except Unavailable as error:
                problems = error.problems
                _FAILED[fingerprint] = (time.monotonic() + RETRY_SECONDS, problems)
        return Unreadable(stored, problems)

    def pre_save(self, model_instance: models.Model, add: bool) -> Any:
        held = vars(model_instance).get(self.attname)
        return held if isinstance(held, Unreadable) else super().pre_save(model_instance, add)

    def get_db_prep_save(self, value: Any, connection: Any) -> Any:
        if isinstance(value, Unreadable):
            return value.stored
        return current_cipher().encrypt(value) if value and isinstance(value, str) else value

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> Any:
        """For a filter. Before there is a key, there is no code to find."""
        if not (value and isinstance(value, str)):
            return value
        cipher = existing_cipher()
        return cipher.encrypt(value) if cipher else ""
