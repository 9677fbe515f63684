"""Adapt an XForm to the browser's engine, where that differs from ODK Collect. Answers keep their shape."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from lxml import etree

from surveys.forms.design.devices import needs_collect
from surveys.forms.design.draft import Draft
from surveys.forms.safe_xml import Element, parse_xml
from surveys.forms.schema import JAVAROSA, FormSchema, read_schema
from surveys.forms.searches import read_search
from surveys.forms.sheets import Sheets, column_key
from surveys.tablet.lookups import XFORMS, include_searches, without_pulldata

MAX_PIXELS = "{http://openrosa.org/xforms}max-pixels"
EXPRESSIONS = ("calculate", "relevant", "constraint", "required", "readonly", "value", "nodeset")
# A quoted text, which stays, or the sum of a path whose predicates hold no further predicates.
SUM = re.compile(r"""('[^']*'|"[^"]*")|(?<![\w:-])sum\(\s*((?:current\(\)|[\w./:-]|\s*\[[^\[\]]*])+)\s*\)""")


@dataclass(frozen=True)
class BrowserForm:
    xml: str
    uploads: dict[str, dict[str, Any]]  # by absolute path: what may be attached
    counts: list[str]  # the names of the questions that say how often something repeats
    last_saved: list[str]  # the names of those that it reads from the interview before
    needs_collect: bool


def for_browser(xml: str, sheets: Sheets, lists: Mapping[str, bytes] | None = None) -> BrowserForm:
    """`lists` are the contents of the form's data files."""
    document = parse_xml(xml.encode())
    _include_external_choices(document, sheets)
    schema = read_schema(xml)
    include_searches(document, schema, lists or {})
    _drop_calculated_media(document)
    instances = {instance.get("id", "") for instance in document.iter(f"{XFORMS}instance")}
    last_saved: set[str] = set()
    binds = {bind.get("nodeset", "").strip(): bind for bind in document.iter(f"{XFORMS}bind")}
    for element in document.iter(*(XFORMS + tag for tag in ("bind", "setvalue", "output", "itemset"))):
        for name in EXPRESSIONS:
            if expression := element.get(name):
                plain = re.sub(r"enclosed-area(?=\s*\()", "area", without_pulldata(expression, instances))
                element.set(name, skipping_blanks(plain))
                last_saved.update(_read_from_last_saved(expression))
    for path in _without_their_lists(schema, lists) if lists is not None else []:
        # It would hold the interview up for good. The page names the file, and the server flags the gap.
        if (bind := binds.get(f"/{schema.root}/{path}")) is not None:
            bind.set("required", "false()")
    for control in document.iter(f"{XFORMS}range"):
        _ascend(control)
    controls = {control.get("ref", "").strip(): control for control in document.iter(f"{XFORMS}upload")}
    uploads = {path: _as_text(control, binds[path]) for path, control in controls.items() if path in binds}
    return BrowserForm(
        xml=etree.tostring(document, encoding="unicode"),
        uploads=uploads,
        counts=_counts(document, binds),
        last_saved=sorted(last_saved),
        needs_collect=any(needs_collect(Draft(sheets))),
    )


def _without_their_lists(schema: FormSchema, lists: Mapping[str, bytes]) -> Iterator[str]:
    """The questions whose choices are in a file that the form was published without."""
    for path, node in schema.questions.items():
        named = re.search(r"instance\('([^']+)'\)", node.itemset)
        source = schema.instances[named[1]].get("src", "") if named and named[1] in schema.instances else ""
        search = read_search(node.attributes.get("appearance", ""))
        file = search.file if search else source.rpartition("/")[2]
        if file and file not in lists:
            yield path


def _read_from_last_saved(expression: str) -> list[str]:
    paths = re.findall(r"instance\('__last-saved'\)((?:[\w./:-]|\[[^\[\]]*])+)", expression)
    return re.findall(r"[\w.-]+", " ".join(paths))


def _drop_calculated_media(document: Element) -> None:
    """The engine cannot open a form that has a picture whose name comes from an answer."""
    for text in document.iterfind(f".//{XFORMS}itext//{XFORMS}text"):
        for value in text.findall(f"{XFORMS}value[@form]"):
            if len(value) and value.get("form") != "guidance":
                text.remove(value)
        if not len(text):
            etree.SubElement(text, f"{XFORMS}value").text = "-"


def skipping_blanks(expression: str) -> str:
    """Collect's sum passes over an empty answer. The engine's becomes empty itself."""
    return SUM.sub(lambda match: match[1] or f"sum({match[2]}[. != ''])", expression)


def _include_external_choices(document: Element, sheets: Sheets) -> None:
    """The engine would show `select_one_external` as a text field. Its labels are the first language's."""
    header, *rows = sheets.get("external_choices") or [[]]
    names = ["list_name" if column_key(name) == "list_name" else name.strip() for name in header]
    items = [{name: cell.strip() for name, cell in zip(names, row, strict=False)} for row in rows]
    label = next((name for name in names if name.lower().startswith("label")), "name")
    model = next(document.iter(f"{XFORMS}model"))
    for number, control in enumerate(document.findall(f".//{XFORMS}input[@query]")):
        _, listed, path = control.attrib.pop("query").split("'", 2)  # instance('towns')/root/item[...]
        instance = etree.SubElement(model, f"{XFORMS}instance", id=f"external-choices-{number}")
        root = etree.SubElement(instance, f"{XFORMS}root")
        for item in (each for each in items if each.get("list_name") == listed):
            element = etree.SubElement(root, f"{XFORMS}item")
            for name, text in (item | {"label": item.get(label, "")}).items():
                if re.fullmatch(r"[^\W\d][\w.-]*", name):
                    etree.SubElement(element, XFORMS + name).text = text
        control.tag = f"{XFORMS}select1"
        itemset = etree.SubElement(
            control, f"{XFORMS}itemset", nodeset=f"instance('{instance.get('id')}'{path}"
        )
        etree.SubElement(itemset, f"{XFORMS}value", ref="name")
        etree.SubElement(itemset, f"{XFORMS}label", ref="label")


def _ascend(control: Element) -> None:
    """The engine accepts no value at all on a scale that runs downwards."""
    start, end = control.get("start", "0"), control.get("end", "0")
    if float(start) > float(end):
        control.attrib.update({"start": end, "end": start, "step": control.get("step", "1").lstrip("-")})


def _as_text(control: Element, bind: Element) -> dict[str, Any]:
    """The page keeps the files, and the engine only their names.

    After a draft is restored, the engine would leave its files out, and could not remove one.
    """
    control.tag = f"{XFORMS}input"
    bind.set("type", "string")
    pixels = bind.get(MAX_PIXELS, "")
    return {"accept": control.get("mediatype", ""), "pixels": int(pixels) if pixels.isdecimal() else None}


def _counts(document: Element, binds: dict[str, Element]) -> list[str]:
    calculations = {path.rpartition("/")[2]: bind.get("calculate", "") for path, bind in binds.items()}
    expressions = [repeat.get(f"{JAVAROSA}count", "") for repeat in document.iter(f"{XFORMS}repeat")]
    found: set[str] = set()
    while expressions:
        names = set(re.findall(r"/([\w.-]+)", expressions.pop())) & calculations.keys() - found
        found |= names
        expressions += [calculations[name] for name in names]
    return sorted(found)
