"""Questions and choices by their wording, which is how KoboToolbox exports them unless told otherwise."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from surveys.forms.schema import FormSchema, Labels, Node

# The table reader wants every header once, so a wording that comes again is numbered.
AGAIN = re.compile(r"(.*) \(column \d+\)", re.DOTALL)
POINT_PARTS = {"latitude": "latitude", "longitude": "longitude", "altitude": "altitude"} | {
    "precision": "accuracy"
}
Meaning = tuple[Node, str]  # a question, and the part of it that a column holds


def plain(text: str) -> str:
    """As the compiled form has a label: on one line, with an ellipsis where it quotes an answer."""
    text = re.sub(r"\s*(\$\{[^{}]*}|…)\s*", "…", text.translate(str.maketrans("‘’“”", "''\"\"")))
    return re.sub(r" ?/ ?", "/", " ".join(text.split()))


def worded(labels: Labels, language: str, name: str) -> str:
    """Kobo writes the name where a language has no label."""
    label = labels.get(language) or labels.get("", "")
    return name if label in ("", "-") else plain(label)


@dataclass(frozen=True)
class Labelled:
    """What a table's headers mean if they are the labels of one language."""

    language: str
    columns: dict[str, Meaning]
    ambiguous: frozenset[str]


def by_labels(schema: FormSchema, repeat: str, headers: Sequence[str]) -> Labelled:
    """In the language that fits most headers."""
    readings = (_read(schema, repeat, headers, language) for language in schema.languages or [""])
    return max(readings, key=lambda reading: len(reading.columns))


def _read(schema: FormSchema, repeat: str, headers: Sequence[str], language: str) -> Labelled:
    meanings: dict[str, list[Meaning]] = defaultdict(list)
    for node in schema.questions.values():
        if node.repeat == repeat and node.labels:
            for text, part in dict.fromkeys(_spellings(schema, node, language)):
                meanings[text].append((node, part))
    alike: dict[str, list[str]] = defaultdict(list)
    for header in headers:
        again = AGAIN.fullmatch(header)
        alike[plain(again[1] if again and plain(header) not in meanings else header)].append(header)
    columns: dict[str, Meaning] = {}
    ambiguous: set[str] = set()
    for text, same in alike.items():
        # Questions with one wording stand in the form's order, which tells them apart only if all are there.
        if len(same) == len(meanings[text]):
            columns |= dict(zip(same, meanings[text], strict=True))
        elif meanings[text]:
            ambiguous.update(same)
    return Labelled(language, columns, frozenset(ambiguous))


def _spellings(schema: FormSchema, node: Node, language: str) -> Iterator[tuple[str, str]]:
    steps = node.path.split("/")
    groups = [schema.groups["/".join(steps[:depth])] for depth in range(1, len(steps))]
    words = [worded(each.labels, language, each.name) for each in [*groups, node]]
    for start in range(len(words)):
        label = "/".join(words[start:])
        yield label, ""
        if node.control == "select":
            for choice, labels in node.choices.items():
                yield f"{label}/{worded(labels, language, choice)}", choice
        elif node.type == "binary":
            yield f"{label}_URL", "url"
        elif node.type == "geopoint":
            for theirs, ours in POINT_PARTS.items():
                yield "/".join([*words[start:-1], f"_{words[-1]}_{theirs}"]), ours


def choices_by_label(node: Node, language: str) -> dict[str, list[str]]:
    names: dict[str, list[str]] = defaultdict(list)
    for name, labels in node.choices.items():
        names[worded(labels, language, name)].append(name)
    return dict(names)


def readings(text: str, names: dict[str, list[str]], several: bool) -> list[str]:
    """The answers that a cell of labels can mean; at most two. Several labels are parted by spaces."""
    if not several:
        return names.get(plain(text), [])[:2]
    words = plain(text).split(" ")
    longest = max(label.count(" ") for label in names) + 1
    # For each number of words from the start, the ways in which they can be read.
    ways: list[list[tuple[str, ...]]] = [[()]]
    for end in range(1, len(words) + 1):
        found = [
            (*before, name)
            for start in range(max(0, end - longest), end)
            for name in names.get(" ".join(words[start:end]), [])
            for before in ways[start]
            if name not in before
        ]
        ways.append(found[:2])
    return [" ".join(way) for way in ways[-1]]
