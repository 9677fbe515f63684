"""docs/settings.md, made from the schema of the study file. `python -m tests.manual_pages` writes it."""

import json
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from core import catalogues
from core.manual.topics import BY_SECTION
from core.studyfile.columns import KNOWN
from core.studyfile.schema import TABLES, Settings
from core.studyfile.sections.base import Choices
from core.studyfile.validation import model_in
from tests.manual_notes import KEY_NOTES, SECTION_NOTES, TABLE_NOTES

INTRODUCTION = """# Settings

This page lists every section and key of [the study file](study-file.md), then the [columns](#columns) of its
tables and their [codes](#codes). A key's meaning begins with the name that the pages give it. Examples are
written as you would type them there: the list `1990, 2024` is `[1990, 2024]` in a file, and the line
`type = 1, 2` is `{ type = [1, 2] }`. A section in double brackets may be repeated.
"""
COLUMNS = """## Columns

A table has this name in `[reading.<table>]` and in `hearthcount.run`. The files of `households.join` are
`joined_1`, `joined_2` and so on, and have the id and any other columns. A wave's tables carry its year, as in
`households_2016`, `appliances_2016` and `totals_2016`.
"""
CODES = {
    "appliance": catalogues.APPLIANCES,
    "fuel": catalogues.FUELS,
    "unit": catalogues.UNITS,
    "species": catalogues.SPECIES,
    "role": ("main", "secondary"),
    "purpose": catalogues.PURPOSES,
    "pollutant": catalogues.SUBSTANCES,
}
PLAIN_TYPES = {str: "text", int: "whole number", float: "number", bool: "`true` or `false`", Any: "value"}
LIMITS = {"ge": "from", "gt": "above", "le": "up to", "lt": "below"}
# What stands for the name of an entry in a heading such as [stock.lifetimes.<appliance>].
ENTRY_NAMES = {
    "catalogue.appliances": "code",
    "catalogue.fuels": "code",
    "fuels": "fuel",
    "reading": "table",
}


def page():
    sections = list(_sections(Settings, "", ""))
    documented = {f"{path}.{key}" for path, _, keys in sections for key in keys}
    stale = (KEY_NOTES.keys() - documented) | (SECTION_NOTES.keys() - {path for path, _, _ in sections})
    stale |= TABLE_NOTES.keys() - TABLES.keys()
    assert not stale, f"tests/manual_notes.py has notes on what is gone: {stale}"
    return "\n".join([INTRODUCTION, *(_section(*section) for section in sections), _columns(), _codes()])


def _sections(model, parent_path, parent_heading):
    """Each section below a model: its dotted path, its heading in a file, and its plain keys."""
    for name, field in model.model_fields.items():
        path, heading = f"{parent_path}.{name}".lstrip("."), f"{parent_heading}.{name}".lstrip(".")
        inner = model_in(field.annotation)
        if inner is None:
            if model is Settings:  # a section whose keys are codes
                code, value = get_args(field.annotation)
                yield path, f"[{heading}]", {"<appliance>": (_type(value), "", f"For each {_type(code)}.")}
            continue
        if get_origin(field.annotation) is dict:
            heading += f".<{ENTRY_NAMES.get(path, 'appliance')}>"
        written = f"[[{heading}]]" if get_origin(field.annotation) is list else f"[{heading}]"
        if path == "waves.design":  # its note points to [design]
            yield path, written, {}
            continue
        keys = {key: _key(each) for key, each in inner.model_fields.items() if not model_in(each.annotation)}
        yield path, written, keys
        yield from _sections(inner, path, heading)


def _key(field):
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    shown = "" if default in (None, "", [], {}) else f"`{json.dumps(default)}`"
    meaning = f"*{field.title}.* {field.description or ''}"
    return _type(field.rebuild_annotation()), "required" if field.is_required() else shown, meaning


def _section(path, heading, keys):
    is_top = "." not in path
    lines = [f"{'##' if is_top else '###'} `{heading}`", ""]
    about = [SECTION_NOTES.get(path, "")]
    if is_top:
        about.append(f"[The manual's page]({BY_SECTION[path]}) explains this section.")
    if any(about):
        lines += [" ".join(about).strip(), ""]
    if keys:
        lines += ["| Key | Type | Default | Meaning |", "|---|---|---|---|"]
        for key, (kind, default, meaning) in keys.items():
            meaning = f"{meaning.strip()} {KEY_NOTES.get(f'{path}.{key}', '')}".strip().replace("|", "\\|")
            lines.append(f"| `{key}` | {kind} | {default} | {meaning} |")
        lines.append("")
    return "\n".join(lines)


def _type(annotation, rules=()):
    """A type in words, with its choices and limits. `rules` are what `Annotated` has added to it."""
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        added = [rule for each in inner[1:] for rule in getattr(each, "metadata", [each])]
        return _type(inner[0], [*rules, *added])
    if origin in (Union, UnionType):
        return ", or ".join(_type(each, rules) for each in inner if each is not NoneType)
    if origin is Literal:
        return _choices(inner)
    if origin is list:
        return f"list, each {_type(inner[0])}"
    if origin is dict:
        return f"pairs of {_type(inner[0]).replace('text', 'name')} = {_type(inner[1])}"
    for rule in rules:
        if isinstance(getattr(rule, "func", None), Choices):
            return _choices(rule.func.choices)
    limits = [
        f"{word} {getattr(rule, name)}"
        for name, word in LIMITS.items()
        for rule in rules
        if isinstance(getattr(rule, name, None), int | float)
    ]
    return " ".join([PLAIN_TYPES[annotation], *limits])


def _choices(choices):
    """A long list of codes is given once, at the end of the page."""
    for name, codes in CODES.items():
        if len(codes) > 5 and set(codes) <= set(choices):
            further = [f"`{choice}`" for choice in choices if choice not in codes]
            return " or ".join([f"[{name}](#codes)", *further])
    return _listed(choices)


def _listed(names):
    """A bar would end the cell, and GitHub and MkDocs do not escape it alike inside backticks."""
    return ", ".join("<code>&#124;</code>" if name == "|" else f"`{name}`" for name in names)


def _columns():
    lines = [COLUMNS, "| Table | Named by | Known columns | Notes |", "|---|---|---|---|"]
    for name, path in TABLES.items():
        known = KNOWN.get(name)
        columns = _listed([*known.others, *known.optional]) if known else ""
        page = BY_SECTION[path[0]]
        notes = TABLE_NOTES.get(name, f"[The manual's page]({page}) describes it.")
        lines.append(f"| `{name}` | `{'.'.join(path)}` | {columns} | {notes} |")
    return "\n".join([*lines, ""])


def _codes():
    lines = ["## Codes", "", "A study adds its own appliances and fuels in `[catalogue]`.", ""]
    lines += ["| Column | Codes |", "|---|---|"]
    return "\n".join([*lines, *(f"| `{name}` | {_listed(codes)} |" for name, codes in CODES.items()), ""])
