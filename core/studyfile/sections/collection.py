"""Fieldwork."""

from typing import Annotated, Literal

from pydantic import Field

from core.studyfile.sections.base import Positive, Section, Text

Paragraph = Annotated[str, Field(min_length=1, max_length=800, pattern=r"^[^\x00-\x1f]*$")]  # fits the page


class Collection(Section):
    self_response: bool = Field(
        default=False,
        title="Self-response",
        description="Households may answer with the code in their letter.",
    )
    self_response_form: Text | None = Field(
        default=None,
        title="Questionnaire for self-response",
        description="Its form id. Default: the newest open questionnaire when the letter is printed.",
    )
    letter_language: Literal["en", "et", "sv", "fi", "lv", "ru"] = Field(
        default="en",
        title="Language of letters",
        description="For cases with no language in the sample list.",
    )
    letter_sender: Text | None = Field(
        default=None,
        title="Sender of letters",
        description="The organisation, then its address after a comma.",
    )
    letter_contact: Text | None = Field(
        default=None,
        title="Contact in letters",
        description="A phone number or e-mail address for questions.",
    )
    letter_text: Paragraph | None = Field(
        default=None, title="Own invitation text", description="One paragraph, in the language of letters."
    )
    reminder_text: Paragraph | None = Field(
        default=None, title="Own reminder text", description="One paragraph, in the language of letters."
    )
    letter_window: Literal["left", "right"] = Field(default="left", title="Envelope window")
    wood_max_gj_m2: Positive = Field(
        default=2.5,
        title="Most wood, GJ per m²",
        description="An assumption. An interview with more wood a year for its heated area is flagged.",
    )
    wood_min_gj_m2: float = Field(
        default=0.05,
        ge=0,
        title="Least wood as main heating, GJ per m²",
        description="An assumption. A home heated mainly by less wood is flagged. 0 turns this off.",
    )
    register_tolerance: float = Field(
        default=0.3,
        ge=0,
        title="Tolerance against the register",
        description="An assumption. With 0.3, an area or volume over 30 % off the register's is flagged.",
    )
    register_ignore: list[Text] = Field(
        default_factory=list,
        title="Columns not compared with the register",
        description="For those that the sample list codes in another way than the questionnaire.",
    )
    gas_basis: Literal["net", "gross"] | None = Field(
        default=None,
        title="Interviews' natural gas in kWh, MWh or GJ is",
        description="Gas bills usually show gross energy. Default: as in the appliance table, else net.",
    )
