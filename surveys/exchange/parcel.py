"""The files of an export from ODK, Kobo or Hearthcount, sorted into tables, submissions and the rest."""

import io
import re
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from core.problems import InputError, Problem
from core.studyfile.bundle import LARGEST_UNPACKED
from core.tables.book import DAMAGE, SIGNATURES, Book, BookTooLargeError
from core.tables.reader import read_table
from core.tables.source import Reading, TableFile
from core.tables.table import Table
from surveys.exchange.export import OF_LEFT_OUT
from surveys.exchange.habits import read_export

TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
MEDIA_FOLDERS = {"media", "attachments"}
PART = "import"


@dataclass
class Parcel:
    tables: list[Table] = field(default_factory=list)
    empty: list[str] = field(default_factory=list)  # the names of tables with no rows
    withheld: list[str] = field(default_factory=list)  # the questions that an export of ours left out
    submissions: dict[str, bytes] = field(default_factory=dict)
    others: dict[str, bytes] = field(default_factory=dict)


def open_parcel(files: Mapping[str, bytes], reading: Reading, expected: Sequence[str]) -> Parcel:
    """`expected` are likely column names."""
    loose: dict[str, bytes] = {}
    for name, content in files.items():
        loose |= _unzip(name, content) if name.lower().endswith(".zip") else {name: content}
    parcel, paths = Parcel(), {name: PurePosixPath(name.lower()) for name in loose}
    data = {name for name, path in paths.items() if not MEDIA_FOLDERS & set(path.parent.parts)}
    # Beside a submission, a table is its attachment, such as the audit log.
    beside = {paths[name].parent for name in data if paths[name].suffix == ".xml" and "/" in name}
    for name, content in loose.items():
        if name in data and paths[name].suffix == ".xml":
            parcel.submissions[name] = content
        elif name in data and paths[name].suffix in TABLES and paths[name].parent not in beside:
            for file in _sheets(TableFile(PART, name, content, reading)):
                _read(parcel, file, expected)
        else:
            parcel.others[name] = content
    return parcel


def reworded(problem: Problem) -> Problem:
    """The table reader names keys of the study file. An import has fields for two of them."""
    remedy = re.sub(rf"reading\.{PART}\.(decimal|encoding)", r"the import's option \1", problem.remedy)
    remedy = re.sub(rf" ?If [^.]*reading\.{PART}\..*|,? or set reading\.{PART}\.[^.]*", "", remedy)
    return replace(problem, remedy=remedy, key="")


def _sheets(file: TableFile) -> list[TableFile]:
    if not file.content.startswith(SIGNATURES):
        return [file]
    try:
        names = Book(file.content).worksheets
    except (*DAMAGE, BookTooLargeError):
        return [file]  # for the reader to say what is wrong
    return [
        replace(
            file, name=f"{file.name}, sheet {name}", reading=file.reading.model_copy(update={"sheet": name})
        )
        for name in names
    ]


def _read(parcel: Parcel, file: TableFile, expected: Sequence[str]) -> None:
    try:
        table = _table(file, [*expected, *OF_LEFT_OUT])
    except InputError as error:
        if not error.problems[0].message.startswith(("There are no rows", "The file is empty")):
            raise
        parcel.empty.append(file.name)
        return
    if OF_LEFT_OUT[0] in table.columns:
        parcel.withheld.extend(table.text(OF_LEFT_OUT[0]))
    else:
        parcel.tables.append(table)


def _table(file: TableFile, expected: Sequence[str]) -> Table:
    try:
        return read_table(file, expected)
    except InputError as refusal:
        # Only a refusal of the rows or the headers can be mended, and such a one names its row.
        table = read_export(file, expected) if refusal.problems[0].row else None
        if table is None:
            raise
        return table


def _unzip(name: str, content: bytes) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            paths = {member: member.filename.replace("\\", "/") for member in archive.infolist()}
            # macOS adds a hidden twin of every file.
            members = [m for m, path in paths.items() if path.rpartition("/")[2][:1] not in ("", ".")]
            if sum(member.file_size for member in members) > LARGEST_UNPACKED:
                remedy = "Import the tables with a part of the attachments at a time."
                raise InputError(Problem("This unpacks to over 1 GB.", remedy, name))
            return {f"{name}/{paths[member]}": archive.read(member) for member in members}
    except (zipfile.BadZipFile, RuntimeError, OSError, EOFError, ValueError, zlib.error):
        raise InputError(
            Problem("This zip file cannot be opened.", "Choose the files unpacked.", name)
        ) from None
