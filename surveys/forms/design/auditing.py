"""Everything that a designer should know before publishing.

These findings stop publishing:

- An error in the form, or a function with the wrong number of arguments.
- A required question that has no choices after some answer, or a note or read-only question that is always
  required and empty.
- A list file that cannot be read, lacks a column that the form reads, or is missing for a required question
  with no skip.
- A mapping that would lose answers, or a code that a run would refuse.
- A filter that offers a fuel no unit, or one that cannot be turned into energy.
- A wrong `fuel_group`, or a test of letters that misses a renamed fuel.

These are only pointed out: a question that has no choices only after an empty or mistyped answer, a feature
that needs ODK Collect, an unmapped essential, a missing picture, a missing or stale translation, and a
doubtful rule.

`trials` says which answers are tried. It gives up on a question after about five million comparisons, as with
2,000 municipalities and 2,500 villages, and the check says so. A filter that gathers a repeat's entries is
not tried, nor are choices from a repeat or from `search()`. Amounts are checked when an interview arrives.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from core.problems import InputError, Problem
from core.studyfile.sections import FuelFigures
from surveys.forms.compiling import compile_form
from surveys.forms.design import marks
from surveys.forms.design.devices import impassable, lesser_on_tablet, needs_collect
from surveys.forms.design.draft import Draft, fault
from surveys.forms.design.faults import find_faults
from surveys.forms.design.languages import phrases
from surveys.forms.design.letters import defeated_letter_tests, doubtful_letter_tests
from surveys.forms.design.list_files import faulty_lists
from surveys.forms.design.outcomes import Outcomes, find_outcomes
from surveys.forms.design.properties import wrong_fuel_groups
from surveys.forms.design.references import REFERENCE, compared, unquoted
from surveys.forms.design.sheet import EXPRESSIONS, MEDIA, YES
from surveys.forms.design.targets import doubtful_mappings, unmapped_essentials, wrong_mappings
from surveys.forms.design.trials import MOST_WORK, Trials

# pyxform's remarks on these are covered by ours, or concern other servers.
COVERED = re.compile(r"Language '|max-pixels|has no label")
QUICK_WORK = MOST_WORK // 20


@dataclass(frozen=True)
class Audit:
    """`errors` and `wrong_mappings` stop publishing."""

    errors: list[Problem]
    wrong_mappings: list[Problem]
    unmapped: list[Problem]
    missing_media: list[Problem]
    missing_translations: list[Problem]
    doubts: list[Problem]
    needs_collect: Sequence[Problem] = ()
    stale_translations: Sequence[Problem] = ()

    @property
    def blocking(self) -> list[Problem]:
        return self.errors + self.wrong_mappings

    @property
    def warnings(self) -> list[Problem]:
        translations = [*self.stale_translations, *self.missing_translations]
        return [*self.needs_collect, *self.unmapped, *self.missing_media, *self.doubts, *translations]


def audit(
    draft: Draft,
    media: Collection[str],
    compiling: bool = True,
    lists: Mapping[str, bytes] | None = None,
    figures: Mapping[str, FuelFigures] | None = None,
) -> Audit:
    """`lists` are the contents of the form's data files, and `figures` the study's own for its fuels.

    Compiling takes seconds on a large form. Without it the check is quick enough for a page: the errors are
    only those that we find, and questions with very many answers to try are passed over.
    """
    errors, remarks = [] if compiling else find_faults(draft), []
    outcomes = find_outcomes(Trials(draft, lists, MOST_WORK if compiling else QUICK_WORK), figures or {})
    if compiling:
        try:
            remarks = [
                _remark(text) for text in compile_form(draft.sheets).warnings if not COVERED.search(text)
            ]
        except InputError as error:
            errors = list(error.problems)
        remarks += outcomes.untried
    doubts = [
        *outcomes.doubts,
        *doubtful_mappings(draft),
        *_doubtful_rules(draft),
        *doubtful_letter_tests(draft),
        *_doubtful_marks(draft),
        *lesser_on_tablet(draft),
    ]
    return Audit(
        errors=[*errors, *faulty_lists(draft, media, lists or {}), *_wrong_rules(draft, outcomes)],
        wrong_mappings=_wrong_mappings(draft, outcomes),
        unmapped=list(unmapped_essentials(draft)),
        missing_media=[problem for name, problem in needed_files(draft).items() if name not in media],
        missing_translations=list(_missing_translations(draft)),
        doubts=[*dict.fromkeys(doubts), *_lone_pictures(draft), *remarks],
        needs_collect=list(dict.fromkeys(needs_collect(draft))),
    )


def unpublishable(
    draft: Draft, lists: Mapping[str, bytes], figures: Mapping[str, FuelFigures]
) -> list[Problem]:
    """The check's blocking findings, for a form that has compiled."""
    outcomes = find_outcomes(Trials(draft, lists), figures)
    return [
        *faulty_lists(draft, lists, lists),
        *_wrong_rules(draft, outcomes),
        *_wrong_mappings(draft, outcomes),
    ]


def _wrong_rules(draft: Draft, outcomes: Outcomes) -> list[Problem]:
    return list(dict.fromkeys([*impassable(draft), *outcomes.dead_ends, *defeated_letter_tests(draft)]))


def _wrong_mappings(draft: Draft, outcomes: Outcomes) -> list[Problem]:
    return list(dict.fromkeys([*wrong_mappings(draft), *wrong_fuel_groups(draft), *outcomes.refused]))


def _remark(text: str) -> Problem:
    row, sheet = re.search(r"\[row : (\d+)]", text), re.search(r"On the '(\w+)' sheet", text)
    message = re.sub(r"\[row : \d+] ?|\s*Learn more: \S+", "", text)
    if row is None:
        return Problem(message, "")
    return fault(sheet[1] if sheet else "survey", int(row[1]), "", message, "")


def needed_files(draft: Draft) -> dict[str, Problem]:
    """Each file that the form names, with the problem that its absence is."""
    found: dict[str, Problem] = {}
    for sheet in (draft.survey, draft.choices):
        for row in sheet.numbers():
            for field, language, text in sheet.cells(row):
                names, harm = [], "The question will have no data to draw on."
                if field in MEDIA and "${" not in text and text != "-":
                    names, harm = [text], "It will not be shown."
                elif field == "type" and (match := re.search(r"from[ _]file\s+(\S+)", text)):
                    names, harm = [match[1]], "The question will have no choices."
                elif field == "type" and (match := re.fullmatch(r"(csv|xml)-external", text)):
                    names = [f"{sheet.get(row, 'name')}.{match[1]}"]
                elif field in (*EXPRESSIONS, "appearance", "default"):
                    stems = re.findall(r"""(?:pulldata|search)\(\s*['"]([^'"]+?)(?:\.csv)?['"]""", text)
                    names = [f"{stem}.csv" for stem in stems]
                for name in names:
                    message, column = f"The file {name} is missing. {harm}", sheet.header(field, language)
                    found.setdefault(name, fault(sheet.name, row, column, message, "Upload it."))
    return found


def calculates_media(draft: Draft) -> bool:
    """Whether a file's name comes from an answer, so that any file may be needed."""
    return any(
        "${" in sheet.get(row, field, language)
        for sheet, field, language in draft.translated_columns()
        if field in MEDIA
        for row in sheet.numbers()
    )


def _missing_translations(draft: Draft) -> Iterator[Problem]:
    remedy = "Add it. Until then it is shown in another language."
    for phrase in phrases(draft):
        for language in filter(None, draft.languages):
            if phrase.lacks(language):
                column, text = phrase.sheet.header(phrase.field, language), next(iter(phrase.texts.values()))
                yield fault(phrase.sheet.name, phrase.row, column, f"No text in {language}.", remedy, text)


def _lone_pictures(draft: Draft) -> Iterator[Problem]:
    for sheet in (draft.survey, draft.choices) if len(draft.languages) > 1 else ():
        for row in sheet.numbers():
            if (pictures := sheet.texts(row, "image")) and set(draft.languages) - set(pictures):
                remedy = "Save the question or choice here, and all languages get it."
                yield fault(sheet.name, row, "image", "The picture is not shown in every language.", remedy)


def _doubtful_marks(draft: Draft) -> Iterator[Problem]:
    for item in draft.items:
        if not marks.is_understood(cell := draft.survey.get(item.row, marks.COLUMN)):
            message = "This mark is not understood, so the default export leaves the answer out."
            yield fault("survey", item.row, marks.COLUMN, message, "Write yes or no.", cell)


def _doubtful_rules(draft: Draft) -> Iterator[Problem]:
    for item in draft.items:
        skip = draft.survey.get(item.row, "relevant")
        if item.kind == "note" and not skip and draft.survey.get(item.row, "required").lower() in YES:
            message = "A note cannot be answered, so a required one stops every interview that reaches it."
            yield fault("survey", item.row, "required", message, "Do not require it, or give it a skip.")
        if "warning" in draft.survey.get(item.row, "appearance").split() and not skip:
            message = "This warning has no condition, so it flags every interview."
            yield fault("survey", item.row, "relevant", message, "Say when to warn.")
        for name in dict.fromkeys(REFERENCE.findall(skip)):
            if not (other := draft.named.get(name)):
                continue
            if other.row > item.row and other.kind != "calculate":
                message = f"The skip depends on {name}, which is asked later."
                yield fault("survey", item.row, "relevant", message, "Move one of them, or change the skip.")
            names = {choice.name for choice in draft.lists.get(other.list_name, [])}
            for span in compared(skip, re.escape(f"${{{name}}}")) if names else []:
                if (value := unquoted(skip[slice(*span)])) not in {*names, "", "other"}:
                    message = f"The skip looks for {value}, which is not a choice of {name}."
                    yield fault("survey", item.row, "relevant", message, "Choose one that is.")
