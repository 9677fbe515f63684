"""What a compiled XForm asks: its questions, groups, rules and choices, by path below the root."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from surveys.forms.safe_xml import Element, local_name, parse_xml

JAVAROSA = "{http://openrosa.org/javarosa}"
RULES = ("relevant", "required", "constraint", "calculate", "readonly")
Labels = Mapping[str, str]  # by language; "" is the only key in a form with one language


@dataclass(frozen=True)
class Node:
    """A question, a group or a repeat. `type` is the bind's; `control` is the body's tag, if it is shown."""

    path: str
    repeat: str  # the innermost repeat around it, or ""
    type: str = "string"
    control: str = ""
    labels: Labels = field(default_factory=dict)
    rules: Mapping[str, str] = field(default_factory=dict)
    constraint_messages: Labels = field(default_factory=dict)
    choices: Mapping[str, Labels] = field(default_factory=dict)  # all of its list, whatever the filter
    itemset: str = ""  # the expression that gives the choices, with its filter
    attributes: Mapping[str, str] = field(default_factory=dict)  # of the control
    preload: str = ""  # the kind of value that the device fills in, such as "property" or "timestamp"
    initial: str = ""  # the expressions of its calculated default and of its triggers
    choice_value: str = ""  # the child of each item of `itemset` that becomes the answer

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def label(self) -> str:
        return english(self.labels) or self.name


@dataclass(frozen=True)
class FormSchema:
    root: str
    form_id: str
    version: str
    title: str
    languages: tuple[str, ...]
    questions: Mapping[str, Node]
    groups: Mapping[str, Node]  # repeats included
    repeats: tuple[str, ...]
    order: Mapping[str, int]
    instances: Mapping[str, Element]  # the secondary ones, by id; one kept in a file has a `src`
    media: tuple[str, ...]  # the names of the files that it needs


def english(labels: Labels) -> str:
    """For the pages, which are in English. Else the form's default language."""
    given = {language: text for language, text in labels.items() if text and text != "-"}
    ours = (text for language, text in given.items() if re.search(r"^en\b|english|\(en\)", language, re.I))
    return next(ours, next(iter(given.values()), ""))


@lru_cache(maxsize=64)
def read_schema(xml: str) -> FormSchema:
    document = parse_xml(xml.encode())
    model, body = document.findall("{*}head/{*}model")[0], document.findall("{*}body")[0]
    primary, *secondary = model.findall("{*}instance")
    root, reader = primary[0], _Reader(model, {instance.get("id", ""): instance for instance in secondary})

    def below_root(reference: str | None) -> str:
        return re.sub(r"[\w.-]+:", "", (reference or "").strip()).removeprefix(f"/{local_name(root)}/")

    binds = {below_root(bind.get("nodeset")): bind for bind in model.iterfind("{*}bind")}
    for action in document.iter("{*}setvalue"):
        path = below_root(action.get("ref"))
        reader.initial[path] = f"{reader.initial.get(path, '')} {action.get('value', '')}".strip()
    repeats = tuple(below_root(repeat.get("nodeset")) for repeat in body.iter("{*}repeat"))
    shown = body.iter(
        *(
            f"{{*}}{tag}"
            for tag in ("group", "input", "select", "select1", "upload", "range", "trigger", "rank")
        )
    )
    controls = {below_root(control.get("ref")): control for control in shown}
    questions: dict[str, Node] = {}
    groups: dict[str, Node] = {}
    order: dict[str, int] = {}

    def walk(parent: Element, prefix: str, repeat: str) -> None:
        for child in parent:
            path = prefix + local_name(child)
            if path not in order:
                order[path] = len(order)
                holder = groups if len(child) or path in repeats else questions
                holder[path] = reader.node(path, repeat, binds.get(path), controls.get(path))
                walk(child, f"{path}/", path if path in repeats else repeat)

    walk(root, "", "")
    files = re.findall(r"jr://(?:images|audio|video|file|file-csv)/([^<\"']+)", xml)
    return FormSchema(
        root=local_name(root),
        form_id=root.get("id", ""),
        version=root.get("version", ""),
        title=document.findtext("{*}head/{*}title", ""),
        languages=tuple(reader.texts),
        questions=questions,
        groups=groups,
        repeats=repeats,
        order=order,
        instances=reader.instances,
        media=tuple(sorted({name.strip() for name in files} - {"-"})),
    )


class _Reader:
    def __init__(self, model: Element, instances: dict[str, Element]) -> None:
        self.instances = instances
        self.initial: dict[str, str] = {}  # by path
        translations = sorted(
            model.iterfind("{*}itext/{*}translation"), key=lambda t: t.get("default") is None
        )
        self.texts = {
            translation.get("lang", ""): {
                text.get("id"): _words(value)
                for text in translation
                for value in text
                if not value.get("form")
            }
            for translation in translations
        }

    def node(self, path: str, repeat: str, bind: Element | None, control: Element | None) -> Node:
        given = {} if bind is None else {str(key): str(value) for key, value in bind.attrib.items()}
        message = given.get(f"{JAVAROSA}constraintMsg", "")
        itemset = None if control is None else control.find("{*}itemset")
        value = None if itemset is None else itemset.find("{*}value")
        return Node(
            path=path,
            repeat=repeat,
            type=given.get("type", "string").removeprefix("xsd:"),
            control="" if control is None else local_name(control),
            labels={} if control is None else self._labels(control.find("{*}label")),
            rules={rule: given[rule] for rule in RULES if rule in given},
            constraint_messages=self._translated(message) or ({"": message} if message else {}),
            choices={} if control is None else self._choices(control, itemset),
            itemset="" if itemset is None else itemset.get("nodeset", ""),
            attributes={}
            if control is None
            else {str(key): str(value) for key, value in control.attrib.items()},
            preload=given.get(f"{JAVAROSA}preload", ""),
            initial=self.initial.get(path, ""),
            choice_value="" if value is None else value.get("ref", ""),
        )

    def _by_id(self, text_id: str) -> Labels:
        return {language: texts[text_id] for language, texts in self.texts.items() if text_id in texts}

    def _translated(self, reference: str) -> Labels:
        match = re.fullmatch(r"jr:itext\('(.*)'\)", reference)
        return self._by_id(match[1]) if match else {}

    def _labels(self, label: Element | None) -> Labels:
        return {} if label is None else self._translated(label.get("ref", "")) or {"": _words(label)}

    def _choices(self, control: Element, itemset: Element | None) -> dict[str, Labels]:
        if itemset is None:
            items = control.iterfind("{*}item")
            return {item.findtext("{*}value", ""): self._labels(item.find("{*}label")) for item in items}
        named = re.search(r"instance\('([^']+)'\)", itemset.get("nodeset", ""))
        listed = (
            self.instances[named[1]].findall("{*}root/{*}item")
            if named and named[1] in self.instances
            else []
        )
        return {
            item.findtext("{*}name", ""): self._by_id(item.findtext("{*}itextId", ""))
            or {"": item.findtext("{*}label", "")}
            for item in listed
        }


def _words(element: Element) -> str:
    """A label's text, with an ellipsis where it quotes an answer."""
    return " ".join("…".join([element.text or "", *(child.tail or "" for child in element)]).split())
