"""What would stop a form on a device although it compiles: on any device, or on the tablet page alone.

The tablet page cannot fill in a form with a function of NOT_IN_ENGINE, a pattern that only Java reads, a
required `osm`, or a `search()` whose file or columns are calculated. It does without `audit`,
`background-audio`, other apps, `annotate`, choices on a map, and pictures whose names are calculated.
"""

import re
import warnings
from collections.abc import Iterator

from core.problems import Problem, suggestion
from surveys.forms.calls import Call, calls, literal
from surveys.forms.design.draft import Draft, Item, fault
from surveys.forms.design.faults import expressions_of
from surveys.forms.design.sheet import MEDIA, NO, YES
from surveys.forms.lists import SUFFIXES
from surveys.forms.mapping import LINK
from surveys.forms.searches import is_search, read_search

# The fewest and the most arguments, by the ODK XForms specification. Others take any number.
_ARGUMENTS = {
    (0, 0): "current false now pi random today true",
    (0, 1): "normalize-space position string-length uuid",
    (1, 1): """abs acos asin atan base64-decode boolean boolean-from-string cos count count-non-empty
        count-selected date decimal-date-time decimal-time exp exp10 instance int jr:itext log log10 not once
        sin sqrt sum tan""",
    (1, 2): "randomize round",
    (2, 2): """atan2 coalesce contains ends-with format-date format-date-time jr:choice-name pow regex
        selected selected-at starts-with substring-after substring-before""",
    (2, 3): "digest substr",
    (3, 3): "if translate",
    (4, 4): "pulldata",
}
ARGUMENTS = {name: limits for limits, names in _ARGUMENTS.items() for name in names.split()}
NOT_IN_ENGINE = ("depend", "extract-signed", "intersects", "property", "version")
# What Java's regular expressions have, and a browser's lack or read in another way.
ONLY_JAVA = re.compile(r"\\[pPAZzhHRQ]|\(\?[a-zA-Z>-]|[*+?}]\+|&&")
IGNORED_TYPES = {
    "audit": "keeps no audit log of this kind",
    "background-audio": "records no sound in the background",
    "osm": "cannot trace on OpenStreetMap, and asks for a file",
}


def impassable(draft: Draft) -> Iterator[Problem]:
    """What would stop an interview on every device."""
    lists = _list_names(draft)
    for item in draft.items:
        if _cannot_be_answered(draft, item):
            message = f"{item.name} is always required, but cannot be answered. No interview could pass it."
            yield fault("survey", item.row, "required", message, "Do not require it, or give it a skip.")
        for field, expression in expressions_of(draft, item):
            for call in calls(expression):
                if flaw := _flaw(call, lists):
                    yield fault("survey", item.row, field, *flaw, expression[call.start : call.end])


def _list_names(draft: Draft) -> set[str]:
    names = {*draft.lists, "__last-saved"}
    entities = draft.parts["entities"]
    names |= {entities.get(row, field) for row in entities.numbers() for field in ("list_name", "dataset")}
    for item in draft.items:
        if item.source.endswith(SUFFIXES):
            names.add(item.source.rpartition(".")[0])
        if item.kind.endswith("-external"):
            names.add(item.name)
        for _, expression in expressions_of(draft, item):
            pulled = (call for call in calls(expression) if call.name == "pulldata" and call.arguments)
            names |= {literal(call.arguments[0]) or "" for call in pulled}
    return names - {""}


def _cannot_be_answered(draft: Draft, item: Item) -> bool:
    def cell(field: str) -> str:
        return draft.survey.get(item.row, field)

    if item.holds or cell("required").lower() not in YES or item.target == LINK:
        return False  # the tablet page fills in the household's id
    if cell("calculation") or cell("default") or not draft.is_always_asked(item):
        return False
    return item.kind == "note" or cell("read_only").lower() in YES


def _flaw(call: Call, lists: set[str]) -> tuple[str, str] | None:
    count = len(call.arguments)
    fewest, most = ARGUMENTS.get(call.name, (0, count))
    if not fewest <= count <= most:
        wanted = f"{fewest} or {most} arguments" if fewest < most else f"{most} argument{'s' * (most != 1)}"
        return f"{call.name}() takes {wanted}, and has {count}.", "Check its commas and brackets."
    if call.name == "instance" and (name := literal(call.arguments[0])) and name not in lists:
        return f"The form has no list {name}.", suggestion(name, sorted(lists - {"__last-saved"}))
    pattern = _pattern(call)
    if pattern and not _needs_java(pattern):
        try:
            with warnings.catch_warnings(action="ignore"):
                re.compile(re.sub(r"\(\?<(?=[a-zA-Z])", "(?P<", pattern))
        except re.error:
            if pattern.count("(") != pattern.count(")") or pattern.count("[") != pattern.count("]"):
                return "The pattern cannot be read.", "Check its brackets."
    return None


def _pattern(call: Call) -> str | None:
    return literal(call.arguments[1]) if call.name == "regex" and len(call.arguments) == 2 else None


def _needs_java(pattern: str) -> bool:
    escaped_signs = r"\\[^a-zA-Z]"
    return ONLY_JAVA.search(re.sub(r"\[[^]\\&]*]", "x", re.sub(escaped_signs, "x", pattern))) is not None


def needs_collect(draft: Draft) -> Iterator[Problem]:
    """What ODK Collect can fill in, and the tablet page and self-response cannot."""

    def found(item: Item, field: str, what: str, remedy: str) -> Problem:
        message = f"This needs ODK Collect: the tablet page and self-response cannot {what}."
        return fault("survey", item.row, field, message, remedy)

    for item in draft.items:
        appearance = draft.survey.get(item.row, "appearance")
        if is_search(appearance) and not read_search(appearance):
            remedy = "Write out its file, kind and columns in quotes, or use select_one_from_file."
            yield found(item, "appearance", "read this search()", remedy)
        if item.kind == "osm" and draft.survey.get(item.row, "required").lower() not in NO:
            yield found(item, "type", "trace on OpenStreetMap", "Use geopoint or geoshape.")
        for field, expression in expressions_of(draft, item):
            for call in calls(expression):
                if call.name in NOT_IN_ENGINE:
                    yield found(item, field, f"work out {call.name}()", "Write the rule without it.")
                elif _needs_java(_pattern(call) or ""):
                    remedy = r"Write it without such as \p{L} and (?i), which only Java has."
                    yield found(item, field, "read this pattern", remedy)


def lesser_on_tablet(draft: Draft) -> Iterator[Problem]:
    """What the tablet page does without, while the form can still be filled in."""

    def found(item: Item, field: str, what: str) -> Problem:
        return fault(
            "survey", item.row, field, f"The tablet page {what}.", "If that matters, use ODK Collect."
        )

    for item in draft.items:
        if item.kind in IGNORED_TYPES:
            yield found(item, "type", IGNORED_TYPES[item.kind])
        for field, language, text in draft.survey.cells(item.row):
            if field in MEDIA and "${" in text:
                what = "shows no picture or recording whose name comes from an answer"
                yield found(item, draft.survey.header(field, language), what)
            elif field == "body::intent" or (field == "appearance" and "ex:" in text):
                yield found(item, field, "starts no other app, so the answer is typed")
            elif field == "appearance" and {"map", "image-map"} & set(text.split()) and item.source:
                yield found(item, field, "shows these choices as a list")
            elif field == "appearance" and "annotate" in text.split():
                yield found(item, field, "takes the photo, but nobody can draw on it")
            elif field == "save_to":
                message = "Hearthcount keeps no entities, so no other form gets this answer."
                yield fault("survey", item.row, field, message, "Upload a list to the form that needs it.")
