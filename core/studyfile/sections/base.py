"""What all sections are made of."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Annotated

from pydantic import AfterValidator, ConfigDict, Field

from core.problems import suggestion
from core.usage.recording import Recorded


class SettingError(ValueError):
    """Raised by a validator: what is wrong, the remedy, and the key below the validated one."""

    def __init__(self, message: str, remedy: str, key: str = "") -> None:
        super().__init__(message)
        self.message, self.remedy, self.key = message, remedy, key


@dataclass(frozen=True, eq=False)
class Choices:
    """A check that keeps its choices, for a page to offer."""

    what: str
    choices: Collection[str]

    def __call__(self, word: str) -> str:
        if word not in self.choices:
            raise SettingError(f"This is no known {self.what}.", suggestion(word, self.choices))
        return word


def one_of(what: str, choices: Collection[str]) -> AfterValidator:
    return AfterValidator(Choices(what, choices))


def check_span(years: list[int] | None, key: str) -> None:
    if years and years[0] > years[1]:
        raise SettingError("The first year is after the last.", "Give the earlier year first.", key)


Text = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f]*$")]
Year = Annotated[int, Field(ge=1900, le=2100)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(gt=0, le=1)]


class Section(Recorded):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True)
