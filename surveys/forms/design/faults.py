"""Faults that need no compiler. pyxform passes most of them on, and the form then fails on the tablet."""

import re
from collections import Counter
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from lxml import etree

from core.problems import Problem, suggestion
from surveys.forms.design.draft import Draft, Item, fault
from surveys.forms.design.references import ACTIVE, LITERAL, REFERENCE, TOKEN
from surveys.forms.design.sheet import EXPRESSIONS, Sheet

# Those of the ODK XForms specification, and XPath's node tests.
FUNCTIONS = frozenset(
    re.findall(
        r"\S+",
        """abs acos area asin atan atan2 base64-decode boolean boolean-from-string ceiling checklist coalesce
        concat contains cos count count-non-empty count-selected current date date-time decimal-date-time
        decimal-time depend digest distance enclosed-area ends-with exp exp10 extract-signed false floor
        format-date format-date-time geofence if indexed-repeat instance int intersects join jr:choice-name
        jr:itext last local-name log log10 max min name node normalize-space not now number once pi position
        pow property pulldata random randomize regex round selected selected-at sin sqrt starts-with string
        string-length substr substring substring-after substring-before sum tan text today translate true
        uuid version weighted-checklist and or div mod""",
    )
)
SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NAME\?|UNCALCULATED|(?:REF|VALUE|NUM|NULL|DIV/0|ERROR|SPILL)!)")
UNWRITABLE = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
AS_PYXFORM_READS = str.maketrans("‘’“”\xa0", "''\"\" ")
LONGEST = 32_000  # a workbook's cell holds little more
ELSEWHERE = {
    "public_key": "Encrypted interviews cannot be read here.",
    "submission_url": "ODK Collect would send the interviews to that address, and not here.",
}


def find_faults(draft: Draft) -> list[Problem]:
    names = {item.name + ending for item in draft.items for ending in ("", "_count", "_other")}
    names |= {"instanceID", "instanceName", "meta", "audit", "data", draft.setting("name")}
    found = [*_headers(draft), *_outline(draft), *_circles(draft)]
    for sheet in (draft.survey, draft.choices, draft.settings):
        for row in sheet.numbers():
            if sheet is not draft.survey or sheet.get(row, "type"):
                found += _cells(draft, sheet, row, names)
    for name, message in ELSEWHERE.items():
        if draft.setting(name):
            found.append(fault("settings", draft.settings_row, name, message, "Empty the cell."))
    return found


def expressions_of(draft: Draft, item: Item) -> Iterator[tuple[str, str]]:
    """The field and the text of each cell of a row that a device works out."""
    for field, _, text in draft.survey.cells(item.row):
        if field in (*EXPRESSIONS, "default"):
            yield field, text.translate(AS_PYXFORM_READS)


def _headers(draft: Draft) -> Iterator[Problem]:
    for sheet in draft.parts.values():
        counts = Counter(" ".join(name.split()) for name in (sheet.rows[0] if sheet.rows else []))
        for name in (name for name, count in counts.items() if name and count > 1):
            yield fault(sheet.name, 1, name, "Two columns have this name.", "Rename or remove one.")


def _outline(draft: Draft) -> Iterator[Problem]:
    if ("type", "") not in draft.survey.columns:
        remedy = "The first row must hold the names of the columns: type, name, label."
        yield fault("survey", 1, "type", "This column is missing.", remedy)
    elif not draft.items:
        yield fault("survey", 2, "", "The questionnaire has no questions.", "Add one.")
    filled = {item.parent.row for item in draft.items if item.parent}
    for item in draft.items:
        if item.holds and item.row not in filled:
            message = f"The {item.kind} {item.name} is empty."
            yield fault("survey", item.row, "", message, "Add a question to it, or delete it.")


def _cells(draft: Draft, sheet: Sheet, row: int, names: set[str]) -> Iterator[Problem]:
    for field, language, text in sheet.cells(row):
        if field not in ACTIVE and field not in ("name", "list_name", "form_title"):
            continue
        flaws = []
        if SPREADSHEET_ERROR.fullmatch(text):
            flaws.append(("The cell holds a spreadsheet error or an uncalculated formula.", "Type its text."))
        elif UNWRITABLE.search(text):
            flaws.append(("The text holds an invisible control character.", "Type it again."))
        elif field in EXPRESSIONS and sheet is not draft.choices:
            flaws += _expression(text)
        for name in sorted(set(REFERENCE.findall(text)) - names):
            flaws.append((f"No question is called {name}.", suggestion(name, draft.named)))
        for message, remedy in flaws:
            yield fault(sheet.name, row, sheet.header(field, language), message, remedy, text)


def _expression(text: str) -> Iterator[tuple[str, str]]:
    plain = re.sub(r"\$\{[^{}]*}", " /x ", re.sub(LITERAL, "''", text.translate(AS_PYXFORM_READS)))
    # A reference may also follow a slash, or be followed by one.
    plain = re.sub(r"/\s*/x ", "/x ", plain)
    try:
        etree.XPath(plain)
        readable = plain.count("(") == plain.count(")")
    except etree.XPathSyntaxError:
        readable = False
    if not readable:
        remedy = "Check its brackets and quotes. Write decimals with a point, and questions as ${name}."
        yield "The expression cannot be read.", remedy
        return
    for name in sorted({token[:-1].strip() for token in TOKEN.findall(plain) if token.endswith("(")}):
        if name and name not in FUNCTIONS:
            yield f"There is no function {name}().", suggestion(name, sorted(FUNCTIONS))


def _circles(draft: Draft) -> Iterator[Problem]:
    needs = {}
    for item in draft.items:
        triggered = draft.survey.get(item.row, "trigger")
        fields = ("relevant",) if triggered else ("relevant", "calculation")
        text = " ".join(draft.survey.get(item.row, field) for field in fields)
        needs[item.name] = re.findall(r"\$\{([^{}#]*)}", text)
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        row = min(draft.named[name].row for name in circle)
        message = f"Skips or calculations go in a circle: {' needs '.join(circle)}."
        yield fault("survey", row, "", message, "Let one of them depend on something else.")
