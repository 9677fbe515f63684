"""A study with the content of its tables, read from and written to files."""

import codecs
import io
import tomllib
import zipfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

import tomli_w

from core.own_tables import for_download, from_download
from core.plain_data import TOO_DEEP
from core.problems import InputError, Problem, listing
from core.studyfile.schema import Settings, dotted, table_paths, value_at, with_value
from core.studyfile.sections.reshaping import joined_table
from core.studyfile.validation import parse

LARGEST_UNPACKED, LARGEST_STUDY_FILE = 2**30, 5 * 2**20


@dataclass(frozen=True)
class Bundle:
    """`data` is the settings as they were given; `contents` holds each table's bytes by table name."""

    data: dict[str, Any]
    contents: Mapping[str, bytes] = field(repr=False)

    @property
    def settings(self) -> Settings:
        return parse(self.data)


def moved_joins(before: Any, after: Any) -> dict[str, str]:
    """For each joined table whose file stood at another place in the list `before`, that place's table."""
    old, new = (value_at(data, ("households", "join")) for data in (before, after))
    if not (isinstance(old, list) and isinstance(new, list)):
        return {}
    return {
        joined_table(place + 1): joined_table(old.index(name) + 1)
        for place, name in enumerate(new)
        if name in old and old[place : place + 1] != [name]
    }


def base_name(path: str) -> str:
    return PureWindowsPath(path).name  # splits at both kinds of slash


def from_path(path: Path) -> Bundle:
    return from_settings(read_settings(path), path.parent, path.name)


def read_settings(path: Path) -> dict[str, Any]:
    try:
        text = path.read_bytes()
    except OSError as error:
        raise InputError(Problem(f"{error.strerror}.", "Give the path of a study file.", str(path))) from None
    return _parse_toml(path.name, text)


def from_settings(
    data: dict[str, Any], folder: Path, study_file: str, given: Mapping[str, bytes] | None = None
) -> Bundle:
    """Reads the tables that the settings name, except those whose content is `given`."""

    def read(name: str) -> bytes:
        return (folder / name.replace("\\", "/")).read_bytes()

    remedy = f"Paths are relative to the {'study file' if study_file else 'working folder'}."
    return _assemble(study_file, data, read, remedy, given or {})


def from_files(files: Mapping[str, bytes]) -> Bundle:
    """One TOML file with its tables, loose or in a zip file, as a browser sends them."""
    if len(files) == 1 and (only := next(iter(files))).lower().endswith(".zip"):
        files = _unzip(only, files[only])
    studies = [name for name in files if name.lower().endswith(".toml")]
    if len(studies) != 1:
        message = f"There are {len(studies)} study files among {listing(files) or 'no files'}."
        raise InputError(Problem(message, "Choose one .toml file together with its tables."))

    def read(name: str) -> bytes:
        if base_name(name) not in files:
            raise FileNotFoundError(0, "It was not among the files")
        return files[base_name(name)]

    data = _parse_toml(studies[0], files[studies[0]])
    bundle = _assemble(studies[0], data, read, "Choose it together with the study file.", {})
    paths = set(bundle.settings.files.values())
    if len(paths) != len(set(map(base_name, paths))):
        raise InputError(Problem("Tables in two folders share a name.", "Rename one.", studies[0]))
    return bundle


def to_zip(bundle: Bundle) -> bytes:
    """For download. `from_files` and `from_path` give the same tables back."""
    data = bundle.data
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for table, path in bundle.settings.files.items():
            name = base_name(path)
            if name.lower().endswith(".toml"):
                name += ".txt"
            # Hidden files are passed over on reading, and some file systems ignore letter case.
            while name[:1] in ("", ".") or name.lower() in map(str.lower, archive.namelist()):
                name = f"{table}-{name}"
            data = with_value(data, table_paths(data)[table], name)
            archive.writestr(name, for_download(name, bundle.contents[table]))
        archive.writestr("study.toml", tomli_w.dumps(_without_nulls(data)))
    return buffer.getvalue()


def _without_nulls(data: Any) -> Any:
    """JSON from the API may spell an absent key as null, which TOML lacks."""
    if isinstance(data, dict):
        return {key: _without_nulls(value) for key, value in data.items() if value is not None}
    return [_without_nulls(item) for item in data] if isinstance(data, list) else data


def _assemble(
    name: str, data: dict[str, Any], read: Callable[[str], bytes], remedy: str, given: Mapping[str, bytes]
) -> Bundle:
    contents, problems = {}, []
    for table, path in parse(data, name).files.items():
        try:
            contents[table] = given[table] if table in given else from_download(path, read(path))
        except OSError as error:
            message = f"This file cannot be read. {error.strerror}."
            problems.append(Problem(message, remedy, name, key=dotted(table_paths(data)[table]), value=path))
    if problems:
        raise InputError(*problems)
    return Bundle(data, contents)


def _parse_toml(name: str, text: bytes) -> dict[str, Any]:
    if len(text) > LARGEST_STUDY_FILE:
        raise InputError(Problem("A study file may have 5 MB.", "Keep tables in files of their own.", name))
    utf16 = text.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        data = tomllib.loads(text.decode("utf-16" if utf16 else "utf-8-sig"))
        day = value_at(data, ("study", "erase_on"))  # settings are stored as JSON, which has no dates
        return dict(with_value(data, ("study", "erase_on"), str(day))) if day else data
    except UnicodeDecodeError as error:
        row = text[: error.start].count(b"\n") + 1
        raise InputError(Problem("This is not UTF-8 text.", "Save the file as UTF-8.", name, row)) from None
    except RecursionError:
        raise InputError(Problem(TOO_DEEP, "Remove the extra brackets.", name)) from None
    except ValueError as error:
        remedy = 'Put text in straight "quotes", and write decimals with a point and paths with /.'
        raise InputError(Problem(f"This is not valid TOML: {error}.", remedy, name)) from None


def _unzip(name: str, content: bytes) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # macOS adds a hidden twin of every file.
            members = [m for m in archive.infolist() if not m.is_dir() and base_name(m.filename)[:1] != "."]
            if sum(member.file_size for member in members) > LARGEST_UNPACKED:
                raise InputError(Problem("This unpacks to over 1 GB.", "Pack only the study's files.", name))
            files = {base_name(member.filename): archive.read(member) for member in members}
    except (zipfile.BadZipFile, RuntimeError, OSError, EOFError, ValueError, zlib.error):
        raise InputError(
            Problem("This zip file cannot be opened.", "Choose the files unpacked.", name)
        ) from None
    if len(files) != len(members):
        raise InputError(Problem("Files in two folders share a name.", "Rename one.", name))
    return files
