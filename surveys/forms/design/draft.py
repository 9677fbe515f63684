"""An XLSForm's outline: its questions, groups, choice lists and languages."""

import re
from dataclasses import dataclass
from functools import cached_property

from core.catalogues import CATALOGUE, Catalogue
from core.problems import InputError, Problem
from surveys.forms.design.sheet import MEDIA, WORDS, Sheet
from surveys.forms.mapping import COLUMN
from surveys.forms.schema import english
from surveys.forms.sheets import FORM_SHEETS, Sheets, without_long_gaps

HOLDERS = ("group", "repeat")
SELECTS = ("select_one", "select_multiple", "rank")
SPELLINGS = {
    r"select[ _]one[ _]from[ _]file": "select_one_from_file",
    r"select[ _]multiple[ _]from[ _]file": "select_multiple_from_file",
    r"select one from|select one|select1": "select_one",
    r"select all that apply from|select all that apply": "select_multiple",
    r"begin[ _]group": "group",
    r"begin[ _](?:repeat|lgroup|looped group)": "repeat",
    r"end[ _](?:group|repeat|lgroup|looped group)": "end",
    r"photo": "image",
    r"int": "integer",
}


def read_type(text: str) -> tuple[str, str]:
    """The kind of a row, and the list or file that its choices come from."""
    text = " ".join(text.split())
    for pattern, kind in SPELLINGS.items():
        if match := re.match(rf"(?:{pattern})(?= |$)", text):
            text = kind + text[match.end() :]
            break
    kind, source, *_ = [*text.split(), "", ""]
    return kind, source


def fault(sheet: str, row: int | None, column: str, message: str, remedy: str, value: str = "") -> Problem:
    return Problem(message, remedy, f"sheet {sheet}", row, column, value[:120])


def sheet_of(problem: Problem) -> str:
    return problem.file.rpartition("sheet ")[2]


@dataclass
class Item:
    """A question, a group or a repeat. `last` is the row that ends a group, and a question's own row."""

    row: int
    last: int
    name: str
    kind: str
    source: str
    label: str
    target: str
    parent: "Item | None"

    @property
    def holds(self) -> bool:
        return self.kind in HOLDERS

    @property
    def list_name(self) -> str:
        return self.source if self.kind in SELECTS else ""

    @property
    def around(self) -> list["Item"]:
        """Outermost first."""
        return [*self.parent.around, self.parent] if self.parent else []

    @property
    def repeats(self) -> tuple[str, ...]:
        return tuple(item.name for item in self.around if item.kind == "repeat")

    @property
    def caption(self) -> str:
        words = self.label if len(self.label) <= 60 else f"{self.label[:59]}…"
        return f"{words} ({self.name})" if words else self.name


@dataclass(frozen=True)
class Choice:
    row: int
    name: str
    label: str
    code: str


class Draft:
    """A copy of the sheets to read or change. Call `reread` after a change.

    `catalogue` has the appliances and fuels that the form's study knows.
    """

    def __init__(self, sheets: Sheets, catalogue: Catalogue = CATALOGUE) -> None:
        self.catalogue = catalogue
        self._rows = {name: [list(row) for row in rows] for name, rows in without_long_gaps(sheets).items()}
        self._given = set(sheets)
        self.parts = {name: Sheet(name, self._rows.setdefault(name, [])) for name in FORM_SHEETS}
        self.survey, self.choices = self.parts["survey"], self.parts["choices"]
        self.settings = self.parts["settings"]

    @property
    def sheets(self) -> Sheets:
        return {name: rows for name, rows in self._rows.items() if rows or name in self._given}

    def reread(self) -> None:
        for name in ("items", "named", "lists", "languages", "language"):
            self.__dict__.pop(name, None)

    @property
    def settings_row(self) -> int:
        return next(iter(self.settings.numbers()), 2)

    def setting(self, name: str) -> str:
        return self.settings.get(self.settings_row, name)

    @cached_property
    def languages(self) -> list[str]:
        """Those of the labels. A form whose language has no name has just ""."""
        found = self.survey.languages("label") + self.choices.languages("label")
        return [language for language in dict.fromkeys(found) if language] or [""]

    @property
    def default_language(self) -> str:
        stated = self.setting("default_language")
        return stated if stated in self.languages else self.languages[0]

    @cached_property
    def language(self) -> str:
        """The one that the pages show: English if the form has it."""
        return english({each: each for each in [self.default_language, *self.languages]})

    def words(self, sheet: Sheet, row: int, field: str = "label") -> str:
        return sheet.get(row, field, self.language) or next(iter(sheet.texts(row, field).values()), "")

    @cached_property
    def items(self) -> list[Item]:
        items: list[Item] = []
        parent: Item | None = None
        for row in self.survey.numbers():
            kind, source = read_type(self.survey.get(row, "type"))
            if kind == "end" and parent:
                parent.last, parent = row, parent.parent
            elif kind not in ("", "end"):
                name, target = self.survey.get(row, "name"), self.survey.get(row, COLUMN)
                label = " ".join(re.sub(r"<[^<>]+>|^#+|\*+", "", self.words(self.survey, row)).split())
                items.append(Item(row, row, name, kind, source, label, target, parent))
                parent = items[-1] if items[-1].holds else parent
        return items

    @cached_property
    def named(self) -> dict[str, Item]:
        return {item.name: item for item in self.items}

    @cached_property
    def lists(self) -> dict[str, list[Choice]]:
        lists: dict[str, list[Choice]] = {}
        for row in self.choices.numbers():
            if name := self.choices.get(row, "list_name"):
                own, code = self.choices.get(row, "name"), self.choices.get(row, COLUMN)
                lists.setdefault(name, []).append(Choice(row, own, self.words(self.choices, row), code))
        return lists

    def item(self, row: int) -> Item:
        for item in self.items:
            if item.row == row:
                return item
        raise InputError(fault("survey", row, "", "There is no question in this row.", "Choose another."))

    def is_always_asked(self, item: Item) -> bool:
        skips = (self.survey.get(each.row, "relevant") for each in [*item.around, item])
        return not item.repeats and not any(skips)

    def list_of(self, row: int) -> str:
        if row < 2 or not (name := self.choices.get(row, "list_name")):
            raise InputError(fault("choices", row, "", "There is no choice in this row.", "Choose another."))
        return name

    def users(self, list_name: str) -> list[Item]:
        return [item for item in self.items if item.list_name == list_name]

    def translated_columns(self) -> list[tuple[Sheet, str, str]]:
        return [
            (sheet, field, language)
            for sheet in (self.survey, self.choices)
            for field, language in sheet.columns
            if field in WORDS + MEDIA
        ]
