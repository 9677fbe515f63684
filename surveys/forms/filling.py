"""Fill a form in again from an interview's answers: its skips and its calculations.

The server follows ODK Collect, with these differences and limits:

- `count()` of a repeat gives all its entries even from within it, where Collect gives 1.
- In a skip or a limit, `today()` and `now()` are the form's `end`, `today` or `start`. A form with none of
  these is checked against the time of arrival.
- A calculation stays as it was sent if it uses `once()`, `today()`, `now()`, `random()`, `uuid()`, the last
  saved form or the names of days and months, or if the interviewer can type over it.
- `search()`, `select_one_external`, `geofence()`, `intersects()` and `extract-signed()` are not evaluated,
  and give a `rule` flag.
"""

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime

from lxml import etree

from surveys.forms.answers import Answers, repeat_instances
from surveys.forms.expressions import Expression
from surveys.forms.rules import FILLED_ONCE, Rules
from surveys.forms.safe_xml import Element
from surveys.forms.schema import Node
from surveys.forms.values import (
    NUMBER,
    SCENE,
    RuleError,
    Scalar,
    Scene,
    date_of,
    numeral,
    read_date,
    scalar,
    scalars,
    text,
    truth,
)

MOST_PASSES = 40
TRUTHS = {True: ("1", "true"), False: ("0", "false")}


class Filling:
    """`given` is what was sent or corrected, and `removed` the repeat instances that were struck out."""

    def __init__(
        self, rules: Rules, given: Answers, received: datetime, removed: Collection[str] = ()
    ) -> None:
        self.rules, self.given, self.removed = rules, given, removed
        self.elements: dict[str, Element] = {}  # by path with positions, in the form's order
        self.nodes: dict[Element, Node] = {}
        self.faults: dict[tuple[str, str], str] = {}  # by path and rule
        schema = rules.schema
        self._lengths: dict[str, int] = {}
        for repeat in schema.repeats:
            for instance in repeat_instances(given, repeat):
                stem, _, place = instance[:-1].rpartition("[")
                self._lengths[stem] = int(place)
        root = etree.Element(schema.root, id=schema.form_id, version=schema.version)
        self._grow(root, "", "")
        moment = next(filter(None, (read_date(given.get(path, "")) for path in rules.clocks)), received)
        moment = moment.replace(tzinfo=moment.tzinfo or received.tzinfo)
        self.scene = Scene(root, root, moment, rules.listed, rules.choice_label, self.nodes)
        with self.in_view():
            self._settle()

    @contextmanager
    def in_view(self) -> Iterator[None]:
        token = SCENE.set(self.scene)
        try:
            yield
        finally:
            SCENE.reset(token)

    def is_asked(self, path: str) -> bool:
        return path in self.elements and self.elements[path] not in self.scene.skipped

    def answers(self) -> Answers:
        """Without those to skipped questions. Fields that the form does not know are kept."""
        known = {
            path: element.text or ""
            for path, element in self.elements.items()
            if element not in self.scene.skipped
            and (element.text or path in self.given)
            and self.nodes[element].path in self.rules.schema.questions
        }
        return known | self.unknown()

    def unknown(self) -> Answers:
        struck = tuple(f"{instance}/" for instance in self.removed)
        return {
            path: answer
            for path, answer in self.given.items()
            if not path.startswith(struck)
            and (
                path not in self.elements or self.nodes[self.elements[path]].path in self.rules.schema.groups
            )
        }

    def offered(self, path: str) -> list[str]:
        """The choices that pass a question's filter. Raises RuleError."""
        element = self.elements[path]
        choices = self.rules.choices[self.nodes[element].path]
        if choices.offered is None:
            return list(choices.labels)
        with self.in_view():
            items = choices.offered.at(element)
            held = [item.find(choices.value) for item in items] if isinstance(items, list) else []
            return [text(each) for each in scalars([each for each in held if each is not None])]

    def _grow(self, parent: Element, prefix: str, bare: str) -> None:
        for node in self.rules.children.get(bare, []):
            paths = [stem := prefix + node.name]
            if node.path in self.rules.schema.repeats:
                paths = [f"{stem}[{place + 1}]" for place in range(self._lengths.get(stem, 0))]
            for path in paths:
                if path not in self.removed:
                    self.elements[path] = element = etree.SubElement(parent, node.name)
                    self.nodes[element] = node
                    if node.path in self.rules.children:
                        self._grow(element, f"{path}/", node.path)
                    else:
                        element.text = self.given.get(path) or None

    def _settle(self) -> None:
        """Go through the form until nothing changes, since a rule may read a later question."""
        for _ in range(MOST_PASSES):
            self.faults.clear()
            if not (
                changed := [path for path, element in self.elements.items() if self._visit(path, element)]
            ):
                return
        for path in changed:
            self.faults[path, "calculate"] = "It depends on its own result."
            self.scene.skipped.discard(self.elements[path])
            self.elements[path].text = self.given.get(path) or None

    def _visit(self, path: str, element: Element) -> bool:
        """Returns whether anything changed."""
        skipped, node = self.scene.skipped, self.nodes[element]
        expressions, was_skipped = self.rules.expressions[node.path], element in skipped
        asked = element.getparent() not in skipped
        if asked and "relevant" in expressions:
            try:
                asked = truth(expressions["relevant"].at(element))
            except RuleError as error:
                self.faults[path, "relevant"] = str(error)
        (skipped.discard if asked else skipped.add)(element)
        if node.path in self.rules.children:
            return asked == was_skipped
        before, answer = element.text, self.given.get(path, "") if asked else ""
        if asked and "calculate" in expressions:
            try:
                answer = self._calculated(expressions["calculate"], element, answer)
            except RuleError as error:
                self.faults[path, "calculate"] = str(error)
        element.text = answer or None
        return asked == was_skipped or element.text != before

    def _calculated(self, calculation: Expression, element: Element, sent: str) -> str:
        node, scene = self.nodes[element], self.scene
        if not (self.rules.is_redone(node.path) or calculation.fault) and (
            sent or node.control or calculation.calls & FILLED_ONCE or "last-saved" in calculation.source
        ):
            return sent
        # A choice's label is in the language of the interview, which is not sent.
        for language in (*(self.rules.schema.languages if "choice-name" in calculation.calls else ()), ""):
            scene.language = language
            value = _typed(scalar(calculation.at(element)), node.type)
            if agrees := _agrees(value, sent):
                break
        scene.computed[element] = value
        return sent if agrees else _written(value)


def _typed(value: Scalar, kind: str) -> Scalar:
    if isinstance(value, str) and kind in ("int", "decimal") and NUMBER.fullmatch(value):
        value = float(value)
    if not isinstance(value, float):
        return value[:10] if kind == "date" and isinstance(value, str) else value
    if not math.isfinite(value):
        return ""
    if kind in ("date", "dateTime") and abs(value) < 700_000 and (when := date_of(value)):
        return when.date().isoformat() if kind == "date" else when.isoformat()
    return float(math.trunc(value)) if kind == "int" else value


def _agrees(value: Scalar, sent: str) -> bool:
    if isinstance(value, bool):
        return sent in TRUTHS[value]
    if isinstance(value, float):
        return bool(NUMBER.fullmatch(sent)) and math.isclose(value, float(sent), abs_tol=1e-12)
    if (ours := read_date(value)) and (theirs := read_date(sent)):  # Collect adds midnight to a day
        return ours.replace(tzinfo=None) == theirs.replace(tzinfo=None)
    return value.split() == sent.split()


def _written(value: Scalar) -> str:
    if isinstance(value, bool):
        return TRUTHS[value][0]
    return numeral(value) if isinstance(value, float) else value.strip()
