"""The files of a finished run, made from its tables. The command, the pages and notebooks all come here."""

import json
import tempfile
from collections.abc import Callable, Collection
from pathlib import Path
from typing import IO

from core import outputs, panels
from core.formats import write_csv
from core.outputs import Output, Readers, ResultFile, ResultTable
from core.own_classes import using
from core.problems import InputError, Problem
from core.run_record import RunRecord
from core.workspace import Workspace

RECORD = "run.json"
RECORD_ABOUT = "Settings, input hashes, version and warnings"
REPORTS = (outputs.REPORT, outputs.QUALITY_REPORT)


def available(has: Callable[[str], bool], households: bool = True) -> list[Output]:
    """The downloads of a run. `has` tells whether it saved a table or attached a file of that name."""

    def sources(output: Output) -> Collection[Output]:
        return output.made_from if isinstance(output, ResultFile) and output.made_from else [output]

    return [
        output
        for output in outputs.DOWNLOADS.values()
        if any(has(source.name) for source in sources(output))
        if households or output.readers == Readers.EVERYONE
    ]


def write(output: Output, record: RunRecord, results: Workspace, target: IO[bytes]) -> None:
    """A table or a file that is made from tables. A table is streamed, since it may be a gigabyte."""
    if isinstance(output, ResultTable):
        write_csv([results.load(output)], target)
    else:
        make = next(panel.files[output] for panel in panels.panels_of(results) if output in panel.files)
        with using(results.catalogue):
            target.write(make(record, results))


def record_json(record: RunRecord, files: Collection[Output]) -> bytes:
    names = [*(output.file_name for output in files), RECORD]
    return json.dumps(record.as_data() | {"files": names}, indent=2, ensure_ascii=False).encode() + b"\n"


def check_folder(folder: Path, names: Collection[str], inputs: Collection[Path]) -> None:
    """Refuse a folder that cannot be written to, or where one of these files is the study's own input."""
    remedy = "Choose another folder for the results."
    for name in names:
        if (folder / name).resolve() in inputs:
            message = f"The results would overwrite the study's own {name}."
            raise InputError(Problem(message, remedy, str(folder)))
    nearest = next(path for path in [folder, *folder.resolve().parents] if path.exists())
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        message = f"Results cannot be written here. {error.strerror}."
        raise InputError(Problem(message, remedy, str(folder))) from None


def save(
    folder: Path,
    record: RunRecord,
    results: Workspace,
    inputs: Collection[Path],
    reports: bool = True,
    drawn_aside: Callable[[], dict[str, bytes]] = dict,
) -> list[Path]:
    """Write all that a statistician may have. `inputs` are the study's own files, which are never touched.

    `drawn_aside` waits for the reports that another process draws, and gives them by name.
    """
    files = available(lambda name: results.has(name) or name in results.attachments)
    files = [output for output in files if reports or output not in REPORTS]
    names = [*(output.file_name for output in files), RECORD]
    check_folder(folder, names, inputs)
    folder.mkdir(parents=True, exist_ok=True)
    _remove_earlier(folder, inputs)
    for output in files:
        if output not in REPORTS:
            _save_one(output, record, results, folder)
    drawn = drawn_aside()
    for output in filter(REPORTS.__contains__, files):
        if output.name in drawn:
            (folder / output.file_name).write_bytes(drawn[output.name])
        else:
            _save_one(output, record, results, folder)
    (folder / RECORD).write_bytes(record_json(record, files))
    return [folder / name for name in names]


def _save_one(output: Output, record: RunRecord, results: Workspace, folder: Path) -> None:
    if output.name in results.attachments:
        results.attachments[output.name](folder / output.file_name)
    else:
        with (folder / output.file_name).open("wb") as target:
            write(output, record, results, target)


def _remove_earlier(folder: Path, inputs: Collection[Path]) -> None:
    """An earlier run's files go first, so that none is taken for this run's."""
    try:
        earlier = [folder / Path(name).name for name in json.loads((folder / RECORD).read_bytes())["files"]]
    except (OSError, ValueError, LookupError, TypeError):
        return
    for path in earlier:
        if path.resolve() not in inputs:
            path.unlink(missing_ok=True)
