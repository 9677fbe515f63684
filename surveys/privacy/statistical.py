"""An SPSS or Stata file written again in its own format, where CSV would lose its value labels."""

import tempfile
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

from core.arrays import Mask
from core.studyfile.bundle import base_name
from core.tables.reader import unpacked
from core.tables.source import TableFile
from core.tables.statistical import is_statistical


def as_statistical(file: TableFile, headers: Collection[str], chosen: Mask) -> Iterator[TableFile]:
    """The file without these cells, if it is of such a format. The caller checks that it reads the same."""
    content = unpacked(file)
    if not is_statistical(content):
        return
    import pyreadstat

    kind = "sav" if content.startswith(b"$FL") else "dta"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"table.{kind}"
        path.write_bytes(content)
        try:
            frame, about = getattr(pyreadstat, f"read_{kind}")(str(path), user_missing=True)
            labels = dict(about.variable_value_labels)
            for header in headers:
                is_text = about.readstat_variable_types[header] == "string"
                frame[header] = frame[header].mask(chosen, "" if is_text else None)
                rest = set(frame[header])  # a label can be a name
                labels[header] = {
                    value: text for value, text in labels.get(header, {}).items() if value in rest
                }
            options: dict[str, Any] = (
                {"missing_ranges": about.missing_ranges}
                if kind == "sav"
                else {"missing_user_values": about.missing_user_values}
            )
            options["variable_value_labels"] = {name: given for name, given in labels.items() if given}
            getattr(pyreadstat, f"write_{kind}")(
                frame, str(path), column_labels=about.column_labels, **options
            )
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, KeyError, TypeError, ValueError):
            return
        written = path.read_bytes()
    yield replace(file, name=f"{PurePath(base_name(file.name)).stem}.{kind}", content=written)
