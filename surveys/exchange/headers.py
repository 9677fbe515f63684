"""Which question a column of an export holds.

A header may have its groups before it, parted by `/`, `-`, `.` or `:`. A `select_multiple` may be one column,
or a 0/1 column for each choice. A position may be one column or four.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from surveys.exchange import export
from surveys.exchange.labels import by_labels
from surveys.forms.schema import FormSchema, Node

KEYS = (export.KEY, "_index")
PARENTS = (export.PARENT, "_parent_index")
VERSIONS = (export.VERSION, "FormVersion", "__version__")
VERDICTS = (export.STATE, "ReviewState", "_validation_status")
ID = re.compile(r"(?:meta[-/.:_])?instanceID|_uuid")
EARLIER_ID = re.compile(r"(?:meta[-/.:_])?deprecatedID")
# Central's KEY and Kobo's rootUuid stay a submission's first id, whatever the edits.
FIRST_ID = re.compile(r"KEY|(?:meta[-/.:_])?rootUuid")
# What ODK Central, Briefcase, Kobo and we say about a submission, and nobody answered.
BOOKKEEPING = re.compile(
    "|".join([*export.OF_INTERVIEW, *export.OF_INSTANCE, *KEYS, *PARENTS, *VERSIONS, *VERDICTS])
    + rf"|{ID.pattern}|{EARLIER_ID.pattern}|{FIRST_ID.pattern}"
    r"|(?:meta[-/.:_])?instanceName|(?:formhub[/.])?uuid"
    r"|SubmissionDate|Submitter(?:ID|Name)|Attachments(?:Present|Expected)|Status|DeviceID|Edits|isValidated"
    r"|(?:.*-)?SET-OF-.*|_id|_submission_.*|_notes|_status|_submitted_by|_tags|_parent_table_name|_version_+\d*"
)
POINT = ("latitude", "longitude", "altitude", "accuracy")


@dataclass(frozen=True)
class Target:
    """`part` is one choice of a select_multiple, or one number of a position."""

    node: Node
    part: str = ""
    moved: bool = False  # the column puts it in a group that the form does not
    language: str | None = None  # that of its labels, if the table has labels in place of names


class Headers:
    """The spellings of one repeat's questions, or of those outside any repeat."""

    def __init__(self, schema: FormSchema, repeat: str) -> None:
        self._schema, self._repeat = schema, repeat
        nodes = [node for node in schema.questions.values() if node.repeat == repeat]
        self._exact = {node.path.removeprefix(f"{repeat}/"): node for node in nodes}
        self._whole: dict[str, list[Target]] = defaultdict(list)
        self._parts: dict[str, list[Target]] = defaultdict(list)
        for node in nodes:
            steps = [schema.root, *node.path.split("/")]
            for spelling in ("/".join(steps[start:]) for start in range(len(steps))):
                self._whole[_plain(spelling)].append(Target(node))
                for text, part in _parts(node, spelling):
                    if Target(node, part) not in (found := self._parts[_plain(text)]):
                        found.append(Target(node, part))

    def targets(self, headers: Sequence[str]) -> dict[str, Target]:
        """By header. One question's label can be another's name, so a table is read all in one way."""
        named = {header: target for header in headers if (target := self.find(header))}
        if export.STATE in headers:  # our own export
            return named
        answers = [header for header in headers if not BOOKKEEPING.fullmatch(header) or header == "Status"]
        labelled = by_labels(self._schema, self._repeat, answers)
        only_labels = [header for header in labelled.columns if header not in self._exact]
        only_names = [h for h, target in named.items() if target.node.labels and h not in labelled.columns]
        # Central has a column Status of its own, and writes no labels.
        if len(only_labels) <= len(set(only_names) - labelled.ambiguous) or export.KEY in headers:
            return named
        found = {header: target for header, target in named.items() if header not in labelled.ambiguous}
        found |= {header: Target(node, part) for header, (node, part) in labelled.columns.items()}
        return {h: replace(found[h], language=labelled.language) for h in headers if h in found}

    def find(self, header: str) -> Target | None:
        if header in (*export.OF_INTERVIEW, *export.OF_INSTANCE):
            return None
        if node := self._exact.get(header.removeprefix("/")):
            return Target(node)
        if BOOKKEEPING.fullmatch(header):
            return None
        steps = re.split(r"[/.:\-]", header.removeprefix("/"))
        for start in range(len(steps)):
            spelling = _plain("/".join(steps[start:]))
            if found := self._whole.get(spelling) or self._parts.get(spelling):
                return Target(found[0].node, found[0].part, start > 0) if len(found) == 1 else None
        return None


def _plain(header: str) -> str:
    return re.sub(r"[.:\-]", "/", header.casefold())


def _parts(node: Node, spelling: str) -> list[tuple[str, str]]:
    if node.control == "select":
        return [(f"{spelling}{mark}{choice}", choice) for choice in node.choices for mark in "/_"]
    if node.type == "binary":
        return [(f"{spelling}_URL", "url")]
    if node.type != "geopoint":
        return []
    kobo = f"{spelling.removesuffix(node.name)}_{node.name}_"
    return [
        *((stem + part, part) for stem in (f"{spelling}/", kobo) for part in POINT),
        (f"{kobo}precision", "accuracy"),
    ]
