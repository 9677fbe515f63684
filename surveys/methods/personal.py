"""Which columns of a sample list say who and where a household is. They are kept out of the register."""

import re
from collections.abc import Collection, Mapping, Sequence

from core.problems import InputError, Problem, suggestion
from core.tables.names import code
from core.tables.personal import (
    HOUSE,
    POSITION,
    POSTCODE,
    TELLING,
    TOWN,
    USUAL,
    WHOSE,
    identifies,
    looks_personal,
)
from core.tables.table import Table

# Those from `core.tables.personal` were once defined here, and stay importable.
__all__ = [
    "HOUSE",
    "LEAVE_OUT",
    "NOT_PERSONAL",
    "OF_SEVERAL",
    "PARTS",
    "PERSONAL",
    "POSITION",
    "POSTCODE",
    "TELLING",
    "TOWN",
    "USUAL",
    "WHOSE",
    "Columns",
    "find_parts",
    "identifies",
    "joined",
    "looks_personal",
]

Columns = Mapping[str, Sequence[str]]

LEAVE_OUT = "leave_out"
# A column that is declared personal can still be found to be the name, the address or the phone.
PERSONAL, NOT_PERSONAL = "personal", "not_personal"
OF_SEVERAL = ("name", "address", "phone", LEAVE_OUT, PERSONAL, NOT_PERSONAL)
PARTS = ("household_id", "name", "address", "phone", "latitude", "longitude", "interviewer", *OF_SEVERAL[3:])


def find_parts(table: Table, stated: Columns, analysed: Collection[str]) -> dict[str, list[str]]:
    """The headers of each part: as stated, else by their usual names. `analysed` are the design's."""
    for part, names in stated.items():
        if part not in PARTS:
            raise InputError(Problem("A sample list has no such part.", suggestion(part, PARTS), value=part))
        if len(names) > 1 and part not in OF_SEVERAL:
            raise InputError(Problem("This is one column.", "Name one.", key=part, value=", ".join(names)))
        table.require(*names)
    parts = {part: [table.find(name) or name for name in stated.get(part, ())] for part in PARTS}
    declared = parts.pop(PERSONAL)
    for part, pieces in USUAL.items():
        free = [header for header in table.columns if not any(header in taken for taken in parts.values())]
        found = [header for piece in pieces for header in free if re.fullmatch(piece, code(header))]
        if part == "address" and not any(re.fullmatch(pieces[0], code(header)) for header in found):
            continue  # a town alone is no address
        parts[part] = parts[part] or found
    for part, headers in parts.items():
        # A town or a postcode can be both a line of the address and a stratum.
        for header in headers[:1] if part == "address" else headers:
            if header in analysed and part not in ("household_id", NOT_PERSONAL):
                message = f"The study's analysis needs this column, so it cannot be kept apart as {part}."
                remedy = f"Name another column as {part}, or rename this one."
                raise InputError(Problem(message, remedy, table.name, column=header))
    placed = {header for part in parts.keys() - {NOT_PERSONAL} for header in parts[part]}
    return parts | {PERSONAL: [header for header in declared if header not in placed]}


def joined(table: Table, part: str, headers: Sequence[str]) -> list[str]:
    """A part's columns as one text. Commas part the lines of an address."""
    texts = [""] * len(table)
    for before, header in zip(["", *headers], headers, strict=False):
        same_line = (
            part == "name" or re.fullmatch(HOUSE, code(header)) or re.fullmatch(POSTCODE, code(before))
        )
        glue = " " if same_line else ", "
        lines = (", ".join(filter(None, cell.splitlines())) for cell in table.text(header))
        cells = (" ".join(text.split()) for text in lines)
        texts = [f"{a}{glue}{b}" if a and b else a or b for a, b in zip(texts, cells, strict=True)]
    return texts
