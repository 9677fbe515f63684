"""A household table that fieldwork was written into has its files joined and its codes recoded already.

Formulas stay in the settings, since they must be worked out again from the interviews' answers.
"""

from typing import Any

from core.studyfile.bundle import Bundle
from core.studyfile.sections import Households
from core.studyfile.sections.reshaping import is_joined
from core.tables.names import code


def without_reshaping(data: dict[str, Any], contents: dict[str, bytes], section: Households) -> None:
    """Take out of the run's settings and tables what must not be done twice."""
    for key in ("join", "join_ids", "recode"):
        data["households"].pop(key, None)
    for table in [table for table in contents if is_joined(table)]:
        del contents[table]
        data["reading"].pop(table, None)
    outcome = code(section.columns.get("responded", "responded"))  # which is for fieldwork to say
    if section.derive:
        data["households"]["derive"] = {
            name: how for name, how in section.derive.items() if code(name) != outcome
        }


def with_reshaping(
    data: dict[str, Any], contents: dict[str, bytes], reading: dict[str, Any], own: Bundle
) -> None:
    """Put it back, where a run's study file returns to its study and gets the study's `own` files again."""
    given, stored = data["households"], own.data["households"]
    given |= {key: stored[key] for key in ("join", "join_ids", "recode") if key in stored}
    if stored.get("derive"):
        given["derive"] = stored["derive"] | (given.get("derive") or {})
    contents |= {table: content for table, content in own.contents.items() if is_joined(table)}
    reading |= {table: keys for table, keys in (own.data.get("reading") or {}).items() if is_joined(table)}
