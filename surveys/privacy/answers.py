"""Which answers could say who or where a household is."""

import re
from collections.abc import Collection

from surveys.forms.answers import Answers, question_path
from surveys.forms.schema import FormSchema, Node
from surveys.methods.personal import identifies

POSITIONS = ("geopoint", "geotrace", "geoshape")
MOST_DIGITS = 6  # a phone number, a personal code and a coordinate have more


def is_personal(question: Node) -> bool:
    """By its type or its name. Erasure keeps none of these, and exports of release 0.1 lack them."""
    return question.type in POSITIONS or identifies(question.name)


def survives(
    schema: FormSchema, analysed: Collection[str], path: str, answer: str, marked: Collection[str] = ()
) -> bool:
    """What erasure keeps is listed, and not what it removes: a name can be typed into any text."""
    question = schema.questions.get(question_path(path))
    if question_path(path) in analysed or path in ("meta/instanceID", "meta/deprecatedID"):
        return True
    if question is None or is_personal(question) or question.path in marked:
        return False
    if question.control in ("select", "select1"):
        return set(answer.split()) <= question.choices.keys()
    is_number = question.type in ("int", "decimal") and re.fullmatch(r"[-+]?[\d.,]*", answer) is not None
    return is_number and sum(map(str.isdigit, answer)) <= MOST_DIGITS


def without_personal(
    schema: FormSchema, analysed: Collection[str], answers: Answers, marked: Collection[str] = ()
) -> Answers:
    """Every path stays, since the paths tell how many entries a repeat has. `marked` are personal."""
    return {
        path: answer if survives(schema, analysed, path, answer, marked) else ""
        for path, answer in answers.items()
    }
