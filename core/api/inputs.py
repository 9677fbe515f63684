"""A serializer whose faults are raised as problems, so that pages and API can share it."""

import math
from typing import Any

from rest_framework import serializers

from core.problems import InputError, Problem, suggestion


class Input(serializers.Serializer[Any]):
    """A misspelt key is refused: passed over, it could widen a bulk change or expose a personal column."""

    @classmethod
    def read(cls, data: Any) -> dict[str, Any]:
        given = cls(data=data)
        if not given.is_valid():
            raise InputError(
                *(Problem(_said(errors), "Correct it.", key=key) for key, errors in given.errors.items())
            )
        for key in set(data) - {*given.fields, "csrfmiddlewaretoken"}:
            raise InputError(Problem("There is no such field.", suggestion(key, given.fields), key=key))
        return dict(given.validated_data)


def _said(errors: Any) -> str:
    return " ".join(map(_said, errors.values()) if isinstance(errors, dict) else errors)


class TypedNumber(serializers.FloatField):
    """A finite number, which may be typed with a decimal comma."""

    def to_internal_value(self, data: Any) -> float:
        value = super().to_internal_value(data.replace(",", ".") if isinstance(data, str) else data)
        if not math.isfinite(value):
            self.fail("invalid")
        return value
