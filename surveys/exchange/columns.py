"""A table's columns as answers. What a spreadsheet did is undone; the checks flag what is still odd.

Dates may be a spreadsheet's own, its serial numbers, or text. A column that does not show whether day or
month comes first is refused, and so is a label that two choices share.
"""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from core.studyfile.bundle import base_name
from core.tables.cells import same_number, with_points
from core.tables.numerals import TWO_WAYS
from core.tables.table import Table
from surveys.exchange.headers import POINT, Target
from surveys.exchange.labels import choices_by_label, readings
from surveys.forms.schema import Node

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
NO_ANSWER = ("NA", "n/a")  # as R and older Kobo exports write it
TICKS = {"1": True, "1.0": True, "true": True, "0": False, "0.0": False, "false": False, "": False}
SLASHED = re.compile(r"(\d\d?)/(\d\d?)/(\d{4})\b")
DAYS = ("%d.%m.%Y", "%b %d, %Y", "%b %d, %Y,", "%d-%b-%Y", "%d %B %Y", "%d %b %Y", "%Y/%m/%d", "%Y-%m-%d")
HOURS = ("%H:%M:%S", "%H:%M", "%I:%M:%S %p", "%I:%M %p")
DAY_ZERO = datetime(1899, 12, 30)  # of spreadsheets


def texts(table: Table, header: str) -> list[str]:
    return [NOT_XML.sub(" ", cell) for cell in table.text(header)]


def read_answers(table: Table, targets: dict[str, Target]) -> dict[str, list[str]]:
    """By question, an answer for each row. Faults are noted in the table."""
    headers: dict[str, list[str]] = {}
    for header, target in targets.items():
        headers.setdefault(target.node.path, []).append(header)
    return {path: _answers(table, {h: targets[h] for h in own}) for path, own in headers.items()}


def _answers(table: Table, targets: dict[str, Target]) -> list[str]:
    node, answers = next(iter(targets.values())).node, [""] * len(table)
    parts = {target.part: header for header, target in targets.items() if target.part}
    for header, target in targets.items():
        if target.part:
            continue
        if target.language is None or not node.choices:
            column = _column(table, header, node)
        elif node.control == "select" and node.choices.keys() <= parts.keys():
            continue  # its ticks are plainer than labels that run together
        else:
            column = _from_labels(table, header, node, target.language)
        pairs = list(zip(answers, column, strict=True))
        message = f"Another column answers {node.path} in another way."
        table.refuse([bool(a and b) and a != b for a, b in pairs], header, message, "Remove one of the two.")
        answers = [a or b for a, b in pairs]
    if parts and node.control == "select":
        ticks = [[choice * ticked for ticked in _ticks(table, header)] for choice, header in parts.items()]
        split = [" ".join(filter(None, row)) for row in zip(*ticks, strict=True)]
    elif node.type == "geopoint" and set(POINT[:2]) <= parts.keys():
        numbers = [
            _numbers(table, parts[part], _given(table, parts[part])) for part in POINT if part in parts
        ]
        split = [_point(list(row), "altitude" in parts) for row in zip(*numbers, strict=True)]
    else:
        return answers
    return [whole or joined for whole, joined in zip(answers, split, strict=True)]


def _point(numbers: list[str], with_altitude: bool) -> str:
    if not with_altitude:
        numbers.insert(2, "")
    while numbers and not numbers[-1]:
        numbers.pop()
    return " ".join([*numbers[:2], *(number or "0" for number in numbers[2:])]).strip()


def _given(table: Table, header: str) -> list[str]:
    return ["" if cell in NO_ANSWER else cell for cell in texts(table, header)]


def _ticks(table: Table, header: str) -> list[bool]:
    cells = [cell.lower() for cell in _given(table, header)]
    table.refuse(
        [cell not in TICKS for cell in cells], header, "This column ticks a choice.", "Write 1 or 0."
    )
    return [TICKS.get(cell, False) for cell in cells]


def _column(table: Table, header: str, node: Node) -> list[str]:
    if node.type in ("int", "decimal"):
        numbers = _numbers(table, header, _given(table, header))
        return [re.sub(r"^(-?\d+)\.0+$", r"\1", cell) for cell in numbers] if node.type == "int" else numbers
    if node.type in ("date", "dateTime", "time"):
        cells = _given(table, header)
        days = (*DAYS, *_slashed(table, header, cells))
        return [_moment(cell, node.type, days) for cell in cells]
    cells = texts(table, header)
    if node.type == "binary":
        return [base_name(cell) for cell in cells]
    if node.choices:
        known = {cell: _choice(cell, node) for cell in set(cells)}
        return [known[cell] for cell in cells]
    return cells


def _numbers(table: Table, header: str, cells: list[str]) -> list[str]:
    """ODK and Kobo write points, so 1.250 is in doubt only in a file that has been through a spreadsheet."""
    saved_again = any(re.search(r"\d[,\s'’]\d", cell) for cell in cells) or (
        any(re.fullmatch(TWO_WAYS, cell) for cell in cells) and _has_decimal_commas(table)
    )
    return with_points(table, header, cells) if saved_again else cells


def _has_decimal_commas(table: Table) -> bool:
    columns = ([cell for cell in table.text(header) if cell] for header in table.columns)
    return any(
        any("," in cell for cell in cells) and all(re.fullmatch(r"-?[\d.]+(?:,\d+)?", cell) for cell in cells)
        for cells in columns
    )


def _choice(cell: str, node: Node) -> str:
    """A spreadsheet turns the choice 01 into 1, and true into TRUE."""
    if cell in node.choices:
        return cell
    alike = [name for name in node.choices if name.lower() == cell.lower() or same_number(name, cell)]
    return alike[0] if len(alike) == 1 else "" if cell in NO_ANSWER else cell


def _from_labels(table: Table, header: str, node: Node, language: str) -> list[str]:
    """A cell that is no label stays as it is: Kobo writes the name of a choice that its form has lost."""
    cells, names = texts(table, header), choices_by_label(node, language)
    meant = {}
    for cell in set(cells):
        # A spreadsheet turns the label 01 into 1.
        numbers = [name for label in names if cell and same_number(label, cell) for name in names[label]]
        found = readings(cell, names, node.control in ("select", "rank")) or numbers
        meant[cell] = found or [_choice(cell, node)]
    message = f"This label can mean more than one choice of {node.path}."
    remedy = "From Kobo, export XML values and headers."
    table.refuse([len(meant[cell]) > 1 for cell in cells], header, message, remedy)
    return [meant[cell][0] for cell in cells]


def _slashed(table: Table, header: str, cells: list[str]) -> list[str]:
    """The format of the column's dates with slashes, if they show whether day or month comes first."""
    found = [SLASHED.match(cell) for cell in cells]
    first, second = (any(int(match[place]) > 12 for match in found if match) for place in (1, 2))
    if first == second:
        unclear = [match is not None and int(match[1]) != int(match[2]) for match in found]
        message = "The column does not show whether the day or the month comes first."
        table.refuse(unclear, header, message, "Write its dates as 2024-12-31.")
    return ["%m/%d/%Y" if second else "%d/%m/%Y"]


def _moment(cell: str, kind: str, days: tuple[str, ...]) -> str:
    moment = _parsed(" ".join(cell.split()), kind, days) if cell else None
    if moment is None:
        return cell
    if kind == "date":
        return moment.date().isoformat()
    return (moment.timetz() if kind == "time" else moment).isoformat(timespec="milliseconds")


def _parsed(cell: str, kind: str, days: tuple[str, ...]) -> datetime | None:
    if re.fullmatch(r"0[.,]\d+" if kind == "time" else r"\d{5}(?:[.,]\d+)?", cell):
        return DAY_ZERO + timedelta(seconds=round(float(cell.replace(",", ".")) * 86_400))
    with suppress(ValueError):
        return datetime.fromisoformat(cell)
    with suppress(ValueError):
        if kind == "time" and ":" in cell:
            return datetime.combine(date.min, time.fromisoformat(cell))
    whole = [*days, *(f"{day} {hour}" for day in days for hour in HOURS)]
    for pattern in [*HOURS, *whole] if kind == "time" else whole:
        with suppress(ValueError):
            return datetime.strptime(cell, pattern)
    return None
