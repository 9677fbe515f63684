"""A table file as the user gave it, and the settings that settle how to read it."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field

from core.usage.recording import Recorded


def _as_texts(given: Any) -> Any:
    values = given if isinstance(given, list) else [given]
    return [str(each).removesuffix(".0") if isinstance(each, int | float) else each for each in values]


# Values of cells. A study file may write one without brackets, and numbers without quotes.
CellValue = Annotated[str, Field(min_length=1, max_length=200)]
Values = Annotated[list[CellValue], BeforeValidator(_as_texts)]


class Reading(Recorded):
    """The keys of `[reading.<table>]`. Most are needed only where the file is ambiguous."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)

    encoding: str | None = Field(
        default=None,
        title="Encoding",
        description="Such as utf-8, cp1257 (Baltic), cp1252 (Western), cp1250 (Central European) "
        "or cp1251 (Russian).",
    )
    delimiter: Literal[",", ";", "tab", "|"] | None = Field(default=None, title="Column separator")
    decimal: Literal[".", ","] | None = Field(default=None, title="Decimal mark")
    sheet: str | None = Field(default=None, title="Sheet", description="The name of the workbook's sheet.")
    header_row: int | None = Field(
        default=None, ge=1, title="Header row", description="The row with the column names."
    )
    missing: Values = Field(
        default_factory=list,
        title="Codes for no answer",
        description="Such as -9, 9999 or < 0 or 97 to 99. They read as empty, in every column but the id.",
    )
    missing_in: dict[str, Values] = Field(
        default_factory=dict,
        title="Codes for no answer, by column",
        description="A line for each column, such as area = 998, 999. They replace the table's codes there.",
    )
    value_labels: Literal["labels", "codes"] = Field(
        default="labels", title="Labelled values of SPSS and Stata read as"
    )
    unlabelled: Values = Field(
        default_factory=list,
        title="Columns read as codes",
        description="In SPSS and Stata files, these columns' value labels are passed over.",
    )
    personal: list[CellValue] = Field(
        default_factory=list,
        title="Personal columns",
        description="Exports leave them out. Erasure empties them.",
    )
    not_personal: list[CellValue] = Field(
        default_factory=list,
        title="Columns that only seem personal",
        description="Others are left to a guess.",
    )


@dataclass(frozen=True)
class TableFile:
    """`table` is the file's part in the study (`households`); messages name `reading.<table>.<key>`.

    Where several files are joined, `shared` is `reading.households`. Its codes for no answer and its keys
    about labels hold in all of them.
    """

    table: str
    name: str
    content: bytes = field(repr=False)
    reading: Reading = field(default_factory=Reading)
    shared: Reading | None = None
