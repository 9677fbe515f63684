"""The field for `households.derive`: a line for each column, with its formula or its classes."""

import json
import re
import tomllib
from typing import Any

from core.pages.fields import Field
from core.pages.typed_text import quoted
from core.studyfile.schema import value_at

CLASSES = '{ column = "area", classes = [60, 120] }'


class DerivedColumns(Field):
    def __init__(self) -> None:
        about = f"A line for each, such as wood = logs + 2 * sacks or size = {CLASSES}."
        super().__init__(("households", "derive"), "Derived columns", "pairs", about)

    def show(self, settings: Any) -> None:
        stored = value_at(settings, self.path) or {}
        self.value = "\n".join(f"{quoted(name, '=')} = {_on_one_line(how)}" for name, how in stored.items())

    def _pair(self, line: str) -> tuple[str, str]:
        """The name ends at the first = sign, since a formula may have more."""
        return super()._pair(re.sub(r'^([^"=]+?)\s*=\s*', r"\1 = ", line))

    def _read(self, kind: str, text: str) -> Any:
        if not text.startswith("{"):
            return text
        try:
            return tomllib.loads(f"classes = {text}")["classes"]
        except tomllib.TOMLDecodeError:
            raise self._refusal("These classes cannot be read.", f"Write them as {CLASSES}.", text) from None


def _on_one_line(derivation: str | dict[str, Any]) -> str:
    if isinstance(derivation, str):
        return " ".join(derivation.splitlines())
    keys = (f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in derivation.items())
    return f"{{ {', '.join(keys)} }}"
