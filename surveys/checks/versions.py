"""What a check needs of a form version. A published version never changes, so each process keeps it."""

import re
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from surveys.forms.lists import SUFFIXES
from surveys.forms.mapping import Source
from surveys.forms.rules import Rules
from surveys.forms.safe_xml import parse_xml
from surveys.forms.schema import JAVAROSA, FormSchema, english
from surveys.models import FormVersion

# A choice means "don't know" by its name, or by its English label.
DONT_KNOW = re.compile(
    r"dk|unknown|not[ _]known|(i )?(do(es)?[ _]?n(o|['’_])?t|can[ _]?not)[ _]?(know|say)", re.I
)


@dataclass(frozen=True)
class Prepared:
    name: str
    rules: Rules
    sources: list[Source]
    questionnaire_id: int
    start: str  # the paths of the form's `start` and `end`, or empty
    end: str
    dont_know: dict[str, set[str]]  # by question, its choices that say so


def prepared(version_id: int) -> Prepared:
    # SQLite may give a rolled-back row's id to another, so the id alone is no key.
    return _prepared(*FormVersion.objects.values_list("pk", "published_at").get(pk=version_id))


@lru_cache(maxsize=32)
def _prepared(version_id: int, published_at: datetime) -> Prepared:
    version = FormVersion.objects.get(pk=version_id)
    media = version.media.select_related("upload")
    files = {file.name: file.upload.read() for file in media if file.name.endswith(SUFFIXES)}
    rules, times = Rules(version.xml, files), _timestamps(version.xml)
    start, end = times.get("start", ""), times.get("end", "")
    dont_know = _dont_know(rules.schema)
    return Prepared(str(version), rules, version.mapping, version.questionnaire_id, start, end, dont_know)


def _timestamps(xml: str) -> dict[str, str]:
    """The paths below the root that the device fills with a time, whatever their questions are named."""
    paths = {}
    for bind in parse_xml(xml.encode()).iter("{*}bind"):
        if bind.get(f"{JAVAROSA}preload") == "timestamp":
            steps = [step.rpartition(":")[2] for step in bind.get("nodeset", "").strip().split("/")]
            paths[bind.get(f"{JAVAROSA}preloadParams", "")] = "/".join(steps[2:])
    return paths


def _dont_know(schema: FormSchema) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for path, node in schema.questions.items():
        for name, labels in node.choices.items():
            if DONT_KNOW.fullmatch(name) or DONT_KNOW.fullmatch(english(labels).strip(" .")):
                found.setdefault(path, set()).add(name)
    return found
