"""The study itself."""

from datetime import date
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from core.studyfile.sections.base import Section, SettingError, Text, Year, check_span


def _as_day(given: object) -> str:
    try:
        return date.fromisoformat(str(given)).isoformat()
    except ValueError:
        raise SettingError("This is no date.", "Write the year, month and day, as in 2030-06-30.") from None


class Study(Section):
    name: Text = Field(title="Name", description="Such as estonia-2024.")
    description: Annotated[str, Field(max_length=2000)] | None = Field(default=None, title="Description")
    year: Year | None = Field(
        default=None, title="Survey year", description="The year that the answers describe."
    )
    years: Annotated[list[Year], Field(min_length=2, max_length=2)] | None = Field(
        default=None,
        title="Years of the series",
        description="First and last: 1990, 2024. Default: the survey year.",
    )
    seed: int = Field(
        default=1, ge=0, lt=2**63, title="Seed", description="The same seed gives the same numbers."
    )
    synthetic: bool = Field(
        default=False, title="Synthetic data", description="Marks every result as invented."
    )
    erase_on: Annotated[str, BeforeValidator(_as_day)] | None = Field(
        default=None,
        title="Erase personal data on",
        description="Such as 2030-06-30. Only an admin changes it.",
    )

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        check_span(self.years, "years")
        return self

    @property
    def series(self) -> range | None:
        """The years to report, if the study names any."""
        if self.years:
            return range(self.years[0], self.years[1] + 1)
        return range(self.year, self.year + 1) if self.year else None
