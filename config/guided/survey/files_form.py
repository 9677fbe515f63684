"""Which part each file plays, and which of their columns hold the id, the region and the response."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from django import forms
from django.http import QueryDict

from config.guided.survey import guesses
from config.guided.survey.columns import Columns, as_texts, labels_in
from config.guided.survey.picking import (
    NO_GUESS,
    Guess,
    PickForm,
    as_list,
    named_after,
    one_or_list,
    with_keys,
)
from core.actions.personal_columns import KEYS as PERSONAL_KEYS
from core.models import Study
from core.pages.personal_columns import PersonalColumnsForm
from core.problems import InputError, Problem
from core.studyfile.bundle import base_name
from core.studyfile.schema import value_at
from core.studyfile.sections.reshaping import is_joined, joined_table
from core.tables import personal
from core.tables.book import DAMAGE, SIGNATURES, Book, BookTooLargeError
from core.tables.encoding import CODE_PAGES
from core.tables.names import code
from core.tables.reader import read_table
from core.tables.source import Reading, TableFile
from surveys.methods.sample import OUTCOMES

PARTS = [
    ("households", "The household table: a row for each household"),
    ("joined", "More columns of the same households, joined by the id"),
    ("appliances", "A table of appliances: a row for each appliance or fuel"),
    ("none", "Nothing: leave it out"),
]
OUTCOME_LABELS = {
    "yes": "Answered",
    "no": "Did not answer",
    "ineligible": "Not eligible, such as a vacant dwelling",
    "unknown": "Not known whether it is eligible",
}
FURTHER_COLUMNS = {
    "heated_area_m2": "Heated area in m²",
    "degree_days": "Heating degree days",
    "main_heating": "Main heating",
    "building_period": "Building period",
    "dwelling_type": "Type of dwelling",
    "x": "Easting",
    "y": "Northing",
}
LAYOUTS = {
    "encoding": {"utf-8": "Unicode (UTF-8)", **CODE_PAGES},
    "delimiter": {",": "Comma", ";": "Semicolon", "tab": "Tab", "|": "Vertical bar"},
    "decimal": {".": "Point", ",": "Comma"},
}
LAYOUT_KEYS = (*LAYOUTS, "sheet", "header_row")


@dataclass
class SurveyFile:
    """`part` and `reading` are as stored, until the form has put its answers there."""

    name: str
    content: bytes
    part: str
    reading: dict[str, Any]
    is_new: bool = False
    id_columns: list[str] = field(default_factory=list)  # of a joined file that names the id differently
    columns: Columns | None = None
    faults: list[str] = field(default_factory=list)
    fields: list[Any] = field(default_factory=list)
    layout_fields: list[Any] = field(default_factory=list)
    ticks: PersonalColumnsForm | None = None

    @property
    def key(self) -> str:
        return named_after(self.name)


def files_of(study: Study) -> list[SurveyFile]:
    """The study's own and those that wait. A waiting file takes the place of a stored one of its name."""
    bundle, found = study.bundle(), {}
    for table, name in bundle.settings.files.items():
        if table in ("households", "appliances") or is_joined(table):
            reading = dict((study.settings.get("reading") or {}).get(table) or {})
            found[name] = SurveyFile(name, bundle.contents[table], table.partition("_")[0], reading)
            found[name].id_columns = as_list(value_at(study.settings, ("households", "join_ids", table)))
    for waiting in study.guided_uploads.waiting().select_related("upload"):
        old = next((file for file in found.values() if base_name(file.name) == waiting.name), None)
        part = waiting.table or (old.part if old else "")
        reading = waiting.reading or (old.reading if old else {})
        if old:
            del found[old.name]
        found[waiting.name] = SurveyFile(waiting.name, waiting.upload.read(), part, reading, is_new=True)
        found[waiting.name].id_columns = old.id_columns if old else []
    return list(found.values())


class FilesForm(PickForm):
    def __init__(self, data: QueryDict | None, study: Study, files: list[SurveyFile]) -> None:
        super().__init__(data)
        self.files_shown, self._settings = files, study.settings
        self._stored = study.settings.get("households") or {}
        self._columns = dict(self._stored.get("columns") or {})
        self._recodes = dict(self._stored.get("recode") or {})
        self._id: list[str] = []
        self.outcomes: list[tuple[Any, Any]] = []
        for file in files:
            self._read(file)
        proposed = _proposed_parts(files)
        for file in files:
            name, guess = f"part-{file.key}", proposed.get(file.name, NO_GUESS)
            label = f"What {base_name(file.name)} holds"
            file.part = self.pick(name, label, PARTS, "" if guess.value else file.part, guess, needed=True)
            file.fields = self.shown(name)
            self._ask_personal(file, data)
        readable = [file.columns for file in self.playing("households", "joined") if file.columns]
        if self.playing("households") and self.playing("households")[0].columns:
            self._ask_columns(readable)

    def playing(self, *parts: str) -> list[SurveyFile]:
        return [file for part in parts for file in self.files_shown if file.part == part]

    def _read(self, file: SurveyFile) -> None:
        offered = dict(LAYOUTS)
        if file.content.startswith(SIGNATURES):
            with suppress(BookTooLargeError, *DAMAGE):  # reading it says what is wrong
                offered["sheet"] = {name: name for name in Book(file.content).names}
        answers: dict[str, Any] = {}
        for key, labels in offered.items():
            choices = [("", "As the file shows"), *labels.items()]
            title = Reading.model_fields[key].title or key
            answers[key] = self.pick(f"{key}-{file.key}", title, choices, file.reading.get(key) or "")
        row = forms.IntegerField(label="Row with the column names", min_value=1, max_value=10_000)
        answers["header_row"] = self.ask(f"header_row-{file.key}", row, file.reading.get("header_row"))
        file.layout_fields = self.shown(*(f"{key}-{file.key}" for key in LAYOUT_KEYS))
        file.reading = with_keys(file.reading, **(dict.fromkeys(LAYOUT_KEYS) | answers))
        layout = Reading.model_validate({key: file.reading.get(key) for key in LAYOUT_KEYS})
        table = "appliances" if file.part == "appliances" else "households"
        source = TableFile(table, base_name(file.name), file.content, layout)
        try:
            expected = file.id_columns or as_list(self._stored.get("id"))
            file.columns = Columns(read_table(source, expected), labels_in(source))
        except InputError as error:
            file.faults = InputError(*map(_for_this_page, error.problems)).lines()

    def _ask_personal(self, file: SurveyFile, data: QueryDict | None) -> None:
        if file.columns is None:
            return
        prefix = f"ticks-{file.key}"
        declared = PersonalColumnsForm.sent(data, prefix) if data else None
        guessed = personal.guesses(file.columns.table)
        self.has_news |= self.is_bound and declared is None and bool(guessed)
        declared = declared or personal.Declaration(*(tuple(file.reading.get(k, ())) for k in PERSONAL_KEYS))
        file.ticks = PersonalColumnsForm(prefix, file.columns.names, guessed, declared)
        file.reading = with_keys(file.reading, **(dict.fromkeys(PERSONAL_KEYS) | declared.as_keys()))

    def _ask_columns(self, tables: list[Columns]) -> None:
        main, *joined = tables
        is_first = not self._stored
        stored_id = [] if is_first else as_list(self._stored.get("id", "household_id"))
        about = "It tells the households apart" + ", and joins the files" * bool(joined) + "."
        self._id, names = self.pick_several(
            "id",
            "Household id",
            [("", "–"), *main.choices()],
            stored_id,
            [_proposed_id(main, joined)] if is_first else [],
            about=f"{about} If that takes two columns, such as village and number, pick both.",
            needed=True,
        )
        self.id_fields = self.shown(*names)
        self.joins = [self._ask_join(main, file, stored_id) for file in self.playing("joined") if self._id]

        home = {name: table for table in reversed(tables) for name in table.names}
        order = dict.fromkeys(name for table in tables for name in table.names)
        choices = [(name, home[name].title(name)) for name in order]
        choices += [(name, f"{name} (derived)") for name in self._stored.get("derive") or {}]

        def ask(ours: str, label: str, none: str, guessed: list[Guess], about: str = "") -> str:
            """A column that has our name is always taken, unless another is picked."""
            own = next((name for name, _ in choices if code(name) == ours), "")
            guess = next((each for each in guessed if each.value and is_first), NO_GUESS)
            stored = self._columns.get(ours) or ("" if guess.value == own else own)
            offered = choices if own else [("", none), *choices]
            answer = self.pick(ours, label, offered, stored, guess, about=about)
            if answer != self._columns.get(ours):
                self._columns = with_keys(self._columns, **{ours: None if answer == own else answer})
            return answer

        regions = [guesses.first_named(table, "region") for table in tables]
        ask("region", "Region", "None: one figure for the country", regions, "Results are given for each.")
        before = self._columns.get("responded", "responded")
        responses = [guesses.response_of(table) for table in tables]
        response = ask("responded", "Response status", "None: every row answered", responses)
        for ours, label in FURTHER_COLUMNS.items():
            ask(ours, label, "None", [])
        self.main_fields, self.further_fields = (
            self.shown("region", "responded"),
            self.shown(*FURTHER_COLUMNS),
        )
        if code(before) != code(response):
            self._recodes = {name: each for name, each in self._recodes.items() if code(name) != code(before)}
        if table := next((table for table in tables if response and table.header(response)), None):
            self._ask_outcomes(table, response)

    def _ask_join(self, main: Columns, file: SurveyFile, stored_id: list[str]) -> tuple[list[Any], str]:
        """The fields for a joined file's own id columns, and how the join goes."""
        other = file.columns
        if other is None:
            return [], ""
        before = dict(zip(stored_id, file.id_columns, strict=False))
        aliases = self._stored.get("columns") or {}
        names, usual, picked = [], [], []
        for ours in self._id:
            same = other.header(ours) or other.header(aliases.get(ours, ours))
            stored = other.header(before[ours]) if ours in before else same
            guess = guesses.id_of(other) if len(self._id) == 1 and not stored else NO_GUESS
            names.append(f"join-{named_after(file.name, ours)}")
            usual.append(same)
            picked.append(
                self.pick(
                    names[-1],
                    f"Column of {base_name(file.name)} that matches {ours}",
                    [("", "Choose"), *other.choices()],
                    stored,
                    guess,
                    needed=True,
                    must_be_seen=not stored,
                )
            )
        if picked != [other.header(name) for name in file.id_columns]:
            file.id_columns = [] if picked == usual else picked
        our_id = [main.header(aliases.get(name, name)) or main.header(name) for name in self._id]
        return self.shown(*names), _matching(main, our_id, other, picked) if all([*our_id, *picked]) else ""

    def _ask_outcomes(self, table: Columns, column: str) -> None:
        values = table.values(column)
        if len(values) > guesses.MOST_OUTCOMES * 5:
            return  # the check of the study says that these are no outcomes
        key = next((name for name in self._recodes if code(name) in (code(column), "responded")), column)
        old = as_texts(self._recodes.get(key, {}))
        is_stored = code((self._stored.get("columns") or {}).get("responded", "responded")) == code(column)
        is_binary = {value.text for value in values} <= {"0", "1"}
        recode: dict[str, list[str]] = {}
        is_changed = False
        for value in values:
            outcome = OUTCOMES.get(code(value.recoded(old) or value.text), "")
            guess = guesses.meaning_of(value, "responded", OUTCOME_LABELS)
            if is_binary:
                guess = Guess(outcome, "1 usually means yes, and 0 no")
            name = f"outcome-{named_after(column, value.text)}"
            answer = self.pick(
                name,
                f"{column} = {value.shown}",
                [("", "Choose"), *OUTCOME_LABELS.items()],
                outcome if self._stored and is_stored else "",
                guess,
                needed=True,
                must_be_seen=True,
            )
            recode.setdefault(answer, []).append(value.text)
            is_changed |= answer != outcome
            self.outcomes.append((value, self[name]))
        if is_changed:
            self._recodes[key] = recode

    def change(self) -> tuple[dict[str, Any], dict[str, bytes]]:
        """The sections and the tables to store. A new table of appliances waits for its own page."""
        self._refuse_unclear_parts()
        tables = dict(zip(["households"], self.playing("households"), strict=False))
        tables |= {joined_table(number): file for number, file in enumerate(self.playing("joined"), 1)}
        reading = dict(self._settings.get("reading") or {})
        reading = {
            name: keys for name, keys in reading.items() if name != "households" and not is_joined(name)
        }
        reading |= {table: file.reading for table, file in tables.items()}
        sections: dict[str, Any] = {"households": None}
        if tables:
            is_usual = self._id == ["household_id"] and "id" not in self._stored
            sections["households"] = with_keys(
                self._stored,
                file=tables["households"].name,
                join=[file.name for file in self.playing("joined")],
                join_ids={
                    table: one_or_list(file.id_columns, value_at(self._stored, ("join_ids", table)))
                    for table, file in tables.items()
                    if is_joined(table) and file.id_columns
                },
                id=None if is_usual else one_or_list(self._id, self._stored.get("id")),
                columns=self._columns,
                recode=self._recodes,
            )
        stored_name = (self._settings.get("appliances") or {}).get("file")
        appliances = next(iter(self.playing("appliances")), None)
        if stored_name and appliances is None:
            sections["appliances"], reading["appliances"] = None, {}
        elif appliances and appliances.name == stored_name and not appliances.is_new:
            reading["appliances"] = appliances.reading
        sections["reading"] = {table: keys for table, keys in reading.items() if keys} or None
        is_same = all(not file.is_new for file in tables.values()) and all(
            (sections["households"] or {}).get(key) == self._stored.get(key) for key in ("file", "join")
        )
        return sections, {} if is_same else {table: file.content for table, file in tables.items()}

    def _refuse_unclear_parts(self) -> None:
        counts = Counter(file.part for file in self.files_shown)
        if counts["households"] > 1 or (counts["joined"] and not counts["households"]):
            remedy = "Make one file the household table, and join the others to it or leave them out."
            raise InputError(Problem("A survey has one household table.", remedy))
        if counts["appliances"] > 1:
            raise InputError(Problem("A survey has one table of appliances.", "Leave the other out."))
        for file in self.playing("households", "joined", "appliances"):
            if file.faults:
                remedy = "Say below how to read it, upload it again, or leave it out."
                raise InputError(Problem("This file cannot be read.", remedy, file.name))


def _proposed_parts(files: list[SurveyFile]) -> dict[str, Guess]:
    proposed: dict[str, Guess] = {}
    has_households = any(file.part == "households" for file in files)
    for file in (file for file in files if not file.part):
        old = next((each for each in files if not each.is_new and _has_same_columns(file, each)), None)
        if file.columns is None:
            proposed[file.name] = Guess("joined" if has_households else "households", "it is the usual part")
        elif old and old.name not in proposed:
            proposed[file.name] = Guess(old.part, f"it has the columns of {old.name}")
            proposed[old.name] = Guess("none", f"{file.name} takes its place")
        elif len(files) > 1 and (reason := guesses.lists_appliances(file.columns)):
            proposed[file.name] = Guess("appliances", reason)
        elif has_households:
            proposed[file.name] = Guess("joined", "there is a household table already")
        else:
            proposed[file.name] = Guess("households", "it is the first file of households")
        has_households |= proposed[file.name].value == "households"
    return proposed


def _has_same_columns(new: SurveyFile, old: SurveyFile) -> bool:
    if new.columns is None or old.columns is None:
        return False
    return sum(bool(new.columns.header(name)) for name in old.columns.names) >= 0.8 * len(old.columns.names)


def _proposed_id(main: Columns, joined: list[Columns]) -> Guess:
    """One that all files have under one name, if there is any."""
    shared = guesses.id_of(main, joined)
    return shared if shared.value or not joined else guesses.id_of(main)


def _matching(main: Columns, id_columns: list[str], other: Columns, other_columns: list[str]) -> str:
    """How the join goes, in a sentence."""
    ours, theirs = (
        list(zip(*(columns.table.peek(name, True).to_pylist() for name in names), strict=True))
        for columns, names in ((main, id_columns), (other, other_columns))
    )
    known = set(ours)
    matched = sum(each in known for each in theirs)
    key = " and ".join(other_columns)
    return f"{other.table.name}: {matched:,} of {len(theirs):,} rows match a household by {key}."


def _for_this_page(problem: Problem) -> Problem:
    """The page has a list for the encoding, so nobody needs to know its key."""
    if not problem.key.endswith(".encoding"):
        return problem
    remedy = "Choose the right one in the list “Encoding” below, and press “Read it again”."
    return replace(problem, remedy=remedy, key="")
