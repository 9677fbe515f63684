"""Which questions the default export withholds, and why.

No name shows whether a text holds a person's name, so all free text is withheld until it is marked.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from core.tables.names import code
from surveys.forms.design.marks import Marks
from surveys.forms.design.targets import TARGETS
from surveys.forms.mapping import Source
from surveys.forms.schema import FormSchema, Node
from surveys.methods.personal import POSITION, identifies
from surveys.privacy.answers import POSITIONS

REASONS = {
    "marked": "It is marked as personal.",
    "free_text": "It is free text, which nobody has marked as not personal.",
    "position": "It is a position.",
    "device": "It tells of the device or its user.",
    "signature": "It is a signature.",
    "name": "Its name or wording suggests a name, an address, a phone number or a personal code.",
    "looked_up": "It is looked up in a file, which may hold names.",
    "derived": "It is made from an answer that is left out.",
    "unknown": "The form does not ask it, so it could hold anything.",
}
IDS = ("meta/instanceID", "meta/deprecatedID")
AUDIT_LOG = "meta/audit"
FEW_CHOICES = 10  # a longer list under a telling name may be one of people or addresses
CONTACT = re.compile(
    r"contact_?(no|nr|num|number|details)?_?\d*$|(^|_)(tel|mob|mobile|dob|lat|lon|lng)_?\d*$"
)
# Words that make "phone" the subject of a figure, as in cell_phone_expense.
MEASURE = re.compile(
    r"(^|_)(expenses?|expenditure|costs?|spen[dt]|spending|bills?|price|amount|count|share|minutes|years"
    r"|how_(many|much|long|often))($|_)"
)


@dataclass(frozen=True)
class Verdict:
    """`reason` is a key of REASONS, or "" for a question that is exported."""

    path: str
    label: str
    mark: bool | None
    reason: str

    @property
    def why(self) -> str:
        return REASONS.get(self.reason, "")


def judge(forms: Iterable[tuple[FormSchema, Sequence[Source]]], marks: Marks) -> dict[str, Verdict]:
    """By path, newest version first. Versions share a column, so one that withholds it decides."""
    verdicts: dict[str, Verdict] = {}
    for schema, mapping in forms:
        reasons = reasons_in(schema, mapping, marks)
        for path, node in schema.questions.items():
            if path in IDS or (is_note(node) and not node.initial and marks.get(path) is None):
                continue
            if path not in verdicts or (reasons[path] and not verdicts[path].reason):
                verdicts[path] = Verdict(path, node.label, marks.get(path), reasons[path])
    return verdicts


def is_note(node: Node) -> bool:
    return node.rules.get("readonly") == "true()" and bool(node.control) and "calculate" not in node.rules


def suggests_identity(name: str, node: Node) -> bool:
    """Whether a number, a date or a choice under this name is likely to say who or where somebody is."""
    words = [code(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", text)) for text in (name, node.label)]
    if 0 < len(node.choices) <= FEW_CHOICES or any(map(MEASURE.search, words)):
        return False
    return any((identifies(each) and each not in POSITION) or CONTACT.search(each) for each in words)


def reasons_in(schema: FormSchema, mapping: Sequence[Source], marks: Marks) -> dict[str, str]:
    targets = {source.path: source.target for source in mapping}
    reasons, undecided = {}, []
    for path, node in schema.questions.items():
        target = targets.get(path, "")
        if marks.get(path) is not None:
            reasons[path] = "marked" if marks[path] else ""
        elif target.partition(".")[2] in POSITION:
            reasons[path] = "position"
        elif path in IDS or (target in TARGETS and node.type not in POSITIONS):
            reasons[path] = ""  # an id of ours, a code or a figure of the analysis
        else:
            reasons[path] = _own_reason(schema, node)
            undecided.append(node)
    reads = {node.path: _names_read(node) for node in undecided}
    while True:
        withheld = {schema.questions[path].name for path, reason in reasons.items() if reason}
        derived = [path for path, names in reads.items() if not reasons[path] and names & withheld]
        if not derived:
            return reasons
        reasons |= dict.fromkeys(derived, "derived")


def _own_reason(schema: FormSchema, node: Node) -> str:
    calculation = node.rules.get("calculate") or ("" if node.control else node.initial)
    if node.type in POSITIONS or _is_coordinate(schema, node):
        return "position"
    if node.preload == "property" or node.path == AUDIT_LOG:
        return "device"
    if node.type == "binary":
        return "signature" if "signature" in node.attributes.get("appearance", "") else ""
    if _looks_up(schema, calculation) and node.type == "string":
        return "looked_up"
    chosen = node.control in ("select", "select1", "rank", "trigger") or "query" in node.attributes
    calculated = calculation and (not node.control or node.rules.get("readonly") == "true()")
    if node.type in ("string", "barcode") and not chosen and not calculated:
        return "free_text"
    return "name" if suggests_identity(node.name, node) else ""


def _is_coordinate(schema: FormSchema, node: Node) -> bool:
    """An x with no y beside it is just a short name."""
    if node.name.lower() not in POSITION or node.choices:
        return False
    return set(POSITION) <= {other.name.lower() for other in schema.questions.values()}


def _looks_up(schema: FormSchema, calculation: str) -> bool:
    lists = re.findall(r"""(?:instance|pulldata)\(\s*['"]([^'"]+)""", calculation)
    sources = (
        schema.instances[name].get("src", "") if name in schema.instances else "file" for name in lists
    )
    return any(source and "last-saved" not in source for source in sources)


def _names_read(node: Node) -> set[str]:
    """Of the questions whose answers can become its own: by a calculation, a default, or as its choices."""
    choices_from_answers = "" if "instance(" in node.itemset else f"{node.itemset} /{node.choice_value}"
    expressions = f"{node.rules.get('calculate', '')} {node.initial} {choices_from_answers}"
    return set(re.findall(r"/([\w.-]+)", expressions))
