"""A table of text cells. Its getters note every bad cell and go on, so that `check` can list them all."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from core.problems import InputError, Problem, suggestion
from core.tables.body import Body
from core.tables.coding import declared
from core.tables.columnar import Columns
from core.tables.faults import FAULTS
from core.tables.grid import Cells, Floats, Ints, Mask, Strings, Texts, flags, matches
from core.tables.names import code, label_key
from core.tables.numerals import OTHER, Numerals
from core.tables.refusal import setting
from core.tables.source import TableFile
from core.tables.suspects import Doubt, described, suspects
from core.tables.table_columns import SAMPLED_ROWS as SAMPLED_ROWS
from core.tables.table_columns import TableColumns
from core.usage.recording import CODE, Read, note, note_all, recording

MARK_NAMES = {".": "point", ",": "comma"}
MOST_NOTED = 10_000  # of one fault, so that a wrong column in a register does not fill the memory


def _faulty(text: Strings) -> Mask:
    faulty = flags(pc.starts_with(text, "#"))
    if faulty.any():
        faulty[faulty] = flags(pc.is_in(text.filter(faulty), pa.array(list(FAULTS))))
    return faulty


def _fill_in(home: TableColumns, header: str) -> str:
    own = f" If the value is real, give the column its own codes in {setting(home._file, 'missing_in')}."
    return "Fill it in." + own * bool(home._codes(header))


@dataclass(frozen=True)
class _Answers:
    """A column's numbers in some rows of the file, and what was read to find them."""

    rows: Ints
    values: Floats
    reads: set[Read]


class Table(TableColumns):
    def __init__(self, file: TableFile, body: Body | Columns) -> None:
        super().__init__(file, body)
        # An ordered set, shared with the tables made from this one.
        self._problems: dict[Problem, None] = {}
        self._questioned, self._no_answers = False, set[str]()
        self._answers: dict[tuple[object, ...], _Answers] = {}  # shared too

    def questioned(self, but: Iterable[str] = ()) -> "Table":
        """The same table, as one of answers: a run warns if numbers that it takes from it look like codes."""
        table = copy(self)
        table._questioned, table._no_answers = True, set(map(code, but))
        return table

    def unquestioned(self) -> "Table":
        """For numbers that are no answers, or that are only copied."""
        table = copy(self)
        table._questioned = False
        return table

    def text(self, name: str, required: bool = False) -> Texts:
        words, index = self._words(name, required)
        return np.array(words, dtype=object)[index]

    def identifiers(self, name: str) -> Texts:
        """Required text. From now on the column reads as it is stored: household 99 is no missing answer."""
        header = self.find(name) or name
        home, header = self._home(header)
        home._missing[header], home._labels[header] = [], {}
        home._decoded.pop(header, None)
        text = self._checked(name, True, stored=False).text
        return np.where(_faulty(text), "", text.to_numpy(zero_copy_only=False))

    def stored(self, name: str) -> Strings:
        """The identifiers as an arrow array, for millions of rows."""
        return self._checked(name, True, stored=True).text

    def distinct(self, name: str, stored: bool = False) -> tuple[list[str], Ints]:
        """A column's distinct texts, and which of them each row has."""
        return self._words(name, False, stored)

    def labels(self, name: str, required: bool = False) -> Texts:
        """Text, with each label in the spelling that is commonest in the whole file."""
        words, index = self._words(name, required)
        counted = pc.value_counts(self._whole(name, required).text)
        counts = Counter(dict(zip(*(field.to_pylist() for field in counted.flatten()), strict=True)))
        usual = {label_key(word): word for word, _ in reversed(counts.most_common())}
        return np.array([word and usual[label_key(word)] for word in words], dtype=object)[index]

    def codes(self, name: str, allowed: Iterable[str] | Mapping[str, str], required: bool = True) -> Texts:
        spellings = dict(allowed) if isinstance(allowed, Mapping) else {each: each for each in allowed}
        exact = {each: each for each in spellings.values()} | spellings
        meanings = defaultdict(set)
        for spelling, canonical in exact.items():
            meanings[code(spelling)].add(canonical)
        loose = {key: found.pop() for key, found in meanings.items() if key and len(found) == 1}
        words, index = self._words(name, required)
        known = [exact.get(word) or loose.get(code(word), "") for word in words]
        note_all((CODE, name, each) for each in known if each)
        unknown = {n: word for n, word in enumerate(words) if word and not known[n]}
        remedies = {n: suggestion(word, spellings.values()) for n, word in unknown.items()}
        header = self.find(name) or name
        for place in np.flatnonzero(np.isin(index, list(unknown))):
            self._note(place, header, unknown[index[place]], "The code is unknown.", remedies[index[place]])
        return np.array(known, dtype=object)[index]

    def numbers(
        self,
        name: str,
        required: bool = False,
        minimum: float | None = None,
        maximum: float | None = None,
        positive: bool = False,
        whole: bool = False,
        percent: Literal["share", "points"] | None = None,
        booleans: bool = False,
        units: Texts | None = None,
    ) -> Floats:
        """NaN for empty cells, for marks of a missing value, and for every cell noted as a problem.

        `units` gives each row's unit, where only the numbers of one unit can be compared.
        """
        cells, kept = self._whole(name, required), self._kept
        home, header = self._home(self.find(name) or name)
        column, key = Numerals(cells), setting(home._file, "decimal")
        stated = home._file.reading.decimal
        mark, sure = (stated, True) if stated else home._marks.decide(column)
        values = column.values(mark)
        if percent == "share" and (hundredths := column.percent & column.fits[mark]).any():
            values[hundredths] = column.hundredths(mark, hundredths)
        if booleans and (np.isnan(values) & ~column.missing).any():
            values[matches(cells.text, "(?i)yes|true")] = 1
            values[matches(cells.text, "(?i)no|false")] = 0
        values = values[kept]
        missing = column.missing[kept] | (declared(values, home._codes(header)) & column.fits[mark][kept])
        settled = missing | self._faults(name, cells.take(kept))

        def reject(mask: Mask, message: str, remedy: str) -> None:
            self.refuse(mask & ~settled, name, message, remedy)
            settled[mask] = True

        if required:
            self.refuse(missing, name, "The number is missing.", _fill_in(home, header))
        if labels := list(home._labels.get(header, {}).values()):
            reject(
                flags(pc.is_in(cells.text, pa.array(labels, cells.text.type)))[kept] & np.isnan(values),
                "This is a value label, so the number behind it may be a code and no quantity.",
                f"If it means no answer, list it in {setting(home._file, 'missing')}. "
                f"To take the stored numbers, list the column in {setting(home._file, 'unlabelled')}.",
            )
        if not sure and (doubtful := column.two_ways[kept]).any():
            message = "The file does not show whether this mark stands before decimals or thousands."
            first = doubtful & (doubtful.cumsum() == 1)
            reject(first, message, f'Set {key} to "," or ".", whichever is the decimal mark.')
            settled |= doubtful
        reject(
            (column.fits[OTHER[mark]] & ~column.fits[mark])[kept],
            f"The number does not fit the column, whose decimal mark is a {MARK_NAMES[mark]}.",
            f"Write all its numbers with one decimal mark, and check {key} if it is set.",
        )
        answers = ", yes or no" if booleans else ""
        reject(
            ~np.isfinite(values), "This is not a number.", f"Write a number{answers}, without unit or note."
        )
        if percent is None:
            reject(column.percent[kept], "The column takes no percentages.", "Write a plain number.")
        if positive:
            reject(values <= 0, "The number must be above zero.", "Correct it.")
        if minimum is not None:
            limit = "be negative" if minimum == 0 else f"be below {minimum:.15g}"
            reject(values < minimum, f"The number cannot {limit}.", "Correct it.")
        if maximum is not None:
            hint = " Write a share as 0.25 or 25%." if percent == "share" else ""
            reject(values > maximum, f"The number cannot be above {maximum:.15g}.", f"Correct it.{hint}")
        if whole:
            reject(values != np.floor(values), "The number must be whole.", "Correct it.")
        values[settled] = np.nan
        if (found := self.find(name)) and self._is_questioned(found):
            self._question(found, values, units)
        return values

    def answers(self, name: str) -> Floats:
        """Numbers, with yes as 1 and no as 0. Checks and stages both ask, so a faultless column is kept."""
        header = self.find(name) or name
        if header in self._added:  # another table may have made other cells under this name
            return self.numbers(name, booleans=True)
        key = (header, self._is_questioned(header), bool(self._labels.get(header)), *self._codes(header))
        known = self._answers.get(key)
        if known is None or not np.array_equal(known.rows, self._kept):
            with recording() as reads:
                known = _Answers(self._kept, self.numbers(name, booleans=True), reads)
            if not self._problems:
                self._answers[key] = known
        note_all(known.reads)
        return known.values.copy()

    def unique(self, what: str, *arrays: Sequence[Any] | Texts, column: str = "") -> None:
        if len(arrays) == 1 and len(set(arrays[0])) == len(self) and np.asarray(arrays[0]).dtype.kind != "f":
            return
        if len(arrays) > 1:
            coded = {place: pd.factorize(np.asarray(each))[0] for place, each in enumerate(arrays)}
            if not pd.DataFrame(coded).duplicated().any():
                return
        # A refused cell reads as empty, and two of those are not a repeat.
        refused = {problem.row for problem in self._problems}
        header = (self.find(column) or column) if column else ""
        parts = [
            ["" if part != part else part for part in np.asarray(each, object).tolist()] for each in arrays
        ]
        first: dict[tuple[Any, ...], int] = {}
        for place, key in enumerate(zip(*parts, strict=True)):
            if "" in key and self.rows[place] in refused:
                continue
            if (earlier := first.setdefault(key, place)) != place:
                value = ", ".join(
                    f"{part:.15g}" if isinstance(part, float) else str(part) for part in key if part != ""
                )
                message = f"Row {self.rows[earlier]} already has this {what}."
                self._note(place, header, value, message, "Delete or correct one of the two rows.")

    def refuse(self, mask: ArrayLike, name: str, message: str, remedy: str) -> None:
        places = np.flatnonzero(np.broadcast_to(mask, len(self)))[:MOST_NOTED]
        if len(places):
            header = self.find(name) or name
            values = self._whole(name, False, stored=True).text.take(self._kept[places]).to_pylist()
            home, own = self._home(header)
            labels = home._labels.get(own, {})
            for place, value in zip(places, values, strict=True):
                self._note(place, header, labels.get(value, value), message, remedy)

    @property
    def noted(self) -> list[Problem]:
        """What the next `check` will raise."""
        return list(self._problems)

    def note_again(self, problems: Iterable[Problem]) -> None:
        """For a reader that keeps its result, so that each of its callers still learns of the faults."""
        self._problems.update(dict.fromkeys(problems))

    def check(self) -> None:
        problems = sorted(self._problems, key=lambda problem: problem.row or 0)
        self._problems.clear()
        if problems:
            raise InputError(*problems)

    def _note(self, place: int | np.intp, header: str, value: str, message: str, remedy: str) -> None:
        file, row = self.name, int(self.rows[place])
        if header in self._added:
            other, (there,) = self.take([int(place)]).origin(header)
            if there:
                file, row = other, int(there)
            else:
                remedy = f"{other} has no row for this household. Add one."
        self._problems[Problem(message, remedy, file, row, header, value)] = None

    def _is_questioned(self, name: str) -> bool:
        home, header = self._home(name)
        has_no_codes = home._missing.get(header) == []  # the study says so
        return self._questioned and code(name) not in self._no_answers and not has_no_codes

    def _question(self, name: str, values: Floats, units: Texts | None) -> None:
        """Note for the end of the run whether these numbers hold what looks like codes for no answer."""
        home, header = self._home(name)
        doubt = Doubt(home.role, header, len(values))
        if (suspect := suspects(values, units)).any():
            is_shared = home._file.shared and header not in home._file.reading.missing_in
            key = "reading.households.missing_in" if is_shared else setting(home._file, "missing_in")
            text, share = described(values, suspect, home.name, header, key)
            doubt = replace(doubt, text=text, setting=key, share=share)
        note(*doubt.as_read())

    def _faults(self, name: str, cells: Cells) -> Mask:
        faulty = _faulty(cells.text)
        if faulty.any():
            for fault in pc.unique(cells.text.filter(faulty)).to_pylist():
                self.refuse(flags(pc.equal(cells.text, fault)), name, *FAULTS[fault])
        return faulty

    def _checked(self, name: str, required: bool, stored: bool) -> Cells:
        cells = self._whole(name, required, stored).take(self._kept)
        self._faults(name, cells)
        if required:
            home, header = self._home(self.find(name) or name)
            remedy = "Fill it in." if stored else _fill_in(home, header)
            self.refuse(flags(pc.equal(cells.text, "")), name, "The cell is empty.", remedy)
        return cells

    def _words(self, name: str, required: bool, stored: bool = False) -> tuple[list[str], Ints]:
        encoded = self._checked(name, required, stored).text.dictionary_encode()
        words = ["" if word in FAULTS else word for word in encoded.dictionary.to_pylist()]
        return words, encoded.indices.to_numpy().astype(np.intp)
