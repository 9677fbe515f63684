"""A column with new values in place of a survey's own codes.

All values change at once, and one that is listed twice is refused. 1, 1.0 and 01 are one code, and a labelled
value goes by its label or its code. "empty" can be an old value or a new one.
"""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core import warnings
from core.problems import InputError, Problem, listing
from core.tables.coding import is_span, number_in, same_value, within
from core.tables.conditions import EMPTY, are_blank
from core.tables.grid import Cells, Floats, Mask
from core.tables.header import looks_numeric
from core.tables.table import Table

Recode = Mapping[str, Sequence[str]]  # each new value, and the old ones that it stands for


def recoded(table: Table, header: str, recode: Recode, key: str, warn: Callable[[str], None]) -> Cells:
    """All values change at once, so two may swap. One that is not listed stays. `key` is the setting."""
    column = _Column(table, header)
    chosen = np.full(len(table), -1)
    new_values, unseen = list(recode), []
    for number, (new, olds) in enumerate(recode.items()):
        for old in olds:
            fits = column.has(old)
            if not (fits.any() or is_span(old) or old.casefold() == EMPTY):
                unseen.append(old)
            for place in np.flatnonzero(fits & (chosen >= 0) & (chosen != number))[:1]:
                message = f"This value of {header} is listed for both {new_values[chosen[place]]} and {new}."
                value = column.stored[column.stored_index[place]] or EMPTY
                raise InputError(Problem(message, "List it for one of them.", key=key, value=value))
            chosen[fits] = number
    if unseen:
        warn(warnings.RECODE_INCOMPLETE(f"{key}: no row has {listing(unseen)} in {header}.", setting=key))

    texts = ["" if new.casefold() == EMPTY else new for new in new_values]
    is_text = np.array([bool(text) and not looks_numeric(text) for text in texts])
    known = {"", *map(same_value, texts)}
    left = [column.words[place] for place in np.unique(column.index[chosen < 0])]
    left = [word for word in left if same_value(word) not in known]
    if left and is_text.any():  # among numbers, it is usual to change only a few
        text = (
            f"{key} does not list these values of {header}, which stay as they are: {listing(sorted(left))}."
        )
        warn(warnings.RECODE_INCOMPLETE(text, setting=key))
    changed, before = chosen >= 0, table.cells(header)
    new_text = pa.array(texts, before.text.type).take(np.maximum(chosen, 0))
    # A study file writes its numbers with a decimal point, whatever the table does.
    is_number = np.array([bool(re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text)) for text in texts])
    numeric = np.where(changed, is_number[chosen], before.numeric)
    return Cells(pc.if_else(changed, new_text, before.text), numeric)


def recoded_answer(recode: Recode, answer: str) -> str:
    """The same for one answer of an interview."""
    number = np.array([number_in(answer)], np.float64)
    for new, olds in recode.items():
        for old in olds:
            if same_value(old) == same_value(answer) or (is_span(old) and within(number, old)[0]):
                return "" if new.casefold() == EMPTY else new
    return answer


class _Column:
    """A cell is known by its text, and by the code that is stored behind a label or a missing answer."""

    def __init__(self, table: Table, header: str) -> None:
        self._table, self._header = table, header
        self.words, self.index = table.distinct(header)
        self.stored, self.stored_index = table.distinct(header, stored=True)
        self._word_keys = np.array([same_value(word) for word in self.words], object)
        self._stored_keys = np.array([same_value(code) for code in self.stored], object)

    def has(self, value: str) -> Mask:
        wanted = same_value(value)
        found = np.asarray((self._word_keys == wanted)[self.index])
        if not found.any():
            found = (self._stored_keys == wanted)[self.stored_index]
        if found.any():  # a level such as "<1946" is taken as it stands
            return found
        if value.casefold() == EMPTY:
            return are_blank(self.words)[self.index]
        return within(self._numbers(), value) if is_span(value) else found

    def _numbers(self) -> Floats:
        """The codes behind labels count, but no missing answer does."""
        numbers = np.array([number_in(code) for code in self.stored], np.float64)[self.stored_index]
        written = np.isnan(numbers) & np.array([looks_numeric(word) for word in self.words])[self.index]
        if written.any():  # such as 1,234, which only the whole column can tell
            numbers[written] = self._table.unquestioned().take(written).numbers(self._header)
        return np.where((self._word_keys == "")[self.index], np.nan, numbers)
