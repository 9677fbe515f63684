"""The files that come with a form: its workbook, its pictures and its lists, loose or in a ZIP archive."""

import io
import re
import unicodedata
import zlib
from collections.abc import Mapping
from pathlib import PurePosixPath
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from core.problems import InputError, Problem, listing
from surveys.forms.compiling import compile_form
from surveys.forms.lists import has_untidy_header, tidied
from surveys.forms.sheets import Sheets, to_xlsx
from surveys.forms.workbook import MOST_BYTES, read_xlsform

PICTURES = (".svg", ".png", ".jpg", ".jpeg", ".gif", ".webp")
ALLOWED = (*PICTURES, ".mp3", ".m4a", ".ogg", ".wav", ".mp4", ".webm", ".3gp", ".csv", ".xml", ".geojson")
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
LARGEST = 20_000_000  # every tablet keeps a copy


def read_upload(files: Mapping[str, bytes]) -> tuple[Sheets, dict[str, bytes]]:
    """The form and its media. A form that does not compile is refused."""
    loose = unpacked(files)
    books = [name for name in loose if name.lower().endswith(WORKBOOKS)]
    if len(books) != 1:
        message = f"There are several workbooks: {listing(books)}." if books else "There is no XLSForm."
        raise InputError(Problem(message, "Choose one XLSX or XLS file, with any pictures and lists."))
    sheets = read_xlsform(books[0], loose.pop(books[0]))
    compile_form(sheets, books[0])
    return sheets, checked_media(loose)


def unpacked(files: Mapping[str, bytes]) -> dict[str, bytes]:
    loose: dict[str, bytes] = {}
    for given, content in files.items():
        for path, inner in _members(given, content) if given.lower().endswith(".zip") else [(given, content)]:
            # macOS writes ä as two characters in file names, and the form has it as one.
            name = unicodedata.normalize("NFC", PurePosixPath(path.replace("\\", "/")).name)
            if name.startswith((".", "~$")) or name.lower() in ("thumbs.db", "desktop.ini"):
                continue
            if loose.setdefault(name, inner) != inner:
                raise InputError(Problem("Two of the files have this name.", "Rename one.", name))
    return loose


def _members(name: str, content: bytes) -> list[tuple[str, bytes]]:
    try:
        with ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                message = f"Unpacked, this is larger than {MOST_BYTES / 1e6:g} MB."
                raise InputError(Problem(message, "Use smaller pictures.", name))
            return [(each.filename, archive.read(each)) for each in archive.infolist() if not each.is_dir()]
    except (BadZipFile, zlib.error, RuntimeError, EOFError, ValueError):
        raise InputError(
            Problem("The archive is damaged, or has a password.", "Pack it again.", name)
        ) from None


def checked_media(files: Mapping[str, bytes]) -> dict[str, bytes]:
    problems = []
    for name, content in files.items():
        if not name.lower().endswith(ALLOWED):
            problems.append(
                Problem("A form cannot use this kind of file.", f"Use {listing(ALLOWED, 20)}.", name)
            )
        elif not re.fullmatch(r"[\w ().,+-]{1,200}", name):
            problems.append(Problem("The name cannot be used.", "Keep to letters, digits, - and _.", name))
        elif not 0 < len(content) <= LARGEST:
            message = f"The file is empty, or larger than {LARGEST / 1e6:g} MB."
            problems.append(Problem(message, "Choose another.", name))
    if problems:
        raise InputError(*problems)
    # ODK Collect gets a list as it is stored, and would not find the column "name " or one after a tab.
    untidy = [name for name, content in files.items() if name.endswith(".csv") and has_untidy_header(content)]
    return dict(files) | {name: tidied(name, files[name]) for name in untidy}


def to_zip(stem: str, sheets: Sheets, media: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED) as archive:
        archive.writestr(f"{stem}.xlsx", to_xlsx(sheets))
        for name, content in media.items():
            archive.writestr(f"media/{name}", content)
    return buffer.getvalue()
