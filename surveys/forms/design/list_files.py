"""Whether the files that a form takes choices and values from hold what it looks for."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from core.problems import Problem, listing
from surveys.forms.calls import calls, literal
from surveys.forms.design.draft import Draft, Item, fault
from surveys.forms.design.faults import expressions_of
from surveys.forms.design.sheet import YES
from surveys.forms.lists import SUFFIXES, UNREADABLE, csv_records, csv_rows
from surveys.forms.safe_xml import local_name, parse_xml
from surveys.forms.searches import column_names, is_fixed, read_search

GEOMETRIES = ("Point", "LineString", "Polygon")
Records = list[dict[str, str]]


@dataclass(frozen=True)
class Use:
    """A cell that reads a file. `value` is the column that gives the answer, if the file gives choices."""

    item: Item
    field: str
    file: str
    columns: list[str]
    value: str = ""
    remedy: str = "Rename the file's columns, or name the ones that it has."


def faulty_lists(draft: Draft, media: Collection[str], lists: Mapping[str, bytes]) -> Iterator[Problem]:
    """`media` names all of the form's files. Only those in `lists` are looked into."""
    uses = list(_uses(draft))
    for use in uses:
        # Behind a skip it is only pointed out, as a form may be published just to import its interviews.
        required = draft.survey.get(use.item.row, "required").lower() in YES and draft.is_always_asked(
            use.item
        )
        if use.value and required and use.file not in media:
            message = f"{use.item.name} is required, but has no choices without {use.file}."
            yield fault("survey", use.item.row, use.field, message, "Upload it under Files.")
    external = {f"{i.name}.{i.kind[:3]}" for i in draft.items if i.kind in ("csv-external", "xml-external")}
    for name in sorted(({use.file for use in uses} | external) & lists.keys()):
        try:
            records, flaws = _read(name, lists[name])
        except UNREADABLE:
            kind = name.rpartition(".")[2].upper()
            yield Problem(f"This cannot be read as {kind}.", f"Save it as {kind} in UTF-8.", name)
            continue
        yield from flaws[:1]
        for use in (use for use in uses if use.file == name and not flaws):
            yield from _unmet(use, records)


def _uses(draft: Draft) -> Iterator[Use]:
    for item in draft.items:
        if item.source.endswith(SUFFIXES):
            parameters = draft.survey.get(item.row, "parameters")
            given = dict(re.findall(r"(value|label)\s*=\s*([^\s,;]+)", parameters))
            usual = ("id", "title") if item.source.endswith(".geojson") else ("name", "label")
            value, label = given.get("value", usual[0]), given.get("label", usual[1])
            remedy = (
                "Rename the file's columns, or name yours under parameters, as in value=code label=title."
            )
            yield Use(item, "type", item.source, [value, label], value, remedy)
        if search := read_search(draft.survey.get(item.row, "appearance")):
            searched = [name for condition in search.conditions for name in condition.columns]
            for choice in draft.lists.get(item.list_name, []):
                if not is_fixed(choice.name):
                    labels = column_names(",".join(draft.choices.texts(choice.row, "label").values()))
                    yield Use(item, "appearance", search.file, [choice.name, *labels, *searched], choice.name)
        for field, expression in expressions_of(draft, item):
            for call in calls(expression):
                if call.name == "pulldata" and call.arguments and (stem := literal(call.arguments[0])):
                    columns = list(filter(None, map(literal, call.arguments[1:3])))
                    yield Use(item, field, f"{stem.removesuffix('.csv')}.csv", columns)


def _read(name: str, content: bytes) -> tuple[Records, list[Problem]]:
    """The file's rows, and what would make a device refuse or misread it."""
    if name.endswith(".xml"):
        root = parse_xml(content)
        items = root.findall("{*}item") if local_name(root) == "root" else []
        return [{local_name(cell): cell.text or "" for cell in item.findall("*")} for item in items], []
    if name.endswith(".geojson"):
        return _features(name, content)
    rows = csv_rows(content)
    first, header = next(iter(rows.items()), (1, []))
    twice = [column for column, count in Counter(header).items() if column and count > 1]
    flaws = [Problem("Two columns have this name.", "Rename one.", name, first, column) for column in twice]
    for number, row in rows.items():
        if any(row[len(header) :]):
            message = f"The row has more cells than row {first}, which must hold the names of the columns."
            remedy = "Put quotes round a cell that holds a separator, and delete any title."
            flaws.append(Problem(message, remedy, name, number))
    return csv_records(content), flaws


def _features(name: str, content: bytes) -> tuple[Records, list[Problem]]:
    collection = json.loads(content.decode("utf-8-sig"))
    if collection["type"] != "FeatureCollection":
        raise ValueError(name)
    records, flaws = [], []
    for number, feature in enumerate(collection["features"], 1):
        cells = {"id": feature.get("id"), "geometry": "given"} | (feature.get("properties") or {})
        records.append({key: str(cell) for key, cell in cells.items() if cell is not None})
        geometry = feature.get("geometry") or {}
        has_hole = geometry.get("type") == "Polygon" and len(geometry["coordinates"]) > 1
        if geometry.get("type") not in GEOMETRIES or has_hole:
            message = f"Feature {number} is not a point, a line or a polygon without holes."
            flaws.append(Problem(message, "Simplify it, or give a point in its place.", name))
    return records, flaws


def _unmet(use: Use, records: Records) -> Iterator[Problem]:
    def found(message: str, remedy: str, value: str = "") -> Problem:
        return fault("survey", use.item.row, use.field, message, remedy, value)

    if not records:
        if use.value:
            yield found(f"{use.file} has no choices.", "Upload it with a row for each.")
        return
    present = list(dict.fromkeys(column for record in records for column in record))
    # search() alone takes no notice of case.
    fold = str.lower if use.field == "appearance" else str
    headers = {fold(column): column for column in present}
    if lacking := [column for column in dict.fromkeys(use.columns) if fold(column) not in headers]:
        message = (
            f"{use.file} has no column {' and no column '.join(lacking)}. It has {listing(present, 12)}."
        )
        yield found(message, use.remedy)
    elif use.value:
        values = [record.get(headers[fold(use.value)], "").strip() for record in records]
        spaced = [value for value in values if len(value.split()) > 1]
        if not all(values):
            message = (
                f"Choice {values.index('') + 1} of {use.file} has no {use.value}, so it cannot be chosen."
            )
            yield found(message, "Fill it in, or delete the row.")
        elif spaced and not use.item.kind.startswith("select_one"):
            message = f"A {use.value} in {use.file} has a space, which would make two answers of it."
            yield found(message, "Write _ for the space.", spaced[0])
