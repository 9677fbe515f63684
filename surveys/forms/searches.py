"""ODK Collect's appearance `search()`, which takes a question's choices from the rows of a CSV file.

The question's own choice names the columns for value and label. A choice whose name is a number is offered
as it stands.
"""

import re
from dataclasses import dataclass

from surveys.forms.calls import calls, literal

KINDS = ("contains", "startswith", "endswith", "matches")


@dataclass(frozen=True)
class Condition:
    """One of the columns must fit the value of the expression."""

    kind: str
    columns: list[str]
    expression: str


@dataclass(frozen=True)
class Search:
    file: str
    conditions: list[Condition]


def is_search(appearance: str) -> bool:
    return re.search(r"search\s*\(", appearance) is not None


def read_search(appearance: str) -> Search | None:
    """None if there is no search, or if its file, its kind or its columns are not written out."""
    arguments = next((call.arguments for call in calls(appearance) if call.name == "search"), [])
    if len(arguments) not in (1, 4, 6) or not (stem := literal(arguments[0])):
        return None
    given = [(literal(arguments[1]), arguments[2], arguments[3])] if len(arguments) > 1 else []
    if len(arguments) == 6:
        given.append(("matches", arguments[4], arguments[5]))
    conditions = []
    for kind, columns, expression in given:
        names = literal(columns)
        if kind is None or kind.lower() not in KINDS or not names:
            return None
        conditions.append(Condition(kind.lower(), column_names(names), expression))
    return Search(f"{stem.removesuffix('.csv')}.csv", conditions)


def column_names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def is_fixed(choice: str) -> bool:
    return re.fullmatch(r"-?\d+", choice) is not None
