"""PC-Axis (.px) files: a head of keywords, and then DATA.

A variable without VALUES takes its levels from TIMEVAL, or else from CODES. Two levels with one label each
get their code before it. A file with no closing semicolon is read, with a warning if its last figures could
have been lost. If the text is not UTF-8, CODEPAGE decides and then the letters. If they do not, a warning
names the code page that was assumed.
"""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from core import warnings
from core.problems import InputError
from core.tables.cube import Cube
from core.tables.dataset import Dataset, Variable, refuse_too_large
from core.tables.encoding import decode
from core.tables.header import looks_numeric
from core.tables.names import label_key
from core.tables.pcaxis_head import DATA as DATA
from core.tables.pcaxis_head import ENTRY as ENTRY
from core.tables.pcaxis_head import OPENING as OPENING
from core.tables.pcaxis_head import Head
from core.tables.refusal import refusal, setting
from core.tables.source import TableFile

VARIABLES = re.compile(rb'(?:\A|[;\r\n])[ \t]*(?:STUB|HEADING)\s*(?:\[[^\]]*\])?\s*=\s*"', re.IGNORECASE)
CELL = re.compile(r'"[^"]*"|[^\s,;"]+')
AGAIN = "Download it again."


def is_pcaxis(content: bytes) -> bool:
    """Any keyword may come first. A CSV file can begin alike, with sep=; so the variables must follow."""
    # Without a byte-order mark and zero bytes, the keywords are the same in every encoding.
    if not OPENING.match(content[:2000].replace(b"\0", b"").decode("ascii", "ignore")):
        return False
    return bool(VARIABLES.search(content.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")))


def read_pcaxis(file: TableFile, content: bytes) -> Cube:
    return read_dataset(file, content).cube()


def read_dataset(file: TableFile, content: bytes) -> Dataset:
    text, doubts = _decoded(file, content)
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")
    head = Head(file, text)
    variables = head.variables()
    refuse_too_large(file, 0, len(variables))
    data = text[head.end :].partition("\x1a")[0]
    cells, rows = [], []
    for row, line in enumerate(data.split("\n"), text.count("\n", 0, head.end)):
        found = [cell.strip('" ') for cell in CELL.findall(line)]
        cells += found
        rows += [row] * len(found)
    wanted = math.prod(len(variable.labels) for variable in variables)
    keyed = [variable for variable in variables if head.entry("KEYS", variable.name)]
    if keyed:
        refuse_too_large(file, wanted)
        places, chosen = _keyed(file, head, variables, len(keyed), cells, rows)
        cells, rows = [cells[index] for index in chosen], [rows[index] for index in chosen]
    elif len(cells) == wanted:
        places = list(range(wanted))
    else:
        message = f"The file is cut short or damaged: it has {len(cells):,} figures for {wanted:,} cells."
        raise refusal(file, message, AGAIN)
    # Where figures are counted and a space or a line break follows the last, none can be lost.
    if not data.rstrip().endswith(";") and (keyed or data[-1:].isalnum() or data.endswith(".")):
        doubt = f"{file.name} does not end with a semicolon. Check its last figures against the source."
        doubts.append(warnings.MAY_BE_CUT_SHORT(doubt))
    symbols = _symbols(head)
    figures = [symbols.get(cell, cell) for cell in cells]
    dataset = Dataset(file, variables, np.array(places, np.intp), figures, np.array(rows, np.intp))
    return replace(dataset, unit="".join(head.texts("UNITS")), warnings=doubts).filled("0")


def _keyed(
    file: TableFile, head: Head, variables: Sequence[Variable], count: int, cells: list[str], rows: list[int]
) -> tuple[list[int], list[int]]:
    """Each figure's place in the table, and its index in `cells`.

    With KEYS, a record names its levels of the first `count` variables. Records of zeros are left out.
    """
    keys = [_key_levels(head, variable) for variable in variables[:count]]
    width = math.prod(len(variable.labels) for variable in variables[count:])
    records: dict[int, int] = {}
    for start in range(0, len(cells), count + width):
        row, record = rows[start] + 1, 0
        if start + count + width > len(cells):
            raise refusal(file, f"The last record has fewer than {width:,} figures.", AGAIN, row)
        for variable, levels, key in zip(variables, keys, cells[start : start + count], strict=False):
            if label_key(key) not in levels:
                message = f"{key} names no single level of {variable.name}, or a record has the wrong length."
                raise refusal(file, message, AGAIN, row)
            record = record * len(variable.labels) + levels[label_key(key)]
        if record in records:
            raise refusal(file, "An earlier record has the same keys.", AGAIN, row)
        records[record] = start + count
    ordered = sorted(records)
    places = [record * width + step for record in ordered for step in range(width)]
    return places, [records[record] + step for record in ordered for step in range(width)]


def _key_levels(head: Head, variable: Variable) -> dict[str, int]:
    by_code = "CODES" in head.entry("KEYS", variable.name).upper() and variable.codes
    places: dict[str, list[int]] = {}
    for place, key in enumerate(variable.codes if by_code else variable.labels):
        places.setdefault(label_key(key), []).append(place)
    return {key: own[0] for key, own in places.items() if len(own) == 1}


def _symbols(head: Head) -> dict[str, str]:
    """The file's own signs for dots and for the dash, which some programs write among the figures."""
    meanings = {f"DATASYMBOL{each}": "" for each in (*"123456", "SUM")} | {"DATASYMBOLNIL": "0"}
    own = {symbol: figure for keyword, figure in meanings.items() for symbol in head.texts(keyword)}
    return {sign: figure for sign, figure in own.items() if sign.strip(".-") and not looks_numeric(sign)}


def _decoded(file: TableFile, content: bytes) -> tuple[str, list[str]]:
    """The text, and a warning if its encoding had to be assumed."""
    # An editor that saves the file in another encoding leaves its keywords as they were.
    is_unicode = b"\0" in content or "\ufffd" not in content.decode(errors="replace")
    if file.reading.encoding or is_unicode:
        return decode(file, content), []
    stated = re.search(rb'CODEPAGE\s*=\s*"([\w -]+)"', content, re.IGNORECASE)
    if stated and not stated[1].lower().startswith(b"utf"):
        with suppress(LookupError, ValueError):
            return content.decode(stated[1].decode()), []
    # Without CHARSET="ANSI" the format means DOS, whose letters lie below those of Windows.
    foreign = re.findall(rb"[\x80-\xff]", content)
    is_dos = sum(byte <= b"\xa5" for byte in foreign) * 2 > len(foreign)
    if is_dos and not re.search(rb'CHARSET\s*=\s*"ANSI"', content, re.IGNORECASE):
        page = "cp850"
    else:
        with suppress(InputError):
            return decode(file, content), []
        page = "cp1252"
    key = setting(file, "encoding")
    text = f"{file.name} does not show its encoding, and was read as {page}. If letters are wrong, set {key}."
    return content.decode(page, "replace"), [warnings.ENCODING_ASSUMED(text, setting=key)]
