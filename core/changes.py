"""What differs between the inputs of two runs, in the words of the settings pages."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import pandas as pd

from core import catalogues, outputs
from core.own_classes import label_of
from core.pages.layouts import SECTIONS
from core.studyfile.differences import Path, as_text, differing
from core.studyfile.validation import fields_along
from core.workspace import Workspace

VERSION, TABLE, FACTOR_SET = "Hearthcount", "content of the table", "factor set"
COLUMNS = ["key", "first", "second", "name", "first_text", "second_text"]


def inputs_of(results: Workspace, hashes: Mapping[str, str], version: str) -> dict[str, Any]:
    """All that decides a run's figures. `hashes` has the SHA-256 of each input table."""
    sets = {}
    if results.has(outputs.FACTOR_SETS):
        sets = {
            row.part: f"{row.name} ({row.digest})" for row in results.load(outputs.FACTOR_SETS).itertuples()
        }
    tables = {table: digest[:12] for table, digest in hashes.items()}
    return {VERSION: version, TABLE: tables, FACTOR_SET: sets, **results.settings.model_dump()}


def changes(first: Mapping[str, Any], second: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each difference between two `inputs_of`.

    `key`, `first` and `second` are as in the study file. The other columns say the same in words.
    """
    rows = []
    for path, one, other in differing(first, second):
        texts = [_in_words(path, one), _in_words(path, other)]
        if path[0] == TABLE:
            texts = ["given" if one else "not given", "given" if other else "not given"]
            if one and other:
                texts = ["one table", "a different table"]
        rows.append((".".join(path), as_text(one), as_text(other), _name(path), *texts))
    return pd.DataFrame(rows, columns=COLUMNS)


def _name(path: Path) -> str:
    """Such as "Fuel figures › Firewood › Moisture, % of wet mass"."""
    if path[0] == VERSION:
        return "Version of Hearthcount"
    if path[0] == FACTOR_SET:
        return f"Factor set used as {path[1]}"
    if path[0] in (TABLE, "reading"):
        table = f"the {path[1].replace('_', ' ')} table"
        if path[0] == TABLE:
            return f"Content of {table}"
        return " › ".join([f"How to read {table}", *list(_titles(path))[2:]])
    titles = list(_titles(path))
    if path[0] in SECTIONS:
        titles[0] = SECTIONS[path[0]][0]
    return " › ".join(titles)


def _titles(path: Path) -> Iterator[str]:
    """Of each step down the schema: a key's title, a code's label, or an item's number."""
    for part, field in zip(path, fields_along(path), strict=True):
        if field is None:
            yield label_of(part)
        else:
            yield field.title or part.replace("_", " ").capitalize()


def _in_words(path: Path, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return as_text(value) or _built_in(path) or "not set"


def _built_in(path: Path) -> str:
    """The catalogue's figure, which holds where a study gives none of its own."""
    with suppress(KeyError):
        if path[0] == "fuels":
            return f"{catalogues.FUELS[path[1]].figures[path[2]].value:g} (built in)"
        if path[0] == "efficiencies":
            return f"{catalogues.EFFICIENCIES[path[1]].value:g} (built in)"
    return ""
