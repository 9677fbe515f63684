"""The state of a study's settings and tables that a write starts from, and what has changed since.

A state reads `design.41.9f2c…`: the section that a page shows, the study's newest change in the audit trail,
and a fingerprint. The fingerprint decides whether a write is stale. The audit trail only gives the words.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from core.models import AuditEvent, Study
from core.problems import listing
from core.stale import fingerprint, refuse_stale
from core.studyfile.differences import differences
from core.studyfile.schema import table_paths
from core.studyfile.validation import fields_along

WHOLE = "all"
MOST_NAMED = 12


def state_of(study: Study, section: str = WHOLE) -> str:
    """For the field `seen`. That of one section stays valid while other sections change."""
    newest = _changes(study).values_list("pk", flat=True).first() or 0
    return f"{section}.{newest}.{_fingerprint(study, section)}"


def refuse_changed(study: Study, seen: str | None) -> None:
    """Raise StaleWrite, with what changed and who changed it, if the study has left the state `seen`."""
    if seen is None:
        return
    parts = re.fullmatch(r"(\w+)\.([0-9]{1,18})\.(\w+)", seen)
    section, since, shown = parts.groups() if parts else (WHOLE, "", seen)
    current = _fingerprint(study, section)
    if shown != current:
        told = _what_changed(study, section, int(since)) if since else ""
        refuse_stale(shown, current, told or "The study's settings or tables were changed meanwhile.")


def table_digests(study: Study) -> dict[str, str]:
    return dict(study.tables.values_list("table", "upload__sha256"))


def changed_settings(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    """A sentence for each key that differs, such as: Id column (households.id) goes from “nr” to “id”."""
    sentences = list(_sentences(before, after))
    if len(sentences) > MOST_NAMED:
        return [*sentences[:MOST_NAMED], f"Other settings that differ: {len(sentences) - MOST_NAMED:,}."]
    return sentences


def _changes(study: Study) -> QuerySet[AuditEvent]:
    """The newest comes first."""
    return study.events.filter(action="study changed")


def _tables_of(settings: Mapping[str, Any], section: str) -> set[str]:
    return {table for table, path in table_paths(settings).items() if section in (WHOLE, path[0])}


def _part(settings: Mapping[str, Any], section: str) -> dict[str, Any]:
    """A section's page also says how its tables are read."""
    if section == WHOLE:
        return dict(settings)
    tables = _tables_of(settings, section)
    reading = {table: keys for table, keys in (settings.get("reading") or {}).items() if table in tables}
    return {section: settings.get(section), "reading": reading}


def _fingerprint(study: Study, section: str) -> str:
    tables = _tables_of(study.settings, section)
    digests = {table: digest for table, digest in table_digests(study).items() if table in tables}
    return fingerprint(_part(study.settings, section), digests)


def _what_changed(study: Study, section: str, since: int) -> str:
    """Each event holds the sections as they were before it, so undoing them gives what the page showed."""
    earlier, tables, authors = dict(study.settings), set[str](), list[str]()
    for event in _changes(study).filter(pk__gt=since).select_related("user"):
        later, earlier = earlier, earlier | event.details.get("before", {})
        uploaded = _tables_of(later, section).intersection(event.details.get("tables", []))
        if uploaded or _part(earlier, section) != _part(later, section):
            tables |= uploaded
            authors.insert(0, author_of(event))
    if not authors:  # erasure, for one, changes a table without such an event
        return ""
    sentences = changed_settings(_part(earlier, section), _part(study.settings, section))
    sentences += [f"The {table} table has a new file." for table in sorted(tables)]
    return " ".join([f"This was changed meanwhile, by {listing(dict.fromkeys(authors))}.", *sentences])


def author_of(event: AuditEvent) -> str:
    """Who and when, to follow the word "by"."""
    return f"{event.user or 'a command'} on {timezone.localtime(event.at):%d %b at %H:%M %Z}"


def _sentences(before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[str]:
    for key, old, new in differences(before, after)[["key", "first", "second"]].to_numpy():
        if old and new:
            yield f"{_title(key)}: “{old}” becomes “{new}”."
        else:
            yield f"{_title(key)}: “{new}” is added." if new else f"{_title(key)}: “{old}” is removed."


def _title(key: str) -> str:
    """The label that a key has on its page, with the key."""
    fields = list(filter(None, fields_along(key.split("."))))
    title = fields[-1].title if fields else None
    return f"{title} ({key})" if title else key
