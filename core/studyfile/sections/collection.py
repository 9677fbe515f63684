"""Fieldwork."""

from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field

from core.studyfile.sections.base import Positive, Section, SettingError, Text

Paragraph = Annotated[str, Field(min_length=1, max_length=800, pattern=r"^[^\x00-\x1f]*$")]  # fits the page


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise SettingError("No time zone has this name.", "Write it like Europe/Tallinn.") from None
    return name


class Collection(Section):
    self_response: bool = Field(
        default=False,
        title="Self-response",
        description="Households may answer with the code in their letter.",
    )
    self_response_form: Text | None = Field(
        default=None,
        title="Questionnaire for self-response",
        description="Its form id. Default: the newest open questionnaire when the letter is printed. "
        "A change applies only to codes that are not marked as sent, or whose questionnaire is closed.",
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
        default=None,
        title="Own invitation text",
        description="The opening paragraph, of up to 800 characters, in the language of letters.",
    )
    reminder_text: Paragraph | None = Field(
        default=None, title="Own reminder text", description="One paragraph, in the language of letters."
    )
    letter_window: Literal["left", "right"] = Field(default="left", title="Envelope window")
    wood_max_gj_m2: Positive = Field(
        default=2.5,
        title="Most wood, GJ per m²",
        description="An assumption. An interview with more wood a year for its heated area is flagged. "
        "If the interview gives no area, the register's is used.",
    )
    wood_min_gj_m2: float = Field(
        default=0.05,
        ge=0,
        title="Least wood as main heating, GJ per m²",
        description="An assumption. A home heated mainly by less wood is flagged, if all its wood "
        "amounts are known. 0 turns this off.",
    )
    register_tolerance: float = Field(
        default=0.3,
        ge=0,
        title="Tolerance against the register",
        description="An assumption. With 0.3, an area or volume over 30 % off the register's is flagged. "
        "Columns whose names do not end in _m2 or _m3 must be equal.",
    )
    register_ignore: list[Text] = Field(
        default_factory=list,
        title="Columns not compared with the register",
        description="For those that the sample list codes in another way than the questionnaire.",
    )
    answer_min_seconds: float = Field(
        default=3,
        ge=0,
        title="Least seconds for each answer",
        description="An assumption. A faster interview is flagged. 0 turns this off.",
    )
    pace_min_share: float = Field(
        default=0.33,
        ge=0,
        le=1,
        title="Least share of the usual time",
        description="An assumption. With 0.33, an interview three times as fast as the others is flagged.",
    )
    sitting_max_minutes: Positive = Field(
        default=120,
        title="Longest interview, minutes",
        description="An assumption. With more from the form's start to its end, it lay as a draft.",
    )
    overlap_max_minutes: float = Field(
        default=2,
        ge=0,
        title="Longest overlap, minutes",
        description="An assumption. Two interviews that one person had open together for longer are flagged.",
    )
    night_from_hour: int = Field(
        default=22,
        ge=0,
        le=23,
        title="Night begins at hour",
        description="An interview that is mostly held at night is flagged.",
    )
    night_until_hour: int = Field(
        default=6, ge=0, le=23, title="Night ends at hour", description="The same hour twice turns this off."
    )
    time_zone: Annotated[Text, AfterValidator(_known_zone)] | None = Field(
        default=None,
        title="Time zone of the fieldwork",
        description="Such as Europe/Tallinn. Default: each device's own.",
    )
    record_position: bool = Field(
        default=False,
        title="Tablets record their position",
        description="During interviews only. The page tells the interviewer. Positions are personal data.",
    )
    position_max_m: Positive = Field(
        default=500,
        title="Farthest from the address, m",
        description="An assumption. Twice the position's accuracy is allowed on top of it.",
    )
    repeat_min_share: float = Field(
        default=0.9,
        ge=0.5,
        le=1,
        title="Share of answers that makes a repeat",
        description="An assumption. With 0.9, two interviews that agree in 90 % of answers are flagged.",
    )
    repeat_min_answers: int = Field(
        default=12,
        ge=1,
        title="Fewest answers that make a repeat",
        description="An assumption. Short interviews agree by chance. 1000 turns this off.",
    )
    gas_basis: Literal["net", "gross"] | None = Field(
        default=None,
        title="Interviews' natural gas in kWh, MWh or GJ is",
        description="Gas bills usually show gross energy. Default: as in the appliance table, else net. "
        "The rows of the appliance table keep their own basis.",
    )
