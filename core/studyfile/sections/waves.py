"""Other surveys of the same population, in other years."""

from typing import Literal

from pydantic import Field

from core.studyfile.sections.base import Section, Text, Year
from core.studyfile.sections.weighting import Design

WAVE_TABLES = ("households", "appliances", "totals")


def wave_table(table: str, year: object) -> str:
    """Named by the year, so that a table stays with its wave when others are added or removed."""
    return f"{table}_{year}"


class Wave(Section):
    year: Year = Field(title="Survey year", description="The year that its answers describe.")
    households: Text = Field(title="Household table")
    appliances: Text | None = Field(
        default=None, title="Appliance table", description="Not needed where rules read the household table."
    )
    totals: Text | None = Field(
        default=None, title="Known totals", description="Of that year. Without them it is not calibrated."
    )
    columns: Literal["study", "plain"] = Field(
        default="study",
        title="Its files have",
        description="Study: the column names and rules of the study's own files. Plain: the standard names.",
    )
    panel: bool = Field(
        default=False,
        title="The same ids are the same homes",
        description="As in the study's own survey. The change between the two is then paired.",
    )
    design: Design | None = Field(default=None, title="Sample design, if it differs")
