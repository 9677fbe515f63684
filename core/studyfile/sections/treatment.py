"""What is done about missing and extreme answers, and the export of the treated data."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from core.studyfile.sections.base import Positive, Section, SettingError, Text

Format = Literal["csv", "parquet", "spss", "stata"]


class Imputation(Section):
    method: Literal["like_households", "hot_deck", "mean"] = Field(
        default="like_households",
        title="Method",
        description="like_households copies a random donor of the same region and dwelling type. hot_deck "
        "goes by your class columns alone, and mean takes the mean of those donors.",
    )
    classes: list[Text] = Field(
        default_factory=list,
        title="Class columns",
        description="Donors share these household columns. Put the most important first.",
    )
    variables: list[Text] = Field(
        default_factory=list,
        title="Household columns to fill",
        description="Comma-separated. The calibration and the appliance rules see the filled values.",
    )
    amounts: bool = Field(
        default=True,
        title="Fill the appliances' amounts",
        description="For estimates and activity alike. Otherwise activity refuses an empty one.",
    )
    least_donors: int = Field(
        default=5,
        ge=1,
        title="Fewest donors in a class",
        description="With fewer, the last class column is dropped, then the one before it.",
    )


class Winsorising(Section):
    variable: Text = Field(title="Variable")
    limit: Positive | None = Field(default=None, title="Upper limit")
    percentile: Annotated[float, Field(ge=50, lt=100)] | None = Field(default=None, title="or percentile")

    @model_validator(mode="after")
    def _has_one_limit(self) -> Self:
        if (self.limit is None) == (self.percentile is None):
            raise SettingError("Winsorising needs a limit or a percentile.", "Give one of the two.", "limit")
        return self


class Export(Section):
    formats: Annotated[list[Format], Field(min_length=1)] = Field(
        title="Formats", description="Any of csv, parquet, spss and stata, comma-separated."
    )
    replicates: bool = Field(
        default=True,
        title="Add replicate weights",
        description="A bootstrap, where the estimates are linearised and need none.",
    )
