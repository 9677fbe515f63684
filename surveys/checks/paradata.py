"""What the tablet page records beside the answers: when it was open, at which screen, and where."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

UNREADABLE = "The tablet's record of its times could not be read, so the form's own times are used."
CLOCK_TOLERANCE_S = 300  # a request may be this long on its way

Seconds = Annotated[float, Field(ge=0, le=10**7)]
Moment = Annotated[float, Field(ge=-(10**9), le=10**10)]  # seconds since 1970, by the tablet's clock
Screen = Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]*$")]


class _Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)


class Sitting(_Record):
    """A stretch of time for which the interview was on the screen."""

    start: Moment
    seconds: Seconds


class Position(_Record):
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    accuracy_m: float = Field(ge=0)


class Paradata(_Record):
    sittings: list[Sitting] = Field(default=[], max_length=500)
    screens: dict[Screen, Seconds] = Field(default={}, max_length=5000)
    utc_offset_minutes: int = Field(default=0, gt=-1440, lt=1440)
    positions: list[Position] = Field(default=[], max_length=50)
    no_position: Literal["", "refused", "unavailable"] = ""
    sent_at: Moment | None = None
    clock_error_s: float = 0  # how far the tablet's clock was ahead of the server's


def read_paradata(sent: str, received_at: datetime, with_positions: bool) -> dict[str, Any] | None:
    """As it is stored, or None if it cannot be read.

    A tablet that was offline may not know that the study has turned positions off, so they are dropped here.
    """
    try:
        paradata = Paradata.model_validate_json(sent)
    except ValidationError:
        return None
    error_s = 0 if paradata.sent_at is None else paradata.sent_at - received_at.timestamp()
    paradata.clock_error_s = round(error_s) if abs(error_s) > CLOCK_TOLERANCE_S else 0
    left_out = {"sent_at"} if with_positions else {"sent_at", "positions", "no_position"}
    return paradata.model_dump(exclude=left_out, exclude_defaults=True)
