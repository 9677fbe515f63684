"""Erasure in a list of a form: choices, an attached CSV, XML or GeoJSON file, or another sheet."""

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import zip_longest

from lxml import etree

from core.tables.names import code
from core.tables.personal import CELLS_LOOKED_AT, guess
from surveys.forms.lists import csv_rows
from surveys.forms.safe_xml import local_name, parse_xml
from surveys.privacy.scope import Scope
from surveys.privacy.traces import MOST_SHARING, Traces

Rows = list[list[str]]
LABEL = "Erased"
ID_NAMES = ("household_id", "householdid", "hhid", "hh_id", "case_id", "caseid")
KEY_LIKE = re.compile(r"(.*_)?(id|key|nr|no|code)")
STRUCTURE = ("list_name", "hearthcount")
COORDINATES = re.compile(r"x|y|lat(itude)?|lon(g|gitude)?|lng")
SHORT_NUMBER = re.compile(r"[-+]?(\d[.,]?){1,6}")


@dataclass
class Use:
    """What a form does with a list."""

    key: str = ""  # the column whose value becomes the answer, if a question chooses from it
    of_homes: bool = False  # each row is a household, under its id
    linked: bool = False  # the answer is the household's id
    analysed: bool = False  # the estimates rest on the answer
    personal: bool = False  # it lists people, or only personal questions choose from it


@dataclass(frozen=True)
class ListErasure:
    scope: Scope
    traces: Traces
    id_names: Collection[str]  # codes of the headers under which the study has its ids
    known_ids: Collection[str]

    def in_rows(self, header: list[str], rows: Rows, use: Use) -> Rows:
        """Every row keeps its place, so the form still works for all who are not erased."""
        if use.analysed or not rows:
            return rows
        names = [code(name) for name in header] + [""] * (max(map(len, rows)) - len(header))
        columns = [list(cells) for cells in zip_longest(*rows, fillvalue="")]
        filled = [n for n, cells in enumerate(columns) if any(cells) and names[n] not in STRUCTURE]
        key = next((n for n in filled if use.key and names[n] == code(use.key)), None)
        stated = [n for n in filled if names[n] in (*ID_NAMES, *self.id_names)]
        likely = [n for n in filled if n == key or KEY_LIKE.fullmatch(names[n])] + filled
        ids = [key] if use.linked and key is not None else (stated or (likely if use.of_homes else []))[:1]
        keeps_ids = use.linked or bool(stated) or key is None
        personal = {
            n
            for n in filled
            if n != key
            and (self.scope.named([names[n]]) or guess(names[n], columns[n][:CELLS_LOOKED_AT]))
            and (ids or not COORDINATES.fullmatch(names[n]))  # a village has them too
            and (ids or names[n] != "name")
        }
        traced = [any(self.traces.are_in(cell.replace("_", " ")) for cell in row) for row in rows]
        of_people = bool(ids) or (use.personal and (key is None or "yes" not in map(code, columns[key])))
        all_go = self.scope.everyone and (of_people or 2 * sum(traced) > len(rows))
        counts = {n: Counter(columns[n]) for n in filled}

        def erased(row: int, n: int, whole_row: bool) -> str:
            cell = rows[row][n]
            if n not in filled or not cell or (n in ids and keeps_ids):
                return cell
            if n == key:
                tells = whole_row and not SHORT_NUMBER.fullmatch(cell) and cell not in self.known_ids
                return f"erased_{row + 1}" if tells or self.traces.are_in(cell.replace("_", " ")) else cell
            if whole_row and names[n].startswith(("label", "title")):
                return LABEL
            is_common = SHORT_NUMBER.fullmatch(cell) or counts[n][cell] > MOST_SHARING
            return "" if n in personal or (whole_row and not is_common) else self.traces.removed_from(cell)

        result = []
        for row, cells in enumerate(rows):
            own_id = columns[ids[0]][row].strip() if ids else ""
            # Where the list has the study's ids, a namesake or a neighbour under another id is left alone.
            is_other = own_id in self.known_ids and not self.scope.has(own_id)
            is_theirs = all_go or bool(own_id and self.scope.has(own_id))
            if is_theirs or self.scope.everyone or (traced[row] and not is_other):
                whole_row = is_theirs or (traced[row] and of_people)
                cells = [erased(row, n, whole_row) for n in range(len(cells))]
            result.append(cells)
        return result

    def in_file(self, name: str, content: bytes, use: Use) -> bytes:
        """The very same bytes if nothing is to go. It raises `lists.UNREADABLE`."""
        if name.endswith(".xml"):
            return self._in_xml(content, use)
        if name.endswith(".geojson"):
            return self._in_geojson(content, use)
        header, *rows = list(csv_rows(content).values()) or [list[str]()]
        cleaned = self.in_rows(header, rows, use)
        if cleaned == rows:
            return content
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([header, *cleaned])
        return text.getvalue().encode()

    def _in_records(self, records: list[dict[str, str]], use: Use) -> list[dict[str, str]]:
        header = list(dict.fromkeys(name for record in records for name in record))
        rows = self.in_rows(header, [[record.get(name, "") for name in header] for record in records], use)
        return [
            {name: cell for name, cell in zip(header, row, strict=True) if name in record}
            for record, row in zip(records, rows, strict=True)
        ]

    def _in_xml(self, content: bytes, use: Use) -> bytes:
        root = parse_xml(content)
        items = [list(item.iterchildren("*")) for item in root.iterchildren("*")]
        records = [{local_name(cell): (cell.text or "").strip() for cell in item} for item in items]
        cleaned = self._in_records(records, use)
        for item, before, after in zip(items, records, cleaned, strict=True):
            for cell in item if before != after else []:
                cell.text = after[local_name(cell)]
        return content if cleaned == records else etree.tostring(root, encoding="utf-8")

    def _in_geojson(self, content: bytes, use: Use) -> bytes:
        document = json.loads(content.decode("utf-8-sig"))
        features = document["features"]
        given = [{"id": each.get("id")} | (each.get("properties") or {}) for each in features]
        records = [{name: str(value) for name, value in each.items() if value is not None} for each in given]
        cleaned = self._in_records(records, use)
        for feature, before, after in zip(features, records, cleaned, strict=True):
            if before != after:
                feature.pop("bbox", None)
                feature |= {"properties": after, "geometry": {"type": "Point", "coordinates": [0, 0]}}
                feature |= {"id": after["id"]} if "id" in feature and "id" in after else {}
        return content if cleaned == records else json.dumps(document, ensure_ascii=False).encode()
