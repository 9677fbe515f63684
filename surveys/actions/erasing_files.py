"""Erasure in the files of a study and of its runs: tables of homes, drawn samples, chimneys and exports."""

import io
import json
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd
from django.db.models import F

from core import outputs
from core.actions import uploads
from core.actions.personal_columns import likely_columns
from core.arrays import Mask
from core.models import Run, RunFile, RunInput, Study, StudyTable, Upload
from core.problems import InputError, listing
from core.studyfile.bundle import Bundle, base_name
from core.studyfile.schema import Settings, table_paths, with_value
from core.tables.names import code
from core.tables.personal import POSITION, first_cells, is_about_homes
from core.tables.reader import read_table
from core.tables.source import TableFile
from core.tables.workbook import sheet_count
from core.workspace import Workspace
from surveys.methods.origins import TITLES, generated_name
from surveys.methods.personal_columns import Columns, declaration_of
from surveys.privacy.homes import REGISTERS as REGISTERS
from surveys.privacy.homes import Homes, kind_of, needed_in, words_in
from surveys.privacy.scope import COPIES, EVERYWHERE, Scope
from surveys.privacy.tables import emptied, erased_id
from surveys.privacy.traces import Traces

# What version 0.1 stored in place of a frame.
ERASED_FRAME = b"note\nThis frame was erased with the study's personal data.\n"
MOST_TRACED_ROWS = 200_000  # a country's register is not searched for in forms and texts

Holder = Study | Run
Entry = StudyTable | RunInput


def may_be_personal(holder: str, columns: Collection[str]) -> str:
    return f"{holder} {listing(columns, 20)}, whose text may be personal. If it is, erase again and name it."


def _reads_codes(table: str, settings: Settings) -> bool:
    """Whether the study may name the codes behind value labels."""
    if table == "frame":
        return bool(settings.sampling and (settings.sampling.eligible or settings.sampling.exclude))
    households, appliances = settings.households, settings.appliances
    return bool(
        (appliances and appliances.rules)
        or (households and (households.recode or households.derive))
        or any(each.where for each in settings.estimates)
    )


@dataclass
class _Found:
    """A table of homes in the study or a run, and the file that is to take its place."""

    holder: Holder
    entry: Entry
    settings: Settings
    homes: Homes
    columns: Columns
    rows: Mask
    written: TableFile | None = None

    @property
    def erasable(self) -> list[str]:
        return list(filter(self.columns.erasable, self.homes.table.columns))

    @property
    def numbered(self) -> list[str]:
        """A chimney must have an id."""
        return [h for h in self.erasable if self.entry.table == "chimneys" and code(h) == "id"]


@dataclass
class FileErasure:
    """Of one household, or of all if its id is None. A `scope` takes the place of the id and of `stated`.

    `look` does the slow work and stores nothing. `run` then finds that work done, so that the study's lock,
    which its caller holds, is held briefly.
    """

    study: Study
    household_id: str | None
    stated: Collection[str]
    found: bool = False  # whether any file has the household
    replaced: dict[int, str] = field(default_factory=dict)  # uploads, with their names
    scope: Scope | None = None
    harmless: Collection[str] = ()  # what sample lists and questions declared as not personal
    typed: Collection[str] = ()  # the columns that hold free answers, which say nothing of who a row is
    with_runs: bool = True
    # What it learns of the households, for the other parts of an erasure.
    identities: Traces = field(default_factory=Traces)
    traces: Traces = field(default_factory=Traces)
    headers: dict[str, None] = field(default_factory=dict)
    ids: set[str] = field(default_factory=set)
    runs: set[int] = field(default_factory=set)  # those whose tables have them
    _kept: dict[Any, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        names = [(EVERYWHERE, name) for name in self.stated]
        self._scope = self.scope or Scope.of(self.study, self.household_id, names)

    def look(self) -> None:
        self._plan([])

    def run(self) -> list[str]:
        """Returns what is left, and why."""
        left: list[str] = []
        for each in self._plan(left):
            if each.written:
                self._replace(each.holder, each.entry, each.homes.file, each.written)
            if isinstance(each.holder, Run):
                self._in_results(each.holder, each)
        self._in_other_sheets()
        uploads.forget_unused(self.replaced)
        for kept in Upload.objects.filter(pk__in=self.replaced):
            left.append(
                f"The original of {self.replaced[kept.pk]} stays, since another table or study uses it."
            )
        return list(dict.fromkeys(left))

    def calibrating(self, holder: Holder) -> list[str]:
        """The words of its known totals."""
        words = []
        for entry in self._entries(holder):
            if kind_of(entry.table) == "totals":
                key = ("totals", entry.upload_id)
                if key not in self._kept:
                    self._kept[key] = words_in(self._file(holder, entry))
                words += self._kept[key]
        return words

    def _holders(self) -> list[Holder]:
        study = Study.objects.get(pk=self.study.pk)
        return [study, *(study.runs.all() if self.with_runs else [])]

    def _entries(self, holder: Holder) -> list[Entry]:
        return list((holder.tables if isinstance(holder, Study) else holder.inputs).select_related("upload"))

    def _file(self, holder: Holder, entry: Entry) -> TableFile:
        if entry.upload_id not in self._kept:
            self._kept[entry.upload_id] = entry.upload.read()
        return Workspace(Bundle(holder.settings, {entry.table: self._kept[entry.upload_id]})).file(
            entry.table
        )

    def _plan(self, left: list[str]) -> list[_Found]:
        found, own = [], list(self.study.tables.values_list("table", "upload"))
        for holder in self._holders():
            for entry in (each for each in self._entries(holder) if is_about_homes(each.table)):
                try:
                    if self._file(holder, entry).content != ERASED_FRAME:
                        places = [table for table, upload in own if upload == entry.upload_id]
                        found.append(self._read(holder, entry, places or [COPIES]))
                except InputError as error:
                    problem = replace(error.problems[0], value="")
                    left.append(f"A file of {holder} could not be read, and was left. {problem}")
        for each in found:
            self._learn_from(each)
        for each in found:
            # There the same home may have another id, or none.
            is_of_others = each.entry.table in REGISTERS or each.entry.table.partition("_")[0] == "households"
            if is_of_others and each.entry.table != "households" and not self._scope.everyone:
                key = ("traced", id(each.homes), *each.erasable)
                if key not in self._kept:
                    self._kept[key] = each.homes.rows_with(self.identities, each.erasable)
                each.rows = each.rows | self._kept[key]
            left += self._write(each)
        return found

    def _read(self, holder: Holder, entry: Entry, places: list[str]) -> _Found:
        file, settings = self._file(holder, entry), Bundle(holder.settings, {}).settings
        expected = likely_columns(entry.table, holder.settings)
        readings = (each and each.model_dump() for each in (file.reading, file.shared))
        key = json.dumps([entry.upload_id, entry.table, file.name, expected, *readings])
        if key not in self._kept:
            self._kept[key] = Homes.read(file, settings, holder.settings, self._scope)
        homes: Homes = self._kept[key]
        # A run has every default written out, and the words of those name no column.
        chosen = settings.model_dump(mode="json", exclude_defaults=True)
        columns = Columns.of(chosen, self._scope.named(homes.table.columns, *places), entry.table)
        harmless = list(declaration_of(self.study.settings, entry.table).not_personal)
        harmless += self.harmless if places == [COPIES] else []
        columns = replace(columns, harmless=columns.harmless | set(map(code, harmless)))
        renamed = settings.households.columns if settings.households else {}
        needed = [*needed_in(entry.table, settings), *self.calibrating(holder)]
        needed += [theirs for ours, theirs in renamed.items() if ours in needed and ours not in POSITION]
        return _Found(
            holder, entry, settings, homes, columns.with_guesses(homes.guessed).needing(needed), homes.rows
        )

    def _learn_from(self, found: _Found) -> None:
        homes, is_register = found.homes, found.entry.table in REGISTERS
        self.found |= bool(found.rows.any())
        self.headers |= dict.fromkeys(homes.table.columns)
        if isinstance(found.holder, Run) and found.rows.any():
            self.runs.add(found.holder.pk)
        key = ("learnt", id(homes), *found.erasable)
        # A register's id may be a chimney's number, so its row need not be this household's.
        if key in self._kept or (
            is_register and not self._scope.everyone and code("".join(homes.id_headers)) == "id"
        ):
            return
        self._kept[key] = True
        self.ids.update(() if is_register else homes.ids)
        for header in found.erasable if 0 < found.rows.sum() <= MOST_TRACED_ROWS else []:
            texts = homes.own_texts(header, found.rows)
            self.traces.add(texts)
            self.identities.add(() if code(header) in map(code, self.typed) else texts)

    def _write(self, found: _Found) -> Iterator[str]:
        homes, columns, rows = found.homes, found.columns, found.rows
        table, name = homes.table, base_name(homes.file.name)
        needed = [h for h in table.columns if columns.personal(h) and not columns.erasable(h) and rows.any()]
        if found.entry.table in REGISTERS and rows.any():
            yield f"The register of {found.entry.table} keeps its coordinates, which the maps are made from."
            needed = [header for header in needed if code(header) not in POSITION]
        if needed:
            yield f"{name} keeps {listing(needed)}, which the study's settings name."
        if unclear := [h for h in table.columns if rows.any() and columns.doubtful(h, first_cells(table, h))]:
            yield may_be_personal(f"{name} keeps", unclear)
        headers = [header for header in found.erasable if homes.is_filled(header, rows)]
        by_codes = _reads_codes(found.entry.table, found.settings)
        key = ("written", id(homes), rows.tobytes(), by_codes, *headers)
        if key not in self._kept:
            # Nobody can tell what a workbook's other sheets say of a household, so they go.
            is_due = bool(headers) or sheet_count(homes.file) > 1
            chosen = np.flatnonzero(rows).tolist()
            arguments = (homes.file, table, headers, chosen, by_codes, homes.id_headers, found.numbered)
            self._kept[key] = is_due, emptied(*arguments) if is_due else None
        is_due, found.written = self._kept[key]
        if is_due and not found.written:
            reason = (
                "written again, its other cells would not read the same. Replace it by a copy without them"
            )
            yield f"{name} keeps {listing(headers) or 'its other sheets'}: {reason}."

    def _replace(self, holder: Holder, entry: Entry, file: TableFile, written: TableFile) -> None:
        """By UPDATE, since a published run refuses to be saved."""
        name, slug, new_name = base_name(file.name), self.study.slug, written.name
        if entry.table in TITLES and name == generated_name(entry.table, slug, file.content):
            new_name = generated_name(entry.table, slug, written.content)
        upload = uploads.store(written.content)
        data = with_value(holder.settings, table_paths(holder.settings)[entry.table], new_name)
        reading = written.reading.model_dump(exclude_defaults=isinstance(holder, Study), exclude_none=True)
        holder.settings = with_value(data, ("reading", entry.table), reading)
        if upload.pk != entry.upload_id:
            self.replaced[entry.upload_id] = name
        type(holder).objects.filter(pk=holder.pk).update(settings=holder.settings)
        type(entry).objects.filter(pk=entry.pk).update(upload=upload)

    def _in_other_sheets(self) -> None:
        """A workbook of households may also give the sales. They get their own file, so it can go."""
        for holder in self._holders() if self.replaced else []:
            for entry in self._entries(holder):
                if entry.upload_id not in self.replaced or is_about_homes(entry.table):
                    continue
                with suppress(InputError):
                    file = self._file(holder, entry)
                    if entry.table in ("workbook", "previous") or sheet_count(file) == 1:
                        continue
                    table = read_table(file, likely_columns(entry.table, holder.settings))
                    if written := emptied(replace(file, name=entry.table), table, [], [], False):
                        self._replace(holder, entry, file, written)

    def _in_results(self, run: Run, found: _Found) -> None:
        """What the run made of this table."""
        files = {each.name: each for each in run.files.all()}
        if found.entry.table == "frame" and outputs.SAMPLE.name in files:
            self._in_sample(files[outputs.SAMPLE.name], found.columns)
        if found.numbered and found.written and outputs.CHIMNEYS.name in files:
            ids = found.homes.table.peek(found.numbered[0], stored=True).to_pylist()
            new_ids = {ids[row]: erased_id(row) for row in np.flatnonzero(found.rows).tolist()}
            chimneys = _load(files[outputs.CHIMNEYS.name])
            _save(
                files[outputs.CHIMNEYS.name], chimneys.assign(id=[new_ids.get(n, n) for n in chimneys["id"]])
            )
        has_cells = any(found.homes.is_filled(header, found.rows) for header in found.erasable)
        if has_cells and kind_of(found.entry.table) == "households":
            # Its export may have copied a column that was not known to be personal.
            exports = run.files.filter(name__startswith="export")
            uploads.delete_after_commit(exports.values_list("file", flat=True))
            exports.delete()

    def _in_sample(self, stored: RunFile, columns: Columns) -> None:
        sample = _load(stored)
        headers = [h for h in sample.columns if columns.erasable(h) and h not in outputs.SAMPLE.column_names]
        rows = sample["household_id"].map(self._scope.has).astype(bool)
        if (sample.loc[rows, headers] != "").any(axis=None):
            sample.loc[rows, headers] = ""
            _save(stored, sample)


def _load(stored: RunFile) -> pd.DataFrame:
    with stored.file.open() as file:
        return pd.read_parquet(io.BytesIO(file.read()))


def _save(stored: RunFile, frame: pd.DataFrame) -> None:
    name = uploads.write_file(f"runs/{stored.run_id}/{stored.name}.parquet", frame.to_parquet(index=False))
    uploads.delete_after_commit([stored.file.name or ""])
    RunFile.objects.filter(pk=stored.pk).update(file=name)
    # Each process keeps a run's list of files under the time when it finished, and must read it again.
    Run.objects.filter(pk=stored.run_id).update(finished_at=F("finished_at") + timedelta(microseconds=1))
