"""A table of text cells. Its getters note every bad cell and go on, so that `check` can list them all."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from core import warnings
from core.problems import InputError, Problem, listing, suggestion
from core.tables.body import Body
from core.tables.coding import declared, decoded
from core.tables.columnar import Columns
from core.tables.faults import FAULTS
from core.tables.grid import Cells, Floats, Ints, Mask, Strings, Texts, flags, matches
from core.tables.lookalikes import Candidates
from core.tables.names import code, label_key
from core.tables.numerals import OTHER, DecimalMarks, Numerals
from core.tables.refusal import setting
from core.tables.source import Reading, TableFile
from core.tables.suspects import Doubt, described, suspects
from core.tables.vocabulary import MEANINGS
from core.usage.recording import CODE, COLUMN, Read, note, note_all, recording

MARK_NAMES = {".": "point", ",": "comma"}
SAMPLED_ROWS = 1000  # enough to tell what a column holds
MOST_NOTED = 10_000  # of one fault, so that a wrong column in a register does not fill the memory


def _faulty(text: Strings) -> Mask:
    faulty = flags(pc.starts_with(text, "#"))
    faulty[faulty] = flags(pc.is_in(text.filter(faulty), pa.array(list(FAULTS))))
    return faulty


def _about_layout(name: str, body: Body) -> Iterator[str]:
    hidden, far = (body.rows[np.isin(body.rows, rows)] + 1 for rows in (body.grid.hidden, body.grid.far))
    if len(hidden):
        yield warnings.HIDDEN_ROWS(
            f"{name}: these rows are hidden or filtered out, and were read too: {listing(hidden)}. "
            "Delete them if they should not count."
        )
    if len(far):
        yield warnings.FAR_ROWS(
            f"{name}: these rows stand far below the others, and were read too: {listing(far)}. "
            "Delete them if they should not count."
        )
    if body.grid.strays:
        yield warnings.STRAY_CELLS(
            f"{name}: these cells stand alone, far from the table, and were left out: "
            f"{listing(body.grid.strays)}. Delete them, or move them into the table if they are data."
        )


@dataclass(frozen=True)
class _Added:
    """A column that a table has from a joined file, or that was made for it."""

    home: "Table"
    header: str  # in its home
    places: Ints  # for each row of the file, its place in the home's file, or -1
    reads: frozenset[Read] | None = None  # what was read to make it. None for a joined one.


class Table:
    def __init__(self, file: TableFile, body: Body | Columns) -> None:
        self.name = file.name
        self.columns = list(body.positions)
        self.rows: Ints = body.rows + 1
        self._file, self._body = file, body
        self._kept: Ints = np.arange(len(body.rows))
        self._aliases: dict[str, str] = {}
        self._by_code: dict[str, list[str]] = defaultdict(list)
        for header in self.columns:
            self._by_code[code(header)].append(header)
        self._marks = DecimalMarks(body.all_cells(), body.delimiter)
        # An ordered set, shared with the tables made from this one.
        self._problems: dict[Problem, None] = {}
        # Shared too: the headers whose cells were asked for, and the plain names that have a use.
        self._read: set[str] = set()
        self._reserved: set[str] = set()
        self._added: dict[str, _Added] = {}
        self._questioned, self._no_answers = False, set[str]()
        self._missing: dict[str, list[str]] = {}
        labels, plain = body.labels if isinstance(body, Columns) else {}, set[str]()
        for reading in filter(None, (file.shared, file.reading)):
            codes = reading.missing_in
            self._missing |= {header: codes[name] for name, header in self._named(reading, "missing_in")}
            with (
                nullcontext() if labels else recording()
            ):  # checked in any file, but of no use without labels
                plain |= {header for _, header in self._named(reading, "unlabelled")}
                labels = labels if reading.value_labels == "labels" else {}
        self._labels = {header: given for header, given in labels.items() if header not in plain}
        self._decoded: dict[str, Cells] = {}
        self.warnings: list[str] = list(_about_layout(self.name, body)) if isinstance(body, Body) else []

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def role(self) -> str:
        """The table's name in the study, such as `households`."""
        return self._file.table

    @property
    def has_added_columns(self) -> bool:
        return bool(self._added)

    def find(self, name: str) -> str | None:
        """The header as the file writes it. Raises if several match and none matches exactly."""
        if name in self._aliases:
            return self._aliases[name]
        if name in self._body.positions or name in self._added:
            return name
        for alias, header in self._aliases.items():
            if code(alias) == code(name):
                return header
        headers = self._by_code.get(code(name), []) if code(name) else []
        if len(headers) > 1:
            message = f"Several columns could be meant: {listing(headers)}."
            raise InputError(Problem(message, "Rename all but one.", self.name, self._body.header + 1, name))
        return headers[0] if headers else None

    def has(self, name: str) -> bool:
        return self.find(name) is not None

    def require(self, *names: str) -> None:
        row, key = self._body.header + 1, setting(self._file, "header_row")
        missing = [name for name in dict.fromkeys(names) if not self.has(name)]
        if missing:
            likely = self.lookalikes(names)
            remedies = {name: f"Add it, or rename a column. {self._hint(name, likely)}" for name in missing}
            if len(missing) == len(set(names)) > 1:
                remedies[missing[0]] += f" If the column names are in another row, set {key}."
            raise InputError(
                *(Problem("The column is missing.", remedies[n], self.name, row, n) for n in missing)
            )

    @property
    def unread(self) -> list[str]:
        """The columns whose cells nobody has asked for, here or in any table made from this one."""
        return [header for header in self.columns if header not in self._read]

    def account_for(self, header: str) -> None:
        """The column is read, or a warning names it. So the run does not list it as unused."""
        added = self._added.get(header)
        if added is None:
            note(COLUMN, self._file.table, header)
        elif added.reads is None:
            added.home.account_for(added.header)
        else:
            note_all(added.reads)

    def reserve(self, names: Iterable[str]) -> None:
        """These columns have a use, though they may not have been read yet. They stand for no other."""
        self._reserved.update(map(code, names))

    def lookalikes(self, names: Sequence[str]) -> dict[str, str]:
        """For each of these columns that is missing, the unused one that may stand for it, if any."""
        missing = [name for name in names if name not in self._aliases and code(name) not in self._by_code]
        taken = self._reserved | set(map(code, [*names, *self._aliases.values()]))
        free = [header for header in self.unread if code(header) not in taken]
        return Candidates(free, self.columns, self._sample).standing_for(missing)

    def aliased(self, mapping: Mapping[str, str]) -> "Table":
        """The same table, in which each key of `mapping` also finds the column that its value names."""
        self.require(*mapping.values())
        table = copy(self)
        table._aliases = self._aliases | {ours: self.find(theirs) or "" for ours, theirs in mapping.items()}
        return table

    def with_columns_of(self, other: "Table", names: Mapping[str, str], places: Ints) -> "Table":
        """With columns of another table. `names` gives the header there of each new name.

        `places` has the other's row for each of ours, or -1. A column keeps its own file's decimal mark,
        codes and labels, and a fault in it names that file and its row.
        """
        in_file = np.full(len(self._body.rows), -1)
        in_file[self._kept] = np.where(places < 0, -1, other._kept[places])
        return self._with({name: _Added(other, header, in_file) for name, header in names.items()})

    def with_column(
        self, name: str, cells: Cells, reads: Iterable[Read] = (), derived: bool = False
    ) -> "Table":
        """With a new column, or new cells in one that it has. To read them counts as the `reads`."""
        places = np.full(len(self._body.rows), -1)
        places[self._kept] = np.arange(len(self))
        old, header = self._home(name)
        rows = self.origin(name)[1]
        reading = Reading(decimal=old._file.reading.decimal)
        body = Columns([name], {name: cells}, rows - 1)
        home = Table(replace(old._file, reading=reading, shared=None), body)
        home._marks = old._marks
        if derived or old._missing.get(header) == []:  # so that its numbers are not questioned
            home._missing[name] = []
        return self._with({name: _Added(home, name, places, frozenset(reads))})

    def origin(self, name: str) -> tuple[str, Ints]:
        """The file that a column is from, and each row's number there. It is 0 where that file has none."""
        table, header, places = self, self.find(name) or name, self._kept
        while added := table._added.get(header):
            table, header = added.home, added.header
            places = np.where(places < 0, -1, added.places[places])
        return table.name, np.where(places < 0, 0, table._body.rows[places] + 1)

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

    def take(self, mask_or_indices: ArrayLike) -> "Table":
        chosen = np.asarray(mask_or_indices)
        chosen = chosen if chosen.size else chosen.astype(np.intp)
        table = copy(self)
        table.rows, table._kept = self.rows[chosen], self._kept[chosen]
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

    def cells(self, name: str) -> Cells:
        """A column as it reads, with no check."""
        return self._whole(name, False).take(self._kept)

    def peek(self, header: str, stored: bool) -> Strings:
        """A column's text, which does not count as read for that."""
        with recording():
            return self._cells(header, stored).text.take(self._kept)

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
            self.refuse(missing, name, "The number is missing.", home._fill_in(header))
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
        if self._questioned:
            self._question(self.find(name), values, units)
        return values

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

    def _hint(self, name: str, likely: Mapping[str, str]) -> str:
        """One of our own columns may also be the only one that is left without a use."""
        left = [header for header in self.unread if code(header) not in self._reserved]
        guess = likely.get(name)
        if not likely and len(left) == 1 and code(name) in self._reserved & MEANINGS.keys():
            guess = left[0]
        if guess:
            return f"Did you mean {guess}? Use one of: {listing(self.columns, 20)}."
        return suggestion(name, self.columns)

    def _sample(self, header: str) -> Strings:
        """Cells from all parts of a column, which does not count as read for that."""
        body, count = self._body, len(self._body.rows)
        places = np.linspace(0, count - 1, min(count, SAMPLED_ROWS)).astype(np.intp)
        if header in self._added:
            with recording():
                return self._cells(header, False).text.take(places)
        if isinstance(body, Body):
            return body.grid.column(body.positions[header], body.rows[places]).text
        if header not in body.read:
            return pa.repeat("", len(places))
        return decoded(body.cells(header).take(places), self._labels.get(header, {}), ()).text

    def _note(self, place: int | np.intp, header: str, value: str, message: str, remedy: str) -> None:
        file, row = self.name, int(self.rows[place])
        if header in self._added:
            other, (there,) = self.take([int(place)]).origin(header)
            if there:
                file, row = other, int(there)
            else:
                remedy = f"{other} has no row for this household. Add one."
        self._problems[Problem(message, remedy, file, row, header, value)] = None

    def _with(self, added: Mapping[str, _Added]) -> "Table":
        table, new = copy(self), [name for name in added if name not in self.columns]
        table._added, table.columns = self._added | dict(added), [*self.columns, *new]
        table._by_code = defaultdict(list, self._by_code)
        for name in new:
            table._by_code[code(name)] = [*table._by_code[code(name)], name]
        return table

    def _home(self, header: str) -> tuple["Table", str]:
        """The table whose file says how a column is read, and the column's header there."""
        added = self._added.get(header)
        return added.home._home(added.header) if added else (self, header)

    def _question(self, name: str | None, values: Floats, units: Texts | None) -> None:
        """Note for the end of the run whether these numbers hold what looks like codes for no answer."""
        if name is None or code(name) in self._no_answers:
            return
        home, header = self._home(name)
        if home._missing.get(header) == []:  # the study says that the column has no such codes
            return
        doubt = Doubt(home.role, header, len(values))
        if (suspect := suspects(values, units)).any():
            is_shared = home._file.shared and header not in home._file.reading.missing_in
            key = "reading.households.missing_in" if is_shared else setting(home._file, "missing_in")
            text, share = described(values, suspect, home.name, header, key)
            doubt = replace(doubt, text=text, setting=key, share=share)
        note(*doubt.as_read())

    def _named(self, reading: Reading, key: str) -> Iterator[tuple[str, str]]:
        """Each column that this key names, with its header. A misspelt one would leave its -9 to count."""
        for name in getattr(reading, key):
            if header := self.find(name):
                yield name, header
            elif reading is not self._file.shared:  # or the column may be in another of the files
                remedy, place = suggestion(name, self.columns), setting(self._file, key)
                raise InputError(
                    Problem("The file has no such column.", remedy, self.name, key=place, value=name)
                )

    def _codes(self, header: str) -> list[str]:
        if header in self._missing:
            return self._missing[header]
        file = self._file
        return file.reading.missing or (file.shared.missing if file.shared else [])

    def _fill_in(self, header: str) -> str:
        own = f" If the value is real, give the column its own codes in {setting(self._file, 'missing_in')}."
        return "Fill it in." + own * bool(self._codes(header))

    def _whole(self, name: str, required: bool, stored: bool = False) -> Cells:
        """A column in all the file's rows, whichever of them this table has kept."""
        if required:
            self.require(name)
        header, count = self.find(name), len(self._body.rows)
        if not header:
            return Cells(pa.repeat("", count), np.zeros(count, np.bool_))
        self._read.add(header)
        home, own = self._home(header)
        home._read.add(own)
        self.account_for(header)
        return self._cells(header, stored)

    def _cells(self, header: str, stored: bool) -> Cells:
        if added := self._added.get(header):
            there, absent = added.home._cells(added.header, stored), added.places < 0
            text = there.text.take(pa.array(added.places, mask=absent)).fill_null("")
            return Cells(text, there.numeric[added.places] & ~absent)
        cells = self._body.cells(header)
        labels, codes = self._labels.get(header, {}), self._codes(header)
        if stored or not (labels or codes):
            return cells
        if header not in self._decoded:
            self._decoded[header] = decoded(cells, labels, codes)
        return self._decoded[header]

    def _faults(self, name: str, cells: Cells) -> Mask:
        faulty = _faulty(cells.text)
        for fault in pc.unique(cells.text.filter(faulty)).to_pylist():
            self.refuse(flags(pc.equal(cells.text, fault)), name, *FAULTS[fault])
        return faulty

    def _checked(self, name: str, required: bool, stored: bool) -> Cells:
        cells = self._whole(name, required, stored).take(self._kept)
        self._faults(name, cells)
        if required:
            home, header = self._home(self.find(name) or name)
            remedy = "Fill it in." if stored else home._fill_in(header)
            self.refuse(flags(pc.equal(cells.text, "")), name, "The cell is empty.", remedy)
        return cells

    def _words(self, name: str, required: bool, stored: bool = False) -> tuple[list[str], Ints]:
        encoded = self._checked(name, required, stored).text.dictionary_encode()
        words = ["" if word in FAULTS else word for word in encoded.dictionary.to_pylist()]
        return words, encoded.indices.to_numpy().astype(np.intp)
