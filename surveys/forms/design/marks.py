"""What the designer has said of each question: personal, or not.

A mark is `yes` or `no` in the survey sheet's column `personal`. A question with no row there, such as one
that only an earlier version asked, has its mark in a sheet of that name.

An XLSForm that replaces the draft brings its own marks. Erasure also removes answers that are marked `yes`,
unless the analysis needs them.
"""

from collections.abc import Iterable, Mapping

from surveys.forms.design.draft import Draft, Item
from surveys.forms.design.sheet import NO, YES
from surveys.forms.sheets import Sheets, records

COLUMN = SHEET = "personal"
Marks = Mapping[str, bool | None]  # by path; None is a question with no mark


def read_mark(cell: str) -> bool | None:
    """A word that is not understood counts as personal, which does the least harm."""
    return None if not cell else cell.lower() not in NO


def is_understood(cell: str) -> bool:
    return cell.lower() in YES + NO


def path_of(item: Item) -> str:
    return "/".join(each.name for each in [*item.around, item])


def read_marks(forms: Iterable[Sheets]) -> Marks:
    """`forms` go from the oldest version to the draft. The last one that has a question decides."""
    marks: dict[str, bool | None] = {}
    for sheets in forms:
        draft = Draft(sheets)
        marks |= {path: read_mark(cell) for path, cell in _without_row(sheets).items()}
        for item in draft.items:
            # A question with no mark of its own has that of the nearest group around it.
            cells = (draft.survey.get(each.row, COLUMN) for each in reversed([*item.around, item]))
            marks[path_of(item)] = read_mark(next(filter(None, cells), ""))
    return marks


def with_marks(sheets: Sheets, marks: Mapping[str, bool]) -> Sheets:
    draft = Draft(sheets)
    rows = {path_of(item): item.row for item in draft.items}
    others = _without_row(sheets)
    for path, personal in marks.items():
        cell = "yes" if personal else "no"
        if path in rows:
            draft.survey.set(rows[path], COLUMN, cell)
        else:
            others[path] = cell
    if not others:
        return draft.sheets
    return draft.sheets | {SHEET: [["question", COLUMN], *map(list, others.items())]}


def _without_row(sheets: Sheets) -> dict[str, str]:
    return {row["question"]: row.get(COLUMN, "") for _, row in records(sheets, SHEET) if "question" in row}
