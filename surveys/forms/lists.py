"""A form's secondary instances: its choice lists, and the CSV, XML and GeoJSON files that it names."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from copy import deepcopy
from itertools import zip_longest

from lxml import etree

from core.tables.delimited import allow_long_cells
from surveys.forms.safe_xml import Element, MalformedXml, local_name, parse_xml
from surveys.forms.values import RuleError

SUFFIXES = (".csv", ".xml", ".geojson")
UNREADABLE = (MalformedXml, csv.Error, AttributeError, LookupError, TypeError, ValueError)


def read_list(instance: Element, files: Mapping[str, bytes]) -> Element:
    """An element that holds the list's root, without namespaces."""
    holder, source = etree.Element("instance"), instance.get("src", "")
    name = source.rpartition("/")[2]
    if not source:
        holder.extend(deepcopy(child) for child in instance)
    elif name not in files:
        raise RuleError(f"It needs {name}, which was not published with the form.")
    else:
        try:
            holder.append(parse_xml(files[name]) if name.endswith(".xml") else _root(name, files[name]))
        except UNREADABLE:
            raise RuleError(f"It needs {name}, which cannot be read. Save it as UTF-8.") from None
    for element in holder.iter(tag=etree.Element):
        element.tag = local_name(element)
    return holder


def _root(name: str, content: bytes) -> Element:
    if name.endswith(".geojson"):
        features = json.loads(content.decode("utf-8-sig"))["features"]
        return items_root({"id": each.get("id")} | (each.get("properties") or {}) for each in features)
    return items_root(csv_records(content))


def csv_rows(content: bytes) -> dict[int, list[str]]:
    """The rows that hold something, by their numbers, without the spaces around cells. Raises UNREADABLE.

    The server, the tablet page and the check all read a list through this, so they offer the same choices.
    """
    written = content.decode("utf-8-sig")
    if "\0" in written:
        raise ValueError("The file is not UTF-8.")
    delimiter = max(",;\t|", key=written.lstrip().partition("\n")[0].count)
    allow_long_cells()
    reader = csv.reader(io.StringIO(written, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows = ([cell.strip() for cell in row] for row in reader)
    return {number: row for number, row in enumerate(rows, 1) if any(row)}


def csv_records(content: bytes) -> list[dict[str, str]]:
    header, *rows = csv_rows(content).values() or [[]]
    return [{name: cell for name, cell in zip_longest(header, row, fillvalue="") if name} for row in rows]


def tidied(name: str, content: bytes) -> bytes:
    """A list as the server reads it, in the plainest form. Any other file, or a damaged one, stays."""
    with suppress(*UNREADABLE):
        if name.endswith(".xml"):
            return etree.tostring(parse_xml(content), encoding="utf-8", xml_declaration=False)
        if name.endswith(".geojson"):
            return content.decode("utf-8-sig").strip().encode()
        if name.endswith(".csv") and (records := csv_records(content)):
            text = io.StringIO()
            # Quoted, so that no device takes a sign inside a cell for the delimiter.
            writer = csv.DictWriter(text, list(records[0]), lineterminator="\n", quoting=csv.QUOTE_ALL)
            writer.writeheader()
            writer.writerows(records)
            return text.getvalue().encode()
    return content


def has_untidy_header(content: bytes) -> bool:
    """Whether a device that takes a CSV file's first line as it stands would find other columns."""
    with suppress(*UNREADABLE):
        first = content.decode("utf-8-sig").splitlines()[0]
        as_it_stands = next(csv.reader([first], delimiter=max(",;", key=first.count)), [])
        header, *rows = csv_rows(content).values()
        # Tidying would drop the cells that a row has too many, which the check must see.
        return as_it_stands != header and not any(any(row[len(header) :]) for row in rows)
    return False


def items_root(rows: Iterable[Mapping[str, object]]) -> Element:
    """A list's root, with an item for each row and in that an element for each column."""
    root = etree.Element("root")
    for row in rows:
        item = etree.SubElement(root, "item")
        for column, cell in row.items():
            with suppress(ValueError):  # no expression can name such a column
                etree.SubElement(item, (column or "").strip()).text = (
                    "" if cell is None else str(cell).strip()
                )
    return root
