"""Keys that a section's page has no field for. Saving the page leaves them as they are."""

from typing import Any

from pydantic import BaseModel

from core.studyfile.sections import Households
from core.tables.source import Reading

WITHOUT_FIELDS: dict[type[BaseModel], tuple[str, ...]] = {
    Households: ("join", "recode", "derive"),
    Reading: ("personal", "not_personal"),  # they have a tick list
}


def with_kept_keys(section: str, given: Any, stored: Any) -> Any:
    """`given` is the section as its page sent it, or None if it is removed."""
    if section != "households" or not given:
        return given
    stored = stored or {}
    kept = {key: stored[key] for key in WITHOUT_FIELDS[Households] if key in stored}
    typed = given.get("id")
    if isinstance(typed, str) and typed != stored.get("id"):  # the page lists an id's columns in one field
        columns = [name.strip() for name in typed.split(";" if ";" in typed else ",") if name.strip()]
        if len(columns) > 1:
            kept["id"] = columns
    return given | kept
