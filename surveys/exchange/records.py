"""Put interviews together from an export's main table and the tables of its repeats."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from core.problems import InputError, Problem, listing
from core.tables.table import Table
from surveys.exchange import export, headers
from surveys.exchange.columns import read_answers, texts
from surveys.exchange.headers import Headers
from surveys.exchange.parcel import Parcel
from surveys.forms.answers import Answers, within
from surveys.forms.schema import FormSchema

REJECTED = ("rejected", "not approved", "validation_status_not_approved")
BY_NAME = "If the labels differ from this form's, export XML values and headers from Kobo."


@dataclass
class Record:
    """An interview to import. `place` says where it was found, and `folders` where its files may be."""

    place: str
    schema: FormSchema
    answers: Answers = field(default_factory=dict)
    instance_id: str = ""
    earlier_id: str = ""  # of the revision that it replaces
    first_id: str = ""  # of the first revision, if this is a later one
    household_id: str = ""
    rejected: bool = False
    folders: tuple[str, ...] = ()
    xml: bytes = b""
    withheld: set[str] = field(default_factory=set)  # the questions with no column in an export of ours


@dataclass
class Found:
    """`left_out` is what the files hold, or ought to, and the records lack."""

    records: list[Record] = field(default_factory=list)
    left_out: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def from_tables(parcel: Parcel, schemas: Mapping[str, FormSchema], usual: FormSchema) -> Found:
    """`schemas` are the published versions by name. A row that names none of them is read as `usual`."""
    children = [table for table in parcel.tables if set(headers.PARENTS) & set(table.columns)]
    main, found = _main([table for table in parcel.tables if table not in children], usual), Found()
    for table in parcel.tables:
        found.notes += table.warnings
        if table is not main and table not in children:
            remedy = "The table of a repeat needs PARENT_KEY or _parent_index."
            found.left_out.append(Problem("This table is no part of the interviews.", remedy, table.name))
    if parcel.withheld:
        found.notes.append(
            f"The export was made without these questions: {listing(parcel.withheld, 50)}. To move "
            "interviews whole, export them with their personal answers."
        )
    found.records = _records(main, schemas, usual)
    joining = _Joining(found, main, children, parcel.empty)
    for schema in {record.schema.version: record.schema for record in found.records}.values():
        joining.join(schema)
    joining.finish()
    return found


def _main(tables: list[Table], schema: FormSchema) -> Table:
    top = Headers(schema, "")
    fitting = [t for t in tables if set(headers.KEYS) & set(t.columns) or top.targets(t.columns)]
    keyed = [table for table in fitting if set(headers.KEYS) & set(table.columns)] or fitting
    if len(keyed) > 1:
        message = f"Several tables could hold the interviews: {listing(table.name for table in keyed)}."
        raise InputError(Problem(message, "Import one export at a time."))
    if not keyed:
        message = f"No table has a row for each interview, with columns of {schema.title}."
        raise InputError(Problem(message, f"Choose all the export's files, and its questionnaire. {BY_NAME}"))
    return keyed[0]


def _first(table: Table, names: Sequence[str] | re.Pattern[str]) -> list[str]:
    """For each row, the first of these columns that says something."""
    if isinstance(names, re.Pattern):
        names = list(filter(names.fullmatch, table.columns))
    columns = [texts(table, name) for name in names if name in table.columns]
    return [next(filter(None, row), "") for row in zip(*columns, [""] * len(table), strict=True)]


def _as_id(text: str) -> str:
    """Kobo leaves the scheme out."""
    return f"uuid:{text}" if re.fullmatch(r"[0-9a-fA-F-]{36}", text) else text


def _records(main: Table, schemas: Mapping[str, FormSchema], usual: FormSchema) -> list[Record]:
    names = (headers.FIRST_ID, headers.ID, headers.EARLIER_ID, headers.VERSIONS, headers.VERDICTS)
    columns = [_first(main, each) for each in (*names, [export.CASE], [export.INTERVIEW])]
    records = []
    for row, key, given, earlier, version, verdict, case, number in zip(main.rows, *columns, strict=True):
        first_id = _as_id(key) if re.fullmatch(r"(uuid|sha256):[^~]+", _as_id(key)) else ""
        instance_id, earlier = _as_id(given) or first_id, _as_id(earlier)
        records.append(
            Record(
                f"{main.name}, row {row}",
                schemas.get(version, usual),
                instance_id=instance_id,
                earlier_id="" if earlier == instance_id else earlier,
                first_id="" if first_id == instance_id else first_id,
                household_id=case,
                rejected=verdict.lower() in REJECTED,
                folders=tuple(filter(None, [number, instance_id.removeprefix("uuid:")])),
            )
        )
    return records


class _Joining:
    def __init__(self, found: Found, main: Table, children: list[Table], empty: list[str]) -> None:
        self.found, self.main, self.children, self.empty = found, main, children, empty
        self.placed = {table: np.zeros(len(table), np.bool_) for table in children}
        self.unmatched: dict[Table, dict[str, None]] = {table: {} for table in [main, *children]}
        self.understood: set[Table] = set()
        self.moved: dict[str, None] = {}
        self.lacking: dict[str, None] = {}

    def join(self, schema: FormSchema) -> None:
        records = self.found.records
        places = {row: (record, "") for row, record in enumerate(records) if record.schema is schema}
        instances = {"": self._fill(self.main, schema, "", places)}
        spellings = {repeat: Headers(schema, repeat) for repeat in schema.repeats}
        repeats = {table: _repeat_of(table, spellings) for table in self.children}
        positions: Counter[tuple[int, str]] = Counter()
        for repeat in schema.repeats:
            parents, instances[repeat] = instances[schema.groups[repeat].repeat], {}
            tables = [table for table in self.children if repeats[table] == repeat]
            if not tables and not any(_is_named(name, repeat) for name in self.empty):
                self.lacking[repeat] = None
            for table in tables:
                keys, places = _first(table, headers.PARENTS), {}
                for row in _in_order(table):
                    if keys[row] in parents and not self.placed[table][row]:
                        record, around = parents[keys[row]]
                        stem = within(around, repeat)
                        positions[id(record), stem] += 1
                        places[row] = record, f"{stem}[{positions[id(record), stem]}]"
                        self.placed[table][row] = True
                self.understood.add(table)
                instances[repeat] |= self._fill(table, schema, repeat, places)

    def _fill(
        self, table: Table, schema: FormSchema, repeat: str, places: dict[int, tuple[Record, str]]
    ) -> dict[str, tuple[Record, str]]:
        """Give each row's answers to its record and instance. Returns those by the row's key."""
        if not places:
            return {}
        rows, spellings = table.take(list(places)), Headers(schema, repeat)
        targets = spellings.targets(table.columns)
        for header in table.columns:
            if target := targets.get(header):
                if target.moved and any(rows.text(header)):
                    self.moved[f"{header} as {target.node.path}"] = None
            elif not headers.BOOKKEEPING.fullmatch(header) and any(rows.text(header)):
                self.unmatched[table][header] = None
        own = [node.path for node in schema.questions.values() if node.repeat == repeat]
        lacking = set(own) - {target.node.path for target in targets.values()}
        for record, instance in places.values():
            if export.STATE in table.columns:
                record.withheld |= lacking
            for path in own[:1] if repeat else []:  # an instance with no answers is still one
                record.answers[within(instance, path)] = ""
        for path, answers in read_answers(rows, targets).items():
            for (record, instance), answer in zip(places.values(), answers, strict=True):
                if answer:
                    record.answers[within(instance, path)] = answer
        keys = _first(rows, headers.KEYS)
        keyed = np.array(keys) != ""
        rows.take(keyed).unique("key", np.array(keys, object)[keyed])
        rows.check()
        return {key: place for key, place in zip(keys, places.values(), strict=True) if key}

    def finish(self) -> None:
        if not any(not path.startswith("meta/") for record in self.found.records for path in record.answers):
            message = "No column with answers matches a question."
            raise InputError(
                Problem(message, f"Choose the export's own questionnaire. {BY_NAME}", self.main.name)
            )
        left_out = self.found.left_out
        for table, names in self.unmatched.items():
            if names:
                message = f"These columns match no question, or several: {listing(names, len(names))}."
                left_out.append(Problem(message, f"Name each as its question. {BY_NAME}", table.name))
        for table, placed in self.placed.items():
            if table not in self.understood:
                remedy = "Name the table as the repeat, and its columns as the questions."
                left_out.append(Problem("This table matches no repeat.", remedy, table.name))
            elif not placed.all():
                rows = listing(table.rows[~placed], 50)
                message = f"These rows belong to no row of the table above them: {rows}."
                left_out.append(Problem(message, "Check their PARENT_KEY or _parent_index.", table.name))
        for repeat in self.lacking:
            message = f"There is no table for the repeat {repeat}, so every interview would lack it."
            left_out.append(
                Problem(message, "Choose all the export's files. From Kobo, export XLS, not CSV.")
            )
        if self.moved:
            self.found.notes.append(f"These columns were matched by name alone: {listing(self.moved, 50)}.")


def _is_named(table: str, repeat: str) -> bool:
    """A sheet's name ends after 31 letters, and a file's has the form's before it."""
    name = repeat.rpartition("/")[2]
    ending = rf"(?:^|[-/~ ])(?:{re.escape(name)}|{re.escape(name[:31])})(?:_\d+|~\d+)?(?:\.\w+)?$"
    return re.search(ending, table, re.IGNORECASE) is not None


def _repeat_of(table: Table, spellings: Mapping[str, Headers]) -> str | None:
    if (stated := _first(table, [export.REPEAT])[0]) in spellings:
        return stated
    merits = {
        repeat: (
            sum(2 - target.moved for target in own.targets(table.columns).values()),
            _is_named(table.name, repeat),
        )
        for repeat, own in spellings.items()
    }
    best = [repeat for repeat, merit in merits.items() if any(merit) and merit == max(merits.values())]
    return best[0] if len(best) == 1 else None


def _in_order(table: Table) -> list[int]:
    """As they were answered, even if the sheet has been sorted since."""
    numbers = [re.search(r"(?:^|\[)(\d{1,9})]?$", key) for key in _first(table, headers.KEYS)]
    return sorted(range(len(table)), key=lambda row: int(match[1]) if (match := numbers[row]) else 0)
