"""The ready questionnaires, put together as XLSForms from the files in fixtures/questionnaires.

Each question is a TOML table of XLSForm columns, and a group names what it `holds`. A style's file adds to
the shared tables, or replaces single keys of them. The words are apart, in a folder for each language.

shared/*.toml has the questions that styles share, styles/<name>.toml a style's screens and own questions, and
drawings/ SVG files with no text. A table's key `message` names a constraint message in the words. A new
language is a folder in words/ and a line in languages.toml.

The Estonian style follows annex 2 of the 2014 review, the Swedish its section 4.1, and the Finnish its annex
3 and section 5.1. The review does not list the Swedish house types or the bounds of the nine periods.

No rule names a type or a fuel, so both can be renamed. Rules read these columns of the choices instead:

- `traits` of `kind`: `tank`, `radiators` and `stove` bring the questions on a storage tank, radiators and
  weight, and `unlabelled` skips the label.
- `code_if_ecolabel` and `code_if_approved` of `kind`: the code of a type with such a label. An empty cell
  keeps the type's own.
- `kinds` of `fuel_kind`, and `fuels` of `unit`: the types or fuels for which the choice is offered.
- `fuel_group` of `fuel_kind`: `wood` brings the questions on wood, and `wood` or `solid` those on waste.
- `traits` of `fuel_kind`: `logs`, `chips` and `residue` bring the questions on species and residues, and
  `pellets` and `peat` set warning limits.

The rows `amount_large` and `amount_small` hold the warning limits, and `species_code` the rule for a mixture.
An unused appliance is `secondary`, with the amount 0. A rough age is exported, but gives no `installed_year`.
A share of use is 0 if that use is not ticked, 1 if it is the only one, and empty if the respondent cannot
say. All of an appliance's fuels get the same shares.
"""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from core.paths import FIXTURES
from core.problems import InputError, Problem
from surveys.forms.sheets import Sheets

FOLDER = FIXTURES / "questionnaires"
STYLES = ("estonian", "swedish", "finnish")
FIRST_COLUMNS = ("type", "list_name", "name", "label", "hint", "image", "hearthcount")

Tables = dict[str, Any]
Row = dict[str, str]


def _read(path: Path) -> Tables:
    return tomllib.loads(path.read_text(encoding="utf-8"))


READY: dict[str, str] = {
    name: _read(FOLDER / "styles" / f"{name}.toml")["form"]["description"] for name in STYLES
}


def ready_form(name: str) -> tuple[Sheets, dict[str, bytes]]:
    """The sheets, and the drawings that they name."""
    if name not in READY:
        message = f'There is no ready questionnaire "{name}".'
        raise InputError(Problem(message, f"Choose one of {', '.join(READY)}."))
    tables, questions, options = _tables(name), _words("questions"), _words("choices")
    survey = [row for held in tables["form"]["holds"] for row in _survey_rows(held, tables, questions)]
    lists = dict.fromkeys(row["type"].split()[1] for row in survey if row["type"].startswith("select_"))
    choices = [row for listed in lists for row in _choice_rows(listed, tables["choices"][listed], options)]
    settings = {
        "form_title": tables["form"]["form_title"],
        "form_id": f"heating_{name}",
        "default_language": next(iter(questions)),
        "translation": "machine-translated",
    }
    drawings = sorted({cell for row in choices for column, cell in row.items() if column.startswith("image")})
    sheets = {"survey": _sheet(survey), "choices": _sheet(choices), "settings": _sheet([settings])}
    return sheets, {file: (FOLDER / "drawings" / file).read_bytes() for file in drawings}


def _tables(style: str) -> Tables:
    tables: Tables = {}
    for path in [*sorted((FOLDER / "shared").glob("*.toml")), FOLDER / "styles" / f"{style}.toml"]:
        for name, table in _read(path).items():
            tables[name] = tables.get(name, {}) | table
    return tables


def _words(file: str) -> dict[str, Tables]:
    """By the language's name in the columns, such as `Eesti (et)`."""
    languages = _read(FOLDER / "languages.toml").items()
    return {f"{name} ({code})": _read(FOLDER / "words" / code / f"{file}.toml") for code, name in languages}


def _cells(table: Tables) -> Row:
    """Long expressions are written on several lines, and become one."""
    return {column: " ".join(value.split()) for column, value in table.items()}


def _survey_rows(name: str, tables: Tables, words: dict[str, Tables]) -> Iterator[Row]:
    table = dict(tables[name])
    held = table.pop("holds", None)
    keys = {"label": name, "hint": name, "constraint_message": table.pop("message", "")}
    row = {"name": name, **_cells(table)}
    for column, key in keys.items():
        row |= {f"{column}::{language}": texts[column].get(key, "") for language, texts in words.items()}
    if held is None:
        yield row
        return
    yield row | {"type": f"begin {row['type']}"}
    for child in held:
        yield from _survey_rows(child, tables, words)
    yield {"type": f"end {row['type']}"}


def _choice_rows(list_name: str, choices: Tables, words: dict[str, Tables]) -> Iterator[Row]:
    for name, table in choices.items():
        row = {"list_name": list_name, "name": name, **_cells(table)}
        image = row.pop("image", "")
        for language, texts in words.items():
            row[f"label::{language}"] = (texts["any"] | texts.get(list_name, {})).get(name, "")
            if image:  # a client shows only the pictures of the language in use
                row[f"image::{language}"] = image
        yield row


def _sheet(rows: list[Row]) -> list[list[str]]:
    def rank(column: str) -> int:
        kind = column.partition("::")[0]
        return FIRST_COLUMNS.index(kind) if kind in FIRST_COLUMNS else len(FIRST_COLUMNS)

    header = sorted(dict.fromkeys(column for row in rows for column in row), key=rank)
    return [header, *([row.get(column, "") for column in header] for row in rows)]
