"""The households' columns and their values, as choices for the words of a table of totals."""

import re
from collections import Counter
from difflib import get_close_matches

from config.guided.tables.description import LEAVE_OUT, Words
from core.tables.body import TOTALS
from core.tables.columnar import text_cells
from core.tables.lookalikes import Candidates
from core.tables.names import code, label_key
from core.tables.table import Table

MOST_CLASSES = 400


def household_columns(households: Table) -> Words:
    def known(word: str) -> str:
        is_crossing = "|" in word and all(households.has(part.strip()) for part in word.split("|"))
        return households.find(word) or (word if is_crossing else "")

    def guess(word: str) -> str:
        """Either name may be the usual one, as region is for county."""
        for header in households.columns:
            if _may_stand_for(header, word) or _may_stand_for(word, header):
                return header
        return ""

    return Words({header: header for header in households.columns}, known, guess, is_open=True)


def classes(households: Table, column: str) -> Words | None:
    """None for a crossing of columns, and for a column with too many values to list."""
    header = households.find(column) if column else None
    if header is None:
        return None
    counts = Counter(value for value in households.labels(header) if value)
    if len(counts) > MOST_CLASSES:
        return None
    options = {value: f"{value} ({count:,} in the sample)" for value, count in sorted(counts.items())}
    spellings = {label_key(value): value for value in options}
    loosely = {_loosely(value): value for value in options}

    def guess(word: str) -> str:
        if code(word) in TOTALS:
            return LEAVE_OUT
        # Classes such as 1931-1940 and 1941-1950 are spelt alike, and are not the same.
        alike = [] if re.search(r"\d", word) else get_close_matches(label_key(word), spellings, 1, 0.8)
        return spellings[alike[0]] if alike else ""

    def known(word: str) -> str:
        return str(spellings.get(label_key(word)) or loosely.get(_loosely(word), ""))

    return Words(options, known, guess, is_open=True)


def _loosely(word: str) -> str:
    return re.sub(r"[\s_\-–]+", "_", label_key(word))


def _may_stand_for(ours: str, theirs: str) -> bool:
    by_name_alone = Candidates([theirs], [theirs], lambda header: text_cells([]).text)
    return bool(by_name_alone.standing_for([ours]))
