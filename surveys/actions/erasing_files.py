"""Erasure in the files of a study and of its runs: household tables, drawn samples and frames."""

import io
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from core.actions import uploads
from core.models import Run, RunFile, RunInput, Study, StudyTable, Upload
from core.problems import InputError, listing
from core.studyfile.bundle import Bundle, base_name
from core.studyfile.schema import Settings, table_paths, with_value
from core.studyfile.sections.reshaping import is_joined
from core.tables.ids import has_id, plain_id, with_id
from core.tables.large import read_head
from core.tables.workbook import sheet_count
from core.workspace import Workspace
from surveys.methods.origins import TITLES, generated_name
from surveys.methods.personal_columns import Columns
from surveys.privacy.tables import cells_of, emptied

ERASED_FRAME = b"note\nThis frame was erased with the study's personal data.\n"
REGISTERS = ("buildings", "chimneys")


Holder = Study | Run
Entry = StudyTable | RunInput


def may_be_personal(holder: str, columns: Collection[str]) -> str:
    return f"{holder} {listing(columns, 20)}, whose text may be personal. If it is, erase again and name it."


def _reads_codes(settings: Settings) -> bool:
    """Whether the study may name the codes behind value labels."""
    households, appliances = settings.households, settings.appliances
    return bool(
        (appliances and appliances.rules) or (households and (households.recode or households.derive))
    )


@dataclass
class FileErasure:
    """Of one household, or of all if its id is None. The caller holds the study's lock."""

    study: Study
    household_id: str | None
    stated: Collection[str]
    found: bool = False  # whether any file has the household
    replaced: dict[int, str] = field(default_factory=dict)  # uploads, with their names

    def run(self) -> list[str]:
        """Returns what is left, and why."""
        left: list[str] = []
        holders: list[Holder] = [self.study, *self.study.runs.all()]
        for holder in holders:
            # A run has every default written out, and the words of those name no column.
            chosen = Bundle(holder.settings, {}).settings.model_dump(mode="json", exclude_defaults=True)
            columns = Columns.of(chosen, self.stated)
            entries = holder.tables if isinstance(holder, Study) else holder.inputs
            for entry in entries.select_related("upload"):
                try:
                    left += self._in_entry(holder, entry, columns)
                except InputError as error:
                    left.append(f"A file of {holder} could not be read, and was left. {error.problems[0]}")
            if isinstance(holder, Run) and (sample := holder.files.filter(name="sample").first()):
                self._in_sample(sample, columns)
        uploads.forget_unused(self.replaced)
        for kept in Upload.objects.filter(pk__in=self.replaced):
            left.append(
                f"The original of {self.replaced[kept.pk]} stays, since another table or study uses it."
            )
        return list(dict.fromkeys(left))

    def _in_entry(self, holder: Holder, entry: Entry, columns: Columns) -> Iterator[str]:
        (kind, _, wave), whole = entry.table.partition("_"), self.household_id is None
        if entry.table in REGISTERS and whole:
            yield f"The register of {entry.table} keeps its coordinates, which the maps are made from."
        if entry.table == "frame" or is_joined(entry.table) or (kind in TITLES and (whole or not wave)):
            workspace = Workspace(Bundle(holder.settings, {entry.table: entry.upload.read()}))
            erase = self._in_frame if entry.table == "frame" else self._in_table
            yield from erase(holder, entry, workspace, columns)

    def _in_table(
        self, holder: Holder, entry: Entry, workspace: Workspace, columns: Columns
    ) -> Iterator[str]:
        file, settings, kind = workspace.file(entry.table), workspace.settings, entry.table.partition("_")[0]
        kind = "households" if is_joined(entry.table) else kind
        name, renamed = base_name(file.name), own.columns if (own := getattr(settings, kind)) else {}
        usual = settings.households.id_name if settings.households else "household_id"
        keys = [renamed.get("household_id", usual), usual, "household_id"]
        table = workspace.table(entry.table, [*keys, *renamed.values()])
        rows: Collection[int] = range(len(table))
        id_columns = settings.households.id_columns if settings.households else [usual]
        keyed = with_id(table, id_columns) if has_id(table, id_columns) else table
        ids: list[str] = next((keyed.identifiers(key).tolist() for key in keys if keyed.has(key)), [])
        if self.household_id is not None:
            rows = [row for row, found in enumerate(ids) if plain_id(found) == plain_id(self.household_id)]
        self.found |= bool(rows)
        cells = {header: cells_of(table, header, True) for header in table.columns}
        if needed := [
            header for header in cells if columns.personal(header) and not columns.erasable(header)
        ]:
            yield f"{name} keeps {listing(needed)}, which the study's settings name."
        if unclear := [header for header in cells if columns.doubtful(header, cells[header])]:
            yield may_be_personal(f"{name} keeps", unclear)
        headers = [h for h in cells if columns.erasable(h) and any(cells[h][row] for row in rows)]
        more_sheets = sheet_count(file) > 1
        if not headers and not (more_sheets and self.household_id is None):
            yield from [f"{name} has other sheets, which go only with the whole study."] * more_sheets
            return
        written = emptied(file, table, headers, rows, _reads_codes(settings))
        if not written:
            reason = "as CSV, its other cells would not read the same. Replace it by a copy without them"
            yield f"{name} keeps {listing(headers) or 'its other sheets'}: {reason}."
            return
        was_generated = name == generated_name(kind, self.study.slug, file.content)
        new_name = generated_name(kind, self.study.slug, written.content) if was_generated else written.name
        data = with_value(holder.settings, table_paths(holder.settings)[entry.table], new_name)
        data = with_value(data, ("reading", entry.table), written.reading.model_dump(exclude_defaults=True))
        self._replace(holder, entry, name, data, written.content)
        if isinstance(holder, Run):  # its export may have copied a column that was not known to be personal
            exports = holder.files.filter(name__startswith="export")
            uploads.delete_after_commit(exports.values_list("file", flat=True))
            exports.delete()

    def _in_frame(
        self, holder: Holder, entry: Entry, workspace: Workspace, columns: Columns
    ) -> Iterator[str]:
        file = workspace.file("frame")
        head, name = read_head(file, []), base_name(file.name)
        if head is not None and not any(map(columns.personal, head.columns)):
            return
        if self.household_id is not None:
            yield f"The frame {name} lists all dwellings, and goes only with the whole study."
            return
        data = dict(holder.settings)
        if "frame" in (data.get("reading") or {}):
            data["reading"] = {table: keys for table, keys in data["reading"].items() if table != "frame"}
        if isinstance(holder, Study):  # a run's settings still say how its sample was drawn
            del data["sampling"]
        self._replace(holder, entry, name, data, ERASED_FRAME)
        if isinstance(holder, Study):
            sampling = holder.tables.filter(table__in=["frame", "variances"])
            used = list(sampling.values_list("upload", flat=True))
            sampling.delete()
            uploads.forget_unused(used)

    def _replace(self, holder: Holder, entry: Entry, name: str, data: dict[str, Any], content: bytes) -> None:
        """By UPDATE, since a published run refuses to be saved."""
        holder.settings, self.replaced[entry.upload_id] = data, name
        type(holder).objects.filter(pk=holder.pk).update(settings=data)
        type(entry).objects.filter(pk=entry.pk).update(upload=uploads.store(content))

    def _in_sample(self, stored: RunFile, columns: Columns) -> None:
        with stored.file.open() as file:
            sample = pd.read_parquet(io.BytesIO(file.read()))
        headers, rows = [header for header in sample.columns if columns.erasable(header)], sample.index
        if self.household_id is not None:
            rows = rows[sample["household_id"] == self.household_id]
        self.found |= not rows.empty
        if (sample.loc[rows, headers] != "").any(axis=None):
            sample.loc[rows, headers] = ""
            name = uploads.write_file(f"runs/{stored.run_id}/sample.parquet", sample.to_parquet(index=False))
            uploads.delete_after_commit([stored.file.name or ""])
            RunFile.objects.filter(pk=stored.pk).update(file=name)
