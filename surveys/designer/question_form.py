"""The question page's controls: what they show, and the edit that a filled-in page means."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from core.problems import InputError, Problem
from surveys.designer.workbench import Workbench, picture_cells
from surveys.forms.design import conditions, marks
from surveys.forms.design.conditions import Condition, Skip
from surveys.forms.design.draft import HOLDERS, SELECTS, Draft, Item
from surveys.forms.design.editing import Edit
from surveys.forms.design.sheet import NO, YES
from surveys.forms.design.targets import TARGETS
from surveys.forms.mapping import COLUMN

KINDS = {
    "select_one": "One choice",
    "select_multiple": "Several choices",
    "rank": "Choices to put in order",
    "integer": "Whole number",
    "decimal": "Number with decimals",
    "range": "Number on a slider",
    "text": "Text",
    "date": "Date",
    "time": "Time",
    "dateTime": "Date and time",
    "geopoint": "Location (GPS)",
    "image": "Photo",
    "acknowledge": "Box to tick",
    "note": "Text to read, with no answer",
    "warning": "Soft warning",
    "calculate": "Hidden calculation",
    "group": "Group",
    "repeat": "Repeat",
}
TEXTS = ("label", "hint", "constraint_message")
RAW = (
    "name",
    "relevant",
    "constraint",
    "calculation",
    "default",
    "appearance",
    "choice_filter",
    "parameters",
)
NOT_ASKED = ("note", "warning", "calculate", *HOLDERS)


def kind_of(draft: Draft, item: Item) -> str:
    warns = item.kind == "note" and "warning" in draft.survey.get(item.row, "appearance").split()
    return "warning" if warns else item.kind


@dataclass
class QuestionForm:
    """`item` is None for a new question. A control that is left alone leaves its cell alone."""

    bench: Workbench
    item: Item | None

    def cell(self, field: str, language: str = "") -> str:
        text = self.bench.draft.survey.get(self.item.row, field, language) if self.item else ""
        return text.replace("\r\n", "\n")

    @cached_property
    def text_columns(self) -> dict[tuple[str, str], str]:
        draft = self.bench.draft
        return {
            (field, language): f"text|{draft.survey.header(field, language)}"
            for language in dict.fromkeys([draft.language, *draft.languages, ""])
            for field in TEXTS
            if language in draft.languages or self.cell(field)
        }

    @cached_property
    def skip(self) -> Skip | None:
        return conditions.read_skip(self.bench.draft, self.cell("relevant"))

    @cached_property
    def limits(self) -> tuple[str, str] | None:
        return conditions.read_limits(self.cell("constraint"))

    @cached_property
    def initial(self) -> dict[str, str]:
        draft, item, target, required = self.bench.draft, self.item, self.cell(COLUMN), self.cell("required")
        own = target not in TARGETS and target.startswith("household.")
        return {
            **{name: self.cell(*key) for key, name in self.text_columns.items()},
            **{field: self.cell(field) for field in (*RAW, "repeat_count")},
            "kind": kind_of(draft, item) if item else "select_one",
            "list": item.list_name if item else "",
            "new_choices": "",
            "required": "yes" if required.lower() in YES else "",
            "required_when": "" if required.lower() in YES + NO else required,
            "minimum": self.limits[0] if self.limits else "",
            "maximum": self.limits[1] if self.limits else "",
            "target": "own" if own else target,
            "own_column": target.removeprefix("household.") if own else "",
            "personal": {None: "", True: "yes", False: "no"}[marks.read_mark(self.cell(marks.COLUMN))],
            "picture": draft.words(draft.survey, item.row, "image") if item else "",
        }

    @cached_property
    def values(self) -> dict[str, str]:
        if not self.bench.posting:
            kind = self.bench.request.GET.get("kind", "")
            return self.initial | ({"kind": kind} if kind in KINDS and not self.item else {})
        sent = {name: self.bench.given(name) for name in self.initial if name in self.bench.request.POST}
        return self.initial | sent | {"required": self.bench.given("required")}

    @cached_property
    def shown_skip(self) -> Skip | None:
        request = self.bench.request
        if self.bench.posting and "joint" in request.POST:
            lines = zip(
                *(request.POST.getlist(f"if_{n}") for n in ("question", "comparison", "value")), strict=False
            )
            given = tuple(Condition(q, c, "" if "answered" in c else v.strip()) for q, c, v in lines if q)
            return Skip(given, self.bench.given("joint") if len(given) > 1 else "and")
        if not self.item and (about := request.GET.get("about", "")) in self.bench.draft.named:
            return Skip((Condition(about, ">"),))
        return self.skip

    def changed(self, *names: str) -> bool:
        return any(self.values[name] != self.initial[name] for name in names)

    def edit(self, uploaded_picture: str) -> Edit:
        draft, values, row = self.bench.draft, self.values, self.item.row if self.item else 0
        cells = {name[5:]: values[name] for name in self.text_columns.values() if self.changed(name)}
        cells |= {field: values[field] for field in (*RAW, "repeat_count") if self.changed(field)}
        cells |= self._skip() | self._limits() | self._answer() | self._type()
        cells |= picture_cells(draft, draft.survey, row, uploaded_picture or values["picture"])
        self._check_complete(cells)
        edit: dict[str, Any] = {"cells": cells}
        if values["kind"] in SELECTS and not values["list"]:
            edit["choices"] = values["new_choices"].splitlines()
        if self.item:
            return {"op": "change_question", "row": row, **edit}
        return {"op": "add_question", "before": self.bench.number("before") or None, **edit}

    def _check_complete(self, cells: dict[str, str]) -> None:
        kind = self.values["kind"]
        worded = any(
            self.values[name] for (f, _), name in self.text_columns.items() if f in ("label", "hint")
        )
        if (
            kind in KINDS
            and kind not in ("calculate", *HOLDERS)
            and not worded
            and not self.values["calculation"]
        ):
            raise InputError(Problem("There is no wording.", "Type what should be shown."))
        if kind == "calculate" and not self.values["calculation"] and not self.cell("trigger"):
            raise InputError(Problem("There is no calculation.", "Type one, such as ${length} * ${width}."))
        if kind == "warning" and not cells.get("relevant", self.cell("relevant")):
            raise InputError(Problem("The warning has no condition.", "Say when it should appear."))

    def _type(self) -> dict[str, str]:
        if self.item and not self.changed("kind", "list"):
            return {}
        kind, words = self.values["kind"], self.values["appearance"].split()
        appearance = [word for word in words if word != "warning"] + ["warning"] * (kind == "warning")
        type_ = {"warning": "note", "group": "begin_group", "repeat": "begin_repeat"}.get(kind, kind)
        if kind in SELECTS:
            other = " or_other" if self.cell("type").endswith("other") and self.values["list"] else ""
            type_ = f"{kind} {self.values['list']}{other if len(self.cell('type').split()) > 2 else ''}"
        cells = {"type": type_, "appearance": " ".join(appearance)}
        if kind in NOT_ASKED:
            cells["required"] = ""
        if kind in ("note", "warning", *HOLDERS):
            cells[COLUMN] = ""
        if kind == "group":
            cells["repeat_count"] = ""
        return cells

    def _answer(self) -> dict[str, str]:
        cells, values = {}, self.values
        if self.changed("required", "required_when"):
            cells["required"] = values["required_when"] or values["required"]
        if self.changed("personal"):
            cells[marks.COLUMN] = values["personal"]
        if self.changed("target", "own_column"):
            if values["target"] == "own" and not values["own_column"].isidentifier():
                remedy = "Use letters, digits and _, as in number_of_residents."
                raise InputError(Problem("Your column needs a name.", remedy, value=values["own_column"]))
            cells[COLUMN] = (
                f"household.{values['own_column']}" if values["target"] == "own" else values["target"]
            )
        return cells

    def _skip(self) -> dict[str, str]:
        if self.shown_skip is None or self.shown_skip == self.skip:
            return {}
        if self.changed("relevant"):
            raise InputError(Problem("Both the conditions and their expression changed.", "Change only one."))
        return {"relevant": conditions.write_skip(self.bench.draft, self.shown_skip)}

    def _limits(self) -> dict[str, str]:
        kind = self.values["kind"]
        if kind not in (*conditions.NUMERIC, "date"):
            outdated = self.changed("kind") and self.limits and not self.changed("constraint")
            return {"constraint": ""} if outdated else {}
        if self.limits is None or not self.changed("minimum", "maximum"):
            return {}
        if self.changed("constraint"):
            raise InputError(Problem("Both the limits and their expression changed.", "Change only one."))
        return {"constraint": conditions.write_limits([self.values["minimum"], self.values["maximum"]], kind)}
