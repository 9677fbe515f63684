"""Rewrite ODK Collect's two ways of reading a CSV file as plain XPath, for the browser's engine."""

import math
import re
from collections.abc import Collection, Mapping
from contextlib import suppress

from lxml import etree

from surveys.forms.calls import calls, literal
from surveys.forms.lists import UNREADABLE, csv_records
from surveys.forms.safe_xml import Element
from surveys.forms.schema import FormSchema, Node
from surveys.forms.searches import Search, column_names, is_fixed, read_search

XFORMS = "{http://www.w3.org/2002/xforms}"
TESTS = {
    "contains": "contains({cell}, {sought})",
    "startswith": "starts-with({cell}, {sought})",
    "endswith": "ends-with({cell}, {sought})",
    "matches": "{cell} = {sought}",
}
ANSWER = re.compile(r"(?:/|\.\./|current\(\)/)[\w./:-]+")
NAME = re.compile(r"[^\W\d][\w.-]*")


def without_pulldata(expression: str, lists: Collection[str]) -> str:
    """The engine pastes the answer into an expression, and so stops at the name O'Neil."""
    # From the end, so that the places of the earlier ones hold. None of these has a call inside.
    for call in reversed([call for call in calls(expression) if call.name == "pulldata"]):
        if len(call.arguments) == 4 and ANSWER.fullmatch(call.arguments[3]):
            file, column, key = (literal(argument) or "" for argument in call.arguments[:3])
            if file in lists and NAME.fullmatch(column) and NAME.fullmatch(key):
                sought = _from_the_question(call.arguments[3])
                plain = f"string(instance('{file}')/root/item[{key} = string({sought})]/{column})"
                expression = expression[: call.start] + plain + expression[call.end :]
    return expression


def include_searches(document: Element, schema: FormSchema, files: Mapping[str, bytes]) -> None:
    """The engine would offer the names of the columns as the choice. Labels are the default language's."""
    model = next(document.iter(f"{XFORMS}model"))
    for number, control in enumerate(list(document.iter(f"{XFORMS}select", f"{XFORMS}select1"))):
        appearance = control.get("appearance", "")
        search = read_search(appearance)
        node = schema.questions.get(control.get("ref", "").strip().removeprefix(f"/{schema.root}/"))
        if search is None or node is None:
            continue
        records = []
        with suppress(*UNREADABLE):
            records = csv_records(files[search.file])
        instance = etree.SubElement(model, f"{XFORMS}instance", id=f"search-{number}")
        letters = _fill(etree.SubElement(instance, f"{XFORMS}root"), node, search, records)
        for own in [*control.findall("{*}item"), *control.findall("{*}itemset")]:
            control.remove(own)
        nodeset = f"instance('search-{number}')/root/item{_predicate(search, letters)}"
        itemset = etree.SubElement(control, f"{XFORMS}itemset", nodeset=nodeset)
        etree.SubElement(itemset, f"{XFORMS}value", ref="name")
        etree.SubElement(itemset, f"{XFORMS}label", ref="label")
        call = next(call for call in calls(appearance) if call.name == "search")
        control.set("appearance", appearance[: call.start] + appearance[call.end :])


def _fill(root: Element, node: Node, search: Search, records: list[dict[str, str]]) -> set[str]:
    """An item for each value, with the searched cells of its rows in lower case. Returns their letters."""
    rows = [{column.lower(): cell for column, cell in record.items()} for record in records]
    rows.sort(key=_place)
    searched = [column.lower() for condition in search.conditions for column in condition.columns]
    items: dict[str, Element] = {}
    letters: set[str] = set()

    def add(parent: Element, tag: str, text: str = "") -> Element:
        element = etree.SubElement(parent, XFORMS + tag)
        element.text = re.sub(r"[\x00-\x1f]", " ", text) or None
        return element

    def item(value: str, label: str) -> Element:
        if value not in items:
            items[value] = add(root, "item")
            add(items[value], "name", value)
            add(items[value], "label", label)
        return items[value]

    for name, labels in node.choices.items():
        label = next(iter(labels.values()), "")
        if is_fixed(name):
            add(item(name, label), "fixed", "yes")
            continue
        for row in (row for row in rows if row.get(name.lower())):
            words = (row.get(column, "") for column in column_names(label.lower()))
            cells = add(item(row[name.lower()], ", ".join(filter(None, words))), "row")
            for place, column in enumerate(searched):
                text = row.get(column, "").lower()
                add(cells, f"c{place}", text)
                letters.update(text)
    return letters


def _place(row: dict[str, str]) -> float:
    """ODK Collect orders the choices by the column `sortby`, if there is one."""
    try:
        return float(row.get("sortby", ""))
    except ValueError:
        return math.inf


def _predicate(search: Search, letters: set[str]) -> str:
    """A search takes no notice of case. XPath lowers a text only letter by letter."""
    lower = "".join(sorted(each for each in letters if each.upper() != each and len(each.upper()) == 1))
    tests, place = [], 0
    for condition in search.conditions:
        sought = f"translate({_from_the_question(condition.expression)}, '{lower.upper()}', '{lower}')"
        cells = range(place, place + len(condition.columns))
        either = " or ".join(TESTS[condition.kind].format(cell=f"c{cell}", sought=sought) for cell in cells)
        tests.append(f"({either})")
        place = cells.stop
    return f"[fixed = 'yes' or count(row[{' and '.join(tests)}]) > 0]" if tests else ""


def _from_the_question(expression: str) -> str:
    """Inside a predicate, a relative path would start from the list's item."""
    quoted_or_relative = r"""('[^']*'|"[^"]*")|(?<![\w/.])\.\./"""
    return re.sub(quoted_or_relative, lambda match: match[1] or "current()/../", expression)
