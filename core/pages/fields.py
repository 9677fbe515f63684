"""Form fields made from the study schema, so that a new key appears on its page by itself."""

import re
import types
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from core.pages.typed_text import IN_THOUSANDS, QUOTED, quoted, read_names, read_number, unquoted
from core.problems import InputError, Problem
from core.studyfile.schema import BUILT_IN, TABLES, KeyPath, dotted, value_at
from core.studyfile.sections import Households
from core.studyfile.sections.base import Choices
from core.studyfile.sections.waves import WAVE_TABLES, wave_table
from core.studyfile.sections.weighting import ByStage
from core.studyfile.validation import model_in
from core.tables.source import CellValue, Reading

NEW_ENTRY = "_new"  # stands for the key of a dictionary's next entry, which its field `code` gives
WITHOUT_FIELDS: dict[type[BaseModel], tuple[str, ...]] = {
    Households: ("derive",),  # it has a field of its own kind
    Reading: ("personal", "not_personal"),  # they have a tick list
}


def table_at(path: KeyPath, settings: Any) -> str:
    """The table whose file a key names, if it names one."""
    if path[0] == "waves" and len(path) == 3 and path[2] in WAVE_TABLES:
        return wave_table(str(path[2]), value_at(settings, (*path[:2], "year")))
    return next((table for table, own in TABLES.items() if own == path), "")


@dataclass
class Field:
    """One key of the study file. Left empty, the key is left out and its default applies."""

    path: KeyPath
    label: str
    kind: str = "text"  # or number, numbers, names, values, flag, yes_no, choice, file, pairs
    help: str = ""
    default: str = ""
    choices: tuple[str, ...] = ()
    paired: str = ""  # the kind of the values, in lines of `name = value`
    value: str = ""
    table: str = ""
    errors: list[str] = field(default_factory=list)
    stored: Any = None
    is_picked: bool = False  # on a guided page, so it stays as it is stored
    picked_on: str = ""  # that page's address, if the field is shown with a link to it

    @property
    def name(self) -> str:
        return dotted(self.path)

    def show(self, settings: Any) -> None:
        self.table = table_at(self.path, settings)
        stored = value_at(settings, self.path)
        if self.path[-2:] == ("replicates", "method") and value_at(settings, self.path[:-1]) == {}:
            stored = "bootstrap"  # the default, which an empty field would turn into no replicates
        self.stored = stored
        if self.kind == "stages" and isinstance(stored, str):
            stored = [stored]
        self.value = "" if stored is False and self.kind == "flag" else _shown(stored)
        if self.paired == "values":
            self.value = re.sub(r" = (?=[<>])", " ", self.value)

    def parsed(self) -> Any:
        """What cannot be read stays text, for the schema to refuse in its own words."""
        if self.is_picked:
            return self.stored
        if self.kind != "pairs":
            return self._read(self.kind, self.value)
        pairs = {}
        for line in filter(None, map(str.strip, self.value.splitlines())):
            name, text = self._pair(line)
            if name in pairs:
                raise self._refusal(f"{name} has two lines.", "Give it one line, with all its values.", line)
            pairs[name] = self._read(self.paired, text)
        return pairs

    def _pair(self, line: str) -> tuple[str, str]:
        """`area >= 50` and `type != 1` must not pass for `area = 50` and `type = 1`."""
        if found := re.fullmatch(rf"({QUOTED})\s*(?:=+|(?=[<>]))(.*)", line):
            return unquoted(found[1]), found[2].strip()
        if self.paired == "values":
            if re.match(r"[^=]*(!=|<>|≠)", line):
                raise self._refusal("A line cannot say what a value is not.", "List the other values.", line)
            found = re.fullmatch(r"([^=<>]+)(?:=+|(?=[<>]))(.*)", line)
        else:
            found = re.fullmatch(r"(.+?) = (.*)", line) or re.fullmatch(r"([^=]+)=(.*)", line)
        if not found:
            raise self._refusal("This line lacks a name or its = sign.", "Write name = value.", line)
        return found[1].strip(), found[2].strip()

    def _read(self, kind: str, text: str) -> Any:
        if kind != "values":
            return _parsed(kind, text)
        if ";" not in text and re.search(r"\d,\d", text):
            remedy = "Put a space after a comma between values, and write decimals with a point."
            raise self._refusal("A comma between digits could part values or decimals.", remedy, text)
        # Codes may also be typed with only spaces between them: -9 -8.
        codes = re.fullmatch(r"-?\d+(?:\s+-?\d+)+", text) and not re.fullmatch(r"-?\d{1,3}(?: \d{3})+", text)
        return text.split() if codes else _parsed("names", text)

    def _refusal(self, message: str, remedy: str, value: str) -> InputError:
        return InputError(Problem(message, remedy, key=self.name, value=value))


def _shown(stored: Any) -> str:
    if isinstance(stored, dict):
        return "\n".join(f"{quoted(name, '=')} = {_shown(value)}" for name, value in stored.items())
    if isinstance(stored, list):
        words = [quoted(str(item), ";") for item in stored]
        return "; ".join(words) + ";" if {",", ";"} & set("".join(words)) else ", ".join(words)
    if isinstance(stored, bool):
        return "yes" if stored else "no"
    return "" if stored is None else str(stored)


def _parsed(kind: str, text: str) -> Any:
    if kind == "flag":
        return text != "no"
    if kind == "yes_no":
        return {"yes": True, "no": False}.get(text, text)
    if kind == "names":
        return read_names(text)
    if kind == "stages":  # one column, or a list of several
        names = _parsed("names", text)
        return names[0] if len(names) == 1 else names
    if kind == "numbers":
        # A comma parts two numbers unless something else does: "0,5; 2" and "1990,2024" both work.
        parts = re.split(r"\s*[;–]\s*|(?<=\d)-|\s+-\s+|,?\s+", text)
        return [
            read_number(part)
            for part in (parts if len(parts) > 1 or IN_THOUSANDS.fullmatch(text) else text.split(","))
        ]
    return read_number(text) if kind == "number" else text


def bare(annotation: Any) -> Any:
    """Without its constraints and `| None`. Of a union, the first type decides the field."""
    while get_origin(annotation) in (Annotated, Union, types.UnionType):
        annotation = get_args(annotation)[0]
    return annotation


def choices_of(annotation: Any) -> tuple[str, ...]:
    if get_origin(annotation) is Literal:
        return tuple(map(str, get_args(annotation)))
    if isinstance(check := getattr(annotation, "func", None), Choices):
        return tuple(check.choices)
    if get_origin(annotation) in (Annotated, Union, types.UnionType):
        return next(filter(None, map(choices_of, get_args(annotation))), ())
    return ()


def kind_of(annotation: Any) -> str:
    if annotation == ByStage | None:
        return "stages"
    plain = bare(annotation)
    if get_origin(plain) is list:
        if get_args(plain)[0] == CellValue:
            return "values"
        return "numbers" if kind_of(get_args(plain)[0]) == "number" else "names"
    if get_origin(plain) is dict:
        return "pairs"
    return {bool: "flag", int: "number", float: "number"}.get(
        plain, "choice" if choices_of(annotation) else "text"
    )


def is_group(annotation: Any) -> bool:
    """Sections, and dictionaries with known keys, are laid out as groups of their own."""
    plain = bare(annotation)
    return bool(model_in(plain) or (get_origin(plain) is dict and choices_of(get_args(plain)[0])))


def fields_of(model: type[BaseModel], path: KeyPath) -> Iterator[Field]:
    for key, info in model.model_fields.items():
        annotation = info.rebuild_annotation()
        if is_group(annotation) or key in WITHOUT_FIELDS.get(model, ()):
            continue
        kind, choices = "file" if table_at((*path, key), {}) else kind_of(annotation), choices_of(annotation)
        choices = tuple(BUILT_IN.get(table_at((*path, key), {}), choices))
        default = _shown(info.default) if type(info.default) in (str, int, float, bool) else ""
        if kind == "flag" and info.default is not False:  # an unticked box could not say "no"
            kind, choices = "yes_no", ("yes", "no")
        paired = kind_of(get_args(bare(annotation))[1]) if kind == "pairs" else ""
        yield Field((*path, key), info.title or key, kind, info.description or "", default, choices, paired)


def nested(fields: list[Field]) -> dict[str, Any]:
    """The filled fields as settings. Rows of a list close up over the empty ones."""
    settings: dict[Any, Any] = {}
    for entry in fields:
        if entry.value:
            place = settings
            for part in entry.path[:-1]:
                place = place.setdefault(part, {})
            place[entry.path[-1]] = entry.parsed()
    return dict(_with_lists(settings))


def _with_lists(data: Any) -> Any:
    if not isinstance(data, dict):
        return data
    if data and all(isinstance(key, int) for key in data):
        return [_with_lists(data[key]) for key in sorted(data)]
    if NEW_ENTRY in data:
        entry = data.pop(NEW_ENTRY)
        code = entry.pop("code", "")
        if not code or code in data:
            message = "Another entry has this code." if code else "The new entry has no code."
            raise InputError(Problem(message, "Give it a code of its own.", value=code))
        data[code] = entry
    return {key: _with_lists(value) for key, value in data.items()}
