"""The keys that make one household table of a survey's own files: its id, joins, recodes and formulas."""

import math
import re
from collections import Counter
from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, Field, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from core.problems import suggestion
from core.studyfile.sections.base import SettingError, Text
from core.tables.formula_syntax import FormulaError, columns_in, parse_formula
from core.tables.names import code
from core.tables.source import Values

MOST_JOINED, MOST_DERIVED, MOST_CLASSES = 30, 200, 100
CLASS_KEYS = ("column", "classes", "labels")


def joined_table(number: int) -> str:
    """The name of the table that stands at this place in `households.join`, counted from 1."""
    return f"joined_{number}"


def is_joined(table: str) -> bool:
    return re.fullmatch(r"joined_[1-9]\d?", table) is not None


def _as_one_error(message: str, remedy: str) -> WrapValidator:
    """For a key with two forms, of which pydantic would find fault with each."""

    def validate(given: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        try:
            return handler(given)
        except ValidationError:
            raise SettingError(message, remedy) from None

    return WrapValidator(validate)


def _checked(derivation: str | dict[str, Any]) -> str | dict[str, Any]:
    if isinstance(derivation, dict):
        _check_classes(derivation)
        return derivation
    try:
        parse_formula(derivation)
    except FormulaError as error:
        raise SettingError(error.message, error.remedy) from None
    return derivation


def _check_classes(given: dict[str, Any]) -> None:
    for key in sorted(given.keys() - set(CLASS_KEYS)):
        raise SettingError("There is no such key.", suggestion(key, CLASS_KEYS), key)
    column, limits = given.get("column"), given.get("classes")
    if not (isinstance(column, str) and column):
        raise SettingError("Classes need a column of numbers.", "Give its name, in quotes.", "column")
    remedy = f"Give where each further class begins, such as [60, 120], for at most {MOST_CLASSES}."
    if not (isinstance(limits, list) and 0 < len(limits) <= MOST_CLASSES and all(map(_is_number, limits))):
        raise SettingError("This must be a list of numbers.", remedy, "classes")
    if any(low >= high for low, high in pairwise(limits)):
        raise SettingError("The limits do not rise.", "Give each once, in order.", "classes")
    if "labels" in given:
        labels = given["labels"]
        are_texts = isinstance(labels, list) and all(isinstance(each, str) and each for each in labels)
        if not are_texts or len(labels) != len(limits) + 1:
            remedy = f"Give {len(limits) + 1} texts: one more than there are limits."
            raise SettingError("Each class needs a label.", remedy, "labels")


def _is_number(value: Any) -> bool:
    return (type(value) is int and abs(value) < 2**63) or (type(value) is float and math.isfinite(value))


def _named_once(by_column: dict[str, Any]) -> dict[str, Any]:
    for name, count in Counter(map(code, by_column)).items():
        if count > 1 or not name:
            raise SettingError("Each column needs a name of its own.", "Case and signs do not count.", name)
    return by_column


Id = Annotated[
    Text | Annotated[list[Text], Field(min_length=1, max_length=10)],
    _as_one_error("This is no column or list of columns.", 'Write "id", or ["cluster", "number"].'),
]
Recodes = dict[Text, Annotated[dict[Text, Annotated[Values, Field(min_length=1)]], Field(min_length=1)]]
Derivation = Annotated[
    str | dict[str, Any],
    _as_one_error(
        "This is neither a formula nor classes.",
        'Write a formula in quotes, or { column = "area", classes = [60, 120] }.',
    ),
    AfterValidator(_checked),
]
Derivations = Annotated[dict[Text, Derivation], Field(max_length=MOST_DERIVED), AfterValidator(_named_once)]


def sources_of(derivation: Derivation) -> list[str]:
    """The columns that a derived one is made from."""
    return columns_in(parse_formula(derivation)) if isinstance(derivation, str) else [derivation["column"]]
