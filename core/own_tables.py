"""Tables that Hearthcount writes for itself, such as the households of a run or the variances of a draw.

They are stored with their text as it was typed, and get the guard against formulas only on download. The name
of such a table ends in a hash of its content, which tells the stored table from a downloaded or edited copy.
"""

import hashlib
import re
from collections.abc import Callable

import pandas as pd

from core.sheets import guarded, unguarded

HASH_IN_NAME = re.compile(r"(?:collected-.+-|-hc)([0-9a-f]{8})\.csv$")
# A quoted cell, or a bare one that starts with no letter or digit. Other cells never need the guard.
CELL = re.compile(r'"((?>(?:[^"]++|"")*))"|(?<![^,\n])([^\w",\r\n][^,\r\n]*)')
BYTE_ORDER_MARK = "\ufeff"


def plain_csv(frame: pd.DataFrame) -> bytes:
    """The frame as UTF-8 at full precision, with no guard. It is for storing, never for download."""
    # With this line end, a carriage return inside a cell is quoted too.
    return frame.to_csv(index=False, lineterminator="\r\n").encode()


def content_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:8]


def stored_name(stem: str, content: bytes) -> str:
    """The file name for a plain CSV table. One that the guard would not change needs no hash."""
    if _with_cells(content, guarded) == content:
        return f"{stem}.csv"
    return f"{stem}-hc{content_hash(content)}.csv"


def is_as_stored(name: str, content: bytes) -> bool:
    """Whether this is a table of our own, just as we wrote it."""
    found = HASH_IN_NAME.search(name)
    return found is not None and found[1] == content_hash(content)


def for_download(name: str, content: bytes) -> bytes:
    """A study's table as it leaves. One of our own gets the guard, and an upload goes back as it came."""
    return _with_cells(content, guarded) if is_as_stored(name, content) else content


def from_download(name: str, content: bytes) -> bytes:
    """Undoes `for_download` byte for byte. Any other file, and one that was edited since, is left alone."""
    if not HASH_IN_NAME.search(name) or is_as_stored(name, content):
        return content
    plain = _with_cells(content, unguarded)
    return plain if is_as_stored(name, plain) else content


def _with_cells(content: bytes, change: Callable[[str], str]) -> bytes:
    """The CSV file with `change` applied to its cells, and every other byte as it was."""

    def changed(cell: re.Match[str]) -> str:
        quoted, bare = cell.groups()
        return change(bare) if quoted is None else f'"{change(quoted)}"'

    text = content.decode(errors="surrogateescape")
    mark = BYTE_ORDER_MARK if text.startswith(BYTE_ORDER_MARK) else ""
    return (mark + CELL.sub(changed, text.removeprefix(mark))).encode(errors="surrogateescape")
