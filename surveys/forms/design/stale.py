"""Translations whose original has changed since they were made.

The originals are the texts in the default language, and in the one that the designer shows. The marks are
rows of a sheet of their own, so they stay with a copy or a download of the form, and are not compiled. A mark
holds the translation as it was, and lapses when that changes, also if it was changed in a spreadsheet.
"""

import re
from collections.abc import Hashable, Iterator
from dataclasses import astuple, dataclass, fields, replace

from core.problems import InputError, Problem
from surveys.forms.design.draft import Draft, fault
from surveys.forms.design.languages import Phrase, phrases
from surveys.forms.design.sheet import WORDS, meaning
from surveys.forms.sheets import Sheets, records

SHEET = "stale_translations"


@dataclass(frozen=True)
class Mark:
    """A row of the sheet. `translated_from` is what the text in `original_language` said before."""

    sheet: str
    list_name: str
    name: str
    field: str
    language: str
    translation: str
    original_language: str
    translated_from: str


COLUMNS = [column.name for column in fields(Mark)]


@dataclass(frozen=True)
class StaleTranslation(Problem):
    """Its own type, so that a page can link it to the translations."""


class Marks:
    """The marks of a form."""

    def __init__(self, *forms: Sheets) -> None:
        self._by_place: dict[tuple[str, ...], list[Mark]] = {}
        for form in forms:
            for _, cells in records(form, SHEET):
                mark = Mark(*(cells.get(column, "") for column in COLUMNS))
                self._by_place.setdefault((mark.sheet, mark.list_name, mark.name, mark.field), []).append(
                    mark
                )

    def of(self, phrase: Phrase) -> dict[str, Mark]:
        """By language, those that still hold: the translation is as it was, and the original is not."""
        return {
            mark.language: mark
            for mark in self._by_place.get(_place(phrase), [])
            if _same(phrase.texts.get(mark.language, ""), mark.translation)
            and not _same(phrase.texts.get(mark.original_language, ""), mark.translated_from)
        }


def stale_translations(draft: Draft) -> list[Problem]:
    if SHEET not in draft.sheets:
        return []
    marks, found = Marks(draft.sheets), list[Problem]()
    for phrase in phrases(draft):
        for language, mark in marks.of(phrase).items():
            message = f'The text in {language} is stale: it translates "{mark.translated_from[:120]}".'
            remedy = "Translate it again, or confirm that it still fits."
            sheet, column = f"sheet {phrase.sheet.name}", phrase.sheet.header(phrase.field, language)
            found.append(StaleTranslation(message, remedy, sheet, phrase.row, column, mark.translation[:120]))
    return found


def without_marks(sheets: Sheets) -> Sheets:
    return {name: rows for name, rows in sheets.items() if name != SHEET}


def confirm_translation(draft: Draft, *, sheet: str, row: int, column: str) -> int:
    """The edit that says that a translation still fits. It changes no cell: `Changes` takes its mark off."""
    field, language = meaning(column)
    if sheet not in ("survey", "choices"):
        raise InputError(Problem("This sheet has no translations.", "Use survey or choices.", value=sheet))
    if row < 2 or field not in WORDS or not draft.parts[sheet].get(row, field, language):
        remedy = "Give the row and column that the check lists."
        raise InputError(fault(sheet, row, column, "There is no translation in this cell.", remedy))
    return row


@dataclass
class _Earlier:
    """A phrase before the changes."""

    texts: dict[str, str]
    marks: dict[str, Mark]


class Changes:
    """Remembers a draft's texts, to mark what is stale once it has been edited.

    A row is known by its list of cells, which stays the same object when the row is moved or renamed.
    """

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._rows = [*draft.survey.rows, *draft.choices.rows]  # so that no new row gets a deleted one's id
        self._names = {id(draft.survey.rows[item.row - 1]): item.name for item in draft.items}
        self._confirmed: set[tuple[Hashable, str]] = set()
        marks = Marks(draft.sheets)
        self._earlier = {
            _identity(each): _Earlier(each.texts, marks.of(each)) for each in _all_phrases(draft)
        }

    def confirm(self, sheet: str, row: int, column: str) -> None:
        field, language = meaning(column)
        self._confirmed.add((_identity(Phrase(self._draft.parts[sheet], row, field, {})), language))

    def rename_language(self, old: str, new: str) -> None:
        def renamed(language: str) -> str:
            return new if language == old else language

        self._confirmed = {(phrase, renamed(language)) for phrase, language in self._confirmed}
        for earlier in self._earlier.values():
            earlier.texts = {renamed(language): text for language, text in earlier.texts.items()}
            earlier.marks = {
                renamed(language): replace(mark, original_language=renamed(mark.original_language))
                for language, mark in earlier.marks.items()
            }

    def marked(self) -> Sheets:
        """The draft's sheets with their marks brought up to date."""
        draft, marks = self._draft, []
        now = {id(draft.survey.rows[item.row - 1]): item.name for item in draft.items}
        new_names = {name: now[row] for row, name in self._names.items() if now.get(row, name) != name}
        for phrase in _all_phrases(draft):
            if earlier := self._earlier.get(_identity(phrase)):
                marks += [
                    mark
                    for mark in _marks_after(draft, phrase, _with_new_names(earlier, new_names))
                    if (_identity(phrase), mark.language) not in self._confirmed
                ]
        return _with_marks(draft.sheets, marks)


def marked_upload(replaced: Sheets, uploaded: Sheets) -> Sheets:
    """An XLSForm that takes a draft's place. Its questions and choices are matched by name."""
    draft, held = Draft(uploaded), Marks(replaced, uploaded)
    namesakes: dict[tuple[str, ...], list[Phrase]] = {}
    for phrase in _all_phrases(Draft(replaced)):
        namesakes.setdefault(_place(phrase), []).append(phrase)
    marks: list[Mark] = []
    for phrase in _all_phrases(draft):
        same_name = namesakes.get(_place(phrase))
        before = same_name.pop(0) if same_name else phrase  # two groups may share a name: take them in turn
        marks += _marks_after(draft, phrase, _Earlier(before.texts, held.of(phrase) | held.of(before)))
    return _with_marks(uploaded, marks)


def _marks_after(draft: Draft, phrase: Phrase, earlier: _Earlier) -> Iterator[Mark]:
    def changed(language: str) -> bool:
        return not _same(earlier.texts.get(language, ""), phrase.texts.get(language, ""))

    # A text that was missing or stale has been translated, which is no change of an original.
    changed_originals = [
        language
        for language in (draft.language, draft.default_language)
        if language in earlier.texts and language not in earlier.marks and changed(language)
    ]
    for language, text in phrase.texts.items():
        if not language or changed(language):
            continue
        if mark := earlier.marks.get(language):
            original, translated_from = mark.original_language, mark.translated_from
        elif changed_originals:
            original, translated_from = changed_originals[0], earlier.texts[changed_originals[0]]
        else:
            continue
        if not _same(phrase.texts.get(original, ""), translated_from):  # else the change was taken back
            yield Mark(*_place(phrase), language, text, original, translated_from)


def _with_new_names(earlier: _Earlier, new_names: dict[str, str]) -> _Earlier:
    """Renaming a question rewrites the ${name} in texts, and changes nothing that they say."""
    if not new_names:
        return earlier

    def followed(text: str) -> str:
        return re.sub(r"(?<=\$\{)[^{}]+(?=})", lambda found: new_names.get(found[0], found[0]), text)

    return _Earlier(
        {language: followed(text) for language, text in earlier.texts.items()},
        {
            key: replace(mark, translated_from=followed(mark.translated_from))
            for key, mark in earlier.marks.items()
        },
    )


def _with_marks(sheets: Sheets, marks: list[Mark]) -> Sheets:
    if not marks:
        return without_marks(sheets)
    return {**sheets, SHEET: [list(COLUMNS), *(list(astuple(mark)) for mark in marks)]}


def _all_phrases(draft: Draft) -> Iterator[Phrase]:
    """With the choices of lists that no question uses yet."""
    for sheet in (draft.survey, draft.choices):
        for row in sheet.numbers():
            for field in WORDS:
                if texts := sheet.texts(row, field):
                    yield Phrase(sheet, row, field, texts)


def _place(phrase: Phrase) -> tuple[str, str, str, str]:
    sheet = phrase.sheet
    return sheet.name, sheet.get(phrase.row, "list_name"), sheet.get(phrase.row, "name"), phrase.field


def _identity(phrase: Phrase) -> Hashable:
    return id(phrase.sheet.rows[phrase.row - 1]), phrase.field


def _same(text: str, other: str) -> bool:
    return text.split() == other.split()
