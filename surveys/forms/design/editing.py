"""Edits as data, as the page and the API both send them: `{"op": "delete_question", "row": 7}`."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import ConfigDict, ValidationError, validate_call

from core.catalogues import CATALOGUE, Catalogue
from core.problems import InputError, Problem, suggestion
from surveys.forms.design import choices, languages, questions, stale
from surveys.forms.design.draft import Draft
from surveys.forms.design.faults import find_faults
from surveys.forms.sheets import Sheets

Edit = Mapping[str, Any]
_FUNCTIONS: tuple[Callable[..., int], ...] = (
    *(questions.add_question, questions.change_question, questions.move_question, questions.delete_question),
    *(choices.add_choices, choices.change_choice, choices.move_choice, choices.delete_choice),
    *(choices.delete_list, languages.add_language, languages.rename_language, languages.remove_language),
    *(languages.change_settings, stale.confirm_translation),
)
_validated = validate_call(config=ConfigDict(arbitrary_types_allowed=True))
EDITS = {function.__name__: _validated(function) for function in _FUNCTIONS}


@dataclass(frozen=True)
class Edited:
    sheets: Sheets
    row: int  # where the last edit left its question or choice


def apply_edits(sheets: Sheets, edits: Sequence[Edit], catalogue: Catalogue = CATALOGUE) -> Edited:
    """In order, each on the rows that the one before left. An edit may not put a fault into a cell.

    Where an original text changes and its translations do not, they are marked as stale.
    """
    draft, row = Draft(sheets, catalogue), 2
    before = Counter(problem.message for problem in find_faults(draft))
    changes = stale.Changes(draft)
    for number, edit in enumerate(edits):
        arguments = dict(edit)
        if (name := str(arguments.pop("op", ""))) not in EDITS:
            raise InputError(
                Problem("The edit is unknown.", suggestion(name, EDITS), key=f"edits.{number}.op")
            )
        try:
            row = EDITS[name](draft, **arguments)
        except ValidationError as error:
            fault = error.errors()[0]
            key = ".".join(map(str, ["edits", number, *fault["loc"]]))
            raise InputError(Problem(f"{fault['msg']}.", "See the API's description.", key=key)) from None
        draft.reread()
        if name == "confirm_translation":
            changes.confirm(arguments["sheet"], row, arguments["column"])
        elif name == "rename_language":
            changes.rename_language(arguments["language"], " ".join(arguments["name"].split()))
    # A new group is empty at first, and so is a new form.
    faults = [problem for problem in find_faults(draft) if problem.column or "circle" in problem.message]
    added = Counter(problem.message for problem in faults) - before
    if added:
        raise InputError(*(problem for problem in faults if problem.message in added))
    return Edited(changes.marked(), row)
