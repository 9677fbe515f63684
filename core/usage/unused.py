"""The warnings at the end of a run, for whatever the study gave and the run did not use.

If nothing of a section was used, one warning covers all of it. A case that has a warning of its own gets no
second one. The note on columns never gives a cell's value, and leaves out columns that Hearthcount wrote
itself and those that another warning names.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from core import warnings
from core.problems import listing
from core.studyfile.bundle import base_name
from core.studyfile.schema import Settings, dotted, table_paths
from core.tables.suspects import suspect_warnings
from core.usage.declarations import NEEDS, SAY_SO_THEMSELVES, USED_ELSEWHERE, wildcards
from core.usage.recording import COLUMN, HEADERS, SETTING, Key, Read
from core.usage.scope import Scope
from core.workspace import Workspace

UNUSED_CODES = (warnings.SETTING_UNUSED.code, warnings.COLUMNS_UNUSED.code)
SHOWN_COLUMNS = 5


def unused_warnings(workspace: Workspace, reads: Collection[Read], earlier: Sequence[str]) -> list[str]:
    """`reads` is the record of all stages together, and `earlier` the warnings that the run has so far."""
    given = given_keys(workspace.settings)
    tables = _tables_by_key(workspace.settings)
    unused = unused_keys(workspace, reads)
    # How to read a table that is itself unused needs no word of its own.
    idle_tables = [f"reading.{table}" for key, table in tables.items() if key in unused]
    passed_over = [*said_by(earlier), *idle_tables]
    to_name = [key for key in unused if not covers(passed_over, key)]
    return [
        *suspect_warnings(reads),
        *(_about_keys(keys, unused) for keys in _by_section(to_name, given, unused)),
        *_about_columns(workspace.settings, reads),
    ]


def given_keys(settings: Settings) -> list[Key]:
    """The keys whose values differ from their defaults. A section that has none such stands for itself."""
    keys: list[Key] = []
    for name, section in settings.without_defaults().items():
        is_optional = Settings.model_fields[name].default is None
        keys += [(name,)] if is_optional and not section else _keys_in(section, (name,))
    return keys


def unused_keys(workspace: Workspace, reads: Collection[Read]) -> dict[Key, str]:
    """Each given key that had no effect, with what it needs if that is declared."""
    settings, scope = workspace.settings, Scope(workspace, reads)
    tables, read = _tables_by_key(settings), {each[1:] for each in reads if each[0] == SETTING}
    sections_read = {key[:1] for key in read}
    elsewhere = list(USED_ELSEWHERE)
    if settings.sampling and not settings.households:  # a draw comes before the survey and its series
        elsewhere.append("study")
    unused = {}
    for key in given_keys(settings):
        if key in tables:
            is_used = scope.took(tables[key])
        else:
            is_read = key in sections_read or any(key[:length] in read for length in range(1, len(key) + 1))
            is_used = is_read or covers(elsewhere, key)
        need = _unmet_need(scope, key)
        if need or not is_used:
            unused[key] = need
    return unused


def said_by(earlier: Iterable[str]) -> list[str]:
    """Patterns of the keys that these warnings already call unused."""
    patterns = {kind.code: own for kind, own in SAY_SO_THEMSELVES.items()}
    saying = [warning for warning in map(warnings.coded, earlier) if warning.code in patterns]
    return [pattern for each in saying for pattern in patterns[each.code] or [each.setting or ""]]


def covers(patterns: Iterable[str], key: Key) -> bool:
    return any(wildcards(pattern, key) is not None for pattern in patterns)


def _keys_in(value: Any, key: Key) -> list[Key]:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = dict(enumerate(value, 1))
    if not isinstance(value, dict):
        return [key]
    return [found for name, inner in value.items() for found in _keys_in(inner, (*key, str(name)))]


def _tables_by_key(settings: Settings) -> dict[Key, str]:
    paths = table_paths(settings)
    return {tuple(dotted(paths[table]).split(".")): table for table in settings.files}


def _unmet_need(scope: Scope, key: Key) -> str:
    for need in NEEDS:
        for pattern in need.patterns:
            parts = wildcards(pattern, key)
            if parts is not None and not need.is_met(scope, *parts):
                return need.what
    return ""


def _by_section(keys: list[Key], given: list[Key], unused: Collection[Key]) -> list[list[Key]]:
    """Keys go together if nothing was used of a section or an entry that holds them all."""
    partly_used = {key[:length] for key in given if key not in unused for length in range(len(key))} | {()}
    groups = defaultdict(list)
    for key in sorted(keys):  # a stored run's database may have put them in another order
        whole = next(key[:length] for length in range(len(key) + 1) if key[:length] not in partly_used)
        groups[whole].append(key)
    return list(groups.values())


def _about_keys(keys: list[Key], needs: dict[Key, str]) -> str:
    by_need = defaultdict(list)
    for key in keys:
        by_need[needs[key]].append(".".join(key))
    sentences = []
    for need, names in sorted(by_need.items(), key=lambda each: not each[0]):
        verb = "needs" if len(names) == 1 else "need"
        sentences.append(
            f"This run did not use {listing(names)}" + (f", which {verb} {need}." if need else ".")
        )
    starts = (keys[0][:length] for length in range(len(keys[0]), 0, -1))
    shared = next(start for start in starts if all(key[: len(start)] == start for key in keys))
    remedy = f"Check that the study is complete, or remove {'it' if len(keys) == 1 else 'them'}."
    return warnings.SETTING_UNUSED(" ".join([*sentences, remedy]), setting=".".join(shared))


def _about_columns(settings: Settings, reads: Collection[Read]) -> Iterator[str]:
    """One note for each table. Two tables may be one file, and then each may use the other's columns."""
    files, paths = settings.files, table_paths(settings)
    read = {(files.get(each[1]), each[2]) for each in reads if each[0] == COLUMN}
    noted = set()
    for _, table, *headers in sorted(each for each in reads if each[0] == HEADERS):
        unread = [header for header in headers if (files[table], header) not in read]
        count = "1 column was" if len(unread) == 1 else f"{len(unread):,} columns were"
        text = f"{base_name(files[table])}: {count} not used: {listing(unread, SHOWN_COLUMNS)}."
        if unread and text not in noted:
            noted.add(text)
            yield warnings.COLUMNS_UNUSED(text, setting=dotted(paths[table]))
