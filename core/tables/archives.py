"""A ZIP archive that holds one table, as surveys are often published. A workbook is a ZIP archive too."""

import io
import lzma
import zipfile
import zlib
from pathlib import PureWindowsPath

from core.problems import listing
from core.tables.book import UNPACKED_LIMIT_BYTES, ZIP
from core.tables.refusal import refusal
from core.tables.source import TableFile

OF_WORKBOOKS = ("[content_types].xml", "mimetype", "content.xml", "xl/workbook.xml")
TABLES = (
    *(".csv", ".tsv", ".tab", ".xlsx", ".xls", ".ods", ".sav", ".zsav", ".dta"),
    *(".sas7bdat", ".xpt", ".parquet", ".px"),
)
PERHAPS_TABLES = (".txt", ".dat", ".json", "")  # beside a table, such a file is its description
DAMAGE = (zipfile.BadZipFile, OSError, EOFError, ValueError, zlib.error, lzma.LZMAError)


def is_archive(content: bytes) -> bool:
    """False for one that is damaged, of which the reader of workbooks says so."""
    if not content.startswith(ZIP):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return not any(name.lower() in OF_WORKBOOKS for name in archive.namelist())
    except (*DAMAGE, NotImplementedError):
        return False


def only_table(file: TableFile) -> bytes:
    """The content of the table. Codebooks and the like are passed over."""
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        # macOS adds a hidden twin of every file.
        members = [m for m in archive.infolist() if not m.is_dir() and _path(m).name[:1] != "."]
        tables = [m for m in members if _path(m).suffix.lower() in TABLES]
        tables = tables or [m for m in members if _path(m).suffix.lower() in PERHAPS_TABLES]
        if len(tables) != 1:
            names = listing(_path(each).name for each in tables or members) or "it is empty"
            message = f"The ZIP archive must hold one table, and holds {len(tables) or 'none'}: {names}."
            raise refusal(file, message, "Unpack it, and give the file with the table.")
        if tables[0].file_size > UNPACKED_LIMIT_BYTES:
            message = f"Unpacked, the file is larger than {UNPACKED_LIMIT_BYTES / 1e6:g} MB."
            raise refusal(file, message, "Leave out the columns that the study does not use.")
        try:
            with archive.open(tables[0]) as stream:
                return stream.read(tables[0].file_size + 1)
        except (*DAMAGE, RuntimeError):
            message = "The ZIP archive is damaged, has a password, or is packed in an unusual way."
            raise refusal(file, message, "Unpack it, and give the file with the table.") from None


def _path(member: zipfile.ZipInfo) -> PureWindowsPath:
    return PureWindowsPath(member.filename)
