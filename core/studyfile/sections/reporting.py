"""The national submission, and what compilers may see."""

from typing import Annotated, Literal

from pydantic import Field

from core.catalogues import ANNEX_FUELS, POLLUTANTS
from core.studyfile.sections.base import Positive, Section, Text, Year, one_of

WITH_MEASURES, WITH_ADDITIONAL_MEASURES = "with_measures", "with_additional_measures"
MARKS = {WITH_MEASURES: "with measures", WITH_ADDITIONAL_MEASURES: "with additional measures"}


class Reporting(Section):
    country: Annotated[str, Field(pattern=r"^[A-Z]{2,3}$")] | None = Field(
        default=None, title="Country", description="Its two capital letters, for the head of Annex I."
    )
    dwellings: Text | None = Field(
        default=None,
        title="Dwellings covered",
        description="For the statement of coverage, such as: permanent homes, without summer houses.",
    )
    workbook: Text | None = Field(
        default=None, title="Your Annex I workbook", description="Each run fills its rows into a copy."
    )
    overwrite_keys: bool = Field(
        default=False,
        title="Overwrite your notation keys",
        description="Also fill the workbook's cells that say NR, NA or another key.",
    )
    with_measures: Text | None = Field(
        default=None,
        title="Scenario with measures",
        description="Its name, or baseline. It fills a workbook's sheets of projections.",
    )
    with_additional_measures: Text | None = Field(default=None, title="Scenario with additional measures")
    projection: Literal["with_measures", "with_additional_measures"] | None = Field(
        default=None,
        title="Projection to fill in",
        description="Default: the one that a sheet names, or else that with measures.",
    )
    previous: Text | None = Field(
        default=None,
        title="Previous submission",
        description="The Annex I workbook that was last submitted. Each run gives its recalculation.",
    )
    base_year: Year | None = Field(
        default=None, title="Base year of the trend", description="Default: the first."
    )
    jump: Positive = Field(
        default=0.25,
        title="Jump",
        description="A change from one year to the next above this share is flagged.",
    )
    min_households: int = Field(
        default=3,
        ge=1,
        le=100,
        title="Fewest households in a cell",
        description="A cell that rests on fewer is pooled with others for compilers.",
    )
    weak_households: int = Field(
        default=20, ge=0, title="Weak below", description="A figure on fewer households is marked as weak."
    )
    weak_error: Positive = Field(
        default=0.3,
        title="Weak above",
        description="So is one whose sampling error is above this share of it.",
    )
    notation: dict[
        Annotated[str, one_of("column of Annex I", [*ANNEX_FUELS, *POLLUTANTS])],
        Literal["NE", "NO", "NA", "IE", "NR"],
    ] = Field(default_factory=dict, title="Notation keys in place of NE, where Annex I has no figure")
