"""A questionnaire's interviews, of all its versions, as a main table and a table for each repeat.

A column is a path, and a table is made for every repeat that any version has. So a renamed repeat or a moved
question has its old place and its new one side by side, and no answer can go missing.

Choices are written as their names. Every table has the interview's number, case, review state and form
version. The kind `attachments` adds each interview's files in attachments/<interview>/.
`surveys.privacy.withholding` decides which questions the default export leaves out. Their files stay out too,
and so do fields that the form does not ask.
"""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, cast

from django.db.models import QuerySet

from core.sheets import safe_csv, safe_xlsx
from core.studyfile.bundle import base_name
from surveys.exchange.verdicts import verdicts_of
from surveys.forms.answers import question_path, repeat_instances
from surveys.forms.schema import FormSchema
from surveys.models import Attachment, Interview, Questionnaire, Submission
from surveys.models.submission import NOT_APPLIED
from surveys.privacy.withholding import IDS, REASONS, is_note

MAIN = "interviews"
KEY, PARENT, REPEAT = "KEY", "PARENT_KEY", "_repeat"
INTERVIEW, CASE, STATE, VERSION = "_interview", "_household_id", "_state", "_version"
OF_INTERVIEW = (KEY, INTERVIEW, CASE, STATE, VERSION, "_channel", "_interviewer", "_received_at", "_flags")
OF_INSTANCE = (KEY, PARENT, INTERVIEW, CASE, STATE, VERSION, REPEAT)
# The table that lists the columns which the export leaves out.
LEFT_OUT, OF_LEFT_OUT = "left_out", ("_left_out", "_table", "_wording", "_why")
# What a spreadsheet holds without loss. A leading zero marks a code.
NUMBER = re.compile(r"-?(?:0|[1-9]\d{0,14})(?:\.\d+)?", re.ASCII)

Cells = dict[str, object]


@dataclass
class _Table:
    columns: dict[str, str]  # each header's question, or "" for one of ours
    rows: list[Cells] = field(default_factory=list)


@dataclass(frozen=True)
class _Export:
    tables: dict[str, tuple[list[str], Iterator[list[object]]]]
    left_out: list[str]  # the paths of questions
    withheld: set[tuple[int, str]]  # their answers by interview, some of which name files


def write_xlsx(
    file: IO[bytes], questionnaire: Questionnaire, interviews: QuerySet[Interview], personal: bool = False
) -> list[str]:
    """Returns the questions that it left out, as `write_zip` does."""
    export = _export(questionnaire, interviews, personal, typed=True)
    file.write(safe_xlsx(export.tables))
    return export.left_out


def write_zip(
    file: IO[bytes],
    questionnaire: Questionnaire,
    interviews: QuerySet[Interview],
    attachments: bool,
    personal: bool = False,
) -> list[str]:
    export = _export(questionnaire, interviews, personal, typed=False)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, table in export.tables.items():
            archive.writestr(f"{name}.csv", safe_csv(*table))
        for name, attachment in _attachments(interviews) if attachments else []:
            if (attachment.submission.interview_id, attachment.name) not in export.withheld:
                archive.writestr(name, attachment.upload.read(), zipfile.ZIP_STORED)
    return export.left_out


def _attachments(interviews: QuerySet[Interview]) -> Iterator[tuple[str, Attachment]]:
    """Those of each interview's newest submission. A name came from outside, so it may not name a folder."""
    held = Attachment.objects.filter(submission__interview__in=interviews, submission__replaced_by=None)
    held = held.exclude(submission__standing__in=NOT_APPLIED)
    taken = set()
    for attachment in held.select_related("upload", "submission__interview").defer("submission__xml"):
        if attachment.is_removed():
            continue
        folder, name = attachment.submission.interview_id, base_name(attachment.name).lstrip(".")
        if not name or (folder, name.lower()) in taken:
            name = f"{attachment.pk}-{name}"
        taken.add((folder, name.lower()))
        yield f"attachments/{folder}/{name}", attachment


def _export(
    questionnaire: Questionnaire, interviews: QuerySet[Interview], personal: bool, typed: bool
) -> _Export:
    versions = {version.pk: version for version in questionnaire.versions.reverse()}
    schemas = {pk: version.schema for pk, version in versions.items()}
    tables = {"": _Table(dict.fromkeys(OF_INTERVIEW, ""))}
    for schema in schemas.values():
        for repeat in schema.repeats:
            tables.setdefault(repeat, _Table(dict.fromkeys(OF_INSTANCE, "")))
        for node in schema.questions.values():
            if not is_note(node):  # one that holds an answer all the same gets its column with that answer
                tables[node.repeat].columns[_header(node.path.removeprefix(f"{node.repeat}/"))] = node.path
    sent = Submission.objects.filter(study=questionnaire.study_id).exclude(standing__in=NOT_APPLIED)
    newest = {row[0]: row[1:] for row in sent.values_list("interview", "instance_id", "conflict", "channel")}
    listed = interviews.select_related("case", "interviewer").defer("case__register")
    for interview in listed.filter(version__in=list(versions), pk__lte=max(newest, default=0)).iterator(500):
        instance_id, conflict, channel = newest.get(interview.pk) or ("", True, "")
        key = f"{instance_id}~{interview.pk}" if conflict else instance_id
        shared: Cells = {
            INTERVIEW: interview.pk,
            CASE: interview.case.household_id if interview.case else interview.awaited_household_id,
            STATE: interview.state,
            VERSION: versions[interview.version_id].version,
        }
        main = shared | {
            KEY: key,
            "_channel": channel,
            "_interviewer": interview.interviewer.username if interview.interviewer else "",
            "_received_at": interview.received_at.isoformat(timespec="seconds"),
            "_flags": interview.flag_count,
        }
        _add(tables, schemas[interview.version_id], interview.answers, main, shared, typed)
    *own_names, listing_name = _names([*tables, f"/{LEFT_OUT}"]).values()
    named = dict(zip(own_names, tables.values(), strict=True))
    listing, withheld = _Table(dict.fromkeys(OF_LEFT_OUT, "")), set[tuple[int, str]]()
    if not personal:
        listing.rows, withheld = _withhold(named, questionnaire)
    if listing.rows:
        named[listing_name] = listing
    return _Export(
        {name: (list(table.columns), _lines(table)) for name, table in named.items()},
        [str(row[OF_LEFT_OUT[0]]) for row in listing.rows],
        withheld,
    )


def _withhold(
    tables: dict[str, _Table], questionnaire: Questionnaire
) -> tuple[list[Cells], set[tuple[int, str]]]:
    """Takes the personal columns out. Returns a row about each, and what they held in each interview."""
    verdicts, listed, withheld = verdicts_of(questionnaire), [], set[tuple[int, str]]()
    for name, table in tables.items():
        for header, path in list(table.columns.items()):
            verdict = verdicts.get(path)
            if not path or path in IDS or (verdict and not verdict.reason):
                continue
            del table.columns[header]
            wording, why = (verdict.label, verdict.why) if verdict else ("", REASONS["unknown"])
            listed.append(dict[str, object](zip(OF_LEFT_OUT, (path, name, wording, why), strict=True)))
            withheld |= {(cast(int, row[INTERVIEW]), str(row[header])) for row in table.rows if header in row}
    return listed, withheld


def _add(
    tables: dict[str, _Table],
    schema: FormSchema,
    answers: dict[str, str],
    main: Cells,
    shared: Cells,
    typed: bool,
) -> None:
    rows = {"": main}
    tables[""].rows.append(main)
    for repeat in schema.repeats:
        for instance in repeat_instances(answers, repeat):
            parent = rows[_holder(instance, rows)][KEY]
            rows[instance] = shared | {KEY: f"{main[KEY]}/{instance}", PARENT: parent, REPEAT: repeat}
            tables[repeat].rows.append(rows[instance])
    for path, answer in answers.items():
        if answer:
            instance = _holder(path, rows)
            header = _header(path.removeprefix(f"{instance}/"))
            tables[question_path(instance)].columns.setdefault(header, question_path(path))
            rows[instance][header] = _typed(schema, path, answer) if typed else answer


def _holder(path: str, rows: dict[str, Cells]) -> str:
    """The innermost repeat instance around a path."""
    path = path.rpartition("/")[0]
    while path not in rows:
        path = path.rpartition("/")[0]
    return path


def _header(path: str) -> str:
    return f"/{path}" if path in OF_INTERVIEW or path in OF_INSTANCE else path


def _typed(schema: FormSchema, path: str, answer: str) -> object:
    node = schema.questions.get(question_path(path)) if NUMBER.fullmatch(answer) else None
    counts = node and (node.type in ("int", "decimal") or (not node.control and "calculate" in node.rules))
    return float(answer) if counts else answer


def _lines(table: _Table) -> Iterator[list[object]]:
    return ([row.get(column) for column in table.columns] for row in table.rows)


def _names(paths: list[str]) -> dict[str, str]:
    """A repeat's own name, with a number where another table has that."""
    names: dict[str, str] = {}
    for path in paths:
        name = stem = path.rpartition("/")[2] or MAIN
        number = 1
        while name.lower() in map(str.lower, names.values()):
            number += 1
            name = f"{stem}_{number}"
        names[path] = name
    return names
