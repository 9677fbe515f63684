"""Erasure in a form's sheets, and the same changes in its compiled XForm."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from lxml import etree

from core.tables.names import code
from surveys.forms.design import marks
from surveys.forms.mapping import COLUMN, LINK
from surveys.forms.safe_xml import Element, local_name, parse_xml
from surveys.forms.sheets import Sheets, column_key, records
from surveys.privacy.form_lists import LABEL, ListErasure, Use
from surveys.privacy.traces import Traces

# By a list's own name. "persons" or "residents" may as well be a list of counts.
OF_HOMES = re.compile(r"(households|hh|addresses|respondents|sample)(_list)?|household_(list|ids?)")
OF_PEOPLE = re.compile(r"(people|owners|names)(_list)?")
SELECT = re.compile(r"(?:select[ _]\w+|rank)\s+(\S+)")
LISTS = ("choices", "external_choices")
AS_THEY_ARE = ("settings", "entities", "osm", marks.SHEET)
SHOWN = ("label", "hint", "guidance_hint", "default", "constraint_message", "required_message", "note")
QUOTED = re.compile(r"'[^']*'|\"[^\"]*\"")
EXPRESSIONS = ("calculate", "relevant", "constraint", "required", "readonly", "value", "nodeset")


def list_name(file_name: str) -> str:
    return re.sub(r"\.(csv|xml|geojson)$", "", file_name)


def uses_of(
    sheets: Sheets, is_analysed: Callable[[str], bool], is_personal: Callable[[str], bool]
) -> dict[str, Use]:
    """By list. `is_analysed` takes a mapped column, and `is_personal` the name of a question."""
    rows = [row for _, row in records(sheets, "survey")]
    links = [f"${{{row.get('name')}}}" for row in rows if row.get(COLUMN) == LINK]
    uses: dict[str, Use] = defaultdict(Use)
    chosen_by = defaultdict(list)
    for row in rows:
        target = row.get(COLUMN, "")
        if selecting := SELECT.match(row.get("type", "")):
            name = list_name(selecting[1])
            stated = re.search(r"value\s*=\s*([\w.-]+)", row.get("parameters", ""))
            uses[name].key = stated[1] if stated else "id" if selecting[1].endswith(".geojson") else "name"
            uses[name].linked |= target == LINK
            uses[name].analysed |= target not in ("", LINK) and is_analysed(target.partition(".")[2])
            chosen_by[name].append(is_personal(row.get("name", "")))
        for cell in row.values():
            if any(link in cell for link in links):  # it is looked up by the household's id
                for name in re.findall(r"""(?:pulldata|instance)\(\s*['"]([^'"]+)""", cell):
                    uses[list_name(name)].of_homes = True
    for name, use in uses.items():
        use.of_homes |= use.linked
        use.personal = all(chosen_by.get(name, [False]))
    return dict(uses)


class FormErasure:
    """Of one version or draft. `sheets` must be called before `xform`."""

    def __init__(self, sheets: Sheets, uses: dict[str, Use], lists: ListErasure) -> None:
        self._sheets, self._uses = sheets, uses
        # A household may have given as its own text what the form needs as a name or an analysed choice.
        needed = [row.get("name", "") for _, row in records(sheets, "survey")]
        for _, row in records(sheets, "choices"):
            needed += row.values() if self.use(row.get("list_name", "")).analysed else []
        self.lists = replace(lists, traces=lists.traces.without(needed))
        self._choices: dict[tuple[str, str], dict[str, str]] = {}  # by list and name, the cells that changed

    def use(self, name: str) -> Use:
        use, plain = self._uses.get(list_name(name), Use()), code(list_name(name))
        of_homes = use.of_homes or bool(OF_HOMES.fullmatch(plain))
        return replace(use, of_homes=of_homes, personal=use.personal or bool(OF_PEOPLE.fullmatch(plain)))

    def sheets(self) -> Sheets:
        cleaned = {}
        for name, rows in self._sheets.items():
            if not rows or name in AS_THEY_ARE:
                cleaned[name] = rows
            elif name == "survey":
                cleaned[name] = [rows[0], *(self._in_question(rows[0], row) for row in rows[1:])]
            elif name in LISTS:
                cleaned[name] = [rows[0], *self.in_choices(rows[0], rows[1:])]
            else:
                header = [self.lists.traces.removed_from(cell) for cell in rows[0]]
                use = self.use(name) if name not in self._uses else Use()
                cleaned[name] = [header, *self.lists.in_rows(rows[0], rows[1:], use)]
        return cleaned

    def in_choices(self, header: list[str], rows: list[list[str]]) -> list[list[str]]:
        """Several lists in one table, told apart by the column `list_name`."""
        keys, places, cleaned = list(map(column_key, header)), defaultdict(list), list(rows)
        for place, row in enumerate(rows):
            places[dict(zip(keys, row, strict=False)).get("list_name", "").strip()].append(place)
        for name, own in places.items():
            use = replace(self.use(name), key="name")
            if self.lists.scope.named([name]):
                use = replace(use, personal=True)
            for place, row in zip(own, self.lists.in_rows(header, [rows[n] for n in own], use), strict=True):
                cleaned[place] = row
                changed = {
                    key: new for key, old, new in zip(keys, rows[place], row, strict=False) if old != new
                }
                if changed:
                    value = dict(zip(keys, rows[place], strict=False)).get("name", "").strip()
                    self._choices[name, value] = changed
        return cleaned

    def xform(self, xml: str) -> str:
        """It is changed in place, since today's compiler might not make the same form of an old version."""
        document = parse_xml(xml.encode())
        before, texts = etree.tostring(document), defaultdict(list)
        for text in document.iterfind(".//{*}itext/{*}translation/{*}text"):
            texts[text.get("id", "")].append(text)
        listed: set[Element] = set()
        for instance in document.iterfind(".//{*}instance[@id]"):
            for item in instance.iterfind("{*}root/{*}item"):
                own_texts = texts.get(item.findtext("{*}itextId", ""), [])
                listed.update(element for each in (item, *own_texts) for element in each.iter())
                changed = self._choices.get((instance.get("id", ""), item.findtext("{*}name", "")), {})
                _change_choice(item, own_texts, changed)
        for item in document.iterfind("{*}body//{*}item"):  # the choices of a search() stand in the body
            value = item.findtext("{*}value", "")
            for changed in (cells for (_, name), cells in self._choices.items() if name == value):
                _change_choice(item, [], changed | ({"value": changed["name"]} if "name" in changed else {}))
        for element in (each for each in document.iter("*") if each not in listed):
            _without_traces(element, self.lists.traces)
        if etree.tostring(document) == before:
            return xml
        return '<?xml version="1.0"?>' + etree.tostring(document, encoding="unicode")

    def _in_question(self, header: list[str], row: list[str]) -> list[str]:
        keys = [column_key(name) for name in header] + [""] * (len(row) - len(header))
        traces = self.lists.traces
        return [
            traces.removed_from(cell) if not key or key.startswith(SHOWN) else _in_expression(cell, traces)
            for key, cell in zip(keys, row, strict=False)
        ]


def _in_expression(text: str, traces: Traces) -> str:
    return QUOTED.sub(lambda quoted: traces.removed_from(quoted[0]), text)


def _change_choice(item: Element, texts: list[Element], changed: dict[str, str]) -> None:
    for cell in item.iterchildren("*"):
        if column_key(local_name(cell)) in changed:
            cell.text = changed[column_key(local_name(cell))]
    if any(key.startswith(("label", "media", "image", "audio", "video")) for key in changed):
        for text in texts:
            text[:] = []
            etree.SubElement(text, str(text.tag).removesuffix("text") + "value").text = LABEL


def _without_traces(element: Element, traces: Traces) -> None:
    element.text = element.text and traces.removed_from(element.text)
    element.tail = element.tail and traces.removed_from(element.tail)
    for name, value in element.attrib.items():
        if name in EXPRESSIONS:
            element.set(name, _in_expression(str(value), traces))
        elif str(name).endswith("Msg"):
            element.set(name, traces.removed_from(str(value)))
