"""ODK Validate, and interviews filled in by JavaRosa, the engine of ODK Collect. pyxform brings their jar."""

import shutil
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest
import pyxform

from surveys.forms.answers import flatten, read_instance
from surveys.forms.compiling import compile_form
from surveys.forms.mapping import read_mapping
from surveys.forms.ready import ready_form
from surveys.forms.rows import interview_rows
from surveys.forms.schema import read_schema

JAR = Path(pyxform.__file__).parent / "validators" / "odk_validate" / "bin" / "ODK_Validate.jar"
# Each Java process ends before the optimising compiler or a parallel collector could repay its work.
SHORT_LIVED = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]


@dataclass(frozen=True)
class Filled:
    xml: bytes
    shown: dict[str, list[str]]  # each question that came up, with the choices that it offered
    refused: list[str]
    incomplete: list[str]  # the first question that keeps the form from being finished
    screens: int  # as ODK Collect would show them
    household: dict[str, str]
    appliances: list[dict[str, str]]


@cache
def xform(style):
    return compile_form(ready_form(style)[0]).xml


def java(*arguments):
    if not (shutil.which("java") and shutil.which("javac")):
        pytest.skip("A Java development kit is not installed")
    command = ["java", *SHORT_LIVED, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def fill(folder, style, *interviews, xml=None, sheets=None):
    """One result for each dictionary of answers. An answer to a question that is skipped is not given."""
    xml = xml or xform(style)
    (form := folder / "form.xml").write_text(xml, encoding="utf-8")
    files = [folder / f"answers-{number}" for number in range(len(interviews))]
    for file, answers in zip(files, interviews, strict=True):
        file.write_text("".join(f"{path}\t{value}\n" for path, value in answers.items()), encoding="utf-8")
    java("-cp", JAR, Path(__file__).with_name("Fill.java"), form, *files)
    schema, sources = read_schema(xml), read_mapping(sheets or ready_form(style)[0])
    return [_result(file, schema, sources) for file in files]


def _result(file, schema, sources):
    sent = file.with_suffix(".xml").read_bytes()
    log = [line.split("\t") for line in file.with_suffix(".log").read_text(encoding="utf-8").splitlines()]
    return Filled(
        sent,
        {line[1]: line[2].split() for line in log if line[0] == "shown"},
        [line[1] for line in log if line[0] == "refused"],
        [line[1] for line in log if line[0] == "incomplete"],
        len({line[1] for line in log if line[0] == "screen"}),
        *interview_rows(sources, schema, flatten(read_instance(sent).root, schema)),
    )
