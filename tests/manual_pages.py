"""The pages of the manual that are made from the source. `python -m tests.manual_pages` writes them."""

import inspect
import re
from pathlib import Path

import hearthcount
from core import outputs, warnings
from core.outputs import Readers
from hearthcount.model_files import ModelFiles

DOCS = Path(__file__).parents[1] / "docs"
MADE_FROM = "<!-- `python -m tests.manual_pages` makes this page from {}. -->\n"
TOPICS = {
    "inventory": "Emissions",
    "activity": "Activity",
    "purposes": "Wood by purpose",
    "stock": "Appliance stock",
    "scenarios": "Scenarios",
    "local": "Towns and maps",
    "hours": "Hours",
    "plants": "Plants and boilers",
    "submission": "The submission",
    "weighting": "Weights and estimates",
    "quality": "Quality",
    "exports": "Data export",
    "sampling": "Sampling",
}
RESULTS = """# Result files

Results are UTF-8 CSV at full precision. Stock, activity and emissions hold their finest cells only, so their
amounts can be summed. Errors and intervals cannot: take those of totals from `summary.csv`. A dimension that
the study lacks reads `all`. Text that a spreadsheet would run as a formula starts with an apostrophe.

A run has the files that its study calls for. `run.json` lists them with the settings, the hashes of the input
and the [warnings](warnings.md). Compilers get no file that is marked for statisticians, and in the others
[small cells are pooled](small-cells.md).
"""
WARNINGS = """# Warnings

A warning says what to know before you use a run's figures. Its text may be reworded in a later version, so a
program should go by its code. Where they are known, a warning also has the setting that mends it and the
share of the result that it touches. Find them under `warning_details` in `run.json` and in the API, and in
`results.warnings` in [Python](python.md). Every warning that version 0.1 stored has the code `other`.
Compilers get [only a general sentence](small-cells.md#warnings) of the kinds that could name a household.
"""


def results():
    parts, shown = [RESULTS], set()
    for topic in outputs.TOPICS:
        name = topic.__name__.rpartition(".")[2]
        parts.append(f"## {TOPICS[name]}\n")
        for output in outputs.downloads_of(topic):
            if output not in shown:
                shown.add(output)
                parts.append(_file(output))
    return "\n".join([*parts, MADE_FROM.format("core/outputs")])


def _file(output):
    about = [f"{output.about}.", getattr(output, "further_columns", "")]
    about += ["It is for statisticians."] * (output.readers == Readers.STATISTICIANS)
    lines = [f"### {output.file_name}", "", " ".join(filter(None, about)), ""]
    if output.columns:
        lines += ["| Column | Type | Unit | Meaning |", "|---|---|---|---|"]
        for column in output.columns:
            meaning = column.about.replace("|", "\\|") + " Some runs lack it." * column.optional
            lines.append(f"| `{column.name}` | {column.kind} | {column.unit} | {meaning} |")
        lines.append("")
    return "\n".join(lines)


def warning_codes():
    lines = [WARNINGS]
    for topic, kinds in warnings.BY_TOPIC.items():
        lines += [f"## {topic}", "", "| Code | Meaning | Setting |", "|---|---|---|"]
        for kind in kinds:
            setting = f"`{kind.setting}`" if kind.setting else ""
            lines.append(f"| `{kind.code}` | {kind.about} | {setting} |")
        lines.append("")
    return "\n".join([*lines, MADE_FROM.format("core/warnings")])


def reference():
    parts = [
        "# Python reference\n\nEvery name of the package `hearthcount`. [Python](python.md) has examples.\n"
    ]
    for name in ["run", "Results", "Design", "stock", "emissions", "InputError", "Problem", "RunWarning"]:
        found = getattr(hearthcount, name)
        called = inspect.isfunction(found) or name == "Design"
        parts.append(_entry("##", name, found, called))
        if name in ("Results", "Design"):
            own = vars(found) | (vars(ModelFiles) if name == "Results" else {})
            members = {key: each for key, each in own.items() if not key.startswith("_")}
            parts += [_entry("###", f"{name}.{key}", each, callable(each)) for key, each in members.items()]
    return "\n".join([*parts, MADE_FROM.format("the docstrings")])


def _entry(level, name, found, called):
    text = inspect.getdoc(found)
    text = re.sub(r"docs/(\w+\.md)", r"[\1](\1)", text).replace("\n        ", " ")
    text = re.sub(r"^(Args|Attributes):\n", "", text, flags=re.M)
    text = re.sub(r"^(Returns|Raises):\n    ", r"**\1:** ", text, flags=re.M)
    text = re.sub(r"^    ([*\w]+): ", r"- `\1`: ", text, flags=re.M)
    if called:
        signature = inspect.signature(found)
        plain = [
            each.replace(annotation=each.empty) for key, each in signature.parameters.items() if key != "self"
        ]
        text = f"`{name.rpartition('.')[2]}{inspect.Signature(plain)}`\n\n{text}"
    return f"{level} {name}\n\n{text}\n"


PAGES = {"results.md": results, "warnings.md": warning_codes, "reference.md": reference}

if __name__ == "__main__":
    for page, make in PAGES.items():
        (DOCS / page).write_text(make(), encoding="utf-8")
