"""Turn plain data into settings, or into problems that name the key and the remedy."""

from collections.abc import Iterator, Sequence
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from core.plain_data import fault_in
from core.problems import InputError, Problem, suggestion
from core.studyfile.schema import Settings, dotted
from core.studyfile.sections import SettingError

REMEDIES = {
    "int_type": "Write a whole number, without quotes.",
    "float_type": "Write a number, without quotes.",
    "string_type": "Write text, in quotes.",
    "bool_type": "Write true or false.",
    "list_type": "Write a list in square brackets; for estimates, head each one [[estimates]].",
    "model_type": "Write it as a section, with its keys below it.",
    "dict_type": "Write it as a section, with its keys below it.",
    "string_pattern_mismatch": "Remove the line break or control character.",
}


def parse(data: Any, file: str = "") -> Settings:
    try:
        settings = Settings.model_validate(data)
    except ValidationError as error:
        raise InputError(*(_problem(details, file) for details in error.errors())) from None
    if fault := fault_in(data):
        raise InputError(Problem(fault, "Remove it.", file))
    return settings


def _problem(details: ErrorDetails, file: str) -> Problem:
    path = [part for part in details["loc"] if part != "[key]"]
    key = dotted(tuple(path))
    given, kind = details["input"], details["type"]
    value = "" if isinstance(given, dict) else str(given)[:80]
    cause = details.get("ctx", {}).get("error")
    if isinstance(cause, SettingError):
        key = ".".join(filter(None, [key, cause.key]))
        return Problem(cause.message, cause.remedy, file, key=key, value=value)
    if kind == "extra_forbidden":
        return Problem("There is no such key.", suggestion(str(path[-1]), _keys_at(path[:-1])), file, key=key)
    if kind == "missing":
        return Problem("This is required.", "Add it.", file, key=key)
    if kind == "literal_error":
        choices = details["ctx"]["expected"].split("'")[1::2]
        return Problem(
            "This is not one of the choices.", suggestion(value, choices), file, key=key, value=value
        )
    message = details["msg"].replace("Input should", "This must").replace(" after validation", "") + "."
    if kind in REMEDIES:
        message = "This is the wrong kind of value."
    return Problem(message, REMEDIES.get(kind, "Correct the value."), file, key=key, value=value)


def model_in(annotation: Any) -> type[BaseModel] | None:
    """The section inside a type such as `list[Estimate]` or `Stock | None`."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(model_in, get_args(annotation))), None)


def fields_along(path: Sequence[str]) -> Iterator[FieldInfo | None]:
    """The schema's field for each part of a key. A list's position or a dictionary's key has none."""
    annotation: Any = Settings
    for part in path:
        model = model_in(annotation)
        field = model.model_fields.get(part) if model and not _has_items(annotation) else None
        annotation = field.annotation if field else model
        yield field


def _has_items(annotation: Any) -> bool:
    return get_origin(annotation) in (list, dict) or any(map(_has_items, get_args(annotation)))


def _keys_at(path: Sequence[str | int]) -> list[str]:
    model: type[BaseModel] = Settings
    for part in path:  # list positions and dictionary keys are no fields, and leave the model as it is
        if isinstance(part, str) and (field := model.model_fields.get(part)):
            model = model_in(field.annotation) or model
    return list(model.model_fields)
