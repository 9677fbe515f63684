"""Numbers and names as people type them into a page of settings, and refusals in that page's words."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from core.problems import InputError, Problem
from core.studyfile.validation import REMEDIES

QUOTED = r'"(?:[^"\\]|\\.)*"'
# A thousand, or one? A stored decimal never ends in 0, so one that a page shows can be saved again.
AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3}|\.\d\d0)")
IN_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")


def read_number(text: str) -> int | float | str:
    """What is no number, or could be either of two, stays text."""
    if AMBIGUOUS.fullmatch(text):
        return text
    plain = text.replace(",", "") if IN_THOUSANDS.fullmatch(text) else text.replace(",", ".")
    for read in (int, float):
        with suppress(ValueError):
            return read(re.sub(r"\s", "", plain).replace("\N{MINUS SIGN}", "-"))
    return text


def quoted(name: str, separators: str) -> str:
    """In quotes if it holds what parts one name from the next, as a trade name may."""
    is_plain = name == name.strip() and name.isprintable() and not name.startswith('"')
    return name if is_plain and not set(name) & set(separators) else json.dumps(name, ensure_ascii=False)


def unquoted(text: str) -> str:
    if re.fullmatch(QUOTED, text):
        with suppress(ValueError):
            return str(json.loads(text))
    return text


def read_names(text: str) -> list[str]:
    """Commas part names, unless semicolons do. Neither parts a name in quotes."""
    separator = ";" if ";" in text else ","
    parts = re.findall(rf"\s*{QUOTED}\s*(?={separator}|$)|[^{separator}]+", text)
    return [unquoted(part.strip()) for part in parts if part.strip()]


def in_page_words(error: InputError, labels: Mapping[str, str]) -> list[str]:
    """The error's lines, with a field's label for its key. `labels` has those of the page, by key."""
    return InputError(*(_reworded(problem, labels) for problem in error.problems)).lines()


def _reworded(problem: Problem, labels: Mapping[str, str]) -> Problem:
    key = max((key for key in labels if f"{problem.key}.".startswith(f"{key}.")), key=len, default="")
    if not key or problem.row or problem.column:
        return problem
    line = problem.key.removeprefix(key).removeprefix(".")  # the name in a line of `name = value`
    place = labels[key] + (f", {line}" if line and not line.isdigit() else "")
    problem = replace(problem, key="", file=place)
    if problem.remedy in (REMEDIES["int_type"], REMEDIES["float_type"]):
        message, remedy = _number_advice(problem.value, whole=problem.remedy == REMEDIES["int_type"])
        return replace(problem, message=message, remedy=remedy)
    return problem


def _number_advice(text: str, whole: bool) -> tuple[str, str]:
    if AMBIGUOUS.fullmatch(text):
        large, small = re.sub(r"[.,]", "", text), float(text.replace(",", "."))
        return f"This could be {large} or {small:g}.", "Write the one that you mean."
    number = read_number(text.removesuffix("%").strip())
    if text.endswith("%") and not isinstance(number, str):
        remedy = f"Write {number / 100:g} for a share, or {number:g} if the label asks for per cent."
        return "This field takes no % sign.", remedy
    if whole:
        return "This is no whole number.", "Write digits alone, such as 1500."
    return "This is no number.", "Write it without a unit, such as 1500 or 0.6."
